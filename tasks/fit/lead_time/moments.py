"""Each record's level and spread, on a scale where lead times are close to normal.

The scale is the cube root, which makes a gamma variable nearly normal (Wilson and Hilferty). A
day is added first, so that same-day receipts are ordinary values.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yardplan.records.arrays import Floats
from yardplan.tasks.fit.lead_time.orders import Orders

SHIFT_DAYS = 1.0
# Spread is the root's standard deviation over its mean: about a third of the days' own ratio.
LEAST_SPREAD, USUAL_SPREAD, MOST_SPREAD = 0.002, 0.09, 0.8
_WIDE_SPREAD, _RESTRAINING_ORDERS = 0.25, 8


def to_root(days: Floats) -> Floats:
    return np.cbrt(days + SHIFT_DAYS)


@dataclass(frozen=True)
class Moments:
    # One entry a record.
    level: Floats
    spread: Floats
    mean_days: Floats
    # The number of equally weighted, exact lead times that would tell as much.
    effective_orders: Floats
    # One entry an order: its root, or if that is censored the root's expectation and variance;
    # and what it tells, as a share of an exact lead time.
    root: Floats
    root_variance: Floats
    information: Floats


def fit_moments(orders: Orders, weight: Floats, size: int, passes: int = 20) -> Moments:
    """Weighted moments, with each censored lead time filled in from the fit itself (EM)."""
    root, is_exact = to_root(orders.days), orders.is_exact
    exact_weight, exact_sum, exact_squares, squared_weights = (
        orders.total(weight * is_exact * term, size) for term in (1, root, root**2, weight)
    )
    total_weight = orders.total(weight, size)
    one_order = squared_weights / exact_weight
    level = exact_sum / exact_weight
    squares = (exact_squares - exact_sum * level) * total_weight / exact_weight
    # A lone receipt shows no spread, and nothing can be filled in without one.
    assumed = (2 - exact_weight / one_order).clip(0, 1) * one_order
    freedom = total_weight - one_order + assumed
    # Among a few orders, a wide spread and long filled-in times would feed each other.
    restraint = _RESTRAINING_ORDERS * one_order / (freedom + _RESTRAINING_ORDERS * one_order)

    censored, its_weight = orders[~is_exact], weight[~is_exact]
    side, of = np.where(censored.is_open, 1, -1), censored.item
    # Dates are whole days, so the lead time may still be that of the bound's own day.
    bound = to_root(censored.days - side / 2)
    for _ in range(passes if len(censored) else 1):
        variance = (squares + assumed * (USUAL_SPREAD * level) ** 2) / freedom
        variance = np.maximum(variance, (LEAST_SPREAD * level) ** 2)
        restrained = variance - restraint * (variance - (_WIDE_SPREAD * level) ** 2).clip(0)
        deviation = np.sqrt(restrained)[of]
        shift, left = _beyond(side * (bound - level[of]) / deviation)
        filled, unsure = level[of] + side * shift * deviation, left * deviation**2
        level = (exact_sum + censored.total(its_weight * filled, size)) / total_weight
        filled_squares = censored.total(its_weight * (filled**2 + unsure), size)
        squares = exact_squares + filled_squares - total_weight * level**2

    root_variance, information = np.zeros(len(orders)), np.ones(len(orders))
    root[~is_exact], root_variance[~is_exact], information[~is_exact] = filled, unsure, 1 - left
    days = np.where(is_exact, orders.days, root * (root**2 + 3 * root_variance) - SHIFT_DAYS)
    told = weight * information
    return Moments(
        level=level.clip(0.5),
        spread=np.minimum(np.sqrt(variance) / level.clip(0.5), MOST_SPREAD),
        mean_days=orders.total(weight * days, size) / total_weight,
        effective_orders=orders.total(told, size) ** 2 / orders.total(told * weight, size),
        root=root,
        root_variance=root_variance,
        information=information,
    )


def _beyond(score: Floats) -> tuple[Floats, Floats]:
    """Mean and variance of a standard normal variable that is known to exceed `score`."""
    hazard = np.sqrt(2 / np.pi) / special.erfcx(score.clip(-30) / np.sqrt(2))
    return hazard, (1 - hazard * (hazard - score)).clip(0, 1)
