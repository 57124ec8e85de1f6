"""Takes out of a series what was foreseen: month lengths, planned use and the days of the week."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.estimate.demand.periods import Series

# Plans replace the rest of the history once they cover this much of it, or half of it.
_ENOUGH_PLANNED_DAYS = 180
_ENOUGH_PLANNED_PERIODS = 6
# Chance gives an F ratio this high once in a thousand series.
_WEEKDAY_F_RATIO = 4.0


@dataclass(frozen=True)
class Deviations:
    """One line a material. The last `periods` columns count, and the others are zero."""

    # Use in each period, less what the plan of the time explains of it. The mean is kept.
    use: Floats
    # The same periods' use as it was booked.
    booked: Floats
    periods: Ints
    period_days: Floats
    # Periods without any use in which some was planned, or nothing was known.
    idle_periods: Ints
    # Whether `use` is wholly forecast error about its mean.
    is_against_plans: Bools
    planned_periods: Ints
    # Use over plan, in the planned periods; NaN without any.
    use_over_plan: Floats


def deviations(series: Series, planned: Floats | None) -> Deviations:
    counts = _last_columns(series.periods, series.quantity.shape[1])
    booked, plan = series.quantity, planned
    days = np.broadcast_to(np.diff(series.edges), booked.shape)
    is_planned = np.zeros_like(counts) if plan is None else counts & ~np.isnan(plan)
    planned_periods = np.count_nonzero(is_planned, axis=1)
    is_against_plans = np.zeros(len(booked), bool)
    use_over_plan = np.full(len(booked), np.nan)
    use, is_idle = booked, counts & (booked == 0)
    if plan is not None:
        plan = np.where(is_planned, plan, 0)
        planned_total = plan.sum(axis=1)
        used_total = booked.sum(axis=1, where=is_planned)
        np.divide(used_total, planned_total, out=use_over_plan, where=planned_total > 0)
        is_against_plans = (use_over_plan > 0) & _are_enough(planned_periods, series)
        counts = np.where(is_against_plans[:, None], is_planned, counts)
        is_idle &= counts & ~(is_planned & (plan == 0))
        booked = booked * counts
        use = booked
    periods = np.count_nonzero(counts, axis=1)
    period_days = np.full(len(booked), 1.0)
    if series.period_days > 1:
        period_days = days.sum(axis=1, where=counts) / np.maximum(periods, 1)
    if plan is not None:
        # Beside unplanned periods, a planned one stands at their level plus its error.
        reference = np.where(is_against_plans[:, None], counts, counts & ~is_planned)
        reference |= counts & ~reference.any(axis=1, keepdims=True)
        rate = booked.sum(axis=1, where=reference) / np.maximum(
            days.sum(axis=1, where=reference), 1
        )
        scale = np.where(is_against_plans, use_over_plan, 1)
        use = np.where(is_planned, booked - scale[:, None] * plan + rate[:, None] * days, booked)
    if series.period_days > 1:
        use = _evened_out(use, days, period_days, counts)
    if plan is not None:
        order = np.argsort(counts, axis=1, kind="stable")
        use, booked = (np.take_along_axis(values, order, axis=1) for values in (use, booked))
    idle_periods = np.count_nonzero(is_idle, axis=1)
    return Deviations(
        use,
        booked,
        periods,
        period_days,
        idle_periods,
        is_against_plans,
        planned_periods,
        use_over_plan,
    )


def remove_weekdays(noise: Floats, periods: Ints) -> Floats:
    """Takes a clear weekly pattern out of daily `noise`, whose mean is zero, in place.

    Returns the variance that the pattern gives to runs of 0 to 7 days that start on any day.
    """
    lines, columns = noise.shape
    weeks = noise.reshape(lines, columns // 7, 7)
    days = (periods[:, None] + np.arange(7)) // 7
    pattern = np.einsum("lwd->ld", weeks) / np.maximum(days, 1)
    explained = (days * pattern**2).sum(axis=1)
    left = np.einsum("lc,lc->l", noise, noise) - explained
    is_clear = (periods >= 14) & (explained * (periods - 7) > _WEEKDAY_F_RATIO * 6 * left)
    clear = np.flatnonzero(is_clear)
    counts = _last_columns(periods[clear], columns)
    # Seven means fit closer than the true pattern would.
    correction = np.sqrt((periods[clear] - 1) / (periods[clear] - 7))[:, None]
    noise[clear] = (noise[clear] - np.tile(pattern[clear], columns // 7)) * counts * correction

    total = np.tile(pattern[clear] - pattern[clear].mean(axis=1, keepdims=True), 2).cumsum(axis=1)
    variance = np.zeros((lines, 8))
    for run in range(1, 7):
        variance[clear, run] = (total[:, run : run + 7] - total[:, :7]).var(axis=1)
    return variance


def _last_columns(periods: Ints, columns: int) -> Bools:
    return np.arange(columns, 0, -1) <= periods[:, None]


def _are_enough(planned_periods: Ints, series: Series) -> Bools:
    is_long = planned_periods * series.period_days >= _ENOUGH_PLANNED_DAYS
    is_much = is_long | (2 * planned_periods >= series.periods)
    is_all = (planned_periods == series.periods) & (planned_periods >= 3)
    return np.asarray(is_all | (is_much & (planned_periods >= _ENOUGH_PLANNED_PERIODS)))


def _evened_out(use: Floats, days: Ints, period_days: Floats, counts: Bools) -> Floats:
    """Use that goes by the day is put on periods of equal length; use by the month is left."""
    by_day = use * period_days[:, None] / np.maximum(days, 1)
    mean = use.sum(axis=1, keepdims=True) / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    spread, spread_by_day = (((v - mean) ** 2).sum(axis=1, where=counts) for v in (use, by_day))
    return np.where((spread_by_day < spread)[:, None], by_day, use)
