"""Keeps a long array out of memory, to be read back a part at a time."""

import tempfile
import weakref
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yardplan.records.arrays import Floats, Ints

_MOST_BYTES_IN_MEMORY = 32 * 2**20


class Spool:
    """A short array stays in memory. A long one goes to a temporary file, which no kill leaves."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self._dtype, self.size = dtype, 0
        self._file = tempfile.SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, *columns: NDArray[Any]) -> None:
        """`columns` has an array for each field of the dtype."""
        self._file.seek(self.size * self._dtype.itemsize)
        self._file.write(np.rec.fromarrays(columns, self._dtype).view(np.uint8).data)
        self.size += len(columns[0])

    def read(self, first: int, end: int) -> NDArray[Any]:
        self._file.seek(first * self._dtype.itemsize)
        content = self._file.read((end - first) * self._dtype.itemsize)
        return np.frombuffer(content, self._dtype, end - first)


class SpooledMatrix:
    """A matrix in a spool. Indexing reads some of its rows."""

    def __init__(self, parts: list[Floats], width: int) -> None:
        self._rows = Spool(np.dtype([("row", "f8", (width,))]))
        for part in parts:
            self._rows.append(part)
        # The largest entry of each row, or 0.
        self.highest = np.concatenate([[], *(part.max(axis=1, initial=0) for part in parts)])

    def __getitem__(self, rows: slice | Ints) -> Floats:
        if isinstance(rows, slice):
            return self._rows.read(rows.start, rows.stop)["row"].copy()
        return np.concatenate([self._rows.read(row, row + 1)["row"] for row in rows])
