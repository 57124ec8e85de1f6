"""What the readers of workbooks share."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from yardplan.tasks.ingest.formats.sheet import MERGED_COPY, Sheet

# A number format such as 000000, which shows the id 710 as 000710.
ZERO_PADDED = re.compile("0{2,}")


@dataclass(frozen=True)
class Tab:
    """A sheet that has not been read yet."""

    name: str
    hidden: bool
    read: Callable[[], Sheet]


def fill_merged(rows: list[list[str]], ranges: Iterable[tuple[int, int, int]]) -> None:
    """Repeat a cell that is merged downwards, given as first row, last row and column.

    Quantities are told from ids later, so each copy is marked: an id holds for all of its rows,
    but a quantity must not be counted once for each.
    """
    for first, last, column in ranges:
        if first < len(rows) and column < len(rows[first]) and rows[first][column]:
            for row in rows[first + 1 : last + 1]:
                if column < len(row):
                    row[column] = MERGED_COPY + rows[first][column]
