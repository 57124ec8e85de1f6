"""The dates or the year that the lines above a header, or a file's name, give a whole table."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from yardplan.tasks.ingest.context import Context
from yardplan.tasks.ingest.values.date_spellings import spelling_of

YEAR = re.compile(r"(?<![\d./-])(20\d\d)(?![\d/-]|\.\d)")
_TWO_YEARS = re.compile(r"(?<![\d./-])(20(\d\d))[/–-](?:20)?(\d\d)(?![\d./-])")
_FISCAL = re.compile(r"(?i)\b(fy|gj)(?![a-z])|fiscal|financial|年度")
_DATE = re.compile(
    r"\b(\d{1,4}([./-])\d\d?\2\d{1,4}|\d\d?\w{0,2}[. -]+[^\W\d]{3,}[., -]+\d{2,4}|"
    r"[^\W\d]{3,}\.? \d\d?\w{0,2},? \d{4})(?!\d)"
)
_AS_OF = re.compile(r"(?i)\b(as (of|at|on)|(key|stock|count) date|stichtag)\b")
_MONTH = re.compile(
    r"\b([^\W\d]{3,}\.?[ -](de )?20\d\d|20\d\d[-/]\d\d|\d\d[-./]20\d\d)(?![\d/-]|\.\d)"
)
_RANGE = re.compile(r"(?i)\s*([-–—]|\.\.|to|through|until|bis|al?|au|at[eé]|hasta)?\s*")
_ISO_IN_A_NAME = re.compile(
    r"(?<!\d)(20\d\d)([-_. ]?)(0[1-9]|1[0-2])\2([0-3]\d)(\d{4}|\d{6})?(?!\d)"
)
_YEAR_LAST_IN_A_NAME = re.compile(
    r"(?<!\d)(?:([0-3]?\d)[-_]([0-3]?\d)[-_]|([0-3]\d)([0-3]\d))(20\d\d)(?!\d)"
)
# By table: the column that a title can stand in for.
DATED_BY_TITLE = {"stock": "counted_on", "consumption": "period_start"}


@dataclass(frozen=True)
class ListDates:
    """The first and the last day of a whole list, as written. One text may name a month."""

    first: str
    last: str
    origin: Literal["title", "file's name", "run"]


def dates_of_list(titles: list[list[str]], context: Context) -> ListDates | None:
    """For a list without a date column: from its titles, or else from its file's name."""
    is_stock = context.table.name == "stock"
    lines = [" ".join(cells) for cells in titles]
    named = [line[found.end() :] for line in lines if (found := _AS_OF.search(line))]
    name = _YEAR_LAST_IN_A_NAME.sub(
        r" \1\3-\2\4-\5 ", _ISO_IN_A_NAME.sub(r" \1-\3-\4 ", context.file_name)
    )
    name = re.sub(r"(?<=20\d\d)_(?=\d\d)", "-", name).replace("_", " ")
    # A lone day above a list of use is the day on which it was printed.
    lone_day = is_stock or bool(context.source.period)
    if span := _span(named or lines, lone_day=lone_day):
        return ListDates(*span, "title")
    if span := _span([name], lone_day=lone_day):
        return ListDates(*span, "file's name")
    if is_stock and not any(_found(_DATE, line) for line in lines):
        return ListDates(str(context.today), str(context.today), "run")
    return None


def _found(pattern: re.Pattern[str], line: str) -> list[re.Match[str]]:
    return [found for found in pattern.finditer(line) if spelling_of(found[0])]


def _span(lines: list[str], *, lone_day: bool) -> tuple[str, str] | None:
    """The only range of days, else the only day, else the only month or range of months."""
    months = [_DATE.sub(" ", line) for line in lines]
    for pattern, texts in ((_DATE, lines), (_MONTH, months)):
        by_line = [(line, _found(pattern, line)) for line in texts]
        ranges = {
            (first[0], last[0])
            for line, found in by_line
            for first, last in pairwise(found)
            if _RANGE.fullmatch(line[first.end() : last.start()])
        }
        if not ranges and (lone_day or pattern is _MONTH):
            ranges = {(each[0], each[0]) for _, found in by_line for each in found}
        if ranges:
            return ranges.pop() if len(ranges) == 1 else None
    return None


def year_in_titles(titles: list[list[str]], months: list[int]) -> str:
    """The year of the first of these months, or nothing if the titles leave it open."""
    text = " ".join(cell for cells in titles for cell in cells)
    pairs = {year for year, this, then in _TWO_YEARS.findall(text) if int(then) == int(this) + 1}
    if pairs:
        return pairs.pop() if len(pairs) == 1 and months != sorted(months) else ""
    # A fiscal year may be named for the year in which it begins, or that in which it ends.
    if _FISCAL.search(text) and months[:1] != [1]:
        return ""
    years = set(YEAR.findall(text))
    return years.pop() if len(years) == 1 else ""
