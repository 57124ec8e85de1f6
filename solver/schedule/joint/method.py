"""Runs the relaxation and the search on one problem, and shares the work among them."""

import math

import numpy as np

from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.joint.costs import OPEN, recount
from yardplan.solver.schedule.joint.labels import workspace_for
from yardplan.solver.schedule.joint.relaxation import Q, dual_for, raise_bound
from yardplan.solver.schedule.joint.search import P, anneal, search_for, sweep
from yardplan.solver.schedule.joint.tables import (
    Records,
    build_tables,
    empty_plan,
    records,
    sources_of,
)
from yardplan.solver.schedule.model import Baseline
from yardplan.solver.schedule.problem import ScheduleProblem
from yardplan.solver.schedule.scales import scales_of
from yardplan.solver.schedule.sources import Bill, Sources

P[:18] = [0.3, 0.3, 0.5, 0.15, 0.45, 0.8, 0.65, 0.3, 0.3, 1.0, 1, 2, 0.5, 1, 0.3, 1.0, 0.5, 0.0]
Q[:15] = [1e-3, 0.7, 1.5, 8, 0.08, 0.5, 0.1, 0.3, 0.3, 0.3, 0.7, 0.02, 0.5, 0.5, 0.0]
K = dict(it=8000, s0=2.0, s1=0.03, budget=2.4e7, cell=300, repeats=3, most=12, epochs=20, t0=0.15, t1=0.01, starts=4, runs=1, jitter=0.0, per=1.2e4,
    stiff0=0.17, stiff1=25.0, pen=100.0, pen0=1.0, shares=(0.0,), days=52, pstep=0.7, steep0=1.0, steep1=30.0, hard=0.25, yardshare=0.5, miss0=3.0, miss1=300.0, anyevery=3, th=0.05)
_FIRMNESS = 2.0


class Method:
    def __init__(self, problem: ScheduleProblem, sources: Sources, required: Floats) -> None:
        self.problem, self.sources = problem, sources
        self.baseline = baseline = Baseline(problem, required)
        self.tables = tables = build_tables(problem, sources, required)
        self.limit = np.atleast_2d(baseline.limit)
        self.plan = empty_plan(tables, sources, self._yards(), self.limit)
        self.plan.price[:] = self.plan.yards["first_price"][:, None] * (self.limit < 1e99)
        self.work, self.search = workspace_for(tables), search_for(tables)
        self.dual = dual_for(tables, self.plan, np.atleast_2d(baseline.relaxed_limit))
        tables.materials["is_alone"] &= ~self.plan.yards["is_limited"][tables.materials["yard"]].astype(bool)
        self.stride = -(-required.shape[1] // K["days"])
        self.bound, self.step = -np.inf, 0.0
        self.best, self.least = (self.plan.level.copy(), self.plan.source.copy()), np.inf

    def _yards(self) -> Records:
        materials, total = self.tables.materials, self.tables.required[:, -1]
        count = np.bincount(materials["yard"], minlength=len(self.limit))
        yards = records(
            len(count), first_material=count.cumsum() - count, end_material=count.cumsum(),
            is_limited=False, is_full=False, price=1.0, first_price=0.0, stiffness=1.0, hard_penalty=0.0, lots=1.0, penalty=0.0, curvature=0.0,
        )
        spare = self.limit - np.atleast_2d(self.baseline.least_space)
        for y in (self.limit.min(axis=1) < 1e99).nonzero()[0]:
            yard = yards[y]
            rows = self.tables.by_yard[yard["first_material"] : yard["end_material"]]
            rows = rows[materials["space"][rows] * total[rows] > 0]
            if rows.size:
                own = materials[rows]
                room = spare[y].clip(max=own["space"] @ total[rows])
                scales, price, _ = scales_of(own["space"], total[rows], own["holding_cost"], own["lot_cost"], room)
                yard["is_limited"], yard["first_price"] = True, price
                yard["price"], yard["stiffness"] = scales.price, scales.stiffness
                yard["lots"] = own["space"] @ total[rows] / len(room) * scales.interval
                yard["hard_penalty"] = 1e5 * own["whole_cost"].sum() / yard["lots"]
        return yards

    def optimise(self, effort: float, start: Floats | None, start_suppliers: Ints | None) -> tuple[Floats, Ints]:
        tables, plan, materials = self.tables, self.plan, self.tables.materials
        size = plan.level.size
        iterations = np.clip(K["it"] / math.sqrt(size), np.clip(1.5e8 / size, 20, 80), 300)
        iterations = max(int(iterations * min(math.sqrt(effort), 3)), 1)
        if materials["is_alone"].all() and not materials["has_shares"].any():
            iterations = 1
        self.epochs = int(np.clip(K["epochs"] * math.sqrt(effort) * min(1, (1e6 / size) ** 0.6), 2, 100))
        self.step = K["s1"]
        self.bound = raise_bound(tables, plan, self.dual, iterations, K["s0"], (K["s1"] / K["s0"]) ** (1 / iterations))
        self.prices = self.dual.yards["price"][:, :-1].copy()
        materials["breach_cost"] = 1e3 * (plan.yards["hard_penalty"] * plan.yards["lots"])[materials["yard"]] + 1e6 * materials["whole_cost"]
        materials["firmness"] = _FIRMNESS * materials["order_cost"]
        budget = effort * max(K["budget"], K["cell"] * size)
        run_steps = min(budget, K["per"] * size)
        random = np.random.default_rng(0)
        if start is not None:
            plan.level[:], plan.source[:] = start.cumsum(axis=1), sources_of(self.sources, start, start_suppliers)
            self._harden()
            self._count()
            sweep(tables, plan, self.work, self.search, 0.0, 1, False)
            self._keep()
        repeats = 0
        for run in range(min(max(round(budget / run_steps) if run_steps else 1, 1), int(K["most"] * max(effort, 1)))):
            before = self.least
            self._round(random)
            if not materials["is_alone"].all():
                self._soft_search(run_steps * (1 - K["hard"]))
            self._hard_search(run_steps * K["hard"])
            cost = self._keep()
            repeats = repeats + (cost <= before + 1e-9 * abs(before)) if cost >= before - 1e-9 * abs(cost) else 0
            if repeats >= K["repeats"] or self.least <= self.bound + 1e-6 * abs(self.bound + self.baseline.fixed_cost):
                break
        plan.level[:], plan.source[:] = self.best
        materials["firmness"] = 0.0
        self._count()
        sweep(tables, plan, self.work, self.search, 0.0, self.stride, True)
        return self._receipts()

    def _count(self) -> float:
        plan, yards = self.plan, self.plan.yards
        plan.deliveries[["lines", "space", "value"]] = 0, 0.0, 0.0
        margin = np.where(yards["curvature"] > 0, 0.5 / np.maximum(yards["curvature"], 1e-300), 0)
        plan.room[:] = self.limit - margin[:, None] * plan.price
        cost = recount(self.tables, plan, self.work.bought)
        over = (-plan.room).clip(0)
        return cost + float(yards["penalty"] @ over.sum(axis=1) + yards["curvature"] @ (over * over).sum(axis=1))

    def _keep(self) -> None:
        cost = self._count()
        if cost < self.least:
            self.best, self.least = (self.plan.level.copy(), self.plan.source.copy()), cost
        return cost

    def _soften(self, progress: float) -> None:
        suppliers, yards = self.tables.suppliers, self.plan.yards
        suppliers["steepness"] = K["steep0"] * (K["steep1"] / K["steep0"]) ** progress
        suppliers["missing_step"] = 0.0
        suppliers["missing_square"] = suppliers["weight"] * K["miss0"] * (K["miss1"] / K["miss0"]) ** progress
        yards["curvature"] = yards["stiffness"] / 2 * K["stiff0"] * (K["stiff1"] / K["stiff0"]) ** progress
        yards["penalty"] = K["pen"] * yards["price"] * (K["pen0"] / K["pen"]) ** (1 - progress)

    def _harden(self) -> None:
        suppliers, yards = self.tables.suppliers, self.plan.yards
        suppliers["steepness"] = 1e15
        whole = self.tables.materials["whole_cost"][self.tables.sources["material"]]
        whole = np.bincount(self.tables.sources["supplier"], whole, len(suppliers)) + suppliers["min_value"]
        suppliers["missing_step"] = suppliers["missing_square"] = 5 * whole
        yards["curvature"], yards["penalty"] = 0.0, yards["hard_penalty"]

    def _round(self, random: np.random.Generator) -> None:
        plan, use = self.plan, self.dual.deliveries["mean_use"].cumsum(axis=1)
        plan.price[:] = self.prices
        self._soften(0.0)
        least = np.inf
        for _ in range(K["starts"] if plan.level.size < 1e5 else 1):
            rounded = np.floor(use * (1 + K["jitter"] * random.uniform(-1, 1, (len(use), 1))) + 0.2 + 0.6 * random.random((len(use), 1)))
            plan.deliveries["gate"] = OPEN * (np.diff(rounded, prepend=0) > 0) * self.tables.suppliers["is_joint"][:, None]
            plan.level[:], plan.source[:] = 0.0, -1
            self._count()
            curvature, plan.yards["curvature"] = plan.yards["curvature"].copy(), 0.0
            sweep(self.tables, plan, self.work, self.search, 1.0, 0, False)
            plan.yards["curvature"] = curvature
            sweep(self.tables, plan, self.work, self.search, 0.0, 0, False)
            plan.deliveries["gate"] = 0
            if (cost := self._count()) < least:
                least, best = cost, (plan.level.copy(), plan.source.copy())
        plan.level[:], plan.source[:] = best
        self._count()

    def _soft_search(self, budget: float) -> None:
        plan, yards, epochs = self.plan, self.plan.yards, self.epochs
        steps = budget / epochs / len(self.tables.sources)
        for epoch in range(epochs):
            progress = epoch / max(epochs - 1, 1)
            stiffness = 2 * yards["curvature"][:, None]
            room = plan.room + plan.price / stiffness
            if epoch:
                change = K["pstep"] * stiffness * room * np.where(room > 0, 1 - progress, 1.0)
                plan.price[:] = (plan.price - change).clip(0) * yards["is_limited"][:, None]
            self._soften(progress)
            plan.room[:] = room - plan.price / (2 * yards["curvature"][:, None])
            temperature = K["t0"] * (K["t1"] / K["t0"]) ** progress
            anneal(self.tables, plan, self.work, self.search, steps, 0.0, temperature)
            sweep(self.tables, plan, self.work, self.search, 0.0, self.stride * (epoch % K["anyevery"] == K["anyevery"] - 1), False)

    def _hard_search(self, budget: float) -> None:
        tables, plan = self.tables, self.plan
        self._harden()
        self._count()
        plan.yards["is_full"] = plan.price.any(axis=1) | (plan.room < 0).any(axis=1)
        for share in K["shares"][0 if plan.yards["is_full"].any() else -1:]:
            sweep(tables, plan, self.work, self.search, share, self.stride * (share == 0), False)
        plan.price[:] = self.prices
        share = K["yardshare"] * plan.yards["is_full"].any()
        for temperature in (1.0, 0.5, 0.25, 0.0):
            anneal(tables, plan, self.work, self.search, budget * (1 - share) / 4 / len(tables.sources), 1e-9 + budget * share / 4 / len(tables.materials), temperature * K["th"])

    def _receipts(self) -> tuple[Floats, Ints]:
        source, problem = self.plan.source, self.problem
        receipts = np.diff(self.plan.level, prepend=0.0) * (source >= 0)
        material, period = receipts.nonzero()
        quantity, step = receipts[material, period], self.sources.multiple[source[material, period]]
        quantity = np.where(step > 0, np.round(quantity / np.maximum(step, 1e-100)) * step, quantity)
        if problem.previous_receipts is not None:
            previous = problem.previous_receipts[material, period]
            is_kept = np.abs(quantity - previous) <= np.minimum(problem.tolerance[material] / 500, 1e-10 * quantity)
            quantity = np.where(is_kept, previous, quantity)
        receipts[material, period] = quantity
        return receipts, np.append(self.sources.supplier, -1)[source]

    def final_bound(self, overflow: Floats, bill: Bill, receipts: Floats) -> float:
        """For the problem in which the limits give way as far as in this schedule."""
        tables, dual = self.tables, self.dual
        extra = np.atleast_2d(np.maximum(overflow - self.baseline.unavoidable_overflow, 0))
        surplus = (receipts.sum(axis=1) - tables.required[:, -1]).clip(0)[self.sources.material]
        share = dual.sources["share"]
        given = self.sources.share * receipts.sum(axis=1)[self.sources.material] - bill.missing_share - surplus
        if extra.any() or bill.missing_value.any() or share.any():
            dual.yards["limit"][:, :-1] += extra
            dual.sources["share"] = np.minimum(share, given.clip(0))
            for name in ("value_price", "most_value_price"):
                dual.deliveries[name][:-1][bill.missing_value > 0] = 0.0
            self.bound = raise_bound(tables, self.plan, dual, 20, 3 * self.step, 0.9)
        return max(self.bound + self.baseline.fixed_cost, 0.0)
