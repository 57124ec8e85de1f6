"""Plays a supply against a yard group's demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeAlias

import numpy as np

from yardplan.compiling import bool_, compiled, inner
from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.orders.netting.requirements import Requirements
from yardplan.tasks.orders.netting.supply import Supply
from yardplan.tasks.orders.parameters.items import Item
from yardplan.tasks.orders.records import NEVER, Float, Int, records, unpacked
from yardplan.tasks.orders.shelf import (
    Day,
    Days,
    Shelf,
    end_day,
    look_ahead,
    note_shortness,
    open_shelf,
    receive,
    space_taken,
)


@dataclass
class Outlook(Columns, Generic[Float, Int]):
    """What becomes of each item's stock. A day that does not come is NEVER."""

    closing_stock: Float
    # The least stock after a day's use, and the sum of each day's mean stock.
    lowest: Float
    stock_days: Float
    # The first day below the safety stock, and the day since which it is so at the end.
    dip_day: Int
    short_since: Int
    # The most safety stock that it lacks although it could have been supplied.
    given_up: Float
    stockout_day: Int
    last_stockout_day: Int
    stockout_days: Int
    lost: Float
    expiry_day: Int
    last_expiry_day: Int
    first_expiring: Float
    expiring: Float


_Outlook: TypeAlias = Outlook[float, int]


@dataclass(frozen=True)
class Projection:
    outlook: Outlook
    # By item: demand that would take stock below this was lost.
    floor: Floats
    # By item and day: what open orders bring, the stock after all receipts, what expires after the
    # day's use, and the day from which that day's delivery is needed.
    scheduled: Floats
    stock: Floats
    expired: Floats
    needed_day: Ints
    # By day.
    space: Floats


def project(requirements: Requirements, supply: Supply, *, as_planned: bool = False) -> Projection:
    """With `as_planned`, lost sales begin at `planning_floor`, as in netting, and not at zero."""
    floor, shape = requirements.planning_floor, supply.delivery.shape
    if requirements.loses_unmet_demand and not as_planned:
        floor = np.zeros(len(floor))
    scheduled = requirements.scheduled(supply.arrival_day)
    shelves, days = requirements.start_walk(scheduled, floor)
    days["delivery"][:, :-1] = supply.delivery
    never = dict.fromkeys(("stockout_day", "dip_day", "expiry_day"), NEVER)
    outlook = records(Outlook, len(floor), lowest=np.inf, **never)
    by_day = np.empty(shape), np.zeros(shape), np.zeros(shape, np.int64), np.zeros(shape[1])
    _walk(requirements.item_records, shelves, days, outlook, *by_day)
    return Projection(unpacked(Outlook, outlook), floor, scheduled[:, :-1], *by_day)


@compiled
def _walk(
    items: Sequence[Item],
    shelves: Sequence[Shelf],
    all_days: Sequence[Days],
    outlooks: Sequence[_Outlook],
    stock: Floats,
    expired: Floats,
    needed_day: Ints,
    space: Floats,
) -> None:
    for row in range(len(items)):
        item, shelf, days, outlook = items[row], shelves[row], all_days[row], outlooks[row]
        open_shelf(shelf, days)
        last_chance = -NEVER
        for day in range(len(space)):
            today, last_day = days[day], day + item.life_days - 1
            coming = today.scheduled + today.assumed + today.fixed
            if coming > 0:
                receive(shelf, days, coming, last_day)
            if today.delivery > 0:
                needed_day[row, day] = _needed_day(item, shelf, days, day)
                receive(shelf, days, today.delivery, last_day)
            stock[row, day] = shelf.on_hand
            space[day] += space_taken(item, shelf, today, day)
            last_chance = day if today.next_receipt == day else last_chance
            can_be_supplied = day - last_chance < min(item.life_days, day + 1)
            _record_use(item, shelf, today, outlook, day, can_be_supplied)
            waste = end_day(shelf, days, day, today.demand)
            if waste > 2 * item.noise:
                if outlook.expiry_day == NEVER:
                    outlook.expiry_day, outlook.first_expiring = day, waste
                outlook.expiring += waste
                outlook.last_expiry_day, expired[row, day] = day, waste
        outlook.closing_stock, outlook.short_since = shelf.on_hand, shelf.short_since


@inner
def _needed_day(item: Item, shelf: Shelf, days: Days, day: int) -> int:
    is_overdue = day == item.terms.earliest_day or shelf.on_hand < -2 * item.noise
    if is_overdue and shelf.short_since < day:
        return shelf.short_since
    short_day = look_ahead(item, shelf, days, day, len(days), bool_(True), bool_(True))[0]
    return day if short_day == NEVER else short_day


@inner
def _record_use(
    item: Item, shelf: Shelf, today: Day, outlook: _Outlook, day: int, can_be_supplied: bool
) -> None:
    left = shelf.on_hand - today.demand
    note_shortness(item, shelf, today, day)
    outlook.stock_days += (max(shelf.on_hand, 0.0) + max(left, 0.0)) / 2
    outlook.lowest = min(outlook.lowest, left)
    if left < today.safety_stock - 2 * item.noise:
        outlook.dip_day = min(outlook.dip_day, day)
        if can_be_supplied:
            outlook.given_up = max(outlook.given_up, today.safety_stock - left)
    if left < -2 * item.noise and (today.demand > 0 or day == 0):
        outlook.stockout_day, outlook.last_stockout_day = min(outlook.stockout_day, day), day
        outlook.stockout_days += 1
        outlook.lost += max(shelf.floor - left, 0.0)
