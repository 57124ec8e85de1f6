"""One material's optimum in the relaxation: Wagner–Whitin with sources and minimums.

A schedule whose last line can still grow is a *ray*. It starts at the level that this line's
minimum brings, and its cost rises from there with the line's unit cost. The cost of a level is on
the lower envelope of the rays that have started (Wagelmans, van Hoesel and Kolen 1992). A new line
is best added at the level that is required before it, or where a ray starts.
"""

from typing import NamedTuple

import numpy as np

from yardplan.compiling import inlined, inner, intp, small, span
from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.joint.tables import Records, Tables, records

# Of each row of a material, on average over the periods. More give no bound.
_MOST_RAYS_A_PERIOD = 64


class Rays(NamedTuple):
    """Scratch arrays of `least_cost`. Rows count from the material's first."""

    # The question, by row and period: the cost of a line and of a unit. Infinity for no offer.
    line_cost: Floats
    unit_cost: Floats
    # By row: its minimum, the period in which its latest ray starts, and the height of its stack.
    rows: Records
    # By row: a stack of the periods whose lines no later one beats, with their lowest intercepts.
    stacks: Records
    rays: Records
    # By period: the first of the rays that start in it.
    waiting: Ints
    # By falling slope.
    envelope: Records


def rays_for(tables: Tables) -> Rays:
    sources, periods = tables.sources, tables.required.shape[1]
    rows = int(np.bincount(sources["material"], sources["end_row"] - sources["first_row"]).max())
    size = _MOST_RAYS_A_PERIOD * rows * periods
    line = {"slope": 0.0, "intercept": 0.0}
    return Rays(
        np.empty((rows, periods)),
        np.empty((rows, periods)),
        records(rows, smallest=0.0, reach=0, height=0),
        records((rows, periods), period=0, intercept=0.0),
        # Each adds a line of `row` in `period` to the `level` of the ray `before`.
        records(size, **line, start=0.0, level=0.0, before=0, period=0, row=0, next=0),
        np.empty(periods + 1, np.intp),
        records(size, **line, ray=0),
    )


@inner
def least_cost(
    work: Rays, rows: int, required: Floats, tolerance: float, usable: float, waste_cost: float
) -> tuple[float, int, float]:
    """The least cost of meeting `required`, the last ray of that schedule, and its last level."""
    rays, envelope, waiting, periods = work.rays, work.envelope, work.waiting, len(required)
    for t in range(periods + 1):
        waiting[t] = -1
    for r in range(rows):
        work.rows[r].reach, work.rows[r].height = 0, 0
    level, cost, best, has_waited = 0.0, 0.0, -1, False
    head, tail, made = intp(0), intp(0), intp(0)
    for t in range(periods):
        if made + rows * (periods + 2) > len(rays):
            return -np.inf, -1, 0.0
        first_new, reached, now = made, required[t], np.uintp(t)
        for r in span(intp(0), rows):
            fixed, slope = work.line_cost[r, now], work.unit_cost[r, now]
            intercept = cost + fixed - slope * level
            if intercept < np.inf and (best < 0 or slope < envelope[head].slope):
                ray, made = rays[np.uintp(made)], made + 1
                ray.slope, ray.intercept, ray.level = slope, intercept, level
                ray.start, ray.before, ray.period, ray.row = (
                    level + work.rows[r].smallest,
                    best,
                    t,
                    r,
                )
            if has_waited:
                _push(work, intp(r), t, intercept)
                made = _follow_starts(work, intp(r), t, made)

        k = waiting[t]
        while k >= 0:
            ray = rays[k]
            tail, k = _insert(envelope, head, tail, reached, ray.slope, ray.intercept, k), ray.next
        for new in range(first_new, made):
            ray = rays[np.uintp(new)]
            if ray.start <= reached + tolerance:
                tail = _insert(envelope, head, tail, reached, ray.slope, ray.intercept, new)
                continue
            row = work.rows[np.uintp(ray.row)]
            later = max(row.reach, t)
            while later < periods and ray.start > required[np.uintp(later)] + tolerance:
                later += 1
            while ray.start <= required[np.uintp(later - 1)] + tolerance:
                later -= 1
            row.reach, ray.next, waiting[later], has_waited = later, waiting[later], new, True
        if reached > level:
            level, cost = reached, np.inf
            for place in span(head, tail):
                value = envelope[place].intercept + envelope[place].slope * level
                if value > cost:
                    break
                cost, best, head = value, envelope[place].ray, intp(place)
        if level == required[-1]:
            break
    # The rays that start beyond the horizon's need.
    k = waiting[periods]
    while k >= 0:
        ray = rays[k]
        closing = ray.intercept + ray.slope * ray.start + waste_cost * max(ray.start - usable, 0.0)
        if closing < cost:
            cost, best, level = closing, k, ray.start
        k = ray.next
    return cost, best, level


@inlined
def _push(work: Rays, r: int, t: int, intercept: float) -> None:
    """Put the row's line of period `t` on its stack, in place of those that it beats."""
    row, stack, fixed, slope = work.rows[r], work.stacks[r], work.line_cost[r], work.unit_cost[r]
    least = fixed[t] + slope[t] * row.smallest
    if least < np.inf:
        while row.height:
            earlier = np.uintp(stack[np.uintp(row.height - 1)].period)
            if slope[earlier] < slope[t] or fixed[earlier] + slope[earlier] * row.smallest < least:
                break
            row.height -= 1
        entry = stack[np.uintp(row.height)]
        entry.period, entry.intercept, row.height = t, intercept, row.height + 1


@inlined
def _follow_starts(work: Rays, r: int, t: int, made: int) -> int:
    """Add each line of the row's stack to the rays that start in period `t`. Returns their number.

    A line follows only the cheapest of them, but as if from the lowest start. That keeps the rays
    few, and can only lower the bound.
    """
    rays, row, oldest, k = work.rays, work.rows[r], t, work.waiting[t]
    while k >= 0:
        oldest, k = min(oldest, rays[np.uintp(k)].period), rays[np.uintp(k)].next
    for place in range(row.height - 1, -1, -1):
        line = work.stacks[r, np.uintp(place)]
        if line.period <= oldest:
            break
        fixed, slope = work.line_cost[r, line.period], work.unit_cost[r, line.period]
        k, lowest, start, chosen = work.waiting[t], line.intercept, np.inf, -1
        while k >= 0:
            ray = rays[np.uintp(k)]
            intercept = ray.intercept + (ray.slope - slope) * ray.start + fixed
            if intercept < line.intercept and ray.slope > slope and ray.period < line.period:
                start = min(start, ray.start)
                lowest, chosen = (intercept, k) if intercept < lowest else (lowest, chosen)
            k = ray.next
        if chosen >= 0:
            ray, line.intercept, made = rays[np.uintp(made)], lowest, made + 1
            ray.slope, ray.intercept, ray.start = slope, lowest, start + row.smallest
            ray.level, ray.before, ray.period, ray.row = rays[chosen].start, chosen, line.period, r
    return made


@small
def _insert(
    envelope: Records, head: int, tail: int, level: float, slope: float, intercept: float, ray: int
) -> int:
    """Add a ray to the envelope from `level` on, and return the new tail."""
    left, value = tail, intercept + slope * level
    while left > head and envelope[np.uintp(left - 1)].slope <= slope:
        left -= 1
    right = left
    if right < tail:
        flatter = envelope[np.uintp(right)]
        if flatter.intercept + flatter.slope * level <= value:
            return tail
        if left > head:
            steeper = envelope[np.uintp(left - 1)]
            if _is_hidden(
                steeper.slope, steeper.intercept, slope, intercept, flatter.slope, flatter.intercept
            ):
                return tail
        right += flatter.slope == slope
        while right + 1 < tail:
            one, two = envelope[np.uintp(right)], envelope[np.uintp(right + 1)]
            if not _is_hidden(slope, intercept, one.slope, one.intercept, two.slope, two.intercept):
                break
            right += 1
    while left > head:
        two = envelope[np.uintp(left - 1)]
        if value > two.intercept + two.slope * level:
            if left - 1 == head:
                break
            one = envelope[np.uintp(left - 2)]
            if not _is_hidden(one.slope, one.intercept, two.slope, two.intercept, slope, intercept):
                break
        left -= 1
    shift = left + 1 - right
    for k in range(tail - right if shift else 0):
        place = tail - 1 - k if shift > 0 else right + k
        envelope[np.uintp(place + shift)] = envelope[np.uintp(place)]
    own = envelope[np.uintp(left)]
    own.slope, own.intercept, own.ray = slope, intercept, ray
    return tail + shift


@inner
def _is_hidden(m1: float, c1: float, m2: float, c2: float, m3: float, c3: float) -> bool:
    """Whether the second of three lines m x + c, by falling slope, is nowhere the lowest."""
    return (c3 - c2) * (m1 - m2) <= (c2 - c1) * (m2 - m3)
