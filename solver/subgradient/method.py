"""The paper's loop: relax, repair, improve, move the multipliers, and stop.

Groups share nothing, so each has its own bounds and step size, and all advance side by side.
"""

import numpy as np

from yardplan.solver.arrays import Floats, Mask
from yardplan.solver.budget import Budget
from yardplan.solver.choice_sets import ChoiceSets, Plan
from yardplan.solver.lagrangian_dual import LARGEST_MULTIPLIER
from yardplan.solver.method_result import ITERATION_LIMIT, STALLED, TIME_LIMIT, MethodResult
from yardplan.solver.reduced_costs import eliminate_by_reduced_cost
from yardplan.solver.subgradient.improve import phase_one, phase_three, phase_two
from yardplan.solver.subgradient.repair import repair
from yardplan.solver.subgradient.subproblem import relax

PATIENCE = 10  # iterations without a better plan before the improvement phases run
_FIRST_FACTOR, _LAST_FACTOR = 2.0, 1e-9
_HALVE_AFTER = 5  # iterations without a better bound


def next_multipliers(multipliers: Floats, excess: Floats, gap: Floats, factor: Floats) -> Floats:
    """u <- max(0, u + step * g) with step = factor * (upper - lower) / g^2, for each group."""
    move = np.where(excess != 0, factor * gap / excess, 0.0)
    return np.clip(multipliers + move, 0.0, LARGEST_MULTIPLIER)


class _Progress:
    """The best plan and the best bound of each group so far."""

    def __init__(self, choices: ChoiceSets) -> None:
        groups = choices.sizes.size
        self.choices = choices
        self.plan = choices.smallest
        self.upper, self.lower = np.full(groups, np.inf), np.full(groups, -np.inf)
        self.multiplier, self.factor = np.zeros(groups), np.full(groups, _FIRST_FACTOR)
        self.since_plan, self.since_bound = np.zeros(groups), np.zeros(groups)
        self._polished_at = np.full(groups, np.inf)

    def offer_bound(self, bound: Floats, multipliers: Floats, active: Mask) -> None:
        better = active & (bound > self.lower)
        # A gain that is a sliver of the gap is a sign of zigzagging, not of progress.
        real = better & (bound - self.lower > 1e-3 * self.factor * (self.upper - bound))
        self.lower = np.where(better, bound, self.lower)
        self.multiplier = np.where(better, multipliers, self.multiplier)
        self.since_bound = np.where(real, 0, self.since_bound + 1)
        tired = active & (self.since_bound >= _HALVE_AFTER)
        self.factor[tired] /= 2
        self.since_bound[tired] = 0

    def offer_plan(self, plan: Plan, active: Mask) -> None:
        cost = self.choices.total(plan.cost)
        better = active & (cost < self.upper)
        self.plan = plan.where(better[self.choices.group], self.plan)
        self.upper = np.where(better, cost, self.upper)
        self.since_plan = np.where(better, 0, self.since_plan + 1)

    def improve(self, group: int, relaxed: Plan, horizon_days: float, budget: Budget) -> None:
        members, choices = self.choices.members(group), self.choices.alone(group)
        plan = phase_one(choices, relaxed.take(members), self.plan.take(members), horizon_days)
        # Phases II and III would only repeat themselves on a plan that they have finished with.
        if (cost := choices.total(plan.cost)[0]) < self._polished_at[group]:
            choices = eliminate_by_reduced_cost(
                choices, self.multiplier[group], cost - self.lower[group]
            )
            plan = phase_three(choices, phase_two(choices, plan, budget), budget)
            self._polished_at[group] = choices.total(plan.cost)[0]
        for column, improved in zip(self.plan, plan, strict=True):
            column[members] = improved
        self.upper[group], self.since_plan[group] = choices.total(plan.cost)[0], 0


def solve_subgradient(
    choices: ChoiceSets, horizon_days: float, budget: Budget, max_iterations: float
) -> MethodResult:
    best = _Progress(choices)
    multipliers, active = np.zeros(choices.sizes.size), np.ones(choices.sizes.size, dtype=bool)
    history = []
    while True:
        relaxed = relax(choices, multipliers)
        excess = choices.total(relaxed.space) - choices.capacity
        bound = choices.total(relaxed.cost) + multipliers * excess
        best.offer_plan(repair(choices, relaxed), active)
        best.offer_bound(bound, multipliers, active)
        for group in (active & (best.since_plan >= PATIENCE)).nonzero()[0].tolist():
            best.improve(group, relaxed, horizon_days, budget)
        history.append((np.minimum(best.lower, best.upper).sum(), best.upper.sum()))

        active &= best.upper - best.lower > budget.tolerance(best.upper)
        active &= best.factor > _LAST_FACTOR
        if not active.any() or len(history) >= max_iterations or budget.out_of_time():
            break
        moved = next_multipliers(multipliers, excess, best.upper - bound, best.factor)
        multipliers = np.where(active, moved, best.multiplier)
    cap = ITERATION_LIMIT if len(history) >= max_iterations else TIME_LIMIT
    stops = np.where(active, cap, STALLED)
    return MethodResult(
        best.plan.orders, best.multiplier, best.upper - best.lower, stops, np.array(history)
    )
