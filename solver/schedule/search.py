"""Finds schedules that fit, by giving one material after another its best path.

At the best multipliers the materials' own optima still collide. `_stagger` repairs that with an
augmented Lagrangian, whose penalty grows until the deliveries have moved apart. `_improve` is a
large neighbourhood search: it takes a few materials out for a stretch of time and puts them back.
"""

from typing import NamedTuple

import numpy as np

from yardplan.compiling import ONE, bool_, compiled, inlined, inner, intp, span
from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.dynamic_programme import (
    Charges,
    Paths,
    Workspace,
    receipt_cost,
    replan,
)
from yardplan.solver.schedule.network import Network
from yardplan.solver.schedule.scales import Scales

# While materials are planned against each other, changing a firm receipt costs this many order
# costs more. `finish` then makes the changes that pay by themselves, and chance causes none.
FIRMNESS = 2.0

# These are relative to `Scales`, and were chosen on synthetic groups. For `_stagger`: the stiffness
# at first, the logarithm of its growth, the penalty at last, and the share of a full price step.
_FIRST_STIFFNESS, _STIFFNESS_GROWTH, _LAST_PENALTY, _PRICE_STEP = 0.17, 5.0, 8.0, 0.7
# For `_improve`: the materials and the time taken out, and the loss that is accepted at first.
_MOST_TAKEN_OUT, _STRETCH_INTERVALS, _FIRST_THRESHOLD = 4, 3.0, 0.15


class Search(NamedTuple):
    """The state of the search, apart from the paths."""

    # The materials that take space and have orders.
    movable: Ints
    # The state of the random number generator.
    seed: Ints
    # By period.
    prices: Floats
    # For the materials that are taken out: their paths before, and the periods that are planned.
    old_heading: Ints
    spans: Ints


def search_for(network: Network) -> Search:
    periods = network.required.shape[1]
    return Search(
        ((network.materials["space"] > 0) & (network.required[:, -1] > 0)).nonzero()[0].copy(),
        np.ones(1, np.intp),
        np.zeros(periods),
        np.zeros((_MOST_TAKEN_OUT, periods + 1), np.intp),
        np.zeros((_MOST_TAKEN_OUT, 2), np.intp),
    )


@compiled
def search_once(
    network: Network,
    paths: Paths,
    work: Workspace,
    search: Search,
    scales: Scales,
    multipliers: Floats,
    sweeps: int,
    improving_steps: int,
) -> tuple[float, int]:
    """Stagger the paths, then improve them. Returns their cost, and the steps that a sweep took.

    The cost has holding on cumulative receipts, changes to firm receipts, and overflow in it.
    """
    periods = len(multipliers)
    sweep_steps = _stagger(network, paths, work, search, scales, multipliers, sweeps)
    _improve(network, paths, work, search, scales, multipliers, improving_steps)
    cost = scales.penalty * _overflow(paths.room, intp(0), periods)
    for i in range(len(network.materials)):
        cost += _path_cost(network, paths, i, intp(0), periods)
    return cost, sweep_steps


@inlined
def _stagger(
    network: Network,
    paths: Paths,
    work: Workspace,
    search: Search,
    scales: Scales,
    multipliers: Floats,
    sweeps: int,
) -> int:
    """Plan every material in turn against the others' load, `sweeps` times, and then make it fit.

    With price u, stiffness ρ and excess load e, a period costs max(0, u + ρ e)² / 2ρ, and after a
    sweep u moves by a share of ρ e (the method of multipliers). As the sweeps go by, ρ and a linear
    penalty grow and prices fall ever more slowly, which leaves the load just under the capacity.
    The closing sweeps forbid overflow, and hand out the room that is left at falling prices.
    """
    periods, prices, steps = len(multipliers), search.prices, 0
    for t in range(periods):
        prices[t] = multipliers[t]
    stiffness, begin, is_open = _FIRST_STIFFNESS * scales.stiffness, intp(0), bool_(False)
    # Without sweeps the paths are a warm start, which prices would only disturb.
    closing_sweeps = 3 if sweeps else 2
    for sweep in range(sweeps + closing_sweeps):
        left = max(sweeps - sweep, 0) / max(sweeps, 1)
        if sweep < sweeps:
            ramp = (1 - left) * (1 - left) * (1 - left)
            penalty = _LAST_PENALTY * scales.price * ramp * ramp
            charges = Charges(0.0, 1 / stiffness, penalty, stiffness / 2, FIRMNESS)
        else:
            share = (sweeps + 2 - sweep) / 2 if sweeps else 0.0
            charges = Charges(share, 0.0, scales.penalty, 0.0, FIRMNESS)
        draw(search.seed, search.movable, len(search.movable))
        for i in search.movable:
            steps += replan(network, paths, work, i, begin, periods, prices, charges, is_open)
        if sweep < sweeps:
            for t in range(periods):
                room = paths.room[t]
                change = _PRICE_STEP * stiffness * room * (left if room > 0 else 1.0)
                prices[t] = max(0.0, prices[t] - change)
            stiffness *= 1 + _STIFFNESS_GROWTH / sweeps
    return steps // (sweeps + closing_sweeps)


@inlined
def _improve(
    network: Network,
    paths: Paths,
    work: Workspace,
    search: Search,
    scales: Scales,
    prices: Floats,
    budget: int,
) -> None:
    """Take a few materials out for some order intervals, and put them back one by one.

    Each but the last pays for its space, so that it leaves room where that is dear. A slightly
    dearer result is accepted too, ever less as the `budget` of steps runs out.
    """
    periods, steps, seed, movable = len(prices), 0, search.seed, search.movable
    while steps < budget:
        count = min(2 + int(random(seed) * (_MOST_TAKEN_OUT - 1)), len(movable))
        draw(search.seed, search.movable, count)
        length = int(_STRETCH_INTERVALS * scales.interval * (0.5 + random(seed))) + 2
        start = int(random(seed) * (periods + length - 2)) - length + 1
        begin, end = max(start, 0), min(start + length, periods)
        low, high = periods, intp(0)
        for k in range(count):
            first = network.period[paths.heading[movable[k], begin]] if begin > 0 else 0
            last = network.period[paths.heading[movable[k], end]]
            search.spans[k, 0], search.spans[k, 1] = first, last
            low, high = min(low, first), max(high, last)

        overflow, change = _overflow(paths.room, low, high), 0.0
        for k in range(count):
            i, first, last = movable[k], search.spans[k, 0], search.spans[k, 1]
            change -= _path_cost(network, paths, i, first, last)
            for t in span(first, last + 1):
                search.old_heading[k, t] = paths.heading[i, t]
            for t in span(first, last):
                least = network.required[i, t]
                paths.room[t] += network.materials[i].space * (paths.received[i, t] - least)
                paths.received[i, t] = least
        share = 0.5 + random(seed)
        for k in range(count):
            i, first, last = movable[k], search.spans[k, 0], search.spans[k, 1]
            charges = Charges(share if k < count - 1 else 0.0, 0.0, scales.penalty, 0.0, FIRMNESS)
            steps += replan(network, paths, work, i, begin, end, prices, charges, bool_(False))
            steps += 100 + 5 * (last - first)
            _book(network, paths, i, first, last)
            change += _path_cost(network, paths, i, first, last)
        change += scales.penalty * (_overflow(paths.room, low, high) - overflow)

        if change > _FIRST_THRESHOLD * scales.order_cost * (1 - steps / budget) * random(seed):
            for k in range(count):
                i, first, last = movable[k], search.spans[k, 0], search.spans[k, 1]
                for t in span(first, last + 1):
                    paths.heading[i, t] = search.old_heading[k, t]
                _book(network, paths, i, first, last)


@inner
def _book(network: Network, paths: Paths, i: int, begin: int, end: int) -> None:
    """Make the levels and the room agree with material `i`'s headings."""
    space = network.materials[i].space
    for t in span(begin, end):
        level = network.level[paths.heading[i, t + ONE]]
        paths.room[t] -= space * (level - paths.received[i, t])
        paths.received[i, t] = level


@inner
def _path_cost(network: Network, paths: Paths, i: int, begin: int, end: int) -> float:
    cost, held = 0.0, 0.0
    for t in range(begin, end):
        node, before = paths.heading[i, t + 1], paths.heading[i, t]
        held += network.level[node]
        if network.extra_holding_cost.shape[1]:
            cost += network.extra_holding_cost[i, t] * network.level[node]
        if node != before:
            quantity = network.level[node] - network.level[before]
            cost += receipt_cost(network, i, t, quantity, FIRMNESS)
    return float(cost + network.materials[i].holding_cost * held)


@inner
def _overflow(room: Floats, begin: int, end: int) -> float:
    total = 0.0
    for t in span(begin, end):
        total += max(-room[t], 0.0)
    return total


@inner
def draw(seed: Ints, movable: Ints, count: int) -> None:
    """Put `count` materials, chosen at random, at the front of `movable`."""
    for k in range(count):
        other = k + int(random(seed) * (len(movable) - k))
        movable[k], movable[other] = movable[other], movable[k]


@inner
def random(seed: Ints) -> float:
    """A number from 0 up to 1, from a linear congruential generator: the same on every machine."""
    seed[0] = (seed[0] * 1664525 + 1013904223) & 0xFFFFFFFF
    return float(seed[0] / 2.0**32)
