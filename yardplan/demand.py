"""Planned or recorded use, spread over days."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.records.periods import day_number
from yardplan.records.rows import Rows

# Use beyond the horizon is the mean of this many days of the plan. Days that the plan does not
# cover go on like the horizon's last weeks.
DAYS_AFTER = 91
_LAST_DAYS = 28


def spread_over_days(rows: Rows, start: date, days: int, uncovered: Floats) -> Floats:
    """By item and day from `start`, each period at its even daily rate.

    `uncovered` has what each item gets on a day in no period. Where periods overlap, the later row
    counts.
    """
    by_day = np.empty((len(uncovered), days))
    by_day.T[:] = uncovered
    first_day, length, rate_per_day = _within(rows, start, days)
    first_cell = rows.item * days + first_day
    cells = np.arange(length.sum()) + np.repeat(first_cell - (length.cumsum() - length), length)
    by_day.ravel()[cells] = np.repeat(rate_per_day, length)
    return by_day


def without_gaps(demand: Floats, demand_per_day: Floats) -> Floats:
    """`demand` is by item and day, runs `DAYS_AFTER` beyond the horizon, and is NaN in a gap."""
    within, after = demand[:, :-DAYS_AFTER], demand[:, -DAYS_AFTER:]
    within = np.where(np.isnan(within), demand_per_day[:, None], within)
    going_on = within[:, -_LAST_DAYS:].mean(axis=1, keepdims=True)
    return np.hstack([within, np.where(np.isnan(after), going_on, after)])


def daily_demand(plan: pd.DataFrame, items: Ints, start: date, horizon_days: int) -> Floats:
    """Of these sorted items, by day until `DAYS_AFTER` beyond the horizon, without gaps."""
    rows = Rows.of(plan[plan["item"].isin(items)])
    rows, unknown = replace(rows, item=items.searchsorted(rows.item)), np.full(len(items), np.nan)
    demand = spread_over_days(rows, start, horizon_days + DAYS_AFTER, unknown)
    return without_gaps(demand, _mean_per_day(rows, start, horizon_days, len(items)))


def mean_demand_per_day(inputs: Inputs, horizon_days: int) -> Floats:
    """Each item's mean over the horizon days that its plan covers; 0 if it covers none."""
    return _mean_per_day(Rows.of(inputs.demand_plan), inputs.as_of, horizon_days, len(inputs.items))


def _mean_per_day(plan: Rows, start: date, horizon_days: int, count: int) -> Floats:
    _, days, rate_per_day = _within(plan, start, horizon_days)
    covered_days = np.bincount(plan.item, days, count)
    quantity = np.bincount(plan.item, days * rate_per_day, count)
    return np.asarray(quantity / np.maximum(covered_days, 1), dtype=np.float64)


def economic_interval_days(
    order_cost: Floats, holding_cost_per_day: Floats, demand_per_day: Floats
) -> Floats:
    """The days that an economic order quantity lasts. Very many, where holding costs nothing."""
    return np.sqrt(2 * order_cost / (holding_cost_per_day * demand_per_day + 1e-100))


def days_after(dates: pd.Series, start: np.datetime64) -> Ints:
    return np.asarray(dates.to_numpy("datetime64[D]") - start).astype(np.int64)


def _within(rows: Rows, start: date, days: int) -> tuple[Ints, Ints, Floats]:
    """Each period's first day, length and daily rate, cut to `days` from `start`."""
    first_day, end_day = (
        (day - day_number(start)).clip(0, days) for day in (rows.first_day, rows.end_day)
    )
    return first_day, end_day - first_day, rows.quantity / (rows.end_day - rows.first_day)
