"""What was foreseen of a period's use: its length, weekday and season, or the plan of the time."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.fit.demand import cleaning
from yardplan.tasks.fit.demand.periods import Series
from yardplan.tasks.fit.demand.season import seasonal_factors, weekday_factors

# Plans replace the rest of the history once they cover this much of it, or half of it.
_ENOUGH_PLANNED_DAYS = 180
_ENOUGH_PLANNED_PERIODS = 6
# With fewer periods of use, a single peak may well be a season or a campaign.
_FEWEST_TO_DROP_AN_OUTLIER = 30


@dataclass(frozen=True)
class History:
    """A series made ready for the filters. Arrays of two dimensions are (items, periods)."""

    use: Floats
    # In proportion to the use that was foreseen, in the past periods and in the later ones.
    exposure: Floats
    later_exposure: Floats
    is_seen: Bools
    # Before a new item came into use, and in spells without use.
    is_paused: Bools
    # Whether `exposure` is the plan of the time in every period that is seen.
    is_against_plans: Bools
    # Use over plan, in the planned periods; NaN without any.
    use_over_plan: Floats
    # (items, 7), from the weekday of the first period.
    weekdays: Floats
    is_seasonal: Bools
    spells: cleaning.Spells
    # The use of a period far above all others, or 0; the others' mean; whether it is left out.
    outlier: Floats
    usual_use: Floats
    drops_outlier: Bools


def prepare_history(
    series: Series, periods: Ints, planned: Floats | None, later_edges: Ints, follows_season: Bools
) -> History:
    """The last `periods` count. `planned` is each period's plan, and NaN where there was none.

    Where the demand in use does not follow the season, the season is part of its error.
    """
    use, (lines, past) = series.quantity, series.quantity.shape
    has_begun = np.arange(past, 0, -1) <= series.periods[:, None]
    is_history = np.arange(past, 0, -1) <= periods[:, None]
    is_out = series.is_out_of_stock & is_history
    is_out &= (has_begun & ~is_out & (use > 0)).any(axis=1, keepdims=True)
    spells = cleaning.zero_spells(series, has_begun & ~is_out & (planned != 0))
    is_paused = ~is_history | spells.mask(use.shape)
    is_seen = ~is_paused & ~is_out
    outlier, usual_use = cleaning.outliers(use)
    used = np.count_nonzero(use * is_seen, axis=1)
    drops_outlier = (outlier > 0) & (used >= _FEWEST_TO_DROP_AN_OUTLIER)
    drops_outlier &= 2 * used > is_seen.sum(axis=1)
    is_seen[drops_outlier, use[drops_outlier].argmax(axis=1)] = False
    use, is_silent = cleaning.with_unmet_demand(use, is_out, is_seen)
    is_seen |= is_out & ~is_silent

    exposure = _lengths(series, later_edges, is_seen)
    weekdays = np.ones((lines, 7))
    if series.period_days == 1:
        weekdays = weekday_factors(use, exposure[:, :past], is_seen)
        exposure *= weekdays[:, np.arange(exposure.shape[1]) % 7]
    season = np.ones((lines, 1))
    if follows_season.any():
        season = _season(series, use, exposure, is_seen)
        season[~follows_season] = 1
        exposure *= season

    exposure, later_exposure = exposure[:, :past], exposure[:, past:]
    # A stop that comes every year is expected again.
    year = max(round(365.25 / series.period_days), 1)
    year_before = (past - year + np.arange(later_exposure.shape[1]) % year).clip(0)
    later_exposure = later_exposure * ~spells[spells.recurs].mask(use.shape)[:, year_before]
    is_against_plans, use_over_plan = np.zeros(lines, bool), np.full(lines, np.nan)
    if planned is not None:
        is_planned = is_seen & ~np.isnan(planned)
        plan = np.where(is_planned, planned, 0)
        np.divide(_sums(use, is_planned), plan.sum(axis=1), use_over_plan, where=plan.any(axis=1))
        is_against_plans = (use_over_plan > 0) & _are_enough(is_planned, is_seen, series)
        is_seen &= is_planned | ~is_against_plans[:, None]
        # A short run of plans explains its own periods, and the rest stay at their mean.
        rest = is_seen & ~is_planned
        level = _sums(use, rest) / np.maximum(_sums(exposure, rest), 1e-100)
        explains = is_planned & (is_against_plans | (level > 0))[:, None]
        exposure = np.where(explains, plan / np.where(level > 0, level, 1)[:, None], exposure)
    return History(
        use,
        exposure,
        later_exposure,
        is_seen,
        is_paused,
        is_against_plans,
        use_over_plan,
        weekdays,
        np.ptp(season, axis=1) > 0.2,
        spells,
        outlier,
        usual_use,
        drops_outlier,
    )


def _lengths(series: Series, later_edges: Ints, is_seen: Bools) -> Floats:
    """Of the past and later periods: their days if use goes by the day, and 1 if by the month."""
    use = series.quantity
    if series.period_days == 1:
        return np.ones((len(use), use.shape[1] + len(later_edges) - 1))
    later_days = np.tile(np.diff(later_edges), (len(use), 1))
    days = np.hstack([np.diff(series.edges), later_days]) / series.period_days
    spreads = []
    for exposure in (days[:, : use.shape[1]], np.ones(use.shape)):
        level = _sums(use, is_seen) / _sums(exposure, is_seen)
        spreads.append(_sums((use - level[:, None] * exposure) ** 2, is_seen))
    return np.where((spreads[0] < 2 * spreads[1])[:, None], days, 1.0)


def _season(series: Series, use: Floats, exposure: Floats, is_seen: Bools) -> Floats:
    """A factor for each column of `exposure`. Days are gathered into weeks from Monday."""
    past, total = use.shape[1], exposure.shape[1]
    slot, slot_days = np.arange(total), series.period_days
    if series.period_days == 1:
        slot, slot_days = (slot + (series.edges[0, 0] + 3) % 7) // 7, 7
    year = round(365.25 / slot_days)
    if year < 2 or abs(year * slot_days - 365.25) > 6:
        return np.ones((len(use), 1))
    starts = np.flatnonzero(np.diff(slot[:past], prepend=-1))
    sums = (np.add.reduceat(x * is_seen, starts, axis=1) for x in (use, exposure[:, :past]))
    first = slot[past - series.periods]
    return seasonal_factors(next(sums), next(sums), first, year, int(slot[-1]) + 1)[:, slot]


def _are_enough(is_planned: Bools, is_seen: Bools, series: Series) -> Bools:
    planned, seen = is_planned.sum(axis=1), is_seen.sum(axis=1)
    is_much = (planned * series.period_days >= _ENOUGH_PLANNED_DAYS) | (2 * planned >= seen)
    is_all = (planned == seen) & (planned >= 3)
    return np.asarray(is_all | (is_much & (planned >= _ENOUGH_PLANNED_PERIODS)))


def _sums(values: Floats, chosen: Bools) -> Floats:
    return np.asarray(np.einsum("lc,lc->l", values, chosen))
