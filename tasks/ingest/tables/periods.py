"""Gives each row its last day, where the file gives only a first.

A month taken for a day is a thirty-fold error, so every guess is reported, and a file whose dates
allow none is refused.
"""

from collections.abc import Callable
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from dateutil.relativedelta import relativedelta

from yardplan.settings.inputs import Period
from yardplan.tasks.ingest.context import Context, UnreadableError
from yardplan.tasks.ingest.values.cells import Field, codes_of, text_where
from yardplan.tasks.ingest.values.date_spellings import last_day

# Month-end closings and first working days fall within this many days of a month's edge.
_EDGE_DAYS = 4
# In a daily plan, at least this share of a material's dates follow the day before.
_DAILY_SHARE = 0.9
_ROWS_SAMPLED = 1000
_LENGTHS_IN_DAYS: dict[Period, range] = {
    "day": range(1, 2),
    "week": range(7, 8),
    "month": range(28, 32),
    "quarter": range(90, 93),
}


def with_periods(fields: dict[str, Field], context: Context) -> Period | None:
    """Fill in `period_end`, and return what a row usually covers."""
    start, end = fields["period_start"], _stated_end(fields)
    days = sorted(pc.unique(start.values).drop_null().to_pylist())
    if not days:
        return None
    if end is None:
        period = _named_period(days, context) or _infer(days, fields, context)
        first, last = _bounds(fields, days, period, context)
        fields["period_start"], fields["period_end"] = Field(first, start.problems), Field(last)
        return period
    fields["period_end"] = end
    is_open = end.is_blank & ~start.is_null
    if not is_open.any():
        return _usual_period(start, end)
    try:
        period = _named_period(days, context) or _infer(days, fields, context)
    except UnreadableError as error:
        fields["period_end"] = end.refusing(text_where(is_open, f"The cell is blank. {error}"))
        return None
    first, last = _bounds(fields, days, period, context)
    fields["period_start"] = Field(pc.if_else(is_open, first, start.values), start.problems)
    fields["period_end"] = Field(pc.if_else(is_open, last, end.values), end.problems)
    return period


def _named_period(days: list[date], context: Context) -> Period | None:
    """The setting's, or the header's unless the dates lie closer than that."""
    period = context.period
    if period and not context.source.period:
        firsts = set(map(_first_day_rule(days, period), days))
        return period if len(firsts) == len(days) else None
    return period


def _stated_end(fields: dict[str, Field]) -> Field | None:
    """From the period_end column, or else from a label such as `Mar 2027`."""
    given, labelled = fields.get("period_end"), fields["period_start"].ends
    if labelled is None:
        return given and _inclusive(fields["period_start"], given)
    if given is None:
        return Field(labelled)
    return Field(pc.coalesce(given.values, labelled)).refusing(given.problems)


def _inclusive(start: Field, end: Field) -> Field:
    """Databases often end a month or a week on the first day of the next."""
    for rows in (slice(_ROWS_SAMPLED), slice(None)):
        starts, ends = start.values[rows], end.values[rows]
        lengths = pc.unique(pc.days_between(starts, ends)).drop_null().to_pylist()
        if not lengths or min(lengths) < 7:
            return end
        on_firsts = all(pc.max(pc.day(days)).as_py() == 1 for days in (starts, ends))
        if not on_firsts and lengths != [7]:
            return end
    return end.days_later(-1)


def _usual_period(start: Field, end: Field) -> Period | None:
    lengths = pc.unique(
        pc.days_between(start.values[:_ROWS_SAMPLED], end.values[:_ROWS_SAMPLED])
    ).drop_null()
    found = {
        next((period for period, days in _LENGTHS_IN_DAYS.items() if length + 1 in days), None)
        for length in lengths.to_pylist()
    }
    return found.pop() if len(found) == 1 else None


def _is_month_end(day: date) -> bool:
    return (day + timedelta(1)).day == 1


def _infer(days: list[date], fields: dict[str, Field], context: Context) -> Period | None:
    """None stands for a plan's periods of uneven length."""
    if len(days) == 1:
        return _infer_from_one(days[0], context)
    is_plan = context.table.versioning == "plan"
    month_gaps = [12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(days)]
    if all(day.day == 1 for day in days) or all(map(_is_month_end, days)):
        return _infer_from_months(days, month_gaps, context)
    gaps = [(b - a).days for a, b in pairwise(days)]
    if all(gap % 7 == 0 for gap in gaps) and min(gaps) == 7:
        # Weeks followed by longer buckets are uneven, not weeks with holes.
        if is_plan and len(gaps) > 2 and min(gaps[-2:]) >= 28:
            return None
        if is_plan or len(days) > 2 or days[0].weekday() == 0 or context.precedent.period == "week":
            return "week"
    is_regular = len({day.day for day in days}) == 1 or _are_closing_days(days)
    if is_regular and min(month_gaps) == 1 and len(days) >= (2 if is_plan else 3):
        _note_years_taken_for_days(days, context)
        return "month"
    is_daily = not is_plan or _is_daily(fields["period_start"], fields[context.id_name])
    return "day" if is_daily else None


def _note_years_taken_for_days(days: list[date], context: Context) -> None:
    first = days[0]
    if all(day.year == first.year and abs(2000 + day.day - day.year) <= 1 for day in days):
        _note_assumed(
            f"Months were taken to begin on the {first.day}th, as on {first}. Check the dates: "
            f"Excel makes this of a month typed as {first:%b}-{first.day}.",
            context,
        )


def _are_closing_days(days: list[date]) -> bool:
    """Whether these are the first, or the last, working days of their months."""
    if len(days) < 3 or any(day.isoweekday() > 5 for day in days):
        return False
    return all(day.day <= _EDGE_DAYS for day in days) or all(
        (day + timedelta(_EDGE_DAYS)).month != day.month for day in days
    )


def _infer_from_one(day: date, context: Context) -> Period:
    is_plan = context.table.versioning == "plan"
    could_be_month = day.day == 1 or _is_month_end(day)
    earlier = context.precedent.period
    is_short = earlier in ("day", "week")
    if earlier and (not (is_plan and day.day == 1) if is_short else could_be_month):
        period = earlier
    elif is_plan and not could_be_month:
        raise _undecided(f"The plan has a single date, {day}, which", context)
    elif is_plan or (day.day == 1 and last_day(day, "month") < context.today):
        period = "month"
    else:
        period = "day"
    if period != earlier and could_be_month:
        _note_assumed(f"The file has a single date, {day}. It was taken as a {period}.", context)
    elif period != "day" or day.day == 1:
        message = f"The file has a single date, {day}, taken as a {period} like the file before."
        context.note("info", "period_assumed", message, column="period_start")
    return period


def _infer_from_months(days: list[date], gaps: list[int], context: Context) -> Period | None:
    if any(gap % 3 for gap in gaps):
        turns_quarterly = len(gaps) > 2 and all(gap % 3 == 0 for gap in gaps[-2:])
        is_plan = context.table.versioning == "plan"
        return None if is_plan and turns_quarterly and days[0].day == 1 else "month"
    # Quarters, or months of which most have no row.
    if set(gaps) == {3} and len(days) >= 4:
        return "quarter"
    earlier = context.precedent.period
    on_quarters = days[0].month % 3 == (1 if days[0].day == 1 else 0)
    period: Period
    if earlier == "month" or earlier == "quarter":
        period = earlier
    elif min(gaps) == 3 and (on_quarters or (set(gaps) == {3} and len(days) > 2)):
        period = "quarter"
    else:
        raise _undecided(f"The dates lie {min(gaps)} months or more apart, which", context)
    _note_assumed(f"The dates lie whole quarters apart. Each was taken as a {period}.", context)
    return period


def _undecided(subject: str, context: Context) -> UnreadableError:
    cure = context.setting('period = "day", "week", "month", "quarter" or "year"')
    return UnreadableError(
        f"{subject} does not tell how long a row's period is. Give period_end, or set {cure}.",
        "ambiguous_period",
        column="period_start",
    )


def _note_assumed(fact: str, context: Context) -> None:
    message = f"{fact} To settle it, add a period_end column or set {context.setting('period')}."
    context.note("warning", "period_assumed", message, column="period_start")


def _steps(start: Field, ids: Field) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct pairs of material and day, in order: each row's pair, its day, and its step.

    The step is the number of days to the material's next date, and 0 from its last.
    """
    # Dates before 1970 are negative, and rows without a date go under a material of their own.
    offset = 1 << 20
    materials = np.where(start.is_null, -1, codes_of(ids.values)).astype(np.int64)
    pairs = (materials << 32) + start.day_numbers() + offset
    distinct, pair_of_row = np.unique(pairs, return_inverse=True)
    steps = np.append(np.diff(distinct), offset)
    return pair_of_row, (distinct & 0xFFFFFFFF) - offset, np.where(steps < offset, steps, 0)


def _is_daily(start: Field, ids: Field) -> bool:
    """Whether materials have a row every day, not just the file as a whole."""
    days, materials = start.day_numbers(), codes_of(ids.values)
    is_dated = ~start.is_null
    days, materials = days[is_dated], materials[is_dated]
    first = np.full(materials.max() + 1, days.max(), dtype=days.dtype)
    last = np.full_like(first, days.min())
    np.minimum.at(first, materials, days)
    np.maximum.at(last, materials, days)
    spanned = np.maximum(last - first + 1, 0)
    if spanned.max() == 1:
        return bool(np.ptp(days) < len(np.unique(days)))
    return bool(np.minimum(np.bincount(materials), spanned).sum() >= _DAILY_SHARE * spanned.sum())


def _bounds(
    fields: dict[str, Field], days: list[date], period: Period | None, context: Context
) -> tuple[pa.Array, pa.Array]:
    start, ids = fields["period_start"], fields[context.id_name]
    context.detected["period"] = period or "from each date to the material's next"
    if period == "day":
        return start.values, start.values
    if period is None:
        return start.values, _until_next(start, ids, days, context)
    first_day = _first_day_rule(days, period)
    firsts = [first_day(day) for day in days]
    if firsts != days:
        index = next(index for index, day in enumerate(days) if day != firsts[index])
        message = (
            f"Each date was taken to stand for its whole {period}: {days[index]} for the {period} "
            f"from {firsts[index]}. If that is wrong, set {context.setting('period')}."
        )
        context.note("info", "period_assumed", message, column="period_start")
    codes = pc.index_in(start.values, pa.array(days, pa.date32()))
    lasts = pa.array([last_day(first, period) for first in firsts], pa.date32()).take(codes)
    return start.values if firsts == days else pa.array(firsts, pa.date32()).take(codes), lasts


def _first_day_rule(days: list[date], period: Period) -> Callable[[date], date]:
    if period == "week":
        same_weekday = len({day.weekday() for day in days}) == 1
        return lambda day: day if same_weekday else day - timedelta(day.weekday())
    months = {"month": 1, "quarter": 3, "year": 12}[period]
    if all(map(_is_month_end, days)):
        return lambda day: day + timedelta(1) - relativedelta(months=months)
    same_day = len({(day.day, day.month % months) for day in days}) == 1
    if same_day and days[0].day <= 28:
        return lambda day: day
    return lambda day: date(day.year, day.month - (day.month - 1) % months, 1)


def _until_next(start: Field, ids: Field, days: list[date], context: Context) -> pa.Array:
    """A plan's quantity lasts until the material's next date, which keeps its total and its mean.

    The last period is as long as the one before; an only one lasts as long as the file does.
    """
    _note_assumed(
        "The plan's dates are unevenly spaced, so each quantity was spread over the days until "
        "the material's next date.",
        context,
    )
    pair_of_row, pair_days, steps = _steps(start, ids)
    before = np.append(0, steps[:-1])
    file_end = (days[-1] - date(1970, 1, 1)).days + (days[-1] - days[-2]).days
    lengths = np.select([steps > 0, before > 0], [steps, before], file_end - pair_days)
    ends = (pair_days + lengths - 1).astype(np.int32)[pair_of_row]
    return pa.array(ends, mask=start.is_null).cast(pa.date32())
