from datetime import timedelta

import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory

MATERIALS = [material("A", safety_stock=200), material("B"), material("C", "Z")]


def night(previous=None, *, days_later=0, materials=MATERIALS, capacity=900, **options):
    as_of = AS_OF + timedelta(days_later)
    demand = {row["material_id"]: 10 + days_later for row in materials}
    inputs = make_inputs(
        materials,
        yards={"Y": capacity, "Z": 5000},
        as_of=as_of,
        demand_plan=flat_plan(demand, start=as_of),
        **options,
    )
    return plan_in_memory(inputs, previous=previous)


@pytest.fixture(scope="module")
def good():
    return night()


def test_a_group_keeps_its_last_good_plan_night_after_night(good):
    second = night(good, days_later=1, capacity=100)
    third = night(second, days_later=60, capacity=100)
    plan = third.tables["plan"].set_index("material_id")
    assert plan["status"].to_dict() == {"A": "stale", "B": "stale", "C": "planned"}
    assert list(plan["demand_per_day"]) == [10, 10, 70]
    assert plan["planned_as_of"]["A"] == pd.Timestamp(AS_OF)

    group = third.tables["yard_groups"].set_index("yard_group").loc["Y"]
    assert (group["status"], group["capacity"]) == ("stale", 100)
    assert group["cost"] == pytest.approx(good.tables["yard_groups"]["cost"][0])
    run = third.tables["runs"].iloc[0]
    assert (run["status"], run["cost"]) == ("partial", pytest.approx(plan["total_cost"].sum()))
    assert list(third.tables["plan_changes"]["material_id"]) == ["C"]


def test_stale_proposals_are_marked_and_none_lies_in_the_past(good):
    orders = night(good, days_later=60, held_groups={"Y": "bad row"}).tables["orders"]
    assert set(orders.loc[orders["yard_group"] == "Y", "status"]) == {"stale"}
    assert orders["release_on"].min() >= pd.Timestamp(AS_OF + timedelta(60))


def test_a_material_whose_row_was_bad_stays_in_the_stale_plan(good):
    result = night(good, materials=MATERIALS[1:], held_groups={"Y": "bad row"})
    assert list(result.tables["plan"]["material_id"]) == ["A", "B", "C"]


def test_a_material_that_left_the_stale_group_appears_once(good):
    moved = [MATERIALS[0], material("B", "Z"), MATERIALS[2]]
    plan = night(good, materials=moved, capacity=100).tables["plan"]
    assert list(plan["status"]) == ["stale", "planned", "planned"]


def test_a_mended_group_is_planned_again(good):
    mended = night(night(good, capacity=100))
    assert set(mended.tables["plan"]["status"]) == {"planned"}
    assert mended.tables["runs"]["status"][0] == "complete"


def test_a_yard_that_is_too_small_gets_new_orders_beside_its_stale_plan(good):
    tables = night(good, days_later=60, capacity=100).tables
    for name in ("orders", "outlook", "projection", "schedules"):
        assert set(tables[name].loc[tables[name]["yard_group"] == "Y", "status"]) == {"planned"}
    assert {"yard_too_small", "safety_stock_given_up"} <= set(tables["findings"]["code"])


def test_a_held_material_keeps_its_rows_and_its_neighbours_are_planned(good):
    held = [{"material_id": "A", "yard_group": "Y", "reserved_space": 300}]
    tables = night(good, days_later=1, materials=MATERIALS[1:], held=held).tables
    for name in ("plan", "orders", "outlook"):
        status = tables[name].groupby("material_id")["status"].agg(set)
        assert status.to_dict() == {"A": {"stale"}, "B": {"planned"}, "C": {"planned"}}
    assert set(tables["yard_groups"]["status"]) == {"planned"}
    assert tables["runs"]["status"][0] == "partial"
