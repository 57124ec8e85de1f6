"""`solve_schedule`: the steps from a problem to a schedule and its proof."""

import numpy as np
from numpy.typing import ArrayLike

from yardplan.solver.arrays import Floats
from yardplan.solver.problem import ProblemError, as_numbers
from yardplan.solver.schedule.arguments import NOISE, checked
from yardplan.solver.schedule.problem import ScheduleProblem
from yardplan.solver.schedule.small_yard import reduced_requirements
from yardplan.solver.schedule.solution import ScheduleSolution

# Lot rules can overfill a yard that would hold the net requirements. Safety stock is then given up
# for the overflow, a few times at most, and only if each time removes a share of it.
_MORE_ATTEMPTS, _LEAST_GAIN, _LONGEST_REACH = 3, 0.1, 30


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

    >>> problem = ScheduleProblem([[10] * 4] * 2, 25, 1, capacity=30)
    >>> solve_schedule(problem).space_used.tolist()
    [30.0, 30.0, 30.0, 20.0]
    """
    if not isinstance(problem, ScheduleProblem):
        raise ProblemError("problem", f"is a {type(problem).__name__}, not a ScheduleProblem")
    if as_numbers("effort", effort).ndim or not 0 <= effort <= 1e6:
        raise ProblemError("effort", f"is {effort!r}, but must be a number from 0 to a million")
    begun = problem.previous_receipts
    if start is not None:
        begun = checked("start", start, problem.demand.shape)

    required = problem.in_multiples(problem.requirements())
    if (unavoidable := _least_overflow(problem, required)).any():
        required = reduced_requirements(problem, required, unavoidable)
        unavoidable = _least_overflow(problem, required)
    solution = _solve(problem, required, effort, begun)
    for _ in range(_MORE_ATTEMPTS):
        excess = _beyond(solution.overflow, unavoidable, solution.space_used)
        if not excess.any():
            break
        less = reduced_requirements(problem, required, _spread(excess, solution.receipts))
        if np.array_equal(less, required):
            break
        attempt = _solve(problem, less, effort, solution.receipts)
        if solution.overflow.sum() - attempt.overflow.sum() < _LEAST_GAIN * excess.sum():
            break
        required, solution = less, attempt
    return solution


def _beyond(space: Floats, limit: Floats, scale: Floats) -> Floats:
    """What `space` exceeds `limit` by, unless that is rounding error for a load of `scale`."""
    return np.where(space - limit > NOISE * np.maximum(scale, scale.max() / 100), space - limit, 0)


def _least_overflow(problem: ScheduleProblem, required: Floats) -> Floats:
    space = problem.space_of(problem.stock_without_orders + required)
    return _beyond(space, problem.capacity, space)


def _spread(excess: Floats, receipts: Floats) -> Floats:
    """The largest excess within an order interval of each period, as the peaks can move."""
    orders = max(int(np.count_nonzero(receipts)), len(receipts))
    reach = min(receipts.size // orders, _LONGEST_REACH)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(excess, reach), 2 * reach + 1)
    return np.asarray(windows.max(axis=1))


def _solve(
    problem: ScheduleProblem, required: Floats, effort: float, start: Floats | None
) -> ScheduleSolution:
    # Imported here, as numba takes half a second to load.
    from yardplan.solver.schedule.method import optimise
    from yardplan.solver.schedule.model import Model

    model = Model(problem, required)
    received, bound = optimise(model, effort, start)
    if start is not None:
        is_worse = not model.fits(received)
        # Firm receipts are chosen for more than their cost within the horizon.
        if not is_worse and not problem.firm_periods.any():
            is_worse = model.cost_of(received) > problem.cost_of(start)
        if is_worse and model.allows(start):
            received = start.cumsum(axis=1)
    receipts = model.receipts_in(received)
    stock = problem.stock_without_orders + received
    orders = problem.orders_in(receipts)
    space_used = problem.space_of(stock)
    overflow = _beyond(space_used, problem.capacity, space_used)
    cost = problem.cost_from(orders, stock)
    left = stock - problem.demand
    tolerance = 2 * problem.tolerance[:, None]
    lacking = problem.safety_stock - left
    given_up = np.where(problem.has_begun & (lacking > tolerance), lacking, 0.0)
    breaks_min_interval, breaks_shelf_life = model.broken_limits(received, orders)
    lower_bound = bound.final_value(overflow)
    rounding = NOISE * (cost + problem.holding_cost_per_period @ np.abs(stock).sum(axis=1))
    return ScheduleSolution(
        receipts=receipts,
        orders=orders,
        stock=stock,
        cost=cost,
        # Beyond rounding, a bound above the cost is a fault, and must stay in sight.
        lower_bound=cost if cost < lower_bound <= cost + rounding else lower_bound,
        multipliers=bound.multipliers,
        space_used=space_used,
        overflow=overflow,
        shortage=np.where(left < -tolerance, -left, 0.0),
        safety_stock=problem.safety_stock - given_up,
        safety_stock_given_up=given_up,
        breaks_min_interval=breaks_min_interval,
        breaks_shelf_life=breaks_shelf_life,
    )
