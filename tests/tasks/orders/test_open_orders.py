"""Netting and rescheduling of open orders."""

import pytest

from tests.tasks.orders.cases import day, lot, material, open_order, receipt, schedule


def test_an_order_that_comes_in_time_is_left_alone():
    case = schedule(material(lead=5, safety=20), stock=[lot(100)], open_orders=[open_order(100, 7)])
    assert case.changes() == []
    assert case.deliveries()[0] == (19, 100)
    assert case.codes == set()


def test_orders_are_pulled_in_one_after_another_before_any_is_added():
    lines = [open_order(100, 40), open_order(100, 70, order_id="PO-2")]
    case = schedule(material(lead=3), stock=[lot(50)], open_orders=lines)
    assert case.changes() == [("pull_in", 6, 6), ("pull_in", 16, 16)]
    assert case.deliveries()[0] == (26, 100)


def test_the_projection_counts_on_nothing_sooner_than_the_lead_time():
    case = schedule(material(lead=30), stock=[lot(170)], open_orders=[open_order(500, 25)])
    assert case.changes() == [("pull_in", 18, 25)]
    assert case.outlook()["first_stockout_on"] == day(18)
    assert case.outlook()["largest_backlog"] == pytest.approx(70)
    assert case.orders().empty


def test_a_small_dip_within_the_lead_time_is_left_to_the_safety_stock():
    case = schedule(
        material(lead=30, safety=100), stock=[lot(170)], open_orders=[open_order(600, 10)]
    )
    assert case.changes() == []
    assert "as low as 80 t" in case.finding("below_safety_stock").message


def test_an_order_beyond_a_short_horizon_is_still_hurried():
    case = schedule(
        material(lead=40), horizon=20, stock=[lot(50)], open_orders=[open_order(500, 35)]
    )
    assert case.changes() == [("pull_in", 6, 35)]
    assert case.orders().empty


def test_an_order_too_large_to_pull_in_is_bridged():
    use = [10] * 24 + [200] * 5
    case = schedule(
        material(use=use, lead=3),
        horizon=29,
        capacity=1000,
        stock=[lot(55)],
        open_orders=[open_order(1000, 25)],
    )
    assert case.deliveries() == [(6, 100), (16, 85)]
    assert case.changes() == []
    assert case.codes == set()


def test_a_push_out_that_only_saves_money_is_suggested_but_not_counted_on():
    case = schedule(material(lead=2), stock=[lot(400)], open_orders=[open_order(100, 10)])
    assert case.changes() == [("push_out", 41, 10)]
    assert case.space[9] == pytest.approx(410)


def test_an_order_that_would_overfill_the_yard_is_pushed_out():
    lines = [open_order(300, 10), open_order(100, 12, order_id="PO-2")]
    case = schedule(material(lead=2), horizon=90, capacity=450, stock=[lot(400)], open_orders=lines)
    assert case.changes() == [("push_out", 41, 41), ("push_out", 71, 71)]
    assert "yard_overfull" not in case.codes
    assert "at worst by 240" in case.finding("yard_overfull_unless_rescheduled").message


def test_an_order_on_its_way_overfills_the_yard_whatever_is_suggested():
    case = schedule(
        material(lead=20), capacity=450, stock=[lot(400)], open_orders=[open_order(300, 10)]
    )
    assert case.changes() == [("push_out", 41, 10)]
    assert "from 2027-01-10, at worst by 160" in case.finding("yard_overfull").message


def test_an_order_that_would_expire_is_pushed_out_rather_than_bought_again():
    case = schedule(
        material(use=[0] * 30 + [10] * 10, shelf_life_days=15),
        horizon=40,
        stock=[lot(0)],
        open_orders=[open_order(100, 5)],
    )
    assert case.changes() == [("push_out", 31, 31)]
    assert case.orders().empty
    assert "runs out on 2027-01-31" in case.finding("stockout_unless_rescheduled").message


def test_an_order_for_a_material_without_demand_can_be_cancelled():
    case = schedule(material(use=0), stock=[lot(0)], open_orders=[open_order(100, 5)])
    assert case.changes() == [("push_out", None, 5)]
    assert case.outlook()["closing_stock"] == 100


@pytest.mark.parametrize(("overdue_days", "expected_day"), [(1, 2), (4, 5), (20, 7)])
def test_an_overdue_order_is_given_as_long_again_up_to_a_lead_time(overdue_days, expected_day):
    case = schedule(
        material(lead=6), stock=[lot(60)], open_orders=[open_order(100, 1 - overdue_days)]
    )
    assert case.changes() == [("chase", expected_day, expected_day)]
    assert case.deliveries()[0] == (17, 100)
    assert case.codes == {"open_order_overdue", "stockout_unless_rescheduled"}


def test_a_forgotten_order_hides_no_need():
    case = schedule(material(lead=6), stock=[lot(60)], open_orders=[open_order(100, -200)])
    assert case.changes() == [("chase", None, None)]
    assert case.deliveries()[0] == (7, 100)
    assert case.outlook()["on_order"] == 0
    assert "PO-1" in case.finding("open_order_forgotten").message


def test_an_order_that_is_received_in_full_is_not_overdue():
    case = schedule(material(), stock=[lot(60)], open_orders=[open_order(100, -5, received=104)])
    assert (case.changes(), case.codes, case.outlook()["on_order"]) == ([], set(), 0)


@pytest.mark.parametrize("booked", [30, 0])
@pytest.mark.parametrize(("received_on", "stock"), [(-2, 80), (-6, 50)])
def test_a_receipt_is_never_both_in_stock_and_on_order(booked, received_on, stock):
    case = schedule(
        material(),
        stock=[lot(100, counted=-4)],
        lead_times=[receipt(30, received_on)],
        open_orders=[open_order(100, -1, received=booked)],
    )
    assert case.outlook()[["opening_stock", "on_order"]].tolist() == pytest.approx([stock, 70])
    assert ("open_order_received" in case.codes) == (booked == 0)


@pytest.mark.parametrize("counted", [1, -12])
def test_earlier_lines_of_a_blanket_order_leave_the_next_one_open(counted):
    case = schedule(
        material(),
        stock=[lot(100, counted=counted)],
        lead_times=[receipt(100, -9)],
        open_orders=[open_order(100, 11)],
    )
    assert case.outlook()["on_order"] == 100


def test_open_orders_that_only_the_history_knows_are_pointed_out():
    pending = {"material_id": "A", "ordered_on": day(-3), "quantity": 100}
    case = schedule(material(lead=10), stock=[lot(200)], lead_times=[pending])
    assert "1 recent order" in case.finding("open_orders_unlisted").message


def test_a_stockout_that_rests_on_assumed_stock_says_so():
    case = schedule(material(), open_orders=[open_order(100, 30)])
    assert "assumed, not counted" in case.finding("stockout_unless_rescheduled").message
