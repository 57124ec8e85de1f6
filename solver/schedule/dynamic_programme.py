"""The best schedule of one material, given prices for space and the room that the others leave.

It is the cheapest path through the material's network (Wagner and Whitin 1958):

    cost(node) = min over earlier nodes a of
                 cost(a) + order cost + Σ over the periods from a's to the node's of c(t, level)

where c is the holding cost, the price of the space, and a penalty for overflow.
"""

from typing import Any, NamedTuple

import numpy as np

from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.compiling import inner
from yardplan.solver.schedule.network import COMPLETE_PERIODS, Network, rounded_up
from yardplan.solver.schedule.problem import NOISE

# Limits that can give way are counted ahead of any cost. The interval goes before the shelf life.
_SHELF_LIFE_BREACH = 1e6


class Paths(NamedTuple):
    """The schedules of all materials, which the compiled loops change in place."""

    # By material: the node that it is heading for at the start of each period, and at the end.
    heading: Ints
    # By material and period: the level after receipts.
    received: Floats
    # By period: the space that is left. Below zero it is an overflow.
    room: Floats


class Workspace(NamedTuple):
    """Scratch arrays of `replan`."""

    # By node, counted from the material's first.
    cost: Floats
    breaches: Floats
    source: Ints
    # By period, for a unit of the material.
    price: Floats
    ceiling: Floats


def workspace_for(network: Network) -> Workspace:
    materials, periods = network.materials, network.required.shape[1]
    nodes = (materials["open_end"] - materials["first_node"]).max(initial=0)
    return Workspace(*np.empty((2, nodes)), np.empty(nodes, np.intp), *np.empty((2, periods)))


@inner
def receipt_cost(network: Network, i: int, period: int, quantity: float, firmness: float) -> float:
    """The order cost of a receipt, and the cost of the change that it is to the previous schedule.

    A previous receipt that is kept earns `change_cost`, or half if only its period is kept.
    `firmness` adds that many order costs to the change cost.
    """
    material = network.materials[i]
    cost = material.order_cost
    if quantity > material.largest:
        cost *= orders_in(material, quantity)
    if period < material.firm_periods and material.change_cost > 0:
        change_cost = material.change_cost + firmness * material.order_cost
        previous = network.previous[i, period]
        if previous == 0:
            cost += change_cost / 2
        elif abs(quantity - previous) <= material.tolerance / 500:
            cost -= change_cost
        else:
            cost -= change_cost / 2
    return float(cost)


@inner
def orders_in(material: Any, quantity: float) -> float:
    return float(max(1.0, np.ceil(quantity / material.largest * (1 - NOISE))))


@inner
def replan(
    network: Network,
    paths: Paths,
    work: Workspace,
    i: int,
    begin: int,
    end: int,
    prices: Floats,
    price_share: float,
    margin_share: float,
    penalty: float,
    curvature: float,
    firmness: float,
    is_open: bool,
) -> int:
    """Give material `i` its best path between the nodes it is heading for at `begin` and `end`.

    A unit of space costs `price_share` × `prices`. Space y beyond the room, less `margin_share` ×
    `prices`, costs `penalty` × y + `curvature` × y². With `is_open`, closing stock is valued.
    Returns the work done, in steps of the inner loop.
    """
    material, period, level = network.materials[i], network.period, network.level
    periods, offset = len(paths.room), material.first_node
    first = paths.heading[i, begin] if begin > 0 else offset
    last = paths.heading[i, end]
    if end == periods or period[last] == periods:
        last = (material.open_end if is_open else material.closed_end) - 1
    if period[first] == periods or last <= first:
        return 1

    space, price, ceiling = material.space, work.price, work.ceiling
    per_space = 1 / space if space > 0 else 0.0
    for t in range(period[first], period[last]):
        price[t] = material.holding_cost + space * price_share * prices[t]
        ceiling[t] = paths.received[i, t] + (paths.room[t] - margin_share * prices[t]) * per_space
    penalty, curvature = penalty * space, curvature * space * space

    may_prune = periods > COMPLETE_PERIODS or not material.has_rules
    firm_periods = material.firm_periods if material.change_cost > 0 else 0
    fixed_cost, has_rules = material.order_cost, material.has_rules
    work.cost[first - offset], work.breaches[first - offset] = 0.0, 0.0
    work.source[first - offset] = -1
    earliest, steps, chosen, chosen_cost, chosen_breaches = period[first], 0, last, np.inf, np.inf
    for node in range(first + 1, last + 1):
        x, t, held = level[node], period[node], 0.0
        best, fewest, source = np.inf, np.inf, -1
        for a in range(node - 1, first - 1, -1):
            if period[a] < earliest and source >= 0:
                break
            while t > period[a]:
                t -= 1
                over = max(x - ceiling[t], 0.0)
                held += x * price[t] + over * (penalty + curvature * over)
            if t == period[node]:
                continue
            cost, breaches = work.cost[a - offset] + held, work.breaches[a - offset]
            if x <= level[a]:
                # The first order may wait: a path can start at any node of level 0.
                if x > 0 or begin > 0:
                    continue
            elif has_rules or t < firm_periods:
                breaches += _breaches(network, i, t, period[node], x, x - level[a])
                cost += receipt_cost(network, i, t, x - level[a], firmness)
            else:
                cost += fixed_cost
            if breaches < fewest or (breaches == fewest and cost < best and fewest < np.inf):
                best, fewest, source = cost, breaches, a
        steps += period[node] - t + 4
        work.cost[node - offset], work.breaches[node - offset] = best, fewest
        work.source[node - offset] = source if x > 0 else -1
        # Costs rise with the level, so a higher level is best ordered no earlier than a lower one.
        if may_prune and source >= 0 and period[source] >= firm_periods:
            earliest = max(earliest, period[source])
        if period[node] == periods:
            if is_open:
                best += _closing_cost(material, x - network.required[i, -1])
            if fewest < chosen_breaches or (fewest == chosen_breaches and best < chosen_cost):
                chosen, chosen_cost, chosen_breaches = node, best, fewest

    if work.breaches[chosen - offset] < np.inf:
        _follow(network, paths, work, i, begin, chosen)
    return steps


@inner
def _breaches(
    network: Network, i: int, t: int, next_period: int, level: float, quantity: float
) -> float:
    """How many limits a receipt in period `t` breaks; infinity if it is not allowed at all."""
    material, orders, breaches = network.materials[i], 1.0, 0.0
    if quantity > material.largest:
        orders = orders_in(material, quantity)
    if quantity < orders * material.smallest * (1 - NOISE):
        return np.inf
    if material.min_interval > 0:
        is_last = next_period == network.required.shape[1]
        breaches += orders - 1 + (next_period - t < material.min_interval and not is_last)
    if material.expires and level > network.fresh_limit[i, t]:
        least = rounded_up(network.required[i, t], material.smallest, material.tolerance)
        if level > max(least, network.required[i, t]) + material.tolerance:
            return np.inf
        breaches += _SHELF_LIFE_BREACH
    return breaches


@inner
def _closing_cost(material: Any, surplus: float) -> float:
    """The cost of holding stock beyond the horizon, less the usual cost of the periods it covers.

    This is the ending-inventory valuation of Fisher, Ramdas and Zheng (2001).
    """
    covered = surplus / material.demand_after
    return float(covered * (material.holding_cost * surplus / 2 - material.cost_after))


@inner
def _follow(network: Network, paths: Paths, work: Workspace, i: int, begin: int, node: int) -> None:
    """Write the path that ends at `node` into `paths`."""
    material = network.materials[i]
    while node >= 0:
        source, level = work.source[node - material.first_node], network.level[node]
        since = network.period[node]
        if source >= 0:
            since = network.period[source]
        elif begin == 0:
            since, paths.heading[i, 0] = 0, node
        for t in range(since, network.period[node]):
            paths.room[t] -= material.space * (level - paths.received[i, t])
            paths.received[i, t], paths.heading[i, t + 1] = level, node
        node = source
