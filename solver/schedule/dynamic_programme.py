"""The best schedule of one material, given prices for space and the room that the others leave.

It is the cheapest path through the material's network (Wagner and Whitin 1958):

    cost(node) = min over earlier nodes a of
                 cost(a) + order cost + Σ over the periods from a's to the node's of c(t, level)

where c is the holding cost, the price of the space, and a penalty for overflow.
"""

from typing import Any, NamedTuple

import numpy as np

from yardplan.compiling import ONE, inner, intp, span
from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.arguments import NOISE
from yardplan.solver.schedule.network import COMPLETE_PERIODS, Network, rounded_up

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


class Charges(NamedTuple):
    """What a material pays in `replan`, beyond ordering and holding."""

    # A unit of space costs this share of the period's price.
    price_share: float
    # The room counts as smaller by this many times the period's price.
    margin: float
    # Space y beyond the room costs penalty × y + curvature × y².
    penalty: float
    curvature: float
    # A change to a firm receipt costs this many order costs more than `change_cost`.
    firmness: float


class Workspace(NamedTuple):
    """Scratch arrays of `replan`."""

    # By node, counted from the material's first.
    cost: Floats
    breaches: Floats
    predecessor: Ints
    # By period, for a unit of the material.
    price: Floats
    ceiling: Floats
    # By period: the cost of its cheapest node, and that node.
    entry: Floats
    entry_node: Ints


def empty_paths(network: Network, limit: Floats) -> Paths:
    """Paths on which nothing is received, to be replaced by `replan`."""
    count, periods = network.required.shape
    heading = network.materials["first_node"].repeat(periods + 1).reshape(count, periods + 1)
    return Paths(heading, np.zeros((count, periods)), limit.copy())


def workspace_for(network: Network) -> Workspace:
    materials, periods = network.materials, network.required.shape[1]
    nodes = (materials["open_end"] - materials["first_node"]).max(initial=0)
    return Workspace(
        cost=np.empty(nodes),
        breaches=np.empty(nodes),
        predecessor=np.empty(nodes, np.intp),
        price=np.empty(periods),
        ceiling=np.empty(periods),
        entry=np.empty(periods),
        entry_node=np.empty(periods, np.intp),
    )


@inner
def receipt_cost(network: Network, i: int, period: int, quantity: float, firmness: float) -> float:
    """The order cost of a receipt, and the cost of the change that it is to the previous schedule.

    Each firm period whose receipt differs costs `change_cost`, plus `firmness` order costs. As an
    arc cannot charge for a receipt that is dropped, one that is kept earns that much instead.
    """
    material = network.materials[i]
    cost = material.order_cost
    if quantity > material.largest:
        cost *= orders_in(material, quantity)
    if period < material.firm_periods and material.change_cost > 0:
        change_cost = material.change_cost + firmness * material.order_cost
        previous = network.previous[i, period]
        if previous == 0:
            cost += change_cost
        elif abs(quantity - previous) <= material.tolerance / 500:
            cost -= change_cost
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
    charges: Charges,
    is_open: bool,
) -> int:
    """Give material `i` its best path between the nodes it is heading for at `begin` and `end`.

    With `is_open`, closing stock is valued. Returns the work done, in steps of the inner loop.
    """
    material, period, level = network.materials[i], network.period, network.level
    periods, offset = len(paths.room), material.first_node
    first = paths.heading[i, begin] if begin > 0 else offset
    last = paths.heading[i, end]
    if end == periods or period[last] == periods:
        last = (material.open_end if is_open else material.closed_end) - 1
    if period[first] == periods or last <= first:
        return 1

    # The ceiling is the highest level that fits.
    space, price, ceiling, entry = material.space, work.price, work.ceiling, work.entry
    per_space, holding_cost = 1 / space if space > 0 else 0.0, material.holding_cost
    received, room = paths.received[i], paths.room
    for t in span(period[first], period[last]):
        price[t] = holding_cost + space * charges.price_share * prices[t]
        if network.extra_holding_cost.shape[1]:
            price[t] += network.extra_holding_cost[i, t]
        ceiling[t] = received[t] + (room[t] - charges.margin * prices[t]) * per_space
        entry[t] = np.inf
    penalty, curvature = charges.penalty * space, charges.curvature * space * space

    may_prune = periods > COMPLETE_PERIODS or not material.has_rules
    firm_periods = material.firm_periods if material.change_cost > 0 else 0
    order_cost, has_rules, own_first = material.order_cost, material.has_rules, np.uintp(offset)
    least, largest = material.smallest * (1 - NOISE), material.largest
    min_interval, expires = material.min_interval, material.expires
    earliest, steps, chosen, chosen_cost, chosen_breaches = period[first], 0, last, np.inf, np.inf
    for node in span(first, last + 1):
        x, due, held = level[node], period[node], 0.0
        cheapest, least_breaches, predecessor, receipt_period = np.inf, 0.0, -1, earliest
        if node == first:
            cheapest = 0.0
        elif not has_rules and earliest >= firm_periods:
            # The usual case, where every order costs the same, has a loop of its own for speed.
            for back in span(intp(0), due - earliest):
                t = np.uintp(due - 1) - back
                over = max(x - ceiling[t], 0.0)
                held += x * price[t] + over * (penalty + curvature * over)
                if entry[t] + held < cheapest:
                    cheapest, receipt_period = entry[t] + held, intp(t)
            cheapest += order_cost
            predecessor = work.entry_node[np.uintp(receipt_period)]
            steps += due - earliest
        else:
            least_breaches, day = np.inf, due
            for back in span(intp(1), intp(node) - first + 1):
                a = node - back
                if period[a] < earliest and predecessor >= 0:
                    break
                while day > period[a]:
                    day -= 1
                    over = max(x - ceiling[np.uintp(day)], 0.0)
                    held += x * price[np.uintp(day)] + over * (penalty + curvature * over)
                steps += 4
                quantity = x - level[a]
                # A node of level 0 follows another without an order: the first one may wait.
                if day == due or (x > 0 and quantity <= least) or (x == 0 and begin > 0):
                    continue
                cost, breaches = work.cost[a - own_first] + held, work.breaches[a - own_first]
                if x > 0:
                    is_usual = quantity <= largest and day >= firm_periods
                    is_usual &= due - day >= min_interval
                    if is_usual and not (expires and x > network.fresh_limit[i, day]):
                        cost += order_cost
                    else:
                        breaches += _breaches(network, i, day, due, x, quantity)
                        cost += receipt_cost(network, i, day, quantity, charges.firmness)
                        steps += 8
                is_cheaper = breaches == least_breaches < np.inf and cost < cheapest
                if breaches < least_breaches or is_cheaper:
                    cheapest, least_breaches = cost, breaches
                    predecessor, receipt_period = intp(a), day
        own = node - own_first
        work.cost[own], work.breaches[own] = cheapest, least_breaches
        work.predecessor[own] = predecessor if x > 0 else -1
        # Costs rise with the level, so a higher level is best ordered no earlier than a lower one.
        # Only a previous receipt, which earns for being kept, can upset that.
        if may_prune and receipt_period >= firm_periods and x >= material.firm_level:
            earliest = max(earliest, receipt_period)
        if due < period[last]:
            if cheapest < entry[np.uintp(due)]:
                entry[np.uintp(due)], work.entry_node[np.uintp(due)] = cheapest, node
        elif due == periods:
            if is_open:
                cheapest += _closing_cost(material, x - network.required[i, -1])
            is_cheaper = least_breaches == chosen_breaches and cheapest < chosen_cost
            if least_breaches < chosen_breaches or is_cheaper:
                chosen, chosen_cost, chosen_breaches = intp(node), cheapest, least_breaches

    if work.breaches[chosen - offset] < np.inf:
        _follow(network, paths, work, i, begin, chosen)
    return intp(steps + 10 * (last - first))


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
        predecessor, level = work.predecessor[node - material.first_node], network.level[node]
        receipt_period = network.period[node]
        if predecessor >= 0:
            receipt_period = network.period[predecessor]
        elif begin == 0:
            receipt_period, paths.heading[i, 0] = 0, node
        for t in span(receipt_period, network.period[node]):
            paths.room[t] -= material.space * (level - paths.received[i, t])
            paths.received[i, t], paths.heading[i, t + ONE] = level, node
        node = predecessor
