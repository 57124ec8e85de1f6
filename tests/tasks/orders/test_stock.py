"""The opening stock: rolled forward from a count, or assumed."""

import pytest

from tests.tasks.orders.cases import (
    day,
    lot,
    material,
    numbers,
    open_order,
    period,
    receipt,
    schedule,
)


def opening(*materials, **tables):
    return schedule(*(materials or [material()]), **tables).outlook()["opening_stock"]


def test_a_count_is_rolled_by_records_then_the_plan_as_it_stood_then_the_mean():
    # Counted ten days ago: 3 days are recorded, the next 5 planned, and the last 2 neither.
    plans = [
        period(-20, -2, 19 * 50, issued_on=day(-60)),
        period(-3, -2, 2 * 7, issued_on=day(-30)),
    ]
    stock = opening(
        stock=[lot(1000, counted=-9)], consumption=[period(-12, -7, 6 * 2)], past_plans=plans
    )
    assert stock == pytest.approx(1000 - 3 * 2 - 3 * 50 - 2 * 7 - 2 * 10)


def test_a_day_without_a_row_is_a_day_without_use_only_for_a_material_with_records():
    case = schedule(
        *(material(one) for one in "ABC"),
        stock=[lot(100, one, counted=-3) for one in "ABC"],
        consumption=[period(-3, -3, 4, "A"), period(0, 0, 1, "B")],
    )
    assert case.schedule.outlook["opening_stock"].tolist() == pytest.approx([96, 99, 60])


def test_receipts_count_from_the_day_of_the_count_and_reversals_undo_them():
    receipts = [
        receipt(1, -5),
        receipt(20, -4),
        receipt(300, -2),
        receipt(-300, -1),
        receipt(None, 0),
    ]
    assert opening(stock=[lot(100, counted=-4)], lead_times=receipts) == pytest.approx(70)


def test_a_lot_that_expired_since_the_count_is_gone():
    case = schedule(material(), stock=[lot(100, counted=-4, expires=-2), lot(100, counted=-4)])
    assert case.outlook()["opening_stock"] == pytest.approx(80)
    assert "70 t" in case.finding("stock_expired").message


def test_a_lot_counted_later_is_not_charged_with_earlier_use():
    assert opening(stock=[lot(30, counted=-9), lot(200, counted=-1)]) == pytest.approx(180)


def test_a_receipt_since_the_count_ages_from_its_arrival():
    case = schedule(
        material(use=1, shelf_life_days=6), stock=[lot(0, counted=-1)], lead_times=[receipt(50, -1)]
    )
    assert "44 t will expire unused after 2027-01-04" in case.finding("projected_expiry").message


def test_a_count_that_is_used_up_is_no_backlog():
    case = schedule(material(), stock=[lot(30, counted=-9)])
    assert case.outlook()["opening_stock"] == 0
    assert case.deliveries()[0] == (1, 100)
    assert "by 70 t" in case.finding("stock_count_used_up").message


@pytest.mark.parametrize("counted", [-400, 30])
def test_a_count_from_another_time_is_not_used(counted):
    case = schedule(material(), stock=[lot(9000, counted=counted)])
    assert case.outlook()["opening_stock_assumed"]
    assert case.codes == {"stock_count_unusable", "stock_assumed"}


def test_the_lot_that_expires_first_is_used_first():
    case = schedule(material(), stock=[lot(100), lot(50, expires=5), lot(30, expires=8)])
    assert case.outlook()["expiring"] == 0
    assert case.deliveries()[0] == (19, 100)


@pytest.mark.parametrize("lead", [0, 3, 10, 47])
def test_without_a_stock_table_the_first_order_goes_out_today_and_on_time(lead):
    case = schedule(material(lead=lead, safety=30, shelf_life_days=13), horizon=100, capacity=130)
    assert numbers(case.orders().iloc[0][["release_on", "due_on"]]) == [1, 1 + lead]
    assert case.orders()["quantity"].sum() == pytest.approx(10 * (100 - lead))
    assert case.outlook()[["opening_stock", "assumed_receipts"]].sum() == pytest.approx(
        30 + 10 * lead
    )
    assert case.codes == {"stock_assumed"}


def test_assumed_stock_hides_no_order_that_is_due_after_the_horizon():
    case = schedule(material(lead=90))
    assert case.deliveries() == [(91, 100)]
    assert not case.orders()["is_late"].any()


def test_open_orders_take_the_place_of_assumed_supply():
    case = schedule(material(lead=20, safety=30), open_orders=[open_order(300, 6)])
    assert case.outlook()[["opening_stock", "assumed_receipts"]].tolist() == pytest.approx([80, 0])
    assert case.deliveries()[0] == (36, 100)


def test_a_material_missing_from_the_stock_table_is_named():
    case = schedule(material("A"), material("B", lead=4, safety=5), stock=[lot(100, "A")])
    warning = case.finding("stock_assumed")
    assert (warning.severity, warning.material_id) == ("warning", "B")
    assert "45 t is assumed" in warning.message
    assert case.schedule.outlook["opening_stock_assumed"].tolist() == [False, True]
