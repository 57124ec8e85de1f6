"""What the readers of workbooks share."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal

from yardplan.tasks.ingest.formats.sheet import MERGED_COPY, STORED_NUMBER, Sheet

# A number format such as 000000, which shows the id 710 as 000710.
_ZERO_PADDED = re.compile("0{2,}")
# In quotes or after a backslash, the sign is only a label and the number is as shown.
_PER_CENT = re.compile(r"[#0.,]+ ?%")


@dataclass(frozen=True)
class Tab:
    """A sheet that has not been read yet."""

    name: str
    hidden: bool
    read: Callable[[], Sheet]


def changes_meaning(number_format: str) -> bool:
    return bool(_ZERO_PADDED.fullmatch(number_format) or _PER_CENT.match(number_format))


def as_shown(text: str, number_format: str) -> str:
    """A stored number with the leading zeros or the per cent sign that its format gives it."""
    if _ZERO_PADDED.fullmatch(number_format):
        return text.zfill(len(number_format)) if text.isdigit() else text
    digits = text.removeprefix(STORED_NUMBER)
    if _PER_CENT.match(number_format) and (digits != text or digits.isdigit()):
        return f"{STORED_NUMBER}{Decimal(digits).scaleb(2):f}%"
    return text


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
