"""What late orders cost where a shortage has a price, and the risk of them that is cheapest.

A longer planned lead time makes late orders rarer. But demand must then be foreseen further ahead,
and early goods may have to be stored. What lateness is left, the safety stock covers.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yardplan.records.arrays import Bools, Floats
from yardplan.records.columns import Columns
from yardplan.records.demand_model import DemandModel

_RISKS = np.geomspace(0.5, 0.001, 16)
# A few scattered lead times have a tail that no supplier would take as a due day.
_MOST_TIMES_MEAN = 3
# Risks whose costs differ by about this share are blended, so that the choice does not jump.
_NEAR_TIE = 0.01


@dataclass(frozen=True)
class Supply(Columns):
    """One entry an item."""

    # (items, probabilities), as in `LeadTimeEstimate`.
    quantile_days: Floats
    mean_days: Floats
    demand_per_day: Floats
    cycle_days: Floats
    # The days for which a unit can be held at the price of its shortage.
    break_even_days: Floats
    # False where the safety stock is stated or would not keep, so that only time can guard.
    can_add_stock: Bools


def lateness(
    supply: Supply, probabilities: Floats, planned_days: Floats
) -> tuple[Floats, Floats, Floats]:
    """The days of demand that are overdue: in each step of the distribution, mean and variance.

    Orders that follow each other closely are not all late together, so their delays partly cancel
    (Robinson, Bradley and Thomas, 2001).
    """
    edges, chance = (supply.quantile_days - planned_days[:, None]).clip(0), np.diff(probabilities)
    late = (edges[:, 1:] + edges[:, :-1]) / 2
    mean, arrived = late @ chance, probabilities[:-1] + chance / 2
    alone = (late - mean[:, None]) ** 2 @ chance
    variance = np.minimum(alone, supply.cycle_days * (np.diff(edges) @ (arrived * (1 - arrived))))
    shrink = np.sqrt(variance / np.maximum(alone, 1e-100))
    return mean[:, None] + (late - mean[:, None]) * shrink[:, None], mean, variance


def cheapest_lead_time(
    supply: Supply, probabilities: Floats, model: DemandModel, review_days: int, *, is_stored: bool
) -> tuple[Floats, Floats]:
    """The chance of a late order that costs least in stock and shortages, and its lead time.

    The chance is never below the newsvendor's, which holds where demand is certain. The lead time
    is never below the mean.
    """
    newsvendor = supply.cycle_days / (supply.cycle_days + supply.break_even_days)
    score = -special.ndtri(newsvendor.clip(1e-9, 0.5))
    most = _chance_beyond(supply, probabilities, supply.mean_days).clip(_RISKS[-1], _RISKS[0])
    least = _chance_beyond(supply, probabilities, _MOST_TIMES_MEAN * (supply.mean_days + 1))
    least = np.maximum(newsvendor, least).clip(_RISKS[-1], most)
    risks = (_RISKS * supply.can_add_stock[:, None]).clip(least[:, None], most[:, None])
    chance = np.diff(probabilities)
    costs = np.empty(risks.shape)
    for column, risk in enumerate(risks.T):
        planned_days = _quantile(supply, probabilities, risk)
        overdue, mean, variance = lateness(supply, probabilities, planned_days)
        days, per_day = (planned_days + mean + review_days)[:, None], supply.demand_per_day[:, None]
        # All in days of demand.
        noise = np.sqrt(model.variance_over(days, per_day * days)) / per_day + 1e-9
        stock = score * np.sqrt(noise[:, 0] ** 2 + variance)
        margin = ((stock + mean)[:, None] - overdue) / noise
        loss = np.exp(-(margin**2) / 2) / np.sqrt(2 * np.pi) - margin * special.ndtr(-margin)
        if is_stored:
            early = (planned_days[:, None] - supply.quantile_days).clip(0)
            stock += (early[:, 1:] + early[:, :-1]) / 2 @ chance
        costs[:, column] = stock + (noise * loss) @ chance * (1 / newsvendor - 1)
    costs /= costs.min(axis=1, keepdims=True) + 1e-100
    risk = np.exp((special.softmax(-costs / _NEAR_TIE, axis=1) * np.log(risks)).sum(axis=1))
    return risk, _quantile(supply, probabilities, risk)


def _chance_beyond(supply: Supply, probabilities: Floats, days: Floats) -> Floats:
    beyond = (supply.quantile_days[:, 1:] - days[:, None]) / (np.diff(supply.quantile_days) + 1e-9)
    return np.asarray(beyond.clip(0, 1) @ np.diff(probabilities))


def _quantile(supply: Supply, probabilities: Floats, risk: Floats) -> Floats:
    place = np.interp(1 - risk, probabilities, np.arange(len(probabilities)))
    left, rows = place.astype(np.int64), np.arange(len(risk))
    below, above = supply.quantile_days[rows, left], supply.quantile_days[rows, left + 1]
    return np.asarray(below + (place - left) * (above - below))
