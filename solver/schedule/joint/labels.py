"""The best lines of one material, given the deliveries and the room that the others leave.

It is a dynamic programme over the material's stages. A *label* is a way to reach a level, and lies
in the *cell* of the stage at which that level runs out. A cell keeps the label that runs out just
then, and the best one for each of a few parts of its width.
"""

from typing import Any, NamedTuple

import numpy as np

from yardplan.compiling import inlined, inner, intp, span
from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.joint import costs
from yardplan.solver.schedule.joint.stages import (
    Choices,
    Window,
    choices_for,
    is_usable,
    list_quantities,
    list_stages,
    without_own,
)
from yardplan.solver.schedule.joint.tables import Plan, Records, Tables, records

_PARTS, _COMPLETE_PARTS = 2, 16
# A label is not followed up if it is dearer than the exact one by this share of a line's cost.
_SLACK = 0.5


class Workspace(NamedTuple):
    """Scratch arrays of `best_lines`."""

    choices: Choices
    # By cell and part.
    labels: Records
    # The labels that lines were added to.
    history: Records
    # By source of the material: its quantity so far.
    bought: Floats


def workspace_for(tables: Tables) -> Workspace:
    choices, periods = choices_for(tables), tables.required.shape[1]
    slots = 1 + (_COMPLETE_PARTS if choices.is_complete else _PARTS)
    picked = (periods + 1) * slots if choices.is_complete else 2 * slots + 1
    # Its last line follows the label `before`, and allows the next from the period `free_from`.
    label = {"level": 0.0, "cost": 0.0, "before": 0, "source": 0, "period": 0, "free_from": 0}
    return Workspace(
        choices,
        records((periods + 1, slots), **label),
        records(periods * picked, **label),
        np.empty((tables.materials["end_source"] - tables.materials["first_source"]).max()),
    )


@inner
def best_lines(
    tables: Tables, plan: Plan, work: Workspace, window: Window, levels: Floats, sources: Ints
) -> tuple[bool, int]:
    """Fill `levels` and `sources` for the window. Returns whether it could, and the work done.

    Short of the horizon's end, they finish at the level that the material has there now.
    """
    i, begin, choices, labels = window.material, window.begin, work.choices, work.labels
    material, stages = tables.materials[i], choices.stages
    count = list_stages(tables, plan, choices, window)
    start, steps = plan.level[i, begin - 1] if begin else 0.0, 2 * len(levels) + 10 * count + 20
    if stages[0].level > start + material.tolerance:
        return False, steps
    for cell in span(intp(0), count + 1):
        for slot in span(intp(0), labels.shape[1]):
            labels[cell, slot].cost = np.inf
    top, kept = stages[0].last, 0
    first = labels[top, 0]
    first.level, first.cost, first.before, first.free_from = start, 0.0, -1, 0
    for t in range(max(begin - material.min_interval, 0), begin):
        first.free_from = t + material.min_interval if plan.source[i, t] >= 0 else first.free_from

    for j in range(count if top < count else 0):
        picked, t = kept, stages[j].period
        kept = _pick(work, j, min(top, count - 1), kept)
        steps += top - j
        for o in range(material.first_source, material.end_source):
            source, is_own = tables.sources[o], plan.source[i, t] == o
            supplier, delivery = (
                tables.suppliers[source.supplier],
                plan.deliveries[source.supplier, t],
            )
            if not is_usable(source, supplier, delivery, t, is_own, window.stride):
                continue
            others = without_own(tables, plan, o, t)
            for h in range(picked, kept):
                if material.has_shares:
                    _count_bought(tables, plan, work, window, h)
                level = work.history[h].level
                size = list_quantities(
                    tables, plan, choices, window, o, j, count, level, others[0], others[1]
                )
                top = max(top, _add_lines(tables, plan, work, window, o, j, count, h, size, others))
                steps += 10 + 4 * size
        if stages[j].ceiling < np.inf:
            steps += _charge_overflow(plan, work, material, j, top)
    return _follow(work, count, begin, levels, sources), steps


@inlined
def _pick(work: Workspace, j: int, top: int, kept: int) -> int:
    """Copy to the history the labels that run out first, and one that may pay to order early."""
    stage, labels, history, first = work.choices.stages[j], work.labels, work.history, kept
    exact, early_cell, early_slot = labels[stage.last, 0], -1, 0
    least = worst = exact.cost - stage.unit_cost * exact.level + _SLACK * stage.line_cost
    for cell in range(j, top + 1):
        for slot in range(labels.shape[1]):
            label = labels[np.uintp(cell), np.uintp(slot)]
            if label.cost < np.inf:
                merit = label.cost - stage.unit_cost * label.level
                is_due = (
                    cell <= stage.last and merit <= worst and kept - first < 2 * labels.shape[1]
                )
                if is_due or work.choices.is_complete:
                    history[kept] = label
                    least, kept = min(least, merit), kept + 1
                # A level that lasts exactly until a later stage is best followed up there.
                elif slot and merit < least:
                    least, early_cell, early_slot = merit, cell, slot
    if early_cell >= 0:
        history[kept] = labels[early_cell, early_slot]
    return kept + (early_cell >= 0)


@inlined
def _add_lines(
    tables: Tables,
    plan: Plan,
    work: Workspace,
    window: Window,
    o: int,
    j: int,
    count: int,
    h: int,
    size: int,
    others: tuple[float, float, float],
) -> int:
    """Add each listed quantity to label `h`. Returns the highest cell that got a new label."""
    i, stages, labels, label = window.material, work.choices.stages, work.labels, work.history[h]
    material, source, stage = tables.materials[i], tables.sources[o], stages[j]
    t, tolerance, parts = stage.period, material.tolerance, labels.shape[1] - 1
    supplier, delivery = tables.suppliers[source.supplier], plan.deliveries[source.supplier, t]
    (space, value, paid), is_last, top, cell = others, window.end == plan.level.shape[1], 0, j + 1
    entry = label.cost - paid + material.breach_cost * (t < label.free_from)
    penalty, ceiling = plan.yards[material.yard].penalty * material.space, min(stage.ceiling, 1e100)
    for k in span(intp(0), size):
        quantity = work.choices.quantities[k]
        level = label.level + quantity
        while cell < count and stages[np.uintp(cell + 1)].level <= level + tolerance:
            cell = stages[np.uintp(cell + 1)].last
        while cell > j and stages[np.uintp(cell)].level > level + tolerance:
            cell -= 1
        until = stages[np.uintp(cell)]
        surplus = level - until.level
        is_exact = abs(surplus) <= tolerance / 1000
        if cell == j or quantity <= tolerance or not (cell < count or is_last or is_exact):
            continue
        level = until.level if is_exact else level
        cost, worth = costs.line_cost(material, source, tables.rows, t, quantity)
        cost += entry + stage.holding * quantity
        if supplier.is_joint:
            load = space + material.space * quantity
            cost += costs.delivery_cost(supplier, delivery, load, value + worth)
        if material.expires or t < material.firm_periods:
            cost += costs.rule_cost(tables, o, t, level, quantity)
        if material.has_shares:
            cost += costs.share_cost(material, tables.sources, work.bought, o, t, level, quantity)
        free_from = t + material.min_interval
        if until.period < free_from and (cell < count or not is_last):
            cost, free_from = cost + material.breach_cost, 0

        # Labels of one part differ in level, which saves a purchase later and takes room now.
        slot, credit = intp(surplus > tolerance), 0.0
        if cell == count:
            cost += costs.closing_cost(material, level, until.level, window.is_open)
        elif slot:
            width, credit = stages[np.uintp(cell + 1)].level - until.level, until.unit_cost
            slot = min(1 + int(surplus / width * parts), parts)
        rival = labels[np.uintp(cell), np.uintp(slot)]
        overflow = max(level, ceiling) - max(rival.level, ceiling)
        if cost - credit * (level - rival.level) + penalty * overflow < rival.cost:
            rival.level, rival.cost, rival.before = level, cost, h
            rival.source, rival.period, rival.free_from = o, t, free_from
            top = max(top, cell)
    return top


@inlined
def _count_bought(tables: Tables, plan: Plan, work: Workspace, window: Window, h: int) -> None:
    """What each source has brought on the way to label `h`."""
    i, bought, history, before = window.material, work.bought, work.history, 0.0
    first = tables.materials[i].first_source
    for k in range(len(bought)):
        bought[k] = 0.0
    for t in range(window.begin):
        if plan.source[i, t] >= 0:
            bought[plan.source[i, t] - first] += plan.level[i, t] - before
            before = plan.level[i, t]
    while history[h].before >= 0:
        label = history[h]
        bought[label.source - first] += label.level - history[label.before].level
        h = label.before


@inlined
def _charge_overflow(plan: Plan, work: Workspace, material: Any, j: int, top: int) -> int:
    """Charge each label for the days from stage `j` to the next. Returns the work done."""
    stage, yard, steps = work.choices.stages[j], plan.yards[material.yard], 0
    penalty, curvature = yard.penalty * material.space, yard.curvature * material.space**2
    following = work.choices.stages[j + 1].period
    for cell in span(j + 1, top + 1):
        for slot in span(intp(0), work.labels.shape[1]):
            label = work.labels[cell, slot]
            if label.cost < np.inf and label.level > stage.ceiling:
                for t in span(stage.period, following):
                    over = max(label.level - work.choices.ceiling[t], 0.0)
                    label.cost += over * (penalty + curvature * over)
                steps += 1 + (following - stage.period) // 2
    return steps


@inlined
def _follow(work: Workspace, count: int, begin: int, levels: Floats, sources: Ints) -> bool:
    """Write the lines of the best closing label, if there is one."""
    closing, until = work.labels[count], len(levels)
    label = closing[1] if closing[1].cost < closing[0].cost else closing[0]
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
