from datetime import timedelta

import numpy as np
import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory

DEMAND = {"A": 100, "B": 100, "C": 100}


def use(deviation):
    days = np.arange("2026-01-01", "2027-01-01", dtype="datetime64[D]")
    noise = np.random.default_rng(0).normal(0, deviation, len(days))
    return [
        {"material_id": "C", "period_start": day, "period_end": day, "quantity": 100 + error}
        for day, error in zip(days, noise, strict=True)
    ]


def receipts(days):
    ordered = [AS_OF - timedelta(100 + 10 * number) for number in range(30)]
    return [
        {"material_id": "C", "ordered_on": day, "received_on": day + timedelta(days)}
        for day in ordered
    ]


def night(previous=None, *, demand=None, settings=None, a=None, capacity=3000, **tables):
    """A and B share a tight yard; C has one to itself."""
    inputs = make_inputs(
        tables.pop("materials", [material("A", **(a or {})), material("B"), material("C", "Z")]),
        yards={"Y": capacity, "Z": 1e6},
        demand_plan=flat_plan(demand or DEMAND),
        **({"consumption": use(10), "lead_times": receipts(10)} | tables),
    )
    return plan_in_memory(inputs, settings, previous)


@pytest.fixture(scope="module")
def first():
    return night()


def causes(result):
    return result.tables["plan_changes"].set_index("material_id")["cause"].to_dict()


def test_a_first_plan_has_no_changes(first):
    assert causes(first) == {}


def test_trivial_moves_are_left_out(first):
    assert causes(night(first, demand=DEMAND | {"C": 100.5})) == {}


def test_more_demand_is_the_cause_for_itself_and_a_neighbour_for_others(first):
    result = night(first, demand=DEMAND | {"A": 300})
    assert causes(result) == {"A": "demand", "B": "neighbour"}
    change = result.tables["plan_changes"].set_index("material_id")
    assert change["explanation"]["B"].startswith("A takes ")
    assert list(change.loc["A", ["demand_per_day_before", "demand_per_day_after"]]) == [100, 300]


def test_more_demand_for_all_is_nobodys_neighbour(first):
    result = night(first, demand=dict.fromkeys(DEMAND, 130))
    assert causes(result) == dict.fromkeys(DEMAND, "demand")


def test_a_small_rise_for_all_is_demand_whatever_the_solver_settings():
    # Full at 14 orders each, so that the rise forces a 15th.
    before = night(capacity=5220)
    after = night(
        before, capacity=5220, demand=dict.fromkeys(DEMAND, 103), settings={"solver": {"gap": 0}}
    )
    assert set(causes(after).values()) == {"demand"}


def test_wilder_use_is_demand(first):
    assert causes(night(first, consumption=use(25))) == {"C": "demand"}


def test_slower_receipts_are_lead_time(first):
    assert causes(night(first, lead_times=receipts(40)))["C"] == "lead_time"


def test_an_edited_row_is_master_data(first):
    result = night(first, a={"min_safety_stock": 1500})
    assert causes(result) == {"A": "master_data", "B": "neighbour"}


def test_a_smaller_yard_is_master_data_for_all_in_it(first):
    result = night(first, capacity=2000)
    assert causes(result) == {"A": "master_data", "B": "master_data"}
    assert "from 3,000 to 2,000" in result.tables["plan_changes"]["explanation"][0]


def test_a_setting_that_moves_no_reserve_is_not_blamed_for_a_smaller_yard(first):
    result = night(first, capacity=2000, settings={"safety": {"unmet_demand": "lost"}})
    explanations = set(result.tables["plan_changes"]["explanation"])
    assert explanations == {"The capacity of Y went from 3,000 to 2,000."}


def test_another_rule_is_settings(first):
    assert causes(night(first, settings={"safety": {"demand_window": "day"}}))["C"] == "settings"


def test_a_default_that_follows_a_setting_is_not_master_data(first):
    materials = [material(name, group, demand_risk=0.2) for name, group in ("AY", "BY", "CZ")]
    result = night(first, materials=materials, settings={"safety": {"demand_risk": 0.2}})
    assert causes(result) == {"C": "settings"}


def test_new_and_removed_materials_are_listed(first):
    result = night(
        first,
        materials=[material("B"), material("C", "Z"), material("D", "Z")],
        demand={"B": 100, "C": 100, "D": 1},
    )
    assert causes(result) == {"A": "master_data", "B": "neighbour", "D": "master_data"}


def test_a_longer_lead_time_alone_says_nothing_of_demand():
    wander = np.random.default_rng(0).normal(0, 2, 365).cumsum()
    drifting = [row | {"quantity": 100 + level} for row, level in zip(use(0), wander, strict=True)]
    before = night(consumption=drifting)
    changes = night(before, consumption=drifting, lead_times=receipts(60)).tables["plan_changes"]
    (explanation,) = changes.loc[changes["material_id"] == "C", "explanation"]
    assert "lead time" in explanation
    assert "predictable" not in explanation
