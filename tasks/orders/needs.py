"""When stock will fall short, and how much to bring in when it does."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.orders.lots import whole_above
from yardplan.tasks.orders.shelf import Shelf
from yardplan.tasks.orders.terms import Terms
from yardplan.tasks.orders.workdays import NEVER

# A remainder up to this share of an order, and up to a day's use, joins the order before it.
_SMALLEST_LAST_ORDER = 0.1


@dataclass(frozen=True)
class Needs:
    """Materials whose stock will fall below the safety stock."""

    rows: Ints
    day: Ints
    # The same with the fraction of that day, which lets an interval be 2.5 days.
    moment: Floats


def find_needs(terms: Terms, shelf: Shelf, rows: Ints, day: int, end_day: Ints | int) -> Needs:
    """Those of `rows` that have a backlog, or fall short on a day with demand before `end_day`."""
    end_day = np.minimum(end_day, terms.horizon_days)
    days = int(np.max(end_day, initial=day + 1)) - day
    demand_before = terms.demand_before[day : day + days + 1, rows]
    demand = np.diff(demand_before, axis=0)
    outflow = shelf.outflow(rows, day, demand_before[1:] - demand_before[0])
    deficit = outflow + (terms.safety_stock[rows] - shelf.on_hand[rows])
    is_short = (deficit > terms.noise[rows]) & (demand > 0)
    is_short &= day + np.arange(days)[:, None] < end_day
    is_short[0] |= shelf.on_hand[rows] < -terms.noise[rows]
    short = np.flatnonzero(is_short.any(axis=0))
    offset = is_short[:, short].argmax(axis=0)
    uncovered = deficit[offset, short] / np.maximum(deficit[offset, short], demand[offset, short])
    return Needs(rows[short], day + offset, day + offset + 1 - uncovered)


def first_short_day(terms: Terms, shelf: Shelf, rows: Ints, day: int) -> Ints:
    """For each of `rows`, which ascend: the day of its need, or NEVER."""
    needs = find_needs(terms, shelf, rows, day, terms.horizon_days)
    short_day = np.full(len(rows), NEVER)
    short_day[np.searchsorted(rows, needs.rows)] = needs.day
    return short_day


def expiring_before(terms: Terms, shelf: Shelf, rows: Ints, day: int, end_day: Ints) -> Floats:
    """What is in stock now, but gone unused before the last day ahead of `end_day`."""
    expiring = np.zeros(len(rows))
    days = np.minimum(end_day, terms.horizon_days) - day
    if len(ageing := np.flatnonzero(shelf.is_ageing[rows] & (days > 1))):
        demand_before = terms.demand_before[day : day + days[ageing].max() + 1, rows[ageing]]
        use_so_far = demand_before[1:] - demand_before[0]
        lost = shelf.outflow(rows[ageing], day, use_so_far) - use_so_far
        expiring[ageing] = lost[days[ageing] - 1, np.arange(len(ageing))]
    return expiring


def usable_in_time(terms: Terms, rows: Ints, day: int, stock: Floats) -> Floats:
    """How much more than `stock` can arrive today and be used before it expires."""
    end_day = day + terms.life_days[rows]
    usable = terms.demand_between(rows, day, end_day) - stock
    return np.where(end_day > terms.horizon_days, np.inf, usable)


def size_deliveries(
    terms: Terms,
    shelf: Shelf,
    needs: Needs,
    day: int,
    *,
    next_chance: Ints,
    next_arrival: Ints,
    surplus: Floats,
) -> tuple[Floats, Floats]:
    """Each delivery, and by how much rounding to the multiple enlarged it.

    It must last until `next_chance`. It should last an interval, or until the open order that
    comes on `next_arrival`. Taking off the last delivery's `surplus` keeps rounding from adding up.
    """
    rows, lots = needs.rows, terms.lots[needs.rows]
    interval_days, order_quantity = terms.interval_days[rows], terms.order_quantity[rows]
    stock = shelf.on_hand[rows] - expiring_before(terms, shelf, rows, day, next_chance)
    missing = terms.safety_stock[rows] - stock
    needed = missing + terms.demand_between(rows, day, next_chance)
    least = lots.at_least(needed - 0.5 * terms.noise[rows] * (lots.multiple > 0))

    is_daily = interval_days < 1
    wanted = missing + _demand_until(terms, rows, day, needs.moment + interval_days)
    wanted = np.where(is_daily, whole_above(needed / order_quantity) * order_quantity, wanted)
    wanted -= surplus
    remainder = missing + terms.demand_between(rows, day, next_arrival)
    is_last = remainder <= wanted + order_quantity * np.minimum(
        _SMALLEST_LAST_ORDER, 1 / interval_days
    )
    closing = lots.at_least(remainder - 0.5 * terms.noise[rows] * (lots.multiple > 0))
    rounded = np.where(is_last, closing, lots.nearest(wanted))

    # Rather than split an order at the maximum, let the next one come sooner.
    ceiling = np.where(is_daily, np.inf, lots.fewest_orders(least) * lots.largest)
    usable = usable_in_time(terms, rows, day, stock)
    # Where the safety stock itself will expire, small deliveries save nothing.
    usable = np.where(usable + terms.noise[rows] < needed, usable + stock, usable)
    delivery = np.maximum(least, lots.at_most(np.minimum(rounded, np.minimum(ceiling, usable))))
    return delivery, (delivery - wanted).clip(-lots.multiple / 2, lots.multiple / 2)


def _demand_until(terms: Terms, rows: Ints, day: int, moment: Floats) -> Floats:
    whole_day = np.floor(np.minimum(moment, terms.horizon_days)).astype(np.int64)
    before = terms.demand_between(rows, day, whole_day)
    after = terms.demand_between(rows, day, whole_day + 1)
    return np.asarray(before + (moment - whole_day) * (after - before))
