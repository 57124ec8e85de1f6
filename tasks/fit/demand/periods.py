"""Turns consumption rows into one unbroken run of periods for each item."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.batches import ITEMS_PER_BATCH
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns
from yardplan.records.consumption import Consumption
from yardplan.records.rows import Rows

DAYS_PER_MONTH = 365.25 / 12
# Older use says little about tomorrow's variation.
_HISTORY_DAYS = 4 * 365 + 1
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Calendars(Columns):
    """For each item with history: its kind of period, and the span of the records."""

    item: Ints
    # A multiple of DAYS_PER_MONTH stands for calendar months.
    period_days: Floats
    # From the first to the last period that any item of its kind and source has a row for.
    first_day: Ints
    end_day: Ints

    @property
    def items(self) -> slice:
        """From the first of them to the last."""
        return slice(self.item[0], self.item[-1] + 1)


@dataclass(frozen=True)
class Series:
    """Items with one kind of period, oldest period first."""

    item: Ints
    period_days: float
    # (items, columns + 1) day numbers. Daily series share one row.
    edges: Ints
    quantity: Floats
    # Counted back from the end: to each item's first use, and to the start of its records.
    periods: Ints
    recorded_periods: Ints
    is_out_of_stock: Bools

    def later_edges(self, end_day: int) -> Ints:
        """The bounds of the periods after the history, up to `end_day` or beyond."""
        last_day = int(self.edges.max())
        steps = np.arange(int(max(end_day - last_day, 0) / self.period_days) + 3)
        if self.period_days.is_integer():
            return np.asarray(last_day + int(self.period_days) * steps)
        month = np.datetime64(last_day + 14, "D").astype("datetime64[M]")
        months = month + steps[1:] * round(self.period_days / DAYS_PER_MONTH)
        return np.append(last_day, months.astype("datetime64[D]").astype(np.int64))


def batch_calendars(consumption: Consumption) -> list[Calendars]:
    """Of the items with a history, in batches of about equal size."""
    items = np.flatnonzero(consumption.row_count)
    batches = np.array_split(items, -(-len(items) // ITEMS_PER_BATCH)) if len(items) else []
    parts = [_calendars(consumption.read(slice(own[0], own[-1] + 1))) for own in batches]
    if not parts:
        return []
    every = Calendars.joined(parts)
    spans = pd.DataFrame(vars(every)).groupby([every.period_days, consumption.source[items]])
    every.first_day[:] = spans["first_day"].transform("min")
    every.end_day[:] = spans["end_day"].transform("max")
    return [every[np.searchsorted(items, own)] for own in batches]


def regular_series(rows: Rows, calendars: Calendars) -> Iterator[Series]:
    """A period without a row had no use."""
    starts, counts = rows.by_item()
    kinds = sorted(
        set(zip(calendars.period_days.tolist(), calendars.end_day.tolist(), strict=True))
    )
    row_days = rows.end_day - rows.first_day
    recorded_from = np.maximum(calendars.first_day, calendars.end_day - _HISTORY_DAYS)
    if row_days.max() > 1:
        # Rows from before a change to shorter periods are left out.
        is_coarser = row_days > np.repeat(1.5 * calendars.period_days, counts)
        coarser_until = np.where(is_coarser, rows.end_day, rows.first_day.min())
        coarser_until = np.maximum.reduceat(coarser_until, starts)
        has_changed = np.logical_or.reduceat(is_coarser, starts)
        np.maximum(coarser_until, recorded_from, out=recorded_from, where=has_changed)
        rows = rows[rows.first_day >= np.repeat(coarser_until, counts)]
    for period_days, end_day in kinds:
        is_own = (calendars.period_days == period_days) & (calendars.end_day == end_day)
        own = rows[np.isin(rows.item, calendars.item[is_own])] if len(kinds) > 1 else rows
        if own.first_day.min(initial=end_day) < end_day - _HISTORY_DAYS:
            own = own[own.first_day >= end_day - _HISTORY_DAYS]
        if len(own):
            since = recorded_from[np.isin(calendars.item, own.item[own.by_item()[0]])]
            series = _series(own, float(period_days), since, end_day)
            if len(series.item):
                yield series


def _calendars(rows: Rows) -> Calendars:
    """An item's period is its longest row of the last year."""
    starts, counts = rows.by_item()
    end_day = rows.end_day[starts + counts - 1]
    period_days = np.ones(len(starts))
    if (rows.end_day - rows.first_day).max(initial=1) > 1:
        is_recent = rows.end_day > np.repeat(end_day - 365, counts)
        longest = np.maximum.reduceat(_februaries_as_months(rows) * is_recent, starts)
        period_days = _period_of(longest)
    return Calendars(rows.item[starts], period_days, rows.first_day[starts], end_day)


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


def _series(rows: Rows, period_days: float, recorded_from: Ints, end_day: int) -> Series:
    starts, counts = rows.by_item()
    line = np.repeat(np.arange(len(starts)), counts)
    edges = _edges(period_days, int(recorded_from.min()), end_day)
    columns = len(edges) - 1
    if period_days == 1:
        column, own_edges = rows.first_day - edges[0], edges[None, :]
    else:
        column = np.searchsorted(edges, (rows.first_day + rows.end_day) / 2, side="right") - 1
        own_edges = _snapped(edges, rows, line, column, period_days)
    sums = np.bincount(line * columns + column, rows.quantity, len(starts) * columns)
    quantity = _net_of_reversals(np.asarray(sums, np.float64).reshape(len(starts), columns))
    is_out = np.zeros(quantity.shape, bool)
    is_out[line[rows.is_out_of_stock], column[rows.is_out_of_stock]] = True
    if period_days > 1:
        _drop_unfinished_period((quantity, is_out), own_edges, period_days)
        quantity[np.diff(own_edges) < period_days / 2] = 0
    is_used = quantity > 0
    periods = columns - is_used.argmax(axis=1)
    used = slice(None) if is_used.any(axis=1).all() else is_used.any(axis=1)
    middles = (own_edges[:, 1:] + own_edges[:, :-1]) / 2
    recorded = np.maximum((middles > recorded_from[:, None]).sum(axis=1), periods)
    own_edges = own_edges if period_days == 1 else own_edges[used]
    item, quantity, periods = rows.item[starts][used], quantity[used], periods[used]
    return Series(item, period_days, own_edges, quantity, periods, recorded[used], is_out[used])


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
    """Moves each item's edges onto its own rows': splitting a row would smooth the series."""
    own = np.tile(edges, (line[-1] + 1, 1))
    early = rows.first_day < edges[column]
    own[line[early], column[early]] = rows.first_day[early]
    late = rows.end_day > edges[column + 1]
    own[line[late], column[late] + 1] = rows.end_day[late]
    starts, counts = rows.by_item()
    # Daily rows gathered into months may begin within one, and weeks may end on different days.
    own[line[starts], column[starts]] = rows.first_day[starts]
    last_day = rows.end_day[starts + counts - 1]
    ends_nearby = edges[-1] - last_day < min(period_days, 28)
    own[ends_nearby] = np.minimum(own[ends_nearby], last_day[ends_nearby, None])
    return np.maximum.accumulate(own, axis=1)


def _drop_unfinished_period(
    by_period: tuple[Floats, Bools], edges: Ints, period_days: float
) -> None:
    """A few days would pass for a very noisy period."""
    unfinished = edges[:, -1] - edges[:, -2] < period_days / 2
    for values in by_period:
        values[unfinished] = np.roll(values[unfinished], 1, axis=1)
        values[unfinished, 0] = 0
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
