"""The safety stock covers the wait for a supplier's delivery day."""

import numpy as np
import pytest
from scipy import stats

from tests.builders import flat_plan, make_inputs
from tests.projects import material
from tests.tasks.fit.demand.cases import periods
from yardplan.records.reviews import review_days_of
from yardplan.settings import Settings
from yardplan.tasks.fit import fit
from yardplan.tasks.simulate import simulate
from yardplan.tasks.solve import solve

TUESDAY, FRIDAY, SUNDAY = 1 << 1, 1 << 4, 1 << 6


def inputs_of(delivery_days):
    return make_inputs(
        [material("A", supplier_id="X", lead_time_days=3, order_cost=0.01, demand_risk=0.05)],
        suppliers=[{"supplier_id": "X", "delivery_days": delivery_days}],
        demand_plan=flat_plan({"A": 100}),
        consumption=periods(np.random.default_rng(0).gamma(4, 25, 1400)),
    )


def test_a_tuesdays_order_lasts_until_the_next_tuesday_at_the_stated_risk():
    inputs, settings = inputs_of(TUESDAY), Settings()
    estimates = fit(inputs, settings)
    policy = solve(inputs, estimates, settings)
    assert policy.plan["planned_lead_time_days"].item() == 3
    # Every week's order lifts the position to this, which must meet the use of 3 + 7 days.
    level = 10 * 100 + policy.daily_safety_stock[0:1][0, 9]
    assert stats.gamma(4 * 10, scale=25).sf(level) == pytest.approx(0.05, abs=0.015)
    service = simulate(inputs, estimates, policy, settings).service
    assert service["stockout_risk"].item() == pytest.approx(0.05, abs=0.015)


@pytest.mark.parametrize(
    ("delivery_days", "review_days", "expected"),
    [
        (TUESDAY | FRIDAY, 1, 4),
        # The as-of day is a Friday, so what is released on it could come on Monday.
        (TUESDAY, 7, 8),
        (FRIDAY, 7, 11),
        (TUESDAY, 2, 8),
        # The plant is closed on Sundays, so this limit gives way.
        (SUNDAY, 1, 1),
    ],
)
def test_the_longest_wait_is_added_to_the_review_period(delivery_days, review_days, expected):
    calendar = {"working_days": ["mon", "tue", "wed", "thu", "fri"]}
    settings = Settings.model_validate({"plan": {"review_days": review_days}, "calendar": calendar})
    assert review_days_of(inputs_of(delivery_days), np.array([3.0]), settings) == [expected]
