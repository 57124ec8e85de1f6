"""The best price of space for every group, and the bound that it proves.

At a price u the materials choose alone, and L(u) = min (cost + u * space) - u * capacity is a lower
bound. L is concave and piecewise linear: every plan is a line above it. The search keeps one
overfull plan and one that fits, and tries the price where their lines cross. When no plan lies
below that crossing it is the exact maximum.
"""

from typing import NamedTuple

import numpy as np

from yardplan.solver.arrays import Floats
from yardplan.solver.menu import Menu, Plan

# Each round about halves the bracket on a logarithmic scale, so this is never reached in practice.
_MOST_ROUNDS = 300
_HIGHEST_PRICE = 1e200


class Dual(NamedTuple):
    price: Floats
    bound: Floats
    plan: Plan  # fits, and is among the best at `price`
    overfull: Plan  # as good at `price`; equal to `plan` where the yard has room to spare


def solve_dual(menu: Menu) -> Dual:
    """Every group of `menu` must fit when its materials take their smallest options."""
    price = np.zeros(menu.sizes.size)
    loose = relaxed = menu.best_at(price)
    active = menu.total(loose.space) > menu.capacity
    tight = menu.smallest().where(active[menu.group], loose)
    for _ in range(_MOST_ROUNDS):
        if not active.any():
            break
        saved = menu.total(loose.space - tight.space)
        crossing = menu.total(tight.cost - loose.cost) / saved
        price = np.where(active, np.fmin(np.fmax(crossing, 0.0), _HIGHEST_PRICE), price)
        relaxed = menu.best_at(price)
        active &= menu.total(loose.space - relaxed.space) > 0
        active &= menu.total(relaxed.space - tight.space) > 0
        fits = menu.total(relaxed.space) <= menu.capacity
        tight = relaxed.where((active & fits)[menu.group], tight)
        loose = relaxed.where((active & ~fits)[menu.group], loose)
    bound = menu.total(relaxed.cost) + price * (menu.total(relaxed.space) - menu.capacity)
    # Materials that tie at the price, as identical ones do, move only as far as needed.
    plan = menu.shrink_until_it_fits(loose, tight, tight.space - loose.space)
    return Dual(price, bound, plan, loose)
