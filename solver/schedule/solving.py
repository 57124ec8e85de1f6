"""`solve_schedule`: the steps from a problem to a schedule and its proof."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from yardplan.solver.arrays import Floats, Ints, Mask
from yardplan.solver.problem import ProblemError, check_effort
from yardplan.solver.schedule.arguments import NOISE, checked
from yardplan.solver.schedule.problem import ScheduleProblem
from yardplan.solver.schedule.small_yard import reduced_requirements
from yardplan.solver.schedule.solution import ScheduleSolution
from yardplan.solver.schedule.sources import Sources

# Lot rules can overfill a yard that would hold the net requirements. Safety stock is then given up
# for the overflow, a few times at most, and only if each time removes a share of it.
_MORE_ATTEMPTS, _LEAST_GAIN, _LONGEST_REACH = 3, 0.1, 30


class _Start(NamedTuple):
    receipts: Floats | None
    suppliers: Ints | None


def solve_schedule(
    problem: ScheduleProblem,
    *,
    effort: float = 1.0,
    start: ArrayLike | None = None,
    start_suppliers: ArrayLike | None = None,
) -> ScheduleSolution:
    """Receipts that meet the demand within the yard's capacity, and a bound on the best cost.

    Each period's capacity is relaxed with a Lagrange multiplier, which leaves a Wagner–Whitin
    problem for each material and gives the bound. The schedule comes from planning each material
    in the room that the others leave. If the yard is too small, safety stock is given up first,
    and what still does not fit is reported as overflow. With suppliers, each material also bears a
    part of each delivery's cost, and the search moves whole deliveries.

    `effort` scales the work, which is counted in steps, so the same call always gives the same
    result. `start` is a schedule to search from, and `start_suppliers` says who brings it.
    By default they are `previous_receipts` and `previous_suppliers`.

    A material without a row in `offers` is bought without terms, and one that is not needed is
    never bought to reach a minimum value. Goods that neither the horizon nor as many periods of
    `demand_after` would use cost their whole price. `problem.cost_of` costs any other schedule in
    the same way.

    The compiled loops release Python's lock, so several problems can be solved in threads.

    >>> problem = ScheduleProblem([[10] * 4] * 2, 25, 1, capacity=30)
    >>> solve_schedule(problem).space_used.tolist()
    [30.0, 30.0, 30.0, 20.0]
    """
    if not isinstance(problem, ScheduleProblem):
        raise ProblemError("problem", f"is a {type(problem).__name__}, not a ScheduleProblem")
    check_effort(effort)
    begun, shape = (
        _Start(problem.previous_receipts, problem.previous_suppliers),
        problem.demand.shape,
    )
    if start is not None:
        begun = _Start(checked("start", start, shape), None)
    if start_suppliers is not None:
        begun = _Start(begun.receipts, checked("start_suppliers", start_suppliers, shape))

    required = problem.in_multiples(problem.requirements())
    if (unavoidable := _least_overflow(problem, required)).any():
        required = _reduced(problem, required, unavoidable)
        unavoidable = _least_overflow(problem, required)
    solution = _solve(problem, required, effort, begun)
    for _ in range(_MORE_ATTEMPTS):
        excess = _beyond(solution.overflow, unavoidable, solution.space_used)
        if not excess.any():
            break
        less = _reduced(problem, required, _spread(excess, solution.receipts))
        if np.array_equal(less, required):
            break
        attempt = _solve(problem, less, effort, _Start(solution.receipts, solution.supplier))
        if solution.overflow.sum() - attempt.overflow.sum() < _LEAST_GAIN * excess.sum():
            break
        required, solution = less, attempt
    return solution


def _beyond(space: Floats, limit: Floats, scale: Floats) -> Floats:
    """What `space` exceeds `limit` by, unless that is rounding error for a load of `scale`."""
    scale = np.maximum(scale, scale.max(axis=-1, keepdims=True) / 100)
    return np.where(space - limit > NOISE * scale, space - limit, 0)


def _least_overflow(problem: ScheduleProblem, required: Floats) -> Floats:
    space = problem.space_of(problem.stock_without_orders + required)
    return _beyond(space, problem.capacity, space)


def _spread(excess: Floats, receipts: Floats) -> Floats:
    """The largest excess within an order interval of each period, as the peaks can move."""
    orders = max(int(np.count_nonzero(receipts)), len(receipts))
    reach = min(receipts.size // orders, _LONGEST_REACH)
    padded = np.pad(excess, [(0, 0)] * (excess.ndim - 1) + [(reach, reach)])
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=-1)
    return np.asarray(windows.max(axis=-1))


def _reduced(problem: ScheduleProblem, required: Floats, excess: Floats) -> Floats:
    if problem.sources is None:
        return reduced_requirements(problem, required, excess)
    reduced, excess = required.copy(), np.atleast_2d(excess)
    for yard in np.flatnonzero(excess.any(axis=1)).tolist():
        rows, own = problem.of_yard(yard)
        if rows.size:
            reduced[rows] = reduced_requirements(own, required[rows], excess[yard])
    return reduced


def _solve(
    problem: ScheduleProblem, required: Floats, effort: float, start: _Start
) -> ScheduleSolution:
    if not required.size:
        nothing = np.zeros(0, bool)
        return _solution(problem, required, required, required.astype(np.intp), (nothing, nothing))
    if problem.sources is None:
        solution = _solve_alone(problem, required, effort, start.receipts)
    else:
        solution = _solve_jointly(problem, problem.sources, required, effort, start)
    cost, stock = solution.cost, solution.stock
    rounding = NOISE * (cost + problem.holding_cost_per_period @ np.abs(stock).sum(axis=1))
    # Beyond rounding, a bound above the cost is a fault, and must stay in sight.
    is_closed = cost < solution.lower_bound <= cost + rounding
    return replace(solution, lower_bound=cost) if is_closed else solution


def _solve_alone(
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
    orders = problem.orders_in(receipts)
    solution = _solution(problem, receipts, received, orders, model.broken_limits(received, orders))
    return replace(
        solution, lower_bound=bound.final_value(solution.overflow), multipliers=bound.multipliers
    )


def _solve_jointly(
    problem: ScheduleProblem, sources: Sources, required: Floats, effort: float, start: _Start
) -> ScheduleSolution:
    from yardplan.solver.schedule.joint.method import Method
    from yardplan.solver.schedule.model import broken_limits

    method = Method(problem, sources, required, effort)
    receipts, supplier = method.optimise(*start)
    bill, received = sources.bill(receipts, supplier, problem.space_per_unit), method.plan.level
    broken = broken_limits(problem, method.tables.fresh_limit, received, bill.orders)
    solution = _solution(problem, receipts, received, bill.orders, broken)
    return replace(
        solution,
        cost=solution.cost + bill.cost + problem.waste_of(receipts),
        lower_bound=method.bound.final_value(sources, solution.overflow, bill, receipts.sum(1)),
        multipliers=method.bound.prices.reshape(problem.capacity.shape),
        supplier=supplier,
        loads=bill.loads,
        missing_value=bill.missing_value,
        missing_share=bill.missing_share[sources.source_of_offer],
    )


def _solution(
    problem: ScheduleProblem,
    receipts: Floats,
    received: Floats,
    orders: Ints,
    broken: tuple[Mask, Mask],
) -> ScheduleSolution:
    """With the cost of ordering and holding, and no proof yet."""
    stock = problem.stock_without_orders + received
    space_used = problem.space_of(stock)
    left = stock - problem.demand
    tolerance = 2 * problem.tolerance[:, None]
    lacking = problem.safety_stock - left
    given_up = np.where(problem.has_begun & (lacking > tolerance), lacking, 0.0)
    return ScheduleSolution(
        receipts=receipts,
        orders=orders,
        stock=stock,
        cost=problem.cost_from(orders, stock),
        lower_bound=0.0,
        multipliers=np.zeros(space_used.shape),
        space_used=space_used,
        overflow=_beyond(space_used, problem.capacity, space_used),
        shortage=np.where(left < -tolerance, -left, 0.0),
        safety_stock=problem.safety_stock - given_up,
        safety_stock_given_up=given_up,
        breaks_min_interval=broken[0],
        breaks_shelf_life=broken[1],
        supplier=np.broadcast_to(np.intp(-1), receipts.shape),
    )
