"""From a filtered history to the distribution of each item's coming demand."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns
from yardplan.records.demand_model import WINDOW_DAYS, DemandModel
from yardplan.tasks.fit.demand.exposure import History
from yardplan.tasks.fit.demand.periods import Series
from yardplan.tasks.fit.demand.rare import size_variance_factor
from yardplan.tasks.fit.demand.state_space import Filtered

# Use is intermittent if a smaller share of the periods has any.
INTERMITTENT_SHARE = 0.9
# The peers' skewness counts like this many errors of an item's own.
_PEER_SKEW_AS_ERRORS = 30
_GAMMA_SKEW_RATIO = 2.0


@dataclass(frozen=True)
class Planning(Columns):
    """What the fit needs to know of each item besides its history."""

    is_forecast: Bools
    plan_per_day: Floats
    is_plan_flat: Bools
    protection_days: Floats
    # These say which quantile of demand matters. A missing shortage cost is NaN.
    demand_risk: Floats
    order_cost: Floats
    holding_cost_per_day: Floats
    shortage_cost: Floats


def demand_model(
    series: Series, history: History, filtered: Filtered, facts: pd.DataFrame, planning: Planning
) -> DemandModel:
    """The model before calibration. `facts` has a row for each line of `series`."""
    mean, share, cv = (facts[name].to_numpy() for name in ("mean", "use_share", "cv"))
    variance = filtered.error_variance(WINDOW_DAYS / series.period_days)
    # The variance has grown in proportion to a level that has risen.
    usual = np.maximum(filtered.usual_use, 1e-6)
    level = np.maximum(facts["level"].to_numpy(), usual)
    is_intermittent = share < INTERMITTENT_SHARE
    variance *= size_variance_factor(series.quantity, is_intermittent)[:, None]
    occasions = -np.log1p(-share * is_intermittent)
    errors = filtered.errors + facts["borrowed"].to_numpy()
    return DemandModel(
        uplift=np.where(planning.is_forecast, 1, _uplift(facts, planning.plan_per_day)),
        variance=variance * (level / usual * mean**2 * (cv > 0))[:, None],
        usual_per_day=level * mean / series.period_days,
        # More demand than before means larger periods, or more of them where most are idle.
        growth_power=1 + ((share - 0.5) / 0.2).clip(0, 1),
        rebound=np.zeros(len(mean)),
        weekday_variance=_weekday_variance(
            history.weekdays, ~planning.is_forecast & ~history.is_against_plans
        ),
        skew_ratio=_skew_ratio(filtered, cv / usual, is_intermittent),
        demand_per_occasion=np.divide(mean, occasions, out=0 * mean, where=is_intermittent),
        lot=_lots(series.quantity, is_intermittent),
        freedom=np.maximum(errors, 2),
        peak_use=facts["peak_use"].to_numpy(),
    )


def _uplift(facts: pd.DataFrame, plan_per_day: Floats) -> Floats:
    """How far above the plan to expect demand; never below it. Levels are relative to the mean.

    Older plans show it directly. Without them, a plan between the mean of the history and its
    recent level is read as a stale average, and one outside as knowledge of a change.
    """
    level = facts["level"].to_numpy()
    plan = plan_per_day / facts["mean_per_day"].to_numpy()
    stale = np.maximum(plan.clip(np.minimum(level, 1), np.maximum(level, 1)), 1e-9)
    planned = np.where(facts["is_against_plans"], 1 / np.maximum(1 + facts["bias"], 1e-100), stale)
    excess = np.maximum(level - planned, 0)
    # An excess well within the level's own uncertainty is mostly chance.
    believed = excess**3 / np.maximum(excess**2 + facts["level_error"].to_numpy() ** 2, 1e-100)
    return np.asarray(1 + believed / planned)


def _skew_ratio(filtered: Filtered, cv: Floats, is_intermittent: Bools) -> Floats:
    """Each item's own skewness, drawn towards its peers'. Intermittent sizes are gamma."""
    errors = filtered.errors * ~is_intermittent
    own = np.divide(filtered.skew, cv, out=np.zeros(len(cv)), where=cv > 0)
    votes = errors * np.minimum(cv, 0.5) ** 2
    peers = (votes @ own + _GAMMA_SKEW_RATIO) / (votes.sum() + 1)
    ratio = peers + (own - peers) * errors / (errors + _PEER_SKEW_AS_ERRORS)
    # A tail that leans left has an upper end, which real use does not respect.
    return np.where(is_intermittent, _GAMMA_SKEW_RATIO, ratio.clip(0))


def _weekday_variance(factors: Floats, is_unplanned: Bools) -> Floats:
    """Of runs of 0 to 7 days that start on any day."""
    factors = factors / np.maximum(factors.mean(axis=1, keepdims=True), 1e-100)
    total = np.tile(factors - 1, 2).cumsum(axis=1)
    runs = [(total[:, days : days + 7] - total[:, :7]).var(axis=1) for days in range(7)]
    return np.asarray(np.column_stack([*runs, runs[0]]) * is_unplanned[:, None])


def _lots(use: Floats, is_intermittent: Bools) -> Floats:
    """The smallest use if all are multiples of it, else 1 if all are whole, else 0."""
    lots = np.zeros(len(use))
    lines: Ints = np.flatnonzero(is_intermittent)
    sizes = use[lines]
    smallest = sizes.min(axis=1, where=sizes > 0, initial=np.inf)
    # One or two sizes are multiples of the smallest by chance.
    for lot, fewest in ((np.ones(len(lines)), 1), (smallest, 5)):
        multiples = sizes / lot[:, None]
        fits = (np.abs(multiples - np.rint(multiples)).max(axis=1) < 1e-6) & (smallest >= lot)
        fits &= np.count_nonzero(sizes, axis=1) >= fewest
        lots[lines[fits]] = lot[fits]
    return lots
