"""A table's data rows as typed columns, and the account of those that are left out."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from yardplan.tasks.ingest.formats.sheet import Mask
from yardplan.tasks.ingest.values.cells import Field, Indices, codes_of, first_text
from yardplan.units import canonical_unit


class Total(NamedTuple):
    """A row of `load_totals`."""

    reason: str | None
    unit: str | None
    row_count: int
    quantity: float | None


@dataclass(frozen=True)
class Rows:
    fields: dict[str, Field]
    row_numbers: Indices
    # For number columns: the header, and the unit or other remark in or below it.
    remarks: dict[str, tuple[str, str]]
    # What speaks for the whole table: its titles, its sheet's name, a footnote on units.
    titles: list[str]
    # Of sections between the rows.
    headings: list[str]
    totals: list[Total] = field(default_factory=list)

    def take(self, rows: Indices) -> "Rows":
        fields = {name: field.take(rows) for name, field in self.fields.items()}
        return replace(self, fields=fields, row_numbers=self.row_numbers[rows])

    def without(self, rows: Mask, reason: str) -> "Rows":
        """The only way to leave rows out, so that each is accounted for."""
        if not rows.any():
            return self
        self.count(rows, reason)
        return self.take(np.flatnonzero(~rows))

    def none(self) -> Mask:
        """A mask in which no row is set."""
        return np.zeros(len(self.row_numbers), dtype=bool)

    def count(self, rows: Mask, reason: str | None) -> None:
        """Add these rows to the totals. The periods across one line of the file are one row."""
        quantity, unit = self.fields.get("quantity"), self.fields.get("unit")
        units = quantity and first_text([unit and unit.values, quantity.units])
        names = [*map(canonical_unit, units.dictionary.to_pylist() if units else []), None]
        codes = (codes_of(units) if units else np.zeros(len(rows), np.int8))[rows]
        counts = np.bincount(codes, np.diff(self.row_numbers[rows], prepend=-1) != 0)
        sums = np.bincount(codes, np.nan_to_num(quantity.numbers()[rows])) if quantity else None
        for code in np.flatnonzero(np.bincount(codes)):
            total = None if sums is None else float(sums[code])
            self.totals.append(Total(reason, names[code], int(counts[code]), total))

    def count_others(self, row_count: int, reason: str) -> None:
        """Add rows that were read, and never were among these."""
        if row_count:
            self.totals.extend(Total(each, None, row_count, None) for each in (None, reason))
