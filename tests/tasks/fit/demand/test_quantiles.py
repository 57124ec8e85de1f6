"""Buffers and fits against closed forms, scipy and known processes."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.demand_histories import PROCESSES, synthetic_shortfalls
from tests.builders import AS_OF, flat_plan
from tests.projects import daily_use, material, write_project, yard_rows
from tests.tasks.fit.demand.cases import buffer, codes, estimated, fit, periods
from yardplan.flows.preview import plan_what_if
from yardplan.tasks.fit.demand.lumps import lumpy_level


def lumps_of_ten(days, seed):
    return 10.0 * (np.random.default_rng(seed).random(days) < 0.1)


@pytest.mark.parametrize(
    "daily", [stats.norm(100, 20), stats.gamma(4, scale=25), stats.lognorm(0.4, scale=90)]
)
def test_one_days_buffer_is_the_textbook_quantile(daily):
    use = daily.rvs(1400, random_state=0)
    estimates = estimated(use.mean(), periods(use), safety={"demand_window": "day"})
    assert np.ptp(estimates.demand_buffer) == 0
    assert buffer(estimates, 9) == pytest.approx(daily.ppf(0.99) - daily.mean(), rel=0.07)


def test_the_buffer_covers_interval_and_planned_lead_time_at_the_materials_own_risk():
    use = stats.gamma(4, scale=25).rvs(1400, random_state=1)
    master = {
        "lead_time_days": 20,
        "preparation_days": 2,
        "alternative_purchase_days": 3,
        "demand_risk": 0.1,
    }
    estimates = estimated(use.mean(), periods(use), master=master)
    row = estimates.materials.iloc[0]
    assert (row["safety_lead_time_days"], row["planned_lead_time_days"]) == (5, 25)
    assert row["safety_lead_time_rule"] == "alternative_purchase"
    for interval_days in (1, 5, 30):
        total = stats.gamma(4 * (25 + interval_days), scale=25)
        assert buffer(estimates, interval_days) == pytest.approx(
            total.isf(0.1) - total.mean(), rel=0.1
        )


def test_correlated_days_need_more_than_the_square_root_rule():
    use = PROCESSES["correlation 0.6"](np.random.default_rng(2), (1, 1400))[0]
    covariance = 15**2 * 0.6 ** np.abs(np.subtract.outer(np.arange(20), np.arange(20)))
    expected = 2.326 * np.sqrt(covariance.sum())
    assert buffer(estimated(use.mean(), periods(use)), 20) == pytest.approx(expected, rel=0.15)


def test_dips_ask_for_little_stock():
    random = np.random.default_rng(3)
    use = random.normal(100, 5, 1400) * np.where(random.random(1400) < 0.05, 0.4, 1)
    estimates = estimated(use.mean(), periods(use), safety={"demand_window": "day"})
    assert np.quantile(use, 0.99) - 1 < use.mean() + buffer(estimates, 1) < use.max() + 1


def test_rare_lumps_get_a_whole_third_lump_through_the_pipeline(tmp_path):
    rows = [row for row in daily_use("A", lumps_of_ten(1400, 0)) if row["quantity"]]
    project = write_project(
        tmp_path,
        "[safety]\ndemand_risk = 0.05",
        materials=[material("A", max_order_quantity=5, min_interval_days=5, lead_time_days=5)],
        yards=yard_rows(Y=1000),
        demand_plan=flat_plan({"A": 1}),
        consumption=rows,
    )
    plan = plan_what_if(project, AS_OF, [])[0].tables["plan"].iloc[0]
    assert plan["exposure_days"] == 10
    assert 30 <= plan["order_up_to"] < 30.001


@pytest.mark.parametrize("seed", range(3))
def test_no_interval_falls_between_the_steps_of_lumpy_demand(seed):
    use = lumps_of_ten(1400, seed)
    estimates = estimated(use.mean(), periods(use), master={"demand_risk": 0.05})
    days = 365 / np.arange(1, 366)
    lumps = (use.mean() * days + buffer(estimates, days)) // 10
    assert stats.binom.sf(lumps, np.floor(days), use.mean() / 10).max() <= 0.05
    enough = stats.binom.isf(0.05, np.ceil(days), use.mean() / 10)
    assert (lumps <= enough + 1)[days < 60].all()


@pytest.mark.parametrize("counts", [stats.binom(6, 0.3), stats.poisson(2), stats.nbinom(0.8, 0.3)])
@pytest.mark.parametrize("size_variance", [0.01, 0.5])
def test_a_sum_of_lumps_has_the_stated_tail(counts, size_variance):
    variance = counts.var() + counts.mean() * size_variance
    asked = [counts.mean(), variance, size_variance, stats.norm.isf(0.02)]
    (level,) = lumpy_level(*np.array(asked)[:, None])
    number = np.arange(1, 300)
    tail = counts.pmf(number) @ stats.gamma.sf(level, number / size_variance, scale=size_variance)
    assert tail == pytest.approx(0.02, rel=0.03)


@pytest.mark.parametrize(
    ("family", "source", "as_scipy"),
    [
        ("normal", stats.norm(100, 15), lambda p: (p["mean"], p["sd"])),
        ("gamma", stats.gamma(3, scale=30), lambda p: (p["shape"], 0, p["scale"])),
        ("lognormal", stats.lognorm(0.7), lambda p: (p["log_sd"], 0, np.exp(p["log_mean"]))),
        ("weibull", stats.weibull_min(9, scale=100), lambda p: (p["shape"], 0, p["scale"])),
    ],
)
def test_the_published_fit_is_scipys(family, source, as_scipy):
    use = source.rvs(1000, random_state=4)
    estimates = estimated(use.mean(), periods(use))
    row, histogram = fit(estimates), estimates.histograms.iloc[0]
    expected = source.dist.fit(use, **({} if family == "normal" else {"floc": 0}))
    fitted = source.dist(*expected)
    assert row["family"] == family
    assert as_scipy(json.loads(row["parameters"])) == pytest.approx(expected, rel=1e-3)
    assert row["fit_distance"] == pytest.approx(stats.kstest(use, fitted.cdf).statistic, abs=0.008)
    edges = histogram["bin_edges"]
    assert histogram["observed_share"] == pytest.approx(np.histogram(use, edges)[0] / 1000)
    assert histogram["fitted_share"] == pytest.approx(np.diff(fitted.cdf(edges)), abs=1e-3)


def test_pieces_get_a_bin_each():
    estimates = estimated(0.02, periods([1, 0, 0, 2, 0, 1, 0, 0], "MS"))
    assert estimates.histograms.iloc[0]["observed_share"] == pytest.approx([5 / 8, 2 / 8, 1 / 8])


def test_a_buffer_of_years_is_warned_of():
    estimates = estimated(1, periods([700] + [0] * 23, "MS"), master={"lead_time_days": 60})
    assert codes(estimates) == ["erratic_demand"]
    assert estimates.findings[0].severity == "warning"


@pytest.mark.parametrize("window", ["day", "exposure"])
def test_one_freak_period_is_warned_of_and_does_not_take_the_buffer_away(window):
    use = np.random.default_rng(8).normal(100, 10, 730)
    use[300] *= 1000
    estimates = estimated(
        use.mean(), periods(use), safety={"demand_window": window}, master={"demand_risk": 0.05}
    )
    assert codes(estimates) == ["consumption_outlier"]
    assert buffer(estimates, 1) > 1.645 * 10


def test_a_long_tail_is_no_outlier_and_keeps_its_risk():
    daily = stats.lognorm(1.5)
    use = np.random.default_rng(9).permutation(daily.ppf((np.arange(730) + 0.5) / 730))
    estimates = estimated(
        use.mean(), periods(use), safety={"demand_window": "day"}, master={"demand_risk": 0.05}
    )
    assert codes(estimates) == []
    assert 0.02 < daily.sf(use.mean() + buffer(estimates, 1)) < 0.05


@pytest.mark.parametrize("window_days", [3, 10, 35])
def test_weekends_off_do_not_make_use_lumpy(window_days):
    random = np.random.default_rng(10)
    use = random.normal(140, 14, 70_000) * np.tile([1, 1, 1, 1, 1, 0, 0], 10_000)
    expected = np.quantile(np.convolve(use, np.ones(window_days), "valid"), 0.95)
    master = {"demand_risk": 0.05, "lead_time_days": window_days - 1}
    estimates = estimated(100, periods(use[:728]), master=master)
    assert fit(estimates)["family"] in ("normal", "gamma", "lognormal")
    assert buffer(estimates, 1) == pytest.approx(expected - 100 * window_days, rel=0.15)


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize(("frequency", "history", "window"), [("MS", 12, 2), ("D", 120, 30)])
def test_the_stated_risk_holds_on_known_processes(process, frequency, history, window):
    (achieved,) = synthetic_shortfalls([process], frequency, history, window, 0.05, materials=1500)
    # Three standard errors, but for the limits that docs/risk.md states.
    least = 0.02 if process in ("Poisson, mean 0.7", "gamma lumps, 1 in 4") else 0.033
    most = 0.08 if (process, history) == ("drifting level", 12) else 0.067
    assert least < achieved < most


def test_the_stated_risk_holds_across_a_project_of_unlike_materials():
    achieved = synthetic_shortfalls(list(PROCESSES), "D", 120, 30, 0.05, materials=500)
    assert achieved.mean() == pytest.approx(0.05, abs=0.011)
    assert achieved.max() < 0.1


def test_materials_keep_their_rows_across_batches_and_kinds_of_period():
    names = [f"M{number:04}" for number in range(1100)]
    shape = np.random.default_rng(7).normal(1, 0.1, 12)
    history = [periods(shape, frequency) for frequency in ("D", "W-FRI")]
    rows = pd.concat(history[n % 2] for n in range(1100))
    rows["material_id"] = np.repeat(names, 12)
    rows["quantity"] *= np.repeat(np.arange(1, 1101), 12)
    per_day = np.arange(1, 1101) / np.tile([1, 7], 550)
    relative = (
        estimated(dict(zip(names, per_day, strict=True)), rows).demand_buffer / per_day[:, None]
    )
    assert relative == pytest.approx(np.tile(relative[:2], (550, 1)), rel=1e-4)
