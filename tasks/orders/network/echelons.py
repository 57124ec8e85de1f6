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
# Other days than the published ones must save this share of one order each, and of all orders.
_CHANGE_SHARES = 0.1, 0.02
# A giver that is overdrawn before it can be supplied charges so many days' holding, and then more.
_FIRST_CHARGE_DAYS, _CHARGE_GROWTH, _MOST_CHARGES = 2.0, 3.0, 7


class Stage:
    order_cost: float
    holding_cost: float
    # What a receiver is credited for a unit and day that the stage need not hold.
    credit: float
    noise: float
    # The first day on which it can receive, and the most days that a lot may cover.
    first_day: int
    longest_days: int
    is_counted: bool
    first_arc: int
    end_arc: int
    receivers: int
    # To work with.
    trial_cost: float
    charge_days: float
    overdrawn_until: int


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
    # Given the published receipts, and left with the best.
    best: Floats
    # Left with what is to be added to each day's holding cost.
    extra_holding: Floats
    # To work with: receipts, draws, the cost of a unit drawn, and the charge for overdrawing.
    receipts: Floats
    drawn: Floats
    price: Floats
    charge: Floats
    # Lines of one day more than the horizon.
    work: Floats
    nodes: Ints


@compiled
def find_days(net: Echelons, part_ends: Ints) -> None:
    first = intp(0)
    for end in part_ends:
        least, has_published = np.inf, False
        for i in range(first, end):
            for t in range(net.best.shape[1]):
                net.receipts[i, t] = net.best[i, t]
                has_published |= net.best[i, t] > 0
        if has_published:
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
        _ration(net, first, end)
        first = end


@inner
def _start(net: Echelons, first: int, end: int, start: int) -> None:
    stages, is_from_use = net.stages, start == len(_SHARES)
    for i in range(end - 1, first - 1, -1):
        stages[i].trial_cost = stages[i].order_cost * is_from_use
        for arc in range(stages[i].first_arc, stages[i].end_arc):
            giver = stages[net.giver[arc]]
            stages[i].trial_cost += giver.trial_cost / giver.receivers
        for t in range(net.best.shape[1]):
            net.extra_holding[i, t] = 0.0
    # Without order costs, the draws are the net requirements.
    _plan_all(net, first, end)
    if not is_from_use:
        for i in range(first, end):
            stages[i].trial_cost += stages[i].order_cost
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
def _ration(net: Echelons, first: int, end: int) -> None:
    """Charges for drawing on a giver that has too little, until the lots fit or cannot shrink."""
    _copy(net.best, net.receipts, first, end)
    for turn in range(_MOST_CHARGES + 1):
        _price_all(net, first, end)
        _plan_all(net, first, end)
        is_overdrawn = False
        for i in range(first, end):
            stage = net.stages[i]
            if stage.overdrawn_until and turn < _MOST_CHARGES:
                stage.charge_days = max(stage.charge_days * _CHARGE_GROWTH, _FIRST_CHARGE_DAYS)
                is_overdrawn = True
                for t in range(stage.overdrawn_until):
                    net.charge[i, t] += stage.charge_days
        if not is_overdrawn:
            break
    _copy(net.receipts, net.best, first, end)


@inner
def _copy(source: Floats, target: Floats, first: int, end: int) -> None:
    for i in range(first, end):
        for t in range(source.shape[1]):
            target[i, t] = source[i, t]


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
        price, charge, rate = net.price[net.giver[arc]], net.charge[net.giver[arc]], net.rate[arc]
        release_day = net.release_day[i]
        for t in range(days):
            cost[t] += rate * price[release_day[t]] + stage.holding_cost * charge[release_day[t]]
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
            net.drawn[i, t] = 0.0
    for i in range(first, end):
        stage = net.stages[i]
        _plan(net, intp(i))
        for t in range(days):
            cost -= stage.credit * net.drawn[i, t] * (days - t)
            quantity = net.receipts[i, t]
            if quantity > 0:
                cost += stage.order_cost + stage.holding_cost * quantity * (days - t)
                for arc in range(stage.first_arc, stage.end_arc):
                    net.drawn[net.giver[arc], net.release_day[i, t]] += net.rate[arc] * quantity
    return cost


@inner
def _plan(net: Echelons, i: int) -> None:
    """One stage's cheapest receipts for its draws, at `trial_cost` an order."""
    stage, days, can_receive = net.stages[i], net.best.shape[1], net.can_receive[i]
    level, held, entry = net.work[1], net.work[2], net.work[3]
    node_day, source = net.nodes[0], net.nodes[1]
    # A node is the last day on which a receipt can meet a rise in the net requirement.
    count, drawn, assumed, required, price = 0, 0.0, 0.0, 0.0, 0.0
    last_chance, price_then, stage.overdrawn_until = -1, 0.0, 0
    for t in range(days):
        net.receipts[i, t], drawn = 0.0, drawn + net.drawn[i, t]
        if can_receive[t]:
            last_chance, price_then = t, price
        price += stage.holding_cost + net.extra_holding[i, t]
        need = net.safety_stock[i, t] + drawn - net.stock[i, t] - assumed
        if t < stage.first_day:
            if not stage.is_counted:
                assumed += max(need, 0.0)
            elif drawn > max(net.stock[i, t], 0.0) + stage.noise:
                stage.overdrawn_until = t + 1
        elif need > required + stage.noise:
            if count == 0 or node_day[count - 1] < last_chance:
                node_day[count], held[count] = last_chance, price_then
                count += 1
            level[count - 1] = required = need
    node_day[count], held[count], entry[0], best = days, price, 0.0, 0
    for node in range(1, count + 1):
        while best < node - 1 and node_day[node - 1] - node_day[best] >= stage.longest_days:
            best += 1
        cheapest, quantity, until = np.inf, level[node - 1], held[node]
        for before in range(best, node):
            cost = entry[before] + quantity * (until - held[before])
            if cost <= cheapest:
                cheapest, best = cost, before
        entry[node], source[node] = cheapest + stage.trial_cost, best
    while count > 0:
        before = source[count]
        net.receipts[i, node_day[before]] = level[count - 1] - (
            level[before - 1] if before else 0.0
        )
        count = before
