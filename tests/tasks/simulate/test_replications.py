"""The simulated loop against closed forms."""

import numpy as np
import pytest
from scipy import stats

from yardplan.tasks.simulate.replications import OUTCOMES, PARAMETERS, play


def played(lead_time_days=(10, 10), *, stored=False, lost=False, **given):
    line = {"review_days": 5, "planned_lead_time_days": 10, "demand_per_day": 1} | given
    line.setdefault("reorder_point", line["order_up_to"])
    outcomes, stock = play(
        np.array([[line.get(name, 0) for name in PARAMETERS]], float),
        np.linspace(0, 1, 3),
        np.linspace(*lead_time_days, 3)[None],
        4000,
        20_000,
        16,
        stored,
        lost,
        np.random.default_rng(0),
    )
    return dict(zip(OUTCOMES, outcomes[0].sum(axis=0), strict=True)), stock[0]


def test_a_base_stock_runs_short_as_the_gamma_says():
    seen, _ = played(order_up_to=18, variance_per_day=0.25)
    after, before = stats.gamma(60, scale=0.25), stats.gamma(40, scale=0.25)
    assert seen["short"] / seen["receipts"] == pytest.approx(after.sf(18), rel=0.06)
    unmet = after.expect(lambda x: x - 18, lb=18) - before.expect(lambda x: x - 18, lb=18)
    assert seen["unmet"] / seen["demand"] == pytest.approx(unmet / 5, rel=0.08)


def test_lost_single_units_follow_erlangs_loss_formula():
    seen, _ = played(order_up_to=12, review_days=0.05, lump_size=1, lot=1, lost=True)
    erlang = stats.poisson.pmf(12, 10.025) / stats.poisson.cdf(12, 10.025)
    assert seen["unmet"] / seen["demand"] == pytest.approx(erlang, rel=0.05)


def test_a_reorder_point_with_a_fixed_lot_runs_short_as_poisson_says():
    lots = {"lump_size": 1, "lot": 1, "smallest_order": 30}
    seen, _ = played(order_up_to=14, review_days=0.01, **lots)
    assert seen["demand"] / seen["receipts"] == pytest.approx(30, rel=0.01)
    assert seen["short"] / seen["receipts"] == pytest.approx(stats.poisson.sf(13, 10), rel=0.05)


@pytest.mark.parametrize("stored", [False, True])
def test_late_orders_run_short_and_early_ones_wait_or_take_space(stored):
    seen, stock = played((7, 11), order_up_to=15, stored=stored)
    assert seen["short"] / seen["receipts"] == pytest.approx(1 / 4, abs=0.01)
    assert seen["early_days"] / seen["receipts"] == pytest.approx(9 / 8, rel=0.03)
    # Goods that are a day late leave stock 1 lower for that day, and it never shows below zero.
    late = (1 / 8 * 5 - 1 / 24) / 5
    assert stock.mean() == pytest.approx(2.5 - late + stored * 9 / 8, rel=0.02)
