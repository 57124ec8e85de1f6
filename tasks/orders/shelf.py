"""One item's stock, used earliest expiry first. Netting and projection both walk through it."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from yardplan.compiling import inner
from yardplan.tasks.orders.parameters.items import Item
from yardplan.tasks.orders.records import NEVER


class Shelf:
    """An item's stock on the day that a walk has reached."""

    on_hand: float
    blocked: float
    # Demand that would take `on_hand` below this is lost.
    floor: float
    # The days between which lots expire, and the day since which it is below the safety stock.
    first_lot: int
    last_lot: int
    short_since: int


class Day:
    """One item on one day. A walk has a copy of its own, with one day more than the horizon."""

    demand: float
    demand_before: float
    safety_stock: float
    # What comes: by open orders, as assumed without a count, by fixed orders and by new ones.
    scheduled: float
    assumed: float
    fixed: float
    delivery: float
    # The stock whose last usable day this is.
    lot: float
    # The first day from this one on which a new order can arrive, or the horizon's end.
    next_receipt: int


Days: TypeAlias = Sequence[Day]


@inner
def open_shelf(shelf: Shelf, days: Days) -> None:
    shelf.first_lot, shelf.last_lot, shelf.short_since = NEVER, -1, NEVER
    for day in range(len(days)):
        if days[day].lot > 0:
            shelf.first_lot, shelf.last_lot = min(shelf.first_lot, day), day


@inner
def receive(shelf: Shelf, days: Days, quantity: float, last_day: int) -> None:
    """Add a lot, which first makes up any backlog. Lots that outlast `days` are not told apart."""
    shelf.on_hand += quantity
    if last_day < len(days) and shelf.on_hand > 0:
        days[last_day].lot += min(quantity, shelf.on_hand)
        shelf.first_lot = min(shelf.first_lot, last_day)
        shelf.last_lot = max(shelf.last_lot, last_day)


@inner
def end_day(shelf: Shelf, days: Days, day: int, use: float) -> float:
    """Take the day's use, and return what expires that night."""
    shelf.on_hand = max(shelf.on_hand - use, shelf.floor)
    while shelf.first_lot <= shelf.last_lot:
        oldest = days[shelf.first_lot]
        taken = min(oldest.lot, use)
        oldest.lot -= taken
        use -= taken
        if oldest.lot > 0:
            break
        shelf.first_lot += 1
    if shelf.first_lot > shelf.last_lot:
        shelf.first_lot, shelf.last_lot = NEVER, -1
    expired, days[day].lot = days[day].lot, 0.0
    shelf.on_hand -= expired
    return expired


@inner
def look_ahead(
    item: Item, shelf: Shelf, days: Days, day: int, until: int, counts_scheduled: bool, stops: bool
) -> tuple[int, float, float]:
    """What follows from today to the day before `until` if no new order arrives.

    Returns the first day below the safety stock or NEVER, the net requirement, and what expires
    before the last day. If it `stops`, it looks no further than that first day.
    """
    short_day, requirement = NEVER, -np.inf
    supply, used, past_date, expired = shelf.on_hand, 0.0, 0.0, 0.0
    for ahead in range(day, min(until, len(days) - 1)):
        if ahead > day:
            supply += days[ahead].scheduled * counts_scheduled + days[ahead].fixed
            past_date += days[ahead - 1].lot
            expired = max(expired, past_date - used)
        used += days[ahead].demand
        requirement = max(requirement, days[ahead].safety_stock + used + expired - supply)
        if requirement > item.noise and short_day == NEVER:
            short_day = ahead
            if stops:
                break
    return short_day, requirement, expired


@inner
def note_shortness(item: Item, shelf: Shelf, today: Day, day: int) -> None:
    if shelf.on_hand - today.demand >= today.safety_stock - item.noise:
        shelf.short_since = NEVER
    elif shelf.short_since == NEVER:
        shelf.short_since = day


@inner
def space_taken(item: Item, shelf: Shelf, today: Day, day: int) -> float:
    """The item's space after the day's receipts, stored early goods included."""
    peak = shelf.on_hand
    if item.interval_days < 1:
        # Deliveries less than a day apart are used as they come, and never lie there all at once.
        used_on_arrival = min(today.demand, today.delivery + today.assumed + today.fixed)
        peak = max(peak - used_on_arrival, min(peak, today.safety_stock + item.order_quantity))
    peak = max(peak, 0.0)
    if item.early_stock > 0:
        # What has come early so far is in the count, so the early stock on top of it builds up.
        peak += item.early_stock * min(day / item.stored_days, 1.0)
    return (max(peak, item.kept_stock) + shelf.blocked) * item.space_per_unit
