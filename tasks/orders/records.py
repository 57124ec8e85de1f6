"""Typed records for the compiled loops. Day 0 is the as-of day.

Python works on `Columns`, and a compiled loop on a numpy array with the same fields. A class that
both use is generic: `Items` has an array in each field, and `Items[float, int, bool]` one value.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self, get_origin, get_type_hints

import numpy as np
from typing_extensions import TypeVar

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns

# Stands for "no such day", and sorts after every real one.
NEVER = 10**7

Float = TypeVar("Float", default=Floats)
Int = TypeVar("Int", default=Ints)
Bool = TypeVar("Bool", default=Bools)
Table = TypeVar("Table", bound=Columns)

_KINDS = {"f8": (float, Float, Floats), "i8": (int, Int, Ints), "?": (bool, Bool, Bools)}
_CODES = {kind: code for code, kinds in _KINDS.items() for kind in kinds}


@dataclass(frozen=True)
class ByRow(Columns):
    """Any number of entries for each item, sorted by the item's row."""

    row: Ints

    def of_rows(self, rows: slice) -> Self:
        """The entries of a run of rows, which are numbered from 0."""
        return self[slice(*self.row.searchsorted([rows.start, rows.stop]))].shifted(-rows.start)

    def by_row(self) -> Self:
        return self[np.argsort(self.row, kind="stable")]

    def shifted(self, rows: int) -> Self:
        return replace(self, row=self.row + rows)


@dataclass(frozen=True)
class Dated(ByRow):
    """Quantities on days: deliveries, or lots with their last usable day."""

    day: Ints
    quantity: Floats


@dataclass(frozen=True)
class FixedOrders(Dated):
    order_cost: Floats


def summed_by_day(shape: tuple[int, ...], *lines: Dated) -> Floats:
    """A matrix by row and day. Later days are left out."""
    by_day = np.zeros(shape)
    for own in lines:
        own = own[own.day < shape[1]]
        np.add.at(by_day, (own.row, own.day), own.quantity)
    return by_day


def records(kind: type, shape: int | tuple[int, int], **fields: Any) -> Any:
    """An array with the fields that `kind` declares: the given ones, and zero in the others."""
    made = np.zeros(shape, _dtype(kind))
    for name, values in fields.items():
        made[name] = packed(values) if isinstance(values, Columns) else values
    return made


def packed(columns: Columns) -> Any:
    return records(type(columns), len(columns), **vars(columns))


def unpacked(kind: type[Table], array: Any) -> Table:
    declared: type = kind
    columns = {
        name: array[name].copy() if field in _CODES else unpacked(field, array[name])
        for name, field in _fields(declared).items()
    }
    return kind(**columns)


def joined(kind: type[Table], parts: list[Table]) -> Table:
    return kind.joined(parts) if parts else unpacked(kind, records(kind, 0))


@cache
def _fields(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind).items()
    return {name: hint if hint in _CODES else get_origin(hint) or hint for name, hint in hints}


@cache
def _dtype(kind: type) -> np.dtype[np.void]:
    fields = [(name, _CODES.get(field) or _dtype(field)) for name, field in _fields(kind).items()]
    return np.dtype(fields, align=True)
