"""A quick estimate of the best Lagrange multipliers, where safety stocks are fixed.

At a multiplier u, a material would like m(u) = sqrt((cycle_cost + u * cycle_space) / order_cost)
orders: the economic order quantity, with space charged for. Newton's method finds the u at which
these fractional counts fill the yard. The best multiplier is one of the breakpoints nearby, where
a material moves from m to m + 1 orders. `lagrangian_dual` checks the estimate before using it.
"""

import numpy as np

from yardplan.solver.arrays import Floats
from yardplan.solver.choice_sets import ChoiceSets

_NEWTON_STEPS = 2
_NEARBY = np.arange(-3.0, 4.0)[:, None]


def estimate_multiplier(choices: ChoiceSets) -> Floats:
    """One multiplier for each group; meaningless where capacity does not bind."""
    ranges = choices.ranges
    room = choices.capacity - choices.total(ranges.base_space)
    space = ranges.cycle_space / ranges.clip(np.rint(_fractional_orders(choices, room)) + _NEARBY)
    saved = space[:-1] - space[1:]
    # A move pays once the space that it saves is worth an order. One that saves none sorts last.
    multipliers = np.fmin(
        ranges.order_cost / saved - ranges.cycle_cost / ranges.cycle_space, np.inf
    )
    multipliers = choices.rows(multipliers.T, np.inf).reshape(room.size, -1)
    saved = choices.rows(saved.T, 0.0).reshape(room.size, -1)
    turns = multipliers.argsort(axis=1)
    turns += np.arange(0, multipliers.size, multipliers.shape[1])[:, None]
    enough = saved.take(turns).cumsum(axis=1) >= (choices.total(space[0]) - room)[:, None]
    estimate: Floats = multipliers.take(turns[np.arange(room.size), enough.argmax(axis=1)])
    return estimate


def _fractional_orders(choices: ChoiceSets, room: Floats) -> Floats:
    """Works on 1 / space^2, which is nearly a straight line in the multiplier."""
    ranges = choices.ranges
    # A material wants sqrt(at_zero + multiplier * growth) orders.
    at_zero, growth = ranges.cycle_cost / ranges.order_cost, ranges.cycle_space / ranges.order_cost
    weight = np.sqrt(ranges.order_cost * ranges.cycle_space)
    scale = choices.total(weight)
    offset = choices.total(np.fmax(ranges.cycle_cost / np.sqrt(growth), 0.0)) / scale
    multiplier = np.fmax(np.square(scale / room) - offset, 0.0)
    for _ in range(_NEWTON_STEPS):
        square = at_zero + growth * multiplier[choices.group]
        wanted = np.sqrt(square)
        orders = ranges.clip(wanted)
        space = ranges.cycle_space / orders
        used = choices.total(space)
        slope = choices.total(np.where(orders == wanted, space * growth / square, 0.0))
        multiplier = np.fmax(multiplier + (np.square(used / room) * used - used) / slope, 0.0)
    return ranges.clip(np.sqrt(at_zero + growth * multiplier[choices.group]))
