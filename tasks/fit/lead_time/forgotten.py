"""Tells open orders that are slow from those that were forgotten."""

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.fit.lead_time.orders import Orders

# An open order is believed up to this many times the longest lead time, and a few days more.
_TIMES_LONGEST = 1.3
# Added to that: after one receipt (a tenth of it after ten), and if all later orders are overdue.
_MORE_AFTER_ONE_RECEIPT, _MORE_IF_ALL_OVERDUE = 2.0, 8.0
_GRACE_DAYS = 5
# At this many times the believable age an order no longer counts.
_FORGOTTEN_AT = 3.0


def believed_days(orders: Orders, size: int) -> Floats:
    """`orders.days`, with an implausibly old open order counted as ever younger, down to 0.

    An open order of age 0 says nothing, so a forgotten one fades out and no night brings a jump.
    One overdue order among punctual ones is soon doubted. If the orders placed since are overdue
    too, the supplier has stalled, and they are believed for much longer. Items without a
    receipt are left as they are.
    """
    receipts = orders.total(~orders.is_open, size)[orders.item]
    longest_days = orders.largest(orders.days * ~orders.is_open, size)[orders.item]
    should_be_in = orders.age_days > longest_days
    overdue = should_be_in & orders.is_open
    overdue_share = (_count_since(orders, overdue) - 1) / (_count_since(orders, should_be_in) + 1)

    times = _TIMES_LONGEST + _MORE_AFTER_ONE_RECEIPT / receipts.clip(1)
    times += _MORE_IF_ALL_OVERDUE * overdue_share.clip(0)
    limit_days = times * longest_days + _GRACE_DAYS
    fading_days = (_FORGOTTEN_AT * limit_days - orders.days) / (_FORGOTTEN_AT - 1)
    is_doubted = overdue & (receipts > 0) & (orders.days > limit_days)
    return np.where(is_doubted, fading_days.clip(0), orders.days)


def _count_since(orders: Orders, which: Bools) -> Ints:
    """For each order, how many of `which` its item had on that day or later."""
    stride = orders.age_days.max(initial=0) + 1
    ascending = orders.item * stride - orders.age_days
    chosen = ascending[which]
    end = np.searchsorted(chosen, orders.item * stride, "right")
    return np.asarray(end - np.searchsorted(chosen, ascending))
