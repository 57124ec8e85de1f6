"""The orders are planned around what the buyer has fixed or refused, and the audit checks that."""

from dataclasses import replace

import pandas as pd
import pytest

from tests.builders import make_inputs
from tests.tasks.orders.cases import (
    day,
    fixed,
    lot,
    material,
    numbers,
    open_order,
    refusal,
    schedule,
)
from tests.tasks.orders.replay import replay
from tests.tasks.orders.test_properties import random_case
from yardplan.errors import PublishError
from yardplan.tasks.audit import audit_orders

METHODS = pytest.mark.parametrize("method", ["optimised", "policy"])


@METHODS
def test_a_fixed_order_stays_and_the_others_bridge_the_days_until_it_comes(method):
    case = schedule(
        material(use=[10] * 40 + [0] * 40, lead=2, interval=20, order_multiple=10),
        horizon=80,
        method=method,
        stock=[lot(50)],
        decisions=[fixed(275, 14)],
    )
    # 400 are needed, and 50 + 275 are there. The rest, in tens, must last from day 6 to 13.
    assert sorted(case.deliveries()) == [(6, 80), (14, 275)]
    own = case.orders().query("is_fixed")
    assert (own["proposal_id"].item(), numbers(own["release_on"])) == ("P1", [12])
    assert (case.outlook()["proposed_receipts"], case.outlook()["on_order"]) == (355, 0)


def test_a_fixed_order_that_can_no_longer_come_in_time_is_late_and_says_so():
    case = schedule(material(lead=9), stock=[lot(50)], decisions=[fixed(900, 6)])
    assert case.deliveries() == [(6, 900)]
    assert case.orders()[["release_on", "is_late"]].to_numpy().tolist() == [[day(1), True]]
    assert "a new order would arrive on 2027-01-10" in case.finding("fixed_order_late").message


@METHODS
def test_a_refusal_that_causes_a_stockout_says_so_and_names_the_last_day_to_order(method):
    case = schedule(material(lead=3), method=method, stock=[lot(100)], decisions=[refusal(12)])
    first = case.orders().iloc[0]
    assert numbers([first["release_on"], first["due_on"]]) == [12, 15]
    assert (first["is_late"], first["expected_shortfall"]) == (False, 40)
    message = case.finding("refusal_causes_stockout").message
    assert "from 2027-01-11" in message
    assert "An order by 2027-01-08" in message


def test_a_refusal_is_not_blamed_for_a_stockout_that_no_order_could_prevent():
    case = schedule(
        material(lead=10), stock=[lot(20)], open_orders=[open_order(500, 6)], decisions=[refusal(9)]
    )
    assert "projected_stockout" in case.codes
    assert "refusal_causes_stockout" not in case.codes


def test_an_open_order_is_still_pulled_in_during_a_refusal():
    case = schedule(
        material(lead=3),
        stock=[lot(100)],
        open_orders=[open_order(500, 30)],
        decisions=[refusal(25)],
    )
    assert case.changes() == [("pull_in", 11, 11)]
    assert "projected_stockout" not in case.codes


def test_no_supply_is_assumed_for_the_days_of_a_refusal():
    case = schedule(material(lead=3), decisions=[refusal(12)])
    assert case.outlook()["first_stockout_on"] == day(4)


@pytest.mark.parametrize(
    ("decision", "rule"),
    [
        (refusal(20), "released during a refusal"),
        (fixed(70, 30), "fixed orders are kept"),
        (fixed(70, 30) | {"decision": "placed"}, "placed order is on order"),
    ],
)
def test_the_audit_refuses_orders_that_pass_over_a_decision(decision, rule):
    case = schedule(material(lead=3), stock=[lot(100)])
    decisions = make_inputs([{"material_id": "A"}], decisions=[decision]).decisions
    inputs = replace(case.inputs, decisions=decisions)
    with pytest.raises(PublishError, match=rule):
        audit_orders(inputs, case.estimates, case.policy, case.schedule, case.settings)


def random_decisions(rng, ids):
    refusals = [refusal(rng.choice([2, 9, 20, 900]), one) for one in ids if rng.random() < 0.5]
    return refusals + [
        fixed(rng.choice([3, 50, 400]), rng.randint(1, 55), one, f"P{one}{number}")
        for one in ids
        for number in range(rng.choice([0, 1, 3]))
    ]


@METHODS
@pytest.mark.parametrize("seeds", [range(15), (90, 140, 160, 174)])
def test_random_decisions_are_kept_and_the_stock_balances(method, seeds):
    for seed in seeds:
        case = random_case(seed, method, random_decisions)
        for master in case.inputs.items.itertuples():
            own = case.inputs.decisions[case.inputs.decisions["item"] == master.item]
            orders, outlook = case.orders(master.material_id), case.outlook(master.material_id)
            kept = orders[orders["is_fixed"]]
            assert sorted(kept["quantity"]) == sorted(own["quantity"].dropna()), seed
            assert not (orders["release_on"].drop(kept.index) < own["until"].max()).any(), seed
            track = replay(case, master)
            days = zip(track.evening, track.demand, strict=True)
            is_short = any(used > 0 and left < -1e-6 for left, used in days)
            assert is_short == pd.notna(outlook["first_stockout_on"]), seed
