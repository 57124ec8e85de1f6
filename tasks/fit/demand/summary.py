"""Everything that is kept of a material's history, worked out one batch of materials at a time."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.fit.demand import memory
from yardplan.tasks.fit.demand.deviations import (
    Deviations,
    deviations,
    last_columns,
    remove_weekdays,
)
from yardplan.tasks.fit.demand.families import CONSTANT_CV
from yardplan.tasks.fit.demand.past_plans import PastPlans, planned_quantity
from yardplan.tasks.fit.demand.periods import Calendars, Series, regular_series
from yardplan.tasks.fit.demand.rows import Rows
from yardplan.tasks.fit.demand.sizes import Shapes, Sizes, fit_sizes

# With this share of idle periods, use is taken to come in lumps.
_LUMPY_IDLE_SHARE = 0.1
_WORKING_DAYS = 5


@dataclass(frozen=True)
class History:
    """The rows of one batch of materials."""

    consumption: Rows
    calendars: Calendars
    plans: PastPlans


@dataclass(frozen=True)
class Summary(Columns):
    """One line a material that has been used. Variances and levels are relative to the mean."""

    material: Ints
    periods: Ints
    period_days: Floats
    mean_per_period: Floats
    squared_cv: Floats
    # The spread above the mean, over that of a normal with the same variance.
    upside: Floats
    is_lumpy: Bools
    is_against_plans: Bools
    use_over_plan: Floats
    # (materials, 8): what the days of the week add to runs of 0 to 7 days.
    weekday_variance: Floats
    # (materials, models)
    log_likelihood: Floats
    noise_variance: Floats
    # (materials, drifts): today's level less the mean.
    recent_level: Floats
    sizes: Sizes
    shapes: Shapes


def summarise(history: History) -> list[Summary]:
    """One summary for each kind of period in the batch."""
    return [
        _summary(series, planned_quantity(history.plans, series))
        for series in regular_series(history.consumption, history.calendars)
    ]


def _summary(series: Series, planned: Floats | None) -> Summary:
    seen = deviations(series, planned)
    mean = seen.use.sum(axis=1) / seen.periods
    noise = seen.use / mean[:, None]
    noise -= last_columns(seen.periods, noise.shape[1])
    squared_cv = _without_rounding(noise, seen.periods)
    upside = _upside(noise, seen.periods, squared_cv)
    weekday_variance, idle_share = np.zeros((len(noise), 8)), seen.idle_periods / seen.periods
    if series.period_days == 1:
        weekday_variance = remove_weekdays(noise, seen.periods)
        _without_rounding(noise, seen.periods)
        weekly = weekday_variance[:, 1] > 0
        on_working_days = _idle_share_of_working_days(seen.booked[weekly], seen.periods[weekly])
        idle_share[weekly] = np.minimum(idle_share[weekly], on_working_days)
    is_lumpy = (idle_share >= _LUMPY_IDLE_SHARE) & (squared_cv > 0)
    return Summary(
        series.material,
        seen.periods,
        seen.period_days,
        mean,
        squared_cv,
        upside,
        is_lumpy,
        seen.is_against_plans,
        seen.use_over_plan,
        weekday_variance,
        *memory.weigh_models(noise, seen.periods),
        memory.recent_levels(noise, seen.periods),
        *fit_sizes(_sized_use(seen, is_lumpy), seen.periods),
    )


def _idle_share_of_working_days(use: Floats, periods: Ints) -> Floats:
    """Of the busiest weekdays: a plant that rests at the weekend does not use in lumps."""
    weeks = (use > 0).reshape(len(use), use.shape[1] // 7, 7)
    days = (periods[:, None] + np.arange(7)) // 7
    used_share = np.sort(weeks.sum(axis=1) / days, axis=1)
    return np.asarray(1 - used_share[:, -_WORKING_DAYS:].mean(axis=1))


def _without_rounding(noise: Floats, periods: Ints) -> Floats:
    """Zeroes the lines that only rounding moves, and returns each line's variance."""
    variance = np.einsum("lc,lc->l", noise, noise) / np.maximum(periods - 1, 1)
    is_constant = variance < CONSTANT_CV**2
    noise[is_constant] = 0
    return np.where(is_constant, 0.0, variance)


def _upside(noise: Floats, periods: Ints, variance: Floats) -> Floats:
    """From the cubes of the excesses, against their expectation in a normal sample of this size."""
    excess = np.maximum(noise, 0)
    cubes = np.einsum("lc,lc->l", excess * excess, excess) / periods
    freedom = np.maximum(periods - 1, 1)
    squares = variance * freedom**2 / periods
    expected = squares**1.5 / special.poch(freedom / 2, 1.5) / (2 * np.sqrt(np.pi))
    ratio = np.divide(cubes, expected, out=np.ones(len(noise)), where=variance > 0)
    return np.asarray(np.cbrt(ratio))


def _sized_use(seen: Deviations, is_lumpy: Bools) -> Floats:
    """Lumps keep the sizes in which they were booked."""
    if seen.use is seen.booked:
        return seen.use
    return np.where(is_lumpy[:, None], seen.booked, seen.use)
