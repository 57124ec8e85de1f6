"""Holds consumption, the largest table by far, in two arrays from the warehouse to `Inputs`.

Rows are put in their material's stretch of the arrays as they come (a counting sort). Blocks of
materials are then taken out, and what is made of them is written back further to the front.
"""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Ints
from yardplan.records.periods import Periods, as_dates, day_number
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.staging import staging_sql

ROWS_PER_BLOCK = 250_000
# 22 bits hold any day, and 12 the longest period.
_DAY_SHIFT, _LENGTH_SHIFT = 41, 29


class UseBuffer:
    def __init__(self, master: Master, load_count: int) -> None:
        self._master, self._last_rank = master, load_count - 1
        room = master.staging.frame("consumption/row_counts")["row_count"].to_numpy()
        self._first = room.cumsum() - room
        self._end = self._first.copy()
        # Packed periods at first, and then first days as seconds.
        self._start = np.empty(room.sum(), np.int64)
        self._quantity = np.empty(room.sum())
        # Made only if a period is longer than a day.
        self._last: Ints | None = None
        self._in_stock = np.empty(room.sum(), bool)
        self._written = np.zeros(len(room), np.int64)
        self._size = self._read_until = 0
        if room.any():
            self._fill()

    def _fill(self) -> None:
        shifts = {"day_shift": _DAY_SHIFT, "length_shift": _LENGTH_SHIFT}
        sql = staging_sql("consumption/periods", last_rank=self._last_rank, **shifts)
        for chunk in self._master.staging.chunks(sql, ROWS_PER_BLOCK):
            material, period, quantity = (column.to_numpy() for column in chunk.columns)
            order = np.argsort(material, kind="stable")
            material = material[order]
            firsts = np.flatnonzero(np.diff(material, prepend=-1))
            counts, present = np.diff(firsts, append=len(order)), material[firsts]
            places = np.arange(len(order)) + np.repeat(self._end[present] - firsts, counts)
            self._start[places], self._quantity[places] = period[order], quantity[order]
            self._end[present] += counts

    def blocks(self) -> Iterator[Periods]:
        """Whole materials' rows in order, the newest load's first, labelled with their rank."""
        bounds = np.flatnonzero(np.diff(self._first // ROWS_PER_BLOCK, prepend=-1))
        for first, stop in pairwise([*bounds, len(self._first)]):
            counts = self._end[first:stop] - self._first[first:stop]
            material = np.arange(first, stop).repeat(counts)
            places = np.arange(len(material))
            places += np.repeat(self._first[first:stop] - (counts.cumsum() - counts), counts)
            packed, quantity = self._start[places], self._quantity[places]
            self._read_until = self._first[stop] if stop < len(self._first) else len(self._start)
            period = material << (63 - _LENGTH_SHIFT) | packed >> _LENGTH_SHIFT
            order = np.argsort(period, kind="stable")
            if not np.diff(period[order]).all():
                # With the quantity last, rows add up in the same order on every run.
                order = np.lexsort((quantity, packed, material))
            packed = packed[order]
            first_day = (packed >> _DAY_SHIFT) + day_number(date.min)
            length, newer_loads = np.divmod(packed % (1 << _DAY_SHIFT), 1 << _LENGTH_SHIFT)
            rank = self._last_rank - newer_loads
            yield Periods.of(material, first_day, first_day + length, quantity[order], rank)

    def append(self, use: Periods, in_stock: Bools) -> None:
        """What the last block has become."""
        rows = slice(self._size, self._size + len(use))
        if rows.stop > self._read_until:
            self._make_room(rows.stop - self._read_until + len(self._start) // 16)
        if self._last is None and (use.days > 1).any():
            self._last = self._start.copy()
        self._start[rows] = as_dates(use.first_day).view(np.int64)
        if self._last is not None:
            self._last[rows] = as_dates(use.last_day).view(np.int64)
        self._quantity[rows], self._in_stock[rows] = use.quantity, in_stock
        self._written += np.bincount(use.material, minlength=len(self._written))
        self._size = rows.stop

    def _make_room(self, count: int) -> None:
        """Periods that were cut or filled in are more than the rows that they came from."""
        for name in ("_start", "_last", "_quantity", "_in_stock"):
            if (cells := getattr(self, name)) is not None:
                parts = (cells[: self._size], np.zeros(count, cells.dtype), cells[self._size :])
                setattr(self, name, np.concatenate(parts))
        self._first += count
        self._end += count

    def table(self) -> pd.DataFrame:
        """The table `consumption` of `Inputs`."""
        rows, codes = slice(self._size), np.arange(len(self._written), dtype=np.int32)
        last = self._start if self._last is None else self._last
        columns = {
            "material_id": self._master.ids_of(codes.repeat(self._written)),
            "period_start": self._start[rows].view("datetime64[s]"),
            "period_end": last[rows].view("datetime64[s]"),
            "quantity": self._quantity[rows],
            "in_stock": self._in_stock[rows],
        }
        return pd.DataFrame(columns, copy=False)
