"""The lower bound: Lagrangian relaxation of each period's capacity.

With a multiplier u(t) ≥ 0 on each period's space, the materials fall apart, and

    L(u) = Σ over materials of the Wagner–Whitin optimum at holding cost h + w u(t)  −  Σ u(t) V(t)

is at most the cost of any schedule that fits (Tang, Liu and Liu 2008, with one multiplier a period
in place of one a yard). Multiples and shelf lives are kept, and so is the holding that a minimum
adds to a lot. Beyond that, lot rules only limit each material's number of orders, and that limit is
relaxed in the same way as the capacity.
"""

from typing import NamedTuple

import numpy as np

from yardplan.compiling import ONE, compiled, inlined, intp, span
from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.network import Network

# The entries of `Dual.progress`.
_BOUND, _STEP, _ITERATIONS = range(3)
# The gain that a step aims at, as a share of the cost of all orders; and what a step that raises
# the bound, or fails to, does to the next one.
_FIRST_STEP, _STEP_GROWTH, _STEP_DECAY = 0.03, 1.16, 0.65
# Of the newest subgradient in the running mean.
_NEWEST_WEIGHT = 0.14


class Dual(NamedTuple):
    """A relaxed problem, and how far the search for its best multipliers has come."""

    # By period: the space for cumulative receipts.
    limit: Floats
    # By material and period: the highest level that a receipt may reach. It never falls.
    highest: Floats
    # By material: limits on the number of orders, and the order cost with their multiplier.
    fewest_orders: Floats
    most_orders: Floats
    order_cost: Floats
    progress: Floats
    # By period: the best multipliers, the next to try, and the running mean of subgradients.
    multipliers: Floats
    trial: Floats
    direction: Floats
    # Scratch arrays, one longer.
    excess: Floats
    price_sum: Floats
    entry: Floats
    least: Floats
    price_at: Floats
    period: Ints
    source: Ints


def dual_for(
    limit: Floats, highest: Floats, orders: tuple[Floats, Floats, Floats], start: Floats | float
) -> Dual:
    """A search that begins at the multipliers `start`."""
    fewest, most, order_cost = orders
    periods = len(limit)
    dual = Dual(
        *(limit, highest, fewest, most, order_cost.copy(), np.array([-np.inf, _FIRST_STEP, 0])),
        *np.zeros((3, periods)),
        *np.zeros((5, periods + 1)),
        *np.zeros((2, periods + 1), np.intp),
    )
    dual.trial[:] = start
    return dual


@compiled
def raise_bound(network: Network, dual: Dual, scale: float, iterations: int) -> float:
    """Move the multipliers by the volume algorithm (Barahona and Anbil 2000); return the best L.

    It is a subgradient method that steps from the best multipliers so far, along a running mean of
    the subgradients. `scale` is about the cost of all orders. A later call goes on from here.
    """
    progress, periods = dual.progress, len(dual.limit)
    for _ in range(iterations):
        value = _lagrangian(network, dual)
        is_better = value > progress[_BOUND]
        progress[_ITERATIONS] += 1
        weight = max(_NEWEST_WEIGHT, 1 / progress[_ITERATIONS])
        agreement, norm = 0.0, 0.0
        for t in range(periods):
            if is_better:
                dual.multipliers[t] = dual.trial[t]
            dual.direction[t] += weight * (dual.excess[t] - dual.direction[t])
            if dual.multipliers[t] > 0 or dual.direction[t] > 0:
                agreement += dual.direction[t] * dual.excess[t]
                norm += dual.direction[t] * dual.direction[t]
        if is_better:
            progress[_BOUND] = value
            progress[_STEP] *= _STEP_GROWTH if agreement >= 0 else 1.0
        else:
            progress[_STEP] *= _STEP_DECAY
        step = progress[_STEP] * scale / norm if norm > 0 else 0.0
        for t in range(periods):
            dual.trial[t] = max(0.0, dual.multipliers[t] + step * dual.direction[t])
    return float(progress[_BOUND])


@inlined
def _lagrangian(network: Network, dual: Dual) -> float:
    """L at the trial multipliers. Its subgradient goes in `excess`."""
    value, periods = 0.0, len(dual.limit)
    for t in range(periods):
        dual.price_sum[t + 1] = dual.price_sum[t] + dual.trial[t]
        dual.excess[t] = 0.0
        value -= dual.trial[t] * dual.limit[t]
    for i in range(len(network.materials)):
        cost, orders = _wagner_whitin(network, dual, i)
        own, priced = network.materials[i].order_cost, dual.order_cost[i]
        allowed = dual.most_orders[i] if priced > own else dual.fewest_orders[i]
        value += cost - (priced - own) * allowed
        # Dearer orders are fewer, so this brings their number within its limits.
        least = priced * (orders + 0.01) / (dual.most_orders[i] + 0.01)
        most = priced * (orders + 0.01) / (dual.fewest_orders[i] + 0.01)
        dual.order_cost[i] = min(max(own, least), most)
    used = 0.0
    for t in range(periods):
        used += dual.excess[t]
        dual.excess[t] = used - dual.limit[t]
    return value


@inlined
def _wagner_whitin(network: Network, dual: Dual, i: int) -> tuple[float, int]:
    """One material's least cost and number of orders. Adds its changes of space to `excess`.

    With P(t) the cost of holding a unit until t, covering the level x up to period t costs

        F(t) = min over periods s < t of F(s) + K + x (P(t) − P(s))

    and the best s never falls as t rises (the planning horizon theorem of Wagner and Whitin 1958).
    A minimum raises x to at least what was required before s, plus that minimum.
    """
    material, required, highest = network.materials[i], network.required[i], dual.highest[i]
    entry, least, price_at = dual.entry, dual.least, dual.price_at
    period, source, smallest = dual.period, dual.source, material.smallest
    holding_cost, space, order_cost = material.holding_cost, material.space, dual.order_cost[i]
    periods, level, cost, best, count = len(required), 0.0, 0.0, np.uintp(0), np.uintp(0)
    for t in span(intp(0), periods + 1):
        is_end = t == np.uintp(periods)
        if not is_end and required[t] <= level:
            continue
        price = holding_cost * t + space * dual.price_sum[t]
        source[t] = -1
        if count:
            while best + ONE < count and highest[np.uintp(period[best])] < level:
                best += ONE
            cost, chosen = np.inf, best
            for s in range(best, count):
                through = entry[s] + max(level, least[s]) * (price - price_at[s])
                if through <= cost:
                    cost, chosen = through, np.uintp(s)
            source[t] = period[chosen]
            if level >= least[chosen]:
                best = chosen
        if not is_end:
            entry[count], least[count] = cost + order_cost, level + smallest
            price_at[count], period[count] = price, t
            count, level = count + ONE, required[t]
    orders, end = 0, periods
    while source[end] >= 0:
        begin = source[end]
        level = max(required[end - 1], (required[begin - 1] if begin else 0.0) + smallest)
        dual.excess[begin] += space * level
        dual.excess[end] -= space * level
        orders, end = orders + 1, begin
    return cost, orders
