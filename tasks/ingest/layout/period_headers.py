"""Periods across the top of a table, and periods whose year stands elsewhere."""

import re
from collections.abc import Collection
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yardplan.tasks.ingest.context import Context, UnreadableError, listed, quoted
from yardplan.tasks.ingest.layout.aliases import header_key
from yardplan.tasks.ingest.values.cells import Distinct, Field
from yardplan.tasks.ingest.values.date_spellings import month_number, simplified, spelling_of
from yardplan.tasks.ingest.values.dates import read_dates, without_time

_YEAR = re.compile(r"(?<![\d./-])(20\d\d)(?![\d/-]|\.\d)")
_NEEDS_A_YEAR = re.compile(r"(w|wk|week|cw|kw) ?\d\d?|q[1-4]")
_EAST_ASIAN_MONTH = re.compile(r"(\d\d?)[月월]份?")
_DECORATION = re.compile(
    r"(?i)^(plan|forecast|demand|fcst|qty|quantity|w/c|week of)[ _:]+|[ _](plan|forecast|fcst)$"
)
_PERIOD_LETTERS = {"month": "M", "monat": "M", "week": "W", "quarter": "Q"}
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]+)[)\]]$")
_SUMMARY = re.compile(r"total|sum|gesamt|ytd|average|avg|mean|^(q[1-4]|h[12]|fy.*)$|合[计計]|итог")


def period_labels(
    cells: list[str], above: list[list[str]], taken: Collection[int]
) -> dict[int, str]:
    """The header cells that name a period, by position, completed with their year if need be."""
    texts = without_time(pa.array([_bare(cell) for cell in cells], pa.string())).to_pylist()
    years = _years_above(above, len(cells))
    labels = {}
    last_month, last_year, turns = 0, "", 0
    for position, text in enumerate(texts):
        if position in taken or not text:
            continue
        word, year = simplified(text).rstrip("."), years[position]
        asian = _EAST_ASIAN_MONTH.fullmatch(word)
        if year and (month := int(asian[1]) if asian else month_number(word)):
            # Under one year, a second January is in the next.
            turns = (turns + (month < last_month)) if year == last_year else 0
            last_month, last_year = month, year
            text = f"{int(year) + turns}M{month}"
        elif year and _NEEDS_A_YEAR.fullmatch(word):
            text = f"{word} {year}"
        if spelling_of(text):
            labels[position] = text
    return labels


def _bare(cell: str) -> str:
    return _DECORATION.sub("", _BRACKETS.sub("", cell))


def remark_of(cell: str) -> str:
    """The unit in a header such as `Mar 2027 (kg)`."""
    return found[1] if (found := _BRACKETS.search(cell)) else ""


def _years_above(above: list[list[str]], width: int) -> list[str]:
    """For each column: the year over it or to the left of that, or the one year in the titles."""
    in_titles = {year for row in above for cell in row for year in _YEAR.findall(cell)}
    year = in_titles.pop() if len(in_titles) == 1 else ""
    over = next((row for row in reversed(above) if any(_YEAR.fullmatch(cell) for cell in row)), [])
    years = []
    for cell in (over + [""] * width)[:width]:
        year = cell if _YEAR.fullmatch(cell) else year
        years.append(year)
    return years


def with_years(column: pa.ChunkedArray, header: str, years: Field) -> pa.ChunkedArray:
    """Join a column such as Month, holding 3 or Mar, with the Year column."""
    letter = _PERIOD_LETTERS.get(header_key(header).removeprefix("calendar"))
    if letter is None:
        return column
    cells = Distinct.of(column)
    texts = pc.replace_substring_regex(cells.texts, r"^(\d\d?)$", letter + r"\1")
    lacks_year = cells.spread(pc.match_substring_regex(texts, r"^(\pL+\.?|\pL{1,2} ?\d\d?)$"))
    texts = cells.spread(texts)
    joined = pc.binary_join_element_wise(
        texts, pc.fill_null(years.values.cast(pa.string()), ""), " "
    )
    return pa.chunked_array([pc.if_else(lacks_year, joined, texts)])


def read_periods(
    labels: dict[int, str], cells: list[str], row: int, context: Context
) -> tuple[list[int], Field]:
    """The positions of the columns to read, and their periods. Subtotal columns are left out."""
    positions = list(labels)
    _refuse_gaps(positions, cells, row, context)
    column = pa.chunked_array([list(labels.values())], pa.string())
    periods = read_dates({"period_start": column}, lambda _: row, context, in_workbook=False)[
        "period_start"
    ]
    if periods.problems is not None:
        message = next(text for text in periods.problems.to_pylist() if text)
        raise UnreadableError(f"In the header, {message}", row=row, column="period_start")
    starts: list[date] = periods.values.to_pylist()
    ends = [None] * len(starts) if periods.ends is None else periods.ends.to_pylist()
    spans = [(start, end or start) for start, end in zip(starts, ends, strict=True)]
    kept = [
        index
        for index, (start, end) in enumerate(spans)
        if not any(
            start <= low and high <= end and (low, high) != (start, end) for low, high in spans
        )
    ]
    if subtotals := [cells[positions[index]] for index in range(len(spans)) if index not in kept]:
        context.detected["subtotal columns"] = listed(subtotals)
    first_with: dict[date, int] = {}
    for index in kept:
        if (first := first_with.setdefault(starts[index], index)) != index:
            raise UnreadableError(
                f"Columns {positions[first] + 1} and {positions[index] + 1} both stand for "
                f"{starts[index]}. Keep one column for each period.",
                "ambiguous_column",
                row=row,
            )
    return [positions[index] for index in kept], periods.take(np.array(kept, dtype=int))


def _refuse_gaps(positions: list[int], cells: list[str], row: int, context: Context) -> None:
    """A misspelt month must not vanish from the plan."""
    for position in range(positions[0] - 1, min(positions[-1] + 2, len(cells))):
        text = simplified(cells[position])
        if position in positions or position < 0 or not text or _SUMMARY.search(text):
            continue
        looks_like_period = month_number(text[:3]) and (re.search(r"\d\d", text) or len(text) == 3)
        if positions[0] < position < positions[-1] or looks_like_period:
            raise UnreadableError(
                f"The header {quoted(cells[position])} stands among periods, but is not one. Write "
                f"it as 2027-03 or Mar 2027, or move the column out of the {context.table.name}.",
                row=row,
                column="period_start",
            )
