"""What a transfer or a make order costs upstream, by the day on which it is due.

A lot that is drawn just as its giver receives is never held there. So, given the givers' days, a
receiver's lots are again a Wagner–Whitin problem, with a holding cost that varies by day. This
module finds good days for a whole network without yards and lot rules: from several starts, it
prices each giver's days and plans from the use to the suppliers, for as long as that saves. One
start is that of Blackburn and Millen (1982), and others follow Roundy (1985).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from yardplan.compiling import compiled, inner, intp
from yardplan.records.arrays import Bools, Floats, Ints

# Holding a unit costs at least this share of its own rate, whatever it saves upstream.
LEAST_HOLDING_SHARE = 0.01
# A giver's first days are set as if it bore these shares of its receivers' order costs.
_SHARES = (0.0, 0.3, 1.0)
_MOST_DESCENTS = 3
# A lot that does not fit counts as so many more orders.
_OVERSIZE_ORDERS = 3
# Other days than the published ones must save this share of one order each, and of all orders.
_CHANGE_SHARES = 0.1, 0.02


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
    # Lines of one day more than the horizon.
    work: Floats
    nodes: Ints


@compiled
def find_days(net: Echelons, part_ends: Ints) -> None:
    first = intp(0)
    for end in part_ends:
        # Without order costs, the receipts are the net requirements.
        _plan_all(net, first, end)
        _copy(net.receipts, net.least_receipts, first, end)
        _copy(net.drawn, net.least_drawn, first, end)
        least = np.inf
        if _copy(net.best, net.receipts, first, end):
            least = _descend(net, first, end, least)
            for i in range(first, end):
                orders = 0
                for t in range(net.best.shape[1]):
                    orders += net.best[i, t] > 0
                share = max(_CHANGE_SHARES[0] * min(orders, 1), _CHANGE_SHARES[1] * orders)
                least -= share * net.stages[i].order_cost
        for start in range(len(_SHARES) + 1):
            _start(net, first, end, intp(start))
            least = _descend(net, first, end, least)
        _copy(net.best, net.receipts, first, end)
        _price_all(net, first, end)
        _plan_all(net, first, end)
        _copy(net.receipts, net.best, first, end)
        for i in range(first, end):
            _limit(net, intp(i), intp(1))
        first = end


@inner
def _start(net: Echelons, first: int, end: int, start: int) -> None:
    stages = net.stages
    if start == len(_SHARES):
        for i in range(end - 1, first - 1, -1):
            stages[i].trial_cost = stages[i].order_cost
            for arc in range(stages[i].first_arc, stages[i].end_arc):
                giver = stages[net.giver[arc]]
                stages[i].trial_cost += giver.trial_cost / giver.receivers
            for t in range(net.best.shape[1]):
                net.extra_holding[i, t] = 0.0
        _plan_all(net, first, end)
        return
    _copy(net.least_drawn, net.drawn, first, end)
    for i in range(first, end):
        stages[i].trial_cost = stages[i].order_cost
    for i in range(first, end):
        for arc in range(stages[i].first_arc, stages[i].end_arc):
            stages[net.giver[arc]].trial_cost += _SHARES[start] * stages[i].trial_cost
    for i in range(end - 1, first - 1, -1):
        if stages[i].receivers:
            _take_prices(net, intp(i))
            _plan(net, intp(i))
            _set_prices(net, intp(i))


@inner
def _descend(net: Echelons, first: int, end: int, least: float) -> float:
    """From the days of `receipts`. Keeps what costs less than `least`, and returns the lesser."""
    last = np.inf
    for _ in range(_MOST_DESCENTS):
        _price_all(net, first, end)
        cost = _plan_all(net, first, end)
        if cost < least - 1e-9 * abs(cost):
            least = cost
            _copy(net.receipts, net.best, first, end)
        if cost >= last - 1e-9 * abs(cost):
            break
        last = cost
    return least


@inner
def _copy(source: Floats, target: Floats, first: int, end: int) -> bool:
    """True if there was anything."""
    is_any = False
    for i in range(first, end):
        for t in range(source.shape[1]):
            target[i, t] = source[i, t]
            is_any |= source[i, t] > 0
    return is_any


@inner
def _price_all(net: Echelons, first: int, end: int) -> None:
    for i in range(end - 1, first - 1, -1):
        net.stages[i].trial_cost = net.stages[i].order_cost
        _take_prices(net, intp(i))
        if net.stages[i].receivers:
            _set_prices(net, intp(i))


@inner
def _take_prices(net: Echelons, i: int) -> None:
    """Puts the cost of a unit due on each day in `work`, and its fall in `extra_holding`."""
    stage, cost, days = net.stages[i], net.work[0], net.best.shape[1]
    for t in range(days + 1):
        cost[t] = 0.0
    for arc in range(stage.first_arc, stage.end_arc):
        price, rate, release_day = net.price[net.giver[arc]], net.rate[arc], net.release_day[i]
        for t in range(days):
            cost[t] += rate * price[release_day[t]]
    # With reviews, the cost rises in steps, and holding must pay for a step on the days before it.
    owed = 0.0
    for t in range(days - 1, -1, -1):
        owed += cost[t] - cost[t + 1]
        net.extra_holding[i, t] = max(owed, (LEAST_HOLDING_SHARE - 1) * stage.holding_cost)
        owed = 0.0 if net.can_receive[i, t] else owed - net.extra_holding[i, t]


@inner
def _set_prices(net: Echelons, i: int) -> None:
    price = net.work[0, 0]
    for t in range(net.best.shape[1]):
        price = net.work[0, t] if net.receipts[i, t] > 0 else price + net.stages[i].credit
        net.price[i, t] = price


@inner
def _plan_all(net: Echelons, first: int, end: int) -> float:
    """From the use to the suppliers. Returns the cost, but for a constant."""
    days, cost = net.best.shape[1], 0.0
    for i in range(first, end):
        for t in range(days):
            net.drawn[i, t], net.pending[i, t] = 0.0, net.least_drawn[i, t]
    for i in range(first, end):
        stage = net.stages[i]
        cost += _plan(net, intp(i)) * _OVERSIZE_ORDERS * stage.order_cost
        for t in range(days):
            quantity, least = net.receipts[i, t], net.least_receipts[i, t]
            cost += (stage.holding_cost * quantity - stage.credit * net.drawn[i, t]) * (days - t)
            cost += stage.order_cost * (quantity > 0)
            for arc in range(stage.first_arc, stage.end_arc if quantity + least > 0 else 0):
                net.drawn[net.giver[arc], net.release_day[i, t]] += net.rate[arc] * quantity
                net.pending[net.giver[arc], net.release_day[i, t]] -= net.rate[arc] * least
    return cost


@inner
def _limit(net: Echelons, i: int, kind: int) -> None:
    """The most that may have come by each day, while its givers cannot be supplied.

    That is what it needs until their next open order, and what all that is planned or needed
    leaves of their stock. Kind 0 may use their safety stock, and 2 may not. Kind 1 is for a
    finished plan, whose receivers share what is left above it.
    """
    stage, days, release_day = net.stages[i], net.best.shape[1], net.release_day[i]
    limit = net.most_received[i] if kind == 1 else net.work[5 + kind // 2]
    own, left, total = net.work[7], net.work[8], 0.0
    for t in range(days):
        total += net.receipts[i, t] if kind == 1 else net.least_receipts[i, t]
        limit[t], own[t] = np.inf, total
    for arc in range(stage.first_arc, stage.end_arc):
        j, drawn = net.giver[arc], 0.0
        giver, stock = net.stages[j], net.stock[j]
        window = min(giver.first_day, days) * giver.is_counted
        for day in range(window):
            drawn += net.drawn[j, day] + net.pending[j, day]
            left[day] = max(stock[day] - drawn - net.safety_stock[j, day] * (kind > 0), 0.0)
        spare, needed, day = np.inf, -1.0, window
        for t in range(days - 1, -1, -1):
            if kind == 1 and net.most_drawn[j, 0] < np.inf:
                limit[t] = own[t]
            elif release_day[t] < window:
                while day > release_day[t]:
                    day -= 1
                    spare = min(spare, left[day])
                    needed = -1.0 if day + 1 < window and stock[day + 1] > stock[day] else needed
                needed = own[t] if needed < 0 or kind == 1 else needed
                share = net.rate[arc] * (giver.receivers if kind == 1 else 1)
                limit[t] = min(limit[t], needed + spare / share)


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
def _plan(net: Echelons, i: int) -> int:
    """One stage's cheapest receipts at `trial_cost` an order. Returns how many do not fit."""
    stage, days, can_receive = net.stages[i], net.best.shape[1], net.can_receive[i]
    _limit(net, i, intp(0))
    _limit(net, i, intp(2))
    level, held, entry, highest = net.work[1], net.work[2], net.work[3], net.work[4]
    node_day, source = net.nodes[0], net.nodes[1]
    # A node is the last day on which a receipt can meet a rise in the net requirement.
    count, drawn, assumed, required, price = 0, 0.0, 0.0, 0.0, 0.0
    last_chance, price_then = -1, 0.0
    for t in range(days):
        net.receipts[i, t], drawn = 0.0, drawn + net.drawn[i, t]
        if can_receive[t]:
            last_chance, price_then = t, price
        price += stage.holding_cost + net.extra_holding[i, t]
        need = net.safety_stock[i, t] + drawn - net.stock[i, t] - assumed
        if t < stage.first_day:
            assumed += max(need, 0.0) * (not stage.is_counted)
        elif need > required + stage.noise:
            if count == 0 or node_day[count - 1] < last_chance:
                node_day[count], held[count] = last_chance, price_then
                most = max(net.work[6, last_chance], required + stage.usual_lot)
                most = min(
                    most, net.work[5, last_chance], required + _room(net, i, intp(last_chance))
                )
                highest[count] = most + stage.noise
                count += 1
            level[count - 1] = required = need
    node_day[count], held[count], entry[0], best = days, price, 0.0, 0
    for node in range(1, count + 1):
        cheapest, quantity, until, chosen = np.inf, level[node - 1], held[node], node - 1
        for before in range(best, node):
            cost = entry[before] + quantity * (until - held[before])
            if quantity > highest[before]:
                cost += _OVERSIZE_ORDERS * stage.trial_cost if before == node - 1 else np.inf
            if cost <= cheapest:
                cheapest, chosen = cost, before
        entry[node], source[node] = cheapest + stage.trial_cost, chosen
        # The planning horizon theorem: a higher level is best ordered no earlier.
        best = chosen
    oversize = 0
    while count > 0:
        before = source[count]
        oversize += level[count - 1] > highest[before]
        net.receipts[i, node_day[before]] = level[count - 1] - (
            level[before - 1] if before else 0.0
        )
        count = before
    return oversize
