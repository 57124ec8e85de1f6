"""Reduced-cost elimination: the options of one group that could still be part of a better plan."""

from typing import NamedTuple

import numpy as np

from yardplan.solver.arrays import Floats, Ints, Mask, spread
from yardplan.solver.choice_sets import ChoiceSets, Plan


class Options(NamedTuple):
    """Undominated options, sorted by material, then by rising space and so by falling cost."""

    material: Ints
    plan: Plan


def eliminate_by_reduced_cost(choices: ChoiceSets, multiplier: float, slack: float) -> ChoiceSets:
    """One group's choices, less those whose reduced cost at `multiplier` is above `slack`.

    A plan costs at least the bound plus its options' reduced costs. So with `slack` the distance
    from the bound to a known plan, nothing that could beat that plan is lost.
    """
    ranges = choices.ranges
    best = ranges.at(ranges.best_orders(multiplier))
    value = best.cost + multiplier * best.space
    least = np.minimum.reduceat(value, choices.first_range)[choices.material]
    spare = max(slack, 0.0) + 1e-14 * np.abs(least) - (value - least)
    # The counts that stay solve K m + b / m <= c, a quadratic.
    b = ranges.cycle_cost + multiplier * ranges.cycle_space
    rising, falling = ranges.order_cost * best.orders, b / best.orders
    c = rising + falling + spare
    root = np.sqrt((rising - falling) ** 2 + spare * (2 * (rising + falling) + spare))
    lower = np.where(b > 0, 2 * b / (c + root), 0.0)
    upper = np.where(c > 0, (c + root) / (2 * ranges.order_cost), np.abs(2 * b / (c - root)))
    fewest = np.fmax(np.ceil(np.minimum(lower * (1 - 1e-12), best.orders)), ranges.fewest)
    most = np.fmin(np.floor(np.maximum(upper * (1 + 1e-12), best.orders)), ranges.most)
    # Further orders that save no space only add cost.
    most = np.where(ranges.cycle_space == 0, best.orders, most)
    fewest = np.where(ranges.cycle_space == 0, best.orders, fewest)
    return choices.narrowed(fewest, np.where(spare >= 0, most, 0.0)) or choices


def count_options(choices: ChoiceSets) -> float:
    return float((choices.ranges.most - choices.ranges.fewest + 1).sum())


def list_options(choices: ChoiceSets) -> Options:
    in_range, step = spread((choices.ranges.most - choices.ranges.fewest + 1).astype(np.intp))
    ranges, material = choices.ranges.take(in_range), choices.material[in_range]
    plan = ranges.at(ranges.fewest + step)
    order = np.lexsort((plan.cost, plan.space, material))
    # Complex numbers compare by real part first, so one running minimum serves all materials.
    cheapest = np.minimum.accumulate(1j * plan.cost[order] - material)
    keep = np.append(True, cheapest[1:] != cheapest[:-1])
    return Options(material[keep], plan.take(order[keep]))


def convex_hull(owner: Ints, space: Floats, cost: Floats) -> Ints:
    """Indices of the options on each owner's lower convex hull, in the order given."""
    kept = np.arange(owner.size)
    while True:
        slope = np.diff(cost[kept]) / np.diff(space[kept])
        inner: Mask = owner[kept[:-2]] == owner[kept[2:]]
        above = (inner & (slope[:-1] > slope[1:])).nonzero()[0]
        if not above.size:
            return kept
        kept = np.delete(kept, above + 1)
