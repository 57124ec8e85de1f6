"""The safety stock day by day, and the orders that follow from it."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory
from tests.tasks.fit.demand.cases import periods
from yardplan.settings import Settings
from yardplan.tasks.fit import fit
from yardplan.tasks.solve import solve

DAYS = pd.date_range(AS_OF, periods=365)
IN_SEASON = np.isin(DAYS.month, [5, 6, 7])
USE = np.random.default_rng(0).normal(80, 12, 730)


def inputs_of(per_day, use=None, **master):
    return make_inputs(
        [material("A", lead_time_days=9, **master)],
        demand_plan=periods(per_day, before=date(2028, 1, 1)),
        consumption=[] if use is None else periods(use),
        stock=[
            {"material_id": "A", "counted_on": AS_OF, "quantity": 0 if per_day[0] == 0 else 1600}
        ],
    )


def safety_stock(inputs):
    return solve(inputs, fit(inputs, Settings()), Settings()).daily_safety_stock[0:1][0]


def test_flat_demand_keeps_the_plans_safety_stock_on_every_day():
    inputs = make_inputs(
        [material("A")], demand_plan=flat_plan({"A": 80}), consumption=periods(USE)
    )
    policy = solve(inputs, fit(inputs, Settings()), Settings())
    assert policy.daily_safety_stock[0:1][0] == pytest.approx(policy.plan["safety_stock"][0])
    assert policy.plan["safety_stock"][0] > 12


def test_a_season_gets_its_own_safety_stock_from_its_first_day_and_none_after():
    all_year = safety_stock(inputs_of(np.full(365, 80), USE))[0]
    seasonal = safety_stock(inputs_of(80 * IN_SEASON, USE))
    assert seasonal[IN_SEASON][:-2] == pytest.approx(all_year)
    assert not seasonal[~IN_SEASON].any()


def test_the_safety_stock_follows_a_step_in_the_plan():
    stock = safety_stock(inputs_of(np.repeat([80, 160], [180, 185]), USE))
    assert stock[190:] == pytest.approx(2 * stock[0], rel=0.05)


def test_emergency_days_are_at_the_seasons_rate_and_leave_no_stock():
    inputs = inputs_of(80 * IN_SEASON, emergency_purchase_days=4.5)
    stock = safety_stock(inputs)
    first, last = np.flatnonzero(IN_SEASON)[[0, -1]]
    assert stock[first - 1 : last - 4] == pytest.approx(360)
    assert not stock[last:].any()
    assert plan_in_memory(inputs).tables["orders"]["quantity"].sum() == pytest.approx(80 * 92)


@pytest.mark.parametrize("use", [None, USE])
def test_nothing_is_left_when_use_ends(use):
    orders = plan_in_memory(inputs_of(80 * (DAYS.month <= 3), use)).tables["orders"]
    assert orders["quantity"].sum() == pytest.approx(80 * 90 - 1600)
    assert 18 <= (orders["due_on"].min().date() - AS_OF).days <= 20


@pytest.mark.parametrize("column", ["safety_stock", "min_safety_stock"])
def test_a_stated_level_is_held_without_demand(column):
    assert safety_stock(inputs_of(80 * IN_SEASON, USE, **{column: 300})) == pytest.approx(300)
