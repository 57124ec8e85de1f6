"""Runs the relaxation and the search on one problem, and shares the work among them."""

import math

import numpy as np

from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.joint.costs import OPEN
from yardplan.solver.schedule.joint.labels import workspace_for
from yardplan.solver.schedule.joint.moves import move_for
from yardplan.solver.schedule.joint.penalties import K, Penalties, between, yard_records
from yardplan.solver.schedule.joint.relaxation import dual_for, raise_bound
from yardplan.solver.schedule.joint.search import improve
from yardplan.solver.schedule.joint.stages import Window
from yardplan.solver.schedule.joint.tables import build_tables, empty_plan, sources_of
from yardplan.solver.schedule.model import UNLIMITED, Baseline
from yardplan.solver.schedule.problem import ScheduleProblem
from yardplan.solver.schedule.search import FIRMNESS
from yardplan.solver.schedule.sources import Bill, Sources

K.update(
    it=8000,
    step=(2.0, 0.03),
    budget=2.4e7,
    cell=300,
    per=1.2e4,
    repeats=3,
    most=12,
    epochs=20,
    temp=(0.15, 0.01),
    starts=4,
    hard=0.25,
    yardshare=0.5,
    anyevery=3,
    th=0.05,
    days=52,
    jitter=0.1,
    seed=0,
)
# With more lines than this, the horizon's end hardly changes the cost of the first ones.
_FEW_LINES = 5


class Method:
    """The bound is worked out on creation."""

    def __init__(
        self, problem: ScheduleProblem, sources: Sources, required: Floats, effort: float
    ) -> None:
        self._problem, self._sources, self._effort = problem, sources, effort
        self._baseline = baseline = Baseline(problem, required)
        self.tables = tables = build_tables(problem, sources, required)
        limit, materials = np.atleast_2d(baseline.limit), tables.materials
        yards = yard_records(tables, limit, np.atleast_2d(baseline.least_space))
        self.plan = plan = empty_plan(tables, sources, yards, limit)
        plan.price[:] = yards["first_price"][:, None] * (limit < UNLIMITED)
        self._penalties = Penalties(tables, plan, limit)
        self._work, self._move = workspace_for(tables), move_for(tables)
        self._move.seed[0] += K["seed"]
        self._stride = math.ceil(required.shape[1] / K["days"])
        is_joint = tables.suppliers["is_joint"][tables.sources["supplier"]]
        is_tied = np.bincount(sources.material, is_joint) + yards["is_limited"][materials["yard"]]
        # The materials that have orders, and those of them that depend on others.
        self._ordered = required[:, -1].nonzero()[0].copy()
        self._tied = self._ordered[is_tied[self._ordered] > 0]

        self._dual = dual_for(tables, plan, np.atleast_2d(baseline.relaxed_limit))
        size = required.size
        iterations = np.clip(K["it"] / math.sqrt(size), np.clip(1.5e8 / size, 20, 80), 300)
        iterations *= min(math.sqrt(effort), 3) * bool(self._tied.size or sources.share.any())
        self._bound = self._raise_bound(max(int(iterations), 1), K["step"])
        self.prices = self._dual.yards["price"][:, :-1].copy()

    def _raise_bound(self, iterations: int, steps: tuple[float, float]) -> float:
        decay = between(steps, 1 / iterations) / steps[0]
        return raise_bound(self.tables, self.plan, self._dual, iterations, steps[0], decay)

    def optimise(self, start: Floats | None, start_suppliers: Ints | None) -> tuple[Floats, Ints]:
        """The receipts of the best schedule found, and their suppliers."""
        plan, materials, penalties = self.plan, self.tables.materials, self._penalties
        materials["firmness"] = FIRMNESS * materials["order_cost"]
        budget = self._effort * max(K["budget"], K["cell"] * plan.level.size)
        steps = min(budget, K["per"] * plan.level.size)
        best, least, repeats, random = None, np.inf, 0, np.random.default_rng(K["seed"])
        if start is not None:
            plan.level[:] = start.cumsum(axis=1)
            plan.source[:] = sources_of(self._sources, start, start_suppliers)
            least, best = self._settle(steps * K["hard"]), self._copy()
        runs = min(budget / steps if steps else 1, K["most"] * max(self._effort, 1))
        for run in range(max(round(runs), 1) if self._tied.size else best is None):
            if least <= self._bound + 1e-6 * abs(self._bound + self._baseline.fixed_cost):
                break
            self._round(random, K["jitter"] * (run > 0), None if run else best)
            self._anneal(steps * (1 - K["hard"]))
            cost = self._settle(steps * K["hard"])
            if cost < least - 1e-9 * abs(cost):
                best, least, repeats = self._copy(), cost, 0
            elif (repeats := repeats + (cost <= least + 1e-9 * abs(cost))) >= K["repeats"] * (
                1 + self._work.choices.is_complete
            ):
                break
        materials["firmness"] = 0.0
        self._take(best)
        is_firm = materials["firm_periods"][self._ordered] > 0
        self._improve(self._ordered[is_firm], self._stride)
        is_rare = np.count_nonzero(plan.source >= 0, axis=1)[self._ordered] <= _FEW_LINES
        self._improve(self._ordered[is_firm & is_rare], self._stride, is_open=True)
        return self._receipts()

    def _improve(
        self,
        rows: Ints,
        stride: int,
        steps: tuple[float, float] = (0.0, 0.0),
        temperature: float = 0.0,
        price_share: float = 0.0,
        is_open: bool = False,
    ) -> None:
        asked = Window(0, 0, 0, price_share, stride, is_open)
        improve(self.tables, self.plan, self._work, self._move, steps, temperature, rows, asked)

    def _copy(self) -> tuple[Floats, Ints]:
        return self.plan.level.copy(), self.plan.source.copy()

    def _take(self, schedule: tuple[Floats, Ints] | None) -> float:
        self.plan.level[:], self.plan.source[:] = schedule or (0.0, -1)
        return self._penalties.cost()

    def _round(
        self, random: np.random.Generator, jitter: float, rival: tuple[Floats, Ints] | None
    ) -> None:
        """Take the best of a few schedules with a delivery wherever the relaxation's add up to one.

        This is the rounding of Levi, Roundy, Shmoys and Sviridenko (2008).
        """
        plan, use = self.plan, self._dual.deliveries["mean_use"].cumsum(axis=1)
        plan.price[:] = self.prices
        self._penalties.soften(0.0)
        best, least = rival, self._take(rival) if rival else np.inf
        for _ in range(K["starts"] if 0 < self._tied.size and plan.level.size < 1e5 else 1):
            scale, offset = random.uniform(-1, 1, (2, len(use), 1))
            count = np.floor(use * (1 + jitter * scale) + 0.5 + 0.3 * offset)
            plan.deliveries["gate"] = OPEN * (np.diff(count, prepend=0) > 0)
            curvature, plan.yards["curvature"] = plan.yards["curvature"].copy(), 0.0
            self._take(None)
            self._improve(self._ordered, 0, price_share=1.0)
            plan.yards["curvature"], plan.deliveries["gate"] = curvature, 0
            if (cost := self._penalties.cost()) < least:
                best, least = self._copy(), cost
        self._take(best)

    def _anneal(self, steps: float) -> None:
        epochs = K["epochs"] * math.sqrt(self._effort) * min((5e5 / self.plan.level.size) ** 0.5, 1)
        epochs = int(np.clip(epochs, 2, 100))
        for epoch in range(epochs if self._tied.size else 0):
            progress = epoch / (epochs - 1)
            if epoch:
                self._penalties.tighten(progress)
            stride = self._stride * (epoch % K["anyevery"] == K["anyevery"] - 1)
            each = steps / epochs / len(self.tables.sources)
            self._improve(self._tied, stride, (each, 0.0), between(K["temp"], progress))

    def _settle(self, steps: float) -> float:
        """Make the plan keep its limits, improve it within them, and return its cost."""
        plan, materials, stride = self.plan, self.tables.materials, self._stride
        self._penalties.harden()
        self._penalties.cost()
        plan.yards["is_full"] = plan.price.any(axis=1) | (plan.room < 0).any(axis=1)
        unplanned = self._ordered[materials["is_planned"][self._ordered] == 0]
        self._improve(
            np.union1d(self._tied, unplanned) if self._tied.size else self._ordered, stride
        )
        is_over = plan.room.min(axis=1) < -1e-12 * plan.yards["lots"]
        self._improve(self._tied[is_over[materials["yard"][self._tied]]], 1)
        plan.price[:] = self.prices
        share = K["yardshare"] * plan.yards["is_full"].any()
        each = steps * (1 - share) / len(self.tables.sources) / 4
        for warmth in (1.0, 0.5, 0.25, 0.0):
            in_yards = steps * share / len(materials) / 4 + 1e-9
            self._improve(self._tied[:0], stride, (each, in_yards), warmth * K["th"])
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

    def bound_for(self, overflow: Floats, bill: Bill, receipts: Floats) -> float:
        """The bound if the limits may give way as far as they do in this schedule."""
        dual, sources, total = self._dual, self._sources, receipts.sum(axis=1)
        extra = np.atleast_2d(np.maximum(overflow - self._baseline.unavoidable_overflow, 0))
        # What the horizon does not need counts for no share.
        surplus = (total - self.tables.required[:, -1]).clip(0)[sources.material]
        given = sources.share * total[sources.material] - bill.missing_share - surplus
        bound = self._bound
        if extra.any() or bill.missing_value.any() or sources.share.any():
            dual.yards["limit"][:, :-1] += extra
            dual.sources["share"] = np.minimum(dual.sources["share"], given.clip(0))
            for name in ("value_price", "most_value_price"):
                dual.deliveries[name][:-1][bill.missing_value > 0] = 0.0
            iterations = int(np.clip(2e7 / receipts.size, 3, 20))
            bound = self._raise_bound(iterations, (3 * K["step"][1], K["step"][1] / 3))
        return max(bound + self._baseline.fixed_cost, 0.0)
