"""Closes one group's gap, however hard the group is.

The dynamic programme needs a list of options. That list is too long when a material with huge
steps leaves a wide gap and others can take any of a million counts. Then the group is split on
the material with the huge step, and each half is priced afresh, which narrows its gap.
"""

import heapq
import itertools
from collections.abc import Iterator

import numpy as np

from yardplan.solver.budget import Budget
from yardplan.solver.dual import Dual, solve_dual
from yardplan.solver.knapsack import MOST_STATES_A_STAGE, Knapsack
from yardplan.solver.menu import Menu, Plan
from yardplan.solver.options import count_options, list_options, promising

_FIRST_WIDTH = 256
_MOST_OPTIONS, _MOST_OPTIONS_A_MATERIAL = 20_000, 30
# Pricing a half takes about as long as making this many states, plus some for each span.
_STATES_A_SPLIT, _STATES_A_SPAN = 20_000, 10


class GroupSearch:
    """Holds the best plan found for a menu of one group."""

    def __init__(self, plan: Plan, budget: Budget) -> None:
        self.plan, self.cost = plan, float(plan.cost.sum())
        self._budget = budget

    def run(self, menu: Menu, dual: Dual) -> float:
        """Improves `plan` and returns a lower bound, within the gap unless the budget ran out."""
        serial = itertools.count()
        queue = [(float(dual.bound[0]), next(serial), menu, dual)]
        proven = np.inf
        while queue and not self._closed(queue[0][0]) and self._budget.spend(0):
            bound, _, menu, dual = heapq.heappop(queue)
            menu = promising(menu, float(dual.price[0]), self.cost - float(dual.bound[0]))
            if count_options(menu) <= _MOST_OPTIONS + _MOST_OPTIONS_A_MATERIAL * menu.group.size:
                proven = min(proven, max(bound, self._enumerate(menu, dual)))
            elif self._budget.spend(_STATES_A_SPLIT + _STATES_A_SPAN * menu.material.size):
                for half in _halves(menu, dual):
                    priced = solve_dual(half)
                    self._offer(priced.plan)
                    entry = (max(bound, float(priced.bound[0])), next(serial), half, priced)
                    heapq.heappush(queue, entry)
            else:
                proven = min(proven, bound)
        return min(proven, self.cost, queue[0][0] if queue else np.inf)

    def _closed(self, bound: float) -> bool:
        return bound >= self.cost - self._budget.tolerance(self.cost) * 1.0005

    def _offer(self, plan: Plan | None) -> None:
        if plan is not None and plan.cost.sum() < self.cost:
            self.plan, self.cost = plan, float(plan.cost.sum())

    def _enumerate(self, menu: Menu, dual: Dual) -> float:
        """A narrow pass finds a good plan cheaply, which lets a wider one drop far more."""
        bound, width = float(dual.bound[0]), _FIRST_WIDTH
        while True:
            knapsack = Knapsack(list_options(menu), float(menu.capacity[0]))
            result = knapsack.search(self.cost, width, self._budget)
            self._offer(result.plan)
            bound = max(bound, result.bound)
            if self._closed(bound) or self._budget.exhausted or width > MOST_STATES_A_STAGE:
                return bound
            menu = promising(menu, float(dual.price[0]), self.cost - float(dual.bound[0]))
            width *= 16


def _halves(menu: Menu, dual: Dual) -> Iterator[Menu]:
    """The menu cut in two between the counts that the dual could not choose between."""
    material = int(np.abs(dual.overfull.space - dual.plan.space).argmax())
    cut = (dual.overfull.orders[material] + dual.plan.orders[material]) // 2
    spans, own = menu.spans, menu.material == material
    fewer = menu.narrowed(spans.fewest, np.where(own, np.minimum(spans.most, cut), spans.most))
    more = menu.narrowed(np.where(own, np.maximum(spans.fewest, cut + 1), spans.fewest), spans.most)
    for half in (fewer, more):
        if half is not None and half.total(half.smallest.space)[0] <= half.capacity[0]:
            yield half
