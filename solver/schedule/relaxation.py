"""The lower bound: Lagrangian relaxation of each period's capacity.

With a multiplier u(t) ≥ 0 on each period's space, the materials fall apart, and

    L(u) = Σ over materials of the Wagner–Whitin optimum at holding cost h + w u(t)  −  Σ u(t) V(t)

is at most the cost of any schedule that fits (Tang, Liu and Liu 2008, with one multiplier a period
in place of one a yard). Multiples are kept. The other lot rules only bound each material's number
of orders, and that bound is relaxed in the same way.
"""

from typing import NamedTuple

import numpy as np

from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.compiling import compiled, inner
from yardplan.solver.schedule.network import Network


class Dual(NamedTuple):
    """The multipliers, and the scratch arrays of the search for them."""

    # By period.
    multipliers: Floats
    trial: Floats
    excess: Floats
    direction: Floats
    # By period, and one more.
    price_sum: Floats
    intercept: Floats
    slope: Floats
    hull: Ints
    source: Ints
    # By material: limits on the number of orders, and the order cost with their multiplier.
    fewest_orders: Floats
    most_orders: Floats
    order_cost: Floats


def dual_for(network: Network, fewest_orders: Floats, most_orders: Floats) -> Dual:
    periods = network.required.shape[1]
    return Dual(
        *np.zeros((4, periods)),
        *np.zeros((3, periods + 1)),
        *np.zeros((2, periods + 1), np.intp),
        fewest_orders,
        most_orders,
        network.materials["order_cost"].copy(),
    )


@compiled
def raise_bound(
    network: Network, dual: Dual, limit: Floats, target: float, iterations: int, tune: Floats
) -> float:
    """Move the multipliers by the volume algorithm (Barahona and Anbil 2000); return the best L.

    It is a subgradient method that steps from the best multipliers so far, along a running mean of
    the subgradients. `limit` is the space for cumulative receipts, and `target` a schedule's cost.
    """
    best, step_share, failures = -np.inf, tune[0], 0
    for t in range(len(limit)):
        dual.trial[t] = dual.multipliers[t]
    for iteration in range(iterations):
        value = _lagrangian(network, dual, limit)
        weight = max(tune[1], 1 / (iteration + 1))
        agreement, norm = 0.0, 0.0
        for t in range(len(limit)):
            if value > best:
                dual.multipliers[t] = dual.trial[t]
            is_free = dual.multipliers[t] > 0 or dual.direction[t] > 0
            agreement += is_free * dual.direction[t] * dual.excess[t]
            dual.direction[t] += weight * (dual.excess[t] - dual.direction[t])
            if dual.multipliers[t] > 0 or dual.direction[t] > 0:
                norm += dual.direction[t] * dual.direction[t]
        if value > best:
            best, failures = value, 0
            step_share *= tune[2] if agreement >= 0 else 1.0
        else:
            failures += 1
            if failures >= tune[3]:
                step_share, failures = step_share * tune[4], 0
        if best >= target:
            break
        step = step_share * (target - best) / norm if norm > 0 else 0.0
        for t in range(len(limit)):
            dual.trial[t] = max(0.0, dual.multipliers[t] + step * dual.direction[t])
    return best


@inner
def _lagrangian(network: Network, dual: Dual, limit: Floats) -> float:
    """L at the trial multipliers. Its subgradient goes in `excess`."""
    value = 0.0
    for t in range(len(limit)):
        dual.price_sum[t + 1] = dual.price_sum[t] + dual.trial[t]
        dual.excess[t] = 0.0
        value -= dual.trial[t] * limit[t]
    for i in range(len(network.materials)):
        cost, orders = _wagner_whitin(network, dual, i)
        fixed, priced = network.materials[i].order_cost, dual.order_cost[i]
        allowed = dual.most_orders[i] if priced > fixed else dual.fewest_orders[i]
        value += cost - (priced - fixed) * allowed
        # The number of orders falls about as the square root of their cost.
        if priced != fixed or not dual.fewest_orders[i] <= orders <= dual.most_orders[i]:
            least = priced * (orders + 0.01) / (dual.most_orders[i] + 0.01)
            most = priced * (orders + 0.01) / (dual.fewest_orders[i] + 0.01)
            dual.order_cost[i] = min(max(fixed, least), most)
    used = 0.0
    for t in range(len(limit)):
        used += dual.excess[t]
        dual.excess[t] = used - limit[t]
    return value


@inner
def _wagner_whitin(network: Network, dual: Dual, i: int) -> tuple[float, int]:
    """One material's least cost and number of orders. Adds its receipts' space to `excess`.

    Each period in which an order may come is a line over the level, and the cheapest is found on
    their lower hull, so the time is linear in the periods (Wagelmans, van Hoesel and Kolen 1992).
    """
    material, required = network.materials[i], network.required[i]
    intercept, slope, hull = dual.intercept, dual.slope, dual.hull
    periods, fixed = len(required), dual.order_cost[i]
    level, cost, front, back = 0.0, 0.0, 0, 0
    for t in range(periods + 1):
        if t < periods and required[t] <= level:
            continue
        price = material.holding_cost * t + material.space * dual.price_sum[t]
        dual.source[t] = -1
        if back > 0:
            cost = intercept[front] - slope[front] * level
            while front + 1 < back and intercept[front + 1] - slope[front + 1] * level <= cost:
                front += 1
                cost = intercept[front] - slope[front] * level
            cost += price * level
            dual.source[t] = hull[front]
        if t < periods:
            line = cost + fixed
            while back - front > 1 and (line - intercept[back - 1]) * (
                slope[back - 1] - slope[back - 2]
            ) <= (intercept[back - 1] - intercept[back - 2]) * (price - slope[back - 1]):
                back -= 1
            intercept[back], slope[back], hull[back] = line, price, t
            back += 1
            level = required[t]
    orders, end = 0, periods
    while dual.source[end] >= 0:
        t = dual.source[end]
        dual.excess[t] += material.space * (required[end - 1] - (required[t - 1] if t else 0.0))
        orders, end = orders + 1, t
    return cost, orders
