"""What must be solved together: items that share a limited yard, or a supplier's deliveries."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from yardplan.records.arrays import Bools, Ints
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.sourcing.reading import Sourcing

# Items that share nothing, or little, are put to the solver about this many at a time.
_BUNDLE_ITEMS = 250


@dataclass(frozen=True)
class Sets:
    """-1 stands for what is planned without regard to suppliers."""

    # By yard group: the first of the groups that suppliers connect with it.
    first_group: Ints
    # By row: the problem in which it is solved. None spans two sets of groups.
    bundle: Ints


def connected_sets(parameters: Parameters, sourcing: Sourcing, is_optimised: Bools) -> Sets:
    """`is_optimised` is by yard group."""
    group, count = parameters.labels["group"].to_numpy(), len(parameters.groups)
    sourced, account = sourcing.sources.row, sourcing.contracts.account
    is_link = sourcing.accounts.is_coordinated[account]
    row, account = sourced[is_link], account[is_link]
    has_sourced = np.bincount(group[sourced], minlength=count) > 0
    first_group = _first_connected(count, group[row], account)
    first_group[~np.isin(first_group, first_group[has_sourced & is_optimised])] = -1

    is_limited = np.isfinite(parameters.groups["capacity"].to_numpy(float))
    in_yard = np.flatnonzero((is_limited & has_sourced)[group])
    first_row = _first_connected(
        len(group), np.r_[in_yard, row], np.r_[group[in_yard], count + account]
    )
    rows = np.union1d(sourced, in_yard)
    rows = rows[first_group[group[rows]] >= 0]
    keys = first_group[group[rows]] * len(group) + first_row[rows]
    keys, of_row, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    numbers, number, filled, last = [], -1, 0, -1
    for own, size in zip((keys // len(group)).tolist(), sizes.tolist(), strict=True):
        if own != last or filled + size > _BUNDLE_ITEMS:
            number, filled, last = number + 1, 0, own
        filled += size
        numbers.append(number)
    bundle = np.full(len(group), -1)
    bundle[rows] = np.array(numbers, np.int64)[of_row]
    return Sets(first_group, bundle)


def _first_connected(count: int, member: Ints, link: Ints) -> Ints:
    """For each of `count` things the first that it is joined with. Each `member` has a `link`."""
    size = count + int(link.max(initial=0)) + 1
    graph = coo_array((np.ones(len(member), bool), (member, count + link)), (size, size))
    component = connected_components(graph, directed=False)[1][:count]
    _, first, kind = np.unique(component, return_index=True, return_inverse=True)
    return np.asarray(first[kind])
