"""Fits the materials that have received orders of their own."""

from dataclasses import dataclass, replace

import numpy as np

from yardplan.batches import BatchMap, batch_slices
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.estimate.lead_time import pooling
from yardplan.tasks.estimate.lead_time.drift import Drift, estimate_drift
from yardplan.tasks.estimate.lead_time.families import FAMILIES, log_likelihoods
from yardplan.tasks.estimate.lead_time.moments import SHIFT_DAYS, fit_moments, to_root
from yardplan.tasks.estimate.lead_time.orders import Orders
from yardplan.tasks.estimate.lead_time.predictive import Batch, predict

# With fewer receipts than this a material is not believed to be faster than it was expected to be.
FEW_ORDERS = 3
# So many order dates with one lead time make it a constant, whatever other materials do.
_CONSTANT_DATES = 5
# Keeps a material's receipts in the fit, however long ago the last one was ordered.
_MOST_HALF_LIVES = 30
_MOST_TIMES_LONGEST = 8


@dataclass(frozen=True)
class HistoryFit:
    """One entry or row a material."""

    mean_days: Floats
    risk_quantile_days: Floats
    quantile_days: Floats
    fit_distance: Floats
    is_constant: Bools
    level: Floats
    spread: Floats
    family_belief: Floats
    empirical_share: Floats
    effective_orders: Floats
    drift: Drift


def fit_histories(
    orders: Orders, risk: Floats, peers: Ints, expected_days: Floats, map_batches: BatchMap
) -> HistoryFit:
    """`expected_days` is what each material would get without orders of its own, or NaN."""
    size = len(risk)
    is_constant = _is_constant(orders, size)
    drift = estimate_drift(orders, fit_moments(orders, size), peers, map_batches)
    half_lives = orders.days_before_newest(size) / drift.half_life_days[orders.material]
    orders = replace(orders, weight=0.5 ** half_lives.clip(0, _MOST_HALF_LIVES))
    moments = fit_moments(orders, size)

    usual_shares = np.array([family.usual_share for family in FAMILIES])
    family_belief = pooling.weigh_options(log_likelihoods(orders, moments), usual_shares, peers)
    excess_kurtosis = family_belief @ np.array([family.excess_kurtosis for family in FAMILIES])
    spread_belief = pooling.weigh_spreads(moments, excess_kurtosis, peers)
    spread = np.exp(spread_belief @ np.log(pooling.SPREADS))
    level, own_share = pooling.pooled_level(moments, spread, peers)
    level = level * (1 + drift.rise * spread)

    longest_days = orders.largest(orders.days, size)
    receipts = orders.total(~orders.is_open, size)
    shortfall = np.nan_to_num(to_root(expected_days) / level - 1).clip(0) * (receipts < FEW_ORDERS)
    doubt = own_share / moments.effective_orders + (shortfall / spread) ** 2 / (receipts + 1)
    widening = drift.widening * np.sqrt(1 + doubt)

    columns = (
        risk,
        moments.effective_orders,
        level,
        spread,
        spread_belief,
        family_belief,
        widening,
        drift.widening,
        _MOST_TIMES_LONGEST * (np.fmax(longest_days, expected_days) + SHIFT_DAYS),
    )
    parts = map_batches(
        predict,
        [
            Batch(orders.of_materials(part), *(column[part] for column in columns))
            for part in batch_slices(size)
        ],
    )
    mean_days = (moments.mean_days + SHIFT_DAYS) * (level / moments.level) ** 3 - SHIFT_DAYS

    def unless_constant(days: Floats) -> Floats:
        return np.where(is_constant, longest_days, days.T).T

    return HistoryFit(
        mean_days=unless_constant(mean_days.clip(0)),
        risk_quantile_days=unless_constant(np.concatenate([p.risk_quantile_days for p in parts])),
        quantile_days=unless_constant(np.concatenate([p.quantile_days for p in parts])),
        fit_distance=np.concatenate([p.fit_distance for p in parts]) * ~is_constant,
        is_constant=is_constant,
        level=level,
        spread=spread,
        family_belief=family_belief,
        empirical_share=np.concatenate([p.empirical_share for p in parts]),
        effective_orders=moments.effective_orders,
        drift=drift,
    )


def _is_constant(orders: Orders, size: int) -> Bools:
    """Every receipt took the same time, no open order has taken longer, and there are enough."""
    received = orders[~orders.is_open]
    unvaried = -received.largest(-received.days, size) == orders.largest(orders.days, size)
    is_new_date = (np.diff(received.age_days, prepend=-1) != 0) | (
        np.diff(received.material, prepend=-1) != 0
    )
    # Orders of one day often travel together, so they are one piece of evidence.
    enough = received.total(is_new_date, size) >= _CONSTANT_DATES
    nothing_varies = unvaried.all() & (np.bincount(received.material) >= FEW_ORDERS)
    return np.asarray(unvaried & (enough | nothing_varies))
