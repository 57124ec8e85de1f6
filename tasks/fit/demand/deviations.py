"""Takes out of a series what was foreseen: month lengths, planned use and the days of the week."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.fit.demand.periods import Series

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
    # Use over plan, in the planned periods; NaN without any.
    use_over_plan: Floats


def deviations(series: Series, planned: Floats | None) -> Deviations:
    """`planned` is each period's plan, and NaN where there was none."""
    counts = last_columns(series.periods, series.quantity.shape[1])
    if planned is None:
        lines = len(counts)
        use, period_days = _on_equal_periods(series.quantity, series, counts)
        idle_periods = series.periods - np.count_nonzero(series.quantity, axis=1)
        return Deviations(
            use,
            series.quantity,
            series.periods,
            period_days,
            idle_periods,
            is_against_plans=np.zeros(lines, bool),
            use_over_plan=np.full(lines, np.nan),
        )
    return _against_plans(series, planned, counts)


def _against_plans(series: Series, planned: Floats, counts: Bools) -> Deviations:
    is_planned = counts & ~np.isnan(planned)
    plan = np.where(is_planned, planned, 0)
    planned_total, used_total = plan.sum(axis=1), (series.quantity * is_planned).sum(axis=1)
    use_over_plan = used_total / np.where(planned_total > 0, planned_total, np.nan)
    is_against_plans = (use_over_plan > 0) & _are_enough(is_planned.sum(axis=1), series)
    counts = np.where(is_against_plans[:, None], is_planned, counts)
    booked, days = series.quantity * counts, np.diff(series.edges)

    # A planned period stands at its error plus the usual level: that of the unplanned periods,
    # if any count. A bias is taken out here only if it is allowed for later.
    usual = counts & ~is_planned
    usual |= counts & ~usual.any(axis=1, keepdims=True)
    level = days * ((booked * usual).sum(axis=1) / (days * usual).sum(axis=1))[:, None]
    plan *= np.where(is_against_plans, use_over_plan, 1)[:, None]
    use = np.where(is_planned, booked - plan + level, booked)
    # A short plan far above the use would leave no level to measure against.
    use = np.where(
        use.sum(axis=1, keepdims=True) > booked.sum(axis=1, keepdims=True) / 2, use, booked
    )
    use, period_days = _on_equal_periods(use, series, counts)
    is_idle = counts & (booked == 0) & (planned != 0)
    gaps_first = np.argsort(counts, axis=1, kind="stable")
    return Deviations(
        np.take_along_axis(use, gaps_first, axis=1),
        np.take_along_axis(booked, gaps_first, axis=1),
        counts.sum(axis=1),
        period_days,
        is_idle.sum(axis=1),
        is_against_plans,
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
    counts = last_columns(periods[clear], columns)
    # Seven means fit closer than the true pattern would.
    correction = np.sqrt((periods[clear] - 1) / (periods[clear] - 7))[:, None]
    noise[clear] = (noise[clear] - np.tile(pattern[clear], columns // 7)) * counts * correction

    total = np.tile(pattern[clear] - pattern[clear].mean(axis=1, keepdims=True), 2).cumsum(axis=1)
    variance = np.zeros((lines, 8))
    for run in range(1, 7):
        variance[clear, run] = (total[:, run : run + 7] - total[:, :7]).var(axis=1)
    return variance


def last_columns(periods: Ints, columns: int) -> Bools:
    return np.arange(columns, 0, -1) <= periods[:, None]


def _are_enough(planned_periods: Ints, series: Series) -> Bools:
    is_long = planned_periods * series.period_days >= _ENOUGH_PLANNED_DAYS
    is_much = is_long | (2 * planned_periods >= series.periods)
    is_all = (planned_periods == series.periods) & (planned_periods >= 3)
    return np.asarray(is_all | (is_much & (planned_periods >= _ENOUGH_PLANNED_PERIODS)))


def _on_equal_periods(use: Floats, series: Series, counts: Bools) -> tuple[Floats, Floats]:
    """Evens out use that goes by the day, but not use that goes by the month. Also mean length."""
    if series.period_days == 1:
        return use, np.ones(len(use))
    days, periods = np.diff(series.edges), counts.sum(axis=1, keepdims=True)
    period_days = (days * counts).sum(axis=1, keepdims=True) / periods
    by_day = use * period_days / np.maximum(days, 1)
    mean = use.sum(axis=1, keepdims=True) / periods
    spread, spread_by_day = (((v - mean) ** 2).sum(axis=1, where=counts) for v in (use, by_day))
    by_day *= mean * periods / by_day.sum(axis=1, keepdims=True)
    return np.where((spread_by_day < spread)[:, None], by_day, use), period_days[:, 0]
