"""Use measured against the plans of the time."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.tasks.fit.demand.cases import buffer, codes, estimated, fit, periods

EARLY = date(2024, 12, 1)
# A season, and a month's shutdown each year.
SEASON = np.tile([3000, 3300, 3900, 4200, 3600, 0, 2400, 2700, 3000, 3300, 3600, 3500], 2)
ERROR = np.random.default_rng(1).normal(0, 60, 24) * (SEASON > 0)
ERROR -= ERROR.mean() * (SEASON > 0)
DEVIATION = ERROR[SEASON > 0].std(ddof=1)
# A 1% risk, from 22 months of use.
SAFETY_FACTOR = stats.t.isf(0.01, 21)


def test_planned_seasons_and_shutdowns_are_not_noise():
    use = periods(SEASON + ERROR, "MS")
    planned = estimated(100, use, past_plans=periods(SEASON, "MS", issued_on=EARLY))
    assert fit(planned)["source"] == "forecast_error"
    assert fit(planned)["standard_deviation"] == pytest.approx(DEVIATION, rel=0.01)
    assert buffer(planned, 30.4) == pytest.approx(SAFETY_FACTOR * DEVIATION, rel=0.1)
    assert buffer(estimated(100, use), 30.4) > 8 * buffer(planned, 30.4)


def test_daily_use_is_measured_against_a_monthly_plan():
    plan = periods(SEASON, "MS", issued_on=EARLY)
    days = plan["period_start"].dt.days_in_month
    rate = (plan["quantity"] / days).repeat(days).to_numpy()
    error = np.random.default_rng(2).normal(0, 5, 730) * (rate > 0)
    estimates = estimated(100, periods(rate + error), past_plans=plan)
    assert buffer(estimates, 16) == pytest.approx(2.326 * 5 * 4, rel=0.15)


def test_the_newest_plan_before_each_period_counts_and_hindsight_does_not():
    use = periods(SEASON + ERROR, "MS")
    timely = periods(SEASON, "MS").assign(issued_on=lambda rows: rows["period_start"])
    older = periods([3000] * 24, "MS", issued_on=EARLY)
    hindsight = use.assign(issued_on=use["period_start"] + pd.Timedelta(days=20))
    versions = estimated(100, use, past_plans=pd.concat([hindsight, timely, older]))
    assert buffer(versions, 30) == pytest.approx(buffer(estimated(100, use, past_plans=timely), 30))
    assert fit(estimated(100, use, past_plans=hindsight))["source"] == "consumption"


def test_a_short_run_of_plans_explains_its_own_shutdown():
    use = np.random.default_rng(3).normal(100, 5, 730)
    stopped = np.r_[use[:700], np.zeros(15), use[715:]]
    plan = periods([1500, 0, 1500], "15D", issued_on=EARLY)
    estimates = estimated(100, periods(stopped), past_plans=plan)
    assert (fit(estimates)["observations"], codes(estimates)) == (730 - 15, [])
    assert buffer(estimates, 16) == pytest.approx(2.326 * 5 * 4, rel=0.15)


@pytest.mark.parametrize(("bias", "extra_share"), [(0.2, 0.2), (-0.2, 0)])
def test_bias_is_reported_and_a_low_plan_is_covered(bias, extra_share):
    plan = periods(SEASON, "MS", issued_on=EARLY)
    estimates = estimated(100, periods(SEASON * (1 + bias) + ERROR, "MS"), past_plans=plan)
    assert fit(estimates)["bias"] == pytest.approx(bias, abs=0.002)
    assert codes(estimates) == ["demand_plan_biased"]
    for_noise = buffer(estimates, 30.4) - extra_share * 3040
    # Where the plan is above past use, the errors grow with it.
    assert for_noise == pytest.approx(SAFETY_FACTOR * DEVIATION / min(1 + bias, 1), rel=0.1)


def test_without_older_plans_a_fall_is_trusted_and_pointed_out():
    history = periods(np.random.default_rng(4).normal(100, 20, 365))
    usual, halved, doubled = (estimated(per_day, history) for per_day in (100, 50, 200))
    assert (codes(usual), codes(halved), codes(doubled)) == ([], ["demand_plan_below_use"], [])
    assert buffer(halved, 10) / buffer(usual, 10) == pytest.approx(np.sqrt(0.5), rel=0.05)
    assert buffer(doubled, 10) / buffer(usual, 10) == pytest.approx(2, rel=0.02)


def test_a_plan_that_is_a_stale_average_does_not_hide_a_rise():
    use = np.random.default_rng(5).normal(np.repeat([80, 120], 200), 5)
    assert 10 * 100 + buffer(estimated(100, periods(use)), 10) > 10 * 120 + 2.326 * 5 * np.sqrt(10)


def test_a_recent_stop_does_not_lower_the_level_below_the_plan():
    use = np.random.default_rng(6).normal(100, 5, 400) * (np.arange(400) < 360)
    expected = 2.326 * 5 * np.sqrt(10 * 90 / 100)
    assert buffer(estimated(90, periods(use)), 10) == pytest.approx(expected, rel=0.1)
