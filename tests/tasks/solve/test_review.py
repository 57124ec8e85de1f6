"""Reorder points against a plain day-by-day simulation that shares no code with them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory
from tests.tasks.fit.demand.cases import periods
from yardplan.records.demand_model import WINDOW_DAYS, DemandModel
from yardplan.tasks.solve.review import PlanningParameters, review_safety_stock

LEAD_DAYS = 14


def reorder_point(
    cv, review_days, interval_days, *, chance=1, risk=np.nan, price=np.nan, lost=False
):
    """For gamma use on a share `chance` of the days, of mean 1 a day, held at 1 a day."""
    one = np.ones(1)
    model = DemandModel(
        uplift=one,
        variance=((1 + cv**2) / chance - 1) * WINDOW_DAYS[None],
        usual_per_day=one,
        growth_power=one,
        rebound=0 * one,
        weekday_variance=np.zeros((1, 8)),
        skew_ratio=2 * one,
        demand_per_occasion=one * (0 if chance == 1 else -1 / np.log1p(-chance)),
        lot=0 * one,
        freedom=np.inf * one,
        peak_use=0 * one,
    )
    values = (interval_days**2 / 2, 1, price, risk, 0, np.nan, 1, 365, 1, np.inf, np.inf, 0)
    terms = PlanningParameters(*np.array([LEAD_DAYS, review_days, *values], float)[:, None])
    stock = review_safety_stock(model, terms, one, is_lost=lost)
    return stock.quantity[0] + LEAD_DAYS + review_days


def follow(points, cv, review_days, interval_days, *, chance=1, lost=False, days=1500, plants=300):
    """For each reorder point: the share of receipts short, and stock and unmet demand a day."""
    random = np.random.default_rng(0)
    point = np.array(points, float).reshape(-1, 1)
    top = point + interval_days - review_days
    stock = position = top + np.zeros(plants)
    due = np.zeros((days + LEAD_DAYS, *stock.shape))
    is_short, totals = np.zeros(stock.shape, bool), np.zeros((4, len(point)))
    for day in range(days):
        if day % review_days == 0:
            due[day + LEAD_DAYS] = (top - position) * (position < point)
            position = position + due[day + LEAD_DAYS]
        arrives = due[day] > 0
        found_short = arrives & is_short
        stock = stock + due[day]
        use = random.gamma(cv**-2, cv**2 / chance, plants) * (random.random(plants) < chance)
        unmet = (use - stock.clip(0)).clip(0)
        stock, position = stock - use + lost * unmet, position - use + lost * unmet
        is_short = (is_short & ~arrives) | (unmet > 0) if lost else stock < 0
        if day >= 100:
            totals += np.sum([found_short, arrives, stock.clip(0), unmet], axis=2)
    return totals[0] / totals[1], *(totals[2:] / plants / (days - 100))


@pytest.mark.parametrize("lost", [False, True])
@pytest.mark.parametrize(
    ("cv", "chance", "review_days", "interval_days"),
    [
        (0.5, 1, 1, 20),
        (0.5, 1, 7, 7),
        (0.5, 1, 7, 28),
        # So steady that orders keep in step with the reviews.
        (0.1, 1, 7, 21),
        (0.7, 0.1, 1, 30),
        (0.7, 0.1, 7, 7),
    ],
)
def test_the_stated_share_of_receipts_finds_it_short(cv, chance, review_days, interval_days, lost):
    loop, demand = (cv, review_days, interval_days), {"chance": chance, "lost": lost}
    (short,), _, _ = follow(reorder_point(*loop, risk=0.05, **demand), *loop, **demand)
    assert short == pytest.approx(0.05, abs=0.012)


@pytest.mark.slow
@pytest.mark.parametrize("lost", [False, True])
@pytest.mark.parametrize(
    ("cv", "chance", "review_days", "interval_days", "price"),
    [(0.5, 1, 1, 10, 200), (1.0, 1, 7, 7, 40), (0.7, 0.1, 7, 28, 300)],
)
def test_no_other_reorder_point_is_notably_cheaper(
    cv, chance, review_days, interval_days, price, lost
):
    loop, demand = (cv, review_days, interval_days), {"chance": chance, "lost": lost}
    ours = reorder_point(*loop, price=price, **demand)
    deviation = np.sqrt(((1 + cv**2) / chance - 1) * (LEAD_DAYS + review_days))
    points = ours + deviation * np.array([0, -1, -0.5, -0.25, 0.25, 0.5, 1])
    _, stock, unmet = follow(points, *loop, **demand)
    cost = stock + price * unmet
    assert cost[0] < 1.015 * cost.min()
    assert cost[0] < min(cost[1], cost[-1])


def test_an_order_that_outlasts_its_last_review_is_not_repeated_early():
    rows = [material("A", order_cost=100 * 14**2 / 2 / 365)]
    _, tables = planned(rows, plan={"review_days": 7})
    first, second = tables["orders"]["quantity"][:2]
    # Half of the six days between reviews, or two deviations of a week's use if that is less.
    assert second == pytest.approx(1400)
    assert first - second == pytest.approx(min(300, 2 * 50 * np.sqrt(7)), rel=0.15)


def test_a_slow_mover_whose_sales_are_lost_is_ordered_once_its_shelf_is_empty():
    # Stocking it costs about √(2 × 20 × 12 × 4) = 44 a year, and losing all sales 96.
    inputs = make_inputs(
        [material("A", order_cost=20, holding_cost_per_year=12, shortage_cost=24, unit="piece")],
        demand_plan=flat_plan({"A": 4 / 365}),
        consumption=periods([1, 0, 0] * 12, "MS"),
        stock=[{"material_id": "A", "counted_on": AS_OF, "quantity": 0}],
    )
    orders = plan_in_memory(inputs, {"safety": {"unmet_demand": "lost"}}).tables["orders"]
    assert orders["release_on"][0].date() == AS_OF


def test_lost_sales_call_for_less_stock_than_a_backlog():
    lost, backlog = (reorder_point(1, 1, 1, price=30, lost=lost) for lost in (True, False))
    assert lost < backlog - 1


USE = stats.gamma(4, scale=25).rvs(1400, random_state=1)


def planned(rows, **settings):
    names = [row["material_id"] for row in rows]
    inputs = make_inputs(
        rows,
        demand_plan=flat_plan(dict.fromkeys(names, 100)),
        consumption=pd.concat(periods(USE, material=name) for name in names),
    )
    tables = plan_in_memory(inputs, settings).tables
    return tables["plan"].set_index("material_id"), tables


def test_a_shortage_cost_sets_the_safety_stock_and_a_stated_risk_is_a_ceiling():
    plan, _ = planned(
        [
            material("cheap", shortage_cost=0.3),
            material("capped", shortage_cost=0.3, demand_risk=0.02),
            material("dear", shortage_cost=500, demand_risk=0.02),
            material("unpriced", demand_risk=0.02),
        ]
    )
    stock = plan["safety_stock"]
    assert stock["cheap"] < stock["capped"] == stock["unpriced"] < stock["dear"]
    by_cost = plan.index[plan["safety_stock_rule"] == "shortage_cost"]
    assert list(by_cost) == ["cheap", "dear"]
    # The textbook's chance of a stock-out in a cycle: h Q / (p D).
    assert plan["demand_risk"]["cheap"] == pytest.approx(2702 / (0.3 * 36500), rel=0.1)
    assert plan["reorder_point"]["dear"] == pytest.approx(600 + stock["dear"])


def test_what_costs_more_than_its_lost_sales_is_not_ordered():
    rows = [material("A", shortage_cost=0.01), material("B", shortage_cost=0.01, demand_risk=0.1)]
    _, tables = planned(rows, safety={"unmet_demand": "lost"})
    assert set(tables["orders"]["material_id"]) == {"B"}
    findings = tables["findings"].set_index("code")
    assert findings["material_id"]["not_worth_stocking"] == "A"


def test_each_window_covers_its_own_days():
    review, exposure, day = (
        planned([material("A")], safety={"demand_window": window})[0].loc["A"]
        for window in ("review", "exposure", "day")
    )
    days = [row["exposure_days"] for row in (review, exposure, day)]
    assert days == [6, 5 + exposure["interval_days"], 1]
    for row in (exposure, day):
        total = stats.gamma(4 * row["exposure_days"], scale=25)
        assert row["safety_stock"] == pytest.approx(total.isf(0.01) - total.mean(), rel=0.2)
    assert review["safety_stock"] < exposure["safety_stock"] / 2


def test_a_risk_holds_for_weekly_orders_where_a_fortnights_lot_hardly_pays():
    days, cv = LEAD_DAYS + 7, 0.5
    weekly = stats.gamma.isf(0.05, days / cv**2, scale=cv**2)
    assert reorder_point(cv, 7, 11, risk=0.05) == pytest.approx(weekly, rel=0.01)
    assert reorder_point(cv, 7, 14, risk=0.05) < 0.97 * weekly
