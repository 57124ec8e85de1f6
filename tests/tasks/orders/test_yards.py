"""Proposals in a yard that is nearly full."""

import pytest

from tests.tasks.orders.cases import lot, material, open_order, schedule


def test_an_order_is_rounded_down_to_fit():
    case = schedule(material(interval=17, order_multiple=100), capacity=170, stock=[lot(0)])
    assert case.deliveries() == [(due, 100) for due in range(1, 60, 10)]
    assert case.codes == {"deliveries_cut_to_fit"}


def test_a_seasonal_peak_gets_more_frequent_deliveries():
    use = [10] * 20 + [30] * 20 + [10] * 20
    case = schedule(material(use=use, safety=20), capacity=170, stock=[lot(20)])
    peak = [(due, 150) for due in (21, 26, 31, 36)]
    assert case.deliveries() == [(1, 100), (11, 100), *peak, (41, 100), (51, 100)]
    assert case.codes == {"deliveries_cut_to_fit"}


def test_a_peak_that_no_schedule_fits_is_reported():
    use = [10] * 20 + [200] * 2 + [10] * 38
    case = schedule(material(use=use, safety=20), capacity=170, stock=[lot(20)])
    message = case.finding("yard_overfull").message
    assert "on 2 days from 2027-01-21, at worst by 50 over its capacity of 170" in message
    assert "below_safety_stock" not in case.codes


def test_an_earlier_delivery_leaves_room_for_a_neighbours_open_order():
    case = schedule(
        material("A", interval=20),
        material("B", lead=10),
        horizon=20,
        capacity=260,
        stock=[lot(0, "A"), lot(40, "B")],
        open_orders=[open_order(160, 5, "B")],
    )
    assert case.deliveries("A") == [(1, 140), (15, 60)]
    assert case.space.max() == pytest.approx(260)


def test_neighbours_share_a_cut_and_other_yards_are_spared():
    materials = [material(one, yard_group=group) for one, group in zip("ABC", "XXY", strict=True)]
    case = schedule(*materials, capacity={"X": 160, "Y": 100}, stock=[lot(0, one) for one in "ABC"])
    assert [case.deliveries(one)[0] for one in "ABC"] == [(1, 80), (1, 80), (1, 100)]


def test_no_more_lots_are_given_up_than_the_yard_needs():
    materials = [material(one, order_multiple=50) for one in "ABC"]
    case = schedule(*materials, capacity=290, stock=[lot(0, one) for one in "ABC"])
    assert sorted(case.deliveries(one)[0][1] for one in "ABC") == [50, 100, 100]


def test_a_cut_keeps_the_minimum_interval():
    case = schedule(material(min_interval_days=7), horizon=21, capacity=50, stock=[lot(0)])
    assert case.deliveries() == [(1, 70), (8, 70), (15, 70)]
    assert "yard_overfull" in case.codes


def test_the_finding_names_the_material_that_is_overstocked():
    case = schedule(
        material("A", use=100),
        material("B", use=0),
        capacity=1500,
        stock=[lot(1000, "A"), lot(600, "B")],
    )
    assert case.finding("yard_overfull").material_id == "B"


def test_stored_early_goods_take_space_but_not_on_top_of_todays_count():
    case = schedule(material(early_days=3, lead=3, space_per_unit=2), stock=[lot(100)])
    assert case.space[[0, 3, 9, 10]].tolist() == pytest.approx([200, 200, 80, 260])
