"""A problem in terms of cumulative new receipts X, which is how the compiled loops see it.

minimise    fixed cost + Σ K × orders + h X
subject to  X ≥ required,   Σ over materials of w X ≤ limit
"""

import numpy as np

from yardplan.solver.arrays import Floats, Ints, Mask
from yardplan.solver.schedule.arguments import NOISE
from yardplan.solver.schedule.network import build_network
from yardplan.solver.schedule.problem import ScheduleProblem


class Model:
    """The network of a problem, the space that new receipts may take, and the cost of the rest."""

    def __init__(self, problem: ScheduleProblem, required: Floats) -> None:
        self.problem = problem
        self.network = network = build_network(problem, required)

        # Until a material can receive, its stock is what it is, and a backlog earns nothing.
        base = problem.stock_without_orders
        closing = base - problem.demand
        if not problem.has_begun.all():
            floor = np.where(problem.has_begun, -np.inf, 0.0)
            base, closing = np.maximum(base, floor), np.maximum(closing, floor)
        held = (base + closing).sum(axis=1) / 2
        self.fixed_cost = float((problem.holding_cost_per_period * held).sum())

        space = problem.space_per_unit[:, None]
        self.least_space = (space * required).sum(axis=0)
        taken = (space * np.maximum(base, -required)).sum(axis=0)
        highest = network.level[network.materials["open_end"] - 1]
        ample = 2 * (problem.space_per_unit * highest).sum()
        # What no schedule can avoid is no reason to search.
        self.unavoidable_overflow = np.maximum(self.least_space + taken - problem.capacity, 0)
        self.limit = np.minimum(np.maximum(problem.capacity - taken, self.least_space), ample)
        self.limit += NOISE / 5 * (self.limit + taken) + 1e-14 * ample
        # `limit` keeps room for the backlog that a negative safety stock allows; a bound may not.
        self.relaxed_limit = self.limit + taken - (space * base).sum(axis=0)

    def cost_of(self, received: Floats) -> float:
        stock = self.problem.stock_without_orders + received
        return self.problem.cost_from(self.orders_in(received), stock)

    def orders_in(self, received: Floats) -> Ints:
        return self.problem.orders_in(self.receipts_in(received))

    def receipts_in(self, received: Floats) -> Floats:
        """The steps of cumulative receipts, without the rounding error of the subtraction."""
        problem, receipts = self.problem, received.copy()
        receipts[:, 1:] -= received[:, :-1]
        if (rows := problem.multiple.nonzero()[0]).size:
            step = problem.multiple[rows, None]
            receipts[rows] = np.round(receipts[rows] / step) * step
        if (previous := problem.previous_receipts) is not None:
            is_kept = np.abs(receipts - previous) <= problem.tolerance[:, None] / 500
            np.copyto(receipts, previous, where=is_kept & (receipts > 0))
        return receipts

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

    def fits(self, received: Floats) -> bool:
        load = (self.problem.space_per_unit[:, None] * received).sum(axis=0)
        return bool((load <= self.limit).all())

    def allows(self, receipts: Floats) -> bool:
        """Whether a schedule from elsewhere meets the requirements and keeps every limit."""
        problem, received = self.problem, receipts.cumsum(axis=1)
        orders, tolerance = problem.orders_in(receipts), problem.tolerance[:, None]
        return bool(
            (received >= self.network.required - tolerance).all()
            and self.fits(received)
            and (problem.can_receive | (orders == 0)).all()
            and (receipts >= orders * problem.lot_limits[0][:, None] * (1 - NOISE)).all()
            and (np.abs(problem.in_multiples(receipts) - receipts) <= tolerance / 500).all()
            and not np.any(self.broken_limits(received, orders))
        )
