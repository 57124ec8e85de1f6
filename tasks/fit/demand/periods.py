"""Turns consumption rows into one unbroken run of periods for each material."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from yardplan.batches import MATERIALS_PER_BATCH, batch_slices
from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.fit.demand.rows import Rows

DAYS_PER_MONTH = 365.25 / 12
# Older use says little about tomorrow's variation.
_HISTORY_DAYS = 4 * 365 + 1
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Calendars(Columns):
    """For each material with history: its kind of period, and where its history ends."""

    material: Ints
    # A multiple of DAYS_PER_MONTH stands for calendar months.
    period_days: Floats
    # History runs on to the last period that any material of the same kind has a row for.
    end_day: Ints


@dataclass(frozen=True)
class Series:
    """Materials with one kind of period, oldest period first. The last `periods` columns count."""

    material: Ints
    period_days: float
    # (materials, columns + 1) day numbers. Daily series share one row.
    edges: Ints
    quantity: Floats
    periods: Ints


def usable_history(rows: Rows, as_of_day: int) -> tuple[Rows, Calendars]:
    """A material's period is its longest row of the last year; older, coarser rows are left out."""
    if len(rows) and rows.end_day.max() > as_of_day:
        rows = rows[rows.end_day <= as_of_day]
    starts, counts = rows.by_material()
    row_days = rows.end_day - rows.first_day
    own_end_day = rows.end_day[starts + counts - 1]
    period_days, has_longer_rows = np.ones(len(starts)), row_days.max(initial=1) > 1
    if has_longer_rows:
        is_recent = rows.end_day > np.repeat(own_end_day - 365, counts)
        period_days = _period_of(
            np.maximum.reduceat(_februaries_as_months(rows) * is_recent, starts)
        )
    calendars = Calendars(rows.material[starts], period_days, own_end_day)
    for kind in np.unique(period_days):
        own_end_day[period_days == kind] = own_end_day[period_days == kind].max()
    if has_longer_rows:
        is_coarser = row_days > np.repeat(1.5 * period_days, counts)
        since_day = np.maximum.reduceat(
            np.where(is_coarser, rows.end_day, rows.first_day.min()), starts
        )
        rows = rows[rows.first_day >= np.repeat(since_day, counts)]
    return rows, calendars


def history_batches(
    rows: Rows, calendars: Calendars, size: int = MATERIALS_PER_BATCH
) -> Iterator[tuple[Rows, Calendars]]:
    for part in batch_slices(len(calendars), size):
        own = calendars[part]
        yield rows[rows.span_of(own.material)], own


def regular_series(rows: Rows, calendars: Calendars) -> Iterator[Series]:
    """A period without a row had no use. Those before a material's first use do not count."""
    kinds = np.unique(calendars.period_days)
    kind_of_row = None
    if len(kinds) > 1:
        kind_of_row = calendars.period_days[np.searchsorted(calendars.material, rows.material)]
    for period_days in kinds:
        own_rows = rows if kind_of_row is None else rows[kind_of_row == period_days]
        end_day = int(calendars.end_day[calendars.period_days == period_days][0])
        if own_rows.first_day.min() < end_day - _HISTORY_DAYS:
            own_rows = own_rows[own_rows.first_day >= end_day - _HISTORY_DAYS]
        if len(own_rows):
            series = _series(own_rows, float(period_days), end_day)
            if len(series.material):
                yield series


def _februaries_as_months(rows: Rows) -> Ints:
    """Row lengths, with a short February told apart from four weeks."""
    row_days = rows.end_day - rows.first_day
    short = np.flatnonzero(row_days == 28)
    month = rows.first_day[short].astype("datetime64[D]").astype("datetime64[M]")
    is_february = month.astype("datetime64[D]").astype(np.int64) == rows.first_day[short]
    row_days[short[is_february & (month.astype(np.int64) % 12 == 1)]] = 29
    return row_days


def _period_of(row_days: Ints) -> Floats:
    month_days = np.round(row_days / DAYS_PER_MONTH) * DAYS_PER_MONTH
    is_months = (row_days > 28) & (np.abs(row_days - month_days) < 2.5)
    return np.where(is_months, month_days, row_days)


def _series(rows: Rows, period_days: float, end_day: int) -> Series:
    starts, counts = rows.by_material()
    line = np.repeat(np.arange(len(starts)), counts)
    edges = _edges(period_days, int(rows.first_day.min()), end_day)
    columns = len(edges) - 1
    if period_days == 1:
        column, own_edges = rows.first_day - edges[0], edges[None, :]
    else:
        column = np.searchsorted(edges, (rows.first_day + rows.end_day) / 2, side="right") - 1
        own_edges = _snapped(edges, rows, line, column, period_days)
    sums = np.bincount(line * columns + column, rows.quantity, len(starts) * columns)
    quantity = _net_of_reversals(np.asarray(sums, np.float64).reshape(len(starts), columns))
    if period_days > 1:
        _drop_unfinished_period(quantity, own_edges, period_days)
        quantity[np.diff(own_edges) < period_days / 2] = 0
    is_used = quantity > 0
    periods = columns - is_used.argmax(axis=1)
    used = slice(None) if is_used.any(axis=1).all() else is_used.any(axis=1)
    own_edges = own_edges if period_days == 1 else own_edges[used]
    material = rows.material[starts]
    return Series(material[used], period_days, own_edges, quantity[used], periods[used])


def _edges(period_days: float, first_day: int, end_day: int) -> Ints:
    """Period boundaries, counted back from the end."""
    back = np.arange(int((end_day - first_day) / period_days) + 2, -1, -1)
    if period_days.is_integer():
        # Whole weeks, so that a column's weekday is its number modulo 7.
        spare = -(len(back) - 1) % 7 if period_days == 1 else 0
        return np.asarray(end_day - int(period_days) * np.arange(back[0] + spare, -1, -1))
    next_month = np.datetime64(end_day - 1, "D").astype("datetime64[M]") + 1
    months = next_month - back * round(period_days / DAYS_PER_MONTH)
    return np.asarray(np.minimum(months.astype("datetime64[D]").astype(np.int64), end_day))


def _snapped(edges: Ints, rows: Rows, line: Ints, column: Ints, period_days: float) -> Ints:
    """Moves each material's edges onto its own rows': splitting a row would smooth the series."""
    own = np.tile(edges, (line[-1] + 1, 1))
    early = rows.first_day < edges[column]
    own[line[early], column[early]] = rows.first_day[early]
    late = rows.end_day > edges[column + 1]
    own[line[late], column[late] + 1] = rows.end_day[late]
    starts, counts = rows.by_material()
    # Daily rows gathered into months may begin within one, and weeks may end on different days.
    own[line[starts], column[starts]] = rows.first_day[starts]
    last_day = rows.end_day[starts + counts - 1]
    ends_nearby = edges[-1] - last_day < min(period_days, 28)
    own[ends_nearby] = np.minimum(own[ends_nearby], last_day[ends_nearby, None])
    return np.maximum.accumulate(own, axis=1)


def _drop_unfinished_period(quantity: Floats, edges: Ints, period_days: float) -> None:
    """A few days would pass for a very noisy period."""
    unfinished = edges[:, -1] - edges[:, -2] < period_days / 2
    quantity[unfinished] = np.roll(quantity[unfinished], 1, axis=1)
    quantity[unfinished, 0] = 0
    edges[unfinished, 1:] = edges[unfinished, :-1]


def _net_of_reversals(quantity: Floats) -> Floats:
    """A negative period cancels the latest use before it."""
    lines = np.flatnonzero(quantity.min(axis=1) < 0)
    total = quantity[lines].cumsum(axis=1)
    kept = np.minimum.accumulate(total[:, ::-1], axis=1)[:, ::-1]
    net = np.diff(kept, axis=1, prepend=np.minimum(kept[:, :1], 0))
    noise = _ROUNDING * np.abs(quantity[lines]).sum(axis=1, keepdims=True)
    quantity[lines] = np.where(net > noise, net, 0)
    return quantity
