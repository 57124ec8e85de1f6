"""What a planner needs beyond the optimum: small yards, calm, and the horizon's end."""

from statistics import NormalDist

import numpy as np
import pytest

from benchmarks.schedule.instances import instance
from tests.solver.schedule.reference import check, keeps_every_limit
from yardplan.solver import ScheduleProblem, solve_schedule

pytestmark = pytest.mark.filterwarnings("error")


def solved(*arguments, **more):
    problem = ScheduleProblem(*arguments, **more)
    solution = solve_schedule(problem)
    check(problem, solution)
    return solution


def flat(materials, periods, use=10):
    return np.full((materials, periods), use)


def test_deliveries_are_staggered():
    solution = solved(flat(2, 9), 25, 1, 30)
    assert solution.space_used.max() == 30
    assert solution.orders.sum() == 10


def test_space_is_dear_only_where_it_is_short():
    solution = solved(flat(3, 30), 125, 1, [1000] * 20 + [45] * 3 + [1000] * 7)
    assert solution.multipliers[20:23].any()
    assert solution.multipliers[:15].max() < 0.05 * solution.multipliers.max()


def test_the_bound_knows_that_a_lot_must_fit_and_stay_fresh():
    for limit in ({"capacity": 30}, {"shelf_life": 3}):
        solution = solved(flat(1, 30), 5000, 1, **limit)
        assert solution.orders.sum() == 10
        assert solution.gap < 1e-6


def test_rounding_error_buys_no_extra_lot():
    assert solved([[2.1]], 1, 1, multiple=0.3).receipts[0, 0] == pytest.approx(2.1)
    on_order = [[0.9999999999, 0, 0]]
    assert not solved([[1 / 3] * 3], 1, 1, scheduled_receipts=on_order).receipts.any()


def test_the_first_receipt_makes_up_a_backlog():
    solution = solved(flat(1, 4), 100, 1, opening_stock=-5, can_receive=[0, 0, 1, 1])
    assert solution.receipts.tolist() == [[0, 0, 45, 0]]
    assert solution.shortage.tolist() == [[15, 25, 0, 0]]


def test_the_interval_gives_way_to_the_maximum_and_the_shelf_life():
    solution = solved(
        flat(3, 20), 10, 1, min_interval=5, max_quantity=[25, 50, 50], shelf_life=[9, 3, 9]
    )
    assert solution.breaks_min_interval.tolist() == [True, True, False]
    assert not solution.breaks_shelf_life.any()


def test_a_minimum_beyond_the_shelf_life_is_reported():
    solution = solved(flat(2, 20), 10, 1, min_quantity=[50, 30], shelf_life=3)
    assert solution.breaks_shelf_life.tolist() == [True, False]


def test_a_small_yard_gives_up_only_the_safety_stock_that_cannot_stay():
    capacity = [500] * 4 + [110] * 2 + [500] * 4
    solution = solved(flat(2, 10), 50, 1, capacity, safety_stock=[40, 80])
    assert solution.fits
    assert not solution.shortage.any()
    assert solution.safety_stock[:, 4] == pytest.approx([30, 60], abs=1e-4)
    assert not solution.safety_stock_given_up[:, 6:].any()


def test_safety_stock_goes_where_that_adds_least_expected_shortage_cost():
    deviation, cost, space = np.array([20, 30]), np.array([9, 2]), np.array([1, 2])
    solution = solved(
        flat(2, 3),
        *(50, 1, 130),
        safety_stock=[60, 90],
        demand_deviation=deviation,
        shortage_cost=cost,
        space_per_unit=space,
    )

    def expected_cost(first):
        z, normal = np.array([first, (100 - first) / 2]) / deviation, NormalDist()
        return cost * deviation @ [normal.pdf(x) - x * (1 - normal.cdf(x)) for x in z]

    best = min(np.arange(0, 60, 0.05), key=expected_cost)
    assert solution.safety_stock[0] == pytest.approx(best, abs=0.1)


def test_demand_is_met_even_if_it_overflows():
    solution = solved(flat(2, 3), 50, 1, 15, safety_stock=5)
    assert solution.overflow.tolist() == [5, 5, 5]
    assert not solution.shortage.any()
    assert not solution.safety_stock.any()


def test_safety_stock_makes_room_for_a_minimum_lot():
    solution = solved(flat(1, 30), 50, 1, 70, safety_stock=30, min_quantity=50, opening_stock=30)
    assert solution.fits
    assert solution.safety_stock_given_up.max() == pytest.approx(10, abs=1e-4)


@pytest.mark.parametrize("periods", [7, 15, 26, 34, 47])
def test_the_horizons_end_does_not_shape_the_first_order(periods):
    # The economic lot is √(2 × 500 × 10 / 1) = 100.
    solution = solved(flat(1, periods), 500, 1, demand_after=10, firm_periods=3)
    assert solution.receipts[0, 0] == 100
    assert solution.receipts.sum() == max(10 * periods, 100)


@pytest.mark.parametrize(("change_cost", "first"), [(50, 90), (1, 100)])
def test_a_firm_receipt_changes_only_for_a_saving_worth_it(change_cost, first):
    previous = np.zeros((1, 40))
    previous[0, 0] = 90
    solution = solved(
        flat(1, 40), 500, 1, previous_receipts=previous, firm_periods=5, change_cost=change_cost
    )
    assert solution.receipts[0, 0] == first


def test_a_firm_receipt_that_would_come_too_late_is_moved():
    previous = [[0, 0, 0, 100] + [0] * 16]
    more = {"previous_receipts": previous, "firm_periods": 5, "change_cost": 150}
    assert solved(flat(1, 20), 500, 1, opening_stock=35, **more).receipts[0, 3] == 100
    assert solved(flat(1, 20), 500, 1, opening_stock=45, **more).receipts[0, 3] == 100
    moved = solved(flat(1, 20), 500, 1, opening_stock=25, **more)
    assert moved.receipts[0, :5].nonzero()[0].tolist() == [2]


def test_the_next_night_keeps_the_near_receipts_of_a_tight_yard():
    demand, order_cost, holding_cost, capacity = instance("seasonal-very_tight-12-100-100")
    stock, previous = 0, None
    for night in range(6):
        problem = ScheduleProblem(
            *(demand[:, night : night + 90], order_cost, holding_cost, capacity),
            opening_stock=stock,
            previous_receipts=previous,
            firm_periods=14,
            change_cost=0.1 * order_cost,
            demand_after=demand.mean(axis=1),
        )
        solution = solve_schedule(problem, effort=0.2)
        if night:
            assert np.array_equal(solution.receipts[:, :7], previous[:, :7])
        stock = solution.stock[:, 0] - demand[:, night]
        previous = np.pad(solution.receipts[:, 1:], ((0, 0), (0, 1)))


@pytest.mark.parametrize("min_quantity", [0, 37.5])
def test_the_result_is_no_worse_than_a_start_that_keeps_every_limit(min_quantity):
    problem = ScheduleProblem(*instance("seasonal-very_tight-10-26-100"), min_quantity=min_quantity)
    good = solve_schedule(problem)
    assert keeps_every_limit(good)
    assert solve_schedule(problem, effort=0).cost > good.cost
    assert solve_schedule(problem, effort=0, start=good.receipts).cost <= good.cost + 1e-6


def test_a_start_that_breaks_a_limit_is_not_returned():
    problem = ScheduleProblem(flat(2, 6), 500, 1, 50)
    for start in (0, [[60, 0, 0, 0, 0, 0]] * 2):
        solution = solve_schedule(problem, start=start)
        check(problem, solution)
        assert solution.fits


@pytest.mark.parametrize("factor", [2.0**-30, 2.0**30])
def test_units_do_not_matter(factor):
    demand, order_cost, holding_cost, capacity = instance("seasonal-very_tight-10-26-100")
    usual = solve_schedule(ScheduleProblem(demand, order_cost, holding_cost, capacity))
    other = ScheduleProblem(demand * factor, order_cost, holding_cost / factor, capacity * factor)
    assert np.array_equal(solve_schedule(other).receipts, usual.receipts * factor)


@pytest.mark.parametrize(
    "arguments",
    [
        (np.zeros((0, 5)), 1, 1, 10),
        (np.zeros((2, 5)), 1, 1, 0),
        (flat(2, 1), 1, 1, 20),
        (flat(3, 20), 0, 1, 40),
        (flat(3, 20), 50, 0, 70),
        (flat(3, 20), 0, 0, 40),
        (flat(3, 20), 50, 1, 30),
        (flat(3, 20), 50, 1, -5),
    ],
)
def test_degenerate_problems(arguments):
    solution = solved(*arguments)
    assert solution.fits == (arguments[-1] >= 0)
    assert solution.gap < 0.2
