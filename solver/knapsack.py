"""The dynamic programme for one group: a multiple-choice knapsack over its remaining options.

Materials are decided one a stage, those with the biggest steps in space first. A state is the
(space, cost) of the choices so far. The linear relaxation of the undecided materials gives each
state a bound, and that relaxation rounded down gives it a complete plan. States that are
dominated, or whose bound cannot beat the best plan, are dropped.
"""

from typing import NamedTuple

import numpy as np

from yardplan.solver.arrays import ROUNDING, Floats, Ints, spread, starts_of
from yardplan.solver.budget import Budget
from yardplan.solver.choice_sets import Plan
from yardplan.solver.reduced_costs import Options, convex_hull

# Bounds the memory of one stage to some 100 MB.
MOST_STATES_A_STAGE = 1_500_000


class Result(NamedTuple):
    plan: Plan | None  # a plan cheaper than the one to beat, if any was found
    bound: float  # no plan made of the options costs less


class _Stage(NamedTuple):
    """One material, or several identical ones. Space and cost count from the smallest option."""

    materials: list[int]
    space: Floats
    cost: Floats


class _Steps(NamedTuple):
    """Moves along the stages' convex hulls, the most saving a unit of space first."""

    stage: Ints
    option: Ints  # where the move ends
    space: Floats
    cost: Floats
    slope: Floats


class Knapsack:
    """The listed options of one group, ready to be searched."""

    def __init__(self, options: Options, capacity: float) -> None:
        self._options = options.plan
        self._counts = np.bincount(options.material)
        self._first = starts_of(self._counts)
        smallest = options.plan.take(self._first)
        self._base_cost = float(smallest.cost.sum())
        self._room = capacity - float(np.add.reduceat(smallest.space, [0])[0])
        self._stages = _stages(
            options.plan.space - smallest.space[options.material],
            options.plan.cost - smallest.cost[options.material],
            self._first,
            self._counts,
        )

    def search(self, to_beat: float, width: int, budget: Budget) -> Result:
        """Keeps at most `width` states a stage; the bound allows for those that this drops."""
        if self._room < 0:
            return Result(None, np.inf)
        if not self._stages:
            plan = self._options.take(self._first) if self._base_cost < to_beat else None
            return Result(plan, self._base_cost)
        steps = _hull_steps(self._stages)
        best, dropped = to_beat - self._base_cost, np.inf
        noise = ROUNDING * to_beat / (4 * len(self._stages))
        space, cost, bound = np.zeros(1), np.zeros(1), np.full(1, -np.inf)
        trail: list[Ints] = []
        winner = None
        for number, stage in enumerate(self._stages):
            if not budget.spend(space.size * stage.space.size):
                break
            space = (stage.space[:, None] + space).ravel()
            cost = (stage.cost[:, None] + cost).ravel()
            taken, complete, bound = _relax(steps, number, self._room - space, cost)
            leader = int(complete.argmin())
            if complete[leader] < best:
                best, winner = float(complete[leader]), (number, leader, int(taken[leader]))
            open_states = bound < best - budget.tolerance(self._base_cost + best)
            dropped = min(dropped, bound.min(where=~open_states, initial=np.inf))
            keep = _undominated(open_states.nonzero()[0], space, cost, noise)
            limit = min(width, self._widest_before(number + 1))
            if keep.size > limit:
                ranks = bound[keep].argsort(kind="stable")
                dropped = min(dropped, bound[keep[ranks[limit]]])
                keep = keep[np.sort(ranks[:limit])]
            space, cost, bound = space[keep], cost[keep], bound[keep]
            trail.append(keep)
            if not keep.size:
                break
        plan = None if winner is None else self._trace(steps, trail, *winner)
        return Result(plan, self._base_cost + min(best, dropped, bound.min(initial=np.inf)))

    def _widest_before(self, number: int) -> int:
        options = self._stages[min(number, len(self._stages) - 1)].space.size
        return max(MOST_STATES_A_STAGE // options, 1)

    def _trace(self, steps: _Steps, trail: list[Ints], last: int, state: int, taken: int) -> Plan:
        """The plan of a state at stage `last`, completed by the first `taken` later steps."""
        picks = np.zeros(len(self._stages), dtype=np.intp)
        later = (steps.stage > last).nonzero()[0][:taken]
        np.maximum.at(picks, steps.stage[later], steps.option[later])
        for number in range(last, 0, -1):
            picks[number], parent = divmod(state, trail[number - 1].size)
            state = int(trail[number - 1][parent])
        picks[0] = state
        copies = np.array([len(stage.materials) for stage in self._stages])
        stage, copy = spread(copies)
        chosen = self._first.copy()
        materials = [material for each in self._stages for material in each.materials]
        chosen[materials] += (picks[stage] + copy) // copies[stage]
        return self._options.take(chosen)


def _stages(space: Floats, cost: Floats, first: Ints, counts: Ints) -> list[_Stage]:
    alike: dict[bytes, _Stage] = {}
    free = (counts > 1).nonzero()[0]
    gaps = np.maximum.reduceat(np.diff(space, append=0.0), first)
    for material in free[(-gaps[free]).argsort(kind="stable")].tolist():
        own = slice(first[material], first[material] + counts[material])
        key = space[own].tobytes() + cost[own].tobytes()
        alike.setdefault(key, _Stage([], space[own], cost[own])).materials.append(material)
    return [part for stage in alike.values() for part in _pooled(stage)]


def _pooled(stage: _Stage) -> list[_Stage]:
    """Identical materials as one stage, if it is best to move them in turn, a step at a time."""
    copies = len(stage.materials)
    if copies == 1:
        return [stage]
    space, cost = np.diff(stage.space), np.diff(stage.cost)
    # Of two such materials several steps apart, moving both inwards must lose nothing.
    if (np.diff(space) < 0).any() or (np.diff(cost) < 0).any():
        return [stage._replace(materials=[material]) for material in stage.materials]
    step, moved = np.divmod(np.arange(space.size * copies + 1), copies)
    space = copies * stage.space[step] + moved * np.append(space, 0.0)[step]
    cost = copies * stage.cost[step] + moved * np.append(cost, 0.0)[step]
    return [_Stage(stage.materials, space, cost)]


def _hull_steps(stages: list[_Stage]) -> _Steps:
    stage, option = spread(np.array([each.space.size for each in stages]))
    space = np.concatenate([each.space for each in stages])
    cost = np.concatenate([each.cost for each in stages])
    hull = convex_hull(stage, space, cost)
    moves = option[hull[1:]] > 0
    start, end = hull[:-1][moves], hull[1:][moves]
    space, cost = space[end] - space[start], cost[end] - cost[start]
    order = (cost / space).argsort(kind="stable")
    end, space, cost = end[order], space[order], cost[order]
    return _Steps(stage[end], option[end], space, cost, cost / space)


def _relax(steps: _Steps, stage: int, room: Floats, cost: Floats) -> tuple[Ints, Floats, Floats]:
    """For each state: how many later steps fit, the cost of that plan, and a lower bound."""
    later = (steps.stage > stage).nonzero()[0]
    filled, saved, slope = np.zeros((3, later.size + 1))
    steps.space[later].cumsum(out=filled[1:])
    steps.cost[later].cumsum(out=saved[1:])
    slope[:-1] = steps.slope[later]
    taken = filled[1:].searchsorted(room, side="right")
    complete = cost + saved[taken]
    complete[room < 0] = np.inf
    return taken, complete, complete + (room - filled[taken]) * slope[taken]


def _undominated(states: Ints, space: Floats, cost: Floats, noise: float) -> Ints:
    """The states cheaper than every smaller one, by more than rounding, in order of space."""
    if states.size < 2:
        return states
    states = states[space[states].argsort(kind="stable")]
    level = np.minimum.accumulate(np.floor(cost[states] / noise))
    keep = np.ones(states.size, dtype=bool)
    np.less(level[1:], level[:-1], out=keep[1:])
    return states[keep]
