"""`solve`: sets infeasible groups aside and gives the rest, in batches, to a method."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from yardplan.solver.arrays import ROUNDING, Floats, Ints, Mask, some, spread, starts_of
from yardplan.solver.budget import Budget
from yardplan.solver.choice_sets import ChoiceSets
from yardplan.solver.conflicts import explain
from yardplan.solver.exact import solve_exact
from yardplan.solver.limits import MOST_ORDERS, OrderLimits, allowed_counts, order_limits
from yardplan.solver.method_result import GAP_REACHED, INFEASIBLE, MethodResult
from yardplan.solver.problem import Problem, ProblemError
from yardplan.solver.solution import Background, Solution, assemble
from yardplan.solver.subgradient.method import solve_subgradient

# Large enough to hide numpy's cost a call, small enough to stay in the processor's cache.
_MATERIALS_A_BATCH = 4096
_ENDLESS_YARD = 1e100
_NUMBERS = (float, int, np.floating, np.integer)

# Takes a batch, and its share of the materials that are still to be solved.
_Method = Callable[[ChoiceSets, float], MethodResult]


def solve(
    problem: Problem,
    method: str = "exact",
    gap: float = 1e-6,
    *,
    time_limit_seconds: float | None = 60.0,
    max_states: int | None = 50_000_000,
    max_iterations: int = 4000,
) -> Solution:
    """Chooses each material's number of orders m, with interval t = T / m and peak Q = s + D t, to

        minimise    sum of K m + h (Q + s) / 2
        subject to  each group's sum of space_per_unit * Q <= its capacity,

    and to each material's shelf life and order limits.

    `method` is "exact" or "subgradient". Either stops once every group's cost is within `gap` of
    its lower bound. `time_limit_seconds` caps the whole search, `max_states` the work of "exact"
    on one group, and `max_iterations` that of "subgradient". At a cap the result is still a
    feasible plan with a true bound.

    Short of the time limit the result is deterministic, and a group's does not depend on the other
    groups.

    - Where no whole m suits `min_order_quantity`, as with a fixed shipload or a minimum above the
      horizon's demand, the material orders exactly that minimum, in the fewest orders that cover
      its demand. Its peak is then s plus the minimum.
    - A material without demand gets no orders. Its `safety_stock` still takes space and costs
      money, and its curve and limits are ignored.
    - Limits hold to a relative 1e-12, and m is at most 1e12.

    >>> problem = Problem([100, 40], [500, 300], [10, 20], [200, 100], [0, 0], capacity=[2000])
    >>> solve(problem).orders.tolist()
    [31, 28]
    """
    budget = _budget(gap, time_limit_seconds, max_states)
    run = _method(method, problem.horizon_days, budget, max_iterations)
    # Zero costs and absent limits are handled by infinities and NaN, on purpose.
    with np.errstate(all="ignore"):
        limits = order_limits(problem)
        background, outcome = _solve_batches(problem, limits, run)
        return assemble(problem, limits, background, outcome, gap)


def _solve_batches(
    problem: Problem, limits: OrderLimits, run: _Method
) -> tuple[Background, MethodResult]:
    materials, groups = problem.group.size, problem.capacity.size
    background = Background(np.empty(materials), np.empty(materials), np.zeros(groups), [])
    orders, stop = np.full(materials, np.nan), np.full(groups, GAP_REACHED)
    multiplier, excess = np.zeros(groups), np.zeros(groups)
    histories, waiting = [], materials
    for batch, sizes, members in _batches(problem):
        share, waiting = members.size / waiting, waiting - members.size
        choices, feasible = _prepare(problem, limits, background, batch, sizes, members)
        if some(~feasible):
            lost = batch[~feasible]
            stop[lost], multiplier[lost], excess[lost] = INFEASIBLE, np.nan, np.nan
            batch, members = batch[feasible], members[feasible[choices.group]]
            choices = choices.select(feasible)
        if batch.size:
            orders[members], multiplier[batch], excess[batch], stop[batch], history = run(
                choices, share
            )
            histories += [] if history is None else [history]
    return background, MethodResult(orders, multiplier, excess, stop, _add_histories(histories))


def _not_negative(name: str, value: object) -> float:
    if not isinstance(value, _NUMBERS) or not float(value) >= 0:
        raise ProblemError(name, f"is {value!r}, but must be a number that is not negative")
    return float(value)


def _budget(gap: float, seconds: float | None, states: int | None) -> Budget:
    seconds = np.inf if seconds is None else _not_negative("time_limit_seconds", seconds)
    allowed = np.inf if states is None else _not_negative("max_states", states)
    return Budget(min(_not_negative("gap", gap), 1e9), time.monotonic() + seconds, allowed)


def _method(name: str, horizon_days: float, budget: Budget, max_iterations: int) -> _Method:
    if name == "exact":
        return lambda choices, _: solve_exact(choices, budget)
    if name == "subgradient":
        iterations = _not_negative("max_iterations", max_iterations)
        # Its first iterations gain the most, so no batch may use up the time of those after it.
        return lambda choices, share: solve_subgradient(
            choices, horizon_days, budget.with_time_share(share), iterations
        )
    raise ProblemError("method", f'is {name!r}, but must be "exact" or "subgradient"')


def _batches(problem: Problem) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Groups of similar size with their sizes and their materials. Empty groups are left out."""
    sizes = np.bincount(problem.group)
    by_group, first = problem.group.argsort(kind="stable"), starts_of(sizes)
    groups = sizes.nonzero()[0]
    if groups.size * sizes.max(initial=0) <= _MATERIALS_A_BATCH:
        yield from [(groups, sizes[groups], by_group)] if groups.size else []
        return
    groups = groups[(-sizes[groups]).argsort(kind="stable")]
    while groups.size:
        batch, groups = np.split(groups, [max(_MATERIALS_A_BATCH // sizes[groups[0]], 1)])
        group, place = spread(sizes[batch])
        yield batch, sizes[batch], by_group[first[batch][group] + place]


def _prepare(
    problem: Problem,
    limits: OrderLimits,
    background: Background,
    groups: Ints,
    sizes: Ints,
    materials: Ints,
) -> tuple[ChoiceSets, Mask]:
    """Builds a batch's choice sets and background, and says which groups can be planned."""
    allowed = allowed_counts(problem, limits, materials)
    capacity = np.minimum(problem.capacity[groups], _ENDLESS_YARD)
    curved = problem.curve_safety_stock is not None
    choices = ChoiceSets(
        allowed.ranges, allowed.range_counts, sizes, capacity * (1 + ROUNDING), curved
    )
    smallest = choices.smallest
    least = choices.total(smallest.space)
    # With no limit on the count, the least space is only approached, so it needs room to spare.
    approached = np.logical_or.reduceat(smallest.orders == MOST_ORDERS, choices.first_material)
    feasible = least <= np.where(approached, capacity * (1 - ROUNDING), choices.capacity)
    for place in allowed.in_conflict.nonzero()[0].tolist():
        background.conflicts.append(explain(problem, limits, int(materials[place])))
        feasible[choices.group[place]] = False
    background.preferred_orders[materials] = allowed.preferred_orders
    background.roomy_orders[materials] = choices.cheapest.orders
    background.least_space[groups] = least
    return choices, feasible


def _add_histories(histories: list[Floats]) -> Floats | None:
    """The sum of the batches' bounds; a batch that has stopped keeps its last ones."""
    if not histories:
        return None
    rows = np.arange(max(len(history) for history in histories))
    total: Floats = np.sum([each[np.minimum(rows, len(each) - 1)] for each in histories], axis=0)
    return total
