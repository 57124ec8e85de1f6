"""A problem in terms of cumulative new receipts X, which is how the compiled loops see it.

minimise    fixed cost + Σ K × orders + h X
subject to  X ≥ required,   Σ over materials of w X ≤ limit
"""

import numpy as np

from yardplan.solver.arrays import Floats, Ints, Mask
from yardplan.solver.schedule.arguments import NOISE
from yardplan.solver.schedule.network import build_network
from yardplan.solver.schedule.problem import ScheduleProblem

UNLIMITED = 1e100


class Baseline:
    """The space that new receipts may take, and the cost of the stock without them."""

    def __init__(self, problem: ScheduleProblem, required: Floats, ample: float = 0.0) -> None:
        """`ample` is more space than any schedule could take, if that is known."""
        # Until a material can receive, its stock is what it is, and a backlog earns nothing.
        base = problem.stock_without_orders
        closing = base - problem.demand
        if not problem.has_begun.all():
            floor = np.where(problem.has_begun, -np.inf, 0.0)
            base, closing = np.maximum(base, floor), np.maximum(closing, floor)
        held = (base + closing).sum(axis=1) / 2
        self.fixed_cost = float((problem.holding_cost_per_period * held).sum())

        self.least_space = problem.by_yard(required)
        taken = problem.by_yard(np.maximum(base, -required))
        # What no schedule can avoid is no reason to search.
        self.unavoidable_overflow = np.maximum(self.least_space + taken - problem.capacity, 0)
        room = np.maximum(problem.capacity - taken, self.least_space)
        self.limit = np.minimum(room, ample or UNLIMITED)
        self.limit += NOISE / 5 * (self.limit + taken) + 1e-14 * ample
        # `limit` keeps room for the backlog that a negative safety stock allows; a bound may not.
        self.relaxed_limit = self.limit + taken - problem.by_yard(base)


class Model(Baseline):
    """With the network of a problem that has one yard and no suppliers."""

    def __init__(self, problem: ScheduleProblem, required: Floats) -> None:
        self.problem = problem
        self.network = network = build_network(problem, required)
        highest = network.level[network.materials["open_end"] - 1]
        super().__init__(problem, required, 2 * (problem.space_per_unit * highest).sum())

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
        return broken_limits(self.problem, self.network.fresh_limit, received, orders)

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


def broken_limits(
    problem: ScheduleProblem, fresh_limit: Floats, received: Floats, orders: Ints
) -> tuple[Mask, Mask]:
    """Which materials break their shortest interval, and which their shelf life."""
    interval, expired = np.zeros((2, len(orders)), bool)
    if problem.min_interval.any():
        rows, periods = orders.nonzero()
        allowed = problem.min_interval[rows]
        is_close = (rows[1:] == rows[:-1]) & (np.diff(periods) < allowed[1:])
        interval[rows[1:][is_close]] = True
        interval[rows[(orders[rows, periods] > 1) & (allowed > 0)]] = True
    if fresh_limit.size:
        is_stale = (orders > 0) & (received > fresh_limit)
        expired = is_stale.any(axis=1) & problem.expires
    return interval, expired
