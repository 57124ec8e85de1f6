"""Forecasts of synthetic use, against the process that made it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF, make_inputs
from tests.tasks.fit.demand.cases import buffer, fit, forecast, periods
from yardplan.settings import Settings
from yardplan.tasks import fit as stage

AHEAD = pd.date_range(AS_OF, periods=365)


def days_before(count):
    return pd.date_range(end=AS_OF, periods=count + 1)[:-1]


def noisy(mean, cv=0.1, seed=0):
    return mean * np.random.default_rng(seed).gamma(cv**-2, cv**2, np.shape(mean))


def wave(days):
    return 100 + 50 * np.sin(2 * np.pi * days.day_of_year.to_numpy() / 365)


def test_steady_use_is_forecast_flat_for_every_day_of_the_horizon():
    estimates, (daily,) = forecast(periods(noisy(np.full(730, 100.0), 0.3)))
    assert daily == pytest.approx(100, rel=0.04)
    assert estimates.forecast["quantity"].sum() == pytest.approx(daily.sum())
    assert estimates.items["demand_per_day"][0] == pytest.approx(daily.mean())


def test_a_new_level_is_followed():
    _, (daily,) = forecast(periods(noisy(np.repeat([100.0, 160], [300, 40]))))
    assert daily[:30].mean() == pytest.approx(160, rel=0.06)


def test_a_trend_is_carried_on_and_damped():
    _, (daily,) = forecast(periods(noisy(1000 + 30.0 * np.arange(30), 0.02), "MS"))
    assert daily[:31].sum() == pytest.approx(1900, rel=0.03)
    assert 0.5 < (daily[-31:].sum() - daily[:31].sum()) / (11 * 30) < 1


@pytest.mark.parametrize("frequency", ["D", "7D", "MS"])
def test_a_materials_own_season_is_forecast_and_is_not_noise(frequency):
    days = days_before(1096 if frequency == "MS" else 1092)
    use = pd.Series(noisy(wave(days), 0.2), days).resample(frequency).sum()
    estimates, (daily,) = forecast(periods(use, frequency))
    assert np.abs(daily / wave(AHEAD) - 1).mean() < 0.07
    assert buffer(estimates, 30) < 2 * 2.326 * 20 * np.sqrt(30)
    assert "season" in fit(estimates)["explanation"]


def test_a_new_material_takes_its_peers_season_and_a_flat_one_does_not():
    days = days_before(1092)[3::7]
    peers = [periods(noisy(wave(days), 0.2, n), "7D", f"P{n}") for n in range(9)]
    new = periods(noisy(wave(days[-12:])), "7D", "A")
    flat = periods(noisy(np.full(156, 100.0)), "7D", "B")
    _, daily = forecast(new, flat, *peers, names=["A", "B", *(f"P{n}" for n in range(9))])
    assert np.abs(7 * daily[0] / wave(AHEAD) - 1).mean() < 0.15
    assert 7 * daily[1] == pytest.approx(100, rel=0.08)


def test_weekends_off_are_forecast_where_orders_are_near():
    _, (daily,) = forecast(periods(noisy(140.0 * (days_before(200).day_of_week < 5))))
    assert daily[:21] == pytest.approx(140 * (AHEAD[:21].day_of_week < 5), rel=0.04)
    assert daily.mean() == pytest.approx(100, rel=0.04)


def test_a_yearly_shutdown_is_expected_again_and_a_stock_out_is_not():
    days = days_before(1096)
    is_open = (days.month != 8) & ~((days >= "2026-03-01") & (days < "2026-04-15"))
    _, (daily,) = forecast(periods(noisy(100.0 * is_open)))
    assert daily[:180] == pytest.approx(100, rel=0.04)
    assert daily.sum() == pytest.approx(100 * (365 - 31), rel=0.03)


@pytest.mark.parametrize(("idle_days", "expected"), [(30, 100), (200, 0)])
def test_a_stop_is_taken_for_the_end_only_after_months(idle_days, expected):
    _, (daily,) = forecast(periods(noisy(np.repeat([100.0, 0], [400, idle_days]))))
    assert daily[:30].mean() == pytest.approx(expected, abs=5)


def test_intermittent_use_is_forecast_at_its_mean_rate():
    random = np.random.default_rng(1)
    use = (random.random((40, 104)) < 0.2) * random.gamma(2, 17.5, (40, 104))
    names = [f"M{n:02}" for n in range(40)]
    _, daily = forecast(*map(periods, use, ["7D"] * 40, names), names=names)
    assert daily.mean() == pytest.approx(1, rel=0.1)
    assert daily[:, :30].mean(axis=1).std() < 0.35


def test_weeks_out_of_stock_are_not_zero_demand():
    random = np.random.default_rng(2)
    demand, in_stock = random.poisson(7, 150), random.random(150) < 0.6
    estimates, (daily,) = forecast(periods(demand * in_stock, "7D", in_stock=in_stock))
    assert daily[:28].mean() == pytest.approx(1, rel=0.1)
    assert "Out of stock" in fit(estimates)["explanation"]


def test_running_out_in_the_busiest_weeks_does_not_lower_the_forecast():
    demand = np.random.default_rng(3).normal(70, 20, 200).clip(1)
    assert demand[demand < 85].mean() < 65
    _, (daily,) = forecast(periods(demand.clip(max=85), "7D", in_stock=demand < 85))
    assert 7 * daily[:28].mean() == pytest.approx(demand.mean(), rel=0.04)


def test_a_what_if_scales_the_forecast_and_no_use_forecasts_nothing():
    materials = [{"material_id": name, "demand_source": "forecast"} for name in "AB"]
    inputs = make_inputs(materials, consumption=periods([10] * 50))
    estimates = stage.fit(replace(inputs, demand_scale=1.5), Settings())
    assert estimates.items["demand_per_day"].tolist() == pytest.approx([15, 0], rel=1e-4)
