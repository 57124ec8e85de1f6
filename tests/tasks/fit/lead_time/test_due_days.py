"""A receipt on the day asked for shows only that the supplier needs no longer."""

from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

from tests.builders import AS_OF, make_inputs
from tests.tasks.fit.lead_time.synthetic import (
    aims_at_due_day,
    as_soon_as_possible,
    following_advice,
    usually,
)
from yardplan.tasks.fit.lead_time import fit_lead_times

pytestmark = pytest.mark.filterwarnings("error")

USUAL = [18, 21, 20, 17, 22, 20, 19, 23, 20, 21, 18, 20, 22, 19, 20, 21, 17, 20, 24, 19]
GROWING = list(range(23, 52))


def weekly(taken, allowed, newest_age=60):
    """Oldest first. None is an open order, or an unknown due day."""
    rows = []
    for back, (days, limit) in enumerate(zip(taken[::-1], allowed[::-1], strict=True)):
        day = AS_OF - timedelta(newest_age + 7 * back)
        rows.append(
            {
                "material_id": "A",
                "ordered_on": day,
                "received_on": None if days is None else day + timedelta(days),
                "due_on": None if limit is None else day + timedelta(limit),
            }
        )
    return rows


def fit(rows, **columns):
    return fit_lead_times(make_inputs([{"material_id": "A", **columns}], lead_times=rows))


def test_ever_longer_due_days_that_are_met_change_little():
    before = fit(weekly(USUAL, [None] * 20)).risk_quantile_days[0]
    after = fit(weekly(USUAL + GROWING, [None] * 20 + GROWING))
    assert before - 2 < after.risk_quantile_days[0] <= before
    assert after.mean_days[0] == pytest.approx(20, abs=0.5)
    assert "29 orders came on the day asked for" in after.fits["explanation"][0]
    assert sum(after.histograms["observed_share"][0]) == pytest.approx(1)


def test_without_due_days_the_same_receipts_are_lead_times():
    assert fit(weekly(USUAL + GROWING, [None] * 49)).risk_quantile_days[0] > 45


@pytest.mark.parametrize(("stated", "planned"), [(20, 20), (np.nan, 25), (90, 25)])
def test_with_only_met_due_days_the_plan_is_the_least_that_is_stated_or_shown(stated, planned):
    estimate = fit(weekly(GROWING, GROWING), lead_time_days=stated)
    assert estimate.mean_days[0] == estimate.risk_quantile_days[0] == planned
    assert estimate.fits["observations"][0] == len(GROWING)
    assert not estimate.findings


def test_one_rush_order_is_not_the_lead_time():
    days = [30] * 15 + [2] + [30] * 15
    assert fit(weekly(days, days)).risk_quantile_days[0] == 30


def test_an_order_that_is_not_due_yet_says_nothing():
    history = weekly(USUAL, [None] * 20)
    estimate = fit(history + weekly([None], [200], newest_age=35))
    assert estimate.risk_quantile_days == fit(history).risk_quantile_days
    assert not fit(history + weekly([None], [400], newest_age=300)).findings


def test_an_order_placed_far_ahead_is_no_long_lead_time_for_being_a_little_late():
    history = weekly(USUAL, [None] * 20)
    estimate = fit(history + weekly([204], [200], newest_age=300))
    assert estimate.risk_quantile_days == pytest.approx(fit(history).risk_quantile_days, abs=0.5)


def test_an_overdue_order_still_counts():
    history = weekly(USUAL, [None] * 20)
    estimate = fit(history + weekly([None], [23], newest_age=33))
    assert estimate.risk_quantile_days[0] > fit(history).risk_quantile_days[0] + 1


def test_of_an_order_with_two_due_days_the_last_line_counts():
    first, last = weekly([10], [10]), weekly([80], [80])
    lines = [row | {"order_id": "1", "ordered_on": first[0]["ordered_on"]} for row in first + last]
    lines = [
        {key: day - timedelta(40) if key.endswith("_on") else day for key, day in row.items()}
        for row in lines
    ]
    assert fit(lines, lead_time_days=10).risk_quantile_days[0] == 10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("deliver", "tolerance_days"),
    [(as_soon_as_possible, 1), (aims_at_due_day(), 1), (aims_at_due_day(-3, 0), 3)],
    ids=["at once", "on the day", "up to three days early"],
)
def test_following_the_advice_keeps_the_true_quantile_and_the_risk(deliver, tolerance_days):
    allowed, taken = following_advice(usually(20, 2), deliver)
    assert allowed[-26:].mean() == pytest.approx(stats.norm(20, 2).ppf(0.95), abs=tolerance_days)
    assert (taken > allowed).mean() < 0.06


@pytest.mark.slow
def test_a_habit_of_being_a_day_late_is_not_chased_for_ever():
    allowed, _ = following_advice(usually(20, 2), aims_at_due_day(1, 1))
    assert allowed[-26:].mean() < 26


@pytest.mark.slow
def test_a_supplier_who_slows_down_is_followed_and_not_overshot():
    def needed_days(rng, week, size):
        return rng.normal(20 if week < 13 else 40, 3, size)

    allowed, taken = following_advice(needed_days, aims_at_due_day())
    assert allowed[-26:].mean() == pytest.approx(stats.norm(40, 3).ppf(0.95), abs=4)
    assert (taken > allowed)[-52:].mean() < 0.06
