"""From a buyer's limits and the safety-stock curve to the order counts that a material may take."""

from typing import NamedTuple

import numpy as np

from yardplan.solver.arrays import ROUNDING, Floats, Ints, Mask, first_minimum, some, starts_of
from yardplan.solver.choice_sets import CountRanges
from yardplan.solver.problem import Problem, holding_cost, safety_stock_at

# Stands for "no limit". Far more orders than this could not be told apart in floating point.
MOST_ORDERS = 1e12


class OrderLimits(NamedTuple):
    """The order counts that each material's quantity and interval limits allow."""

    fewest_by_max_quantity: Floats
    most_by_min_quantity: Floats
    most_by_min_interval: Floats


class AllowedCounts(NamedTuple):
    """What some materials may do. One in conflict holds a stand-in: its bare safety stock."""

    ranges: CountRanges
    range_counts: Ints
    preferred_orders: Floats  # the cheapest count if there were no limit at all
    in_conflict: Mask


class _Stretches(NamedTuple):
    """Ranges of order counts m over which the safety stock is `level + swing / m`."""

    owner: Ints
    fewest: Floats
    most: Floats
    level: Floats
    swing: Floats


def order_limits(problem: Problem) -> OrderLimits:
    demand = problem.demand_per_day * problem.horizon_days
    most_intervals = problem.horizon_days * (1 + ROUNDING) / problem.min_interval_days
    return OrderLimits(
        np.ceil(demand * (1 - ROUNDING) / problem.max_order_quantity),
        np.floor(np.fmin(demand * (1 + ROUNDING) / problem.min_order_quantity, MOST_ORDERS)),
        np.floor(np.fmin(most_intervals, MOST_ORDERS)),
    )


def orders_of_the_minimum(problem: Problem, materials: Ints) -> Floats:
    """The fewest orders of exactly `min_order_quantity` that cover the horizon's demand."""
    demand = problem.demand_per_day[materials] * problem.horizon_days
    return np.fmax(np.ceil(demand * (1 - ROUNDING) / problem.min_order_quantity[materials]), 1.0)


def allowed_counts(problem: Problem, limits: OrderLimits, materials: Ints) -> AllowedCounts:
    stretches = _stretches(problem, materials)
    owner = stretches.owner
    owners = materials[owner]
    demand = problem.demand_per_day[owners] * problem.horizon_days
    holding, space = holding_cost(problem)[owners], problem.space_per_unit[owners]
    ranges = CountRanges(
        stretches.fewest,
        stretches.most,
        problem.order_cost[owners],
        holding * stretches.level,
        holding * (demand / 2 + stretches.swing),
        space * stretches.level,
        space * (demand + stretches.swing),
    )
    preferred = _cheapest_orders(ranges, owner, materials.size)
    fewest, most = _fresh_counts(problem, owners, stretches.level, demand + stretches.swing)
    fewest = np.maximum(np.maximum(fewest, ranges.fewest), limits.fewest_by_max_quantity[owners])
    ceiling = np.minimum(limits.most_by_min_quantity, limits.most_by_min_interval)[owners]
    ranges = CountRanges(fewest, np.minimum(np.minimum(most, ranges.most), ceiling), *ranges[2:])

    endless = (ceiling == MOST_ORDERS) & (
        ranges.order_cost * MOST_ORDERS**2 <= holding * demand / 2
    )
    usable = (ranges.fewest <= ranges.most) & (demand > 0) & ~endless
    counts = np.bincount(owner[usable], minlength=materials.size)
    in_conflict = np.zeros(materials.size, dtype=bool)
    if not some(~usable):
        return AllowedCounts(ranges, counts, preferred, in_conflict)
    bare = (counts == 0).nonzero()[0]
    singles, in_conflict[bare] = _single_options(problem, limits, materials[bare])
    places = starts_of(counts)[bare]
    merged = [np.insert(a[usable], places, b) for a, b in zip(ranges, singles, strict=True)]
    return AllowedCounts(CountRanges(*merged), np.maximum(counts, 1), preferred, in_conflict)


def _cheapest_orders(ranges: CountRanges, owner: Ints, materials: int) -> Floats:
    orders = ranges.best_orders(0.0)
    if owner.size == materials:
        return orders
    starts = starts_of(np.bincount(owner))
    return orders[first_minimum(ranges.at(orders).cost, starts, owner)]


def _fresh_counts(
    problem: Problem, owners: Ints, level: Floats, cycle: Floats
) -> tuple[Floats, Floats | float]:
    """The range of m in which the peak, level + cycle / m, is used up within the shelf life."""
    keeps = problem.demand_per_day[owners] * problem.shelf_life_days[owners]
    room = keeps * (1 + ROUNDING) - level
    edge = cycle / room
    # Safety stock that lasts exactly the shelf life leaves no room, whatever rounding says.
    fewest = np.where(keeps * (1 - ROUNDING) > level, np.ceil(edge), np.inf)
    if problem.curve_safety_stock is None:
        return fewest, MOST_ORDERS
    falls = cycle <= 0
    return np.where(falls, 1.0, fewest), np.where(falls & (room < 0), np.floor(edge), MOST_ORDERS)


def _single_options(
    problem: Problem, limits: OrderLimits, materials: Ints
) -> tuple[CountRanges, Mask]:
    """The one option of a material that no regular count suits, and whether it has none at all.

    Without demand it keeps its safety stock. Otherwise it orders its minimum quantity, and so
    buys a little more than the horizon needs.
    """
    demand, minimum = problem.demand_per_day[materials], problem.min_order_quantity[materials]
    orders = orders_of_the_minimum(problem, materials)
    stock = safety_stock_at(problem, materials, problem.horizon_days / orders)
    works = (
        (demand > 0)
        & (minimum <= problem.max_order_quantity[materials] * (1 + ROUNDING))
        & (orders <= limits.most_by_min_interval[materials])
        & (stock + minimum <= demand * problem.shelf_life_days[materials] * (1 + ROUNDING))
    )
    orders, quantity = np.where(works, orders, 1.0), np.where(works, minimum, 0.0)
    stock = np.where(works, stock, problem.safety_stock[materials])
    zero = np.zeros(materials.size)
    cost = holding_cost(problem)[materials] * (stock + quantity / 2)
    space = problem.space_per_unit[materials] * (stock + quantity)
    ranges = CountRanges(
        orders, orders, problem.order_cost[materials] * works, cost, zero, space, zero
    )
    return ranges, (demand > 0) & ~works


def _stretches(problem: Problem, materials: Ints) -> _Stretches:
    floor, count = problem.safety_stock[materials], materials.size
    knots, curve = problem.curve_interval_days, problem.curve_safety_stock
    if knots is None or curve is None:
        most = np.full(count, MOST_ORDERS)
        return _Stretches(np.arange(count), np.ones(count), most, floor, np.zeros(count))

    # Segment j holds the counts whose interval lies above knot j and not above knot j + 1.
    edges = np.minimum(np.ceil(problem.horizon_days / knots), MOST_ORDERS + 1)
    edges[-1] = 1
    left = (edges[1:] < edges[:-1]).nonzero()[0][::-1]
    fewest, most = edges[left + 1], edges[left] - 1
    levels, floor = curve[materials], floor[:, None]
    slope = (levels[:, left + 1] - levels[:, left]) / (knots[left + 1] - knots[left])
    # A lone count needs no slope, and a near-vertical one would cost it its precision.
    lone = fewest == most
    level = levels[:, left] + slope * (lone * problem.horizon_days / fewest - knots[left])
    swing = slope * (problem.horizon_days * ~lone)

    # The floor may cut a segment in two: counts up to `cut` follow one rule, the rest the other.
    starts_above = level + swing / fewest > floor
    crosses = starts_above != (level + swing / most > floor)
    crossing = np.fmax(np.floor(np.abs(swing / (floor - level))), fewest)
    cut = np.where(crosses, np.minimum(crossing, most - 1), most)
    owner, segment, second = np.stack([np.ones_like(crosses), crosses], axis=2).nonzero()
    on_curve, cut = starts_above[owner, segment] != second, cut[owner, segment]
    return _Stretches(
        owner,
        np.where(second, cut + 1, fewest[segment]),
        np.where(second, most[segment], cut),
        np.where(on_curve, level[owner, segment], floor[owner, 0]),
        np.where(on_curve, swing[owner, segment], 0.0),
    )
