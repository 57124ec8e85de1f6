"""The safety lead time where a shortage has a price."""

from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory
from tests.tasks.fit.demand.cases import periods
from yardplan.tasks.fit.lateness import Supply, lateness
from yardplan.tasks.fit.lead_time.predictive import PROBABILITIES

LEAD_TIME = stats.gamma(16, scale=2)
# With an order cost of 100, 10 a day and 0.05 to hold a unit for a day, a lot lasts 20 days.
CYCLE_HOLDING_COST = 20 * 0.05


def plan(use=(), early_arrivals="wait", **columns):
    days = LEAD_TIME.rvs(200, random_state=0).round()
    orders = [
        {"material_id": "A", "ordered_on": ordered, "received_on": ordered + timedelta(took)}
        for number, took in enumerate(days)
        for ordered in [AS_OF - timedelta(100 + 4 * number)]
    ]
    inputs = make_inputs(
        [material("A", holding_cost_per_year=0.05 * 365, **columns)],
        demand_plan=flat_plan({"A": 10}),
        lead_times=orders,
        consumption=periods(use),
    )
    result = plan_in_memory(inputs, {"safety": {"early_arrivals": early_arrivals}})
    return result.tables["plan"].iloc[0]


@pytest.mark.parametrize("price", [3, 20, 200])
def test_with_certain_demand_it_is_the_newsvendors_quantile(price):
    row, risk = plan(shortage_cost=price), CYCLE_HOLDING_COST / (CYCLE_HOLDING_COST + price)
    assert row["lead_time_risk"] == pytest.approx(risk, rel=0.05)
    assert row["planned_lead_time_days"] == pytest.approx(LEAD_TIME.isf(risk), rel=0.1)
    assert row["safety_lead_time_rule"] == "shortage_cost"


def test_a_stated_risk_is_kept():
    row, unpriced = plan(shortage_cost=200, lead_time_risk=0.3), plan(lead_time_risk=0.3)
    assert (row["lead_time_risk"], row["safety_lead_time_rule"]) == (0.3, "lead_time_quantile")
    assert row["planned_lead_time_days"] == unpriced["planned_lead_time_days"]


def test_noisy_demand_or_storing_early_goods_moves_the_reserve_from_time_to_stock():
    certain, noisy = plan(shortage_cost=20), np.random.default_rng(1).gamma(0.2, 50, 700)
    for row in (plan(noisy, shortage_cost=20), plan(early_arrivals="stored", shortage_cost=20)):
        assert row["planned_lead_time_days"] < certain["planned_lead_time_days"] - 2
        assert row["safety_stock"] > certain["safety_stock"]


@pytest.mark.parametrize("fixed", [{"safety_stock": 0}, {"shelf_life_days": 40}])
def test_where_no_stock_can_be_added_the_reserve_stays_in_time(fixed):
    row = plan(np.random.default_rng(1).gamma(0.2, 50, 700), shortage_cost=20, **fixed)
    assert row["lead_time_risk"] == pytest.approx(CYCLE_HOLDING_COST / (CYCLE_HOLDING_COST + 20))


def test_the_overdue_demand_of_frequent_orders_is_as_simulated():
    quantiles = LEAD_TIME.ppf(PROBABILITIES.clip(2e-4, 1 - 2e-4))[None]
    supply = Supply(quantiles, *np.array([[32.0], [1], [1], [100]]), np.array([True]))
    _, mean, variance = lateness(supply, PROBABILITIES, np.array([32.0]))
    # An order a day. Those of 32.5, 33.5, ... days ago are overdue if they take longer.
    overdue = (LEAD_TIME.rvs((20_000, 60), random_state=2) > 32.5 + np.arange(60)).sum(axis=1)
    assert [*mean, *variance] == pytest.approx([overdue.mean(), overdue.var()], rel=0.03)
