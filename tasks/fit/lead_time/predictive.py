"""The distribution of a material's next lead time, as a table of quantiles."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yardplan.records.arrays import Floats
from yardplan.records.columns import Columns
from yardplan.tasks.fit.lead_time.empirical import kaplan_meier
from yardplan.tasks.fit.lead_time.families import FAMILIES
from yardplan.tasks.fit.lead_time.orders import Orders
from yardplan.tasks.fit.lead_time.pooling import SPREADS

# Closest where risks are set, with the usual risks among them.
_UPPER_RISKS = (0.17, 0.15, 0.125, 0.1, 0.085, 0.07, 0.06, 0.05, 0.04, 0.03, 0.025, 0.02, 0.015)
_FAR_RISKS = (0.01, 0.007, 0.005, 0.003, 0.002, 0.001, 0.0005, 0)
PROBABILITIES = np.concatenate(
    [[0, 0.005, 0.02], np.arange(1, 17) / 20, 1 - np.array(_UPPER_RISKS + _FAR_RISKS)]
)
# The ends of the table stand for the quantiles this far from 0 and 1.
_END_PROBABILITY = 2e-4
_UPPER_FROM = (0.5, 0.8)
_MOST_SCORE = 7.0
_DEVIATIONS = np.geomspace(SPREADS[0] / 20, SPREADS[-1] * 8, 160)
# Kolmogorov's distance times the root of the count. Chance alone passes the first figure in about
# one history of five, and hardly ever the second.
_MISFIT = (0.7, 1.2)
_EMPIRICAL_ORDERS = (8, 20)


@dataclass(frozen=True)
class Beliefs(Columns):
    """What has been learned of each material, from its own orders and from the others'."""

    risk: Floats
    effective_orders: Floats
    level: Floats
    spread: Floats
    spread_belief: Floats
    family_belief: Floats
    # Factor on the spread, for the uncertain level and for drift; and the part for drift alone.
    widening: Floats
    drift_widening: Floats
    # The upper quantiles are at least this.
    least_planned_days: Floats
    # No quantile goes beyond this, however wild a short history is.
    most_days: Floats


@dataclass(frozen=True)
class Prediction(Columns):
    quantile_days: Floats
    risk_quantile_days: Floats
    empirical_share: Floats
    fit_distance: Floats


def with_risk(risk: Floats) -> Floats:
    """Each material's `PROBABILITIES`, with the ends drawn in, and then 1 - its risk."""
    inner = PROBABILITIES.clip(_END_PROBABILITY, 1 - _END_PROBABILITY)
    return np.column_stack([np.tile(inner, (len(risk), 1)), 1 - risk.clip(1e-12)])


def predict(batch: tuple[Orders, Beliefs]) -> Prediction:
    """Averages the families' quantiles, and moves to the observed ones where no family fits."""
    orders, beliefs = batch
    size = len(beliefs)
    received = orders[~orders.is_open]
    one_order = received.total(received.weight, size) / beliefs.effective_orders
    observed = kaplan_meier(orders, size, np.zeros(size))
    coming = kaplan_meier(orders, size, one_order)
    wanted = with_risk(beliefs.risk)

    plain = _family_days(beliefs, special.ndtri(wanted[:, :-1]))
    misfit = observed.distance_from(PROBABILITIES, plain) * np.sqrt(beliefs.effective_orders)
    empirical_share = np.interp(misfit, _MISFIT, (0, 1)) * np.interp(
        beliefs.effective_orders, _EMPIRICAL_ORDERS, (0, 1)
    )

    # Past the longest lead time seen, the observed quantiles go on as the families' do.
    drift = beliefs.drift_widening[:, None]
    last_seen = special.ndtr(special.ndtri(coming.share[coming.last, None]) / drift)
    both = _family_days(beliefs, _predictive_scores(beliefs, np.hstack([wanted, last_seen])))
    fitted, at_last_seen = both[:, :-1], both[:, -1:]
    empirical = coming.days_at(special.ndtr(special.ndtri(wanted) * drift))
    empirical += (fitted - at_last_seen).clip(0) * (wanted > last_seen)

    days = fitted + empirical_share[:, None] * (empirical - fitted)
    least_days = beliefs.least_planned_days[:, None] * np.interp(wanted, _UPPER_FROM, (0, 1))
    days = days.clip(least_days, beliefs.most_days[:, None])
    table = np.maximum.accumulate(days[:, :-1], axis=1)
    return Prediction(
        table, days[:, -1], empirical_share, observed.distance_from(PROBABILITIES, table)
    )


def _family_days(beliefs: Beliefs, scores: Floats) -> Floats:
    days = np.zeros_like(scores)
    level, spread = beliefs.level[:, None], beliefs.spread[:, None]
    for family, belief in zip(FAMILIES, beliefs.family_belief.T, strict=True):
        days += belief[:, None] * family.days_at(scores, level, spread)
    return days.clip(0)


def _predictive_scores(beliefs: Beliefs, probabilities: Floats) -> Floats:
    """Normal scores, stretched as Student's t stretches them, for a spread that is not known."""
    tail = beliefs.spread_belief @ special.ndtr(-_DEVIATIONS / SPREADS[:, None])
    reached = -special.ndtri(tail.clip(1e-15, 0.5))
    wanted = special.ndtri(probabilities)
    # One ascending sequence, in which each material has a stretch of its own.
    offset = 10.0 * np.arange(len(tail))[:, None]
    stretch = np.interp(
        np.abs(wanted).clip(reached[:, :1], 7.5) + offset,
        (reached + offset).ravel(),
        (_DEVIATIONS / reached).ravel(),
    )
    scores = wanted * stretch * (beliefs.widening / beliefs.spread)[:, None]
    return np.asarray(scores.clip(-_MOST_SCORE, _MOST_SCORE))
