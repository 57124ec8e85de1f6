"""A proposal that goes to another supplier is noticed, and put down to the term that changed."""

import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory


def night(previous=None, *, of_s=8, of_t=9, t_delivery=0, held_groups=None):
    prices = [
        {"material_id": "A", "supplier_id": name, "unit_price": price, "rate": 1.0}
        for name, price in (("S", of_s), ("T", of_t))
    ]
    terms = {"lead_time_days": 5, "safety_stock": 0, "holding_cost_per_year": 18.25}
    inputs = make_inputs(
        [material("A", supplier_id="S", **terms)],
        demand_plan=flat_plan({"A": 10}),
        stock=[{"material_id": "A", "counted_on": AS_OF, "quantity": 80}],
        sources=[{"material_id": "A", "supplier_id": "T"}],
        prices=prices,
        suppliers=[{"supplier_id": "T", "delivery_cost": t_delivery}],
        held_groups=held_groups,
    )
    return plan_in_memory(inputs, {"plan": {"horizon_days": 40}}, previous)


@pytest.fixture(scope="module")
def from_s():
    return night()


def change(result):
    (row,) = result.tables["run_changes"].to_dict("records")
    assert (row["change"], row["cause"]) == ("switched", "supplier_terms")
    return row["supplier_id_before"], row["supplier_id_after"], row["explanation"]


def test_only_the_change_that_favours_the_new_supplier_is_named(from_s):
    result = night(from_s, of_s=7.9, of_t=6)
    assert change(result) == ("S", "T", "The price of T went from 9 to 6.")
    back = night(result, of_s=7.9, of_t=6, t_delivery=5000)
    assert change(back) == ("T", "S", "The delivery cost of T went from none to 5,000.")


def test_a_small_saving_keeps_the_supplier_and_the_next_run_says_the_same(from_s):
    result = night(from_s, of_t=7.99)
    assert result.tables["orders"]["supplier_reason"][0] == "kept"
    assert night(result, of_t=7.99).tables["orders"].equals(result.tables["orders"])


def test_stale_rows_keep_their_reasons(from_s):
    result = night(from_s, of_t=6, held_groups={"Y": "A bad row."})
    orders = result.tables["orders"]
    assert set(orders["status"] + " " + orders["supplier_reason"]) == {"stale lowest_price"}
    assert result.tables["run_changes"].empty
