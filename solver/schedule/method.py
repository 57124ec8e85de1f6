"""Runs the compiled steps on one model, and shares the work among them."""

import math
from copy import deepcopy

import numpy as np

from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.bound import Bound
from yardplan.solver.schedule.dynamic_programme import Paths, empty_paths, workspace_for
from yardplan.solver.schedule.finishing import finish
from yardplan.solver.schedule.model import Model
from yardplan.solver.schedule.scales import scales_of
from yardplan.solver.schedule.search import search_for, search_once

# A quick search comes first, and is often enough.
_FIRST_ITERATIONS, _FIRST_SWEEPS = 10, 8
# Full searches follow. More sweeps than these gain less than starting again does.
_MORE_ITERATIONS, _SWEEPS = 30, 100
# Each ends with improvement: this share of the sweeps' work, or in a small group this many steps.
_IMPROVING_SHARE, _IMPROVING_STEPS = 0.15, 500_000
# Their budget at effort 1 is this times the root of materials × periods, and at least one search.
_BUDGET_STEPS = 600_000
# They end at a closed gap, or when they keep finding the best cost again. Below a wide gap, the
# budget shrinks with the gap.
_CLOSED_GAP, _WIDE_GAP, _REPEATS = 1e-6, 0.005, 3


def optimise(model: Model, effort: float, start: Floats | None) -> tuple[Floats, Bound]:
    """The cumulative receipts of the best schedule found, and the bound."""
    network = model.network
    paths, work = empty_paths(network, model.limit), workspace_for(network)
    finish(network, paths, work, np.zeros(len(model.limit)), 0.0)
    bound = Bound(model, paths.received)
    if paths.room.min() >= 0:
        return paths.received, bound

    state = search_for(network)
    own, total = network.materials[state.movable], network.required[state.movable, -1]
    scales, price, ordering_cost = scales_of(
        own["space"], total, own["holding_cost"], own["order_cost"], model.limit - model.least_space
    )
    best, least_objective, cost, repeats = paths, np.inf, np.inf, 0

    def search(sweeps: int, improving_steps: float) -> int:
        """Search from `paths`, keep the result if it is the best, and return a sweep's steps."""
        nonlocal best, least_objective, cost, repeats
        objective, sweep_steps = search_once(
            network, paths, work, state, scales, bound.multipliers, sweeps, int(improving_steps)
        )
        noise = 1e-6 * scales.order_cost
        repeats += abs(objective - least_objective) <= noise
        if objective < least_objective - noise:
            best, least_objective, repeats = deepcopy(paths), objective, 0
            cost = model.cost_of(best.received) if best.room.min() >= 0 else np.inf
        return sweep_steps

    def gap() -> float:
        return cost / bound.value() - 1 if bound.value() > 0 else np.inf

    bound.begin_at(price, ordering_cost)
    bound.raise_by(_FIRST_ITERATIONS)
    size = len(state.movable) * len(model.limit)
    budget = effort * _BUDGET_STEPS * math.sqrt(size)
    if start is not None:
        _take_levels(model, paths, state.movable, start)
        search(0, budget / 100)
    sweep_steps = search(_FIRST_SWEEPS, budget / 200)
    if gap() > _CLOSED_GAP:
        bound.raise_by(int(_MORE_ITERATIONS * min(math.sqrt(effort), 3)))
    # Lot rules can make a sweep many times dearer, and then there are fewer.
    budget, spent = max(budget, effort * 1.2 * _SWEEPS * min(sweep_steps, 30 * size)), 0.0
    while gap() > _CLOSED_GAP and repeats < _REPEATS * max(effort, 1):
        left = budget * min(gap() / _WIDE_GAP, 1) - spent
        sweeps = int(min(left / sweep_steps / (1 + _IMPROVING_SHARE), _SWEEPS))
        if sweeps < (_SWEEPS / 2 if spent else 2 * _FIRST_SWEEPS):
            break
        staggering = sweeps * sweep_steps
        improving = max(_IMPROVING_SHARE * staggering, min(left - staggering, _IMPROVING_STEPS))
        spent += sweeps * search(sweeps, improving) + improving
    finish(network, best, work, bound.multipliers, scales.penalty)
    return best.received, bound


def _take_levels(model: Model, paths: Paths, rows: Ints, receipts: Floats) -> None:
    """Let `rows` take the space of their `receipts`, until each is planned again."""
    levels, space = receipts[rows].cumsum(axis=1), model.problem.space_per_unit[rows, None]
    paths.room[:] += (space * (paths.received[rows] - levels)).sum(axis=0)
    paths.received[rows] = levels
