"""The result of the solver, worked out from the order counts alone."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from yardplan.solver.arrays import ROUNDING, Floats, Ints, Names
from yardplan.solver.conflicts import Conflict
from yardplan.solver.limits import OrderLimits
from yardplan.solver.method_result import GAP_REACHED, INFEASIBLE, STOP_REASONS, MethodResult
from yardplan.solver.problem import Problem, holding_cost, safety_stock_at

_LIMITS = np.array(
    [
        "none",
        "horizon",
        "shelf_life",
        "max_order_quantity",
        "min_interval",
        "min_order_quantity",
        "yard",
        "no_demand",
        "infeasible",
    ]
)
_STOP_REASONS = np.array(STOP_REASONS)
_STATUSES = np.array(["optimal", *["feasible"] * (len(STOP_REASONS) - 2), "infeasible"])


@dataclass(frozen=True, eq=False)
class Solution:
    """A plan and the proof of its quality. Costs are over the horizon.

    `status` is "optimal" (within the gap asked for), "feasible" (stopped short of it, for
    `stop_reason`) or "infeasible" (some group has no plan). The materials of an infeasible group
    have 0 orders and NaN elsewhere, and the totals cover the other groups only.

    For the whole:

    - `stop_reason`: "gap_reached", "stalled", "iteration_limit", "state_limit", "time_limit" or
      "infeasible". Like `status`, it is the worst of the groups'.
    - `cost`, `lower_bound`, `gap`: no plan costs less than the bound, and the gap is (cost − bound)
      / bound.
    - `conflicts`: a `Conflict` for each material that no number of orders suits.

    For each material:

    - `orders`, `interval_days`, `order_quantity`: the plan. Without demand the interval is NaN.
    - `safety_stock`, `max_stock`: the stock before and after a receipt.
    - `ordering_cost`, `holding_cost`: the two parts of its cost.
    - `limited_by`: what keeps it from its cheapest number of orders. That is "none", "yard",
      "shelf_life", "min_order_quantity", "max_order_quantity", "min_interval", "horizon" (it would
      order less than once a horizon), "no_demand" or "infeasible".

    For each group:

    - `group_status`, `group_stop_reason`, `group_cost`, `group_lower_bound`, `group_gap`: as for
      the whole.
    - `multipliers`, `shadow_price_per_year`: the rate at which more space lowers the bound, over
      the horizon and over a year. Counts are whole, so the cost itself falls in steps.
    - `group_peak_space`: the space that the plan needs, or the least that an infeasible group
      would.
    - `group_shortfall`: how much of that is missing. It is almost 0 where the safety stocks fill
      the yard exactly, and so leave no room for an order.

    `lower_bound_history` and `upper_bound_history` have the best bounds after each iteration of
    "subgradient", and are empty for "exact".
    """

    status: str
    stop_reason: str
    cost: float
    lower_bound: float
    gap: float
    conflicts: tuple[Conflict, ...]

    orders: Ints
    interval_days: Floats
    order_quantity: Floats
    safety_stock: Floats
    max_stock: Floats
    ordering_cost: Floats
    holding_cost: Floats
    limited_by: Names

    multipliers: Floats
    shadow_price_per_year: Floats
    group_status: Names
    group_stop_reason: Names
    group_cost: Floats
    group_lower_bound: Floats
    group_gap: Floats
    group_peak_space: Floats
    group_shortfall: Floats

    lower_bound_history: Floats
    upper_bound_history: Floats


class Background(NamedTuple):
    """What is known before any method runs, and explains its result."""

    preferred_orders: Floats  # for each material, with no limit at all
    roomy_orders: Floats  # for each material, with every limit but the yard
    least_space: Floats  # for each group
    conflicts: list[Conflict]


def assemble(
    problem: Problem, limits: OrderLimits, background: Background, outcome: MethodResult, gap: float
) -> Solution:
    """`outcome` covers the whole problem, with NaN for infeasible groups and their materials."""
    groups, orders = problem.capacity.size, outcome.orders
    has_demand = problem.demand_per_day > 0
    interval = problem.horizon_days / orders
    used = problem.demand_per_day * interval
    quantity = np.maximum(used, problem.min_order_quantity) * has_demand
    stock = safety_stock_at(problem, np.arange(orders.size), interval) + 0 * orders
    peak = stock + quantity
    ordering = problem.order_cost * orders * has_demand
    holding = holding_cost(problem) * (stock + quantity / 2)

    infeasible = outcome.stop == INFEASIBLE
    cost = np.bincount(problem.group, ordering + holding, groups).astype(np.float64)
    space = np.bincount(problem.group, problem.space_per_unit * peak, groups)
    # Beyond rounding, a bound above the cost is a fault, and must stay in sight.
    bound = np.maximum(cost - outcome.excess * (np.abs(outcome.excess) > ROUNDING * cost), 0.0)
    gaps = np.where(cost == bound, 0.0, (cost - bound) / bound)
    stops = np.where(gaps <= gap, GAP_REACHED, outcome.stop)
    worst = stops.max(initial=GAP_REACHED)
    total, total_bound = cost[~infeasible].sum(), bound[~infeasible].sum()
    history = np.empty((0, 2)) if outcome.history is None else outcome.history
    return Solution(
        status=str(_STATUSES[worst]),
        stop_reason=STOP_REASONS[worst],
        cost=float(total),
        lower_bound=float(total_bound),
        gap=0.0 if total == total_bound else float((total - total_bound) / total_bound),
        conflicts=tuple(sorted(background.conflicts, key=lambda conflict: conflict.material)),
        orders=np.fmax(orders * has_demand, 0.0).astype(np.intp),
        interval_days=np.where(has_demand, interval, np.nan),
        order_quantity=quantity,
        safety_stock=stock,
        max_stock=peak,
        ordering_cost=ordering,
        holding_cost=holding,
        limited_by=_limited_by(problem, limits, background, orders),
        multipliers=outcome.multiplier,
        shadow_price_per_year=outcome.multiplier * (365 / problem.horizon_days),
        group_status=_STATUSES[stops],
        group_stop_reason=_STOP_REASONS[stops],
        group_cost=cost,
        group_lower_bound=bound,
        group_gap=gaps,
        group_peak_space=np.where(infeasible, background.least_space, space),
        group_shortfall=np.maximum(background.least_space - problem.capacity, 0.0) * infeasible,
        lower_bound_history=history[:, 0],
        upper_bound_history=history[:, 1],
    )


def _limited_by(
    problem: Problem, limits: OrderLimits, background: Background, orders: Floats
) -> Names:
    """What keeps each material from its cheapest count. Later rules overrule earlier ones."""
    preferred, daily = background.preferred_orders, problem.demand_per_day
    by_quantity, by_interval = limits.most_by_min_quantity, limits.most_by_min_interval
    fewest = limits.fewest_by_max_quantity
    too_often = preferred > np.minimum(by_quantity, by_interval)
    cycle_cost = holding_cost(problem) * daily * (problem.horizon_days / 2)
    too_large = preferred < fewest
    rules = (
        (orders == 1) & (problem.order_cost > cycle_cost),
        orders != preferred,
        too_large & ((orders == fewest) | (problem.shelf_life_days == np.inf)),
        too_often,
        (too_often & (by_quantity < by_interval)) | (orders > by_quantity),
        orders != background.roomy_orders,
        daily == 0,
        np.isnan(orders),
    )
    codes = np.zeros(orders.size, dtype=np.intp)
    for code, applies in enumerate(rules, start=1):
        codes[applies] = code
    return _LIMITS[codes]
