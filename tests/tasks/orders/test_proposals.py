"""Quantities and dates of the proposals."""

import numpy as np
import pytest

from tests.tasks.orders.cases import WEEKDAYS_ONLY, day, lot, material, numbers, schedule
from yardplan.tables.orders import ORDER_CHANGES, ORDERS, OUTLOOK, PROJECTION, TERM_COLUMNS


@pytest.mark.parametrize("orders", [1, 7, 38, 146, 260, 365, 520, 1500])
def test_flat_demand_gives_the_policy(orders):
    interval = 365 / orders
    case = schedule(material(interval=interval, safety=25, min_interval_days=0), horizon=365)
    assert case.orders()["quantity"].tolist() == pytest.approx([3650 / orders] * orders)
    assert case.outlook()["closing_stock"] == pytest.approx(25)
    assert case.codes == {"stock_assumed"}


def test_deliveries_within_a_day_fit_a_yard_that_holds_just_one():
    case = schedule(material(interval=0.4, safety=5, min_interval_days=0), capacity=9)
    assert len(case.orders()) == 150
    assert case.space.max() == pytest.approx(9)
    assert case.codes == {"stock_assumed"}


def test_rounding_to_the_multiple_keeps_the_interval_on_average():
    case = schedule(material(interval=14, order_multiple=100), horizon=280, stock=[lot(0)])
    assert set(case.orders()["quantity"]) == {100, 200}
    assert len(case.orders()) == 20
    assert case.orders()["quantity"].sum() == 2800


def test_a_shutdown_gets_no_deliveries_and_a_peak_larger_ones():
    use = [10] * 20 + [0] * 20 + [30] * 20
    case = schedule(material(use=use, safety=15), stock=[lot(15)])
    assert case.deliveries() == [(1, 100), (11, 100), (41, 300), (51, 300)]


def test_an_expired_safety_stock_is_replaced_only_once_it_would_be_used():
    use = [10] * 10 + [0] * 30 + [10] * 20
    case = schedule(material(use=use, safety=20, interval=5, shelf_life_days=10), stock=[lot(20)])
    assert [due for due, _ in case.deliveries() if 10 < due < 46] == [33, 41]
    assert case.outlook()["expiring"] == pytest.approx(20)


def test_an_order_is_no_larger_than_its_shelf_life_allows():
    case = schedule(material(interval=10, safety=10, shelf_life_days=6), stock=[lot(10)])
    assert case.deliveries()[:2] == [(1, 50), (6, 50)]
    assert case.outlook()["expiring"] == 0


def test_the_last_order_ends_the_horizon_at_the_safety_stock():
    case = schedule(material(interval=25, safety=40), stock=[lot(75)])
    assert case.deliveries() == [(4, 250), (29, 250), (54, 65)]


def test_todays_order_is_pointed_out_if_the_horizon_makes_it_small():
    case = schedule(material(interval=30, lead=55), stock=[lot(550)])
    assert case.deliveries() == [(56, 50)]
    assert case.codes == {"order_cut_by_horizon"}


def test_a_minimum_order_stretches_the_interval():
    case = schedule(material(interval=5, min_order_quantity=250), stock=[lot(0)])
    assert case.deliveries() == [(1, 250), (26, 250), (51, 250)]


def test_in_a_peak_the_maximum_brings_the_next_order_forward():
    case = schedule(
        material(use=[20] * 10, max_order_quantity=110, order_multiple=20),
        horizon=10,
        stock=[lot(0)],
    )
    assert case.deliveries() == [(1, 100), (6, 100)]


def test_a_need_above_the_maximum_is_split():
    limits = {"min_order_quantity": 60, "max_order_quantity": 100, "order_multiple": 10}
    case = schedule(material(safety=240, interval=1, **limits), horizon=1, stock=[lot(0)])
    assert case.deliveries() == [(1, 90), (1, 80), (1, 80)]
    assert "min_interval_broken" in case.codes


def test_a_maximum_in_the_wrong_unit_is_reported_rather_than_flooding_the_table():
    case = schedule(
        material(use=5000, interval=1, max_order_quantity=0.001), horizon=2, stock=[lot(0)]
    )
    assert case.orders()["quantity"].tolist() == [5] * 2000
    assert case.finding("max_order_quantity_exceeded").material_id == "A"


def test_limits_that_no_multiple_meets_are_reported():
    limits = {"min_order_quantity": 12, "max_order_quantity": 18, "order_multiple": 10}
    case = schedule(material(interval=1.5, **limits), stock=[lot(0)])
    assert set(case.orders()["quantity"]) == {20}
    assert "No multiple of 10" in case.finding("order_limits_conflict").message


def test_pieces_are_ordered_whole():
    case = schedule(material(use=0.13, interval=20, unit="pcs"), stock=[lot(0)])
    assert case.orders()["quantity"].tolist() == [3, 2, 3]


def test_weekends_move_both_dates_earlier():
    # Needed on Sunday the 10th, so due on Friday the 8th; five days before that is a Sunday.
    case = schedule(material(lead=5), calendar=WEEKDAYS_ONLY, stock=[lot(90)])
    first = case.orders().iloc[0]
    assert numbers(first[["release_on", "due_on", "needed_on"]]) == [1, 8, 10]
    assert not first["is_late"]


def test_a_closure_is_stocked_for():
    closed = {"closures": [{"first_day": "2027-01-06", "last_day": "2027-01-25"}]}
    case = schedule(material(interval=5), calendar=closed, stock=[lot(0)])
    assert case.deliveries()[:3] == [(1, 50), (5, 200), (26, 50)]
    assert case.codes == set()


def test_a_late_order_makes_up_the_backlog():
    case = schedule(material(lead=8, safety=30), stock=[lot(50)])
    first = case.orders().iloc[0]
    assert numbers(first[["release_on", "due_on", "needed_on"]]) == [1, 9, 3]
    assert first[["is_late", "expected_shortfall", "quantity"]].tolist() == [True, 30, 160]
    assert case.outlook()["first_stockout_on"] == day(6)
    assert "Expected shortfall: 30 t" in case.finding("order_late").message
    assert "2027-01-06, and is short on 3 days" in case.finding("projected_stockout").message


def test_unmet_demand_gets_a_late_order_even_if_no_more_follows():
    case = schedule(material(use=[10] * 5 + [0] * 55, lead=8), stock=[lot(20)])
    assert case.deliveries() == [(9, 30)]
    assert case.orders().iloc[0][["is_late", "expected_shortfall"]].tolist() == [True, 30]


def test_on_a_closed_day_a_late_order_waits_for_the_next_working_day():
    case = schedule(material(lead=2), calendar={"closures": ["2027-01-01"]}, stock=[lot(0)])
    assert numbers(case.orders().iloc[0][["release_on", "due_on"]]) == [2, 4]


def test_a_need_is_shown_even_if_nothing_can_arrive_within_the_horizon():
    case = schedule(material(lead=45, safety=20), horizon=30, stock=[lot(100)])
    assert case.deliveries() == [(46, 220)]
    assert case.orders().iloc[0][["is_late", "expected_shortfall"]].tolist() == [True, 200]
    assert "lead_time_beyond_horizon" in case.codes


def test_a_material_without_demand_gets_no_orders_but_takes_space_until_it_expires():
    case = schedule(material(use=0, space_per_unit=2), stock=[lot(40, expires=5)])
    assert case.orders().empty
    assert case.space[3:7].tolist() == [80, 80, 0, 0]
    assert case.codes == {"projected_expiry"}


def test_the_path_has_corners_only():
    case = schedule(
        material(use=[10] * 5 + [20] * 5, interval=20), horizon=10, stock=[lot(100, expires=3)]
    )
    corners = np.column_stack(case.outlook()[["path_days", "path_stock"]].tolist()).tolist()
    assert corners == [[0, 100], [3, 70], [3, 0], [3, 120], [5, 100], [10, 0]]


@pytest.mark.parametrize("held", [{"X": "bad row"}, {"X": "bad row", "Y": "bad row"}])
def test_only_planned_groups_get_rows(held):
    case = schedule(
        material("A", yard_group="X"),
        material("B", yard_group="Y"),
        held_groups=held,
        stock=[lot(5, "A", counted=-3), lot(25, "B")],
    )
    for table in (ORDERS, ORDER_CHANGES, PROJECTION, OUTLOOK):
        rows = getattr(case.schedule, table.name)
        optional = {"item", "site_id", "status", *table.network_columns}
        optional |= set(TERM_COLUMNS.get(table.name, ()))
        assert set(rows.columns) ^ set(table.column_names) <= optional
        assert set(rows["yard_group"]) <= {"X", "Y"} - set(held)
    assert case.schedule.outlook["opening_stock"].tolist() == ([] if "Y" in held else [25])


def test_findings_of_one_kind_are_bounded_and_counted():
    ids = [f"M{number:03}" for number in range(120)]
    stock = [lot(2000 - 10 * number, one) for number, one in enumerate(ids)]
    case = schedule(*(material(one, use=100, lead=30) for one in ids), stock=stock)
    stockouts = [one for one in case.schedule.findings if one.code == "projected_stockout"]
    assert len(stockouts) == 51
    assert stockouts[0].material_id == "M111"
    assert "70 more materials" in stockouts[-1].message


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_the_unit_of_measure_makes_no_difference(scale):
    def deliveries(factor):
        one = material(
            use=2.1 * factor, safety=0.7 * factor, order_multiple=0.3 * factor, interval=3
        )
        rows = schedule(one, horizon=365, capacity=7 * factor, stock=[lot(0.7 * factor)])
        assert rows.codes == set()
        return numbers(rows.orders()["due_on"]), rows.orders()["quantity"].to_numpy() / factor

    (days, quantities), (usual_days, usual_quantities) = deliveries(scale), deliveries(1)
    assert days == usual_days == list(range(1, 365, 3))
    assert quantities == pytest.approx(usual_quantities)
