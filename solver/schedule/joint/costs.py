"""What a line, a delivery and an overflow cost in the search, and the booking of a change.

Limits that can give way are penalties here. The shelf life weighs most, and then come the shortest
interval, the yard, the minimum value and the shares.
"""

from typing import Any

import numpy as np

from yardplan.compiling import compiled, inner, intp, small, span
from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.arguments import NOISE
from yardplan.solver.schedule.joint.tables import Plan, Records, Tables

OPEN, CLOSED = 1, -1
_SHELF_LIFE_BREACHES = 100.0
# A whole order that goes to the wrong supplier costs this many times any schedule of the material.
_SHARE_BREACH = 3.0


@small
def line_cost(
    material: Any, source: Any, rows: Records, t: int, quantity: float
) -> tuple[float, float]:
    """The order cost and premium of a line, and its value. If no row holds, it costs infinity."""
    orders, cost = 1.0, material.order_cost
    if quantity > source.largest:
        orders = np.ceil(quantity / source.largest * (1 - NOISE))
        cost = orders * cost + (orders - 1) * material.breach_cost * (material.min_interval > 0)
    for r in span(source.first_row, source.end_row):
        row = rows[r]
        is_enough = quantity >= orders * row.smallest * (1 - NOISE / 2)
        if is_enough and row.first_period <= t <= row.last_period:
            return cost + row.premium * quantity, row.price * quantity
    return np.inf, 0.0


@small
def delivery_cost(supplier: Any, delivery: Any, space: float, value: float) -> float:
    """Of a delivery whose new lines have this space and value.

    A load's cost rises from nothing to all of it with `steepness` times its fill. Early in the
    search that is gradual, so that lines can leave a nearly empty load one by one.
    """
    paid = max(delivery.booked_loads, 1.0)
    loads, fill = paid, (space + delivery.booked_space) * supplier.loads_per_space - NOISE / 2
    if fill > paid:
        full = np.floor(fill)
        loads = full + min(1.0, (fill - full) * supplier.steepness)
    cost = supplier.delivery_cost * (loads - delivery.booked_loads)
    if value < delivery.least_value:
        missing = (delivery.least_value - value) / supplier.min_value
        cost += supplier.missing_step + supplier.missing_square * missing * missing
    return float(cost)


@small
def booked_cost(supplier: Any, delivery: Any) -> float:
    """What a delivery costs as it stands. An open one is paid for even while it is empty."""
    if delivery.lines == 0 and delivery.gate != OPEN:
        return 0.0
    return delivery_cost(supplier, delivery, delivery.space, delivery.value)


@small
def rule_cost(tables: Tables, o: int, t: int, level: float, quantity: float) -> float:
    """Of a line that changes a firm one, or that cannot all be used within its shelf life.

    As a line that is dropped cannot pay, one that is kept earns instead.
    """
    i, cost = tables.sources[o].material, 0.0
    material = tables.materials[i]
    if t < material.firm_periods and material.change_cost > 0:
        previous = tables.previous[i, t]
        changes = (
            1.0 * (previous == 0) - (abs(quantity - previous) <= material.tolerance / 500) * 1.0
        )
        changes += 2 * (0 <= tables.previous_source[i, t] != o)
        cost += changes * (material.change_cost + material.firmness)
    if material.expires and level > tables.fresh_limit[i, t]:
        stale = min((level - tables.fresh_limit[i, t]) / quantity, 1.0)
        cost += _SHELF_LIFE_BREACHES * material.breach_cost * (1 + stale)
    return float(cost)


@small
def closing_cost(material: Any, level: float, required: float, is_open: bool) -> float:
    """Waste, and with `is_open` the value of the closing stock as in `dynamic_programme.py`."""
    cost, surplus = (
        material.lowest_price * max(level - material.usable_total, 0.0),
        level - required,
    )
    if is_open:
        covered = surplus / material.demand_after
        cost += covered * (material.holding_cost * surplus / 2 - material.cost_after)
    return float(cost)


@small
def share_cost(
    material: Any, sources: Records, bought: Floats, o: int, t: int, level: float, quantity: float
) -> float:
    """Of a line that brings the material to `level`, when each source has had `bought` before.

    As in a quota arrangement, the line must not leave another source behind its share by more than
    half of it, unless its own source would be further behind.
    """
    own, worst, subsidy = quantity / 2, 0.0, 0.0
    for other in range(material.first_source, material.end_source):
        source, before = sources[other], bought[other - material.first_source]
        subsidy += source.subsidy * min(before + quantity * (other == o), source.share * level)
        subsidy -= source.subsidy * min(before, source.share * (level - quantity))
        if source.share > 0 and source.first_period <= t <= source.last_period:
            owed = min(max(source.share_owed, -quantity / 2), quantity / 2)
            behind = source.share * level - before + owed
            if other == o:
                own = max(own, behind)
            else:
                worst = max(worst, behind)
    return float(_SHARE_BREACH * material.whole_cost * max(worst - own, 0.0) / quantity - subsidy)


@small
def take_room(yard: Any, room: Floats, t: int, space: float) -> float:
    """Take `space` in period `t`, and return what that adds to the penalty on overflow."""
    before = max(-room[t], 0.0)
    room[t] -= space
    after = max(-room[t], 0.0)
    return float((after - before) * (yard.penalty + yard.curvature * (after + before)))


@inner
def exchange(
    tables: Tables, plan: Plan, i: int, begin: int, levels: Floats, sources: Ints, bought: Floats
) -> float:
    """Swap material `i`'s schedule from `begin` on with the given one. Returns the added cost."""
    material, level, source = tables.materials[i], plan.level[i], plan.source[i]
    yard, room, end = plan.yards[material.yard], plan.room[material.yard], begin + len(levels)
    has_sequence = material.has_shares or material.min_interval > 1
    change = -_sequence_cost(tables, plan, i, bought) if has_sequence else 0.0
    old_before = new_before = level[begin - 1] if begin else 0.0
    for k in span(intp(0), len(levels)):
        t = np.uintp(begin) + k
        old, new, old_source, new_source = level[t], levels[k], source[t], sources[k]
        if old != new or old_before != new_before or old_source != new_source:
            if old_source >= 0:
                change += _book(tables, plan, intp(old_source), intp(t), old_before, old, intp(-1))
            if new_source >= 0:
                change += _book(tables, plan, intp(new_source), intp(t), new_before, new, intp(1))
            change += material.holding_cost * (new - old)
            if yard.is_limited:
                change += take_room(yard, room, intp(t), material.space * (new - old))
            level[t], levels[k], source[t], sources[k] = new, old, new_source, old_source
        old_before, new_before = old, new
    if end == len(level):
        waste = max(new_before, material.usable_total) - max(old_before, material.usable_total)
        change += material.lowest_price * waste
    return change + (_sequence_cost(tables, plan, i, bought) if has_sequence else 0.0)


@small
def _book(tables: Tables, plan: Plan, o: int, t: int, before: float, after: float, n: int) -> float:
    """Add a line to its delivery, or with `n` = -1 take it out. Returns the added cost."""
    source, quantity = tables.sources[o], after - before
    i, supplier = source.material, tables.suppliers[source.supplier]
    material, delivery = tables.materials[i], plan.deliveries[source.supplier, t]
    cost, value = line_cost(material, source, tables.rows, t, quantity)
    cost += rule_cost(tables, o, t, after, quantity)
    if not supplier.is_joint:
        return n * cost
    old_cost = booked_cost(supplier, delivery)
    delivery.lines += n
    delivery.space = (delivery.space + n * material.space * quantity) * (delivery.lines > 0)
    delivery.value = (delivery.value + n * value) * (delivery.lines > 0)
    return n * cost + (booked_cost(supplier, delivery) - old_cost)


@inner
def _sequence_cost(tables: Tables, plan: Plan, i: int, bought: Floats) -> float:
    """What depends on the order of a material's lines: its shortest interval and its shares."""
    material, cost, before, free_from = tables.materials[i], 0.0, 0.0, 0
    for k in range(len(bought)):
        bought[k] = 0.0
    for t in range(plan.level.shape[1]):
        o, level = intp(plan.source[i, t]), plan.level[i, t]
        if o >= 0:
            cost += material.breach_cost * (t < free_from)
            if material.has_shares:
                cost += share_cost(material, tables.sources, bought, o, t, level, level - before)
            bought[o - material.first_source] += level - before
            before, free_from = level, t + material.min_interval
    return cost


@compiled
def recount(tables: Tables, plan: Plan, bought: Floats) -> float:
    """Book every line into empty deliveries, and return the cost of all but the yards.

    A material whose lines break a rule that cannot give way loses them, and is not `is_planned`.
    """
    total, periods = 0.0, plan.level.shape[1]
    for i in range(len(tables.materials)):
        material, level, before, is_valid = tables.materials[i], plan.level[i], 0.0, True
        for t in range(periods):
            o, quantity, before = plan.source[i, t], level[t] - before, level[t]
            is_valid &= level[t] >= tables.required[i, t] - material.tolerance
            is_valid &= (o >= 0) == (quantity > 0)
            if o >= 0 and is_valid:
                source = tables.sources[o]
                is_valid &= tables.can_receive[i, t]
                is_valid &= plan.deliveries[source.supplier, t].can_deliver > 0
                is_valid &= line_cost(material, source, tables.rows, t, quantity)[0] < np.inf
                lots = quantity / source.multiple if source.multiple > 0 else 0.0
                is_valid &= abs(lots - np.floor(lots + 0.5)) <= NOISE * lots
        material.is_planned, before = is_valid, 0.0
        for t in range(periods):
            if not is_valid:
                level[t], plan.source[i, t] = tables.required[i, t], -1
            if plan.source[i, t] >= 0:
                total += _book(tables, plan, intp(plan.source[i, t]), t, before, level[t], intp(1))
            before = level[t]
            total += material.holding_cost * before
            plan.room[material.yard, t] -= material.space * before
        total += material.lowest_price * max(before - material.usable_total, 0.0)
        if material.has_shares or material.min_interval > 1:
            total += _sequence_cost(tables, plan, i, bought)
    return total
