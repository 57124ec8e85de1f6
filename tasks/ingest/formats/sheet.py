"""What every format is turned into: rows of cells, with no meaning yet."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Mask = NDArray[np.bool_]

# Rows searched for the header.
HEAD_ROWS = 100
# Stands before a fraction that the file stores as a number, so that its 1.234 is never taken for
# thousands. Unicode reserves the character for such internal use.
STORED_NUMBER = "\ufdd0"
# Stands before the copy of a cell that is merged over several rows.
MERGED_COPY = "\ufdd1"
# Stands for a formula whose result the workbook does not hold.
UNCALCULATED = "#UNCALCULATED!"
_BATCH_ROWS = 20_000


@dataclass(frozen=True)
class Body:
    """The rows below a header. Columns hold text, except where the format has typed columns."""

    columns: list[pa.ChunkedArray]
    # Rows whose cells do not line up with the header.
    misfits: Mask | None = None

    @property
    def height(self) -> int:
        return len(self.columns[0])


@dataclass(frozen=True)
class Sheet:
    # The first rows, as text.
    head: list[list[str]]
    # Reads everything below the row of `head` with this index.
    body_below: Callable[[int], Body]
    name: str | None = None
    # Of head[0]. It is 0 where the column names are not a row of the file.
    first_row_number: int = 1
    separator: str | None = None
    # How many more rows it had than `sql` made of it.
    rows_lost_in_sql: int = 0


def cell_text(value: object) -> str:
    """A typed cell as text that reads back as the same value."""
    match value:
        case str():
            return value
        case None:
            return ""
        case float() if not math.isfinite(value):
            return str(value)
        case float() if value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        case float() | Decimal():
            return f"{STORED_NUMBER}{value}"
        case date():
            return value.isoformat()[:10]
    return str(value)


def text_columns(rows: Iterable[Sequence[str]], width: int) -> list[pa.ChunkedArray]:
    """Turn rows into `width` columns, padding short rows and cutting long ones."""
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    remaining = iter(rows)
    while batch := list(islice(remaining, _BATCH_ROWS)):
        columns = zip_longest(*batch, fillvalue="")
        for chunk in chunks:
            chunk.append(pa.array(next(columns, ("",) * len(batch)), pa.string()))
    return [pa.chunked_array(chunk, pa.string()) for chunk in chunks]


def sheet_of_rows(rows: list[list[str]], name: str | None = None) -> Sheet:
    def body_below(header: int) -> Body:
        return Body(text_columns(rows[header + 1 :], len(rows[header])))

    return Sheet(rows[:HEAD_ROWS], body_below, name)


def sheet_of_columns(names: list[str], read: Callable[[], list[pa.ChunkedArray]]) -> Sheet:
    """For formats that name their columns. Rows count from the first record."""
    return Sheet([names], lambda _: Body(read()), first_row_number=0)
