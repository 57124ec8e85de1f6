"""Order limits, shelf life, the safety-stock curve, and groups that cannot be planned."""

import numpy as np
import pytest

from tests.solver.examples import one_material
from tests.solver.reference import check_plan
from yardplan.solver import Problem, solve

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("changes", "orders", "quantity", "limited_by"),
    [
        ({}, 10, 365, "none"),
        ({"capacity": [300]}, 19, 3650 / 19, "yard"),
        ({"capacity": [600], "space_per_unit": 2}, 19, 3650 / 19, "yard"),
        ({"capacity": [0], "space_per_unit": 0}, 10, 365, "none"),
        ({"shelf_life_days": 30}, 19, 3650 / 19, "shelf_life"),
        ({"max_order_quantity": 200}, 19, 3650 / 19, "max_order_quantity"),
        ({"max_order_quantity": 300, "shelf_life_days": 30}, 19, 3650 / 19, "shelf_life"),
        ({"min_order_quantity": 700}, 5, 730, "min_order_quantity"),
        ({"min_order_quantity": 730}, 5, 730, "min_order_quantity"),
        ({"min_interval_days": 73}, 5, 730, "min_interval"),
        ({"min_interval_days": 73, "min_order_quantity": 500}, 5, 730, "min_interval"),
        ({"order_cost": 1e5}, 1, 3650, "horizon"),
        ({"holding_cost_per_year": 0}, 1, 3650, "horizon"),
        ({"order_cost": 0, "min_interval_days": 1}, 365, 10, "min_interval"),
        ({"order_cost": 0, "holding_cost_per_year": 0, "min_interval_days": 1}, 1, 3650, "none"),
        # More than the horizon needs, and a shipload that does not divide the demand.
        ({"min_order_quantity": 5000}, 1, 5000, "min_order_quantity"),
        ({"min_order_quantity": 1000, "max_order_quantity": 1000}, 4, 1000, "min_order_quantity"),
        ({"min_order_quantity": 1000, "shelf_life_days": 111}, 4, 1000, "min_order_quantity"),
    ],
)
def test_each_limit_is_kept_and_named(method, changes, orders, quantity, limited_by):
    problem = one_material(**changes)
    solution = solve(problem, method)
    assert (solution.orders[0], solution.limited_by[0]) == (orders, limited_by)
    assert solution.order_quantity[0] == pytest.approx(quantity)
    assert solution.max_stock[0] == pytest.approx(100 + quantity)
    assert solution.ordering_cost[0] + solution.holding_cost[0] == pytest.approx(solution.cost)
    check_plan(problem, solution)


def test_a_minimum_above_the_demand_needs_its_true_space():
    solution = solve(one_material(min_order_quantity=5000, capacity=[4000]))
    assert (solution.status, solution.group_shortfall[0]) == ("infeasible", 1100)


def test_no_demand_keeps_its_safety_stock_and_ignores_limits(method):
    curve = {"curve_interval_days": [0, 365], "curve_safety_stock": [[500, 500]]}
    limits = {"shelf_life_days": 1, "min_order_quantity": 50, "max_order_quantity": 5}
    solution = solve(one_material(demand_per_day=[0], **limits, **curve), method)
    assert (solution.orders[0], solution.limited_by[0]) == (0, "no_demand")
    assert (solution.cost, solution.group_peak_space[0]) == (550, 100)
    assert np.isnan(solution.interval_days[0])


@pytest.mark.parametrize(
    ("changes", "limits", "words", "mend"),
    [
        (
            {"min_order_quantity": 500, "max_order_quantity": 400},
            ("min_order_quantity", "max_order_quantity"),
            "500 is above max_order_quantity 400",
            {"max_order_quantity": 500},
        ),
        (
            {"max_order_quantity": 100, "min_interval_days": 30},
            ("max_order_quantity", "min_interval_days"),
            "Raise the maximum to 304.167",
            {"max_order_quantity": 304.167},
        ),
        (
            {"max_order_quantity": 0},
            ("max_order_quantity",),
            "leave it blank",
            {"max_order_quantity": None},
        ),
        (
            {"min_interval_days": 400},
            ("min_interval_days", "horizon_days"),
            "longer than the horizon of 365",
            {"horizon_days": 400},
        ),
        (
            {"shelf_life_days": 10},
            ("safety_stock", "shelf_life_days"),
            "lasts 10 days",
            {"shelf_life_days": 10.1},
        ),
        (
            {"shelf_life_days": 8, "min_interval_days": 1},
            ("safety_stock", "shelf_life_days"),
            "shelf life to 11 days",
            {"shelf_life_days": 11},
        ),
        (
            {"shelf_life_days": 30, "min_order_quantity": 250},
            ("min_order_quantity", "shelf_life_days"),
            "shelf life to 35 days",
            {"shelf_life_days": 35},
        ),
        (
            {"shelf_life_days": 30, "min_interval_days": 30},
            ("min_interval_days", "shelf_life_days"),
            "shelf life to 40.4167 days",
            {"shelf_life_days": 40.4167},
        ),
        (
            {"order_cost": 0},
            ("order_cost", "min_interval_days"),
            "nothing limits the number of orders",
            {"min_interval_days": 1},
        ),
    ],
)
def test_a_conflict_is_named_and_its_advice_works(changes, limits, words, mend):
    solution = solve(one_material(**changes))
    (conflict,) = solution.conflicts
    assert (solution.status, conflict.material, conflict.limits) == ("infeasible", 0, limits)
    assert words in conflict.message
    assert solve(one_material(**(changes | mend))).status == "optimal"


def test_infeasible_groups_leave_the_others_planned(method):
    problem = one_material(
        demand_per_day=[10, 10, 10, 10],
        group=[3, 0, 1, 3],
        capacity=[70, 1000, 5, 9999],
        shelf_life_days=[None, None, None, 5],
        min_interval_days=1,
    )
    solution = solve(problem, method)
    assert (solution.status, solution.stop_reason) == ("infeasible", "infeasible")
    assert solution.group_status.tolist() == ["infeasible", "optimal", "optimal", "infeasible"]
    assert solution.group_shortfall.tolist() == [40, 0, 0, 0]
    assert solution.orders.tolist() == [0, 0, 10, 0]
    assert solution.limited_by.tolist() == ["infeasible", "infeasible", "none", "infeasible"]
    assert np.isnan(solution.max_stock[[0, 1, 3]]).all()
    assert np.isnan(solution.group_cost[[0, 3]]).all()
    assert solution.cost == pytest.approx(2553.75)
    assert [conflict.material for conflict in solution.conflicts] == [3]


def test_safety_stocks_that_fill_the_yard_exactly_leave_no_plan(method):
    assert solve(one_material(capacity=[100]), method).status == "infeasible"


@pytest.mark.parametrize("orders", [11, 49, 147, 365])
def test_a_yard_filled_exactly_is_used(method, orders):
    problem = one_material(
        demand_per_day=[0.7] * 3,
        safety_stock=0.1,
        capacity=[3 * 0.1 + 3 * 0.7 * (365 / orders)],
        min_interval_days=1,
    )
    assert solve(problem, method).orders.tolist() == [orders] * 3


def test_the_curve_is_chosen_with_the_interval(method):
    # A dip at 73 days: 500 + 2,007.5 + 550 there, against 1,000 + 1,003.75 + 2,200 at 10 orders.
    curve = {
        "curve_interval_days": [0, 60, 73, 90, 365],
        "curve_safety_stock": [[400, 400, 0, 400, 400]],
    }
    solution = solve(one_material(**curve), method)
    assert (solution.orders[0], solution.safety_stock[0]) == (5, 100)
    assert (solution.cost, solution.limited_by[0]) == (pytest.approx(3057.5), "none")


def test_a_step_in_the_curve_costs_no_precision():
    curve = {
        "curve_interval_days": [0, 73 - 1e-12, 73, 365],
        "curve_safety_stock": [[900, 900, 100.3, 100.3]],
    }
    assert solve(one_material(capacity=[830.3], **curve)).orders[0] == 5
    assert solve(one_material(capacity=[830.299], **curve)).status == "infeasible"


def test_shadow_price_is_what_more_space_saves_a_year():
    def plan(capacity):
        return solve(Problem([900, 500], [40, 70], [3, 8], 0, 0, [capacity], horizon_days=7300))

    saving_a_year = (plan(1990).cost - plan(2010).cost) / 20 / 20
    assert plan(2000).shadow_price_per_year[0] == pytest.approx(saving_a_year, rel=0.01)
    assert plan(2000).multipliers[0] == pytest.approx(20 * saving_a_year, rel=0.01)
    assert plan(1e6).shadow_price_per_year[0] == 0
