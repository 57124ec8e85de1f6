"""The paper's three improvement phases. Each takes the menu of one group."""

import numpy as np

from yardplan.solver.budget import Budget
from yardplan.solver.menu import Menu, Plan

# The paper does not say how far one material's count may move in an exchange.
_REACH = np.arange(1.0, 5.0)
# A saving must exceed rounding, or two equal plans could be swapped for ever.
_WORTHWHILE = 1e-13


def phase_one(menu: Menu, relaxed: Plan, best: Plan) -> Plan:
    """Repairs the relaxed solution another way, and returns the better of that and `best`.

    One material takes more orders until the group fits; if it reaches its limit, the next goes
    on. The paper then exchanges the materials' order; we try each material as the first.
    """
    excess, count = relaxed.space.sum() - menu.capacity[0], relaxed.orders.size
    if excess <= 0:
        return _better(menu, relaxed, best)
    smallest = menu.smallest
    # Twice round, so that every rotation of the list is one stretch.
    saved = np.append(0.0, np.tile(relaxed.space - smallest.space, 2).cumsum())
    added = np.append(0.0, np.tile(smallest.cost - relaxed.cost, 2).cumsum())
    first = np.arange(count)
    end = np.clip(saved.searchsorted(saved[first] + excess) - 1, first, first + count - 1)
    last = end % count
    limit = relaxed.space[last] - (excess - (saved[end] - saved[first]))
    finish = menu.of_materials(last).cheapest_within(limit)
    lead = int((added[end] - added[first] + finish.cost - relaxed.cost[last]).argmin())
    plan = smallest.where((first - lead) % count < end[lead] - lead, relaxed)
    return _better(menu, _with(plan, int(last[lead]), finish, lead), best)


def phase_two(menu: Menu, best: Plan, budget: Budget) -> Plan:
    """Gives a material fewer orders: alone if there is room, or with more orders for another."""
    return _exchange(menu, best, -1, budget)


def phase_three(menu: Menu, best: Plan, budget: Budget) -> Plan:
    """Gives a material more orders, so that another can use the room for fewer."""
    return _exchange(menu, best, +1, budget)


def _exchange(menu: Menu, best: Plan, direction: int, budget: Budget) -> Plan:
    """Goes round the materials until a whole round brings no saving."""
    count = best.orders.size
    partners = menu.of_materials(np.tile(np.arange(count), _REACH.size))
    material = fruitless = 0
    while fruitless < count and not budget.out_of_time():
        plan = _best_move(menu, partners, best, material, direction)
        if plan is best:
            material, fruitless = (material + 1) % count, fruitless + 1
        else:
            best, fruitless = plan, 0
    return best


def _best_move(menu: Menu, partners: Menu, plan: Plan, material: int, direction: int) -> Plan:
    """Moves `material`; one partner then takes its cheapest option in the room that is left.

    A partner that need not move stays where it is, which covers the move made alone.
    """
    orders = plan.orders[material] + direction * _REACH
    first = menu.first_span[material]
    own_most = menu.spans.most[first : first + menu.span_counts[material]]
    spans = menu.spans.take(first + np.minimum(own_most.searchsorted(orders), own_most.size - 1))
    moved = spans.at(spans.clip(orders))
    if (moved.orders == plan.orders[material]).all():
        return plan
    room = menu.capacity[0] - plan.space.sum() + plan.space[material] - moved.space
    replies = partners.cheapest_within((plan.space + room[:, None]).ravel())
    change = replies.cost.reshape(_REACH.size, -1) - plan.cost
    change[:, material] = np.where(room >= 0, 0.0, np.inf)
    change += (moved.cost - plan.cost[material])[:, None]
    reply = int(change.argmin())
    if not change.flat[reply] < 0:
        return plan
    move, partner = divmod(reply, plan.orders.size)
    return _better(menu, _with(_with(plan, partner, replies, reply), material, moved, move), plan)


def _with(plan: Plan, material: int, options: Plan, option: int) -> Plan:
    changed = Plan(*[column.copy() for column in plan])
    for column, source in zip(changed, options, strict=True):
        column[material] = source[option]
    return changed


def _better(menu: Menu, candidate: Plan, best: Plan) -> Plan:
    fits = menu.total(candidate.space)[0] <= menu.capacity[0]
    saves = candidate.cost.sum() < best.cost.sum() * (1 - _WORTHWHILE)
    return candidate if fits and saves else best
