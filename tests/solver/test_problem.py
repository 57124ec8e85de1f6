"""Bad input is refused by field and index."""

import dataclasses
import pickle
import subprocess
import sys

import numpy as np
import pytest

from tests.solver.examples import one_material
from yardplan.solver import ProblemError, solve

TWO = {"demand_per_day": [10, 10]}
FIELDS = [
    "demand_per_day",
    "order_cost",
    "holding_cost_per_year",
    "safety_stock",
    "group",
    "capacity",
    "shelf_life_days",
    "space_per_unit",
    "min_order_quantity",
    "max_order_quantity",
    "min_interval_days",
]


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("bad", [np.nan, -1, -np.inf, "3", 1j])
def test_a_bad_entry_is_named(field, bad):
    with pytest.raises(ProblemError, match=rf"^{field}\[1\] is ") as caught:
        one_material(**(TWO | {field: [0, bad]}))
    assert (caught.value.field, caught.value.index) == (field, 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"order_cost": [1, np.inf]}, r"order_cost\[1\] is inf"),
        ({"order_cost": [1, None]}, r"order_cost\[1\] is None"),
        ({"order_cost": np.ma.array([1, 2], mask=[0, 1])}, r"order_cost\[1\] is 2, masked"),
        ({"order_cost": None}, "order_cost is required"),
        ({"order_cost": [1, 2, 3]}, "order_cost has 3 entries, but demand_per_day has 2"),
        ({"order_cost": [1]}, "order_cost has 1 entries"),
        ({"order_cost": [[1], [2]]}, r"order_cost has shape \(2, 1\)"),
        ({"order_cost": [[1], [2, 3]]}, "order_cost has rows of different lengths"),
        ({"group": [0, 1]}, r"group\[1\] is 1, but must be a whole number below 1"),
        ({"group": [0.5, 0], "capacity": [1, 1]}, r"group\[0\] is 0.5"),
        ({"capacity": []}, r"group\[0\]"),
        ({"horizon_days": 0}, "horizon_days is 0"),
        ({"horizon_days": np.nan}, "horizon_days is nan"),
        ({"curve_interval_days": [0, 365]}, "curve_safety_stock is required"),
        ({"curve_safety_stock": [[0, 1]] * 2}, "curve_interval_days is required"),
    ],
)
def test_other_faults_are_named(changes, message):
    with pytest.raises(ProblemError, match=message):
        one_material(**(TWO | changes))


@pytest.mark.parametrize(
    ("knots", "levels", "message"),
    [
        ([0, 9, 9, 365], [[1] * 4], r"curve_interval_days\[2\] is 9"),
        ([1, 365], [[1, 1]], "from 0 to the horizon"),
        ([0, 300], [[1, 1]], "from 0 to the horizon"),
        ([0, 365], [1, 1], "needs 1 rows of 2 knots"),
        ([0, 365], [[1, np.nan]], r"curve_safety_stock\[0, 1\] is nan"),
    ],
)
def test_a_bad_curve_is_named(knots, levels, message):
    with pytest.raises(ProblemError, match=message):
        one_material(curve_interval_days=knots, curve_safety_stock=levels)


@pytest.mark.parametrize(
    "setting",
    [{"method": "simplex"}, {"gap": -1}, {"gap": np.nan}, {"time_limit_seconds": "1"}],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(ProblemError, match=f"^{next(iter(setting))} is "):
        solve(one_material(), **setting)


def test_negative_zero_is_no_limit():
    problem = one_material(min_order_quantity=-0.0, min_interval_days=-0.0)
    assert solve(problem).orders[0] == 10


def test_a_problem_keeps_its_own_copy():
    demand = np.array([10.0])
    problem = one_material(demand_per_day=demand)
    demand[0] = np.nan
    assert problem.demand_per_day[0] == 10
    with pytest.raises(ValueError, match="read-only"):
        problem.demand_per_day[0] = 1
    assert solve(dataclasses.replace(problem, capacity=[300])).orders[0] == 19


def test_problems_solutions_and_errors_can_travel_to_a_worker():
    def sent(value):
        return pickle.loads(pickle.dumps(value))

    assert sent(solve(sent(one_material()))).orders[0] == 10
    assert str(sent(ProblemError("group", "is bad", (3,)))) == "group[3] is bad"


def test_the_solver_imports_no_heavy_library():
    code = "import sys, yardplan.solver; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in loaded
    assert not {"pandas", "prefect", "great_expectations", "scipy", "duckdb"} & set(loaded)
