"""The risk that comes true on synthetic histories, computed from their true distributions."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from tests.tasks.fit.lead_time.synthetic import Truth, ages, inputs_of
from yardplan.tasks.fit.lead_time import fit_lead_times

MATERIALS = 500


def achieved(truth, days, age_days, risk):
    return truth.late_share(fit_lead_times(inputs_of(days, age_days, risk)).risk_quantile_days)


def within_sampling_error(risk, draws=MATERIALS):
    """Two standard errors of the share that one more order of each material would show."""
    return pytest.approx(risk, abs=2 * np.sqrt(risk * (1 - risk) / draws))


@pytest.mark.parametrize(
    ("family", "orders", "risk"),
    [
        *product(["gamma", "lognormal"], [3, 8], [0.05]),
        ("weibull", 8, 0.05),
        *product(["gamma", "floor", "mixture"], [20], [0.01, 0.05, 0.2]),
    ],
)
def test_achieved_risk_is_the_setting(family, orders, risk):
    rng = np.random.default_rng(1)
    truth = Truth.draw(family, MATERIALS, rng)
    late = achieved(truth, truth.sample(orders, rng), ages(orders), risk)
    assert late.mean() == within_sampling_error(risk)


def test_three_orders_with_a_short_tail_err_on_the_safe_side():
    rng = np.random.default_rng(1)
    truth = Truth.draw("weibull", MATERIALS, rng)
    assert 0.025 < achieved(truth, truth.sample(3, rng), ages(3), 0.05).mean() < 0.05


@pytest.mark.slow
def test_a_material_alone_with_eight_orders_keeps_the_promise():
    rng = np.random.default_rng(2)
    truth = Truth("lognormal", np.array([40.0]), np.array([0.4]))
    late = [achieved(truth, truth.sample(8, rng), ages(8), 0.05) for _ in range(40)]
    # The plug-in quantile would give 9%.
    assert np.mean(late) == pytest.approx(0.05, abs=0.02)


def test_open_orders_undo_the_bias_of_the_received_ones():
    rng = np.random.default_rng(3)
    truth = Truth.draw("gamma", MATERIALS, rng, alike=True)
    inputs = inputs_of(truth.sample(30, rng), ages(30, span_days=80, newest_days=1))
    received = (inputs.lead_times["received_on"] - inputs.lead_times["ordered_on"]).dt.days
    estimate = fit_lead_times(inputs)
    assert received.mean() < 35
    assert estimate.mean_days.mean() == pytest.approx(40, rel=0.03)
    assert truth.late_share(estimate.risk_quantile_days).mean() == within_sampling_error(0.05)


@pytest.mark.parametrize("family", ["gamma", "lognormal", "weibull"])
def test_ample_history_finds_the_mean_and_the_quantiles(family):
    true = {
        "gamma": stats.gamma(4, scale=10),
        "lognormal": stats.lognorm(0.5, scale=35),
        "weibull": stats.weibull_min(3.5, scale=45),
    }[family]
    days = true.rvs((1, 5000), random_state=np.random.default_rng(4))
    estimate = fit_lead_times(inputs_of(days, ages(5000)))
    assert estimate.mean_days[0] == pytest.approx(true.mean(), rel=0.02)
    assert estimate.fits["standard_deviation"][0] == pytest.approx(true.std(), rel=0.06)
    tabulated = np.interp([0.1, 0.5, 0.95, 0.99], estimate.probabilities, estimate.quantile_days[0])
    assert tabulated == pytest.approx(true.ppf([0.1, 0.5, 0.95, 0.99]), rel=0.06)


def test_two_routes_are_fitted_as_observed():
    rng = np.random.default_rng(5)
    days = np.where(rng.random(1000) < 0.2, rng.normal(60, 3, 1000), rng.normal(10, 1, 1000))
    estimate = fit_lead_times(inputs_of(days[None], ages(1000)))
    # The slowest 5% are the slowest quarter of the slow route.
    assert estimate.risk_quantile_days[0] == pytest.approx(stats.norm(60, 3).ppf(0.75), rel=0.04)


@pytest.mark.parametrize(("before", "after"), [(20, 40), (40, 20)])
def test_the_fit_follows_a_lasting_change(before, after):
    rng = np.random.default_rng(6)
    days = np.concatenate([rng.normal(before, 3, 100), rng.normal(after, 3, 50)])
    estimate = fit_lead_times(inputs_of(days[None], ages(150, 1050, 1)))
    assert estimate.mean_days[0] == pytest.approx(after, rel=0.1)
    assert after + 3 < estimate.risk_quantile_days[0] < after + 12
    assert "drift" in estimate.fits["explanation"][0]


def test_wandering_lead_times_keep_the_promise_next_quarter():
    rng = np.random.default_rng(7)
    truth = Truth.draw("gamma", MATERIALS, rng)
    factor = np.exp(rng.normal(0, 0.06, (MATERIALS, 39)).cumsum(axis=1))
    inputs = inputs_of(truth.sample(36, rng) * factor[:, :36], ages(36, 35 * 30, 1))
    planned = fit_lead_times(inputs).risk_quantile_days
    assert truth.late_share(planned / factor[:, -1]).mean() == within_sampling_error(0.05)


def test_one_drifting_material_leaves_a_steady_one_alone():
    rng = np.random.default_rng(8)
    days = rng.gamma(25, 30 / 25, (3, 300))
    days[0] *= np.linspace(1, 3, 300)
    estimate = fit_lead_times(inputs_of(days, ages(300, 1000)))
    assert estimate.mean_days[1:] == pytest.approx(30, rel=0.04)
    true_quantile = stats.gamma(25, scale=30 / 25).ppf(0.95)
    assert estimate.risk_quantile_days[1:] == pytest.approx(true_quantile, rel=0.05)
