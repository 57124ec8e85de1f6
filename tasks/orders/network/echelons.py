"""What a transfer or a make order costs upstream, by the day on which it is due.

A lot that is drawn just as its giver receives is never held there. So, given the givers' days, a
receiver's lots are again a Wagner–Whitin problem, with a holding cost that varies by day. This
module finds good days for a whole network, with simple limits on the lots: from several starts, it
prices each giver's days and plans from the use to the suppliers, for as long as that saves. One
start holds lots back by their givers' order costs, as Blackburn and Millen (1982) do.
"""

import numpy as np

from yardplan.compiling import compiled, inner, intp
from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.orders.network.stage_lots import (
    OVERSIZE_ORDERS,
    Echelons,
    limit_receipts,
    plan_stage,
)

# Holding a unit costs at least this share of its own rate, whatever it saves upstream.
LEAST_HOLDING_SHARE = 0.01
# A giver's first days are set as if it bore these shares of its receivers' order costs.
_SHARES = (0.0, 0.3, 1.0)
_MOST_DESCENTS = 3
# Other days than the published ones must save this share of one order each, and of all orders.
_CHANGE_SHARES = 0.1, 0.02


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
            limit_receipts(net, intp(i))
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
            plan_stage(net, intp(i))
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
    """Puts the cost of a unit due on each day in `unit_cost`, and its fall in `extra_holding`."""
    stage, cost, days = net.stages[i], net.work.unit_cost, net.best.shape[1]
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
    price = net.work.unit_cost[0]
    for t in range(net.best.shape[1]):
        price = net.work.unit_cost[t] if net.receipts[i, t] > 0 else price + net.stages[i].credit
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
        cost += plan_stage(net, intp(i)) * OVERSIZE_ORDERS * stage.order_cost
        for t in range(days):
            quantity, least = net.receipts[i, t], net.least_receipts[i, t]
            cost += (stage.holding_cost * quantity - stage.credit * net.drawn[i, t]) * (days - t)
            cost += stage.order_cost * (quantity > 0)
            for arc in range(stage.first_arc, stage.end_arc if quantity + least > 0 else 0):
                net.drawn[net.giver[arc], net.release_day[i, t]] += net.rate[arc] * quantity
                net.pending[net.giver[arc], net.release_day[i, t]] -= net.rate[arc] * least
    return cost
