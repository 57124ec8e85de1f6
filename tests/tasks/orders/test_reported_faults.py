"""Faults that users have reported against other planning tools."""

from functools import partial

import pytest

from tests.tasks.orders import cases
from tests.tasks.orders.cases import day, lot, material, numbers, open_order

# At 10 a day, these costs make the policy's interval the cheapest too.
TEN_DAYS = {"order_cost": 500, "holding_cost_per_year": 365}


@pytest.fixture(params=["policy", "optimised"])
def schedule(request):
    return partial(cases.schedule, method=request.param)


def test_a_distant_open_order_does_not_hide_a_near_need(schedule):
    case = schedule(
        material(lead=3), horizon=90, stock=[lot(50)], open_orders=[open_order(1000, 60)]
    )
    assert case.changes() == [("pull_in", 6, 6)]
    assert case.orders().empty
    assert "projected_stockout" not in case.codes
    warning = case.finding("stockout_unless_rescheduled")
    assert "PO-1 on 2027-01-06" in warning.message
    assert "runs out on 2027-01-06 and is short by up to 540 t" in warning.message


def test_the_received_part_of_an_order_counts_once(schedule):
    case = schedule(
        material(**TEN_DAYS), stock=[lot(30)], open_orders=[open_order(100, 3, received=30)]
    )
    assert case.outlook()["opening_stock"] + case.outlook()["on_order"] == 100
    assert case.deliveries()[0] == (11, 100)


def test_an_expiring_lot_covers_only_its_days(schedule):
    case = schedule(material(**TEN_DAYS), stock=[lot(100, expires=3)])
    assert case.outlook()["expiring"] == pytest.approx(70)
    assert case.outlook()["first_expiry_on"] == day(3)
    assert case.deliveries()[0] == (4, 100)
    assert case.orders()["needed_on"].iloc[0] == day(4)
    assert "70 t will expire unused after 2027-01-03" in case.finding("projected_expiry").message
    assert "projected_stockout" not in case.codes


def test_a_small_need_is_rounded_up_where_there_is_room(schedule):
    wants_200 = material(use=10, interval=1, safety=190, order_multiple=100, order_cost=0)
    case = schedule(wants_200, horizon=1, capacity=300, stock=[lot(194)])
    assert case.deliveries() == [(1, 100)]
    assert case.codes == set()


def test_a_lot_that_does_not_fit_is_ordered_and_reported(schedule):
    needs_6 = material(use=6, interval=1, order_multiple=10, yard_group="Shed")
    case = schedule(needs_6, horizon=1, capacity={"Shed": 6}, stock=[lot(0)])
    assert case.deliveries() == [(1, 10)]
    warning = case.finding("yard_overfull")
    assert (warning.material_id, warning.yard_group) == ("A", "Shed")
    assert "Yard group Shed" in warning.message
    assert "by 4 over its capacity of 6" in warning.message
    assert "A holds 10 t" in warning.message


@pytest.mark.parametrize("horizon", [1, 365])
def test_float_noise_does_not_add_a_lot(schedule, horizon):
    case = schedule(
        material(use=2.1, interval=1, order_multiple=0.3, order_cost=0),
        horizon=horizon,
        stock=[lot(0)],
    )
    assert case.orders()["quantity"].tolist() == [2.1] * horizon


def test_each_material_of_a_supplier_is_dated_by_its_own_lead_time(schedule):
    case = schedule(
        material("A", lead=1, supplier_id="S", **TEN_DAYS),
        material("B", lead=4, supplier_id="S", **TEN_DAYS),
        stock=[lot(20, "A"), lot(20, "B")],
    )
    quick, slow = case.orders("A"), case.orders("B")
    assert numbers(quick["release_on"])[:2] == [2, 12]
    assert numbers(quick["due_on"])[:2] == [3, 13]
    assert numbers(slow["release_on"])[:2] == [1, 11]
    assert numbers(slow["due_on"])[:2] == [5, 15]
    assert case.schedule.orders["is_late"].sum() == 1
    assert slow.iloc[0][["needed_on", "is_late", "expected_shortfall"]].tolist() == [
        day(3),
        True,
        20,
    ]


@pytest.mark.parametrize(
    ("lead_time_days", "days_before"), [(0, 0), (2.5, 3), (0.1 * 30, 3), (3 + 4e-16, 3)]
)
def test_a_lead_time_is_rounded_up_to_whole_days(schedule, lead_time_days, days_before):
    orders = schedule(material(lead=lead_time_days), stock=[lot(100)]).orders()
    assert set((orders["due_on"] - orders["release_on"]).dt.days) == {days_before}
