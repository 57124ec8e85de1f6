"""Improves a schedule by simulated annealing on the suppliers' delivery days.

A move opens, closes or shifts a few deliveries, and plans the materials that this concerns again
for the weeks around. Another kind takes a few materials out of a yard and puts them back.
"""

from typing import Any, NamedTuple

import numpy as np

from yardplan.compiling import bool_, compiled, inlined, inner, intp, span
from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.joint.costs import CLOSED, OPEN, booked_cost, exchange, take_room
from yardplan.solver.schedule.joint.labels import P, Workspace, best_lines
from yardplan.solver.schedule.joint.tables import Plan, Records, Tables, records
from yardplan.solver.schedule.search import draw, random

_MOST_DELIVERIES, _MOST_TAKEN_OUT = 4, 4


class Search(NamedTuple):
    # The materials that have orders, and the state of the random number generator.
    ordered: Ints
    seed: Ints
    # The move in hand: its gates, and its materials with the periods that are planned again.
    gates: Records
    tasks: Records
    # By material: whether it is among the tasks.
    is_listed: Ints
    # The schedules that the move has replaced, one after the other.
    levels: Floats
    sources: Ints
    knobs: Floats


def search_for(tables: Tables) -> Search:
    count, periods = tables.required.shape
    sources = (tables.suppliers["end_source"] - tables.suppliers["first_source"])[:-1]
    most = min(count, 2 * sources.max(initial=0) + _MOST_TAKEN_OUT)
    return Search(
        (tables.required[:, -1] > 0).nonzero()[0].copy(),
        np.ones(1, np.intp),
        records(4 * _MOST_DELIVERIES, supplier=0, period=0, gate=0),
        records(most, material=0, begin=0, end=0, at=0, must_move=0),
        np.zeros(count, np.intp),
        np.empty((most + 1) * periods),
        np.empty((most + 1) * periods, np.int32),
        P,
    )


@compiled
def sweep(
    tables: Tables,
    plan: Plan,
    work: Workspace,
    search: Search,
    price_share: float,
    stride: int,
    is_final: bool,
) -> int:
    """Plan each material in turn over the whole horizon. Returns the work done.

    If it `is_final`, a material's firm lines are those that are best with closing stock valued.
    """
    steps, periods = 0, plan.level.shape[1]
    draw(search.seed, search.ordered, len(search.ordered))
    for i in search.ordered:
        material, begin, days = tables.materials[i], intp(0), stride
        if material.is_planned and material.is_alone and not is_final:
            continue
        firm = min(material.firm_periods, periods)
        is_open = is_final and material.demand_after > 0 and firm > 0
        is_open = is_open and plan.level[i, firm - 1] > 0
        must_move = is_open or price_share > 0 or not material.is_planned
        while begin < periods:
            levels, sources = search.levels[begin:periods], search.sources[begin:periods]
            is_found, work_done = best_lines(
                tables, plan, work, i, begin, levels, sources, price_share, days, is_open
            )
            steps += work_done
            if not is_found and days != 1:
                days = intp(1)
                continue
            for _ in range(2 * is_found):
                change = exchange(tables, plan, i, begin, levels, sources, work.bought)
                if must_move or change <= 0:
                    break
            material.is_planned |= is_found
            begin, is_open, must_move = firm if is_open else periods, bool_(False), False
    return steps


@compiled
def anneal(
    tables: Tables,
    plan: Plan,
    work: Workspace,
    search: Search,
    supplier_steps: float,
    yard_steps: float,
    temperature: float,
) -> None:
    """Try moves for so many steps a source, and so many a material of a yard that is full."""
    suppliers, seed = tables.suppliers, search.seed
    for turn in range(len(suppliers) + len(plan.yards)):
        is_supplier = turn < len(suppliers)
        if is_supplier:
            supplier = suppliers[turn]
            left = supplier_steps * (supplier.end_source - supplier.first_source) * supplier.is_joint
        else:
            yard = plan.yards[turn - len(suppliers)]
            left = yard_steps * (yard.end_material - yard.first_material) * yard.is_full
        while left > 0:
            gates, tasks, stride, passes = intp(0), intp(0), intp(0), intp(1)
            t = int(random(seed) * plan.level.shape[1])
            is_shared = is_supplier and (supplier.loads_per_space > 0 or supplier.min_value > 0)
            if is_supplier and not (is_shared and yard_steps and random(seed) < search.knobs[0]):
                gates, is_adding = _choose_gates(tables, plan, search, turn, t)
                is_adding |= is_shared and random(seed) < search.knobs[14]
                tasks = _list_concerned(tables, plan, search, gates, is_adding)
                weight = supplier.weight
            else:
                weight, stride = 0.0, intp(plan.level.shape[1] // 60 + 1) * (random(seed) < search.knobs[1])
                for _ in range(2 + int(random(seed) * (_MOST_TAKEN_OUT - 1))):
                    if is_supplier:
                        k = _between(seed, supplier.first_source, supplier.end_source)
                        i = tables.sources[tables.by_supplier[k]].material
                    else:
                        i = tables.by_yard[_between(seed, yard.first_material, yard.end_material)]
                    tasks = _list(tables, plan, search, tasks, i, t, t, bool_(True))
                    weight = max(weight, tables.materials[i].lot_cost)
            passes += is_shared and random(seed) < (0.5 if supplier.min_value > 0 else search.knobs[17])
            threshold = temperature * weight * random(seed)
            lends = yard_steps > 0 and (gates == 0 or random(seed) < search.knobs[2])
            left -= _try(tables, plan, work, search, gates, tasks, threshold, lends, stride, passes)


@inlined
def _choose_gates(tables: Tables, plan: Plan, search: Search, s: int, t: int) -> tuple[int, bool]:
    """A move of supplier `s` from period `t` on: its number of gates, and if it adds a delivery."""
    seed, gates, deliveries = search.seed, search.gates, plan.deliveries[s]
    periods, kind, closed = len(deliveries), random(seed), intp(0)
    knobs = search.knobs
    is_added, is_respaced = kind < knobs[3], knobs[3] <= kind < knobs[4]
    wanted = 0 if is_added else 1 + int(random(seed) ** 2 * _MOST_DELIVERIES)
    before = t - 1
    while before >= 0 and deliveries[before].lines == 0:
        before -= 1
    after = t
    while after < periods and (deliveries[after].lines == 0 or closed < wanted):
        if deliveries[after].lines:
            closed = _add_gate(plan, search, closed, s, after, intp(CLOSED))
        after += 1
    count, gap = closed, (after - before) / (closed + 1)
    if closed == 0:
        return _add_gate(plan, search, count, s, t, intp(OPEN)), True
    if is_respaced:
        opened = closed + (1 if random(seed) < 0.4 else -1)
        # The first delivery is bound to the first need, and the last has no successor.
        before = gates[0].period - int(gap) if before < 0 else before
        for k in range(opened):
            day = before + (k + 1) * (after - before) / (opened + 1) + random(seed) * 1.4 - 0.2
            count = _add_gate(plan, search, count, s, int(day), intp(OPEN))
        return count, opened > closed
    if kind < knobs[5]:
        shift = _shift(seed, gap)
        for k in range(closed):
            shift = _shift(seed, gap) if kind < knobs[6] else shift
            count = _add_gate(plan, search, count, s, gates[k].period + shift, intp(OPEN))
        return count, False
    # Another supplier of one of its materials takes these deliveries over.
    supplier = tables.suppliers[s]
    source = tables.by_supplier[_between(seed, supplier.first_source, supplier.end_source)]
    material = tables.materials[tables.sources[source].material]
    other = tables.sources[_between(seed, material.first_source, material.end_source)].supplier
    for k in range(closed if other != s and tables.suppliers[other].is_joint else 0):
        shift = _shift(seed, gap) * (random(seed) < 0.5)
        count = _add_gate(plan, search, count, other, gates[k].period + shift, intp(OPEN))
    return count, count > closed


@inner
def _shift(seed: Ints, gap: float) -> int:
    periods = 1 + int(random(seed) ** 2 * gap * 0.6)
    return periods if random(seed) < 0.5 else -periods


@inner
def _between(seed: Ints, first: int, end: int) -> int:
    return first + int(random(seed) * (end - first))


@inner
def _add_gate(plan: Plan, search: Search, count: int, s: int, t: int, gate: int) -> int:
    """At the supplier's delivery day nearest to `t`. A later gate replaces an earlier one."""
    periods = plan.level.shape[1]
    for k in range(2 * periods):
        day = t + (k + 1) // 2 * (1 if k % 2 else -1)
        if 0 <= day < periods and plan.deliveries[s, day].can_deliver:
            own = search.gates[count]
            own.supplier, own.period, own.gate = s, day, gate
            return count + 1
    return count


@inlined
def _list_concerned(tables: Tables, plan: Plan, search: Search, gates: int, is_adding: bool) -> int:
    """The materials that lose a line, and if a delivery is added, all that could use it."""
    first, last, tasks = plan.level.shape[1], intp(0), intp(0)
    for gate in search.gates[:gates]:
        first, last = min(first, gate.period), max(last, gate.period)
    for gate in search.gates[:gates]:
        supplier = tables.suppliers[gate.supplier]
        for o in tables.by_supplier[supplier.first_source : supplier.end_source]:
            i = tables.sources[o].material
            loses = gate.gate == CLOSED and plan.source[i, gate.period] == o
            if loses or (is_adding and gate.gate == OPEN):
                tasks = _list(tables, plan, search, tasks, i, first, last, loses)
    return tasks


@inner
def _list(
    tables: Tables, plan: Plan, search: Search, count: int, i: int, first: int, last: int, must: bool
) -> int:
    """Add material `i` at a random place among the tasks, with a line or two on either side."""
    if search.is_listed[i] or tables.required[i, -1] == 0:
        return count
    search.is_listed[i], source, periods = 1, plan.source[i], plan.level.shape[1]
    begin, end, lines = first, last + 1, 1 + (random(search.seed) < search.knobs[7])
    while begin > 0 and lines:
        begin -= 1
        lines -= source[np.uintp(begin)] >= 0
    lines = periods if tables.materials[i].has_shares else 1 + (random(search.seed) < search.knobs[8])
    while end < periods and (lines or source[np.uintp(end)] < 0):
        lines -= source[np.uintp(end)] >= 0
        end += 1
    place = _between(search.seed, intp(0), count + 1)
    search.tasks[count] = search.tasks[place]
    task = search.tasks[place]
    task.material, task.begin, task.end, task.must_move = i, begin, end, must
    return count + 1


@inlined
def _try(
    tables: Tables,
    plan: Plan,
    work: Workspace,
    search: Search,
    gates: int,
    count: int,
    threshold: float,
    lends: bool,
    stride: int,
    passes: int,
) -> int:
    """Make the move, and undo it if it costs more than `threshold`. Returns the work done.

    If it `lends`, the materials first give up their room, and all but the last pay for new room.
    """
    tasks, change, steps, at, is_done = search.tasks[:count], 0.0, 100, 0, True
    for gate in search.gates[:gates]:
        change += _set_gate(tables, plan, gate, gate.gate)
    part = (random(search.seed) < search.knobs[12]) * min(1.0, search.knobs[13] * random(search.seed))
    for task in tasks[: count * lends]:
        change += _lend_room(tables, plan, task, -1.0, part)
    share = (0.5 + random(search.seed)) * lends * search.knobs[9]
    for k in range(count * passes):
        task, is_first = tasks[k % count], k < count
        i, size, search.is_listed[task.material] = task.material, task.end - task.begin, 0
        if is_first:
            task.at = -1
            change += _lend_room(tables, plan, task, 1.0, part) if lends else 0.0
        if not is_done:
            continue
        levels, sources = search.levels[at : at + size], search.sources[at : at + size]
        is_found, work_done = best_lines(
            tables, plan, work, i, task.begin, levels, sources, share * (k < count - 1), stride, bool_(False)
        )
        steps += work_done
        is_done = is_found or not (is_first and task.must_move)
        if is_found:
            own = exchange(tables, plan, i, task.begin, levels, sources, work.bought)
            if own > 0 and not (is_first and (task.must_move or lends)):
                exchange(tables, plan, i, task.begin, levels, sources, work.bought)
                continue
            change += own
            if task.at < 0:
                task.at, at = at, at + size
    for gate in search.gates[:gates]:
        change += _set_gate(tables, plan, gate, intp(0))
    for task in tasks[: count * (not is_done or change > threshold)]:
        if task.at >= 0:
            own_part = slice(task.at, task.at + task.end - task.begin)
            levels, sources = search.levels[own_part], search.sources[own_part]
            exchange(tables, plan, task.material, task.begin, levels, sources, work.bought)
    return steps


@inner
def _set_gate(tables: Tables, plan: Plan, gate: Any, state: int) -> float:
    supplier, delivery = tables.suppliers[gate.supplier], plan.deliveries[gate.supplier, gate.period]
    before, delivery.gate = booked_cost(supplier, delivery), state
    return booked_cost(supplier, delivery) - before


@inner
def _lend_room(tables: Tables, plan: Plan, task: Any, sign: float, lends_loads: float) -> float:
    """Free the space of the task's lots, or take it again."""
    i, change = task.material, 0.0
    material = tables.materials[i]
    yard, room = plan.yards[material.yard], plan.room[material.yard]
    for t in span(task.begin, task.end if yard.is_limited else 0):
        space = sign * material.space * (plan.level[i, t] - tables.required[i, t])
        change += take_room(yard, room, intp(t), space)
    for t in span(task.begin, task.end if lends_loads else 0):
        if plan.source[i, t] >= 0:
            s = tables.sources[plan.source[i, t]].supplier
            supplier, delivery = tables.suppliers[s], plan.deliveries[s, t]
            before = booked_cost(supplier, delivery)
            quantity = plan.level[i, t] - (plan.level[i, t - 1] if t else 0.0)
            delivery.space += sign * material.space * quantity * lends_loads
            change += booked_cost(supplier, delivery) - before
    return change
