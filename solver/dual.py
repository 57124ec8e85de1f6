"""The best price of space for every group, and the bound that it proves.

At a price u the materials choose alone, and L(u) = min (cost + u * space) - u * capacity is a lower
bound. L is concave and piecewise linear: every plan is a line above it. The search keeps one
overfull plan and one that fits, and tries the price where their lines cross. When no plan lies
below that crossing it is the exact maximum.
"""

from typing import NamedTuple

import numpy as np

from yardplan.solver.arrays import Floats, Mask, some
from yardplan.solver.guess import guess_price
from yardplan.solver.menu import Menu, Plan

HIGHEST_PRICE = 1e200
# Each round about halves the bracket on a logarithmic scale, so this is never reached in practice.
_MOST_ROUNDS = 300
_HAIR = 1e-11


class Dual(NamedTuple):
    price: Floats
    bound: Floats
    plan: Plan  # fits, and is among the best at `price`
    overfull: Plan  # as good at `price`; equal to `plan` where the yard has room to spare

    def alone(self, menu: Menu, group: int) -> "Dual":
        members, one = menu.members(group), slice(group, group + 1)
        plans = self.plan.take(members), self.overfull.take(members)
        return Dual(self.price[one], self.bound[one], *plans)


def solve_dual(menu: Menu) -> Dual:
    """Every group of `menu` must fit when its materials take their smallest options."""
    crowded = menu.total(menu.cheapest.space) > menu.capacity
    if not some(crowded):
        cost = menu.total(menu.cheapest.cost)
        return Dual(np.zeros(cost.size), cost, menu.cheapest, menu.cheapest)
    dual, open_groups = _no_guess(menu, crowded) if menu.curved else _check_guess(menu, crowded)
    if some(open_groups):
        dual = _cross_lines(menu, dual, open_groups)
    loose, tight = dual.overfull, dual.plan
    if np.count_nonzero(loose.orders != tight.orders) > np.count_nonzero(crowded):
        # Materials that tie at the price, as identical ones do, move only as far as needed.
        tight = menu.shrink_until_it_fits(loose, tight, tight.space - loose.space)
    return Dual(dual.price, dual.bound, tight, loose)


def _bound(menu: Menu, price: Floats, relaxed: Plan) -> Floats:
    return menu.total(relaxed.cost) + price * (menu.total(relaxed.space) - menu.capacity)


def _no_guess(menu: Menu, crowded: Mask) -> tuple[Dual, Mask]:
    tight = menu.smallest.where(crowded[menu.group], menu.cheapest)
    bound = menu.total(menu.cheapest.cost)
    return Dual(np.zeros(crowded.size), bound, tight, menu.cheapest), crowded


def _check_guess(menu: Menu, crowded: Mask) -> tuple[Dual, Mask]:
    """A guess is right if the yard overflows a hair below it and not a hair above."""
    guess = np.fmin(np.fmax(guess_price(menu), 0.0), HIGHEST_PRICE) * crowded
    price = guess * (1 + _HAIR)
    loose, tight = menu.best_at(guess * (1 - _HAIR)), menu.best_at(price)
    too_low = menu.total(tight.space) > menu.capacity
    too_high = crowded & (menu.total(loose.space) <= menu.capacity)
    bound, wrong = _bound(menu, price, tight), too_low | too_high
    if some(wrong):
        low, high = too_low[menu.group], too_high[menu.group]
        loose, tight = menu.cheapest.where(high, loose), menu.smallest.where(low, tight)
    return Dual(price, bound, tight, loose), wrong


def _cross_lines(menu: Menu, start: Dual, groups: Mask) -> Dual:
    price, loose, tight, active = start.price, start.overfull, start.plan, groups.copy()
    for _ in range(_MOST_ROUNDS):
        crossing = menu.total(tight.cost - loose.cost) / menu.total(loose.space - tight.space)
        price = np.where(active, np.fmin(np.fmax(crossing, 0.0), HIGHEST_PRICE), price)
        relaxed = menu.best_at(price)
        active &= menu.total(loose.space - relaxed.space) > 0
        active &= menu.total(relaxed.space - tight.space) > 0
        if not some(active):
            break
        fits = menu.total(relaxed.space) <= menu.capacity
        tight = relaxed.where((active & fits)[menu.group], tight)
        loose = relaxed.where((active & ~fits)[menu.group], loose)
    return Dual(price, _bound(menu, price, relaxed), tight, loose)
