"""Runs the relaxation and the search on one problem, and shares the work among them."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.joint.bound import Bound
from yardplan.solver.schedule.joint.costs import OPEN
from yardplan.solver.schedule.joint.labels import workspace_for
from yardplan.solver.schedule.joint.moves import move_for
from yardplan.solver.schedule.joint.penalties import Penalties, geometric, yard_records
from yardplan.solver.schedule.joint.search import improve
from yardplan.solver.schedule.joint.stages import Window
from yardplan.solver.schedule.joint.tables import build_tables, empty_plan, sources_of
from yardplan.solver.schedule.model import UNLIMITED, Baseline
from yardplan.solver.schedule.problem import ScheduleProblem
from yardplan.solver.schedule.search import FIRMNESS
from yardplan.solver.schedule.sources import Sources

# The steps at effort 1. What planning every material anew takes for each material and period (a
# cell) comes off them, up to half. A large problem gets steps for each cell. These and the other
# constants were chosen on synthetic plants.
_BUDGET_STEPS, _REPLANNING_CELL_STEPS, _LEAST_CELL_STEPS = 2e7, 2000, 100
# More steps a cell gain less than a new search does. Searches end when they repeat the best cost.
_MOST_CELL_STEPS, _MOST_SEARCHES, _REPEATS, _CLOSED_GAP = 2e4, 16, 5, 1e-6
# The roundings that a search chooses from, and how much later ones vary the number of deliveries.
_ROUNDINGS, _VARIATION = 4, 0.3
# Limits harden over this many epochs. Beyond so many cells there are fewer, and one rounding.
_EPOCHS, _MANY_CELLS = 20, 2.5e5
# The share of the steps within hard limits. Temperatures are shares of a delivery's cost.
_HARD_SHARE, _SOFT_TEMPERATURES, _HARD_TEMPERATURES = 0.2, (0.07, 0.01), (0.15, 0.07, 0.03, 0.0)
# On how many of the horizon's days a material tries a delivery of its own.
_OWN_DAYS = 52
# With more lines than this, the horizon's end hardly changes the cost of the first ones.
_FEW_LINES = 5

# The levels and the sources.
Schedule = tuple[Floats, Ints]


class Method:
    def __init__(
        self, problem: ScheduleProblem, sources: Sources, required: Floats, effort: float
    ) -> None:
        self._problem, self._sources, self._effort = problem, sources, effort
        baseline, tables = Baseline(problem, required), build_tables(problem, sources, required)
        limit, yard = np.atleast_2d(baseline.limit), tables.materials["yard"]
        yards = yard_records(tables, limit, np.atleast_2d(baseline.least_space))
        self.tables, self.plan = tables, empty_plan(tables, sources, yards, limit)
        self.plan.price[:] = yards["first_price"][:, None] * (limit < UNLIMITED)
        self._penalties = Penalties(tables, self.plan, limit)
        self._work, self._move = workspace_for(tables), move_for(tables)
        self._random, self._fixed_cost = np.random.default_rng(0), baseline.fixed_cost
        self._stride = math.ceil(required.shape[1] / _OWN_DAYS)
        is_joint = tables.suppliers["is_joint"][tables.sources["supplier"]]
        is_tied = np.bincount(sources.material, is_joint) + yards["is_limited"][yard] > 0
        # The materials that have orders, and those of them that depend on others.
        self._ordered = required[:, -1].nonzero()[0].copy()
        self._tied = self._ordered[is_tied[self._ordered]]
        has_multipliers = bool(self._tied.size or sources.share.any())
        self.bound = Bound(tables, self.plan, baseline, effort * has_multipliers)

    def optimise(self, start: Floats | None, start_suppliers: Ints | None) -> tuple[Floats, Ints]:
        """The receipts of the best schedule found, and their suppliers."""
        materials, rows, schedule = self.tables.materials, self._ordered, None
        if start is not None:
            schedule = start.cumsum(axis=1), sources_of(self._sources, start, start_suppliers)
        materials["firmness"] = FIRMNESS * materials["order_cost"]
        with ThreadPoolExecutor(1) as beside:
            raised = beside.submit(self.bound.raise_further) if self.bound.iterations_left else None
            best = self._search(schedule)
        self.bound.value = raised.result() if raised else self.bound.value

        materials["firmness"] = 0.0
        self._take(best)
        rows = rows[materials["firm_periods"][rows] > 0]
        self._improve(rows, self._stride)
        is_rare = np.count_nonzero(self.plan.source >= 0, axis=1)[rows] <= _FEW_LINES
        self._improve(rows[is_rare], self._stride, is_open=True)
        return self._receipts()

    def _search(self, start: Schedule | None) -> Schedule:
        """Each search rounds the relaxation, anneals in soft limits, and settles in hard ones."""
        cells, bound = self.plan.level.size, self.bound.value
        budget = _BUDGET_STEPS - min(_REPLANNING_CELL_STEPS * cells, _BUDGET_STEPS / 2)
        budget = self._effort * max(budget, _LEAST_CELL_STEPS * cells)
        steps = max(min(budget, _MOST_CELL_STEPS * cells), 1e-9)
        searches = max(round(min(budget / steps, _MOST_SEARCHES * max(self._effort, 1))), 1)
        least, repeats = np.inf, 0
        if start or not self._tied.size:
            self._take(start)
            least, start = self._settle(_HARD_SHARE * steps), self._copy()
        best = start or self._copy()
        for search in range(searches if self._tied.size else 0):
            if least <= bound + _CLOSED_GAP * abs(bound + self._fixed_cost) or repeats >= _REPEATS:
                break
            self._round(_VARIATION * (search > 0), None if search else start)
            self._anneal((1 - _HARD_SHARE) * steps)
            cost = self._settle(_HARD_SHARE * steps)
            repeats += cost <= least + 1e-9 * abs(cost)
            if cost < least - 1e-9 * abs(cost):
                best, least, repeats = self._copy(), cost, 0
        return best

    def _round(self, variation: float, rival: Schedule | None) -> None:
        """Take the best of a few schedules with a delivery wherever the relaxation's add up to one.

        This is the rounding of Levi, Roundy, Shmoys and Sviridenko (2008).
        """
        plan, so_far = self.plan, self.bound.deliveries_so_far
        plan.price[:] = self.bound.prices
        self._penalties.soften(0.0)
        best, least = rival, self._take(rival) if rival else np.inf
        for _ in range(_ROUNDINGS if plan.level.size < _MANY_CELLS else 1):
            scale, offset = self._random.uniform(-1, 1, (2, len(so_far), 1))
            count = np.floor(so_far * (1 + variation * scale) + 0.5 + 0.3 * offset)
            plan.deliveries["gate"] = OPEN * (np.diff(count, prepend=0) > 0)
            curvature, plan.yards["curvature"] = plan.yards["curvature"].copy(), 0.0
            self._take(None)
            self._improve(self._ordered, 0, price_share=1.0)
            plan.yards["curvature"], plan.deliveries["gate"] = curvature, 0
            if (cost := self._penalties.cost()) < least:
                best, least = self._copy(), cost
        self._take(best)

    def _anneal(self, steps: float) -> None:
        scale = math.sqrt(self._effort * min(_MANY_CELLS / self.plan.level.size, 1))
        epochs = int(np.clip(_EPOCHS * scale, 2, 5 * _EPOCHS))
        for epoch in range(epochs):
            progress, each = epoch / (epochs - 1), steps / epochs / len(self.tables.sources)
            if epoch:
                self._penalties.tighten(progress)
            temperature = geometric(_SOFT_TEMPERATURES, progress)
            self._improve(self._tied, self._stride, (each, 0.0), temperature)

    def _settle(self, steps: float) -> float:
        """Make the plan keep its limits, improve it within them, and return its cost."""
        plan, materials = self.plan, self.tables.materials
        self._penalties.harden()
        self._penalties.cost()
        plan.yards["is_full"] = plan.price.any(axis=1) | (plan.room < 0).any(axis=1)
        self._improve(self._ordered, self._stride)
        is_over = plan.room.min(axis=1) < -1e-12 * plan.yards["lots"]
        self._improve(self._tied[is_over[materials["yard"][self._tied]]], 1)
        plan.price[:] = self.bound.prices
        steps /= len(_HARD_TEMPERATURES) * (1 + plan.yards["is_full"].any())
        each = steps / len(self.tables.sources), steps / len(materials)
        for temperature in _HARD_TEMPERATURES:
            self._improve(self._tied[:0], self._stride, each, temperature)
        return self._penalties.cost()

    def _improve(
        self,
        rows: Ints,
        stride: int,
        steps: tuple[float, float] = (0.0, 0.0),
        temperature: float = 0.0,
        price_share: float = 0.0,
        is_open: bool = False,
    ) -> None:
        asked, steps = (
            Window(0, 0, 0, price_share, stride, is_open),
            (float(steps[0]), float(steps[1])),
        )
        improve(self.tables, self.plan, self._work, self._move, steps, temperature, rows, asked)

    def _copy(self) -> Schedule:
        return self.plan.level.copy(), self.plan.source.copy()

    def _take(self, schedule: Schedule | None) -> float:
        self.plan.level[:], self.plan.source[:] = schedule or (0.0, -1)
        return self._penalties.cost()

    def _receipts(self) -> tuple[Floats, Ints]:
        """The steps of the levels, without the rounding error of the subtraction."""
        source, problem = self.plan.source, self._problem
        receipts = np.diff(self.plan.level, prepend=0.0) * (source >= 0)
        lines = receipts.nonzero()
        quantity, step = receipts[lines], self._sources.multiple[source[lines]]
        quantity = np.where(step > 0, np.round(quantity / step.clip(1e-100)) * step, quantity)
        if problem.previous_receipts is not None:
            previous = problem.previous_receipts[lines]
            quantity = np.where(abs(quantity - previous) <= 1e-10 * quantity, previous, quantity)
        receipts[lines] = quantity
        return receipts, np.append(self._sources.supplier, -1)[source]
