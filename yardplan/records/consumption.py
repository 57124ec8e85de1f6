"""The history of use. It is the largest input by far, so each batch of items reads its own."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from yardplan.batches import batch_slices
from yardplan.records.arrays import Bools, Ints
from yardplan.records.rows import Rows
from yardplan.records.spool import Spool

_PERIOD = np.dtype([("first_day", "i4"), ("end_day", "i4"), ("quantity", "f8"), ("is_out", "?")])


@dataclass(frozen=True)
class Consumption:
    """An item's periods are in order and do not overlap. Those without use may have no row."""

    _periods: Spool
    # By item: where its periods begin and how many it has; and if any, the days that they span.
    _first_row: Ints
    row_count: Ints
    _first_day: Ints
    _end_day: Ints
    # By item: the same number for sites whose use is exported together, and so ends together.
    source: Ints

    @classmethod
    def of(cls, batches: Iterable[Rows], item_count: int, source: Ints | None = None) -> Self:
        """From batches of whole items, in their order."""
        periods = Spool(_PERIOD)
        row_count, first_day, end_day = np.zeros((3, item_count), np.int64)
        for rows in batches:
            starts, counts = rows.by_item()
            item = rows.item[starts]
            row_count[item], first_day[item] = counts, rows.first_day[starts]
            end_day[item] = rows.end_day[starts + counts - 1]
            periods.append(rows.first_day, rows.end_day, rows.quantity, rows.is_out_of_stock)
        source = np.zeros(item_count, np.int64) if source is None else source
        return cls(periods, row_count.cumsum() - row_count, row_count, first_day, end_day, source)

    def __len__(self) -> int:
        """The number of items, with or without rows."""
        return len(self.row_count)

    @property
    def days(self) -> range:
        """From the first day of any period to the last, counted as in `Rows`."""
        has_rows = self.row_count > 0
        if not has_rows.any():
            return range(0)
        return range(self._first_day[has_rows].min(), self._end_day[has_rows].max())

    def recorded_days(self) -> tuple[Ints, Ints]:
        """By item: the first day of its source's records, and the day after the last; else 0."""
        has_rows, count = self.row_count > 0, int(self.source.max(initial=0)) + 1
        first_day, end_day = np.full(count, self.days.stop), np.zeros(count, np.int64)
        np.minimum.at(first_day, self.source[has_rows], self._first_day[has_rows])
        np.maximum.at(end_day, self.source[has_rows], self._end_day[has_rows])
        return np.minimum(first_day, end_day)[self.source], end_day[self.source]

    def read(self, items: slice = slice(None)) -> Rows:
        first_row, count = self._first_row[items], self.row_count[items]
        first, end = (first_row[0], first_row[-1] + count[-1]) if len(count) else (0, 0)
        periods = self._periods.read(first, end)
        if len(periods) > count.sum():
            # The rows of items that were left out lie in between.
            skipped = first_row - first - (count.cumsum() - count)
            periods = periods[np.arange(count.sum()) + skipped.repeat(count)]
        return Rows(
            np.arange(*items.indices(len(self))).repeat(count),
            periods["first_day"].astype(np.int64),
            periods["end_day"].astype(np.int64),
            periods["quantity"].copy(),
            periods["is_out"].copy(),
        )

    def batches(self) -> Iterator[Rows]:
        return map(self.read, batch_slices(len(self)))

    def only(self, is_kept: Bools) -> Self:
        by_item = ("_first_row", "row_count", "_first_day", "_end_day", "source")
        return replace(self, **{name: getattr(self, name)[is_kept] for name in by_item})

    def ended_by(self, end_day: int) -> Self:
        batches = (rows[rows.end_day <= end_day] for rows in self.batches())
        return self.of(batches, len(self), self.source)
