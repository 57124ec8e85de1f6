"""Tables of periods as plain arrays, which are cheap to cut up and to send to a worker."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns
from yardplan.records.periods import Periods, as_dates, day_numbers


@dataclass(frozen=True)
class Rows(Columns):
    """Days count from 1970-01-01, and `end_day` is the day after the last."""

    item: Ints
    first_day: Ints
    end_day: Ints
    quantity: Floats
    # Where a stock-out kept use below demand.
    is_out_of_stock: Bools

    @classmethod
    def in_stock(cls, item: Ints, first_day: Ints, end_day: Ints, quantity: Floats) -> Self:
        return cls(item, first_day, end_day, quantity, np.zeros(len(item), bool))

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        return cls.in_stock(
            table["item"].to_numpy(np.int64),
            day_numbers(table["period_start"]),
            day_numbers(table["period_end"]) + 1,
            table["quantity"].to_numpy(np.float64),
        )

    @classmethod
    def of_batch(cls, table: pd.DataFrame, items: slice) -> Self:
        """Those of a run of items, which are numbered from 0."""
        rows = cls.of(rows_of(table, items))
        return replace(rows, item=rows.item - items.start)

    @classmethod
    def of_periods(cls, periods: Periods) -> Self:
        first_day = periods.first_day
        return cls.in_stock(periods.item, first_day, first_day + periods.days, periods.quantity)

    def table(self) -> pd.DataFrame:
        dates = {"period_start": as_dates(self.first_day), "period_end": as_dates(self.end_day - 1)}
        return pd.DataFrame(
            {"item": self.item.astype(np.int32), **dates, "quantity": self.quantity}
        )

    def by_item(self) -> tuple[Ints, Ints]:
        """For each item that has rows, where they begin and how many there are. Sort them first."""
        changes = np.flatnonzero(self.item[1:] != self.item[:-1]) + 1
        starts = np.r_[0, changes] if len(self) else changes
        return starts, np.diff(starts, append=len(self))


def rows_of(table: pd.DataFrame, items: slice) -> pd.DataFrame:
    """The rows of a run of items, in a table that is sorted by item."""
    item = table["item"].to_numpy()
    # Of the column's own type, or numpy would copy the column to compare them.
    first, end = item.searchsorted(np.array([items.start, items.stop], item.dtype))
    return table.iloc[first:end]
