from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.builders import AS_OF, make_inputs
from tests.tasks.fit.lead_time.synthetic import Truth, ages, ids, inputs_of
from yardplan.tasks.fit.backtest import Backtest, Options, backtest_demand, backtest_lead_times
from yardplan.tasks.fit.backtest.origins import spread_origins

ORIGIN = date(2026, 7, 1)
AT_ORIGIN = Options(origins=(ORIGIN,))
FORECAST = ["material_id", "planned", "normal"]


def months(quantities, materials=None):
    """Rows for (materials, months) that end on the eve of AS_OF; a zero has no row."""
    quantities = np.atleast_2d(quantities)
    starts = pd.date_range(end=AS_OF - timedelta(1), periods=quantities.shape[1], freq="MS")
    rows = pd.DataFrame(
        {
            "material_id": np.repeat(materials or ids(len(quantities)), len(starts)),
            "period_start": np.tile(starts, len(quantities)),
            "period_end": np.tile(starts + pd.offsets.MonthEnd(), len(quantities)),
            "quantity": quantities.ravel(),
        }
    )
    return rows[rows["quantity"] != 0]


def use(rows, **tables):
    materials = pd.DataFrame({"material_id": rows["material_id"].unique(), "demand_risk": 0.05})
    return make_inputs(materials, consumption=rows, **tables)


def test_the_future_does_not_change_a_lead_time_forecast():
    rng = np.random.default_rng(0)
    age_days = ages(60, 900, 1)
    days = Truth.draw("gamma", 12, rng).sample(60, rng)
    unknown = np.round(days) >= age_days.astype(int) - (AS_OF - ORIGIN).days
    slower = inputs_of(np.where(unknown, days + 25, days), age_days)
    # Later reversals, of orders that had arrived by the origin.
    reversals = slower.lead_times[::60].assign(
        quantity=-1.0, received_on=np.datetime64(ORIGIN, "s")
    )
    orders = pd.concat([slower.lead_times, reversals]).sort_values("item", kind="stable")
    slower = replace(slower, lead_times=orders)

    first, second = (
        backtest_lead_times(inputs, AT_ORIGIN).cases
        for inputs in (inputs_of(days, age_days), slower)
    )
    assert second["actual"].mean() > first["actual"].mean() + 15
    forecasts = [cases[FORECAST].drop_duplicates(ignore_index=True) for cases in (first, second)]
    assert len(forecasts[0]) >= 10
    pd.testing.assert_frame_equal(*forecasts, check_exact=True)


def test_the_future_does_not_change_a_demand_forecast():
    quantities = np.random.default_rng(1).gamma(9, 10, (6, 24))
    changed = quantities * np.where(np.arange(24) >= 18, 3, 1)
    changed[0, 18] = -200
    later_plan = months(changed.clip(0)).tail(6).assign(issued_on=ORIGIN + timedelta(1))
    first = backtest_demand(use(months(quantities)), AT_ORIGIN).cases
    second = backtest_demand(use(months(changed), past_plans=later_plan), AT_ORIGIN).cases
    assert second["actual"][1:].tolist() == pytest.approx((3 * first["actual"][1:]).tolist())
    pd.testing.assert_frame_equal(first[FORECAST], second[FORECAST], check_exact=True)


def test_open_orders_are_late_once_overdue_and_recent_orders_are_not_judged():
    never = 999
    days = np.array([[10, 20] * 4 + [30, never, 2, never]])
    replay = backtest_lead_times(inputs_of(days, [*ages(8, 200, 300), 150, 120, 6, 5]), AT_ORIGIN)
    arrived, overdue = replay.cases.itertuples()
    assert arrived.actual == 30
    assert arrived.normal == pytest.approx(15 + 1.644854 * np.sqrt(200 / 7))
    assert overdue.planned < overdue.actual <= 120
    assert "too recent to judge: 2 orders" in replay.notes[1]


def test_lead_time_risk_is_measured_fairly_while_many_orders_are_open():
    rng = np.random.default_rng(2)
    days = Truth.draw("gamma", 150, rng).sample(60, rng)
    total = (
        backtest_lead_times(inputs_of(days, ages(60, 400, 1), 0.1), AT_ORIGIN).summary().iloc[-1]
    )
    assert total["achieved_risk_low"] < total["promised_risk"] < total["achieved_risk_high"]
    assert total["achieved_risk"] == pytest.approx(0.1, abs=0.02)


def test_demand_is_forecast_by_the_mean_with_missing_months_as_zeros():
    rows = months([[0, 0] + [100, 0] * 6 + [70, 0, 1, 1, 1, 1]])
    rows = pd.concat([rows, months([[5] * 20], ["OTHER"])])
    case = backtest_demand(use(rows), AT_ORIGIN).cases.iloc[0]
    assert (case["actual"], case["window_days"]) == (70, 62)
    deviation = np.std([100, 0] * 6, ddof=1) * np.sqrt(62 / 30.4375)
    assert case["normal"] == pytest.approx(600 / 365 * 62 + 1.644854 * deviation)


def test_demand_is_forecast_by_the_plan_then_in_force():
    rows = months([[100] * 18 + [500] * 6])
    plans = [
        rows.tail(6).assign(quantity=quantity, issued_on=ORIGIN + timedelta(days))
        for quantity, days in ((300, -40), (480, -5), (900, 10))
    ]
    case = backtest_demand(use(rows, past_plans=pd.concat(plans)), AT_ORIGIN).cases.iloc[0]
    assert case["normal"] == pytest.approx(960)
    assert case["planned"] >= 960


@pytest.mark.parametrize(("period_days", "window_days"), [(1, 30), (7, 28)])
def test_windows_are_whole_periods_and_keep_the_promise(period_days, window_days):
    count = 420 // period_days
    starts = np.datetime64(AS_OF) - period_days * np.arange(count, 0, -1)
    rows = pd.DataFrame(
        {
            "material_id": np.repeat(ids(60), count),
            "period_start": np.tile(starts, 60),
            "period_end": np.tile(starts + period_days - 1, 60),
            "quantity": np.random.default_rng(3).gamma(9, 10, 60 * count),
        }
    )
    replay = backtest_demand(use(rows), Options(exposure_days=30))
    assert set(replay.cases["window_days"]) == {window_days}
    case = replay.cases.iloc[-1]
    day = (rows["period_start"] - case["starts_on"]).dt.days
    inside = (rows["material_id"] == case["material_id"]) & day.between(0, window_days - 1)
    assert case["actual"] == pytest.approx(rows["quantity"][inside].sum())
    # A short history cannot rule out drift, so steady use runs short less often than promised.
    assert 0.005 < replay.summary().iloc[-1]["achieved_risk"] < 0.075


def test_losses_in_different_units_are_not_added_up():
    inputs = use(months(np.random.default_rng(4).gamma(9, 10, (2, 24)) * [[1], [1000]]))
    inputs = replace(inputs, items=inputs.items.assign(unit=["t", "kg"]))
    assert 1 < backtest_demand(inputs, Options()).summary().iloc[-1]["mean_level"] < 2


def test_scores_match_a_worked_example():
    cases = pd.DataFrame({"actual": [5, 10, 14, 30], "material_id": list("ABCD")})
    cases = cases.assign(origin=ORIGIN, risk=0.1, planned=20.0, normal=10.0, scale=1.0)
    total = Backtest("demand", cases).summary().iloc[-1]
    assert (total["achieved_risk"], total["normal_risk"]) == (0.25, 0.5)
    assert total["pinball_loss"] == pytest.approx((1.5 + 1 + 0.6 + 9) / 4)
    assert total["normal_pinball_loss"] == pytest.approx((0.5 + 0 + 3.6 + 18) / 4)
    wilson = stats.binomtest(1, 4).proportion_ci(method="wilson")
    assert (total["achieved_risk_low"], total["achieved_risk_high"]) == pytest.approx(wilson)


@pytest.mark.parametrize("options", [Options(), AT_ORIGIN, Options(origins=(date(1990, 1, 1),))])
def test_a_short_history_is_explained(options):
    lead_times = backtest_lead_times(inputs_of(np.full((1, 5), 9), ages(5, 300, 20)), options)
    demand = backtest_demand(use(months([[4, 5, 6, 5]])), options)
    assert lead_times.cases.empty
    assert demand.cases.empty
    assert "The most that any has in all is 5" in lead_times.notes[0]
    assert "The longest history is 122 days" in demand.notes[0]


def test_origins_are_few_and_even():
    assert spread_origins(date(2026, 1, 15), date(2026, 3, 1)) == [date(2026, m, 1) for m in (2, 3)]
    yearly = spread_origins(date(2000, 5, 5), date(2026, 3, 1))
    assert yearly == [date(year, 1, 1) for year in range(2019, 2027)]
