"""Branch and bound, which closes the gap of a group that the core search leaves open.

The dynamic programme of `knapsack` needs a list of choices. That list is too long when a material
with huge steps leaves a wide gap and others can take any of a million counts. Then the search
branches on the material with the huge step, and solves the Lagrangian dual of each branch.
"""

import heapq
import itertools
from collections.abc import Iterator

import numpy as np

from yardplan.solver.budget import Budget
from yardplan.solver.choice_sets import ChoiceSets, Plan
from yardplan.solver.knapsack import MOST_STATES_A_STAGE, Knapsack
from yardplan.solver.lagrangian_dual import LagrangianDual, solve_dual
from yardplan.solver.reduced_costs import count_options, eliminate_by_reduced_cost, list_options

_FIRST_WIDTH = 256
_MOST_OPTIONS, _MOST_OPTIONS_A_MATERIAL = 20_000, 30
# Pricing a half takes about as long as making this many states, plus some for each range.
_STATES_A_SPLIT, _STATES_A_RANGE = 20_000, 10


class BranchAndBound:
    """Holds the best plan found for a choice sets of one group."""

    def __init__(self, plan: Plan, budget: Budget) -> None:
        self.plan, self.cost = plan, float(plan.cost.sum())
        self._budget = budget

    def run(self, choices: ChoiceSets, dual: LagrangianDual) -> float:
        """Improves `plan` and returns a lower bound, within the gap unless the budget ran out."""
        serial = itertools.count()
        queue = [(float(dual.bound[0]), next(serial), choices, dual)]
        proven = np.inf
        while queue and not self._closed(queue[0][0]) and self._budget.spend(0):
            bound, _, choices, dual = heapq.heappop(queue)
            choices = eliminate_by_reduced_cost(
                choices, float(dual.multiplier[0]), self.cost - float(dual.bound[0])
            )
            if (
                count_options(choices)
                <= _MOST_OPTIONS + _MOST_OPTIONS_A_MATERIAL * choices.group.size
            ):
                proven = min(proven, max(bound, self._enumerate(choices, dual)))
            elif self._budget.spend(_STATES_A_SPLIT + _STATES_A_RANGE * choices.material.size):
                for half in _branches(choices, dual):
                    relaxed = solve_dual(half)
                    self._offer(relaxed.plan)
                    entry = (max(bound, float(relaxed.bound[0])), next(serial), half, relaxed)
                    heapq.heappush(queue, entry)
            else:
                proven = min(proven, bound)
        return min(proven, self.cost, queue[0][0] if queue else np.inf)

    def _closed(self, bound: float) -> bool:
        return bound >= self.cost - self._budget.tolerance(self.cost) * 1.0005

    def _offer(self, plan: Plan | None) -> None:
        if plan is not None and plan.cost.sum() < self.cost:
            self.plan, self.cost = plan, float(plan.cost.sum())

    def _enumerate(self, choices: ChoiceSets, dual: LagrangianDual) -> float:
        """A narrow pass finds a good plan cheaply, which lets a wider one drop far more."""
        bound, width = float(dual.bound[0]), _FIRST_WIDTH
        while True:
            knapsack = Knapsack(list_options(choices), float(choices.capacity[0]))
            result = knapsack.search(self.cost, width, self._budget)
            self._offer(result.plan)
            bound = max(bound, result.bound)
            if self._closed(bound) or self._budget.exhausted or width > MOST_STATES_A_STAGE:
                return bound
            choices = eliminate_by_reduced_cost(
                choices, float(dual.multiplier[0]), self.cost - float(dual.bound[0])
            )
            width *= 16


def _branches(choices: ChoiceSets, dual: LagrangianDual) -> Iterator[ChoiceSets]:
    """The choice sets cut in two between the counts that the dual could not choose between."""
    material = int(np.abs(dual.overfull.space - dual.plan.space).argmax())
    cut = (dual.overfull.orders[material] + dual.plan.orders[material]) // 2
    ranges, own = choices.ranges, choices.material == material
    fewer = choices.narrowed(
        ranges.fewest, np.where(own, np.minimum(ranges.most, cut), ranges.most)
    )
    more = choices.narrowed(
        np.where(own, np.maximum(ranges.fewest, cut + 1), ranges.fewest), ranges.most
    )
    for half in (fewer, more):
        if half is not None and half.total(half.smallest.space)[0] <= half.capacity[0]:
            yield half
