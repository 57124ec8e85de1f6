"""The paper's three improvement phases. Each takes the menu of one group."""

import numpy as np

from yardplan.solver.arrays import Floats, Ints, first_minimum, spread, starts_of
from yardplan.solver.budget import Budget
from yardplan.solver.menu import Menu, Plan
from yardplan.solver.subgradient.repair import smallest_up_to

# The paper does not say how far one material's count may move in an exchange.
_REACH = np.arange(1.0, 5.0)[:, None]
_PAIRS_AT_ONCE = 30_000
# A saving must exceed rounding, or two equal plans could be swapped for ever.
_WORTHWHILE = 1e-13


def phase_one(menu: Menu, relaxed: Plan, best: Plan, horizon_days: float) -> Plan:
    """Repairs the relaxed solution another way, and returns the better of that and `best`.

    One material takes more orders until the group fits; when it nears one a day, the next goes
    on. The paper then exchanges the materials' order; we try each material as the first.
    """
    excess, count = relaxed.space.sum() - menu.capacity[0], relaxed.orders.size
    if excess <= 0:
        return _better(menu, relaxed, best)
    smallest = smallest_up_to(menu, relaxed, np.full(count, np.ceil(horizon_days) - 1))
    # Twice round, so that every rotation of the list is one stretch.
    saved = np.append(0.0, np.tile(relaxed.space - smallest.space, 2).cumsum())
    added = np.append(0.0, np.tile(smallest.cost - relaxed.cost, 2).cumsum())
    first = np.arange(count)
    end = np.clip(saved.searchsorted(saved[first] + excess) - 1, first, first + count - 1)
    last = end % count
    limit = relaxed.space[last] - (excess - (saved[end] - saved[first]))
    finish = _cheapest_within(menu, last, limit)
    lead = int((added[end] - added[first] + finish.cost - relaxed.cost[last]).argmin())
    plan = smallest.where((first - lead) % count < end[lead] - lead, relaxed)
    return _better(menu, _with(plan, int(last[lead]), finish, lead), best)


def phase_two(menu: Menu, best: Plan, budget: Budget) -> Plan:
    """Gives a material fewer orders: alone if there is room, or with more orders for another."""
    return _exchange(menu, best, -_REACH, budget)


def phase_three(menu: Menu, best: Plan, budget: Budget) -> Plan:
    """Gives a material more orders, so that another can use the room for fewer."""
    return _exchange(menu, best, _REACH, budget)


def _cheapest_within(menu: Menu, materials: Ints, space: Floats) -> Plan:
    counts = menu.span_counts[materials]
    owner, place = spread(counts)
    spans = menu.spans.take(menu.first_span[materials][owner] + place)
    options = spans.cheapest_within(space[owner])
    return options.take(first_minimum(options.cost, starts_of(counts), owner))


def _exchange(menu: Menu, best: Plan, steps: Floats, budget: Budget) -> Plan:
    """Takes a saving and starts again, as the paper does, until there is none left."""
    while (plan := _first_saving(menu, best, steps, budget)) is not best:
        best = plan
    return best


def _first_saving(menu: Menu, plan: Plan, steps: Floats, budget: Budget) -> Plan:
    moves = Plan(*[column.ravel() for column in menu.at(plan.orders + steps)])
    mover = np.tile(np.arange(plan.orders.size), steps.size)
    added, taken = moves.cost - plan.cost[mover], moves.space - plan.space[mover]
    # Identical materials make identical moves; one of each is enough.
    distinct = np.unique(taken + 1j * added, return_index=True)[1]
    distinct = distinct[moves.orders[distinct] != plan.orders[mover[distinct]]]
    block = max(_PAIRS_AT_ONCE // menu.material.size, 1)
    for start in range(0, distinct.size, block):
        if budget.out_of_time():
            break
        some = distinct[start : start + block]
        if (better := _best_reply(menu, plan, mover[some], moves.take(some))) is not plan:
            return better
    return plan


def _best_reply(menu: Menu, plan: Plan, mover: Ints, moves: Plan) -> Plan:
    """After each move, one other material takes its cheapest option in the room that is left."""
    room = (menu.capacity[0] - plan.space.sum() + plan.space[mover] - moves.space)[:, None]
    replies = menu.spans.cheapest_within(plan.space[menu.material] + room)
    # The mover as its own partner stands for the move made alone.
    alone = np.where(room >= 0, 0.0, np.inf)
    change = np.where(
        menu.material == mover[:, None], alone, replies.cost - plan.cost[menu.material]
    )
    change += (moves.cost - plan.cost[mover])[:, None]
    reply = int(change.argmin())
    if not change.flat[reply] < 0:
        return plan
    move, span = divmod(reply, menu.material.size)
    replied = _with(plan, menu.material[span], replies, reply)
    return _better(menu, _with(replied, mover[move], moves, move), plan)


def _with(plan: Plan, material: int, options: Plan, option: int) -> Plan:
    changed = Plan(*[column.copy() for column in plan])
    for column, source in zip(changed, options, strict=True):
        column[material] = source.flat[option]
    return changed


def _better(menu: Menu, candidate: Plan, best: Plan) -> Plan:
    fits = menu.total(candidate.space)[0] <= menu.capacity[0]
    saves = candidate.cost.sum() < best.cost.sum() * (1 - _WORTHWHILE)
    return candidate if fits and saves else best
