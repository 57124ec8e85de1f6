"""`solve_schedule`: the steps from a problem to a schedule and its proof."""

import numpy as np
from numpy.typing import ArrayLike

from yardplan.solver.arrays import Floats
from yardplan.solver.problem import ProblemError, as_numbers
from yardplan.solver.schedule.problem import NOISE, ScheduleProblem, checked
from yardplan.solver.schedule.small_yard import reduced_requirements
from yardplan.solver.schedule.solution import ScheduleSolution

# Lot rules can overfill a yard that would hold the net requirements. Safety stock is then given up
# for the overflow, this many times at most.
_MORE_ATTEMPTS = 3


def solve_schedule(
    problem: ScheduleProblem, *, effort: float = 1.0, start: ArrayLike | None = None
) -> ScheduleSolution:
    """Receipts that meet the demand within the yard's capacity, and a bound on the best cost.

    Each period's capacity is relaxed with a Lagrange multiplier, which leaves a Wagner–Whitin
    problem for each material and gives the bound. The schedule comes from planning each material
    in the room that the others leave. If the yard is too small, safety stock is given up first,
    and what still does not fit is reported as overflow.

    `effort` scales the work, which is counted in steps, so the same call gives the same result on
    every machine. `start` is a schedule to search from; by default it is `previous_receipts`.

    >>> problem = ScheduleProblem([[10] * 4] * 2, 25, 1, capacity=40)
    >>> solve_schedule(problem).space_used.max() <= 40
    np.True_
    """
    if not isinstance(problem, ScheduleProblem):
        raise ProblemError("problem", f"is a {type(problem).__name__}, not a ScheduleProblem")
    if as_numbers("effort", effort).ndim or not 0 <= effort <= 1e6:
        raise ProblemError("effort", f"is {effort!r}, but must be a number from 0 to a million")
    begun = problem.previous_receipts
    if start is not None:
        begun = checked("start", start, problem.demand.shape)

    wanted = problem.in_multiples(problem.requirements())
    excess = _overflow(problem, problem.space_of(problem.stock_without_orders + wanted))
    required = reduced_requirements(problem, wanted, excess) if excess.any() else wanted
    solution = _solve(problem, required, required is not wanted, effort, begun)
    for _ in range(_MORE_ATTEMPTS):
        if solution.fits:
            break
        less = reduced_requirements(problem, required, _spread(solution))
        if np.array_equal(less, required):
            break
        attempt = _solve(problem, less, True, effort, solution.receipts)
        if attempt.overflow.sum() > 0.9 * solution.overflow.sum():
            break
        required, solution = less, attempt
    return solution


def _overflow(problem: ScheduleProblem, space: Floats) -> Floats:
    excess = space - problem.capacity
    return np.where(excess > NOISE * np.maximum(space, space.max() / 100), excess, 0.0)


def _spread(solution: ScheduleSolution) -> Floats:
    """The largest overflow within an order interval of each period, as the peaks can move."""
    materials, periods = solution.receipts.shape
    reach = min(materials * periods // max(np.count_nonzero(solution.receipts), materials), 30)
    windows = np.lib.stride_tricks.sliding_window_view(
        np.pad(solution.overflow, reach), 2 * reach + 1
    )
    return np.asarray(windows.max(axis=1))


def _solve(
    problem: ScheduleProblem,
    required: Floats,
    is_reduced: bool,
    effort: float,
    start: Floats | None,
) -> ScheduleSolution:
    # Imported here, as numba takes a third of a second to load.
    from yardplan.solver.schedule.method import Method

    method = Method(problem, required)
    received = method.run(effort, start)
    receipts = _receipts(problem, received)
    stock = problem.stock_without_orders + received
    orders = problem.orders_in(receipts)
    space_used = problem.space_of(stock)
    overflow = _overflow(problem, space_used)
    cost = problem.cost_from(orders, stock)
    left = stock - problem.demand
    tolerance = 2 * problem.tolerance[:, None]
    given_up = np.zeros(stock.shape)
    if is_reduced:
        lacking = problem.safety_stock - left
        has_begun = np.logical_or.accumulate(problem.can_receive, axis=1)
        given_up = np.where(has_begun & (lacking > tolerance), lacking, 0.0)
    breaks_min_interval, breaks_shelf_life = method.broken_limits(received, orders)
    return ScheduleSolution(
        receipts=receipts,
        orders=orders,
        stock=stock,
        cost=cost,
        lower_bound=min(method.lower_bound(overflow), cost),
        multipliers=method.multipliers,
        space_used=space_used,
        overflow=overflow,
        shortage=np.where(left < -tolerance, -left, 0.0),
        safety_stock=problem.safety_stock - given_up,
        safety_stock_given_up=given_up,
        breaks_min_interval=breaks_min_interval,
        breaks_shelf_life=breaks_shelf_life,
    )


def _receipts(problem: ScheduleProblem, received: Floats) -> Floats:
    """The steps of cumulative receipts, without the rounding error of the subtraction."""
    receipts = received.copy()
    receipts[:, 1:] -= received[:, :-1]
    if (rows := problem.multiple.nonzero()[0]).size:
        step = problem.multiple[rows, None]
        receipts[rows] = np.round(receipts[rows] / step) * step
    if (previous := problem.previous_receipts) is not None:
        is_kept = np.abs(receipts - previous) <= problem.tolerance[:, None] / 500
        np.copyto(receipts, previous, where=is_kept & (receipts > 0))
    return receipts
