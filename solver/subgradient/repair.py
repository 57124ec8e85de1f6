"""The paper's heuristic that turns a relaxed solution into a plan that fits."""

import numpy as np

from yardplan.solver.arrays import Floats
from yardplan.solver.choice_sets import ChoiceSets, Plan


def smallest_up_to(choices: ChoiceSets, plan: Plan, orders: Floats) -> Plan:
    """Each material's smallest option with at most `orders` orders; `plan` if that is no larger.

    With a fixed safety stock this is simply `orders`. On a curve, more orders may need more room.
    """
    ranges, ceiling = choices.ranges, orders[choices.material]
    options = ranges.at(np.where(ranges.cycle_space > 0, ranges.clip(ceiling), ranges.fewest))
    smallest = choices.lowest(options, np.where(options.orders <= ceiling, options.space, np.inf))
    return smallest.where(smallest.space < plan.space, plan)


def repair(choices: ChoiceSets, relaxed: Plan) -> Plan:
    """Gives the materials of an overfull group one more order each, in sweeps, until it fits.

    A sweep goes in ascending order of added cost. Its order matters only in the last sweep, so
    the number of whole sweeps before it is found by doubling and bisection. Each group must fit
    when its materials take their smallest options; the paper's loop never ends if one does not.
    """

    def after(sweeps: Floats) -> Plan:
        return smallest_up_to(choices, relaxed, relaxed.orders + sweeps[choices.group])

    def overfull(plan: Plan) -> Floats:
        return choices.total(plan.space) - choices.capacity

    too_few, enough = np.zeros(choices.sizes.size), np.ones(choices.sizes.size)
    loose, tight = relaxed, after(enough)
    while (short := overfull(tight) > 0).any():
        too_few, enough = np.where(short, enough, too_few), np.where(short, 4 * enough, enough)
        loose, tight = tight.where(short[choices.group], loose), after(enough)
    while (apart := enough - too_few > 1).any():
        middle = (too_few + enough) // 2
        plan = after(middle)
        short, fits = apart & (overfull(plan) > 0), apart & (overfull(plan) <= 0)
        too_few, enough = np.where(short, middle, too_few), np.where(fits, middle, enough)
        loose, tight = (
            plan.where(short[choices.group], loose),
            plan.where(fits[choices.group], tight),
        )
    return choices.shrink_until_it_fits(loose, tight, tight.cost - loose.cost)
