"""Bad arguments, the weight of the import, the cache, and results that repeat."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from benchmarks.schedule.instances import instance
from yardplan.solver import ProblemError, ScheduleProblem, solve_schedule

GOOD = {"demand": [[1, 2, 3], [4, 5, 6]], "order_cost": 5, "holding_cost_per_period": 1}


def python(code, folder=None, **environment):
    command, environment = [sys.executable, "-c", code], os.environ | environment
    done = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"demand": [1, 2]}, "demand has shape (2,), but must have a row for each material"),
        ({"demand": [[1, 2], [3]]}, "demand has rows of different lengths"),
        ({"demand": [[1, np.nan]]}, "demand[0, 1] is nan, but must be a number"),
        ({"demand": [[1, -2]]}, "demand[0, 1] is -2, but must be at least 0"),
        ({"demand": None}, "demand is required"),
        ({"order_cost": "5"}, "order_cost is '5', but must be a number"),
        ({"order_cost": [1, np.inf]}, "order_cost[1] is inf, but must be at most 1e+30"),
        ({"order_cost": [1, 2, 3]}, "must be one value, or one for each material (2)"),
        ({"capacity": [1, 2]}, "must be one value, or one for each period (3)"),
        ({"safety_stock": np.ones((3, 2))}, "or have the shape (2, 3) of demand"),
        ({"can_receive": [1, 2, 0]}, "can_receive[1] is 2, but must be true or false"),
        ({"min_interval": 2.5}, "min_interval is 2.5, but must be a whole number of periods"),
        ({"shelf_life": 0}, "shelf_life[0] is 0, but must be at least 1"),
        ({"min_quantity": 5, "max_quantity": [9, 4]}, "max_quantity[1] is 4, which leaves no"),
        ({"min_quantity": 5, "max_quantity": 7, "multiple": 4}, "max_quantity[0] is 7, which"),
    ],
)
def test_a_bad_argument_is_named(bad, message):
    with pytest.raises(ProblemError) as error:
        ScheduleProblem(**GOOD | bad)
    assert message in str(error.value)


@pytest.mark.parametrize(
    "bad", [{"effort": -1}, {"effort": np.nan}, {"effort": "1"}, {"start": [1]}]
)
def test_a_bad_option_is_named(bad):
    with pytest.raises(ProblemError) as error:
        solve_schedule(ScheduleProblem(**GOOD), **bad)
    assert error.value.field in bad


def test_the_problem_keeps_a_copy_that_survives_pickling():
    demand = np.asfortranarray(GOOD["demand"], dtype=float)
    problem = ScheduleProblem(**GOOD | {"demand": demand})
    demand[:] = 0
    assert solve_schedule(pickle.loads(pickle.dumps(problem))).receipts.sum() == 21


def test_threads_give_the_same_schedule():
    problem = ScheduleProblem(*instance("flat-very_tight-10-26-100"))
    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(solve_schedule, [problem] * 3)
    assert all(np.array_equal(first.receipts, other.receipts) for other in others)


def test_the_import_is_light():
    heavy = "{'numba', 'pandas', 'scipy', 'prefect', 'great_expectations'}"
    assert python(f"import sys, yardplan.solver; print({heavy} & set(sys.modules))") == "set()"
