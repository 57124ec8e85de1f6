"""The paper's three improvement phases. Each takes the choice sets of one group."""

import numpy as np

from yardplan.solver.arrays import Floats, Ints, first_minimum, spread, starts_of
from yardplan.solver.budget import Budget
from yardplan.solver.choice_sets import ChoiceSets, Plan
from yardplan.solver.subgradient.repair import smallest_up_to

# The paper does not say how far one material's count may move in an exchange.
_REACH = np.arange(1.0, 5.0)[:, None]
_PAIRS_AT_ONCE = 30_000
# A saving must exceed rounding, or two equal plans could be swapped for ever.
_WORTHWHILE = 1e-13


def phase_one(choices: ChoiceSets, relaxed: Plan, best: Plan, horizon_days: float) -> Plan:
    """Repairs the relaxed solution another way, and returns the better of that and `best`.

    One material takes more orders until the group fits; when it nears one a day, the next goes
    on. The paper then exchanges the materials' order; we try each material as the first.
    """
    excess, count = relaxed.space.sum() - choices.capacity[0], relaxed.orders.size
    if excess <= 0:
        return _better(choices, relaxed, best)
    smallest = smallest_up_to(choices, relaxed, np.full(count, np.ceil(horizon_days) - 1))
    # Twice round, so that every rotation of the list is one stretch.
    saved = np.append(0.0, np.tile(relaxed.space - smallest.space, 2).cumsum())
    added = np.append(0.0, np.tile(smallest.cost - relaxed.cost, 2).cumsum())
    first = np.arange(count)
    end = np.clip(saved.searchsorted(saved[first] + excess) - 1, first, first + count - 1)
    last = end % count
    limit = relaxed.space[last] - (excess - (saved[end] - saved[first]))
    finish = _cheapest_within(choices, last, limit)
    lead = int((added[end] - added[first] + finish.cost - relaxed.cost[last]).argmin())
    plan = smallest.where((first - lead) % count < end[lead] - lead, relaxed)
    return _better(choices, _with(plan, int(last[lead]), finish, lead), best)


def phase_two(choices: ChoiceSets, best: Plan, budget: Budget) -> Plan:
    """Gives a material fewer orders: alone if there is room, or with more orders for another."""
    return _exchange(choices, best, -_REACH, budget)


def phase_three(choices: ChoiceSets, best: Plan, budget: Budget) -> Plan:
    """Gives a material more orders, so that another can use the room for fewer."""
    return _exchange(choices, best, _REACH, budget)


def _cheapest_within(choices: ChoiceSets, materials: Ints, space: Floats) -> Plan:
    counts = choices.range_counts[materials]
    owner, place = spread(counts)
    ranges = choices.ranges.take(choices.first_range[materials][owner] + place)
    options = ranges.cheapest_within(space[owner])
    return options.take(first_minimum(options.cost, starts_of(counts), owner))


def _exchange(choices: ChoiceSets, best: Plan, steps: Floats, budget: Budget) -> Plan:
    """Takes a saving and starts again, as the paper does, until there is none left."""
    while (plan := _first_saving(choices, best, steps, budget)) is not best:
        best = plan
    return best


def _first_saving(choices: ChoiceSets, plan: Plan, steps: Floats, budget: Budget) -> Plan:
    moves = Plan(*[column.ravel() for column in choices.at(plan.orders + steps)])
    mover = np.tile(np.arange(plan.orders.size), steps.size)
    added, taken = moves.cost - plan.cost[mover], moves.space - plan.space[mover]
    # Identical materials make identical moves; one of each is enough.
    distinct = np.unique(taken + 1j * added, return_index=True)[1]
    distinct = distinct[moves.orders[distinct] != plan.orders[mover[distinct]]]
    block = max(_PAIRS_AT_ONCE // choices.material.size, 1)
    for start in range(0, distinct.size, block):
        if budget.out_of_time():
            break
        some = distinct[start : start + block]
        if (better := _best_reply(choices, plan, mover[some], moves.take(some))) is not plan:
            return better
    return plan


def _best_reply(choices: ChoiceSets, plan: Plan, mover: Ints, moves: Plan) -> Plan:
    """After each move, one other material takes its cheapest option in the room that is left."""
    room = (choices.capacity[0] - plan.space.sum() + plan.space[mover] - moves.space)[:, None]
    replies = choices.ranges.cheapest_within(plan.space[choices.material] + room)
    # The mover as its own partner stands for the move made alone.
    alone = np.where(room >= 0, 0.0, np.inf)
    change = np.where(
        choices.material == mover[:, None], alone, replies.cost - plan.cost[choices.material]
    )
    change += (moves.cost - plan.cost[mover])[:, None]
    reply = int(change.argmin())
    if not change.flat[reply] < 0:
        return plan
    move, in_range = divmod(reply, choices.material.size)
    replied = _with(plan, choices.material[in_range], replies, reply)
    return _better(choices, _with(replied, mover[move], moves, move), plan)


def _with(plan: Plan, material: int, options: Plan, option: int) -> Plan:
    changed = Plan(*[column.copy() for column in plan])
    for column, source in zip(changed, options, strict=True):
        column[material] = source.flat[option]
    return changed


def _better(choices: ChoiceSets, candidate: Plan, best: Plan) -> Plan:
    fits = choices.total(candidate.space)[0] <= choices.capacity[0]
    saves = candidate.cost.sum() < best.cost.sum() * (1 - _WORTHWHILE)
    return candidate if fits and saves else best
