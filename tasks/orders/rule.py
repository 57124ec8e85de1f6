"""Lot sizing by the standing policy: each order covers one interval (a period order quantity)."""

import numpy as np

from yardplan.compiling import inner
from yardplan.records.arrays import Floats
from yardplan.tasks.orders.layout import Record, Records
from yardplan.tasks.orders.lots import at_least, at_most, fewest_orders, whole_above
from yardplan.tasks.orders.shelf import look_ahead

# A remainder up to this share of an order, and up to a day's use, joins the order before it.
_SMALLEST_LAST_ORDER = 0.1
# With no use for this long, an order only restores the safety stock.
_IDLE_DAYS = 28


@inner
def next_chance(material: Record, days: Records, day: int, delivered_day: int) -> int:
    """The day until which a delivery has to last, as no other may come before it."""
    allowed_day = min(max(delivered_day + material.min_gap_days, day + 1), len(days) - 1)
    return int(min(days[allowed_day].next_receipt, delivered_day + material.life_days))


@inner
def usable_in_time(material: Record, days: Records, day: int, stock: float) -> float:
    """How much more than `stock` can arrive today and be used before it expires."""
    if day + material.life_days >= len(days):
        return np.inf
    return float(days[day + material.life_days].demand_before - days[day].demand_before - stock)


@inner
def lot(
    material: Record, days: Records, day: int, moment: float, needed: float, stock: float
) -> float:
    """A delivery of at least `needed` that lasts an interval from the `moment` of the need.

    It need not outlast the next open order. What rounding added to the last delivery is taken off,
    so that rounding does not add up.
    """
    least, quantity = at_least(material, needed), material.order_quantity
    if days[min(day + _IDLE_DAYS, len(days) - 1)].demand_before == days[day].demand_before:
        return least
    # Rather than split an order at the maximum, let the next one come sooner.
    ceiling = fewest_orders(least, material.largest) * material.largest
    if material.interval_days < 1:
        wanted, ceiling = whole_above(needed / quantity) * quantity, np.inf
    else:
        wanted = _stock_to_last(days, day, moment + material.interval_days, np.inf) - stock
    wanted -= material.surplus
    most = wanted + quantity * min(_SMALLEST_LAST_ORDER, 1 / material.interval_days)
    remainder = _stock_to_last(days, day, material.next_arrival, most + stock) - stock
    if remainder <= most:
        rounded = at_least(material, remainder)
    elif material.multiple > 0:
        rounded = np.floor(wanted / material.multiple + 0.5) * material.multiple
    else:
        rounded = wanted
    usable = usable_in_time(material, days, day, stock)
    if usable + material.noise < needed:
        # Where the safety stock itself will expire, small deliveries save nothing.
        usable += stock
    delivery = max(least, at_most(material, min(rounded, ceiling, usable)))
    material.surplus = min(max(delivery - wanted, -material.multiple / 2), material.multiple / 2)
    return delivery


@inner
def _stock_to_last(days: Records, day: int, moment: float, limit: float) -> float:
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
    materials: Records, all_days: Records, day: int, excess: float, cuts: Floats
) -> None:
    """Free `excess` space by cutting, in hindsight, each material's latest delivery.

    Each gives the same share of what it can spare, so that no material is driven to daily
    deliveries while its neighbours keep theirs. `cuts` is room to work in, one entry a material.
    """
    can_free = 0.0
    for row in range(len(materials)):
        cuts[row] = _spare(materials[row], all_days[row], day)
        can_free += cuts[row] * materials[row].space_per_unit
    for row in range(len(materials)):
        if cuts[row] > 0:
            material = materials[row]
            delivery = all_days[row, material.delivered_day].delivery
            kept = at_most(material, delivery - cuts[row] * excess / max(can_free, excess))
            cuts[row] = min(cuts[row], delivery - kept) * material.space_per_unit

    # Rounding down frees more than was asked, so the smallest cuts may not be needed. Take them
    # from the largest down, in steps of a tenth, which needs no sorting.
    threshold = np.inf
    while excess > 0 and threshold > 0:
        largest_left = 0.0
        for row in range(len(materials)):
            if excess > 0 and cuts[row] >= threshold * (1 - 1e-9):
                _cut(materials[row], all_days[row], cuts[row] / materials[row].space_per_unit)
                excess -= cuts[row]
                cuts[row] = 0.0
            largest_left = max(largest_left, cuts[row])
        threshold = min(largest_left, threshold * 0.9)


@inner
def _spare(material: Record, days: Records, day: int) -> float:
    """What the latest delivery can lose within its lot rules and the safety stock."""
    delivered_day = material.delivered_day
    is_latest = delivered_day >= max(material.last_arrival, 0)
    last_day = delivered_day + material.life_days - 1
    if not (
        material.follows_rule and is_latest and last_day >= day and material.space_per_unit > 0
    ):
        return 0.0
    until = next_chance(material, days, day, delivered_day)
    spare = min(material.slack, -look_ahead(material, days, day, until, False, False)[1])
    if last_day < len(days):
        spare = min(spare, days[last_day].lot)
    delivery = days[delivered_day].delivery
    return float(max(delivery - at_least(material, delivery - spare), 0.0))


@inner
def _cut(material: Record, days: Records, quantity: float) -> None:
    if quantity > material.noise:
        days[material.delivered_day].delivery -= quantity
        material.on_hand -= quantity
        material.slack -= quantity
        material.was_cut = True
        last_day = material.delivered_day + material.life_days - 1
        if last_day < len(days):
            days[last_day].lot = max(days[last_day].lot - quantity, 0.0)
