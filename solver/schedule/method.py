"""Runs the compiled steps on one problem, and shares the work among them."""

import numpy as np

from yardplan.solver.arrays import Floats, Ints, Mask
from yardplan.solver.schedule import search
from yardplan.solver.schedule.dynamic_programme import Paths, workspace_for
from yardplan.solver.schedule.network import build_network
from yardplan.solver.schedule.problem import NOISE, ScheduleProblem
from yardplan.solver.schedule.relaxation import dual_for, raise_bound

P = {
    "it": 150,
    "d0": 0.1,
    "d1": 0.1,
    "d2": 1.1,
    "d3": 5,
    "d4": 0.66,
    "sw": 30,
    "s0": 1.0,
    "s1": 30.0,
    "a": 0.3,
    "b": 3e7,
    "wd": 3.0,
    "heat": 0.1,
    "k": 3,
    "p0": 0.5,
    "p1": 1.0,
    "p2": 0.0,
}


class Method:
    """One problem in terms of cumulative receipts X: minimise Σ K + h X, with Σ w X ≤ `limit`."""

    def __init__(self, problem: ScheduleProblem, required: Floats) -> None:
        self.problem = problem
        self.network = build_network(problem, required)
        self.work = workspace_for(self.network)
        self.multipliers = np.zeros(required.shape[1])
        self.bound = self.free_bound = 0.0

        space = problem.space_per_unit[:, None]
        # Until a material can receive, its stock is what it is, and a backlog frees no space.
        base = problem.stock_without_orders
        closing = base - problem.demand
        has_begun = np.logical_or.accumulate(problem.can_receive, axis=1)
        held = np.where(has_begun, base + closing, base.clip(0) + closing.clip(0)).sum(axis=1) / 2
        self.fixed_cost = float((problem.holding_cost_per_period * held).sum())
        self.least = (space * required).sum(axis=0)
        taken = (space * np.maximum(base, -required)).sum(axis=0)
        ample = (
            2
            * (
                problem.space_per_unit * self.network.level[self.network.materials["open_end"] - 1]
            ).sum()
        )
        self.limit = np.minimum(np.maximum(problem.capacity - taken, self.least), ample)
        self.limit += NOISE / 5 * (self.limit + taken) + 1e-14 * ample
        self.unavoidable = (self.least + taken - problem.capacity).clip(0)
        self.backlog_space = taken - (space * np.where(has_begun, base, base.clip(0))).sum(axis=0)

    def run(self, effort: float, start: Floats | None) -> Floats:
        """The cumulative receipts of the best schedule found."""
        network, work = self.network, self.work
        paths = self._no_paths()
        search.finish(network, paths, work, self.multipliers, 0.0)
        dual = dual_for(network, *self._order_counts())
        tune = np.array([P["d0"], P["d1"], P["d2"], P["d3"], P["d4"]])
        limit = self.limit + self.backlog_space
        self.bound = self.free_bound = raise_bound(
            network,
            dual,
            np.full_like(limit, 1e100),
            np.inf,
            6 if network.materials["has_rules"].any() else 1,
            tune,
        )
        if paths.room.min() >= 0:
            return paths.received

        state = search.search_for(network)
        materials = network.materials[state.movable]
        count, periods = len(materials), len(limit)
        flow = materials["space"] * network.required[state.movable, -1] / periods
        fixed = materials["order_cost"] + 1e-9 * (self.bound + self.fixed_cost) + 1e-100
        holding = materials["holding_cost"] / materials["space"]
        spare = max((self.limit - self.least).mean(), 1e-3 * flow.sum())
        prices = (np.sqrt(fixed * flow / 2).sum() / spare) ** 2 * 0.7 ** np.arange(30)[:, None]
        intervals = np.sqrt(2 * fixed / (flow * (holding + prices))).clip(1, periods)
        best = max(np.count_nonzero((flow * (intervals - 1)).sum(axis=1) / 2 <= spare) - 1, 0)
        price, interval = prices[best, 0], intervals[best]
        penalty = 1e7 * fixed.sum() / (flow * interval).sum()
        dual.multipliers[:] = price * (best < 29)
        target = self.bound + (fixed * periods / interval).sum()
        first = raise_bound(network, dual, limit, np.inf, 1, tune)
        target = max(first, self.bound) + 0.2 * (fixed * periods / interval).sum()
        self.bound = raise_bound(network, dual, limit, target, 1 + int(P["it"] * effort), tune)
        self.multipliers = dual.multipliers

        state.prices[:] = self.multipliers
        lot = flow * interval
        stiffness = fixed.sum() / (lot * lot * interval).sum()
        sweeps = 1 + int(P["sw"] * effort)
        growth = (P["s1"] / P["s0"]) ** (1 / sweeps)
        self.steps = search.stagger(
            network,
            paths,
            work,
            state,
            sweeps,
            stiffness * P["s0"],
            growth,
            penalty,
            np.array([P["a"]]),
        )
        self.staggered = search.total_cost(network, paths, penalty) + self.fixed_cost
        state.prices[:] = self.multipliers
        budget = int(P["b"] * effort * min(1, count * periods / 1000))
        self.moves = search.improve(
            network,
            paths,
            work,
            state,
            budget,
            P["wd"] * interval.mean(),
            P["heat"] * np.median(fixed),
            penalty,
            np.array([P["k"], P["p0"], P["p1"], P["p2"]], float),
        )
        search.finish(network, paths, work, self.multipliers, penalty)
        return paths.received

    def lower_bound(self, overflow: Floats) -> float:
        """The bound for a yard that is larger by `overflow`."""
        extra = (self.multipliers * (overflow - self.unavoidable).clip(0)).sum()
        return max(float(max(self.bound - extra, self.free_bound)) + self.fixed_cost, 0.0)

    def broken_limits(self, received: Floats, orders: Ints) -> tuple[Mask, Mask]:
        """Which materials break their shortest interval, and which their shelf life."""
        interval, expired = np.zeros((2, len(orders)), bool)
        if self.problem.min_interval.any():
            rows, periods = orders.nonzero()
            allowed = self.problem.min_interval[rows]
            is_close = (rows[1:] == rows[:-1]) & (np.diff(periods) < allowed[1:])
            interval[rows[1:][is_close]] = True
            interval[rows[(orders[rows, periods] > 1) & (allowed > 0)]] = True
        if self.network.fresh_limit.size:
            is_stale = (orders > 0) & (received > self.network.fresh_limit)
            expired = is_stale.any(axis=1) & (self.problem.shelf_life < np.inf)
        return interval, expired

    def _no_paths(self) -> Paths:
        shape = self.network.required.shape
        heading = self.network.materials["first_node"].repeat(shape[1] + 1)
        return Paths(heading.reshape(-1, shape[1] + 1), np.zeros(shape), self.limit.copy())

    def _order_counts(self) -> tuple[Floats, Floats]:
        """The fewest and the most orders that each material's lot rules leave worth considering."""
        total, (smallest, largest) = self.network.required[:, -1], self.problem.lot_limits
        periods = self.network.required.shape[1]
        fewest = np.ceil(total / largest * (1 - 1e-6))
        most = np.minimum(
            np.ceil(total / np.maximum(smallest, 1e-100)), np.maximum(periods, fewest)
        )
        return fewest, most
