"""The best lines of one material, given the deliveries and the room that the others leave.

The days on which it could receive are the *stages* of a dynamic programme. A *label* is a way to
reach a level, and lies in the *cell* of the stage at which that level runs out. A line either lasts
exactly until a later stage, as in Wagner and Whitin (1958), or has a quantity that a term singles
out: a minimum, a price break, a full load, or what a minimum value lacks. Those end inside a cell,
which keeps the best label for each of a few parts of its width.
"""

from typing import Any, NamedTuple

import numpy as np

from yardplan.compiling import inlined, inner, intp, span
from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.arguments import NOISE
from yardplan.solver.schedule.joint import costs
from yardplan.solver.schedule.joint.costs import CLOSED, OPEN, delivery_cost, line_cost
from yardplan.solver.schedule.joint.tables import Plan, Records, Tables, records
from yardplan.solver.schedule.network import rounded_up

# Up to this many materials × periods, every label is followed up, and so is every small multiple.
_COMPLETE_SIZE, _COMPLETE_PARTS, _COMPLETE_MULTIPLES = 60, 16, 32
_PARTS = 2
P = np.zeros(20)
# Of stages further ahead than this, ever fewer are tried as the end of a line.
_DENSE_STAGES = 32


class Workspace(NamedTuple):
    """Scratch arrays of `best_lines`."""

    stages: Records
    # By cell: the label that runs out exactly at its stage, and one for each part.
    labels: Records
    # The labels that lines were added to.
    history: Records
    quantities: Floats
    # By period: the highest level that fits. By source of the material: its quantity so far.
    ceiling: Floats
    bought: Floats
    is_complete: bool
    knobs: Floats


def workspace_for(tables: Tables) -> Workspace:
    count, periods = tables.required.shape
    is_complete = count * periods <= _COMPLETE_SIZE and periods <= 12
    slots = 1 + (_COMPLETE_PARTS if is_complete else int(P[11]))
    label = {"level": 0.0, "cost": 0.0, "before": 0, "source": 0, "period": 0, "free_from": 0}
    rows = (tables.sources["end_row"] - tables.sources["first_row"]).max()
    sources = (tables.materials["end_source"] - tables.materials["first_source"]).max()
    stages = records(
        periods + 2,
        period=0,
        # The level that lasts until it, the last stage with that level, and the least ceiling.
        level=0.0,
        last=0,
        ceiling=0.0,
        # Of holding a unit from it to the end.
        holding=0.0,
        # Its cheapest source: the cost of a unit and of a line, from what quantity on.
        unit_cost=0.0,
        line_cost=0.0,
        quantity=0.0,
        # What fills the loads that the others have begun there.
        fill=0.0,
    )
    return Workspace(
        stages,
        records((periods + 1, slots), **label),
        records(periods * ((periods + 1) * slots if is_complete else 2 * slots + 1) + 2, **label),
        np.empty(6 * periods + 3 * rows + _COMPLETE_MULTIPLES + 8),
        np.empty(periods),
        np.empty(sources),
        bool(is_complete),
        P,
    )


@inner
def best_lines(
    tables: Tables,
    plan: Plan,
    work: Workspace,
    i: int,
    begin: int,
    levels: Floats,
    sources: Ints,
    price_share: float,
    stride: int,
    is_open: bool,
) -> tuple[bool, int]:
    """Fill `levels` and `sources` from `begin` on. Returns whether it could, and the work done.

    Short of the horizon, they end at the level that the material has now. Space costs `price_share`
    of its price. Only with `any_day` does a line begin a new delivery. With `is_open`, closing stock
    is valued.
    """
    material, stages, labels, history = tables.materials[i], work.stages, work.labels, work.history
    end, tolerance, slots = begin + len(levels), material.tolerance, labels.shape[1]
    is_last = end == plan.level.shape[1]
    count = _list_stages(tables, plan, work, i, begin, end, price_share, stride)
    start, steps = plan.level[i, begin - 1] if begin else 0.0, 2 * len(levels) + 10 * count + 20
    if stages[0].level > start + tolerance:
        return False, steps
    for cell in span(intp(0), count + 1):
        for slot in span(intp(0), slots):
            labels[cell, slot].cost = np.inf
    top, kept, penalty = stages[0].last, 0, plan.yards[material.yard].penalty * material.space
    first = labels[top, 0]
    first.level, first.cost, first.before, first.free_from = start, 0.0, -1, 0
    for t in range(max(begin - material.min_interval, 0), begin):
        first.free_from = t + material.min_interval if plan.source[i, t] >= 0 else first.free_from
    # After the last of its lines comes one that stays, or none.
    next_line = end if not is_last else end + material.min_interval

    for j in range(count if top < count else 0):
        stage, picked = stages[j], kept
        kept, t = _pick(work, j, min(top, count - 1), kept, tolerance), stage.period
        steps += top - j
        for o in range(material.first_source, material.end_source):
            source = tables.sources[o]
            supplier, delivery = tables.suppliers[source.supplier], plan.deliveries[source.supplier, t]
            if not _is_usable(source, supplier, delivery, t, plan.source[i, t] == o, stride):
                continue
            space, value, paid = _others(tables, plan, i, o, t)
            for h in range(picked, kept):
                label = history[h]
                if material.has_shares:
                    _count_bought(tables, plan, work, i, begin, h)
                size = _list_quantities(tables, plan, work, i, o, j, count, h, space, value, is_open)
                steps += 10 + 4 * size
                entry, cell = label.cost - paid + material.breach_cost * (t < label.free_from), j + 1
                for quantity in work.quantities[:size]:
                    level = label.level + quantity
                    while cell < count and stages[cell + 1].level <= level + tolerance:
                        cell = stages[cell + 1].last
                    while cell > j and stages[cell].level > level + tolerance:
                        cell -= 1
                    if cell == j or quantity <= tolerance:
                        continue
                    surplus = level - stages[cell].level
                    if abs(surplus) <= tolerance / 1000:
                        level = stages[cell].level
                    elif cell == count and not is_last:
                        continue
                    cost, worth = line_cost(material, source, tables.rows, t, quantity)
                    cost += entry + stage.holding * quantity
                    if supplier.is_joint:
                        load = space + material.space * quantity
                        cost += delivery_cost(supplier, delivery, load, value + worth)
                    if t < material.firm_periods and material.change_cost > 0:
                        is_other = 0 <= tables.previous_source[i, t] != o
                        cost += costs.change_cost(material, tables.previous[i, t], is_other, quantity)
                    if material.expires and level > tables.fresh_limit[i, t]:
                        cost += costs.stale_cost(material, level - tables.fresh_limit[i, t], quantity)
                    if material.has_shares:
                        cost += costs.share_cost(
                            material, tables.sources, work.bought, o, t, level, quantity
                        )
                    free_from = t + material.min_interval
                    if (stages[cell].period if cell < count else next_line) < free_from:
                        cost, free_from = cost + material.breach_cost, 0

                    slot, credit = 0, 0.0
                    if cell == count:
                        cost += costs.closing_cost(material, level, stages[cell].level, is_open)
                        slot = surplus > tolerance
                    elif surplus > tolerance:
                        width = stages[cell + 1].level - stages[cell].level
                        slot = min(1 + int(surplus / width * (slots - 1)), slots - 1)
                        credit = stages[cell].unit_cost
                    rival = labels[cell, slot]
                    excess = max(level, stage.ceiling) - max(rival.level, stage.ceiling) if stage.ceiling < np.inf else 0.0
                    if cost - credit * (level - rival.level) + penalty * excess < rival.cost:
                        rival.level, rival.cost, rival.before = level, cost, h
                        rival.source, rival.period, rival.free_from = o, t, free_from
                        top = max(top, cell)
        if stage.ceiling < np.inf:
            steps += _charge_overflow(plan, work, material, j, top)
    return _follow(work, count, begin, levels, sources), steps


@inner
def _is_usable(source: Any, supplier: Any, delivery: Any, t: int, is_own: bool, stride: int) -> bool:
    is_paid = delivery.lines > 0 or delivery.gate == OPEN or delivery.booked_loads > 0
    if not (is_paid or is_own or not supplier.is_joint or (stride and (t + source.material) % stride == 0)):
        return False
    is_offered = delivery.can_deliver and source.first_period <= t <= source.last_period
    return bool(is_offered and delivery.gate != CLOSED)


@inner
def _others(tables: Tables, plan: Plan, i: int, o: int, t: int) -> tuple[float, float, float]:
    """The space, the value and the cost of a delivery without material `i`."""
    source, material = tables.sources[o], tables.materials[i]
    supplier, delivery = tables.suppliers[source.supplier], plan.deliveries[source.supplier, t]
    lines, space, value = delivery.lines, delivery.space, delivery.value
    if plan.source[i, t] == o and supplier.is_joint:
        quantity = plan.level[i, t] - (plan.level[i, t - 1] if t else 0.0)
        lines, space = lines - 1, space - material.space * quantity
        value -= line_cost(material, source, tables.rows, t, quantity)[1]
    if lines == 0 and delivery.gate != OPEN:
        return 0.0, 0.0, 0.0
    return space, value, delivery_cost(supplier, delivery, space, value)


@inlined
def _list_stages(
    tables: Tables,
    plan: Plan,
    work: Workspace,
    i: int,
    begin: int,
    end: int,
    price_share: float,
    stride: int,
) -> int:
    """Fill the stages, and one more for the end. Returns their number."""
    material, stages, required = tables.materials[i], work.stages, tables.required[i]
    level, count = plan.level[i], 0
    start = level[begin - 1] if begin else 0.0
    for t in range(begin, end):
        stages[t - begin].unit_cost = np.inf
    for o in range(material.first_source, material.end_source):
        source = tables.sources[o]
        supplier, deliveries = tables.suppliers[source.supplier], plan.deliveries[source.supplier]
        for t in range(max(begin, source.first_period), min(end, source.last_period + 1)):
            delivery, stage = deliveries[np.uintp(t)], stages[np.uintp(t - begin)]
            if not _is_usable(source, supplier, delivery, t, plan.source[i, np.uintp(t)] == o, stride):
                continue
            for row in tables.rows[source.first_row : source.end_row]:
                is_better = row.premium - source.subsidy < stage.unit_cost
                if is_better and row.first_period <= t <= row.last_period:
                    stage.unit_cost, stage.quantity = row.premium - source.subsidy, row.smallest
                    stage.line_cost, stage.fill = material.order_cost, 0.0
                    if supplier.loads_per_space * material.space > 0:
                        space = _others(tables, plan, i, o, t)[0] + delivery.booked_space
                        loads = space * supplier.loads_per_space
                        stage.line_cost = material.lot_cost
                        stage.fill = (np.floor(loads + NOISE) + 1 - loads) / (supplier.loads_per_space * material.space)
                    if delivery.lines <= (plan.source[i, t] == o) and delivery.gate != OPEN:
                        stage.line_cost += supplier.delivery_cost
                    if delivery.lines <= 1 and supplier.min_value > 0:
                        stage.quantity = max(row.smallest, supplier.min_value / (row.price + 1e-100))
    for t in range(begin, end):
        found, stage = stages[np.uintp(t - begin)], stages[np.uintp(count)]
        if found.unit_cost < np.inf and tables.can_receive[i, t]:
            stage.unit_cost, stage.line_cost = found.unit_cost, found.line_cost
            stage.quantity, stage.fill, stage.period = found.quantity, found.fill, t
            stage.level = max(required[t - 1] if t else 0.0, start)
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
            work.ceiling[t] = level[t] + room[t] * per_space
            ceiling = min(ceiling, work.ceiling[t])
            holding += price_share * material.space * price[t]
        stage.holding, stage.ceiling, stage.unit_cost = holding, ceiling, stage.unit_cost + holding
        stage.last = following.last if following.level <= stage.level + material.tolerance else j
    return count


@inlined
def _pick(work: Workspace, j: int, top: int, kept: int, tolerance: float) -> int:
    """Copy to the history the labels that run out first, and one that may pay to order early."""
    stage, labels, history = work.stages[j], work.labels, work.history
    best, best_cell, best_slot, first = np.inf, -1, 0, kept
    exact = labels[stage.last, 0]
    least = exact.cost - stage.unit_cost * exact.level + work.knobs[16] * stage.line_cost
    for cell in range(j, top + 1):
        for slot in range(labels.shape[1]):
            label = labels[np.uintp(cell), np.uintp(slot)]
            if label.cost < np.inf:
                is_due = label.cost - stage.unit_cost * label.level <= least and cell <= stage.last and kept - first < 2 * labels.shape[1]
                if is_due or work.is_complete:
                    history[kept] = label
                    kept += 1
                # A level that lasts exactly until a later stage is best followed up there.
                merit = label.cost - stage.unit_cost * label.level
                if merit < min(best, least) and (slot or is_due):
                    best, best_cell, best_slot = merit, -1 if is_due else cell, slot
    if best_cell >= 0 and not work.is_complete:
        history[kept] = labels[best_cell, best_slot]
        kept += 1
    return kept


@inlined
def _list_quantities(
    tables: Tables,
    plan: Plan,
    work: Workspace,
    i: int,
    o: int,
    j: int,
    count: int,
    h: int,
    space: float,
    value: float,
    is_open: bool,
) -> int:
    """Put those that are worth a try after label `h` into `quantities`, and return how many."""
    material, source, stages, found = tables.materials[i], tables.sources[o], work.stages, work.quantities
    stage, level, tolerance, step = stages[j], work.history[h].level, material.tolerance, source.multiple
    t, supplier = stage.period, tables.suppliers[source.supplier]
    delivery, size = plan.deliveries[source.supplier, t], 0
    least, most, unit_cost = np.inf, 0.0, np.inf
    for row in tables.rows[source.first_row : source.end_row]:
        if row.first_period <= t <= row.last_period:
            least, unit_cost = min(least, row.smallest), min(unit_cost, row.premium - source.subsidy)
            found[size], most = row.smallest, max(most, row.smallest)
            size += row.smallest > step
            if value < delivery.least_value and row.price > 0:
                missing = (delivery.least_value - value + NOISE / 2 * supplier.min_value) / row.price
                found[size] = max(rounded_up(missing, step, 0.0), row.smallest)
                size, most = size + 1, max(most, missing)
            if is_open and material.holding_cost > 0:
                saving = material.cost_after / material.demand_after - row.premium - stage.holding
                periods = np.floor(min(saving / material.holding_cost, len(work.ceiling)) + 0.5)
                wanted = stages[count].level + max(periods, 0.0) * material.demand_after
                wanted = min(wanted, tables.fresh_limit[i, t] if material.expires else np.inf)
                found[size] = _rounded_down(wanted - level, step)
                size += 1
    if least == np.inf:
        return 0
    if t < material.firm_periods and material.change_cost > 0:
        found[size] = previous = tables.previous[i, t]
        size += abs(rounded_up(previous, step, tolerance) - previous) <= tolerance / 500
    if material.has_prices and stage.ceiling < stages[count].level:
        found[size] = _rounded_down(stage.ceiling - level, step)
        size += 1
    if source.largest < stages[count].level - level:
        found[size] = source.largest
        size += 1
    if work.is_complete and step > 0:
        for k in range(_COMPLETE_MULTIPLES):
            found[size + k] = (k + 1) * step
        size += _COMPLETE_MULTIPLES

    loads_per_unit = supplier.loads_per_space * material.space
    fill, filled, before = (space + delivery.booked_space) * supplier.loads_per_space, 0.0, 0.0
    middle = j + 1
    cell, base, unit_cost = stages[j + 1].last, stage.last, unit_cost + stage.holding
    while True:
        quantity = max(rounded_up(stages[cell].level - level, step, tolerance), least)
        if quantity > source.largest:
            quantity = max(quantity, np.ceil(quantity / source.largest * (1 - NOISE)) * least)
        if quantity > before:
            found[size] = before = quantity
            size += 1
            loads = np.floor(fill + loads_per_unit * quantity)
            for full in (loads, loads + 1):
                if loads_per_unit > 0 and full > max(filled, fill):
                    found[size], filled = _rounded_down((full - fill) / loads_per_unit, step), full
                    size += 1
        if cell == count:
            return size
        # The next line may be one whose quantity is singled out, so that this one brings the rest.
        ahead, closing = stages[cell], stages[count].level
        for rest in (stages[cell + 1].level - ahead.fill, closing - ahead.fill, closing - ahead.quantity):
            if ahead.level < rest < stages[cell + 1].level and work.knobs[10]:
                found[size] = max(rounded_up(rest - level, step, tolerance), least)
                size += 1
        # Stop where a second line, halfway, is cheaper than this one alone.
        while stages[middle].level - level < most or 2 * middle < base + cell + 1:
            if middle == cell:
                break
            middle += 1
        half = stages[middle]
        rest = stages[cell].level - half.level
        is_split = closing - half.level >= half.quantity and rest >= work.knobs[15] * half.quantity
        is_split &= half.period - t >= 2 * material.min_interval and not work.is_complete
        if is_split and rest * (unit_cost - half.unit_cost) > half.line_cost:
            return size
        cell = stages[min(cell + 1 + (cell - base) // _DENSE_STAGES, count)].last


@inner
def _rounded_down(quantity: float, step: float) -> float:
    return float(np.floor(quantity / step + NOISE / 4) * step) if step > 0 else quantity


@inlined
def _count_bought(tables: Tables, plan: Plan, work: Workspace, i: int, begin: int, h: int) -> None:
    """What each source has brought on the way to label `h`."""
    first, bought, history = tables.materials[i].first_source, work.bought, work.history
    for k in range(len(bought)):
        bought[k] = 0.0
    for t in range(begin):
        if plan.source[i, t] >= 0:
            before = plan.level[i, t - 1] if t else 0.0
            bought[plan.source[i, t] - first] += plan.level[i, t] - before
    while history[h].before >= 0:
        label = history[h]
        bought[label.source - first] += label.level - history[label.before].level
        h = label.before


@inlined
def _charge_overflow(plan: Plan, work: Workspace, material: Any, j: int, top: int) -> int:
    """Charge each label for the days from stage `j` to the next. Returns the work done."""
    stage, yard, steps = work.stages[j], plan.yards[material.yard], 0
    penalty, curvature = yard.penalty * material.space, yard.curvature * material.space**2
    following = work.stages[j + 1].period
    for cell in span(j + 1, top + 1):
        for slot in span(intp(0), work.labels.shape[1]):
            label = work.labels[cell, slot]
            if label.cost < np.inf and label.level > stage.ceiling:
                for t in span(stage.period, following):
                    over = max(label.level - work.ceiling[t], 0.0)
                    label.cost += over * (penalty + curvature * over)
                steps += 1 + (following - stage.period) // 2
    return steps


@inlined
def _follow(
    work: Workspace, count: int, begin: int, levels: Floats, sources: Ints
) -> bool:
    """Write the lines of the best closing label, if there is one."""
    label, until = work.labels[count, 0], len(levels)
    label = work.labels[count, 1] if work.labels[count, 1].cost < label.cost else label
    if label.cost == np.inf:
        return False
    while until > 0:
        since = label.period - begin if label.before >= 0 else 0
        for k in span(since, until):
            levels[k], sources[k] = label.level, -1
        if label.before >= 0:
            sources[since], label = label.source, work.history[label.before]
        until = since
    return True
