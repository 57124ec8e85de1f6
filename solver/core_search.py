"""Core search: tries the few choices of least reduced cost, for all groups at once.

With u the best multiplier, every plan that fits has

    cost = dual bound + sum of its choices' reduced costs + u * unused space

So a good plan is a few cheap moves that together fill the yard. The core is the 16 materials of a
group that move most cheaply. Each lists its nearby choices. The lists are merged in pairs,
keeping the combinations of least reduced cost, until two are left, and those are matched by space.
Whatever was left out on the way has a known least reduced cost, which makes the result a proof.

A combination is one integer, its reduced cost in the high bits and its space in the low ones, so
a merge is an addition and a sort. Both are rounded down, which keeps the bound valid; the plan is
checked in floating point afterwards.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from yardplan.solver.arrays import Floats, Ints, Mask
from yardplan.solver.choice_sets import ChoiceSets, Plan
from yardplan.solver.lagrangian_dual import LagrangianDual

Keys = NDArray[np.int64]

_MATERIALS, _REACH = 16, 16
_MOVES = np.arange(-_REACH, _REACH + 1.0)[:, None]
_ROWS = np.arange(_MATERIALS)[:, None]
_KEPT = (32, 32, 64, 160)  # combinations in each list, from one material's to a half's

# A group's gap is _GAP units of reduced cost; a move changes space by at most _LARGEST_MOVE units.
_GAP, _LARGEST_MOVE = 2**21, 2**32
_COST_BITS, _SPACE_BITS = 24, 38
_COST_MASK = 2**_COST_BITS - 1
_USELESS = _GAP << _SPACE_BITS
_HALF_RANGE = 2 ** (_SPACE_BITS - 1)


def _pairs(length: int, kept: int) -> tuple[Ints, Ints]:
    """The places in two sorted lists whose sums can be among the `kept` smallest."""
    ranks = np.arange(1, length + 1)
    left, right = (np.outer(ranks, ranks) <= kept).nonzero()
    return left.copy(), right.copy()


_PAIRS = [_pairs(length, kept) for length, kept in pairwise(_KEPT)]
STATES_A_GROUP = sum(left.size * (_MATERIALS >> n) for n, (left, _) in enumerate(_PAIRS, start=1))


class _Leaves(NamedTuple):
    """The chosen materials' options; the arrays have an axis for the material, then the group."""

    material: Ints  # -1 pads a small group
    keys: Keys  # a last axis for the move
    space_scale: Floats
    left_out: Floats  # the least reduced cost of a group's options that are not listed


def search_core(
    choices: ChoiceSets, dual: LagrangianDual, gap: Floats, groups: Mask
) -> tuple[Plan, Floats]:
    """A plan as good as the dual's or better, and a new bound. Only `groups` are searched."""
    chosen = groups.nonzero()[0]
    unit = gap[chosen] / _GAP
    leaves = _leaves(choices, dual, gap, chosen)
    lists, sums = np.sort(leaves.keys)[..., : _KEPT[0]], []
    last_kept = []
    for (left, right), kept in zip(_PAIRS, _KEPT[1:], strict=True):
        half = len(lists) // 2
        pairs = lists[:half].take(left, axis=2)
        pairs += lists[half:].take(right, axis=2)
        sums.append((lists, pairs))
        lists = np.sort(pairs)[..., :kept]
        last_kept.append(lists[..., -1])

    room = (choices.capacity - choices.total(dual.plan.space))[chosen] * leaves.space_scale
    winners, least = _match(lists, room, dual.multiplier[chosen] / (leaves.space_scale * unit))
    dropped = (np.concatenate(last_kept).min(axis=0) >> _SPACE_BITS) - 1
    bound = dual.bound.copy()
    proven = np.minimum(np.minimum(least, dropped) * unit, leaves.left_out)
    bound[chosen] += np.fmax(proven, 0.0)

    orders = np.concatenate([dual.plan.orders, [0.0]])  # the last entry takes the padding
    orders[leaves.material] += _moves(winners, sums, leaves.keys)
    plan = choices.at(orders[:-1])
    better = (choices.total(plan.space) <= choices.capacity) & (
        choices.total(plan.cost) < dual.bound + gap
    )
    return plan.where(better[choices.group], dual.plan), bound


def _leaves(choices: ChoiceSets, dual: LagrangianDual, gap: Floats, chosen: Ints) -> _Leaves:
    base, multiplier = dual.plan, dual.multiplier[choices.group]
    wanted = base.orders + _MOVES
    options = choices.at(wanted)
    space = options.space - base.space
    reduced = options.cost - base.cost + multiplier * space
    reduced[options.orders != wanted] = np.inf
    reduced[_REACH] = np.inf
    cheapest_move = reduced.min(axis=0)
    reduced[_REACH] = 0.0
    # Beyond the list, a single range's reduced cost only rises.
    beyond = _beyond_reach(choices, dual) if choices.curved else np.minimum(reduced[0], reduced[-1])

    table = choices.rows(cheapest_move, np.inf, _MATERIALS + 1)[chosen]
    ranked = table.argsort(axis=1, kind="stable")[:, : _MATERIALS + 1].T
    unlisted = table[np.arange(chosen.size), ranked[-1]]
    left_out = np.minimum(np.minimum.reduceat(beyond, choices.first_material)[chosen], unlisted)
    ranked = ranked[:-1]
    material = np.where(ranked < choices.sizes[chosen], ranked + choices.first_material[chosen], -1)

    reduced *= (_GAP / gap)[choices.group]
    space *= reduced < _GAP
    largest = np.maximum.reduceat(np.abs(space).max(axis=0), choices.first_material)
    scale = _LARGEST_MOVE / np.maximum(largest, gap / dual.multiplier)
    keys = np.empty((_MOVES.size, base.orders.size + 1), dtype=np.int64)
    keys[:, :-1] = np.maximum(np.fmin(reduced, _GAP), 0.0)
    keys <<= _SPACE_BITS
    keys[:, :-1] += np.floor(space * scale[choices.group]).astype(np.int64)
    keys[:, -1], keys[_REACH, -1] = _USELESS, 0
    return _Leaves(material, keys.T[material], scale[chosen], left_out)


def _beyond_reach(choices: ChoiceSets, dual: LagrangianDual) -> Floats:
    """Each material's least reduced cost further away than its list reaches, on any range."""
    ranges, multiplier = choices.ranges, dual.multiplier[choices.range_group]
    best, base = ranges.best_orders(multiplier), dual.plan.take(choices.material)
    least = np.full(best.size, np.inf)
    for orders in (
        np.minimum(best, base.orders - _REACH),
        np.maximum(best, base.orders + _REACH),
    ):
        option = ranges.at(orders)
        reduced = option.cost - base.cost + multiplier * (option.space - base.space)
        np.minimum(least, reduced, out=least, where=orders == ranges.clip(orders))
    return np.minimum.reduceat(least, choices.first_range)


def _match(halves: Keys, room: Floats, multiplier: Floats) -> tuple[Keys, Floats]:
    """The pair, one of each half, that fits and has the least reduced cost plus unused space."""
    groups, kept = halves.shape[1:]
    # With the space in front, and the group in front of that, one sorted array serves all groups.
    reduced = (halves + _HALF_RANGE) >> _SPACE_BITS
    space = halves - (reduced << _SPACE_BITS)
    swapped = np.sort((space << _COST_BITS) + reduced)
    space, reduced = swapped >> _COST_BITS, swapped & _COST_MASK
    cost = reduced - multiplier[:, None] * space
    cheapest = np.minimum.accumulate(cost[1], axis=1)
    group = np.arange(groups)
    offset = (group << (_SPACE_BITS + 1))[:, None]
    # Searching is quicker for limits that rise.
    limit = (room.astype(np.int64)[:, None] + offset) - space[0, :, ::-1]
    partner = (space[1] + offset).ravel().searchsorted(limit, side="right")[:, ::-1] - 1
    total = cost[0] + cheapest.take(partner)
    total[partner < (group * kept)[:, None]] = np.inf
    first = total.argmin(axis=1)
    second = (cost[1] == cheapest.take(partner[group, first])[:, None]).argmax(axis=1)
    winners = np.array([swapped[0, group, first], swapped[1, group, second]])
    keys = ((winners & _COST_MASK) << _SPACE_BITS) + (winners >> _COST_BITS)
    # Rounding down may have cost each material a unit of space.
    return keys, total[group, first] + multiplier * (room - _MATERIALS)


def _moves(winners: Keys, sums: list[tuple[Keys, Keys]], leaves: Keys) -> Ints:
    """Splits the winning combinations, merge by merge, into each material's change in orders."""
    groups = np.arange(winners.shape[1])
    for (lists, pairs), (left, _) in zip(sums[::-1], _PAIRS[::-1], strict=True):
        place = left[(pairs == winners[..., None]).argmax(axis=2)]
        part = lists[_ROWS[: len(winners)], groups, place]
        winners = np.concatenate([part, winners - part])
    moves: Ints = ((leaves == winners[..., None]).argmax(axis=2) - _REACH) * (winners != 0)
    return moves
