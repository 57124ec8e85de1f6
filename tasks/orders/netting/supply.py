"""Nets one yard group's requirements against its stock and open orders, a day at a time.

Where stock would fall below the safety stock, open orders are pulled in first, and then an order
is planned. An item that `follows_rule` gets the policy's lot at once, as that lot decides its next
need. Any other gets just its net requirement (lot for lot), for the solver to gather into lots.

No change to an open order is counted on sooner than a new order could arrive. Within that time a
suggestion is only a request.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from yardplan.compiling import bool_, compiled, inner
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.orders.lot_sizing import rule
from yardplan.tasks.orders.lot_sizing.rule import LatestLot
from yardplan.tasks.orders.netting.requirements import Requirements
from yardplan.tasks.orders.parameters.items import Item
from yardplan.tasks.orders.parameters.terms import at_least
from yardplan.tasks.orders.records import NEVER, records
from yardplan.tasks.orders.shelf import (
    Days,
    Shelf,
    end_day,
    look_ahead,
    note_shortness,
    open_shelf,
    receive,
    space_taken,
)

# An order is worth pushing out if it is early by this much, and by half an interval.
_NOTABLY_EARLY_DAYS = 7
# One that cannot be counted on any sooner is worth hurrying if stock falls below this share of
# the safety stock. Smaller dips are what the safety stock is for.
_ALARMING_SHARE = 0.5


@dataclass(frozen=True)
class Supply:
    """All that is to arrive in a yard group."""

    # New orders, by item and day.
    delivery: Floats
    # By open order: the day for which it is counted on, and the day to ask for.
    arrival_day: Ints
    wanted_day: Ints
    # By item: whether its lots are the rule's or settled, and whether one was cut to fit the yard.
    follows_rule: Bools
    was_cut: Bools
    # Who brings each new order, by item and day. Without it, the usual source brings all.
    source: Ints | None = None


class _Line:
    quantity: float
    expected_day: int
    arrival_day: int
    wanted_day: int
    movable_from: int
    # A row of the order book's days.
    calendar: int


class _Pending:
    """The lines that an item has yet to receive, and the days of its next and its last."""

    next_line: int
    end_line: int
    next_arrival: int
    last_arrival: int


class _OrderBook(NamedTuple):
    lines: Sequence[_Line]
    can_move: bool
    # By supplier's calendar and day: the delivery day on or after it, and that on or before it.
    next_working: Ints
    last_working: Ints


def net(requirements: Requirements, follows_rule: Bools) -> Supply:
    """The supply that keeps each item's safety stock, as far as its lead time allows."""
    orders, count, workdays = requirements.open_orders, len(follows_rule), requirements.workdays
    expected = dict.fromkeys(("expected_day", "arrival_day", "wanted_day"), orders.expected_day)
    weekdays, calendar = np.unique(orders.delivery_days, return_inverse=True)
    # What a supplier manages is not ours to optimise or to move. Nor can goods under way be moved.
    is_managed, is_bought = requirements.items.is_managed, requirements.items.is_bought
    follows_rule = follows_rule | is_managed | requirements.items.is_settled
    movable_from = np.where((is_managed | ~is_bought)[orders.row], NEVER, orders.movable_from)
    own = {"quantity": orders.quantity, "movable_from": movable_from, "calendar": calendar}
    lines = records(_Line, len(orders), **own, **expected)
    every_day = np.tile(np.arange(requirements.horizon_days + 1), (len(weekdays), 1))
    working_days = (
        workdays.next_delivery(every_day, weekdays, way) for way in ("forward", "backward")
    )
    book = _OrderBook(lines, requirements.can_move_open_orders, *working_days)
    bounds = orders.row.searchsorted(np.arange(count + 1))
    pending = records(_Pending, count, next_line=bounds[:-1], end_line=bounds[1:], last_arrival=-1)
    lots = records(LatestLot, count, day=-1)
    scheduled = requirements.scheduled(orders.expected_day)
    shelves, days = requirements.start_walk(scheduled, requirements.planning_floor)
    days["delivery"][requirements.settled.row, requirements.settled.day] = (
        requirements.settled.quantity
    )
    items, capacity = requirements.item_records, float(requirements.capacity)
    _walk(items, shelves, days, book, pending, lots, follows_rule, capacity)
    delivery, was_cut = days["delivery"][:, :-1].copy(), lots["was_cut"]
    return Supply(delivery, lines["arrival_day"], lines["wanted_day"], follows_rule, was_cut)


@compiled
def _walk(
    items: Sequence[Item],
    shelves: Sequence[Shelf],
    all_days: Sequence[Days],
    book: _OrderBook,
    pending: Sequence[_Pending],
    lots: Sequence[LatestLot],
    follows_rule: Bools,
    capacity: float,
) -> None:
    for row in range(len(items)):
        open_shelf(shelves[row], all_days[row])
        _look_at_next_line(pending[row], book)
    for day in range(book.next_working.shape[1] - 1):
        room = capacity * (1 + 1e-9)
        for row in range(len(items)):
            item, shelf, days = items[row], shelves[row], all_days[row]
            coming = days[day].assumed + days[day].fixed
            if coming > 0:
                receive(shelf, days, coming, day + item.life_days - 1)
            room -= space_taken(item, shelf, days[day], day)
        excess = -capacity
        for row in range(len(items)):
            item, shelf, days, own = items[row], shelves[row], all_days[row], pending[row]
            if own.next_arrival < NEVER:
                room = _take_open_orders(item, shelf, days, own, book, day, room)
                lots[row].day = -1 if own.last_arrival == day else lots[row].day
            if item.is_settled:
                receive(shelf, days, days[day].delivery, day + item.life_days - 1)
            elif days[day].next_receipt == day:
                _plan_order(item, shelf, days, own, lots[row], day, follows_rule[row])
            excess += space_taken(item, shelf, days[day], day)
        if excess > 1e-9 * capacity + 1e-12:
            rule.cut_deliveries(items, shelves, all_days, lots, day, excess)
        for row in range(len(items)):
            shelf, today, lot = shelves[row], all_days[row][day], lots[row]
            note_shortness(items[row], shelf, today, day)
            lot.slack = min(lot.slack, shelf.on_hand - today.demand - today.safety_stock)
            end_day(shelf, all_days[row], day, today.demand)
    for row in range(len(items)):
        if pending[row].next_arrival < NEVER:
            _hurry(shelves[row], pending[row], book)


@inner
def _need(
    item: Item, shelf: Shelf, days: Days, pending: _Pending, day: int, until: int
) -> tuple[int, float, float]:
    """The first shortage before `until` that a receipt today could prevent."""
    until = min(until, day + item.life_days)
    return look_ahead(item, shelf, days, day, until, pending.next_arrival > day, bool_(True))


@inner
def _plan_order(
    item: Item, shelf: Shelf, days: Days, pending: _Pending, lot: LatestLot, day: int, by_rule: bool
) -> None:
    short_day, deficit, _ = _need(item, shelf, days, pending, day, days[day + 1].next_receipt)
    if short_day == NEVER:
        return
    until, counts_lines = rule.next_chance(item, days, day, day), pending.next_arrival > day
    _, needed, expiring = look_ahead(item, shelf, days, day, until, counts_lines, bool_(False))
    if by_rule:
        # With the fraction of the day, an interval can be 2.5 days.
        moment = short_day + 1 - deficit / max(deficit, days[short_day].demand)
        stock = shelf.on_hand - expiring
        next_arrival = pending.next_arrival
        for ahead in range(min(int(moment + item.interval_days) + 1, len(days) - 1), day, -1):
            next_arrival = min(next_arrival, ahead) if days[ahead].fixed > 0 else next_arrival
        delivery = rule.lot_size(item, days, lot, day, moment, needed, stock, next_arrival)
        lot.day, lot.slack = day, np.inf
    else:
        delivery = at_least(item.terms, needed, item.noise)
    receive(shelf, days, delivery, day + item.life_days - 1)
    days[day].delivery = delivery


@inner
def _take_open_orders(
    item: Item, shelf: Shelf, days: Days, pending: _Pending, book: _OrderBook, day: int, room: float
) -> float:
    """Receive the lines that are due or needed today, in their order. Returns the room left."""
    next_receipt = days[day + 1].next_receipt if days[day].next_receipt == day else 0
    while pending.next_arrival < NEVER:
        line = book.lines[pending.next_line]
        is_open = line.movable_from <= day == book.next_working[line.calendar, day]
        can_pull = book.can_move and item.is_stocked and is_open
        next_working = book.next_working[line.calendar, day + 1]
        until = max(next_receipt, next_working)
        if pending.next_arrival == day and line.arrival_day == day:
            if book.can_move and _is_pushed_out(item, shelf, days, line, book, day, room):
                _hold_back(pending, book, len(days) - 1)
                continue
        elif can_pull and _need(item, shelf, days, pending, day, until)[0] < NEVER:
            # Held back, or due before the next working day: no new order could save any room.
            is_at_hand = pending.next_arrival < next_working
            is_usual = line.quantity <= at_least(item.terms, item.order_quantity, item.noise)
            if not (is_at_hand or is_usual or _fits(item, shelf, days, line, day, room)):
                break
            line.wanted_day = day
        else:
            break
        alarming = _ALARMING_SHARE * days[day].safety_stock - 2 * item.noise
        if shelf.on_hand < alarming and shelf.short_since < day:
            _hurry(shelf, pending, book)
        if line.expected_day < len(days):
            days[line.expected_day].scheduled -= line.quantity
        line.arrival_day = pending.last_arrival = day
        room += space_taken(item, shelf, days[day], day)
        receive(shelf, days, line.quantity, day + item.life_days - 1)
        room -= space_taken(item, shelf, days[day], day)
        pending.next_line += 1
        _look_at_next_line(pending, book)
    return room


@inner
def _is_pushed_out(
    item: Item, shelf: Shelf, days: Days, line: _Line, book: _OrderBook, day: int, room: float
) -> bool:
    """Set the day to ask for a line that is due. True if it is in the way and can be moved."""
    is_in_the_way = not _fits(item, shelf, days, line, day, room)
    half_interval = int(item.interval_days / 2) if item.demand_per_day > 0 else 0
    soon = day + max(half_interval, _NOTABLY_EARLY_DAYS)
    short_day = look_ahead(item, shelf, days, day, len(days), bool_(False), bool_(True))[0]
    lasts_until = NEVER if short_day == NEVER else book.last_working[line.calendar, short_day]
    can_wait = is_in_the_way and lasts_until > day
    # Near the horizon's end, an order may well be needed just after it.
    is_early = can_wait or (soon <= lasts_until and soon < len(days))
    line.wanted_day = lasts_until if is_early else day
    return bool(can_wait and day > line.movable_from)


@inner
def _fits(item: Item, shelf: Shelf, days: Days, line: _Line, day: int, room: float) -> bool:
    """Whether the line, if it came today, would find room and be used in time."""
    added = (line.quantity + min(shelf.on_hand, 0.0)) * item.space_per_unit
    usable = rule.usable_in_time(item, days, day, shelf.on_hand)
    return added <= max(room, 0.0) and line.quantity <= usable + item.noise


@inner
def _hold_back(pending: _Pending, book: _OrderBook, horizon_days: int) -> None:
    """The next line, and those that fall due behind it, wait until they are needed."""
    for waiting in range(pending.next_line, pending.end_line):
        if book.lines[waiting].expected_day < horizon_days:
            book.lines[waiting].arrival_day = book.lines[waiting].wanted_day = NEVER


@inner
def _hurry(shelf: Shelf, pending: _Pending, book: _OrderBook) -> None:
    # A later shortage is one of goods that do not keep, and coming sooner would not help.
    line = book.lines[pending.next_line]
    if shelf.short_since < min(line.movable_from, book.last_working.shape[1]):
        needed_day = book.last_working[line.calendar, shelf.short_since]
        line.wanted_day = min(max(needed_day, book.next_working[line.calendar, 0]), line.wanted_day)


@inner
def _look_at_next_line(pending: _Pending, book: _OrderBook) -> None:
    pending.next_arrival = NEVER
    if pending.next_line < pending.end_line:
        line = book.lines[pending.next_line]
        pending.next_arrival = line.expected_day
        if line.expected_day >= pending.last_arrival:
            # It is no longer waiting behind a line that was held back.
            line.arrival_day = line.wanted_day = line.expected_day
