"""Fits the materials that have received orders of their own."""

from dataclasses import dataclass, replace

import numpy as np

from yardplan.batches import BatchMap, batch_slices
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.fit.lead_time import pooling
from yardplan.tasks.fit.lead_time.drift import Drift, estimate_drift
from yardplan.tasks.fit.lead_time.families import FAMILIES, log_likelihoods
from yardplan.tasks.fit.lead_time.moments import SHIFT_DAYS, Moments, fit_moments
from yardplan.tasks.fit.lead_time.orders import Orders
from yardplan.tasks.fit.lead_time.predictive import Beliefs, Prediction, predict

# With fewer receipts than this a material is not planned as faster than it was expected to be.
_FEW_ORDERS = 3
# So many order dates with one lead time make it a constant, whatever other materials do.
_CONSTANT_DATES = 5
# Keeps a material's receipts in the fit, however long ago the last one was ordered.
_MOST_HALF_LIVES = 30
_MOST_TIMES_LONGEST = 8


@dataclass(frozen=True)
class HistoryFit:
    """One entry or row a material."""

    mean_days: Floats
    is_constant: Bools
    half_life_days: Floats
    beliefs: Beliefs
    prediction: Prediction


def fit_histories(
    orders: Orders, risk: Floats, peers: Ints, expected_days: Floats, map_batches: BatchMap
) -> HistoryFit:
    """`expected_days` is what each material would get without orders of its own, or NaN."""
    size = len(risk)
    drift = estimate_drift(orders, fit_moments(orders, size), peers, map_batches)
    half_lives = orders.days_before_newest(size) / drift.half_life_days[orders.material]
    orders = replace(orders, weight=0.5 ** half_lives.clip(0, _MOST_HALF_LIVES))
    moments = fit_moments(orders, size)
    beliefs = _learn(orders, moments, drift, risk, peers, expected_days)
    batches = [(orders.of_materials(part), beliefs[part]) for part in batch_slices(size)]
    prediction = Prediction.joined(map_batches(predict, batches))
    mean_days = (moments.mean_days + SHIFT_DAYS) * (beliefs.level / moments.level) ** 3 - SHIFT_DAYS

    is_constant = _is_constant(orders, size)
    constant_days = orders.largest(orders.days, size)[is_constant]
    mean_days[is_constant] = prediction.risk_quantile_days[is_constant] = constant_days
    prediction.quantile_days[is_constant] = constant_days[:, None]
    prediction.fit_distance[is_constant] = 0
    return HistoryFit(mean_days.clip(0), is_constant, drift.half_life_days, beliefs, prediction)


def _learn(
    orders: Orders, moments: Moments, drift: Drift, risk: Floats, peers: Ints, expected_days: Floats
) -> Beliefs:
    """Everything that is pooled across materials, and so cannot be done in batches."""
    usual_shares = np.array([family.usual_share for family in FAMILIES])
    family_belief = pooling.weigh_options(log_likelihoods(orders, moments), usual_shares, peers)
    excess_kurtosis = family_belief @ np.array([family.excess_kurtosis for family in FAMILIES])
    spread_belief = pooling.weigh_spreads(moments, excess_kurtosis, peers)
    spread = np.exp(spread_belief @ np.log(pooling.SPREADS))
    level, own_share = pooling.pooled_level(moments, spread, peers)
    level = level * (1 + drift.rise * spread)

    receipts = orders.total(~orders.is_open, len(risk))
    longest_days = np.fmax(orders.largest(orders.days, len(risk)), expected_days)
    return Beliefs(
        risk=risk,
        effective_orders=moments.effective_orders,
        level=level,
        spread=spread,
        spread_belief=spread_belief,
        family_belief=family_belief,
        widening=drift.widening * np.sqrt(1 + own_share / moments.effective_orders),
        drift_widening=drift.widening,
        least_planned_days=np.nan_to_num(expected_days) * (receipts < _FEW_ORDERS),
        most_days=_MOST_TIMES_LONGEST * (longest_days + SHIFT_DAYS),
    )


def _is_constant(orders: Orders, size: int) -> Bools:
    """Every receipt took the same time, no open order has taken longer, and there are enough."""
    received = orders[~orders.is_open]
    unvaried = -received.largest(-received.days, size) == orders.largest(orders.days, size)
    enough = received.order_dates(size) >= _CONSTANT_DATES
    # With no variation to borrow, a few orders will do.
    nothing_varies = unvaried.all() & (np.bincount(received.material) >= _FEW_ORDERS)
    return np.asarray(unvaried & (enough | nothing_varies))
