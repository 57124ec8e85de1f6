"""Periods across the top of a table, and periods whose year stands elsewhere."""

import re
from collections.abc import Collection
from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yardplan.settings.inputs import Period
from yardplan.tasks.ingest.context import Context, UnreadableError, listed, quoted
from yardplan.tasks.ingest.layout.aliases import header_key
from yardplan.tasks.ingest.layout.titles import YEAR, year_in_titles
from yardplan.tasks.ingest.values.cells import Distinct, Field, RowOf
from yardplan.tasks.ingest.values.date_spellings import (
    Numbered,
    month_number,
    simplified,
    spelling_of,
)
from yardplan.tasks.ingest.values.dates import read_dates, without_time

_NEEDS_A_YEAR = re.compile(r"(w|wk|week|cw|kw) ?\d\d?|q[1-4]")
_YEAR_AND_MONTH = re.compile(r"(2\d)-(\w{3})")
_EAST_ASIAN_MONTH = re.compile(r"(\d\d?)[月월]份?")
_KIND_OF_FIGURE = r"plan|forecast|fcst|budget|actuals?|est\.?|estimate|demand|qty|quantity"
_WEEK_ENDING = r"w/e|week ending"
# R puts an X before a name that begins with a digit, and SAP a D before a day.
_DECORATION = re.compile(
    rf"(?i)^({_KIND_OF_FIGURE}|sum of|w/c|week (of|commencing|starting)|{_WEEK_ENDING}|d)[ _:]+|"
    rf"^x(?=\d)|[ _]\(?({_KIND_OF_FIGURE}|[abf])\)?$| ?\*+$"
)
_PERIOD_WORDS: dict[Period, str] = {
    "week": "week",
    "month": "month|monat|mois|^mes$",
    "quarter": "quarter",
}
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]+)[)\]]$")
_SUMMARY = re.compile(
    r"total|\bsum(?!mer)|gesamt|ytd|average|avg|mean|^(all|q[1-4]|h[12]|fy.*)$|合[计計]|итог"
)
# Shown beside a plan for comparison.
_PAST_YEAR = re.compile(r"(?i)20\d\d actuals?|actuals? 20\d\d")
# Stands in for the year of a month whose row gives it.
_ANY_YEAR = "2000"


def period_labels(
    cells: list[str], above: list[list[str]], taken: Collection[int], year_position: int | None
) -> dict[int, str]:
    """The header cells that name a period, by position, completed with their year if need be."""
    bare = without_time(pa.array([_bare(cell) for cell in cells], pa.string())).to_pylist()
    texts = {position: text for position, text in enumerate(bare) if text and position not in taken}
    texts |= _months_after_short_years(texts)
    months = _bare_months(texts)
    in_order = list(months.values())
    # To the right of the months, a column called Year holds their total.
    has_years = year_position is not None and year_position < min(months, default=0)
    if has_years and in_order == sorted(in_order):
        return {position: f"{_ANY_YEAR}M{month}" for position, month in months.items()}
    years = _years_above(above, len(cells), year_in_titles(above, in_order))
    labels = {}
    last_month, last_year, turns = 0, "", 0
    for position, text in texts.items():
        word, year = simplified(text).rstrip("."), years[position]
        if year and (month := months.get(position)):
            # Under one year, a second January is in the next.
            turns = (turns + (month < last_month)) if year == last_year else 0
            last_month, last_year = month, year
            text = f"{int(year) + turns}M{month}"
        elif year and _NEEDS_A_YEAR.fullmatch(word):
            text = f"{word} {year}"
        if spelling_of(text) and not _PAST_YEAR.fullmatch(cells[position]):
            labels[position] = text
    return labels


def _bare(cell: str) -> str:
    return _DECORATION.sub("", _BRACKETS.sub("", cell))


def _months_after_short_years(texts: dict[int, str]) -> dict[int, str]:
    """Excel turns Jan-27 into 27-Jan. Such labels are months if each follows the one before."""
    named = {
        position: (2000 + int(found[1]), month)
        for position, text in texts.items()
        if (found := _YEAR_AND_MONTH.fullmatch(text))
        and (month := month_number(simplified(found[2])))
    }
    steps = np.diff([12 * year + month for year, month in named.values()])
    if len(steps) < 2 or (steps != 1).any():
        return {}
    return {position: f"{year}M{month}" for position, (year, month) in named.items()}


def _bare_months(texts: dict[int, str]) -> dict[int, int]:
    """By position: the months that are named without a year, or numbered from 1 to 12."""
    numbered = {position: int(text) for position, text in texts.items() if text.isdecimal()}
    if list(numbered.values()) == list(range(1, 13)):
        return numbered
    months = {}
    for position, text in texts.items():
        word = simplified(text).rstrip(".")
        asian = _EAST_ASIAN_MONTH.fullmatch(word)
        if month := int(asian[1]) if asian else month_number(word):
            months[position] = month
    return months


def is_summary(cell: str) -> bool:
    """Whether a header beside the periods is their total or mean, or a past year's."""
    return bool(_SUMMARY.search(simplified(cell)) or _PAST_YEAR.fullmatch(cell))


def remark_of(cell: str) -> str:
    """The unit in a header such as `Mar 2027 (kg)`."""
    return found[1] if (found := _BRACKETS.search(_DECORATION.sub("", cell))) else ""


def _years_above(above: list[list[str]], width: int, year: str) -> list[str]:
    """For each column: the year over it or to the left of that, or else `year`."""
    over = next((row for row in reversed(above) if any(map(YEAR.fullmatch, row))), [])
    years = []
    for cell in (over + [""] * width)[:width]:
        year = cell if YEAR.fullmatch(cell) else year
        years.append(year)
    return years


def weeks_ending(days: Field) -> Field:
    return replace(days.days_later(-6), ends=days.values)


def in_years_of_rows(months: Field, years: Field | None, row_of: RowOf, context: Context) -> Field:
    """Complete the bare months across the top with each row's cell in the Year column."""
    if years is None or pc.max(pc.year(months.values)).as_py() != int(_ANY_YEAR):
        return months
    year_texts = pc.fill_null(years.values.cast(pa.string()), "")
    labels = pc.binary_join_element_wise(year_texts, pc.month(months.values).cast(pa.string()), "M")
    return _read_labels(labels, row_of, context)


def _read_labels(labels: pa.Array, row_of: RowOf, context: Context) -> Field:
    columns = {"period_start": pa.chunked_array([labels])}
    return read_dates(columns, row_of, context, in_workbook=False)["period_start"]


def period_named_by(header: str) -> Period | None:
    key = header_key(header)
    return next((period for period, words in _PERIOD_WORDS.items() if re.search(words, key)), None)


def with_years(column: pa.ChunkedArray, period: Period, years: Field) -> pa.ChunkedArray:
    """Join a column such as Month, holding 3 or Mar, with the Year column."""
    cells = Distinct.of(column)
    texts = pc.replace_substring_regex(cells.texts, r"^(\d\d?)$", period[0] + r"\1")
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
    periods = _read_labels(pa.array(list(labels.values())), lambda _: row, context)
    if periods.is_null.any():
        text = quoted(cells[positions[periods.is_null.argmax()]])
        raise UnreadableError(
            f"The header {text} does not tell its period. Write it as 2027-03 or 2027-03-01.",
            row=row,
            column="period_start",
        )
    if re.match(_WEEK_ENDING, cells[positions[0]], re.IGNORECASE):
        periods = weeks_ending(periods)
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


def note_possible_weeks(labels: dict[int, str], titles: list[list[str]], context: Context) -> None:
    """SAP writes both the first month and the first week of a year as 202701."""
    spellings = list(map(spelling_of, labels.values()))
    are_open = all(isinstance(spelling, Numbered) for spelling in spellings) and not context.period
    if are_open and any(period_named_by(cell) == "week" for cells in titles for cell in cells):
        cure = context.setting('period = "week"', 'period = "month"')
        message = (
            f"Headers such as {quoted(next(iter(labels.values())))} were taken as months, but a "
            f"title speaks of weeks. Set {cure}."
        )
        context.note("warning", "period_assumed", message, column="period_start")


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
