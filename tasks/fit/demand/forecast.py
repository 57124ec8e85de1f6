"""The forecast as periods: fine where orders are soon decided, and coarser further on."""

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.rows import Rows

_WEEKLY_FOR_DAYS = 91
_DAILY_BEYOND_PROTECTION_DAYS = 14


def forecast_rows(
    item: Ints,
    rate: Floats,
    edges: Ints,
    protection_days: Floats,
    has_weekdays: Bools,
    horizon: range,
) -> Rows:
    """`rate` is (items, periods): demand a day in the periods between `edges`.

    The rows begin on fixed days of the calendar, so that they do not shift from night to night.
    """
    days, ahead = np.array(horizon), np.arange(len(horizon))
    period = np.searchsorted(edges, days, side="right") - 1
    begins = np.tile(edges[period] == days, (len(item), 1))
    period_days = np.diff(edges).max()
    if period_days <= 7:
        # Day 4 of the count is a Monday.
        since = days - (4 if period_days == 1 else edges[0] % 7)
        is_near = ahead < protection_days[:, None] + _WEEKLY_FOR_DAYS
        is_daily = ahead < protection_days[:, None] + _DAILY_BEYOND_PROTECTION_DAYS
        begins = (since % 28 == 0) | (is_near & (since % 7 == 0))
        # A day that ends a daily stretch within a week must not be averaged with the weekend.
        begins |= has_weekdays[:, None] & is_daily[:, np.maximum(ahead - since % 7, 0)]
    begins[:, 0] = True
    line, first = np.nonzero(begins)
    starts = line * len(days) + first
    end = first + np.diff(starts, append=begins.size)
    quantity = np.add.reduceat(rate[:, period].ravel(), starts) if len(line) else np.zeros(0)
    return Rows.in_stock(item[line], days[0] + first, days[0] + end, quantity)
