"""The moves of the search: which deliveries open or close, and who is planned again for that."""

from typing import NamedTuple

import numpy as np

from yardplan.compiling import inlined, inner, intp
from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.joint.costs import CLOSED, OPEN
from yardplan.solver.schedule.joint.tables import Plan, Records, Tables, records
from yardplan.solver.schedule.search import random

MOST_TAKEN_OUT = 4
_MOST_DELIVERIES = 4
# The running sum of the chances of each kind of move. The rest hand deliveries over.
_ADD, _RESPACE, _SHIFT_APART, _SHIFT = 0.15, 0.45, 0.65, 0.8
# That a window takes in a second line at one of its ends.
_WIDER = 0.3


class Move(NamedTuple):
    """The move in hand."""

    # The state of the random number generator.
    seed: Ints
    gates: Records
    # The materials and their windows. `at` is where the schedule that was replaced is kept.
    tasks: Records
    levels: Floats
    sources: Ints
    # By material: whether it is among the tasks.
    is_listed: Ints


def move_for(tables: Tables) -> Move:
    count, periods = tables.required.shape
    sources = (tables.suppliers["end_source"] - tables.suppliers["first_source"])[:-1]
    most = min(count, 2 * sources.max(initial=0) + MOST_TAKEN_OUT)
    return Move(
        np.ones(1, np.intp),
        records(2 * _MOST_DELIVERIES + 1, supplier=0, period=0, gate=0),
        records(most, material=0, begin=0, end=0, at=0, must_move=False),
        np.empty((most + 1) * periods),
        np.empty((most + 1) * periods, np.intp),
        np.zeros(count, np.intp),
    )


@inlined
def choose_gates(tables: Tables, plan: Plan, move: Move, s: int, t: int) -> tuple[int, bool]:
    """A move of supplier `s` from period `t` on: its number of gates, and if it adds a delivery."""
    seed, gates, deliveries = move.seed, move.gates, plan.deliveries[s]
    kind, closed, before, after = random(seed), intp(0), t - 1, t
    wanted = 0 if kind < _ADD else 1 + int(random(seed) * random(seed) * _MOST_DELIVERIES)
    while before >= 0 and deliveries[before].lines == 0:
        before -= 1
    while after < len(deliveries) and (deliveries[after].lines == 0 or closed < wanted):
        if deliveries[after].lines:
            closed = _add_gate(plan, move, closed, s, after, intp(CLOSED))
        after += 1
    count, gap = closed, (after - before) / (closed + 1)
    if closed == 0:
        return _add_gate(plan, move, count, s, t, intp(OPEN)), True
    if kind < _RESPACE:
        # One more or one fewer, evenly spread between the two that stay.
        opened = closed + (1 if random(seed) < 0.4 else -1)
        before = gates[0].period - int(gap) if before < 0 else before
        for k in range(opened):
            day = before + (k + 1) * (after - before) / (opened + 1) + random(seed) * 1.4 - 0.2
            count = _add_gate(plan, move, count, s, int(day), intp(OPEN))
        return count, opened > closed
    other, shift, supplier = s, _shift(seed, gap), tables.suppliers[s]
    if kind >= _SHIFT:
        source = tables.by_supplier[between(seed, supplier.first_source, supplier.end_source)]
        material = tables.materials[tables.sources[source].material]
        other = tables.sources[between(seed, material.first_source, material.end_source)].supplier
        if other == s or not tables.suppliers[other].is_joint:
            return count, False
    for k in range(closed):
        if not _SHIFT_APART <= kind < _SHIFT:
            shift = _shift(seed, gap) * (other == s or random(seed) < 0.5)
        count = _add_gate(plan, move, count, other, gates[k].period + shift, intp(OPEN))
    return count, other != s


@inner
def between(seed: Ints, first: int, end: int) -> int:
    return first + int(random(seed) * (end - first))


@inner
def _shift(seed: Ints, gap: float) -> int:
    periods = 1 + int(random(seed) * random(seed) * gap * 0.7)
    return periods if random(seed) < 0.5 else -periods


@inner
def _add_gate(plan: Plan, move: Move, count: int, s: int, t: int, gate: int) -> int:
    """At the supplier's delivery day nearest to `t`. A later gate replaces an earlier one."""
    periods = plan.level.shape[1]
    for k in range(2 * periods):
        day = t + (k + 1) // 2 * (1 if k % 2 else -1)
        if 0 <= day < periods and plan.deliveries[s, day].can_deliver:
            own = move.gates[count]
            own.supplier, own.period, own.gate = s, day, gate
            return count + 1
    return count


@inlined
def list_concerned(tables: Tables, plan: Plan, move: Move, gates: int, lists_all: bool) -> int:
    """List the materials that lose a line, or all that the gates' suppliers offer."""
    first, last, tasks = plan.level.shape[1], intp(0), intp(0)
    for gate in move.gates[:gates]:
        first, last = min(first, gate.period), max(last, gate.period)
    for gate in move.gates[:gates]:
        supplier = tables.suppliers[gate.supplier]
        for o in tables.by_supplier[supplier.first_source : supplier.end_source]:
            i = tables.sources[o].material
            loses = gate.gate == CLOSED and plan.source[i, gate.period] == o
            if loses or (lists_all and gate.period == move.gates[gates - 1].period):
                tasks = add_task(tables, plan, move, tasks, i, first, last, loses)
    return tasks


@inner
def add_task(
    tables: Tables, plan: Plan, move: Move, count: int, i: int, first: int, last: int, must: bool
) -> int:
    """List material `i` at a random place, for these periods and a line or two on either side."""
    if move.is_listed[i] or tables.required[i, -1] == 0:
        return count
    move.is_listed[i], source, periods = 1, plan.source[i], plan.level.shape[1]
    begin, end, lines = first, last + 1, 1 + (random(move.seed) < _WIDER)
    while begin > 0 and lines:
        begin -= 1
        lines -= source[np.uintp(begin)] >= 0
    # Whose turn it is depends on all that went before.
    lines = periods if tables.materials[i].has_shares else 1 + (random(move.seed) < _WIDER)
    while end < periods and (lines or source[np.uintp(end)] < 0):
        lines -= source[np.uintp(end)] >= 0
        end += 1
    place = between(move.seed, intp(0), count + 1)
    move.tasks[count] = move.tasks[place]
    task = move.tasks[place]
    task.material, task.begin, task.end, task.at, task.must_move = i, begin, end, -1, must
    return count + 1
