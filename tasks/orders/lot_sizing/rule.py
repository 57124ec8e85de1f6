"""Lot sizing by the standing policy: each order covers one interval (a period order quantity)."""

from collections.abc import Sequence

import numpy as np

from yardplan.compiling import bool_, inner
from yardplan.tasks.orders.parameters.items import Item
from yardplan.tasks.orders.parameters.terms import at_least, at_most, fewest_orders, whole_above
from yardplan.tasks.orders.shelf import Days, Shelf, look_ahead

# A remainder up to this share of an order, and up to a day's use, joins the order before it.
_SMALLEST_LAST_ORDER = 0.1
# With no use for this long, an order only restores the safety stock.
_IDLE_DAYS = 28


class LatestLot:
    """The last delivery that the rule has planned for an item."""

    # -1 if there is none, or an open order has come since.
    day: int
    # What rounding added to it, and the least stock above the safety stock since it came.
    surplus: float
    slack: float
    # What it is to give up today, and whether any lot of the item has been cut.
    cut: float
    was_cut: bool


@inner
def next_chance(item: Item, days: Days, day: int, delivered_day: int) -> int:
    """The day until which a delivery has to last, as no other may come before it."""
    allowed_day = min(max(delivered_day + item.terms.min_gap_days, day + 1), len(days) - 1)
    return min(days[allowed_day].next_receipt, delivered_day + item.life_days)


@inner
def usable_in_time(item: Item, days: Days, day: int, stock: float) -> float:
    """How much more than `stock` can arrive today and be used before it expires."""
    if day + item.life_days >= len(days):
        return np.inf
    return days[day + item.life_days].demand_before - days[day].demand_before - stock


@inner
def lot_size(
    item: Item,
    days: Days,
    latest: LatestLot,
    day: int,
    moment: float,
    needed: float,
    stock: float,
    next_arrival: int,
) -> float:
    """A delivery of at least `needed` that lasts an interval from the `moment` of the need.

    It need not outlast the next open order. What rounding added to the last delivery is taken off,
    so that rounding does not add up.
    """
    terms, quantity = item.terms, item.order_quantity
    least = at_least(terms, needed, item.noise)
    if days[min(day + _IDLE_DAYS, len(days) - 1)].demand_before == days[day].demand_before:
        return least
    # Rather than split an order at the maximum, let the next one come sooner.
    ceiling = fewest_orders(least, terms.largest) * terms.largest
    if item.interval_days < 1:
        wanted, ceiling = whole_above(needed / quantity) * quantity, np.inf
    else:
        wanted = _stock_to_last(days, day, moment + item.interval_days, np.inf) - stock
    wanted -= latest.surplus
    most = wanted + quantity * min(_SMALLEST_LAST_ORDER, 1 / item.interval_days)
    remainder = _stock_to_last(days, day, float(next_arrival), most + stock) - stock
    if remainder <= most:
        rounded = at_least(terms, remainder, item.noise)
    elif terms.multiple > 0:
        rounded = np.floor(wanted / terms.multiple + 0.5) * terms.multiple
    else:
        rounded = wanted
    usable = usable_in_time(item, days, day, stock)
    if usable + item.noise < needed:
        # Where the safety stock itself will expire, small deliveries save nothing.
        usable += stock
    delivery = max(least, at_most(terms, min(rounded, ceiling, usable)))
    latest.surplus = min(max(delivery - wanted, -terms.multiple / 2), terms.multiple / 2)
    return delivery


@inner
def _stock_to_last(days: Days, day: int, moment: float, limit: float) -> float:
    """The stock today that keeps the safety stock until `moment`, or some figure above `limit`."""
    level, ahead = -np.inf, day
    while ahead < min(moment, len(days) - 1) and level <= limit + 1e-9 * abs(limit):
        used = days[ahead].demand_before - days[day].demand_before
        used += days[ahead].demand * min(moment - ahead, 1.0)
        level = max(level, used + days[ahead].safety_stock)
        ahead += 1
    return level


@inner
def cut_deliveries(
    items: Sequence[Item],
    shelves: Sequence[Shelf],
    all_days: Sequence[Days],
    lots: Sequence[LatestLot],
    day: int,
    excess: float,
) -> None:
    """Free `excess` space by cutting, in hindsight, each item's latest lot.

    Each gives the same share of what it can spare, so that no item is driven to daily deliveries
    while its neighbours keep theirs.
    """
    can_free = 0.0
    for row in range(len(items)):
        lots[row].cut = _spare(items[row], shelves[row], all_days[row], lots[row], day)
        can_free += lots[row].cut * items[row].space_per_unit
    for row in range(len(items)):
        item, lot = items[row], lots[row]
        if lot.cut > 0:
            delivery = all_days[row][lot.day].delivery
            kept = at_most(item.terms, delivery - lot.cut * excess / max(can_free, excess))
            lot.cut = min(lot.cut, delivery - kept) * item.space_per_unit

    # Rounding down frees more than was asked, so the smallest cuts may not be needed. Take them
    # from the largest down, in steps of a tenth, which needs no sorting.
    threshold = np.inf
    while excess > 0 and threshold > 0:
        largest_left = 0.0
        for row in range(len(items)):
            item, lot = items[row], lots[row]
            if excess > 0 and lot.cut >= threshold * (1 - 1e-9):
                _cut(item, shelves[row], all_days[row], lot, lot.cut / item.space_per_unit)
                excess -= lot.cut
                lot.cut = 0.0
            largest_left = max(largest_left, lot.cut)
        threshold = min(largest_left, threshold * 0.9)


@inner
def _spare(item: Item, shelf: Shelf, days: Days, lot: LatestLot, day: int) -> float:
    """What the lot can lose within its terms and the safety stock."""
    last_day = lot.day + item.life_days - 1
    if lot.day < 0 or last_day < day or item.space_per_unit <= 0 or item.kept_stock > 0:
        return 0.0
    until, no = next_chance(item, days, day, lot.day), bool_(False)
    spare = min(lot.slack, -look_ahead(item, shelf, days, day, until, no, no)[1])
    if last_day < len(days):
        spare = min(spare, days[last_day].lot)
    delivery = days[lot.day].delivery
    return max(delivery - at_least(item.terms, delivery - spare, item.noise), 0.0)


@inner
def _cut(item: Item, shelf: Shelf, days: Days, lot: LatestLot, quantity: float) -> None:
    if quantity > item.noise:
        days[lot.day].delivery -= quantity
        shelf.on_hand -= quantity
        lot.slack -= quantity
        lot.was_cut = True
        last_day = lot.day + item.life_days - 1
        if last_day < len(days):
            days[last_day].lot = max(days[last_day].lot - quantity, 0.0)
