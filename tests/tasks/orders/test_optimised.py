"""The orders that the solver chooses, and what gives way where a yard is too small."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from tests.tasks.orders.cases import WEEKDAYS_ONLY, lot, material, numbers, open_order, schedule

# Holding a unit for a day then costs 1.
DEAR = {"holding_cost_per_year": 365}


def optimised(*materials, **options):
    return schedule(*materials, method="optimised", **options)


def totals(case):
    return case.schedule.schedules.iloc[0]


def test_the_cost_is_the_least_of_all_choices_of_days():
    use, order_cost = [30, 5, 0, 80, 10, 10, 45, 0, 0, 60] + [0] * 30, 70

    def cost(days):
        spans = pairwise((0, *days, 10))
        held = sum((at - first + 0.5) * use[at] for first, end in spans for at in range(first, end))
        return held + order_cost * (len(days) + 1)

    best = min(cost(days) for count in range(10) for days in combinations(range(1, 10), count))
    case = optimised(material(use=use, order_cost=order_cost, **DEAR), horizon=40, stock=[lot(0)])
    assert totals(case)[["cost", "lower_bound", "gap"]].tolist() == pytest.approx([best, best, 0])
    assert totals(case)["policy_cost"] > best


def test_staggered_deliveries_keep_their_economic_size_in_a_yard_that_cannot_hold_both():
    materials = [material(one, order_cost=500, **DEAR) for one in "AB"]
    case = optimised(*materials, horizon=100, capacity=150, stock=[lot(0, "A"), lot(50, "B")])
    assert case.deliveries("A")[:3] == [(1, 100), (11, 100), (21, 100)]
    assert case.deliveries("B")[:3] == [(6, 100), (16, 100), (26, 100)]
    assert case.codes == set()


def test_space_has_a_price_only_around_the_days_on_which_it_is_scarce():
    use = [10] * 40 + [40] * 20 + [10] * 40
    one = material(use=use, order_cost=500, **DEAR)
    case = optimised(
        one, one | {"material_id": "B"}, horizon=100, capacity=210, stock=[lot(0), lot(0, "B")]
    )
    price = case.schedule.projection["space_price"].to_numpy()
    assert price[40:60].sum() > 5 * (price[:30].sum() + price[70:].sum())
    assert totals(case)["lower_bound"] <= totals(case)["cost"] < totals(case)["policy_cost"]


@pytest.mark.parametrize("horizon", [56, 60, 75, 100, 365])
def test_the_horizons_end_does_not_shape_the_first_order(horizon):
    # The economic interval is 40 days.
    one = material(order_cost=8000, lead=55, **DEAR)
    assert optimised(one, horizon=horizon, stock=[lot(550)]).deliveries()[0] == (56, 400)


def test_later_orders_end_the_horizon_at_the_safety_stock():
    case = optimised(material(order_cost=8000, safety=15, **DEAR), horizon=130, stock=[lot(15)])
    assert case.outlook()["closing_stock"] == pytest.approx(15)


def test_the_shortest_interval_runs_from_an_open_order_too():
    one = material(order_cost=0, min_interval_days=7)
    case = optimised(one, stock=[lot(0)], open_orders=[open_order(70, 1)])
    assert case.deliveries()[:2] == [(8, 70), (15, 70)]


def test_a_lot_that_must_partly_expire_is_replaced_in_time():
    one = material(min_order_quantity=80, shelf_life_days=6)
    case = optimised(one, horizon=18, stock=[lot(0)])
    assert case.deliveries() == [(1, 80), (7, 80), (13, 80)]
    assert case.codes == {"projected_expiry"}


@pytest.mark.parametrize("method", ["policy", "optimised"])
def test_a_yard_that_is_too_small_gives_up_the_safety_stock_of_the_steady_material(method):
    history = [
        {
            "material_id": one,
            "period_start": "2026-12-01",
            "period_end": "2026-12-31",
            "quantity": 310,
        }
        for one in "AB"
    ]
    case = schedule(
        material("A", safety=100, deviation=50),
        material("B", safety=100, deviation=1),
        capacity=170,
        too_small=["Y"],
        method=method,
        stock=[lot(0, "A"), lot(0, "B")],
        consumption=history,
    )
    assert case.space.max() <= 170 + 1e-6
    assert case.schedule.outlook["safety_stock_given_up"].tolist() == pytest.approx(
        [0, 50], abs=0.01
    )
    assert totals(case)["safety_stock_given_up"] == pytest.approx(50, abs=0.01)
    assert case.finding("safety_stock_given_up").material_id == "B"
    assert not case.codes & {"projected_stockout", "yard_overfull"}


def test_a_yard_that_is_too_small_still_warns_of_a_stockout():
    case = optimised(material(lead=8, safety=500), capacity=100, too_small=["Y"], stock=[lot(20)])
    assert "runs out on 2027-01-03" in case.finding("projected_stockout").message
    assert case.deliveries()[0] == pytest.approx((9, 160))


def test_demand_is_met_even_where_a_days_use_does_not_fit():
    case = optimised(material(safety=5), capacity=8, too_small=["Y"], stock=[lot(0)])
    assert case.deliveries() == [(due, 10) for due in range(1, 61)]
    assert "at worst by 2 over" in case.finding("yard_overfull").message


def test_headroom_is_kept_free_but_gives_way_before_the_safety_stock():
    def peak(safety):
        one = material(safety=safety, order_cost=1e4)
        case = optimised(one, capacity=200, headroom=0.25, stock=[lot(safety)])
        return case.space.max(), case.codes

    # Of the 20 that a safety stock of 170 and a day's use leave, half go to the lots.
    assert peak(20) == (pytest.approx(150), set())
    assert peak(170) == (pytest.approx(190), {"headroom_reduced"})


def test_automatic_headroom_is_pooled_over_the_group():
    def headroom(ids):
        materials = [material(one, deviation=30, safety=60) for one in ids]
        case = optimised(
            *materials, capacity=5000, headroom="auto", stock=[lot(60, one) for one in ids]
        )
        return case.schedule.projection["headroom"].to_numpy()

    assert headroom("A").min() > 30
    assert headroom("ABCD") == pytest.approx(2 * headroom("A"))


@pytest.mark.parametrize("method", ["policy", "optimised"])
class TestBothMethods:
    def test_orders_are_released_at_reviews_and_due_a_lead_time_later(self, method):
        one = material(lead=3, interval=7, order_cost=0)
        case = schedule(one, method=method, review_days=7, stock=[lot(120)])
        assert numbers(case.orders()["release_on"])[:6] == list(range(8, 50, 7))
        assert numbers(case.orders()["due_on"])[:6] == list(range(11, 53, 7))
        assert case.codes == set()

    def test_an_open_order_between_two_reviews_is_counted_on(self, method):
        lines = [open_order(100, 7)]
        case = schedule(
            material(lead=3), method=method, review_days=7, stock=[lot(60)], open_orders=lines
        )
        assert (case.changes(), case.deliveries()[0][0]) == ([], 11)

    def test_a_late_order_is_released_today(self, method):
        # From Friday, three days end on Monday, but one day does too.
        case = schedule(material(lead=1), method=method, calendar=WEEKDAYS_ONLY, stock=[lot(0)])
        assert numbers(case.orders().iloc[0][["release_on", "due_on"]]) == [1, 4]

    def test_lost_demand_is_not_bought_afterwards(self, method):
        one = material(use=[10] * 20 + [0] * 40, lead=8, interval=20)
        case = schedule(one, method=method, unmet_demand="lost", stock=[lot(50)])
        assert case.deliveries() == [(9, 120)]
        assert case.outlook()[["lost_demand", "largest_backlog"]].tolist() == [30, 0]
        assert case.orders()["expected_shortfall"].tolist() == [30]
        assert "which loses 30 t" in case.finding("projected_stockout").message

    def test_a_negative_safety_stock_plans_a_backlog(self, method):
        case = schedule(material(safety=[-30] * 60), method=method, stock=[lot(50)])
        assert case.deliveries()[0][0] == 9
        assert case.codes == {"planned_shortage"}

    def test_a_material_that_is_not_stocked_gets_no_orders(self, method):
        one = material(is_stocked=False)
        case = schedule(one, method=method, unmet_demand="lost", stock=[lot(50)])
        assert case.orders().empty
        assert (case.outlook()["lost_demand"], case.codes) == (550, {"planned_shortage"})

    def test_a_rising_safety_stock_is_there_on_its_day(self, method):
        safety = [0] * 30 + [200] * 30
        case = schedule(
            material(safety=safety, order_cost=0, interval=1), method=method, stock=[lot(0)]
        )
        assert case.deliveries()[29:32] == [(30, 10), (31, 210), (32, 10)]
        outlook = case.outlook()
        curve = np.interp(range(60), outlook["safety_path_days"], outlook["safety_path_stock"])
        assert (curve.tolist(), len(outlook["safety_path_days"])) == (safety, 4)

    def test_no_safety_stock_is_bought_to_outlast_the_last_use(self, method):
        one = material(use=[10] * 25 + [0] * 35, safety=[45] * 60)
        case = schedule(one, method=method, stock=[lot(45)])
        assert case.orders()["quantity"].sum() == pytest.approx(250 - 45)

    def test_a_held_material_keeps_its_space(self, method):
        held = [{"material_id": "H", "yard_group": "Y", "reserved_space": 70}]
        case = schedule(
            material(order_cost=1e4), method=method, capacity=120, held=held, stock=[lot(0)]
        )
        assert (case.orders()["quantity"].max(), case.space.max()) == pytest.approx((50, 120))
