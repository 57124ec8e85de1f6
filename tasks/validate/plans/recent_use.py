"""Each material's rate of consumption over the last year, to hold a plan against."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.consumption import Consumption

_RECENT_DAYS = 365


@dataclass(frozen=True)
class RecentUse:
    per_day: Floats
    periods_of_use: Floats
    was_ever_used: Bools
    # Where the history ends, of all materials that are exported together.
    last_day: Ints


def recent_use(consumption: Consumption, as_of_day: int) -> RecentUse:
    """Days before an item's first use, and after the history's end, do not count."""
    count, since_day = len(consumption), as_of_day - _RECENT_DAYS
    quantity, periods, first_day = np.zeros(count), np.zeros(count), np.full(count, as_of_day)
    for rows in consumption.batches():
        np.minimum.at(first_day, rows.item, np.where(rows.quantity != 0, rows.first_day, as_of_day))
        recent_share = (rows.end_day - since_day) / (rows.end_day - rows.first_day)
        recent = rows.quantity * recent_share.clip(0, 1)
        quantity += np.bincount(rows.item, recent, count)
        periods += np.bincount(rows.item, recent > 0, count)
    last_day = np.maximum(consumption.recorded_days()[1] - 1, 0)
    days = last_day + 1 - np.maximum(first_day, since_day)
    return RecentUse(quantity / np.maximum(days, 1), periods, first_day < as_of_day, last_day)
