"""Columns of dates. `date_orders` decides between day first and month first."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yardplan.settings.inputs import DateOrder, Period
from yardplan.tasks.ingest.context import Context, UnreadableError, quoted
from yardplan.tasks.ingest.values.cells import (
    MISSING_WORDS,
    Distinct,
    Field,
    RowOf,
    is_among,
    matches,
    unmarked,
)
from yardplan.tasks.ingest.values.date_orders import DatedCell, decide_orders
from yardplan.tasks.ingest.values.date_spellings import (
    YEARS,
    Numbered,
    Span,
    Spelling,
    Triple,
    spelling_of,
)

_TIME_OF_DAY = (
    r"(?i)(?:T|,? +(?:at |- |上午|下午|오전|오후)? ?|:)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
    r" ?(?:[ap]\.? ?m\.?)? ?(?:z|[a-z]{3,4})? ?(?:[-+]\d\d(?::?\d\d)?)?(?: \(.*\))?$|"
    # Oracle, Db2 and Finnish put points between hours, minutes and seconds.
    r"(?P<year>\d\d)[ -]\d\d?\.\d\d\.\d\d(?:[.,]\d+)?(?: [ap]m)?$"
)
_EASTERN_MIDNIGHT = r"[T ](1[3-9]|2[0-3]):[03]0:00(\.0+)?(Z|\+00(:00)?)$"
# 46447.5 is noon of an Excel day, and 20270301.0 what pandas makes of 20270301.
_FRACTION = r"^(\d{5}|\d{8})[.,]\d+$|^(\d{8})T\d{4,6}Z?$"
# What SAP, Excel and databases write for no date.
_ZERO_DATE = (
    r"^(0|0+[./-]0+[./-]0+|0{8}|0?[01][./-]0?[01][./-](1900|0001|1753)|"
    r"(1900|0001|1753)-01-0[01]|false|"
    r"1899-12-3[01]|3[01][./]12[./]1899|12/3[01]/1899|00:00:00|[./ -]+)$"
)
_NEVER = r"^((9999|2999|4712)[./-]?12[./-]?31|(31[./-]12|12[./-]31)[./-](9999|2999|4712))$"
_WORDS_FOR_BLANK = {
    "received_on": (
        *("open", "pending", "outstanding", "not received", "not yet received", "not yet"),
        *("in transit", "on order", "still open", "offen"),
    ),
    "expires_on": ("never", "no expiry", "unlimited"),
    "valid_to": ("open", "unlimited"),
}
# Columns in which a cell may name a whole period; all but the first take its last day.
_TAKE_PERIODS = ("period_start", "period_end", "expires_on", "valid_to")
# More days than this lie outside any calendar, so the column holds something else.
_MOST_DISTINCT_DATES = 200_000
_LONGEST_RUN_OF_SHORT_YEARS = 15
# Nov 13 and Nov 14, read as months, lie further apart than this; the months of a real file do not.
_WIDEST_STEP_DAYS = 120
_STAMPS_SAMPLED = 100


@dataclass(frozen=True)
class _Survey:
    distinct: Distinct
    # By distinct text.
    spellings: list[Spelling | None]
    is_blank: np.ndarray


def without_time(texts: pa.Array) -> pa.Array:
    texts = pc.utf8_normalize(unmarked(texts), "NFKC")
    texts = pc.replace_substring_regex(texts, r"^(\d{4}-\d\d-\d\d)[T ]\d\d:.*$", r"\1")
    texts = pc.replace_substring_regex(texts, _TIME_OF_DAY, r"\1")
    return pc.replace_substring_regex(texts, _FRACTION, r"\1\2")


def read_dates(
    columns: Mapping[str, pa.ChunkedArray], row_of: RowOf, context: Context, *, in_workbook: bool
) -> dict[str, Field]:
    fields, surveys = {}, {}
    for name, column in columns.items():
        days = _typed_days(column)
        if days is not None and _all_plausible(days):
            fields[name] = Field(days)
        else:
            stamps = Distinct.of(column if days is None else days)
            surveys[name] = _survey(name, _local_month_starts(name, stamps, context))
    triples = {name: _triples(survey, row_of) for name, survey in surveys.items()}
    orders = decide_orders(triples, context)
    for name, survey in surveys.items():
        if in_workbook and not context.source.date_order:
            _refuse_half_converted(name, survey, triples[name], context)
        fields[name] = _field(name, survey, orders[name], row_of, context)
    return fields


def _typed_days(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    if pa.types.is_timestamp(column.type) and column.type.tz:
        first = column[:_STAMPS_SAMPLED].drop_null().cast(pa.string())
        if len(first) and matches(first, _EASTERN_MIDNIGHT).all():
            return None
        column = pc.local_timestamp(column)
    is_typed = pa.types.is_timestamp(column.type) or pa.types.is_date(column.type)
    return column.cast(pa.date32(), safe=False) if is_typed else None


def _all_plausible(days: pa.ChunkedArray) -> bool:
    bounds = pc.min_max(days.cast(pa.int32())).as_py()
    years = np.array([bounds["min"] or 0, bounds["max"] or 0], "M8[D]").astype("M8[Y]")
    return all(1970 + int(year) in YEARS for year in years.astype(int))


def _local_month_starts(name: str, stamps: Distinct, context: Context) -> Distinct:
    """East of Greenwich, UTC puts midnight on the day before; for a month, in the month before."""
    is_evening = matches(stamps.texts, _EASTERN_MIDNIGHT)
    if not is_evening.any() or not (is_evening | is_among(stamps.texts, [""])).all():
        return stamps
    days = pc.strptime(without_time(stamps.texts), "%Y-%m-%d", "s", error_is_null=True)
    next_days = pc.add(days, timedelta(1)).cast(pa.date32())
    are_months = name == "period_start" and pc.unique(pc.day(next_days)).drop_null().tolist() == [1]
    outcome = (
        "Each was taken as that first of a month"
        if are_months
        else "Dates are taken as written; if they are a day early, export local ones"
    )
    message = (
        f"Times such as {quoted(stamps.first(is_evening)[1])} look like the next day's local "
        f"midnight in UTC. {outcome}."
    )
    context.note("warning", "dates_in_utc", message, column=name)
    if not are_months:
        return stamps
    return Distinct(pc.coalesce(next_days.cast(pa.string()), stamps.texts), stamps.codes)


def _survey(name: str, stamps: Distinct) -> _Survey:
    days = without_time(stamps.texts).dictionary_encode()
    codes = stamps.codes
    if len(days.dictionary) < len(stamps.texts):
        codes = days.indices.to_numpy()[codes]
    texts = days.dictionary
    if len(texts) > _MOST_DISTINCT_DATES:
        raise UnreadableError(
            f"The column does not hold dates: it begins with {quoted(texts[0].as_py())}.",
            column=name,
        )
    # Stored as a number, October's 2027.10 has lost its zero, which 2027.09 shows it had.
    if matches(texts, r"^\d{4}\.0\d$").any():
        texts = pc.replace_substring_regex(texts, r"^(\d{4})\.1$", r"\1.10")
    is_blank = is_among(texts, (*MISSING_WORDS, *_WORDS_FOR_BLANK.get(name, ())))
    is_blank |= matches(pc.utf8_lower(texts), _ZERO_DATE)
    if name in _WORDS_FOR_BLANK:
        is_blank |= matches(texts, _NEVER)
    spellings = [
        None if blank else spelling_of(text)
        for text, blank in zip(texts.to_pylist(), is_blank, strict=True)
    ]
    return _Survey(Distinct(texts, codes), spellings, is_blank)


def _triples(survey: _Survey, row_of: RowOf) -> list[DatedCell]:
    def row_finder(code: int) -> int:
        return row_of(int((survey.distinct.codes == code).argmax()))

    return [
        DatedCell(spelling, survey.distinct.texts[code].as_py(), partial(row_finder, code))
        for code, spelling in enumerate(survey.spellings)
        if isinstance(spelling, Triple)
    ]


def _refuse_half_converted(
    name: str, survey: _Survey, texts: list[DatedCell], context: Context
) -> None:
    """Excel, opening a file from another region, swaps day and month wherever it can.

    What it cannot swap, it leaves as text. So no real date is past the 12th, and every text is.
    """
    stored = [spelling.start for spelling in survey.spellings if isinstance(spelling, Span)]
    swappable = {day for day in stored if day.day != day.month}
    if len(texts) < 2 or len(swappable) < 2 or any(day.day > 12 for day in stored):
        return
    if not any(cell.triple.read("dmy") and cell.triple.read("mdy") for cell in texts):
        raise UnreadableError(
            f"Dates after the 12th, such as {quoted(texts[0].text)}, are text, and all others are "
            "real dates: Excel has most likely swapped day and month in those. Put the original "
            f"export in the inbox instead. If the real dates are right, set "
            f"{context.setting('date_order')} for the others.",
            "ambiguous_date",
            row=texts[0].row(),
            column=name,
        )


def _field(
    name: str, survey: _Survey, orders: Mapping[str, DateOrder], row_of: RowOf, context: Context
) -> Field:
    numbered = _meaning_of_numbered(name, survey, row_of, context)
    spans = [_span(spelling, orders, numbered) for spelling in survey.spellings]
    short = {span.start for span in spans if span and span.has_short_year}
    are_days = not _is_run_of_years(short, context.today)
    spans = [
        None
        if span is None
        or (span.period != "day" and name not in _TAKE_PERIODS)
        or (span.has_short_year and are_days)
        else span
        for span in spans
    ]

    def spread(days: list[date | None]) -> pa.Array:
        return survey.distinct.spread(pa.array(days, pa.date32()))

    bad = np.array([span is None for span in spans], dtype=bool) & ~survey.is_blank
    order = " in this column's order of day and month" if orders else ""
    problems = survey.distinct.problems(
        bad, f"is not a date{order}. Correct the cell; YYYY-MM-DD is always understood."
    )
    if name != "period_start":
        return Field(spread([span.end if span else None for span in spans]), problems)
    ends = [span.end if span and span.period != "day" else None for span in spans]
    starts = spread([span.start if span else None for span in spans])
    return Field(starts, problems, ends=spread(ends) if any(ends) else None)


def _span(
    spelling: Spelling | None, orders: Mapping[str, DateOrder], numbered: Period
) -> Span | None:
    if isinstance(spelling, Triple):
        day = spelling.read(orders[spelling.separator])
        return Span(day) if day else None
    return spelling.read(numbered) if isinstance(spelling, Numbered) else spelling


def _is_run_of_years(months: set[date], today: date) -> bool:
    """Whether the numbers in cells like Mar-27 are years, rather than days of the month."""
    years = {month.year for month in months}
    if not years or max(years) > 2031 or min(years) < 2001:
        return True
    count = max(years) - min(years) + 1
    is_recent = max(years) >= today.year - _LONGEST_RUN_OF_SHORT_YEARS
    is_dense = (max(months) - min(months)).days <= _WIDEST_STEP_DAYS * len(months)
    return is_recent and is_dense and count <= min(len(years) + 2, _LONGEST_RUN_OF_SHORT_YEARS)


def _meaning_of_numbered(name: str, survey: _Survey, row_of: RowOf, context: Context) -> Period:
    if context.period == "week" and name != "expires_on":
        return "week"
    numbers = np.array([s.number if isinstance(s, Numbered) else 0 for s in survey.spellings])
    # 2027-01 and 2027-04 may be the months in which quarters begin; 2027-02 is not.
    if context.period == "quarter" and 2 in numbers and numbers.max() <= 4:
        return "quarter"
    beyond_december = (numbers > 12) & (numbers <= 53)
    if name == "period_start" and beyond_december.sum() > 1 and not context.period:
        index, text = survey.distinct.first(beyond_december)
        cure = context.setting('period = "week"')
        raise UnreadableError(
            f"{quoted(text)} is not a month. If the column holds calendar weeks, set {cure}.",
            "ambiguous_period",
            row=row_of(index),
            column=name,
        )
    return "month"
