"""One stage's cheapest lots within what its givers have, for the search in `echelons`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from yardplan.compiling import bool_, inner, intp
from yardplan.records.arrays import Bools, Floats, Ints

# A lot that does not fit counts as so many more orders.
OVERSIZE_ORDERS = 3


class Stage:
    order_cost: float
    holding_cost: float
    # What a receiver is credited for a unit and day that the stage need not hold.
    credit: float
    noise: float
    first_day: int
    # The largest lot that fits its yard and keeps.
    largest: float
    # Only so large a lot may take from its givers' safety stocks.
    usual_lot: float
    is_counted: bool
    first_arc: int
    end_arc: int
    receivers: int
    # To work with.
    trial_cost: float


class Workspace(NamedTuple):
    """Scratch arrays for one stage, one longer than the horizon."""

    # By due day: what a unit costs upstream; the most that may have come, with and without the
    # givers' safety stocks; and what has come. By release day: what a giver has left.
    unit_cost: Floats
    limit: Floats
    modest_limit: Floats
    received: Floats
    left: Floats
    # By node: the level that it needs and the highest that it may bring, the cost of holding a unit
    # until its day, the cost of all before it with its own order, its day, and the node before it.
    level: Floats
    highest: Floats
    held: Floats
    entry: Floats
    day: Ints
    source: Ints

    @classmethod
    def of(cls, horizon_days: int) -> "Workspace":
        return cls(*np.zeros((9, horizon_days + 1)), *np.zeros((2, horizon_days + 1), np.int64))


class Echelons(NamedTuple):
    """The stages are sorted by connected part, and then by level. Matrices are by stage and day."""

    stages: Sequence[Stage]
    # By arc.
    giver: Ints
    rate: Floats
    stock: Floats
    safety_stock: Floats
    can_receive: Bools
    release_day: Ints
    # What its yard has room for. It is infinite on all days or on none.
    most_drawn: Floats
    # Given the published receipts, and left with the best.
    best: Floats
    # Left with what is to be added to each day's holding cost, and with `Steering.most_received`.
    extra_holding: Floats
    most_received: Floats
    # To work with: receipts, draws, and the cost of a unit drawn. The same first two lot for lot,
    # and what the stages that are yet to be planned need of those draws.
    receipts: Floats
    drawn: Floats
    price: Floats
    least_receipts: Floats
    least_drawn: Floats
    pending: Floats
    work: Workspace


@inner
def plan_stage(net: Echelons, i: int) -> int:
    """Fills its `receipts`, at `trial_cost` an order. Returns how many lots do not fit."""
    stage, work, count = net.stages[i], net.work, _list_nodes(net, i)
    level, held, entry, highest = work.level, work.held, work.entry, work.highest
    entry[0], chosen = 0.0, 0
    for node in range(1, count + 1):
        cheapest, quantity, until = np.inf, level[node - 1], held[node]
        # The planning horizon theorem: a higher level is best ordered no earlier.
        for before in range(chosen, node):
            cost = entry[before] + quantity * (until - held[before])
            if quantity > highest[before]:
                cost += OVERSIZE_ORDERS * stage.trial_cost if before == node - 1 else np.inf
            if cost <= cheapest:
                cheapest, chosen = cost, before
        entry[node], work.source[node] = cheapest + stage.trial_cost, chosen
    oversize = 0
    while count > 0:
        before = work.source[count]
        oversize += level[count - 1] > highest[before]
        earlier = level[before - 1] if before else 0.0
        net.receipts[i, work.day[before]], count = level[count - 1] - earlier, before
    return oversize


@inner
def _list_nodes(net: Echelons, i: int) -> int:
    """A node is the last day on which a receipt can meet a rise in the net requirement."""
    stage, work, days = net.stages[i], net.work, net.best.shape[1]
    _limit_by_stock(net, i, work.limit, bool_(False))
    _limit_by_stock(net, i, work.modest_limit, bool_(True))
    count, drawn, assumed, required, held, chance, held_then = 0, 0.0, 0.0, 0.0, 0.0, 0, 0.0
    for t in range(days):
        net.receipts[i, t], drawn = 0.0, drawn + net.drawn[i, t]
        if net.can_receive[i, t]:
            chance, held_then = t, held
        held += stage.holding_cost + net.extra_holding[i, t]
        need = net.safety_stock[i, t] + drawn - net.stock[i, t] - assumed
        if t < stage.first_day:
            assumed += max(need, 0.0) * (not stage.is_counted)
        elif need > required + stage.noise:
            if count == 0 or work.day[count - 1] < chance:
                most = max(work.modest_limit[chance], required + stage.usual_lot)
                most = min(most, work.limit[chance], required + _room(net, i, intp(chance)))
                work.day[count], work.held[count] = chance, held_then
                work.highest[count] = most + stage.noise
                count += 1
            work.level[count - 1] = required = need
    work.held[count] = held
    return count


@inner
def _room(net: Echelons, i: int, t: int) -> float:
    """The largest lot on this day, beside what the stages before this one draw."""
    stage = net.stages[i]
    room = stage.largest
    for arc in range(stage.first_arc, stage.end_arc):
        giver, day = net.giver[arc], net.release_day[i, t]
        room = min(room, (net.most_drawn[giver, day] - net.drawn[giver, day]) / net.rate[arc])
    return room


@inner
def _limit_by_stock(net: Echelons, i: int, limit: Floats, keeps_safety_stock: bool) -> None:
    """The most that may have come by each day, while a giver cannot be supplied.

    That is what the stage needs until the giver's next open order, and what the giver has left.
    """
    stage, release_day, needed = net.stages[i], net.release_day[i], net.work.received
    _begin_limit(net.least_receipts[i], needed, limit)
    for arc in range(stage.first_arc, stage.end_arc):
        stock, days = net.stock[net.giver[arc]], _left(net, net.giver[arc], keeps_safety_stock)
        end = 0
        while end < len(release_day) and release_day[end] < days:
            end += 1
        until, later = end - 1, days - 1
        for t in range(end - 1, -1, -1):
            while later > release_day[t]:
                until, later = t if stock[later] > stock[later - 1] else until, later - 1
            limit[t] = min(limit[t], needed[until] + net.work.left[later] / net.rate[arc])


@inner
def limit_receipts(net: Echelons, i: int) -> None:
    """Fills its `most_received`: its receipts, and its share of what its givers can spare."""
    stage, release_day, limit = net.stages[i], net.release_day[i], net.most_received[i]
    _begin_limit(net.receipts[i], net.work.received, limit)
    for arc in range(stage.first_arc, stage.end_arc):
        giver = net.giver[arc]
        days, shares = _left(net, giver, bool_(True)), net.rate[arc] * net.stages[giver].receivers
        for t in range(len(limit)):
            if net.most_drawn[giver, 0] < np.inf:
                limit[t] = net.work.received[t]
            elif release_day[t] < days:
                spare = net.work.left[release_day[t]] / shares
                limit[t] = min(limit[t], net.work.received[t] + spare)


@inner
def _begin_limit(receipts: Floats, received: Floats, limit: Floats) -> None:
    total = 0.0
    for t in range(len(receipts)):
        total += receipts[t]
        received[t], limit[t] = total, np.inf


@inner
def _left(net: Echelons, giver: int, keeps_safety_stock: bool) -> int:
    """Fills `left` with what more could be drawn, for the days until it can be supplied."""
    stage, left, drawn = net.stages[giver], net.work.left, 0.0
    days = min(stage.first_day, net.best.shape[1]) * stage.is_counted
    for day in range(days):
        drawn += net.drawn[giver, day] + net.pending[giver, day]
        kept = net.safety_stock[giver, day] * keeps_safety_stock
        left[day] = max(net.stock[giver, day] - drawn - kept, 0.0)
    for day in range(days - 2, -1, -1):
        left[day] = min(left[day], left[day + 1])
    return intp(days)
