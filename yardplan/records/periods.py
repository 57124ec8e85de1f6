"""Periods of planned or recorded use, and arithmetic on those of all items at once.

A *table of periods* is a frame of item, period_start, period_end (inclusive) and quantity.
`Periods` is the same as arrays. There each item has its own stretch of one number line, so
that periods of different items never meet, and one sort or search serves them all.
"""

from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from typing import Any, Self

import numpy as np
import numpy.typing as npt
import pandas as pd

from yardplan.records.arrays import Floats, Ints, sum_by
from yardplan.records.columns import Columns

# Room for every day from the year 1 to 9999.
_STRETCH_BITS = 23
_STRETCH = 1 << _STRETCH_BITS
_DAY_ZERO = 1 << 20
_FAR = 1 << 62
_SECONDS_PER_DAY = 86_400

Days = npt.NDArray[np.integer[Any]] | int


def day_number(day: date) -> int:
    """Days since 1 January 1970, as `Periods` counts them."""
    return (day - date(1970, 1, 1)).days


def day_numbers(dates: pd.Series) -> Ints:
    return np.asarray(dates.to_numpy("datetime64[s]").view(np.int64) // _SECONDS_PER_DAY)


def to_date(day: int) -> date:
    return date.fromordinal(date(1970, 1, 1).toordinal() + int(day))


def as_dates(days: npt.NDArray[Any]) -> npt.NDArray[np.datetime64]:
    seconds: Ints = np.multiply(days, _SECONDS_PER_DAY, dtype=np.int64)
    return seconds.view("datetime64[s]")


@dataclass(frozen=True)
class Periods(Columns):
    """Half-open stretches of the line, each with a quantity spread evenly over its days."""

    start: Ints
    stop: Ints
    quantity: Floats
    # What each came from, such as a version's rank. It follows a period through every cut.
    label: Ints

    @classmethod
    def of(
        cls,
        item: npt.NDArray[np.integer[Any]],
        first_day: Days,
        last_day: Days,
        quantity: Floats | float = 0.0,
        label: Days = 0,
    ) -> Self:
        origin = item.astype(np.int64) * _STRETCH + _DAY_ZERO
        return cls(
            origin + first_day,
            origin + last_day + 1,
            np.broadcast_to(np.asarray(quantity, np.float64), origin.shape),
            np.broadcast_to(np.asarray(label, np.int64), origin.shape),
        )

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> Self:
        """The rows of a table of periods."""
        first_day, last_day = day_numbers(table["period_start"]), day_numbers(table["period_end"])
        item = table["item"].to_numpy()
        return cls.of(item, first_day, last_day, table["quantity"].to_numpy(np.float64))

    @classmethod
    def joined(cls, *parts: Self) -> Self:  # type: ignore[override]
        return super().joined([cls.of(np.empty(0, np.int64), 0, 0), *parts])

    @property
    def item(self) -> Ints:
        return self.start >> _STRETCH_BITS

    @property
    def first_day(self) -> Ints:
        return (self.start & _STRETCH - 1) - _DAY_ZERO

    @property
    def last_day(self) -> Ints:
        return (self.stop & _STRETCH - 1) - _DAY_ZERO - 1

    @property
    def days(self) -> Ints:
        return self.stop - self.start

    def split_by(self, keys: npt.NDArray[Any]) -> dict[int, "Periods"]:
        """The periods of each key, in their order."""
        order = np.argsort(keys, kind="stable")
        distinct, firsts = np.unique(keys[order], return_index=True)
        bounds = zip(distinct, pairwise([*firsts, len(self)]), strict=True)
        return {int(key): self[order[first:stop]] for key, (first, stop) in bounds}

    def labelled(self, label: int) -> "Periods":
        return replace(self, label=np.full(len(self), label))

    def in_order(self) -> "Periods":
        return self[np.argsort(self.start, kind="stable")]

    def between(self, first_day: int, last_day: int | None = None) -> "Periods":
        """The parts within these days."""
        last_day = day_number(date.max) if last_day is None else last_day
        window = Periods.of(self.item, first_day, last_day)
        return self._cut(np.maximum(self.start, window.start), np.minimum(self.stop, window.stop))

    def union(self) -> "Periods":
        """The days in any period: in order, apart from each other, and without quantities."""
        ordered = self.in_order()
        reach = np.maximum.accumulate(ordered.stop)
        return ordered._runs(ordered.start[1:] > reach[:-1])

    def hull(self) -> "Periods":
        """For each item, from its first day to its last."""
        ordered = self.in_order()
        return ordered._runs(np.diff(ordered.item) > 0)

    def within(self, cover: "Periods") -> "Periods":
        """The parts inside `cover`, whose periods must be in order and must not overlap."""
        mine, theirs = self.meetings(cover)
        met = self[mine]
        return met._cut(
            np.maximum(met.start, cover.start[theirs]), np.minimum(met.stop, cover.stop[theirs])
        )

    def without(self, cover: "Periods") -> "Periods":
        """The parts outside `cover`, whose periods must be in order and must not overlap."""
        return self.within(_bare(np.append(-_FAR, cover.stop), np.append(cover.start, _FAR)))

    def meetings(self, cover: "Periods") -> tuple[Ints, Ints]:
        """The positions, here and in `cover`, of each pair of periods that share a day."""
        first = np.searchsorted(cover.stop, self.start, side="right")
        counts = np.searchsorted(cover.start, self.stop, side="left") - first
        mine = np.repeat(np.arange(len(self)), counts)
        return mine, np.arange(len(mine)) + np.repeat(first - counts.cumsum() + counts, counts)

    def added_up(self) -> "Periods":
        """The same quantities in periods that are in order and do not overlap."""
        edges = np.sort(np.concatenate([self.start, self.stop]))
        edges = edges[np.diff(edges, prepend=-1) > 0]
        cells = _bare(edges[:-1], edges[1:])
        mine, theirs = self.meetings(cells)
        shares = self.quantity[mine] * (cells.days[theirs] / self.days[mine])
        summed = replace(cells, quantity=sum_by(theirs, shares, len(cells)))
        return summed[np.bincount(theirs, minlength=len(cells)) > 0]

    def overlapping(self) -> npt.NDArray[np.bool_]:
        """Which periods share a day with another. They must be in order."""
        found = np.zeros(len(self), bool)
        found[1:] = self.start[1:] < np.maximum.accumulate(self.stop)[:-1]
        found[:-1] |= self.stop[:-1] > self.start[1:]
        return found

    def _cut(self, start: Ints, stop: Ints) -> "Periods":
        quantity = self.quantity * ((stop - start) / self.days)
        return Periods(start, stop, quantity, self.label)[stop > start]

    def _runs(self, breaks_after: npt.NDArray[np.bool_]) -> "Periods":
        if not len(self):
            return self
        firsts = np.flatnonzero(np.append(True, breaks_after))
        return _bare(self.start[firsts], np.maximum.reduceat(self.stop, firsts))


def _bare(start: Ints, stop: Ints) -> Periods:
    return Periods(start, stop, np.zeros(len(start)), np.zeros(len(start), np.int64))
