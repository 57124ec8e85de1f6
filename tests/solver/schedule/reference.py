"""Small random problems, their optimum by enumeration, and a check of any answer."""

import math

import numpy as np
import pytest

from yardplan.solver import ScheduleProblem


def random_problem(seed, materials, periods, *, lot_rules, tightness=None, **more):
    """Whole quantities, so that enumeration can list every schedule."""
    random = np.random.default_rng(seed)
    shape = (materials, periods)

    def sometimes(share, low, high, otherwise=0, size=materials):
        return np.where(
            random.random(size) < share, random.integers(low, high + 1, size), otherwise
        )

    fields = {
        "demand": sometimes(0.8, 1, 3, size=shape),
        "order_cost": random.integers(0, 25, materials),
        "holding_cost_per_period": random.integers(0, 8, materials) / 2,
        "space_per_unit": sometimes(0.9, 1, 2),
        "opening_stock": sometimes(0.4, -2, 4),
        "scheduled_receipts": sometimes(0.08, -1, 3, size=shape),
        "safety_stock": sometimes(0.3, 0, 2)[:, None] + sometimes(0.1, 0, 1, size=shape),
        "can_receive": random.random(shape) < random.choice([0.6, 1], (materials, 1)),
    }
    if lot_rules:
        minimum, multiple = sometimes(0.4, 2, 5), sometimes(0.3, 2, 3)
        fields |= {
            "min_quantity": minimum,
            "max_quantity": minimum + multiple + sometimes(0.4, 1, 3, np.inf),
            "multiple": multiple,
            "min_interval": sometimes(0.4, 1, 3),
            "shelf_life": sometimes(0.3, 3, 5, np.inf),
        }
    fields |= more
    least = ScheduleProblem(**fields).least_space()
    share = random.uniform(0, 1) if tightness is None else tightness
    capacity = np.round(least.max() + share * 4 * materials)
    if random.random() < 0.3:
        capacity = capacity + random.integers(0, 3, periods)
    return ScheduleProblem(**fields, capacity=capacity)


def optimum(problem):
    """The least cost of a schedule that keeps every limit; None if there is none."""
    periods = problem.demand.shape[1]
    partial = {(0,) * periods: 0.0}
    for i in range(len(problem.demand)):
        own, combined = _schedules(problem, i), {}
        for used, cost in partial.items():
            for space, own_cost in own.items():
                total = tuple(a + b for a, b in zip(used, space, strict=True))
                if all(a <= b for a, b in zip(total, problem.capacity, strict=True)):
                    combined[total] = min(combined.get(total, math.inf), cost + own_cost)
        partial = combined
    return min(partial.values(), default=None)


def _schedules(problem, i):
    """The space by period and the cost of each of a material's schedules that no other beats."""
    demand, periods, found = problem.demand[i], problem.demand.shape[1], []
    write_offs = -problem.scheduled_receipts[i].clip(max=0)
    most = (demand + write_offs).sum() + problem.safety_stock[i].max() - problem.opening_stock[i]
    most += problem.min_quantity[i] + problem.multiple[i]

    def extend(t, left, total, last_order, space, cost):
        if t == periods:
            found.append((cost, space))
            return
        for quantity in range(max(int(most - total), 0) + 1 if problem.can_receive[i, t] else 1):
            stock = left + problem.scheduled_receipts[i, t] + quantity
            orders = orders_for(problem, i, quantity)
            if (
                problem.can_receive[i, : t + 1].any()
                and stock - demand[t] < problem.safety_stock[i, t]
            ):
                continue
            if quantity and (
                orders is None
                or (problem.min_interval[i] and orders > 1)
                or t - last_order < problem.min_interval[i]
                or outlives_shelf_life(problem, i, t, stock)
            ):
                continue
            held = (max(stock, 0) + max(stock - demand[t], 0)) / 2
            extend(
                t + 1,
                stock - demand[t],
                total + quantity,
                t if quantity else last_order,
                (*space, problem.space_per_unit[i] * max(stock, 0)),
                cost + orders * problem.order_cost[i] + held * problem.holding_cost_per_period[i],
            )

    extend(0, problem.opening_stock[i], 0, -math.inf, (), 0.0)
    kept = {}
    for cost, space in sorted(found):
        if not any(all(a <= b for a, b in zip(other, space, strict=True)) for other in kept):
            kept[space] = cost
    return kept


def orders_for(problem, i, quantity):
    """The fewest orders that make up a receipt; None if no orders do."""
    if quantity == 0:
        return 0
    least, most, step = problem.min_quantity[i], problem.max_quantity[i], problem.multiple[i]
    if step:
        if abs(quantity / step - round(quantity / step)) > 1e-6:
            return None
        least = math.ceil(least / step - 1e-9) * step
        most = most if most == math.inf else math.floor(most / step + 1e-9) * step
    orders = max(math.ceil(quantity / most - 1e-7), 1)
    return orders if quantity >= orders * least * (1 - 1e-7) else None


def outlives_shelf_life(problem, i, t, stock):
    """Whether stock just after a receipt is more than goes out before that receipt expires."""
    end, periods = t + problem.shelf_life[i], problem.demand.shape[1]
    if end > periods and not (problem.demand_after[i] and end < math.inf):
        return False
    gone = problem.demand[i, t : int(end)].sum() + problem.demand_after[i] * max(end - periods, 0)
    gone -= problem.scheduled_receipts[i, t + 1 : int(end)].clip(max=0).sum()
    return stock > gone + 1e-6


def check(problem, solution):
    """Play the receipts, and see that what the solution says is so, and that it hides nothing."""
    materials, periods = problem.demand.shape
    space, cost = np.zeros(periods), 0.0
    for i in range(materials):
        left, last_order = problem.opening_stock[i], -math.inf
        is_close = is_stale = False
        for t, quantity in enumerate(solution.receipts[i]):
            stock = left + problem.scheduled_receipts[i, t] + quantity
            left = stock - problem.demand[i, t]
            orders = orders_for(problem, i, quantity)
            assert quantity >= 0
            assert orders == solution.orders[i, t]
            assert abs(stock - solution.stock[i, t]) < 1e-5
            assert abs(max(-left, 0) - solution.shortage[i, t]) < 1e-4
            if problem.can_receive[i, : t + 1].any():
                given_up = solution.safety_stock_given_up[i, t]
                assert left >= problem.safety_stock[i, t] - given_up - 1e-4
                assert left >= min(problem.safety_stock[i, t], 0) - 1e-4
            if quantity:
                assert problem.can_receive[i, t]
                is_close |= t - last_order < problem.min_interval[i]
                is_close |= orders > 1 and problem.min_interval[i] > 0
                is_stale |= outlives_shelf_life(problem, i, t, stock)
                last_order = t
            space[t] += problem.space_per_unit[i] * max(stock, 0)
            cost += orders * problem.order_cost[i]
            cost += problem.holding_cost_per_period[i] * (max(stock, 0) + max(left, 0)) / 2
        assert is_close == solution.breaks_min_interval[i]
        assert is_stale == solution.breaks_shelf_life[i]
    assert solution.space_used == pytest.approx(space, abs=1e-5)
    assert solution.overflow == pytest.approx((space - problem.capacity).clip(0), abs=1e-5)
    assert solution.cost == pytest.approx(cost, abs=1e-5)
    assert 0 <= solution.lower_bound <= solution.cost
    assert (solution.multipliers >= 0).all()


def keeps_every_limit(solution):
    gave_way = (
        solution.safety_stock_given_up,
        solution.breaks_min_interval,
        solution.breaks_shelf_life,
    )
    return solution.fits and not any(part.any() for part in gave_way)


def optimum_of_one(demand, order_cost, holding_cost, least=1, most=10**6, interval=0, top=400):
    """One material's least cost, over every whole stock up to `top` and time since an order."""
    stock = np.arange(top)
    quantity = stock[None, :] - stock[:, None]
    orders = np.ceil(quantity / most)
    is_allowed = (quantity > 0) & (quantity >= orders * least) & ((orders == 1) | (interval == 0))
    step = np.where(is_allowed, order_cost * orders, np.inf)
    # By the periods still to wait, and the stock at the start of a period.
    cost = np.full((max(interval, 1), top), np.inf)
    cost[0, 0] = 0
    for use in demand:
        after = np.vstack([cost[1:], (cost[0][:, None] + step).min(axis=0)])
        after[0] = np.minimum(after[0], cost[0])
        after += holding_cost * (stock - use / 2)
        cost = np.pad(after[:, use:], ((0, 0), (0, use)), constant_values=np.inf)
    return cost.min()
