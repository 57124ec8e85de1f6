"""Solves the Lagrangian dual: the best multiplier of each yard group, and its dual bound.

Relaxing a group's capacity V with a multiplier u >= 0, the price of a unit of space, lets each
material choose alone. For every u,

    L(u) = sum over materials of min (cost + u * space)  -  u * V

is a lower bound on the cost of any plan that fits (Tang, Liu and Liu 2008). L is concave and
piecewise linear, and every plan is a line above it. The cutting-plane search keeps one overfull
plan and one that fits, and tries the u where their lines cross. When no plan lies below that
crossing, it is the exact maximum of L.
"""

from typing import NamedTuple

import numpy as np

from yardplan.solver.arrays import Floats, Mask, some
from yardplan.solver.choice_sets import ChoiceSets, Plan
from yardplan.solver.multiplier_estimate import estimate_multiplier

LARGEST_MULTIPLIER = 1e200
# Each round about halves the bracket on a logarithmic scale, so this is never reached in practice.
_MOST_ROUNDS = 300
_EPSILON = 1e-11


class LagrangianDual(NamedTuple):
    """Each group's best multiplier and dual bound, and the two plans that meet there."""

    multiplier: Floats
    bound: Floats
    plan: Plan  # fits, and is among the best at `multiplier`
    overfull: Plan  # as good at `multiplier`; equal to `plan` where the yard has room to spare

    def alone(self, choices: ChoiceSets, group: int) -> "LagrangianDual":
        members, one = choices.members(group), slice(group, group + 1)
        plans = self.plan.take(members), self.overfull.take(members)
        return LagrangianDual(self.multiplier[one], self.bound[one], *plans)


def solve_dual(choices: ChoiceSets) -> LagrangianDual:
    """Every group of `choices` must fit when its materials take their smallest options."""
    binding = choices.total(choices.cheapest.space) > choices.capacity
    if not some(binding):
        cost = choices.total(choices.cheapest.cost)
        return LagrangianDual(np.zeros(cost.size), cost, choices.cheapest, choices.cheapest)
    dual, open_groups = (
        _without_estimate(choices, binding) if choices.curved else _check_estimate(choices, binding)
    )
    if some(open_groups):
        dual = _cutting_planes(choices, dual, open_groups)
    loose, tight = dual.overfull, dual.plan
    if np.count_nonzero(loose.orders != tight.orders) > np.count_nonzero(binding):
        # Materials that tie at the multiplier, as identical ones do, move only as far as needed.
        tight = choices.shrink_until_it_fits(loose, tight, tight.space - loose.space)
    return LagrangianDual(dual.multiplier, dual.bound, tight, loose)


def _bound(choices: ChoiceSets, multiplier: Floats, relaxed: Plan) -> Floats:
    return choices.total(relaxed.cost) + multiplier * (
        choices.total(relaxed.space) - choices.capacity
    )


def _without_estimate(choices: ChoiceSets, binding: Mask) -> tuple[LagrangianDual, Mask]:
    tight = choices.smallest.where(binding[choices.group], choices.cheapest)
    bound = choices.total(choices.cheapest.cost)
    return LagrangianDual(np.zeros(binding.size), bound, tight, choices.cheapest), binding


def _check_estimate(choices: ChoiceSets, binding: Mask) -> tuple[LagrangianDual, Mask]:
    """An estimate is right if the yard overflows a hair below it and not a hair above."""
    estimate = np.fmin(np.fmax(estimate_multiplier(choices), 0.0), LARGEST_MULTIPLIER) * binding
    multiplier = estimate * (1 + _EPSILON)
    loose, tight = choices.best_at(estimate * (1 - _EPSILON)), choices.best_at(multiplier)
    too_low = choices.total(tight.space) > choices.capacity
    too_high = binding & (choices.total(loose.space) <= choices.capacity)
    bound, wrong = _bound(choices, multiplier, tight), too_low | too_high
    if some(wrong):
        low, high = too_low[choices.group], too_high[choices.group]
        loose, tight = choices.cheapest.where(high, loose), choices.smallest.where(low, tight)
    return LagrangianDual(multiplier, bound, tight, loose), wrong


def _cutting_planes(choices: ChoiceSets, start: LagrangianDual, groups: Mask) -> LagrangianDual:
    multiplier, loose, tight, active = start.multiplier, start.overfull, start.plan, groups.copy()
    for _ in range(_MOST_ROUNDS):
        crossing = choices.total(tight.cost - loose.cost) / choices.total(loose.space - tight.space)
        multiplier = np.where(
            active, np.fmin(np.fmax(crossing, 0.0), LARGEST_MULTIPLIER), multiplier
        )
        relaxed = choices.best_at(multiplier)
        active &= choices.total(loose.space - relaxed.space) > 0
        active &= choices.total(relaxed.space - tight.space) > 0
        if not some(active):
            break
        fits = choices.total(relaxed.space) <= choices.capacity
        tight = relaxed.where((active & fits)[choices.group], tight)
        loose = relaxed.where((active & ~fits)[choices.group], loose)
    return LagrangianDual(multiplier, _bound(choices, multiplier, relaxed), tight, loose)
