"""Makes room in an overfull yard by cutting the deliveries that lie in it."""

import numpy as np

from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.orders.terms import Terms


def cut_deliveries(
    terms: Terms, rows: Ints, delivery: Floats, spare: Floats, excess: Floats
) -> Floats:
    """How much to take off each delivery: at most its `spare`, and within its lot rules.

    Each gives the same share of what it can, so that no material is driven to daily deliveries
    while its neighbours keep theirs. `excess` is the space to be freed, by group.
    """
    lots, space_per_unit, group = terms.lots[rows], terms.space_per_unit[rows], terms.group[rows]
    least = np.minimum(lots.at_least(delivery - spare), delivery)
    can_free = np.bincount(group, (delivery - least) * space_per_unit, len(excess))
    share = excess[group] / np.maximum(can_free[group], excess[group])
    cut = delivery - np.maximum(least, lots.at_most(delivery - share * (delivery - least)))

    # Rounding down frees more than was asked, so the smallest cuts may not be needed.
    freed = cut * space_per_unit
    order = np.lexsort((-freed, group))
    # As shares of the excess, lest a large yard's sums drown those of a small one.
    parts = np.minimum(freed / excess[group], 1)[order]
    before = parts.cumsum() - parts
    before -= before[np.searchsorted(group[order], group[order])]
    cut[order[before >= 1]] = 0
    return np.where(cut > terms.noise[rows], cut, 0.0)
