from datetime import date

from tests.builders import daily_demand, make_inputs
from tests.projects import material
from yardplan.demand import mean_demand_per_day, spread_over_days
from yardplan.records.rows import Rows


def period(first, last, quantity):
    return {"material_id": "A", "period_start": first, "period_end": last, "quantity": quantity}


def test_periods_are_cut_to_the_horizon_and_uncovered_days_take_the_mean():
    inputs = make_inputs(
        [material("A"), material("B")],
        demand_plan=[
            period("2026-12-30", "2027-01-02", 40),
            period("2027-01-05", "2027-01-09", 200),
        ],
    )
    assert list(mean_demand_per_day(inputs, 6)) == [25, 0]
    assert daily_demand(inputs, 6).tolist() == [[10, 10, 25, 25, 40, 40], [0] * 6]
    past = spread_over_days(Rows.of(inputs.demand_plan), date(2026, 12, 29), 3, uncovered=[-1, -1])
    assert past.tolist() == [[-1, 10, 10], [-1] * 3]
