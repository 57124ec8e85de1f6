"""Split deliveries and reversals, seen through the fit of a single order."""

from datetime import timedelta

import pytest

from tests.builders import AS_OF, make_inputs
from yardplan.tasks.fit.lead_time import fit_lead_times

ORDERED_ON = AS_OF - timedelta(40)


def fit_of(*bookings, order_id="PO-1"):
    """Each booking is (days after the order, or None while open; quantity)."""
    rows = [
        {
            "material_id": "ORE",
            "order_id": order_id,
            "ordered_on": ORDERED_ON,
            "received_on": None if days is None else ORDERED_ON + timedelta(days),
            "quantity": quantity,
        }
        for days, quantity in bookings
    ]
    inputs = make_inputs([{"material_id": "ORE", "lead_time_days": 33}], lead_times=rows)
    return fit_lead_times(inputs).fits.iloc[0]


@pytest.mark.parametrize(
    ("bookings", "days"),
    [
        pytest.param([(10, 6), (20, 4)], 20, id="split delivery"),
        pytest.param([(10, 95), (30, 5)], 10, id="late remnant"),
        pytest.param([(10, 95), (None, 5)], 10, id="open remnant"),
        pytest.param([(10, None), (20, None)], 20, id="no quantities"),
        pytest.param([(10, 0)], 10, id="quantity of zero"),
        pytest.param([(10, 10), (12, -10), (15, 10)], 15, id="reversed and received again"),
        pytest.param([(10, 10), (12, -10), (12, 10)], 10, id="booking corrected in a day"),
        pytest.param([(10, 10), (12, -1)], 10, id="small return"),
        pytest.param([(0, 10)], 0, id="same day"),
    ],
)
def test_an_order_is_one_observation_dated_when_nine_tenths_are_in(bookings, days):
    fit = fit_of(*bookings)
    assert (fit["observations"], fit["mean"]) == (1, pytest.approx(days))


@pytest.mark.parametrize("order_id", ["PO-1", None])
@pytest.mark.parametrize(
    "bookings", [[(10, 10), (12, -10)], [(10, 0.1), (11, 0.2), (12, -0.3)], [(12, -10)]]
)
def test_a_reversed_receipt_is_no_observation(bookings, order_id):
    fit = fit_of(*bookings, order_id=order_id)
    assert (fit["observations"], fit["source"], fit["mean"]) == (0, "lead_time_days", 33)


def test_a_half_delivered_order_has_not_arrived():
    assert fit_of((10, 6), (None, 4))["observations"] == 0


def test_rows_without_an_id_are_orders_of_their_own():
    fit = fit_of((10, 6), (20, 4), order_id=None)
    assert (fit["observations"], fit["mean"]) == (2, pytest.approx(15))


def test_a_reversed_order_stays_open_beside_the_received_ones():
    def row(order_id, age, days, quantity):
        ordered_on = AS_OF - timedelta(age)
        dates = {"ordered_on": ordered_on, "received_on": ordered_on + timedelta(days)}
        return {"material_id": "ORE", "order_id": order_id, "quantity": quantity, **dates}

    # One id, as of a blanket order, on three dates.
    rows = [row("A", 200, 30, 10), row("A", 100, 34, 10), row("A", 20, 2, 10), row("A", 20, 3, -10)]
    fit = fit_lead_times(make_inputs([{"material_id": "ORE"}], lead_times=rows)).fits.iloc[0]
    assert (fit["observations"], fit["censored"]) == (2, 1)
    assert fit["mean"] == pytest.approx(32, abs=0.5)
