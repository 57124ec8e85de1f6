"""Finds schedules that fit, by giving one material after another its best path."""

from typing import NamedTuple

import numpy as np

from yardplan.solver.arrays import Floats, Ints
from yardplan.solver.schedule.compiling import compiled, inner
from yardplan.solver.schedule.dynamic_programme import (
    Paths,
    Workspace,
    orders_in,
    receipt_cost,
    replan,
)
from yardplan.solver.schedule.network import Network

# While materials are planned against each other, changing a firm receipt costs this many order
# costs more. `finish` then makes the changes that pay by themselves, and chance causes none.
_FIRMNESS = 2.0
_MOST_TAKEN_OUT = 8


class Search(NamedTuple):
    """The state of the search, apart from the paths."""

    # The materials that take space and have a choice.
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
        movable=((network.materials["space"] > 0) & (network.required[:, -1] > 0)).nonzero()[0],
        seed=np.ones(1, np.intp),
        prices=np.zeros(periods),
        old_heading=np.zeros((_MOST_TAKEN_OUT, periods + 1), np.intp),
        spans=np.zeros((_MOST_TAKEN_OUT, 2), np.intp),
    )


@inner
def _random(seed: Ints) -> float:
    """A number from 0 up to 1, by the generator of Park and Miller, the same on every machine."""
    seed[0] = seed[0] * 48271 % 2147483647
    return float(seed[0] / 2147483647)


@inner
def _draw(search: Search, count: int) -> None:
    """Put `count` materials, chosen at random, at the front of `movable`."""
    movable = search.movable
    for k in range(count):
        other = k + int(_random(search.seed) * (len(movable) - k))
        movable[k], movable[other] = movable[other], movable[k]


@inner
def _path_cost(network: Network, paths: Paths, i: int, begin: int, end: int) -> float:
    cost, held = 0.0, 0.0
    for t in range(begin, end):
        node, before = paths.heading[i, t + 1], paths.heading[i, t]
        held += network.level[node]
        if node != before:
            quantity = network.level[node] - network.level[before]
            cost += receipt_cost(network, i, t, quantity, _FIRMNESS)
    return float(cost + network.materials[i].holding_cost * held)


@compiled
def total_cost(network: Network, paths: Paths, penalty: float) -> float:
    """The cost of all paths, with holding on cumulative receipts and `penalty` on overflow."""
    cost = 0.0
    for room in paths.room:
        cost += penalty * max(-room, 0.0)
    for i in range(len(network.materials)):
        cost += _path_cost(network, paths, i, np.intp(0), len(paths.room))
    return cost


@compiled
def stagger(
    network: Network,
    paths: Paths,
    work: Workspace,
    search: Search,
    sweeps: int,
    stiffness: float,
    growth: float,
    penalty: float,
    tune: Floats,
) -> int:
    periods, prices, steps = len(paths.room), search.prices, 0
    for _ in range(sweeps):
        _draw(search, len(search.movable))
        for i in search.movable:
            steps += replan(
                network,
                paths,
                work,
                i,
                np.intp(0),
                periods,
                prices,
                0.0,
                1 / stiffness,
                0.0,
                stiffness / 2,
                _FIRMNESS,
                np.bool_(False),
            )
        for t in range(periods):
            prices[t] = max(0.0, prices[t] - tune[0] * stiffness * paths.room[t])
        stiffness *= growth
    for share in (1.0, 0.5, 0.0):
        for i in search.movable:
            steps += replan(
                network,
                paths,
                work,
                i,
                np.intp(0),
                periods,
                prices,
                share,
                0.0,
                penalty,
                0.0,
                _FIRMNESS,
                np.bool_(False),
            )
    return steps


@compiled
def improve(
    network: Network,
    paths: Paths,
    work: Workspace,
    search: Search,
    budget: int,
    width: float,
    heat: float,
    penalty: float,
    tune: Floats,
) -> int:
    periods, steps, moves = len(paths.room), 0, 0
    while steps < budget:
        moves += 1
        count = min(2 + int(_random(search.seed) * tune[0]), len(search.movable))
        _draw(search, count)
        length = int(width * (0.5 + _random(search.seed))) + 2
        begin = int(_random(search.seed) * (periods + length - 2)) - length + 1
        begin, end = max(begin, 0), min(begin + length, periods)
        change = 0.0
        low, high = periods, 0
        for k in range(count):
            i = search.movable[k]
            first = network.period[paths.heading[i, begin]] if begin > 0 else 0
            last = network.period[paths.heading[i, end]]
            search.spans[k, 0], search.spans[k, 1] = first, last
            low, high = min(low, first), max(high, last)
        for t in range(low, high):
            change -= penalty * max(-paths.room[t], 0.0)
        for k in range(count):
            i, first, last = search.movable[k], search.spans[k, 0], search.spans[k, 1]
            change -= _path_cost(network, paths, i, first, last)
            for t in range(first, last + 1):
                search.old_heading[k, t] = paths.heading[i, t]
            for t in range(first, last):
                least = network.required[i, t]
                paths.room[t] += network.materials[i].space * (paths.received[i, t] - least)
                paths.received[i, t] = least
        share = tune[1] + tune[2] * _random(search.seed)
        for k in range(count):
            i, first, last = search.movable[k], search.spans[k, 0], search.spans[k, 1]
            steps += (
                30
                + last
                - first
                + replan(
                    network,
                    paths,
                    work,
                    i,
                    begin,
                    end,
                    search.prices,
                    share if k < count - 1 else tune[3],
                    0.0,
                    penalty,
                    0.0,
                    _FIRMNESS,
                    np.bool_(False),
                )
            )
            _book(network, paths, i, first, last)
            change += _path_cost(network, paths, i, first, last)
        for t in range(low, high):
            change += penalty * max(-paths.room[t], 0.0)
        if change > heat * (1 - steps / budget) * _random(search.seed):
            for k in range(count):
                i, first, last = search.movable[k], search.spans[k, 0], search.spans[k, 1]
                for t in range(first, last + 1):
                    paths.heading[i, t] = search.old_heading[k, t]
                _book(network, paths, i, first, last)
    return moves


@inner
def _book(network: Network, paths: Paths, i: int, begin: int, end: int) -> None:
    """Make the levels and the room agree with material `i`'s headings."""
    space = network.materials[i].space
    for t in range(begin, end):
        level = network.level[paths.heading[i, t + 1]]
        paths.room[t] -= space * (level - paths.received[i, t])
        paths.received[i, t] = level


@compiled
def finish(network: Network, paths: Paths, work: Workspace, prices: Floats, penalty: float) -> None:
    """Give each material its best path in the room that is left, at its true costs.

    Where demand goes on after the horizon, the receipts in the firm periods are those of the best
    path with closing stock valued. The rest of the path then closes at the horizon.
    """
    periods = len(paths.room)
    for i in range(len(network.materials)):
        material, begin = network.materials[i], 0
        first_order = network.period[material.first_node]
        is_open = material.demand_after > 0 and first_order < material.firm_periods
        while True:
            replan(
                network,
                paths,
                work,
                i,
                begin,
                periods,
                prices,
                0.0,
                0.0,
                penalty,
                0.0,
                0.0,
                is_open,
            )
            if not is_open:
                break
            begin, is_open = material.firm_periods, False
        if material.has_rules:
            _trim(network, paths, work, i)


@inner
def _trim(network: Network, paths: Paths, work: Workspace, i: int) -> None:
    """Shift quantities to later orders, as far as the minimum and the maximum allow.

    The network of a long horizon lacks some levels, so a path can hold more than its periods need.
    """
    material, heading, least = network.materials[i], paths.heading[i], work.ceiling
    periods = len(paths.room)
    if material.change_cost > 0 or material.demand_after > 0:
        begin = network.period[heading[material.firm_periods]]
    else:
        begin = network.period[heading[0]]
    needed = network.required[i, -1]
    for t in range(periods - 1, begin - 1, -1):
        least[t] = needed = max(needed, network.required[i, t])
        if heading[t] != heading[t + 1]:
            quantity = network.level[heading[t + 1]] - network.level[heading[t]]
            needed -= orders_in(material, quantity) * material.largest
    level = network.level[heading[begin]]
    for t in range(begin, periods):
        if heading[t] != heading[t + 1]:
            quantity = network.level[heading[t + 1]] - network.level[heading[t]]
            level = max(least[t], level + orders_in(material, quantity) * material.smallest)
            if level > network.level[heading[t + 1]] - material.tolerance:
                level = network.level[heading[t + 1]]
        paths.room[t] -= material.space * (level - paths.received[i, t])
        paths.received[i, t] = level
