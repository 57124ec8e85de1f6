"""Tells the orders that show a lead time from those that only show the day that was asked for.

Many suppliers deliver on the day asked for, even if they could be sooner. Taken for a lead time,
such a receipt would add a margin to our own last advice, again and again. So an order shows that
the supplier needs

- exactly the time that it took, if it came early or late, or has no due day;
- at most that time, if it came on its due day;
- at least its age, if it is open, and overdue or without a due day;
- nothing yet, if it is not due. One that came early counts from its due day on, or at once if the
  record has few other receipts.
"""

from dataclasses import replace

import numpy as np

from yardplan.records.arrays import Bools, Floats
from yardplan.tasks.fit.lead_time.orders import Orders

# A receipt is near its due day within these days, or this share of the time allowed.
_NEAR_DAYS, _NEAR_SHARE = 3.0, 0.1
# Being a little late is a habit if more than this share of the more generous due days are missed.
_HABIT_SHARE = 0.2
# An order that allows so many times the usual lead time was placed ahead, for its day.
_CALL_OFF_FACTOR = 2.0
_ENOUGH_RECEIPTS = 3
# A supplier has shown that it can manage this quantile of the due days that it met. The very
# shortest may have been a rush order.
_SHOWN_QUANTILE = 0.1


def censor_at_due_days(orders: Orders, size: int) -> Orders:
    """Marks the receipts that were timed for their due day, and drops orders not yet due.

    A receipt on the due day always counts as timed. One near it does where most of a record's
    receipts are near theirs although the time allowed varied: that supplier aims at the due day.

    Such a supplier's slightly late receipts count as timed only if it misses generous due days too,
    as no longer lead time would cure that. A call-off that comes near its due day is always timed.
    """
    if np.isnan(orders.allowed_days).all():
        return orders

    def mean(values: Floats | Bools, among: Bools) -> Floats:
        total = orders.total(np.where(among, values, 0), size)
        return np.asarray(total / orders.total(among, size).clip(1))[orders.item]

    allowed, is_received = orders.allowed_days, ~orders.is_open
    delay, near_days = orders.days - allowed, np.maximum(_NEAR_DAYS, _NEAR_SHARE * allowed)
    is_near = is_received & (np.abs(delay) <= near_days)
    above_usual = allowed - mean(allowed, is_near)
    has_varied = mean(above_usual**2, is_near) > mean(near_days, is_near) ** 2 / 4
    aims = has_varied & (mean(is_near, is_received & ~np.isnan(allowed)) > 0.5)
    is_habit = aims & (mean(delay > 0, is_near & (above_usual > 0)) > _HABIT_SHARE)
    is_call_off = allowed > _CALL_OFF_FACTOR * mean(orders.days, is_received)
    is_timed = is_near & ((delay == 0) | (aims & (delay < 0)) | is_habit | is_call_off)

    # An open order may be waiting for its day. Leaving out only those would favour the quick.
    is_due = ~(orders.age_days <= allowed + near_days * is_habit)
    is_scarce = orders.total(is_received & is_due, size) < _ENOUGH_RECEIPTS
    return replace(orders, is_on_due_day=is_timed)[is_due | (is_received & is_scarce[orders.item])]


def shown_days(orders: Orders, size: int) -> Floats:
    """A lead time that the deliveries on their due days show to be enough; NaN without any."""
    days, met = np.full(size, np.nan), orders[orders.is_on_due_day]
    record, first, count = np.unique(met.item, return_index=True, return_counts=True)
    ascending = met.days[np.lexsort((met.days, met.item))]
    days[record] = ascending[first + (count * _SHOWN_QUANTILE).astype(np.int64)]
    return days
