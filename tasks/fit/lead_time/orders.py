"""From rows of receipts to one observation an order."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, Ints, sum_by
from yardplan.records.columns import Columns

# An order counts as arrived once this share of it is in, so a late remnant does not date it.
ARRIVED_SHARE = 0.9
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Orders(Columns):
    """One entry an order, sorted by item and then from the oldest order to the newest."""

    item: Ints
    # Index into the supplier names; -1 if the order names none.
    supplier: Ints
    # Days from the order to the day on which it is looked at.
    age_days: Floats
    # Days from the order to the day that was asked for; NaN if that is not known.
    allowed_days: Floats
    # The lead time. That of an open order is at least this, and that of an order that was timed
    # for its due day at most this.
    days: Floats
    is_open: Bools
    is_on_due_day: Bools

    @property
    def is_exact(self) -> Bools:
        return ~(self.is_open | self.is_on_due_day)

    def total(self, values: Floats | Bools, size: int) -> Floats:
        """Sums one value an order into one an item."""
        return sum_by(self.item, values, size)

    def largest(self, values: Floats, size: int) -> Floats:
        """Each item's largest value; minus infinity if it has no order."""
        result = np.full(size, -np.inf)
        np.maximum.at(result, self.item, values)
        return result

    def numbers(self) -> Ints:
        """Each order's place among its item's, from 0."""
        count = np.bincount(self.item)
        return np.asarray(np.arange(len(self)) - (count.cumsum() - count)[self.item])

    def independent_share(self, size: int) -> Floats:
        return np.asarray(self.order_dates(size) / np.bincount(self.item, minlength=size))

    def order_dates(self, size: int) -> Floats:
        """Orders of one day often travel together, so this counts the independent evidence."""
        is_new_day = np.diff(self.age_days, prepend=-1) != 0
        return self.total(is_new_day | (np.diff(self.item, prepend=-1) != 0), size)


def collect_orders(receipts: pd.DataFrame, suppliers: pd.Index, day: date) -> Orders:
    """Ties split deliveries and reversals together, and looks at the orders on `day`."""
    item, as_of = receipts["item"].to_numpy(np.int64), np.datetime64(day, "D")
    age_days = _days(as_of - receipts["ordered_on"].to_numpy("datetime64[D]"))
    days = age_days - _days(as_of - receipts["received_on"].to_numpy("datetime64[D]"))
    quantity = receipts["quantity"].to_numpy(np.float64)
    order = _order_numbers(item, age_days, pd.factorize(receipts["order_id"])[0], quantity < 0)
    first_row = np.unique(order, return_index=True)[1]
    arrival_days = _arrival_days(order, days, quantity, len(first_row))
    is_open = np.isnan(arrival_days)
    # Lines may be due on different days: the one that completes the order counts.
    allowed = age_days - _days(as_of - receipts["due_on"].to_numpy("datetime64[D]"))
    is_deciding = np.where(is_open[order], np.isnan(days), days == arrival_days[order])
    allowed_days = np.full(len(first_row), np.nan)
    np.fmax.at(allowed_days, order[is_deciding], allowed[is_deciding])
    return Orders(
        item=item[first_row],
        supplier=suppliers.get_indexer(pd.Index(receipts["supplier_id"].iloc[first_row])),
        age_days=age_days[first_row],
        allowed_days=allowed_days,
        days=np.where(is_open, age_days[first_row], arrival_days),
        is_open=is_open,
        is_on_due_day=np.zeros(len(first_row), dtype=bool),
    )


def _days(span: np.ndarray) -> Floats:
    return np.asarray(span / np.timedelta64(1, "D"), dtype=np.float64)


def _order_numbers(item: Ints, age_days: Floats, order_id: Ints, is_reversal: Bools) -> Ints:
    """Rows are one order if they share item, order date and id.

    A row without an id is an order of its own, unless a reversal of the same date needs company.
    """
    whole_age = age_days.astype(np.int64)
    oldest = whole_age.max(initial=0)
    order_day = item * (oldest + 1) + oldest - whole_age
    stands_alone = (order_id < 0) & ~np.isin(order_day, order_day[is_reversal & (order_id < 0)])
    rows = len(item)
    within_day = np.where(stands_alone, rows + np.arange(rows), order_id) + 1
    return np.unique(order_day * (2 * rows + 1) + within_day, return_inverse=True)[1]


def _arrival_days(order: Ints, days: Floats, quantity: Floats, count: int) -> Floats:
    """The day from which the order's net receipts stay at `ARRIVED_SHARE`; NaN if they do not."""
    # Where quantities are missing or all zero, each row counts as an equal part.
    unmeasured = ~(np.bincount(order, np.abs(quantity), count) > 0)
    quantity = np.where(unmeasured[order], np.where(quantity < 0, -1.0, 1.0), quantity)
    quantity = quantity / np.bincount(order, np.abs(quantity), count)[order]
    is_received = ~np.isnan(days)
    awaited = np.bincount(order, quantity * ~is_received, count).clip(min=0)
    total = np.bincount(order, quantity * is_received, count) + awaited

    # Within a day receipts come first, so that a booking corrected that day keeps its date.
    rows = np.flatnonzero(is_received)
    rows = rows[np.lexsort((-quantity[rows], days[rows], order[rows]))]
    order, days = order[rows], days[rows]
    net = pd.Series(quantity[rows]).groupby(order).cumsum()
    lowest_from_here = net[::-1].groupby(order[::-1]).cummin().to_numpy()[::-1]
    is_in = lowest_from_here >= ARRIVED_SHARE * total[order] - _ROUNDING
    is_in &= total[order] > _ROUNDING
    arrival_days = np.full(count, np.nan)
    np.fmin.at(arrival_days, order[is_in], days[is_in])
    return arrival_days
