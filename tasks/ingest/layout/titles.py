"""The day or the year that the lines above a header give for the whole table."""

import re

from yardplan.tasks.ingest.values.date_spellings import spelling_of

YEAR = re.compile(r"(?<![\d./-])(20\d\d)(?![\d/-]|\.\d)")
_TWO_YEARS = re.compile(r"(?<![\d./-])(20(\d\d))[/–-](?:20)?(\d\d)(?![\d./-])")
_FISCAL = re.compile(r"(?i)\b(fy|gj)(?![a-z])|fiscal|financial|年度")
_DATE = re.compile(
    r"\b(\d{1,4}([./-])\d\d?\2\d{1,4}|\d\d?\w{0,2}[. -]+[^\W\d]{3,}[., -]+\d{2,4}|"
    r"[^\W\d]{3,}\.? \d\d?\w{0,2},? \d{4})(?!\d)"
)
_AS_OF = re.compile(r"(?i)\b(as (of|at|on)|(key|stock|count) date|stichtag)\b")


def date_in_titles(titles: list[list[str]]) -> str | None:
    """The date after words such as `as of`, or else the only one."""
    lines = [" ".join(cells) for cells in titles]
    named = [line[found.end() :] for line in lines if (found := _AS_OF.search(line))]
    dates = {found[0] for line in named or lines for found in _DATE.finditer(line)}
    dates = set(filter(spelling_of, dates))
    return dates.pop() if len(dates) == 1 else None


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
