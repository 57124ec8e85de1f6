"""The model written out a second time, plainly, for the solver to be checked against."""

import math

import numpy as np
import pytest

SLACK = 1 + 1e-12


def option(problem, i, orders):
    """(cost, space, peak, quantity) of material i with that many orders."""
    holding = problem.holding_cost_per_year[i] * problem.horizon_days / 365
    stock, quantity = problem.safety_stock[i], 0.0
    if orders:
        interval = problem.horizon_days / orders
        quantity = max(problem.demand_per_day[i] * interval, problem.min_order_quantity[i])
        if problem.curve_interval_days is not None:
            curve = np.interp(interval, problem.curve_interval_days, problem.curve_safety_stock[i])
            stock = max(stock, curve)
    peak = stock + quantity
    cost = problem.order_cost[i] * orders + holding * (peak + stock) / 2
    return cost, problem.space_per_unit[i] * peak, peak, quantity


def within_limits(problem, i, orders):
    _, _, peak, quantity = option(problem, i, orders)
    return (
        peak <= problem.demand_per_day[i] * problem.shelf_life_days[i] * SLACK
        and quantity <= problem.max_order_quantity[i] * SLACK
        and problem.horizon_days / orders * SLACK >= problem.min_interval_days[i]
    )


def allowed_orders(problem, i, most):
    demand, minimum = (
        problem.demand_per_day[i] * problem.horizon_days,
        problem.min_order_quantity[i],
    )
    if demand == 0:
        return [0]
    counts = [m for m in range(1, most + 1) if demand / m * SLACK >= minimum]
    counts = [m for m in counts if within_limits(problem, i, m)]
    if counts or minimum == 0:
        return counts
    covering = math.ceil(demand / minimum / SLACK)
    return [covering] if within_limits(problem, i, covering) else []


def choice_sets(problem, group, most):
    """For each material of the group, an array with a row of (cost, space) for each option."""
    members = np.flatnonzero(problem.group == group)
    rows = [[option(problem, i, m)[:2] for m in allowed_orders(problem, i, most)] for i in members]
    return [np.reshape(each, (-1, 2)) for each in rows]


def enumerate_group(problem, group, most):
    """The least cost over every combination with at most `most` orders each; inf if none fits."""
    totals = np.zeros((1, 2))
    for choices in choice_sets(problem, group, most):
        totals = (totals[:, None] + choices).reshape(-1, 2)
    return totals[totals[:, 1] <= problem.capacity[group] * SLACK, 0].min(initial=np.inf)


def check_plan(problem, solution):
    """Every planned group keeps every limit, and its reported numbers follow from its orders."""
    for group in np.flatnonzero(solution.group_status != "infeasible"):
        members = np.flatnonzero(problem.group == group)
        rows = np.array([option(problem, i, solution.orders[i]) for i in members]).reshape(-1, 4)
        for i in members:
            assert (solution.orders[i] > 0) == (problem.demand_per_day[i] > 0)
            assert solution.orders[i] == 0 or within_limits(problem, i, solution.orders[i])
        assert rows[:, 1].sum() <= problem.capacity[group] * (1 + 1e-11)
        assert solution.group_cost[group] == pytest.approx(rows[:, 0].sum(), rel=1e-9)
        assert solution.group_peak_space[group] == pytest.approx(rows[:, 1].sum(), rel=1e-9)
        assert 0 <= solution.group_lower_bound[group] <= solution.group_cost[group]
        np.testing.assert_allclose(solution.max_stock[members], rows[:, 2], rtol=1e-9)
        np.testing.assert_allclose(solution.order_quantity[members], rows[:, 3], rtol=1e-9)
