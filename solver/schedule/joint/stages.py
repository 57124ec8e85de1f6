"""The days on which a material could receive, and the quantities that are worth a try on each.

A line either lasts exactly until a later such day, as in Wagner and Whitin (1958), or has a size
that a term singles out: a minimum, a price break, a full load, or what a minimum value lacks.
"""

from typing import Any, NamedTuple

import numpy as np

from yardplan.compiling import inlined, intp, small, span
from yardplan.solver.arrays import Floats
from yardplan.solver.schedule.arguments import NOISE
from yardplan.solver.schedule.joint.costs import CLOSED, OPEN, delivery_cost, line_cost
from yardplan.solver.schedule.joint.tables import Plan, Records, Tables, records
from yardplan.solver.schedule.network import rounded_up

# Up to this many materials × periods, no choice is pruned, and every small multiple is tried.
_COMPLETE_SIZE, _COMPLETE_PERIODS, _COMPLETE_MULTIPLES = 60, 12, 32
# Of the stages that are further ahead than this, ever fewer are tried as the end of a line.
_DENSE_STAGES = 32


class Window(NamedTuple):
    """What is asked of a material in the periods from `begin` up to `end`."""

    material: int
    begin: int
    end: int
    # Space costs this share of its price.
    price_share: float
    # Besides the deliveries that come anyway, a line may begin one on days this far apart.
    stride: int
    # Whether closing stock is valued.
    is_open: bool


class Choices(NamedTuple):
    """Scratch arrays."""

    stages: Records
    quantities: Floats
    # By period: the highest level that fits.
    ceiling: Floats
    is_complete: bool


def choices_for(tables: Tables) -> Choices:
    count, periods = tables.required.shape
    rows = (tables.sources["end_row"] - tables.sources["first_row"]).max()
    stages = records(
        periods + 2,
        period=0,
        # The level that lasts until it, the last stage with that level, and its lowest ceiling.
        level=0.0,
        last=0,
        ceiling=0.0,
        # Of holding a unit from it to the window's end.
        holding=0.0,
        # Its cheapest row: the cost of a unit, from what quantity on, and the cost of a line.
        unit_cost=0.0,
        quantity=0.0,
        line_cost=0.0,
        # The cost of a unit in a line of any size.
        list_cost=0.0,
        # The quantity that fills the load that the others have begun there.
        fill=0.0,
    )
    quantities = np.empty(rows * (6 * periods + 3) + _COMPLETE_MULTIPLES + 3)
    is_complete = bool(count * periods <= _COMPLETE_SIZE and periods <= _COMPLETE_PERIODS)
    return Choices(stages, quantities, np.empty(periods), is_complete)


@small
def is_usable(source: Any, supplier: Any, delivery: Any, t: int, is_own: bool, stride: int) -> bool:
    """`is_own` says that the material has a line from this source in period `t`."""
    is_paid = delivery.lines > 0 or delivery.gate == OPEN or delivery.booked_loads > 0
    is_tried = is_own or t == source.first_need or (stride and (t + source.material) % stride == 0)
    if supplier.is_joint and not (is_paid or is_tried):
        return False
    is_offered = delivery.can_deliver and source.first_period <= t <= source.last_period
    return bool(is_offered and delivery.gate != CLOSED)


@small
def without_own(tables: Tables, plan: Plan, o: int, t: int) -> tuple[float, float, float]:
    """The space, the value and the cost of a delivery without the line of source `o`."""
    source = tables.sources[o]
    i, supplier = source.material, tables.suppliers[source.supplier]
    material, delivery = tables.materials[i], plan.deliveries[source.supplier, t]
    lines, space, value = delivery.lines, delivery.space, delivery.value
    if plan.source[i, t] == o and supplier.is_joint:
        quantity = plan.level[i, t] - (plan.level[i, t - 1] if t else 0.0)
        lines, space = lines - 1, space - material.space * quantity
        value -= line_cost(material, source, tables.rows, t, quantity)[1]
    if lines == 0 and delivery.gate != OPEN:
        return 0.0, 0.0, 0.0
    return space, value, delivery_cost(supplier, delivery, space, value)


@inlined
def list_stages(tables: Tables, plan: Plan, choices: Choices, window: Window) -> int:
    """Fill the stages, and one more for the window's end. Returns their number."""
    i, begin, end = window.material, window.begin, window.end
    material, stages, required = tables.materials[i], choices.stages, tables.required[i]
    level, count = plan.level[i], 0
    for t in span(begin, end):
        stages[t].unit_cost = stages[t].list_cost = np.inf
    for o in range(material.first_source, material.end_source):
        source = tables.sources[o]
        supplier, deliveries = tables.suppliers[source.supplier], plan.deliveries[source.supplier]
        for t in span(max(begin, source.first_period), max(min(end, source.last_period + 1), 0)):
            is_own = plan.source[i, t] == o
            if is_usable(source, supplier, deliveries[t], intp(t), is_own, window.stride):
                _note_source(tables, plan, stages[t], o, intp(t), is_own)
    start = level[begin - 1] if begin else 0.0
    for t in range(begin, end):
        if stages[np.uintp(t)].unit_cost < np.inf and tables.can_receive[i, t]:
            stages[count] = stages[t]
            stages[count].period, stages[count].level = t, max(required[t - 1] * (t > 0), start)
            count += 1
    closing = stages[count]
    closing.period, closing.last = end, count
    closing.level = max(required[-1], start) if end == len(level) else level[end - 1]

    room, price = plan.room[material.yard], plan.price[material.yard]
    is_limited = plan.yards[material.yard].is_limited and material.space > 0
    holding, per_space = 0.0, 1 / material.space if is_limited else 0.0
    for j in range(count - 1, -1, -1):
        stage, following, ceiling = stages[j], stages[j + 1], np.inf
        holding += material.holding_cost * (following.period - stage.period)
        for t in span(stage.period, following.period if is_limited else 0):
            choices.ceiling[t] = level[t] + room[t] * per_space
            ceiling = min(ceiling, choices.ceiling[t])
            holding += window.price_share * material.space * price[t]
        stage.holding, stage.ceiling = holding, ceiling
        stage.unit_cost, stage.list_cost = stage.unit_cost + holding, stage.list_cost + holding
        stage.last = following.last if following.level <= stage.level + material.tolerance else j
    return count


@inlined
def _note_source(tables: Tables, plan: Plan, stage: Any, o: int, t: int, is_own: bool) -> None:
    source = tables.sources[o]
    material, supplier = tables.materials[source.material], tables.suppliers[source.supplier]
    delivery, loads_per_unit = (
        plan.deliveries[source.supplier, t],
        supplier.loads_per_space * material.space,
    )
    is_alone = delivery.lines <= is_own and delivery.gate != OPEN
    for row in tables.rows[source.first_row : source.end_row]:
        if not row.first_period <= t <= row.last_period:
            continue
        unit_cost, quantity = row.premium - source.subsidy, row.smallest
        if is_alone and supplier.min_value > 0:
            quantity = max(quantity, supplier.min_value / (row.price + 1e-100))
        if quantity <= source.multiple and not (is_alone and supplier.is_joint):
            stage.list_cost = min(stage.list_cost, unit_cost)
        if unit_cost < stage.unit_cost:
            stage.unit_cost, stage.quantity, stage.fill = unit_cost, quantity, 0.0
            stage.line_cost = material.lot_cost if loads_per_unit > 0 else material.order_cost
            stage.line_cost += supplier.delivery_cost * is_alone
            if loads_per_unit > 0:
                loads = (
                    without_own(tables, plan, o, t)[0] + delivery.booked_space
                ) * supplier.loads_per_space
                stage.fill = (np.floor(loads + NOISE) + 1 - loads) / loads_per_unit


@inlined
def list_quantities(
    tables: Tables,
    plan: Plan,
    choices: Choices,
    window: Window,
    o: int,
    j: int,
    count: int,
    level: float,
    space: float,
    value: float,
) -> int:
    """For a line of source `o` at stage `j` that is added to `level`. Returns how many there are.

    `count` is the number of stages, and `space` and `value` are those of the other lines.
    """
    i, source, found = window.material, tables.sources[o], choices.quantities
    material, stage, closing = tables.materials[i], choices.stages[j], choices.stages[count].level
    t, step, supplier, size = stage.period, source.multiple, tables.suppliers[source.supplier], 0
    delivery = plan.deliveries[source.supplier, t]
    fill = (space + delivery.booked_space) * supplier.loads_per_space
    loads_per_unit, upper = supplier.loads_per_space * material.space, np.inf
    # The rows are by rising price, so each is only of use below the minimums before it.
    for row in tables.rows[source.first_row : source.end_row]:
        if not (row.first_period <= t <= row.last_period and row.smallest < upper):
            continue
        found[size] = wanted = row.smallest
        size += row.smallest > step
        if value < delivery.least_value and row.price > 0:
            missing = delivery.least_value - value + NOISE / 2 * supplier.min_value
            found[size] = wanted = max(rounded_up(missing / row.price, step, 0.0), row.smallest)
            size += 1
        if window.is_open and material.holding_cost > 0:
            saving = material.cost_after / material.demand_after - row.premium - stage.holding
            periods = np.floor(min(saving / material.holding_cost, len(choices.ceiling)) + 0.5)
            best = closing + max(periods, 0.0) * material.demand_after
            best = min(best, tables.fresh_limit[i, t] if material.expires else np.inf)
            found[size] = _rounded_down(best - level, step)
            size += 1
        limits = row.smallest, wanted, upper, row.premium - source.subsidy + stage.holding
        size = _list_ends(
            choices, material, source, j, count, level, limits, fill, loads_per_unit, size
        )
        upper = row.smallest
    if t < material.firm_periods and material.change_cost > 0:
        found[size] = previous = tables.previous[i, t]
        whole = rounded_up(previous, step, material.tolerance)
        size += abs(whole - previous) <= material.tolerance / 500
    if material.has_prices and stage.ceiling < closing:
        found[size] = _rounded_down(stage.ceiling - level, step)
        size += 1
    if source.largest < closing - level:
        found[size] = source.largest
        size += 1
    for k in range(_COMPLETE_MULTIPLES if choices.is_complete and step > 0 else 0):
        found[size] = (k + 1) * step
        size += 1
    return size


@inlined
def _list_ends(
    choices: Choices,
    material: Any,
    source: Any,
    j: int,
    count: int,
    level: float,
    limits: tuple[float, float, float, float],
    fill: float,
    loads_per_unit: float,
    size: int,
) -> int:
    """Add the quantities of one row that last until later stages, and the full loads between.

    `limits` are the row's minimum, the same with the minimum value, the quantity from which a
    cheaper row holds, and its cost of a unit. `fill` is the loads that the other lines take.
    """
    stages, found, (smallest, wanted, upper, unit_cost) = choices.stages, choices.quantities, limits
    stage, closing, step, filled, before = (
        stages[j],
        stages[count].level,
        source.multiple,
        fill,
        0.0,
    )
    cell, soon = stages[j + 1].last, j + 1
    while cell < count and stages[np.uintp(cell + 1)].level <= level + smallest:
        cell += 1
    while soon < count and stages[np.uintp(soon)].level < level + wanted:
        soon += 1
    while True:
        ahead = stages[np.uintp(cell)]
        quantity = max(rounded_up(ahead.level - level, step, material.tolerance), smallest)
        if quantity > source.largest:
            quantity = max(quantity, np.ceil(quantity / source.largest * (1 - NOISE)) * smallest)
        elif quantity >= upper:
            return size
        if quantity > before:
            found[size] = before = quantity
            size += 1
            loads = np.floor(fill + loads_per_unit * quantity)
            for full in range(
                max(int(loads), int(filled) + 1), int(loads) + 2 * (loads_per_unit > 0)
            ):
                found[size], filled = _rounded_down((full - fill) / loads_per_unit, step), full
                size += 1
        if cell == count:
            return size
        # The next line may be one whose quantity is singled out, so that this one brings the rest.
        following = stages[np.uintp(cell + 1)].level
        for rest in (following - ahead.fill, closing - ahead.fill, closing - ahead.quantity):
            if ahead.level < rest < following:
                found[size] = max(rounded_up(rest - level, step, material.tolerance), smallest)
                size += 1
        # A longer line is of no use once a second one, soon or halfway, makes this one cheaper.
        for split in (soon, max((stage.last + cell + 1) >> 1, soon)):
            second = stages[np.uintp(min(split, cell))]
            rest, fixed = ahead.level - second.level, second.line_cost
            is_enough = (
                rest >= second.quantity - wanted / 2 and closing - second.level >= second.quantity
            )
            saving = rest * (unit_cost - (second.unit_cost if is_enough else second.list_cost))
            is_allowed = second.period - stage.period >= 2 * material.min_interval
            if saving > fixed and is_allowed and not choices.is_complete:
                return size
        cell = stages[np.uintp(min(cell + 1 + (cell - stage.last) // _DENSE_STAGES, count))].last


@small
def _rounded_down(quantity: float, step: float) -> float:
    return float(np.floor(quantity / step + NOISE / 4) * step) if step > 0 else quantity
