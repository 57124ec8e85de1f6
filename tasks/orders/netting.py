"""Nets one yard group's demand against its stock and open orders, a day at a time.

Where stock would fall below the safety stock, open orders are pulled in first, and then an order
is planned. A material that `follows_rule` gets the policy's lot, cut where the yard is overfull.
Any other gets just its net requirement (lot for lot), which the solver then gathers into lots.

No change to an open order is counted on sooner than a new order could arrive. Within that time a
suggestion is only a request.
"""

import numpy as np

from yardplan.compiling import compiled, inner
from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.orders import rule
from yardplan.tasks.orders.layout import NEVER, Record, Records
from yardplan.tasks.orders.lots import at_least
from yardplan.tasks.orders.shelf import (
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


@compiled
def net(
    materials: Records,
    all_days: Records,
    lines: Records,
    next_working: Ints,
    last_working: Ints,
    capacity: float,
    can_move: bool,
    scratch: Floats,
) -> None:
    """Set each day's `delivery` and, if open orders `can_move`, each line's days.

    On entry `scheduled` holds the lines on their expected days, and `delivery` is zero. The working
    day on or after each day is in `next_working`, and that on or before it in `last_working`.
    """
    for row in range(len(materials)):
        material = materials[row]
        open_shelf(material, all_days[row])
        material.next_line, material.surplus, material.was_cut = material.first_line, 0.0, False
        material.last_arrival = material.delivered_day = -1
        _look_at_next_line(material, lines)
    for day in range(all_days.shape[1] - 1):
        room = capacity * (1 + 1e-9)
        for row in range(len(materials)):
            material, days = materials[row], all_days[row]
            if days[day].assumed > 0:
                receive(material, days, days[day].assumed, day + material.life_days - 1)
            room -= space_taken(material, days[day], day)
        for row in range(len(materials)):
            if materials[row].next_arrival < NEVER:
                room = _take_open_orders(
                    materials[row],
                    all_days[row],
                    lines,
                    next_working,
                    last_working,
                    day,
                    room,
                    can_move,
                )
        excess = -capacity
        for row in range(len(materials)):
            material, days = materials[row], all_days[row]
            if days[day].next_receipt == day:
                _plan_order(material, days, day)
            excess += space_taken(material, days[day], day)
        if excess > 1e-9 * capacity + 1e-12:
            rule.cut_deliveries(materials, all_days, day, excess, scratch)
        for row in range(len(materials)):
            material, today = materials[row], all_days[row, day]
            note_shortness(material, today, day)
            material.slack = min(
                material.slack, material.on_hand - today.demand - today.safety_stock
            )
            end_day(material, all_days[row], day, today.demand)
    for row in range(len(materials)):
        if materials[row].next_arrival < NEVER:
            _hurry(materials[row], lines, next_working, last_working)


@inner
def _need(material: Record, days: Records, day: int, end_day: int) -> tuple[int, float, float]:
    """The first shortage before `end_day` that a receipt today could prevent."""
    end_day = min(end_day, day + material.life_days)
    return look_ahead(material, days, day, end_day, material.next_arrival > day, True)


@inner
def _plan_order(material: Record, days: Records, day: int) -> None:
    short_day, deficit, _ = _need(material, days, day, days[day + 1].next_receipt)
    if short_day == NEVER:
        return
    until = rule.next_chance(material, days, day, day)
    _, needed, expiring = look_ahead(material, days, day, until, material.next_arrival > day, False)
    if material.follows_rule:
        # With the fraction of the day, an interval can be 2.5 days.
        moment = short_day + 1 - deficit / max(deficit, days[short_day].demand)
        delivery = rule.lot(material, days, day, moment, needed, material.on_hand - expiring)
    else:
        delivery = at_least(material, needed)
    receive(material, days, delivery, day + material.life_days - 1)
    days[day].delivery, material.delivered_day, material.slack = delivery, day, np.inf


@inner
def _take_open_orders(
    material: Record,
    days: Records,
    lines: Records,
    next_working: Ints,
    last_working: Ints,
    day: int,
    room: float,
    can_move: bool,
) -> float:
    """Receive the lines that are due or needed today, in their order. Returns the room left."""
    can_pull = (
        can_move and material.is_stocked and material.earliest_day <= day == next_working[day]
    )
    until = days[day + 1].next_receipt if days[day].next_receipt == day else next_working[day + 1]
    while material.next_arrival < NEVER:
        line = lines[material.next_line]
        if material.next_arrival == day and line.arrival_day == day:
            if can_move and _is_pushed_out(material, days, line, last_working, day, room):
                _hold_back(material, lines, len(days) - 1)
                continue
        elif can_pull and _need(material, days, day, until)[0] < NEVER:
            # Held back, or due before the next working day: no new order could save any room.
            is_at_hand = material.next_arrival < next_working[day + 1]
            is_usual = line.quantity <= at_least(material, material.order_quantity)
            if not (is_at_hand or is_usual or _fits(material, days, line, day, room)):
                break
            line.wanted_day = day
        else:
            break
        alarming = _ALARMING_SHARE * days[day].safety_stock - 2 * material.noise
        if material.on_hand < alarming and material.short_since < day:
            _hurry(material, lines, next_working, last_working)
        if line.expected_day < len(days):
            days[line.expected_day].scheduled -= line.quantity
        line.arrival_day = material.last_arrival = day
        room += space_taken(material, days[day], day)
        receive(material, days, line.quantity, day + material.life_days - 1)
        room -= space_taken(material, days[day], day)
        material.next_line += 1
        _look_at_next_line(material, lines)
    return room


@inner
def _is_pushed_out(
    material: Record, days: Records, line: Record, last_working: Ints, day: int, room: float
) -> bool:
    """Set the day to ask for a line that is due. True if it is in the way and can be moved."""
    is_in_the_way = not _fits(material, days, line, day, room)
    half_interval = int(material.interval_days / 2) if material.demand_per_day > 0 else 0
    soon = day + max(half_interval, _NOTABLY_EARLY_DAYS)
    short_day = look_ahead(material, days, day, NEVER, False, True)[0]
    lasts_until = NEVER if short_day == NEVER else last_working[short_day]
    can_wait = is_in_the_way and lasts_until > day
    # Near the horizon's end, an order may well be needed just after it.
    is_early = can_wait or (soon <= lasts_until and soon < len(days))
    line.wanted_day = lasts_until if is_early else day
    return bool(can_wait and day > material.earliest_day)


@inner
def _fits(material: Record, days: Records, line: Record, day: int, room: float) -> bool:
    """Whether the line, if it came today, would find room and be used in time."""
    added = (line.quantity + min(material.on_hand, 0.0)) * material.space_per_unit
    usable = rule.usable_in_time(material, days, day, material.on_hand)
    return bool(added <= max(room, 0.0) and line.quantity <= usable + material.noise)


@inner
def _hold_back(material: Record, lines: Records, horizon_days: int) -> None:
    """The next line, and those that fall due behind it, wait until they are needed."""
    for waiting in range(material.next_line, material.end_line):
        if lines[waiting].expected_day < horizon_days:
            lines[waiting].arrival_day = lines[waiting].wanted_day = NEVER


@inner
def _hurry(material: Record, lines: Records, next_working: Ints, last_working: Ints) -> None:
    # A later shortage is one of goods that do not keep, and coming sooner would not help.
    if material.short_since < material.earliest_day:
        line = lines[material.next_line]
        needed_day = max(last_working[material.short_since], next_working[0])
        line.wanted_day = min(needed_day, line.wanted_day)


@inner
def _look_at_next_line(material: Record, lines: Records) -> None:
    has_more = material.next_line < material.end_line
    material.next_arrival = lines[material.next_line].expected_day if has_more else NEVER
    if has_more and lines[material.next_line].expected_day >= material.last_arrival:
        # It is no longer waiting behind a line that was held back.
        line = lines[material.next_line]
        line.arrival_day = line.wanted_day = line.expected_day
