"""A uses 10 a day and takes 10 days to come. Its 150 in stock and 200 on order last 35 days."""

from datetime import timedelta

import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory
from yardplan.records.results import RunResult

SETTINGS = {"plan": {"horizon_days": 240}}


def day(number):
    return AS_OF + timedelta(number)


def night(previous=None, today=0, *, stock=150, coming=((12, 200),), a=None, settings=None, **more):
    terms = {"lead_time_days": 10, "safety_stock": 0, "holding_cost_per_year": 18.25}
    inputs = make_inputs(
        [material("A", **terms | (a or {}))],
        as_of=day(today),
        stock=[{"material_id": "A", "counted_on": day(today), "quantity": stock - 10 * today}],
        open_orders=[
            {"material_id": "A", "order_id": f"O{due}", "due_on": day(due), "quantity": quantity}
            for due, quantity in coming
        ],
        **{"demand_plan": flat_plan({"A": 10}, days=600, start=day(today))} | more,
    )
    return plan_in_memory(inputs, SETTINGS | (settings or {}), previous)


def changes(result):
    rows = result.tables["run_changes"]
    return list(zip(rows["subject"], rows["change"], rows["cause"], strict=True))


def why(result):
    return result.tables["run_changes"]["explanation"][0]


@pytest.fixture(scope="module")
def ample():
    """Its first order is released on day 25, so it is not near."""
    return night()


@pytest.fixture(scope="module")
def due():
    """Its first order is to be released today."""
    return night(stock=100, coming=())


def decided(due, decision, **cells):
    order = due.todays_orders.iloc[0]
    known = {"material_id": "A", "proposal_id": order["proposal_id"], "decided_on": AS_OF}
    return [known | {"decision": decision, "state": "in_force"} | cells]


def test_an_ordinary_night_is_quiet(ample, due):
    assert changes(ample) == changes(night(ample, 1, stock=147)) == []
    # Nor is it news when an order comes within two weeks.
    assert changes(night(ample, 11)) == []
    lot = due.todays_orders["quantity"].item()
    assert changes(night(due, 1, stock=100, coming=[(10, lot)])) == []
    placed = decided(due, "placed", quantity=lot / 4, due_on=day(10))
    result = night(due, 1, stock=100, coming=[(10, lot / 4)], decisions=placed)
    assert "gone" not in set(result.tables["run_changes"]["change"])


def test_an_order_that_was_not_placed_slips_quietly_but_its_stockout_is_news(due):
    result = night(due, 1, stock=100, coming=())
    assert changes(result) == [("stockout", "new", "open_orders")]
    assert why(result) == "No order is on record for the proposal of 2027-01-01."


def test_less_stock_than_expected(ample):
    result = night(ample, 2, stock=50)
    assert changes(result)[0] == ("stockout", "new", "stock")
    assert why(result) == "Its stock is 30 t, where the last plan expected 130."
    assert changes(night(result, 2))[0] == ("stockout", "gone", "stock")


@pytest.mark.parametrize(
    ("coming", "words"),
    [
        ([(40, 200)], "An open order of 200 t moved from 2027-01-13 to 2027-02-10."),
        ([], "200 t for 2027-01-13 is no longer on order."),
        ([(12, 20)], "The open order for 2027-01-13 went from 200 to 20 t."),
    ],
)
def test_an_open_order_that_changed(ample, coming, words):
    result = night(ample, 1, coming=coming)
    assert {cause for *_, cause in changes(result)} == {"open_orders"}
    assert why(result) == words


def test_a_longer_lead_time(due):
    result = night(due, stock=100, coming=(), a={"lead_time_days": 20})
    assert changes(result)[0] == ("stockout", "new", "lead_time")
    assert "from 10 to 20 days" in why(result)


def test_a_larger_minimum_resizes_the_order(due):
    result = night(due, stock=100, coming=(), a={"min_order_quantity": 900})
    assert changes(result) == [("order", "resized", "master_data")]
    assert result.tables["run_changes"]["quantity_after"][0] == 900


def test_a_setting(due):
    closed = {"calendar": {"closures": [{"first_day": day(8), "last_day": day(15)}]}}
    result = night(due, stock=100, coming=(), settings=closed)
    assert {cause for *_, cause in changes(result)} == {"settings"}
    assert why(result).startswith("calendar.closures")


def test_a_refusal(due):
    result = night(due, 1, stock=100, coming=(), decisions=decided(due, "refused", until=day(7)))
    assert changes(result) == [("stockout", "new", "decision"), ("order", "moved", "decision")]
    assert result.tables["outlook"]["stockout_cause"].item() == "refusal"


def test_a_held_material_has_not_changed(due):
    assert changes(night(due, 1, held_groups={"Y": "A bad row."})) == []


def test_a_run_of_an_earlier_release_is_compared_by_due_days(due):
    series = dict.fromkeys(("weekly_demand", "open_order_days", "open_order_quantities"))
    tables = dict(due.tables) | {
        "orders": due.tables["orders"].assign(proposal_id=None),
        "outlook": due.tables["outlook"].assign(**series, stockout_unless_hurried_on=pd.NaT),
    }
    earlier = RunResult("earlier", tables)
    assert changes(night(earlier, stock=100, coming=())) == []
    assert changes(night(earlier, stock=160, coming=())) == [("order", "moved", "stock")]
