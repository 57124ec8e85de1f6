"""Each material's policy, with the demand and lead times that it is played against."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns
from yardplan.records.estimates import Estimates

# Nearer the middle, a quantile says little about the spread.
_LARGEST_TAIL = 0.25


@dataclass(frozen=True)
class Players(Columns):
    group: Ints
    space_per_unit: Floats
    interval_days: Floats
    planned_lead_time_days: Floats
    order_up_to: Floats
    demand_per_day: Floats
    # Days are sampled independently, with the variance that adds up to the exposure's. So it
    # holds correlation, drift and the fit's uncertainty too.
    variance_per_day: Floats
    # Zero for demand that flows.
    lump_size: Floats
    lump_squared_cv: Floats
    lead_time_quantile_days: Floats


def players_of(plan: pd.DataFrame, estimates: Estimates, group: Ints) -> Players:
    rows, demand, knots = plan.index.to_numpy(int), estimates.demand, estimates.curve_interval_days
    interval_days, lead_time_days, risk = (
        plan[name].to_numpy(float)
        for name in ("interval_days", "planned_lead_time_days", "demand_risk")
    )
    left, share = between_knots(knots, interval_days)
    variance, level = (
        curve[rows, left] * (1 - share) + curve[rows, left + 1] * share
        for curve in (demand.variance, demand.level)
    )
    lump_size = demand.lump_size[rows, left + (share > 0.5)]
    exposure_days = interval_days + lead_time_days
    mean = demand.expected_per_day[rows] * exposure_days
    flows = (lump_size == 0) & (variance > 0) & (level > mean) & (risk <= _LARGEST_TAIL)
    variance[flows] = _with_the_same_tail(mean[flows], variance[flows], level[flows], risk[flows])
    return Players(
        group=group,
        space_per_unit=plan["space_per_unit"].to_numpy(float),
        interval_days=interval_days,
        planned_lead_time_days=lead_time_days,
        order_up_to=plan["order_up_to"].to_numpy(float),
        demand_per_day=demand.expected_per_day[rows],
        variance_per_day=variance / exposure_days,
        lump_size=lump_size,
        lump_squared_cv=demand.lump_squared_cv[rows],
        lead_time_quantile_days=estimates.lead_times.quantile_days[rows],
    )


def between_knots(knots: Floats, positions: Floats) -> tuple[Ints, Floats]:
    """The knot to the left of each position, and how far it is on the way to the next."""
    place = np.interp(positions, knots, np.arange(len(knots)))
    left = np.minimum(place.astype(np.int64), len(knots) - 2)
    return left, place - left


def _with_the_same_tail(mean: Floats, variance: Floats, level: Floats, risk: Floats) -> Floats:
    """The variance, near the fit's, at which a gamma exceeds `level` as often as the fit."""
    # Beyond a coefficient of variation of about 3, a gamma's tail shrinks again.
    low, high = variance / 64, np.clip(9 * mean**2, variance, 8 * variance)
    for _ in range(13):
        middle = np.sqrt(low * high)
        is_narrow = special.gammaincc(mean**2 / middle, level * mean / middle) < risk
        low, high = np.where(is_narrow, middle, low), np.where(is_narrow, high, middle)
    return np.asarray(np.sqrt(low * high))
