"""Gives up safety stock in the periods in which the yard cannot hold it all."""

import math

import numpy as np

from yardplan.solver.arrays import Floats
from yardplan.solver.schedule.problem import ScheduleProblem

_BISECTIONS = 32
_SAFETY_FACTORS = np.linspace(0, 12, 241)
# Minus the logarithm of the chance that normal demand exceeds each safety factor.
_RARITY = np.array([-math.log(math.erfc(z / math.sqrt(2)) / 2) for z in _SAFETY_FACTORS])


def reduced_requirements(problem: ScheduleProblem, wanted: Floats, excess: Floats) -> Floats:
    """Requirements that take `excess` less space than `wanted` in each period, as far as possible.

    With normal forecast errors of deviation σ, the last unit of a safety stock s saves
    `shortage_cost` × (1 − Φ(s / σ)) of expected shortage cost. The least risk is added when that
    saving for a unit of space is the same for all materials that give some up, so a bisection finds
    the common value for each period. Demand is never given up.
    """
    periods = (excess > 0).nonzero()[0]
    space = problem.space_per_unit[:, None]
    for_demand = problem.requirements(np.minimum(problem.safety_stock, 0))[:, periods]
    full = wanted[:, periods]
    room = (space * full).sum(axis=0) - excess[periods]
    per_space = np.maximum(problem.shortage_cost, 1e-30) / np.maximum(space[:, 0], 1e-30)
    # Numpy's logarithm depends on the processor's vector instructions.
    worth = np.array([*map(math.log, per_space)])[:, None]
    # A deviation of 0 would make the whole safety stock go at once.
    deviation = np.maximum(problem.deviation(), problem.safety_stock.max(axis=1) / 12)[:, None]

    def kept_at(rarity: Floats) -> Floats:
        safety_stock = deviation * np.interp(rarity + worth, _RARITY, _SAFETY_FACTORS)
        kept = np.minimum(problem.in_multiples(for_demand + safety_stock), full)
        return np.where(space > 0, kept, full)

    takes_space = problem.space_per_unit > 0
    low = np.full(periods.size, -worth[takes_space].max(initial=-100))
    high = np.full(periods.size, _RARITY[-1] - worth[takes_space].min(initial=100))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        fits = (space * kept_at(middle)).sum(axis=0) <= room
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)

    reduced = wanted.copy()
    reduced[:, periods] = kept_at(low)
    # What must not be there in one period cannot have come before it, nor come without a chance.
    reduced = np.minimum.accumulate(reduced[:, ::-1], axis=1)[:, ::-1]
    return np.maximum.accumulate(reduced * problem.can_receive, axis=1)
