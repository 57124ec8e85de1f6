"""Each material's level and spread, on a scale where lead times are close to normal.

The scale is the cube root, which makes a gamma variable nearly normal and takes most of the skew
from the other families. A day is added first, so that same-day receipts are ordinary values.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yardplan.records.arrays import Floats
from yardplan.tasks.fit.lead_time.orders import Orders

SHIFT_DAYS = 1.0
# Spread is the root's standard deviation over its mean: about a third of the days' own ratio.
LEAST_SPREAD, USUAL_SPREAD, MOST_SPREAD = 0.001, 0.12, 0.8
_WIDE_SPREAD, _RESTRAINING_ORDERS = 0.25, 8
_IMPUTATION_PASSES = 25


def to_root(days: Floats) -> Floats:
    return np.cbrt(days + SHIFT_DAYS)


@dataclass(frozen=True)
class Moments:
    # One entry a material.
    level: Floats
    spread: Floats
    mean_days: Floats
    # The number of equally weighted receipts that would tell as much.
    effective_orders: Floats
    # One entry an order: its root, or for an open order the root's expectation and variance.
    root: Floats
    root_variance: Floats


def fit_moments(orders: Orders, size: int) -> Moments:
    """Weighted moments, with each open order filled in as one that takes at least its age (EM)."""
    received, waiting = orders[~orders.is_open], orders[orders.is_open]
    root = to_root(orders.days)
    known = root[~orders.is_open]
    received_weight = received.total(received.weight, size)
    effective_orders = received_weight**2 / received.total(received.weight**2, size)
    weight = orders.total(orders.weight, size)
    one_order = received_weight / effective_orders
    known_sum = received.total(received.weight * known, size)
    known_squares = received.total(received.weight * known**2, size)

    # Dates are whole days, so an order may yet arrive on the day of its age.
    least = to_root(waiting.days - 0.5)
    level = known_sum / received_weight
    squares = known_squares - known_sum * level
    # A lone receipt shows no spread, and open orders cannot be filled in without one.
    assumed = (2 - effective_orders).clip(0, 1) * one_order
    for _ in range(_IMPUTATION_PASSES):
        freedom = weight - one_order + assumed
        variance = (squares + assumed * (USUAL_SPREAD * level) ** 2) / freedom
        variance = np.maximum(variance, (LEAST_SPREAD * level) ** 2)
        # Among a few orders, a wide spread and long filled-in times would feed each other.
        restraint = _RESTRAINING_ORDERS * one_order / (freedom + _RESTRAINING_ORDERS * one_order)
        restrained = variance - restraint * (variance - (_WIDE_SPREAD * level) ** 2).clip(0)
        filled, unsure = _beyond(least, level[waiting.material], restrained[waiting.material])
        level = (known_sum + waiting.total(waiting.weight * filled, size)) / weight
        filled_squares = waiting.total(waiting.weight * (filled**2 + unsure), size)
        squares = known_squares + filled_squares - weight * level**2

    root_variance = np.zeros(len(orders))
    root[orders.is_open], root_variance[orders.is_open] = filled, unsure
    days = np.where(orders.is_open, root**3 + 3 * root * root_variance - SHIFT_DAYS, orders.days)
    return Moments(
        level=level,
        spread=np.minimum(np.sqrt(variance) / level, MOST_SPREAD),
        mean_days=orders.total(orders.weight * days, size) / weight,
        effective_orders=effective_orders,
        root=root,
        root_variance=root_variance,
    )


def _beyond(least: Floats, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Mean and variance of a normal variable that is known to exceed `least`."""
    deviation = np.sqrt(variance)
    score = (least - mean) / deviation
    hazard = np.sqrt(2 / np.pi) / special.erfcx(score / np.sqrt(2))
    return mean + deviation * hazard, variance * (1 - hazard * (hazard - score)).clip(0, 1)
