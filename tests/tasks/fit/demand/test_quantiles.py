"""Buffers and fits against closed forms, scipy and known processes."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import daily_use, material, write_project, yard_rows
from tests.tasks.fit.demand.cases import buffer, codes, estimated, fit, periods
from yardplan.flows.run.preview import plan_what_if
from yardplan.tasks.fit.demand.fit import demand_levels


def lumps_of_ten(days, seed):
    return 10.0 * (np.random.default_rng(seed).random(days) < 0.1)


@pytest.mark.parametrize(
    "daily", [stats.norm(100, 20), stats.gamma(4, scale=25), stats.lognorm(0.4, scale=90)]
)
def test_one_days_buffer_is_the_textbook_quantile(daily):
    # One history's estimate is off by a tenth, by chance.
    histories = daily.rvs((12, 1400), random_state=0)
    buffers = [buffer(estimated(use.mean(), periods(use)), 1) for use in histories]
    assert np.mean(buffers) == pytest.approx(daily.ppf(0.99) - daily.mean(), rel=0.07)


@pytest.mark.parametrize("days", [3, 25, 55])
def test_independent_days_add_up(days):
    use = stats.gamma(4, scale=25).rvs(1400, random_state=1)
    total = stats.gamma(4 * days, scale=25)
    assert buffer(estimated(use.mean(), periods(use)), days, risk=0.1) == pytest.approx(
        total.isf(0.1) - total.mean(), rel=0.12
    )


def test_correlated_days_need_more_than_the_square_root_rule():
    use = 100 + signal.lfilter([12], [1, -0.6], np.random.default_rng(2).normal(size=1400))
    covariance = 15**2 * 0.6 ** np.abs(np.subtract.outer(np.arange(20), np.arange(20)))
    expected = 2.326 * np.sqrt(covariance.sum())
    assert buffer(estimated(use.mean(), periods(use)), 20) == pytest.approx(expected, rel=0.15)


@pytest.mark.slow
def test_rare_lumps_get_a_whole_third_lump_through_the_pipeline(tmp_path):
    rows = [row for row in daily_use("A", lumps_of_ten(1400, 0)) if row["quantity"]]
    project = write_project(
        tmp_path,
        '[safety]\ndemand_risk = 0.05\ndemand_window = "exposure"',
        materials=[material("A", max_order_quantity=5, min_interval_days=5, lead_time_days=5)],
        yards=yard_rows(Y=1000),
        demand_plan=flat_plan({"A": 1}),
        consumption=rows,
    )
    plan = plan_what_if(project, AS_OF, [])[0].tables["plan"].iloc[0]
    assert plan["exposure_days"] == 10
    assert 30 <= plan["order_up_to"] < 30.001


@pytest.mark.parametrize(("days", "enough"), [(1, 10), (10, 30), (30, 60)])
def test_lumps_are_covered_in_whole_lots(days, enough):
    estimates = estimated(1, periods(lumps_of_ten(1400, 0)))
    assert enough == 10 * stats.binom.isf(0.05, days, 0.1)
    # Over a month, doubt about the rate may add a lot.
    allowed = (enough, enough + 10) if days == 30 else (enough,)
    assert round(days + buffer(estimates, days, risk=0.05), 6) in allowed


@pytest.mark.parametrize(
    ("family", "source"), [("normal", stats.norm(100, 15)), ("gamma", stats.gamma(3, scale=30))]
)
def test_the_published_fit_matches_the_data(family, source):
    use = source.rvs(1000, random_state=4)
    estimates = estimated(use.mean(), periods(use))
    row, histogram = fit(estimates), estimates.histograms.iloc[0]
    assert row["family"] == family
    assert [row["mean"], row["standard_deviation"]] == pytest.approx([use.mean(), use.std(ddof=1)])
    edges = histogram["bin_edges"]
    # The largest value lies on the last edge, and rounding may put it outside.
    assert histogram["observed_share"] == pytest.approx(
        np.histogram(use, edges)[0] / 1000, abs=0.0011
    )
    assert histogram["fitted_share"] == pytest.approx(np.diff(source.cdf(edges)), abs=0.025)
    assert 0 < row["fit_distance"] < 1.63 / np.sqrt(1000)  # Kolmogorov's 1% point


def test_pieces_get_a_bin_each():
    estimates = estimated(0.02, periods([1, 0, 0, 2, 0, 1, 0, 0], "MS"))
    assert estimates.histograms.iloc[0]["observed_share"] == pytest.approx([5 / 8, 2 / 8, 1 / 8])


def test_a_buffer_of_years_is_warned_of():
    master = {"lead_time_days": 60, "demand_risk": 0.01}
    estimates = estimated(1, periods([700] + [0] * 23, "MS"), master=master)
    assert codes(estimates) == ["erratic_demand"]
    assert estimates.findings[0].severity == "warning"


def test_one_freak_period_is_warned_of_and_left_out():
    use = np.random.default_rng(8).normal(100, 10, 730)
    use[700] *= 1000
    estimates = estimated(100, periods(use))
    assert codes(estimates) == ["consumption_outlier"]
    assert buffer(estimates, 1) == pytest.approx(2.326 * 10, rel=0.15)


def test_a_long_tail_is_no_outlier_and_keeps_its_risk():
    daily = stats.lognorm(1.5)
    use = np.random.default_rng(9).permutation(daily.ppf((np.arange(730) + 0.5) / 730))
    estimates = estimated(use.mean(), periods(use), master={"demand_risk": 0.05})
    assert codes(estimates) == []
    assert 0.02 < daily.sf(use.mean() + buffer(estimates, 1, risk=0.05)) < 0.06


@pytest.mark.parametrize("window_days", [3, 10, 35])
def test_weekends_off_do_not_make_use_lumpy(window_days):
    random = np.random.default_rng(10)
    use = random.normal(140, 14, 70_000) * np.tile([1, 1, 1, 1, 1, 0, 0], 10_000)
    expected = np.quantile(np.convolve(use, np.ones(window_days), "valid"), 0.95)
    master = {"demand_risk": 0.05, "lead_time_days": window_days - 1}
    estimates = estimated(100, periods(use[:728]), master=master)
    assert fit(estimates)["family"] in ("normal", "gamma", "lognormal")
    # The week's pattern has an upper end, which the fitted tail lacks: that errs on the safe side.
    assert 0.95 < buffer(estimates, window_days, risk=0.05) / (expected - 100 * window_days) < 1.45


PROCESSES = {
    "normal": lambda random, shape: random.normal(100, 20, shape),
    "lognormal": lambda random, shape: random.lognormal(4, 0.7, shape),
    "lingering": lambda random, shape: (
        100 + signal.lfilter([12], [1, -0.6], random.normal(size=shape))
    ),
    "drifting": lambda random, shape: (
        random.normal(100, 10, shape)
        + random.normal(0, 20 / np.sqrt(shape[1]), shape).cumsum(axis=1)
    ),
    "lumps": lambda random, shape: (random.random(shape) < 0.25) * random.gamma(2, 5, shape),
}


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize(("frequency", "history", "window"), [("28D", 18, 2), ("D", 120, 14)])
def test_the_stated_risk_holds_on_known_processes(process, frequency, history, window):
    use = PROCESSES[process](np.random.default_rng(history), (1000, history + window))
    use = use[use[:, :history].any(axis=1)]
    names = [f"M{number:04}" for number in range(len(use))]
    rows = periods(np.zeros(history), frequency).iloc[np.tile(np.arange(history), len(use))]
    rows = rows.assign(material_id=np.repeat(names, history), quantity=use[:, :history].ravel())
    inputs = make_inputs({"material_id": names}, consumption=rows)
    days = window * (28 if frequency == "28D" else 1)
    levels = demand_levels(inputs, *np.tile([[np.nan], [days], [0.05]], len(use)))
    # Three standard errors. Four or five lumps are a known limit: see docs/risk.md.
    expected = 0.07 if (process, history) == ("lumps", 18) else 0.05
    assert (use[:, history:].sum(axis=1) > levels).mean() == pytest.approx(expected, abs=0.021)


@pytest.mark.slow
def test_materials_keep_their_rows_across_batches_and_kinds_of_period():
    names = [f"M{number:04}" for number in range(1100)]
    shape = np.random.default_rng(7).normal(1, 0.1, 12)
    history = [periods(shape, frequency) for frequency in ("D", "W-FRI")]
    rows = pd.concat(history[n % 2] for n in range(1100))
    rows["material_id"] = np.repeat(names, 12)
    rows["quantity"] *= np.repeat(np.arange(1, 1101), 12)
    per_day = np.arange(1, 1101) / np.tile([1, 7], 550)
    estimates = estimated(dict(zip(names, per_day, strict=True)), rows)
    relative = estimates.demand.variance / per_day[:, None] ** 2
    assert relative == pytest.approx(np.tile(relative[:2], (550, 1)), rel=1e-4)
