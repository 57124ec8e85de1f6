"""One material's stock, used earliest expiry first. `days` are its `DAY` records."""

import numpy as np

from yardplan.compiling import compiled, inner
from yardplan.records.arrays import Floats
from yardplan.tasks.orders.layout import NEVER, Record, Records


@inner
def open_shelf(material: Record, days: Records) -> None:
    """Go back to the opening stock."""
    material.on_hand = material.opening_stock
    material.first_lot, material.last_lot, material.short_since = NEVER, -1, NEVER
    for day in range(len(days)):
        days[day].lot = days[day].opening_lot
        if days[day].lot > 0:
            material.first_lot, material.last_lot = min(material.first_lot, day), day


@inner
def receive(material: Record, days: Records, quantity: float, last_day: int) -> None:
    """Add a lot, which first makes up any backlog. Lots that outlast `days` are not told apart."""
    material.on_hand += quantity
    if last_day < len(days) and material.on_hand > 0:
        days[last_day].lot += min(quantity, material.on_hand)
        material.first_lot = min(material.first_lot, last_day)
        material.last_lot = max(material.last_lot, last_day)


@inner
def end_day(material: Record, days: Records, day: int, use: float) -> float:
    """Take the day's use, and return what expires that night."""
    material.on_hand = max(material.on_hand - use, material.least_stock)
    while material.first_lot <= material.last_lot:
        oldest = days[material.first_lot]
        taken = min(oldest.lot, use)
        oldest.lot -= taken
        use -= taken
        if oldest.lot > 0:
            break
        material.first_lot += 1
    if material.first_lot > material.last_lot:
        material.first_lot, material.last_lot = NEVER, -1
    expired: float = days[day].lot
    days[day].lot = 0.0
    material.on_hand -= expired
    return expired


@inner
def look_ahead(
    material: Record, days: Records, day: int, end_day: int, counts_scheduled: bool, stops: bool
) -> tuple[int, float, float]:
    """What follows from today until `end_day` if no new order arrives.

    Returns the first day below the safety stock or NEVER, the net requirement, and what expires
    before the last day. If it `stops`, it looks no further than that first day.
    """
    short_day, requirement = NEVER, -np.inf
    supply, used, past_date, expired = material.on_hand, 0.0, 0.0, 0.0
    for ahead in range(day, min(end_day, len(days) - 1)):
        if ahead > day:
            supply += days[ahead].scheduled * counts_scheduled
            past_date += days[ahead - 1].lot
            expired = max(expired, past_date - used)
        used += days[ahead].demand
        requirement = max(requirement, days[ahead].safety_stock + used + expired - supply)
        if requirement > material.noise and short_day == NEVER:
            short_day = ahead
            if stops:
                break
    return short_day, requirement, expired


@inner
def note_shortness(material: Record, today: Record, day: int) -> None:
    """Keep `short_since`: the day since which stock has been below the safety stock."""
    if material.on_hand - today.demand >= today.safety_stock - material.noise:
        material.short_since = NEVER
    elif material.short_since == NEVER:
        material.short_since = day


@inner
def space_taken(material: Record, today: Record, day: int) -> float:
    """The material's space after the day's receipts, stored early goods included."""
    peak = material.on_hand
    if material.follows_rule and material.interval_days < 1:
        # Deliveries less than a day apart are used as they come, and never lie there all at once.
        used_on_arrival = min(today.demand, today.delivery + today.assumed)
        peak = max(peak - used_on_arrival, min(peak, today.safety_stock + material.order_quantity))
    peak = max(peak, 0.0) + material.blocked_stock
    if material.early_stock > 0:
        # What has come early so far is in the count, so the early stock on top of it builds up.
        peak += material.early_stock * min(day / material.stored_days, 1.0)
    return float(peak * material.space_per_unit)


@compiled
def project(materials: Records, all_days: Records, space: Floats) -> None:
    """Play the receipts in `all_days` against demand. Adds the space taken each day to `space`."""
    for row in range(len(materials)):
        material, days = materials[row], all_days[row]
        open_shelf(material, days)
        material.lowest = np.inf
        material.stock_days = material.given_up = material.lost = material.expiring = 0.0
        material.stockout_day = material.dip_day = material.expiry_day = NEVER
        material.stockout_days, last_chance = 0, -NEVER
        for day in range(len(space)):
            today, last_day = days[day], day + material.life_days - 1
            if today.scheduled + today.assumed > 0:
                receive(material, days, today.scheduled + today.assumed, last_day)
            if today.delivery > 0:
                today.needed_day = _needed_day(material, days, day)
                receive(material, days, today.delivery, last_day)
            today.stock = material.on_hand
            space[day] += space_taken(material, today, day)
            last_chance = day if today.next_receipt == day else last_chance
            _record_use(material, today, day, day - last_chance < min(material.life_days, day + 1))
            expired = end_day(material, days, day, today.demand)
            today.expired = expired if expired > 2 * material.noise else 0.0
            if today.expired:
                if material.expiry_day == NEVER:
                    material.expiry_day, material.first_expiring = day, expired
                material.expiring += expired
                material.last_expiry_day = day


@inner
def _needed_day(material: Record, days: Records, day: int) -> int:
    is_overdue = day == material.earliest_day or material.on_hand < -2 * material.noise
    if is_overdue and material.short_since < day:
        return int(material.short_since)
    short_day = look_ahead(material, days, day, NEVER, True, True)[0]
    return day if short_day == NEVER else short_day


@inner
def _record_use(material: Record, today: Record, day: int, can_be_supplied: bool) -> None:
    left = today.stock - today.demand
    note_shortness(material, today, day)
    material.stock_days += (max(today.stock, 0.0) + max(left, 0.0)) / 2
    material.lowest = min(material.lowest, left)
    if left < today.safety_stock - 2 * material.noise:
        material.dip_day = min(material.dip_day, day)
        if can_be_supplied:
            material.given_up = max(material.given_up, today.safety_stock - left)
    if left < -2 * material.noise and (today.demand > 0 or day == 0):
        material.stockout_day, material.last_stockout_day = min(material.stockout_day, day), day
        material.stockout_days += 1
        material.lost += max(material.least_stock - left, 0.0)
