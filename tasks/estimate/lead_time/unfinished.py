"""Weights that allow for orders which have not arrived: forgotten ones, and ones not listed."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats
from yardplan.tasks.estimate.lead_time.orders import Orders

_GRACE_DAYS = 7
# Each pass lets a queue of waiting orders reach at least half as far again.
_QUEUE_PASSES = 8
_MOST_TRUNCATION_WEIGHT = 3.0


def trust(orders: Orders, size: int) -> Floats:
    """1 for an order that is believed, falling to 0 for an open one that looks forgotten.

    Doubt starts at about one and a half times the material's longest lead time, later if it has
    few receipts, and is complete at twice that. The fall is gradual, so that no night brings a
    jump. Where a supplier has stalled, nothing newer has arrived either, and each order in that
    queue vouches for the one before it. Every material must have a received order.
    """
    received = orders[~orders.is_open]
    reach = 1.5 + 3 / np.bincount(received.material, minlength=size)
    longest_days = received.largest(received.days, size)
    newest_received_age = -received.largest(-received.age_days, size)

    waiting = orders[orders.is_open][::-1]
    material = waiting.material
    in_queue = waiting.age_days < newest_received_age[material]
    vouched_days = np.zeros(len(waiting))
    for _ in range(_QUEUE_PASSES):
        doubt_days = np.maximum(longest_days[material], vouched_days) * reach[material]
        belief = (2 - waiting.days / (doubt_days + _GRACE_DAYS)).clip(0, 1)
        newer = pd.Series(belief * waiting.days).groupby(material).shift(fill_value=0.0)
        vouched_days = newer.groupby(material).cummax().to_numpy() * in_queue
    result = np.ones(len(orders))
    result[orders.is_open] = belief[::-1]
    return result


def truncation_weights(orders: Orders, size: int) -> Floats:
    """For a history that lists no open orders, and so lacks the slow ones among the newest.

    A lead time counts for more, the fewer of the material's orders were old enough to show it by
    the last receipt in the history.
    """
    seen_days = orders.age_days - (orders.age_days - orders.days).min()
    stride = seen_days.max() + 1
    ascending = orders.material * stride - seen_days
    count = np.bincount(orders.material, minlength=size)
    first = (np.cumsum(count) - count)[orders.material]
    old_enough = np.searchsorted(ascending, orders.material * stride - orders.days, "right") - first
    return np.asarray(np.minimum(count[orders.material] / old_enough, _MOST_TRUNCATION_WEIGHT))
