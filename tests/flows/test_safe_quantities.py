"""Small projects on which an order could be far too large, of nothing, or not needed."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import plan_in_memory, write_project
from tests.tasks.fit.demand.cases import periods
from yardplan.flows.run.preview import check_inputs
from yardplan.records.inputs import NO_YARD

STEADY = periods([10] * 365, material="STEADY")


def day(number):
    return pd.Timestamp(AS_OF + timedelta(number))


def part(name="A", **columns):
    usual = {"yard_group": NO_YARD, "unit_cost": 10, "holding_cost_per_year": 2.5}
    return {"material_id": name, "lead_time_days": 20, **usual, **columns}


def count(quantity, name="A", **columns):
    return {"material_id": name, "counted_on": AS_OF, "quantity": quantity, **columns}


def issues(quantity_by_days_ago, name="A"):
    return periods([quantity_by_days_ago.get(ago) for ago in range(365, 0, -1)], material=name)


def beside_steady_use(use, *, stock=0, settings=None, **columns):
    """The tables for A, which is forecast, in a year of records."""
    materials = [
        part(name, demand_source="forecast", unit="piece", **own)
        for name, own in (("A", columns), ("STEADY", {}))
    ]
    stock = [count(stock), count(400, "STEADY")]
    inputs = make_inputs(materials, consumption=pd.concat([use, STEADY]), stock=stock)
    return rows_of_a(plan_in_memory(inputs, settings))


def rows_of_a(result):
    tables = result.tables
    assert "audit_failed" not in set(tables["findings"]["code"])
    return {n: t[t["material_id"] == "A"] if "material_id" in t else t for n, t in tables.items()}


@pytest.mark.parametrize("days_ago", [1, 3, 40, 356])
def test_one_issue_gives_an_order_of_one_or_two_whenever_it_was(days_ago):
    tables = beside_steady_use(issues({days_ago: 600}), stock=250)
    assert 600 <= tables["orders"]["quantity"].iloc[0] <= 1200
    assert tables["orders"]["doubt"].isna().all()


@pytest.mark.parametrize("days_ago", [(1, 2), (1, 2, 3), (2, 9), range(40, 46), range(3, 250, 120)])
def test_a_burst_of_issues_is_not_taken_for_daily_use(days_ago):
    tables = beside_steady_use(issues(dict.fromkeys(days_ago, 600)))
    assert tables["orders"]["quantity"].iloc[0] <= 3 * 600 * len(days_ago)


@pytest.mark.parametrize("days_ago", [range(1, 11), range(1, 31), range(7, 71, 7)])
def test_a_new_material_in_steady_use_is_followed_at_once(days_ago):
    tables = beside_steady_use(issues(dict.fromkeys(days_ago, 50)))
    assert tables["plan"]["demand_per_day"].item() == pytest.approx(50 / days_ago.step, rel=0.12)


def test_two_pieces_a_year_get_a_reorder_point_of_one_and_the_risk_that_is_left():
    tables = beside_steady_use(issues({358: 1, 152: 1}))
    plan = tables["plan"].iloc[0]
    assert (plan["reorder_point"], plan["safety_stock_rule"]) == (pytest.approx(1), "peak_use")
    # It is short if another piece is wanted while the order is under way. Doubt about the rate, and
    # about bursts, comes on top.
    assert stats.poisson.sf(0, 2 * 20 / 365) < plan["demand_risk"] < 0.5
    assert "limited_by_peak_use" in set(tables["findings"]["code"])


def test_an_older_peak_counts_for_less():
    recent, old = (
        beside_steady_use(issues({days_ago: 600}))["plan"]["reorder_point"].item()
        for days_ago in (21, 21 + 274)
    )
    # Half of its half-life.
    assert [recent, old] == pytest.approx([1.75 * 600, 1.75 * 600 / 2**0.5], abs=1)


@pytest.mark.parametrize(
    "overruled",
    [
        {"demand_risk": 0.01},
        {"shortage_cost": 5000},
        {"settings": {"safety": {"max_times_peak_use": np.inf}}},
    ],
)
def test_the_limit_by_peak_use_can_be_overruled(overruled):
    plan = beside_steady_use(issues({358: 1, 152: 1}), **overruled)["plan"].iloc[0]
    assert plan["reorder_point"] > 1.9
    assert plan["safety_stock_rule"] != "peak_use"


def test_the_limit_holds_where_the_safety_stock_covers_a_whole_interval_too():
    settings = {"safety": {"demand_window": "exposure"}, "plan": {"horizon_days": 30}}
    tables = beside_steady_use(issues({300: 100}), settings=settings, lead_time_days=300)
    plan = tables["plan"].iloc[0]
    # Its 330 days lie within two lead times, and the issue within the last one.
    assert plan["safety_stock"] + 330 * plan["demand_per_day"] == pytest.approx(2 * 175)
    assert (plan["safety_stock_rule"], plan["demand_risk"] > 0.01) == ("peak_use", True)


def test_demand_that_begins_after_a_short_horizon_gets_a_real_order():
    plan = flat_plan({"A": 0}, days=92) + flat_plan({"A": 10}, days=200, start=day(92))
    inputs = make_inputs([part(lead_time_days=120)], demand_plan=plan)
    orders = rows_of_a(plan_in_memory(inputs, {"plan": {"horizon_days": 90}}))["orders"]
    assert 100 < orders["quantity"].item() <= 900


@pytest.mark.parametrize("minimum", [None, 500])
def test_rounding_error_is_no_need(minimum):
    # 12.1 + 30.3 - 12.1 - 30.3 is below zero.
    lots = [count(12.1, expires_on=day(20)), count(30.3, expires_on=day(40))]
    master = part(lead_time_days=5, shelf_life_days=90, min_order_quantity=minimum)
    tables = rows_of_a(plan_in_memory(make_inputs([master], stock=lots)))
    assert tables["orders"].empty
    assert tables["outlook"]["first_stockout_on"].isna().all()


@pytest.mark.parametrize(("life_days", "review_days"), [(3, 1), (9, 7)])
def test_no_safety_stock_is_bought_to_expire(life_days, review_days):
    random = np.random.default_rng(0)
    inputs = make_inputs(
        [part(lead_time_days=30, shelf_life_days=life_days)],
        consumption=periods(random.gamma(2, 5, 120)),
        demand_plan=periods(random.gamma(2, 5, 400), before=day(400)),
        stock=[count(0)],
    )
    settings = {"plan": {"review_days": review_days}, "safety": {"unmet_demand": "lost"}}
    tables = rows_of_a(plan_in_memory(inputs, settings))
    assert tables["outlook"]["expiring"].item() == 0
    assert tables["plan"]["safety_stock_rule"].item() == "shelf_life"
    assert tables["schedules"]["gap"].item() < 0.05
    assert tables["plan"]["demand_risk"].item() > 0.05


def test_counted_stock_keeps_its_whole_life_where_early_goods_are_stored():
    master = part(lead_time_days=10, shelf_life_days=30, alternative_purchase_days=15)
    inputs = make_inputs([master], demand_plan=flat_plan({"A": 10}), stock=[count(300)])
    tables = rows_of_a(plan_in_memory(inputs, {"safety": {"early_arrivals": "stored"}}))
    assert tables["outlook"]["expiring"].item() == 0
    assert tables["orders"]["due_on"].min() == day(30)


def test_headroom_in_a_nearly_full_yard_leaves_room_for_lots_and_says_so():
    dear = part(yard_group="Y", order_cost=1000, holding_cost_per_year=100, lead_time_days=5)
    inputs = make_inputs(
        [dear, part("OLD", yard_group="Y", holding_cost_per_year=0)],
        yards={"Y": 10_000},
        demand_plan=flat_plan({"A": 10}),
        stock=[count(60), count(9500, "OLD")],
    )
    result = plan_in_memory(inputs, {"orders": {"headroom": 0.05}})
    wilsons_cost = np.sqrt(2 * 1000 * 3650 * 100)
    assert result.tables["schedules"]["cost"].item() < 1.05 * wilsons_cost
    assert "headroom_reduced" in set(result.tables["findings"]["code"])


def nights(settings, days):
    """Each night's result, while use goes as planned and orders are placed when they say."""
    result, placed = None, []
    for night in days:
        arrived = sum(one["quantity"] for one in placed if one["due_on"] < day(night))
        inputs = make_inputs(
            [part(lead_time_days=7, order_cost=50, safety_stock=0)],
            as_of=day(night).date(),
            demand_plan=flat_plan({"A": 10}, days=600, start=day(night)),
            stock=[count(250 + arrived - 10 * night, counted_on=day(night))],
            open_orders=[one for one in placed if one["due_on"] >= day(night)],
        )
        result = plan_in_memory(inputs, settings, result)
        placed += result.todays_orders.assign(order_id="1").to_dict("records")
        yield result.tables


@pytest.mark.parametrize("review_on", [0, 3, -11])
def test_with_review_on_orders_keep_their_weekday_and_quantity(review_on):
    settings = {"plan": {"review_days": 7, "review_on": day(review_on).date()}}
    first_orders = set()
    for tables in nights(settings, (0, 1, 2, 4, 9)):
        orders = tables["orders"]
        assert set(orders["release_on"].dt.day_of_week) == {day(review_on).day_of_week}
        assert "review_day_moves" not in set(tables["findings"]["code"])
        first_orders.add((orders["release_on"][0], round(orders["quantity"][0], 6)))
    assert len(first_orders) == 1


def test_a_review_on_a_closed_day_is_held_on_the_next_night():
    settings = {
        "plan": {"review_days": 7, "review_on": day(17).date()},
        "calendar": {"closures": [day(17).date()]},
    }
    before, after = (tables["orders"]["release_on"][0] for tables in nights(settings, (16, 18)))
    assert before == after == day(18)


def test_without_review_on_a_run_between_reviews_is_warned_of():
    codes = [set(t["findings"]["code"]) for t in nights({"plan": {"review_days": 7}}, (0, 7, 8))]
    assert ["review_day_moves" in night for night in codes] == [False, False, True]


@pytest.mark.slow
def test_a_lead_time_in_seconds_is_a_bad_row(tmp_path):
    materials = [
        {"material_id": name, "order_cost": 5, "unit_cost": 1, "lead_time_days": days}
        for name, days in (("A", 604_800), ("B", 7))
    ]
    project = write_project(tmp_path, materials=materials, demand_plan=flat_plan({"A": 1, "B": 1}))
    inputs = check_inputs(project, AS_OF)
    assert inputs.held_material_ids == ["A"]
    (finding,) = (one for one in inputs.findings if one.code == "out_of_range")
    assert (finding.row, finding.column) == (2, "lead_time_days")
