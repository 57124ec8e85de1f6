"""Synthetic order histories whose true lead-time distribution is known."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

from tests.builders import AS_OF, make_inputs
from yardplan.tasks.fit.lead_time import fit_lead_times

TODAY = np.datetime64(AS_OF, "D")
_DELAYED_SHARE, _DELAY_FACTOR = 0.1, 2.0


@dataclass(frozen=True)
class Truth:
    """One distribution a material: a family, its scale in days, and about its sd over its mean."""

    family: str
    scale_days: np.ndarray
    variation: np.ndarray

    @classmethod
    def draw(cls, family, materials, rng, *, alike=False):
        if alike:
            return cls(family, np.full(materials, 40.0), np.full(materials, 0.4))
        return cls(family, rng.uniform(15, 70, materials), rng.uniform(0.15, 0.6, materials))

    def _unit(self):
        variation = self.variation[:, None]
        if self.family == "lognormal":
            return stats.lognorm(variation)
        if self.family == "weibull":
            return stats.weibull_min(variation**-1.086)
        if self.family == "floor":
            return stats.expon(1 - variation, variation)
        if self.family == "mixture":
            variation = variation / 2
        return stats.gamma(variation**-2, scale=variation**2)

    def sample(self, orders, rng):
        size = (len(self.scale_days), orders)
        days = self._unit().rvs(size, random_state=rng) * self.scale_days[:, None]
        if self.family == "mixture":
            days *= np.where(rng.random(size) < _DELAYED_SHARE, _DELAY_FACTOR, 1)
        return days

    def late_share(self, planned_days):
        """The chance that a lead time, rounded to whole days, exceeds the plan."""
        limit = ((np.floor(planned_days) + 0.5) / self.scale_days)[:, None]
        late = self._unit().sf(limit)
        if self.family == "mixture":
            late += _DELAYED_SHARE * (self._unit().sf(limit / _DELAY_FACTOR) - late)
        return late[:, 0]


def ids(count):
    return [f"M{number:05}" for number in range(count)]


def receipts(days, age_days):
    """Rows of lead_times from (materials, orders) arrays. What is not in by today is open."""
    days = np.round(days).astype(int)
    ordered_on = TODAY - np.broadcast_to(age_days, days.shape).astype(int)
    received_on = ordered_on + days
    return pd.DataFrame(
        {
            "material_id": np.repeat(ids(len(days)), days.shape[1]),
            "ordered_on": ordered_on.ravel(),
            "received_on": np.where(received_on < TODAY, received_on, np.datetime64("NaT")).ravel(),
        }
    )


def inputs_of(days, age_days, risk=0.05):
    materials = pd.DataFrame({"material_id": ids(len(days)), "lead_time_risk": risk})
    return make_inputs(materials, lead_times=receipts(days, age_days))


def ages(orders, span_days=730, newest_days=1000):
    """Evenly spaced, and by default so long ago that every order is in."""
    return np.linspace(newest_days + span_days, newest_days, orders)


def following_advice(needed_days, deliver, *, materials=10, weeks=104, history_weeks=30):
    """Weekly orders that allow the planned lead time, which is refitted every four weeks.

    `needed_days(rng, week, size)` is what the supplier needs, and `deliver(rng, needed, allowed)`
    what it takes. Returns the days allowed and taken: (weeks, materials).
    """
    rng = np.random.default_rng(0)
    master = make_inputs([{"material_id": name, "lead_time_days": 20} for name in ids(materials)])
    week = np.arange(-history_weeks, weeks)
    taken = np.array([needed_days(rng, number, materials) for number in week]).round()
    allowed = np.full(taken.shape, np.nan)
    for row in range(history_weeks, len(week)):
        if week[row] % 4 == 0:
            rows = receipts(taken[:row].T, 7 * (week[row] - week[:row]))
            due_on = rows["ordered_on"] + pd.to_timedelta(allowed[:row].T.ravel(), unit="D")
            rows = rows.assign(
                item=pd.Index(ids(materials)).get_indexer(rows["material_id"]), due_on=due_on
            )
            known = replace(master, lead_times=rows.reindex(columns=master.lead_times.columns))
            estimate = fit_lead_times(known)
            planned = np.ceil(np.maximum(estimate.risk_quantile_days, estimate.mean_days))
        allowed[row], taken[row] = planned, deliver(rng, taken[row], planned)
    return allowed[history_weeks:], taken[history_weeks:]


def usually(days, deviation):
    return lambda rng, week, size: rng.normal(days, deviation, size)


def aims_at_due_day(earliest=0, latest=0):
    """Delivers within these days of the due day, or as soon after as it can."""
    return lambda rng, needed, allowed: np.maximum(
        needed, allowed + rng.integers(earliest, latest + 1, len(needed))
    )


def as_soon_as_possible(rng, needed, allowed):
    return needed
