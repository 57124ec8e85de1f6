"""Each material's schedules as the paths of a network, as in Wagner and Whitin (1958).

A node says: new orders have brought in `level` so far, and the next one arrives in `period`. An arc
is that order. Nodes whose period is the horizon's end close a path.

Given the periods of the orders, the least cumulative receipts are best for both cost and space.
Without lot rules those are the net requirements, so these are the only levels, and each has one
node: the period in which it runs out. A minimum or a maximum adds the levels that a run of minimum
or maximum orders reaches.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from yardplan.compiling import compiled, inner, intp
from yardplan.solver.arrays import Floats, Ints, Mask
from yardplan.solver.schedule.problem import ScheduleProblem

# Up to this horizon the network holds every schedule that can be best. Beyond it, no order comes
# before it is needed, and runs of minimum or maximum orders start only from some of the levels.
COMPLETE_PERIODS = 12
_MOST_LEVELS_IF_COMPLETE = 600
_MOST_LEVELS = 48

_MATERIAL = np.dtype(
    [
        *[(name, float) for name in ("order_cost", "holding_cost", "space", "change_cost")],
        *[(name, float) for name in ("smallest", "largest", "multiple", "tolerance")],
        # What the previous schedule brings in during the firm periods.
        ("firm_level", float),
        # Beyond the horizon: the use in a period, the usual lot, and the cost of a period.
        *[(name, float) for name in ("demand_after", "lot_after", "cost_after")],
        *[(name, np.intp) for name in ("min_interval", "firm_periods", "has_rules", "expires")],
        # Its nodes. Those from `closed_end` on hold stock for the time after the horizon.
        *[(name, np.intp) for name in ("first_node", "closed_end", "open_end")],
    ]
)


class Network(NamedTuple):
    """What the compiled loops know of a problem. Quantities are cumulative new receipts."""

    materials: NDArray[Any]
    # By node, sorted by material, period and level.
    period: Ints
    level: Floats
    # By material and period. The last three have no columns where they do not apply.
    required: Floats
    fresh_limit: Floats
    previous: Floats
    extra_holding_cost: Floats


def build_network(problem: ScheduleProblem, required: Floats) -> Network:
    """The network whose paths meet `required` within the problem's lot rules."""
    count, periods = required.shape
    materials = _material_records(problem)
    nothing = np.empty((count, 0))
    fresh_limit = fresh_limits(problem) if materials["expires"].any() else nothing
    previous = nothing if problem.previous_receipts is None else problem.previous_receipts.copy()
    extra = nothing if problem.extra_holding_cost is None else problem.extra_holding_cost.copy()
    levels = np.empty((3, _MOST_LEVELS_IF_COMPLETE + 8 * periods + 16))
    size, needed = 0, count * (periods + 1) + 1
    while size < needed:
        size = needed
        network = Network(
            materials,
            np.empty(size, np.intp),
            np.empty(size),
            required,
            fresh_limit,
            previous,
            extra,
        )
        needed = _add_nodes(network, problem.can_receive, *levels)
    return network


def fresh_limits(problem: ScheduleProblem) -> Floats:
    """The most that may have come by each period, if a receipt then is to be used in its life."""
    periods = problem.demand.shape[1]
    end = np.arange(periods) + np.minimum(problem.shelf_life, 1e9)[:, None]
    gone = (problem.demand - problem.scheduled_receipts.clip(max=0)).cumsum(axis=1)
    usable = np.take_along_axis(gone, np.minimum(end, periods).astype(np.intp) - 1, axis=1)
    after = problem.demand_after[:, None]
    usable += np.where(end > periods, np.where(after > 0, after * (end - periods), np.inf), 0)
    supplied = problem.opening_stock[:, None] + problem.scheduled_receipts.clip(0).cumsum(axis=1)
    most = np.where(problem.shelf_life[:, None] < np.inf, usable - supplied, np.inf)
    if problem.most_received is not None:
        most = np.minimum(most, problem.most_received)
    return np.ascontiguousarray(most + problem.tolerance[:, None])


def _material_records(problem: ScheduleProblem) -> NDArray[Any]:
    count, periods = problem.demand.shape
    smallest, largest = problem.lot_limits
    materials = np.zeros(count, _MATERIAL)
    materials["order_cost"] = problem.order_cost
    materials["holding_cost"] = problem.holding_cost_per_period
    materials["space"] = problem.space_per_unit
    materials["smallest"], materials["largest"] = smallest, largest
    materials["multiple"], materials["tolerance"] = problem.multiple, problem.tolerance
    materials["min_interval"] = np.minimum(problem.min_interval, periods)
    materials["firm_periods"] = np.minimum(problem.firm_periods, periods)
    materials["expires"] = expires = problem.expires
    materials["has_rules"] = (
        expires | (smallest > 0) | (largest < np.inf) | (problem.min_interval > 1)
    )
    if problem.previous_receipts is not None:
        materials["change_cost"] = problem.change_cost
    if (rows := problem.demand_after.nonzero()[0]).size:
        use, fixed = problem.demand_after[rows], problem.order_cost[rows]
        holding = problem.holding_cost_per_period[rows]
        interval = np.sqrt(2 * fixed / np.maximum(holding * use, 1e-200))
        interval = np.maximum(np.minimum(interval, 2 * periods), problem.min_interval[rows])
        interval = np.minimum(np.maximum(interval, 1), problem.shelf_life[rows])
        lot = np.maximum(use * interval, np.maximum(smallest, problem.multiple)[rows])
        lot = np.minimum(lot, largest[rows])
        materials["demand_after"][rows], materials["lot_after"][rows] = use, lot
        materials["cost_after"][rows] = fixed * use / lot + holding * lot / 2
    return materials


@inner
def rounded_up(quantity: float, step: float, tolerance: float) -> float:
    """The first multiple of `step` that covers `quantity`; itself if `step` is 0."""
    if step == 0:
        return quantity
    return float(np.ceil((quantity - min(tolerance, step / 2)) / step) * step)


@compiled
def _add_nodes(
    network: Network, can_receive: Mask, levels: Floats, basic: Floats, new: Floats
) -> int:
    """Write the nodes, as far as there is room, and return how many there are."""
    periods = can_receive.shape[1]
    node = 0
    for i in range(len(network.materials)):
        material, required = network.materials[i], network.required[i]
        noise = material.tolerance / 1000
        count = _list_levels(network, i, levels, basic, new)
        closed_level = levels[count - 1]
        if material.demand_after > 0 and required[-1] > 0:
            after = int(min(np.ceil(material.lot_after / material.demand_after), periods))
            for k in range(after):
                level = required[-1] + (k + 1) * material.demand_after
                new[k] = rounded_up(level, material.multiple, material.tolerance)
            count = _merge(levels, count, new, after, noise)

        may_come_early = (
            periods <= COMPLETE_PERIODS and material.min_interval * material.has_rules > 0
        )
        material.first_node, lowest, previous_level = node, 0, 0.0
        for t in range(periods + 1):
            is_kept = t < material.firm_periods and material.change_cost > 0
            is_kept = is_kept and network.previous[i, t] > 0
            for k in range(lowest, count):
                if t == periods or levels[k] < required[t] - material.tolerance:
                    lowest = k + 1
                elif not can_receive[i, t] or levels[k] >= required[-1] - material.tolerance:
                    break
                elif not (may_come_early or (is_kept and abs(levels[k] - previous_level) <= noise)):
                    if is_kept:
                        continue
                    break
                if node < len(network.level):
                    network.period[node], network.level[node] = t, levels[k]
                node += 1
                if levels[k] <= closed_level:
                    material.closed_end = node
            if is_kept:
                previous_level += network.previous[i, t]
        material.open_end, material.firm_level = node, previous_level
    return node


@inner
def _list_levels(network: Network, i: int, levels: Floats, basic: Floats, new: Floats) -> int:
    """Put material `i`'s levels in `levels`, in rising order, and return their number."""
    material, required = network.materials[i], network.required[i]
    noise, total = material.tolerance / 1000, required[-1]
    levels[0], basic[0], basics, least_step = 0.0, 0.0, intp(1), np.inf
    for level in required:
        if level > basic[basics - 1]:
            least_step = min(least_step, level - basic[basics - 1])
            levels[basics], basic[basics] = level, level
            basics += 1
    count = basics

    largest = material.largest if material.largest < total else 0.0
    smallest = material.smallest if material.smallest > least_step or largest > 0 else 0.0
    for step in (smallest, largest):
        if step > 0:
            for k in range(basics):
                new[k] = rounded_up(basic[k], step, material.tolerance)
            new[basics] = max(new[basics - 1], total + smallest)
            count = _merge(levels, count, new, basics + 1, noise)
    most_rising = most_falling = _MOST_LEVELS_IF_COMPLETE
    if len(required) > COMPLETE_PERIODS:
        most_rising = most_falling = _MOST_LEVELS
        # Does the economic lot, at the mean of the periods with demand, reach the maximum?
        if material.holding_cost * largest * largest * basics < 3 * material.order_cost * total:
            most_falling += 2 * len(required)
    for run in range(1, _MOST_LEVELS_IF_COMPLETE):
        size = 0
        for step, most in ((smallest, most_rising), (-largest, most_falling)):
            added = intp(0)
            for k in range(basics if step != 0 and count < most else 0):
                new[added] = basic[k] + run * step
                added += 0 < new[added] < total + smallest
            count = _merge(levels, count, new, added, noise)
            size += added
        if size == 0:
            break

    added, level = intp(0), 0.0
    # With a maximum, the previous firm receipts may suit only the later ones that went with them.
    until = len(required) if largest > 0 else material.firm_periods
    for t in range(until if material.change_cost > 0 else 0):
        level += network.previous[i, t]
        new[added] = level
        added += abs(rounded_up(level, material.multiple, material.tolerance) - level) <= noise
    return _merge(levels, count, new, added, noise)


@inner
def _merge(levels: Floats, count: int, new: Floats, added: int, noise: float) -> int:
    """Merge the sorted `new` into the sorted `levels`, without doubles. Return the new count."""
    kept, old = 0, 0
    for k in range(added):
        while old < count and levels[old] < new[k] - noise:
            old += 1
        is_old = old < count and levels[old] <= new[k] + noise
        if not is_old and (kept == 0 or new[k] > new[kept - 1] + noise):
            new[kept] = new[k]
            kept += 1
    total = count + kept
    while kept > 0:
        if levels[count - 1] > new[kept - 1]:
            levels[count + kept - 1] = levels[count - 1]
            count -= 1
        else:
            levels[count + kept - 1] = new[kept - 1]
            kept -= 1
    return total
