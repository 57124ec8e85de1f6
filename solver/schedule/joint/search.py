"""Improves a schedule by planning each material again, and by simulated annealing.

A move of the annealing opens, closes or shifts a few deliveries, and plans the materials that this
concerns again for the weeks around. Another kind takes a few materials out and puts them back.
"""

from typing import Any

from yardplan.compiling import bool_, compiled, inlined, inner, intp, span
from yardplan.solver.arrays import Ints
from yardplan.solver.schedule.joint.costs import booked_cost, exchange, take_room
from yardplan.solver.schedule.joint.labels import Workspace, best_lines
from yardplan.solver.schedule.joint.moves import (
    MOST_TAKEN_OUT,
    Move,
    add_task,
    between,
    choose_gates,
    list_concerned,
)
from yardplan.solver.schedule.joint.stages import Window
from yardplan.solver.schedule.joint.tables import Plan, Tables
from yardplan.solver.schedule.search import draw, random

# The chance of each rarer variant of a move.
_NOW_AND_THEN = 0.3


@compiled
def improve(
    tables: Tables,
    plan: Plan,
    work: Workspace,
    move: Move,
    steps: tuple[float, float],
    temperature: float,
    rows: Ints,
    asked: Window,
) -> None:
    """Anneal, and then plan each of `rows` over the whole horizon, as `asked`.

    `steps` is the work for each source of a supplier, and for each material of a full yard. The
    latter is 0 while limits are soft. One function does both, as that halves the time to compile.
    """
    for turn in range(len(tables.suppliers) + len(plan.yards)):
        _anneal(tables, plan, work, move, turn, steps, temperature, asked.stride)
    draw(move.seed, rows, len(rows))
    for i in rows:
        _replan(tables, plan, work, move, i, asked)


@inlined
def _replan(tables: Tables, plan: Plan, work: Workspace, move: Move, i: int, asked: Window) -> None:
    """If the horizon `is_open`, that decides the firm lines. The rest then close at the horizon."""
    material, begin, periods = tables.materials[i], intp(0), plan.level.shape[1]
    firm, stride = (
        material.firm_periods,
        1 if material.expires or material.has_shares else asked.stride,
    )
    is_open = (
        asked.is_open and material.demand_after > 0 and firm > 0 and plan.level[i, firm - 1] > 0
    )
    while begin < periods:
        window = Window(i, begin, periods, asked.price_share, stride, is_open)
        levels, sources = move.levels[begin:periods], move.sources[begin:periods]
        if best_lines(tables, plan, work, window, levels, sources)[0]:
            change = exchange(tables, plan, i, begin, levels, sources, work.bought)
            if change > 0 and material.is_planned and not is_open:
                exchange(tables, plan, i, begin, levels, sources, work.bought)
            material.is_planned = True
        begin, is_open = firm if is_open else periods, bool_(False)


@inlined
def _anneal(
    tables: Tables,
    plan: Plan,
    work: Workspace,
    move: Move,
    turn: int,
    steps: tuple[float, float],
    temperature: float,
    stride: int,
) -> None:
    """Make the moves of one supplier, or after the suppliers' turns those of one yard."""
    is_supplier, is_hard, seed = turn < len(tables.suppliers), steps[1] > 0, move.seed
    supplier = tables.suppliers[turn if is_supplier else 0]
    yard = plan.yards[0 if is_supplier else turn - len(tables.suppliers)]
    left = steps[0] * (supplier.end_source - supplier.first_source) * supplier.is_joint
    if not is_supplier:
        left = steps[1] * (yard.end_material - yard.first_material) * yard.is_full
    # With loads or a minimum value, a line's best size depends on the other lines.
    has_minimum = is_supplier and supplier.min_value > 0
    is_shared = has_minimum or (is_supplier and supplier.loads_per_space > 0)
    while left > 0:
        gates, tasks, weight, days = intp(0), intp(0), 0.0, intp(0)
        t = between(seed, intp(0), plan.level.shape[1])
        if is_supplier and not (is_shared and is_hard and random(seed) < _NOW_AND_THEN):
            gates, lists_all = choose_gates(tables, plan, move, turn, t)
            lists_all |= is_shared and random(seed) < _NOW_AND_THEN
            tasks, weight = list_concerned(tables, plan, move, gates, lists_all), supplier.weight
        else:
            days = stride * (random(seed) < _NOW_AND_THEN)
            for _ in range(between(seed, intp(2), intp(MOST_TAKEN_OUT + 1))):
                if is_supplier:
                    k = between(seed, supplier.first_source, supplier.end_source)
                    i = tables.sources[tables.by_supplier[k]].material
                else:
                    i = tables.by_yard[between(seed, yard.first_material, yard.end_material)]
                tasks = add_task(tables, plan, move, tasks, i, t, t, bool_(True))
                weight = max(weight, tables.materials[i].lot_cost)
        share = (0.5 + random(seed)) * (is_hard and (gates == 0 or random(seed) < 0.5))
        # The first line of a delivery tops it up alone, and needs a second look.
        passes = 1 + (has_minimum and random(seed) < 0.5)
        threshold = temperature * weight * random(seed)
        left -= _try(tables, plan, work, move, gates, tasks, passes, share, days, threshold)


@inlined
def _try(
    tables: Tables,
    plan: Plan,
    work: Workspace,
    move: Move,
    gates: int,
    count: int,
    passes: int,
    price_share: float,
    stride: int,
    threshold: float,
) -> int:
    """Make the move, and undo it if it costs more than `threshold`. Returns the work done.

    With a `price_share`, the materials first give up their room, and all but the last pay for it.
    """
    tasks, change, steps, at, is_done = move.tasks[:count], 0.0, 100, 0, True
    for gate in move.gates[:gates]:
        change += _set_gate(tables, plan, gate, gate.gate)
    for task in tasks[: count if price_share else 0]:
        change += _lend_room(tables, plan, task, -1.0)
    for k in range(count * passes):
        task, is_first = tasks[k % count], k < count
        i, size, move.is_listed[task.material] = task.material, task.end - task.begin, 0
        change += _lend_room(tables, plan, task, 1.0) if price_share and is_first else 0.0
        if not is_done:
            continue
        window = Window(
            i, task.begin, task.end, price_share * (k < count - 1), stride, bool_(False)
        )
        levels, sources = move.levels[at : at + size], move.sources[at : at + size]
        is_found, work_done = best_lines(tables, plan, work, window, levels, sources)
        steps, is_done = steps + work_done, is_found or not (is_first and task.must_move)
        if is_found:
            own = exchange(tables, plan, i, task.begin, levels, sources, work.bought)
            if own > 0 and not (is_first and (task.must_move or price_share)):
                exchange(tables, plan, i, task.begin, levels, sources, work.bought)
                continue
            change += own
            if task.at < 0:
                task.at, at = at, at + size
    for gate in move.gates[:gates]:
        change += _set_gate(tables, plan, gate, intp(0))
    for task in tasks[: 0 if is_done and change <= threshold else count]:
        if task.at >= 0:
            kept = slice(task.at, task.at + task.end - task.begin)
            levels, sources = move.levels[kept], move.sources[kept]
            exchange(tables, plan, task.material, task.begin, levels, sources, work.bought)
    return steps


@inner
def _set_gate(tables: Tables, plan: Plan, gate: Any, state: int) -> float:
    supplier = tables.suppliers[gate.supplier]
    delivery = plan.deliveries[gate.supplier, gate.period]
    before, delivery.gate = booked_cost(supplier, delivery), state
    return booked_cost(supplier, delivery) - before


@inner
def _lend_room(tables: Tables, plan: Plan, task: Any, sign: float) -> float:
    """Free the space of the task's lots, or take it again."""
    i, change = task.material, 0.0
    material = tables.materials[i]
    yard, room = plan.yards[material.yard], plan.room[material.yard]
    for t in span(task.begin, task.end if yard.is_limited else 0):
        space = sign * material.space * (plan.level[i, t] - tables.required[i, t])
        change += take_room(yard, room, intp(t), space)
    return change
