"""The Lagrangian subproblem: each material alone, with space charged at the multiplier.

The paper solves it by the "ordinal introduction of constraints", in three steps.
"""

import numpy as np

from yardplan.solver.arrays import Floats
from yardplan.solver.choice_sets import ChoiceSets, CountRanges, Plan


def three_step_rule(ranges: CountRanges, multiplier: Floats) -> Floats:
    """The best count in each range. Intervals are shares of the horizon here: t = 1 / m.

    Up to a constant, the priced cost is y(t) = a1 / t + a2 t.
    """
    a1, a2 = ranges.order_cost, ranges.cycle_cost + multiplier * ranges.cycle_space
    # Step 1: no constraints. Where y only falls, t is endless.
    unconstrained = np.where(a2 > 0, np.sqrt(a1 / a2), np.inf)
    # Step 2: shelf life, horizon and order limits.
    interval = np.clip(unconstrained, 1 / ranges.most, 1 / ranges.fewest)
    # Step 3: whole counts. The paper lets the longer neighbour pass the shelf life; we clip it.
    fewer = ranges.clip(np.floor(1 / interval))
    more = ranges.clip(fewer + 1)
    # y(1 / fewer) <= y(1 / more), in a form that does not cancel.
    return np.where(a2 <= a1 * fewer * more, fewer, more)


def relax(choices: ChoiceSets, multipliers: Floats) -> Plan:
    """The solution of the relaxed problem: each material's best range and count."""
    multiplier = multipliers[choices.range_group]
    best = choices.ranges.at(three_step_rule(choices.ranges, multiplier))
    return choices.lowest(best, best.cost + multiplier * best.space)
