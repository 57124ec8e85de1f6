"""How consumption rows are read as a history."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.tasks.fit.demand.cases import buffer, codes, estimated, fit, periods
from yardplan.settings import Settings
from yardplan.tasks import fit as stage
from yardplan.tasks.fit.demand.fit import demand_levels
from yardplan.tasks.solve import solve

MONTH_DAYS = pd.date_range(end=AS_OF, periods=25, freq="MS")[:-1].days_in_month.to_numpy()


def noise(count, mean=100, deviation=20, seed=0):
    return np.random.default_rng(seed).normal(mean, deviation, count)


def test_months_without_rows_are_zero_to_the_end_of_the_file_and_from_first_use():
    estimates = estimated(
        {"A": 16, "B": 1},
        periods([0, None, 1000, None, 1000, None], "MS"),
        periods([30] * 8, "MS", "B"),
    )
    assert fit(estimates)["mean"] == pytest.approx(500)
    assert fit(estimates)["observations"] == 4


def test_a_monthly_file_that_lags_a_daily_one_gains_no_zeros():
    estimates = estimated(
        {"A": 10, "B": 1},
        periods([300] * 6, "MS", before=date(2026, 10, 1)),
        periods([1] * 30, "D", "B"),
    )
    assert fit(estimates)["observations"] == 6


@pytest.mark.parametrize(
    "history",
    [
        periods([0.1] * 100),
        periods([70] * 20, "W-FRI"),
        periods([300] * 3, "MS"),
        periods([300] * 24, "MS"),
        periods(10 * MONTH_DAYS, "MS"),
        periods([900] * 8, "QS"),
        periods([280] * 13, "28D"),
        pd.concat(
            [periods(10 * MONTH_DAYS[:22], "MS", before=date(2026, 11, 1)), periods([10] * 61)]
        ),
    ],
)
def test_steady_use_needs_no_buffer(history):
    estimates = estimated(10, history)
    assert not estimates.demand.variance.any()
    assert fit(estimates)["family"] == "constant"


def test_fiscal_months_of_four_and_five_weeks_are_not_noise():
    days = np.array([28, 28, 35] * 8)
    ends = pd.Timestamp(AS_OF) - pd.to_timedelta(days[::-1].cumsum()[::-1] - days + 1, "D")
    starts = ends - pd.to_timedelta(days - 1, "D")
    history = periods(10 * days).assign(period_start=starts, period_end=ends)
    assert not estimated(10, history).demand.variance.any()


def test_a_year_of_daily_rows_replaces_older_monthly_ones():
    daily = periods(noise(396))
    monthly = periods([3000] * 12, "MS", before=date(2025, 12, 1))
    assert buffer(estimated(100, monthly, daily), 20) == buffer(estimated(100, daily), 20)


def test_a_reversal_cancels_the_use_before_it():
    use = noise(200)
    mistaken, corrected = use.copy(), use.copy()
    mistaken[[50, 51]] = use[50] + 5000, -5000
    corrected[51] = 0
    assert buffer(estimated(100, periods(mistaken)), 20) == pytest.approx(
        buffer(estimated(100, periods(corrected)), 20)
    )


def test_weekends_off_are_not_noise():
    history = periods(noise(728, 140, 7))
    estimates = estimated(100, history[history["period_start"].dt.day_of_week < 5])
    four_weeks = 2.326 * 7 * np.sqrt(20)
    assert buffer(estimates, 28.08) == pytest.approx(four_weeks, rel=0.25)
    # Three days can all be working days.
    assert 300 + buffer(estimates, 3) > 3 * 140


def test_use_from_as_of_on_is_never_seen():
    past, future = periods(noise(100)), periods([900] * 50, before=date(2027, 2, 20))
    levels = [
        demand_levels(
            make_inputs([{"material_id": "A"}], consumption=rows),
            *np.array([[100.0], [10], [0.05]]),
        )
        for rows in (past, pd.concat([past, future]))
    ]
    assert levels[0] == levels[1] > 1000


def test_a_plans_own_steps_are_not_noise():
    plan = periods([2000, 4000] * 6, "MS", before=date(2028, 1, 1))
    estimates = estimated(0, demand_plan=plan)
    assert not estimates.demand.variance.any()
    assert fit(estimates)["source"] == "demand_plan"
    assert codes(estimates) == ["no_consumption_history"]


@pytest.mark.parametrize("frequency", ["D", "MS"])
def test_a_stock_out_and_a_yearly_shutdown_are_left_out_and_named(frequency):
    days = pd.date_range(end=AS_OF, periods=1097)[:-1]
    steady = pd.Series(noise(1096, 100, 10), days)
    ran_out = steady.mask((days >= "2026-05-01") & (days <= "2026-06-30"), 0)
    control, *others = (
        estimated(100, periods(use.resample(frequency).sum(), frequency))
        for use in (steady, ran_out, steady.mask(days.month == 8, 0))
    )
    named = ("2026-05-01 to 2026-06-30", "2025-08-01 to 2025-08-31")
    assert codes(control) == []
    for estimates, spell in zip(others, named, strict=True):
        # With 36 months, leaving out three moves the deviation by chance.
        assert buffer(estimates, 30) == pytest.approx(buffer(control, 30), rel=0.25)
        assert codes(estimates) == ["zero_use_left_out"]
        assert spell in estimates.findings[0].message


def test_the_idle_days_of_intermittent_use_are_no_spells():
    use = 10.0 * (np.random.default_rng(1).random(700) < 0.1)
    estimates = estimated(use.mean(), periods(use))
    assert codes(estimates) == []
    assert fit(estimates)["mean"] == pytest.approx(use.mean(), rel=0.005)


def test_a_new_material_borrows_from_its_peers():
    peers = {f"P{n}": periods(noise(24, 3000, 600, n), "MS", f"P{n}") for n in range(8)}
    estimates = estimated(
        {"A": 10} | dict.fromkeys(peers, 100), periods([300], "MS"), *peers.values()
    )
    assert fit(estimates)["source"] == "similar_materials"
    assert 2.326 * 60 < buffer(estimates, 30.4) < 8 * 60
    assert "short_consumption_history" in codes(estimates)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    histories=st.lists(
        st.lists(
            st.tuples(
                st.sampled_from([1, 1, 1, 3, 7, 28, 30, 31, 91, 365]),
                st.sampled_from([0, 0, 0, 1, 40]),
                st.sampled_from([0, 1, 1, 2, 7.5, -3, 1e-6, 1e9]),
                st.sampled_from([None, 0, 1, 1e6]),
            ),
            max_size=20,
        ),
        min_size=1,
        max_size=4,
    ),
    per_day=st.sampled_from([None, None, 0, 1e-6, 1, 1e12]),
    risk=st.sampled_from([1e-6, 0.05, 0.5]),
    shortage_cost=st.sampled_from([None, 0, 5]),
    unmet_demand=st.sampled_from(["backlog", "lost"]),
)
@pytest.mark.slow
# Hypothesis blames its strategies when another test's thread draws a random number.
@pytest.mark.filterwarnings("error", "ignore:Do not use the `random` module")
def test_any_history_gives_finite_buffers(histories, per_day, risk, shortage_cost, unmet_demand):
    used, planned = [], []
    for number, history in enumerate(histories):
        end = pd.Timestamp(AS_OF)
        for days, gap, quantity, plan in history:
            end -= pd.Timedelta(days=gap)
            start = end - pd.Timedelta(days=days)
            row = {"material_id": f"M{number}", "period_start": start}
            row["period_end"], end = end - pd.Timedelta(days=1), start
            used.append({**row, "quantity": quantity, "in_stock": plan != 1})
            if plan is not None:
                planned.append({**row, "quantity": plan, "issued_on": date(2000, 1, 1)})
    names = [f"M{number}" for number in range(len(histories))]
    master = {"demand_risk": risk, "shortage_cost": shortage_cost, "lead_time_days": 3}
    master["demand_source"] = "forecast" if per_day is None else "plan"
    inputs = make_inputs(
        [{"material_id": name, **master} for name in names],
        demand_plan=[] if per_day is None else flat_plan(dict.fromkeys(names, per_day)),
        consumption=used,
        past_plans=planned,
    )
    configured = Settings.model_validate({"safety": {"unmet_demand": unmet_demand}})
    estimates = stage.fit(inputs, configured)
    policy = solve(inputs, estimates, configured)
    assert np.isfinite(policy.daily_safety_stock[np.arange(len(inputs.items))]).all()
    assert np.isfinite(policy.plan["reorder_point"]).all()
    assert (estimates.forecast["quantity"] >= 0).all()
    assert np.isfinite(estimates.demand.variance).all()
    assert (estimates.fits["variable"] == "demand").sum() == len(histories)
    for shares in estimates.histograms["observed_share"]:
        assert shares.sum() == pytest.approx(1)
