"""Sets up the relaxation of a problem with suppliers, and shares out its iterations."""

import math

import numpy as np

from yardplan.solver.arrays import Floats
from yardplan.solver.schedule.joint.penalties import geometric
from yardplan.solver.schedule.joint.relaxation import dual_for, raise_bound
from yardplan.solver.schedule.joint.tables import Plan, Tables
from yardplan.solver.schedule.model import Baseline
from yardplan.solver.schedule.sources import Bill, Sources

# The iterations are this over the root of materials × periods, within these limits.
_ITERATIONS, _FEWEST, _MOST = 8000, 70, 300
# Of a large problem's, this many cells' worth come before the search, and as many beside it.
_FIRST_CELLS, _FEWEST_FIRST = 1e8, 20
# The first and the last step: from the start, when going on, and for a problem that has changed.
_STEPS, _LATER_STEPS, _LAST_STEPS = (2.0, 0.03), (0.7, 0.03), (0.1, 0.01)


class Bound:
    """A lower bound, with the prices of space and the deliveries that the relaxation suggests."""

    def __init__(self, tables: Tables, plan: Plan, baseline: Baseline, effort: float) -> None:
        self._tables, self._plan, self._baseline = tables, plan, baseline
        self._dual, size = (
            dual_for(tables, plan, np.atleast_2d(baseline.relaxed_limit)),
            plan.level.size,
        )
        scale = min(math.sqrt(effort), 3)
        iterations = np.clip(_ITERATIONS / math.sqrt(size), _FEWEST, _MOST)
        first = np.clip(_FIRST_CELLS / size, _FEWEST_FIRST, iterations)
        self.iterations_left = int(scale * min(iterations - first, first))
        # Less the baseline's cost, as the search counts it.
        self.value = self._raised(max(int(scale * first), 1), _STEPS)
        self.prices = self._dual.yards["price"][:, :-1].copy()
        self.deliveries_so_far = self._dual.deliveries["mean_use"].cumsum(axis=1)

    def raise_further(self) -> float:
        """By the iterations that are left. It may run beside the search, and returns `value`."""
        return max(self.value, self._raised(self.iterations_left, _LATER_STEPS))

    def final_value(self, sources: Sources, overflow: Floats, bill: Bill, total: Floats) -> float:
        """The bound if the limits may give way as far as in a schedule that buys `total`."""
        dual, value = self._dual, self.value
        extra = np.atleast_2d(np.maximum(overflow - self._baseline.unavoidable_overflow, 0))
        if extra.any() or bill.missing_value.any() or sources.share.any():
            dual.yards["limit"][:, :-1] += extra
            # What the horizon does not need counts for no share.
            surplus = (total - self._tables.required[:, -1]).clip(0)[sources.material]
            given = sources.share * total[sources.material] - bill.missing_share - surplus
            dual.sources["share"] = np.minimum(dual.sources["share"], given.clip(0))
            for name in ("value_price", "most_value_price"):
                dual.deliveries[name][:-1][bill.missing_value > 0] = 0.0
            iterations = np.clip(_FIRST_CELLS / 5 / self._plan.level.size, 3, _FEWEST_FIRST)
            value = self._raised(int(iterations), _LAST_STEPS)
        return max(value + self._baseline.fixed_cost, 0.0)

    def _raised(self, iterations: int, steps: tuple[float, float]) -> float:
        decay = geometric(steps, 1 / max(iterations, 1)) / steps[0]
        return raise_bound(self._tables, self._plan, self._dual, iterations, steps[0], decay)
