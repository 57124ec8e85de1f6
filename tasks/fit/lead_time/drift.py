"""How fast old orders are forgotten: exponential smoothing, at the half-life that did best."""

import numpy as np

from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.fit.lead_time.orders import Orders

_MONTH_DAYS = 30
_HALF_LIVES_DAYS = np.array([np.inf, 720, 240, 80])
# What is believed of the half-lives before any data, counted as so many records.
_USUAL_RECORDS = np.array([1.5, 0.35, 0.12, 0.03])
# Older orders are taken as this many months old.
_MONTHS = 60
# Keeps a record's receipts in the fit, however long ago the last one was ordered.
_MOST_HALF_LIVES = 30
_LEARNING_PASSES = 20


class Months:
    """Each record's orders by month, counted back from its newest, so that no night moves them."""

    def __init__(self, orders: Orders, size: int) -> None:
        self.orders = orders
        newest = orders.largest(-orders.age_days, size)[orders.item]
        months_back = ((orders.age_days + newest) // _MONTH_DAYS).clip(max=_MONTHS).astype(np.int64)
        self._shape = (size, int(months_back.max()) + 2)
        self._month = self._shape[1] - 1 - months_back
        self._cell = orders.item * self._shape[1] + self._month
        # Orders that came on their due day are no reason to forget those that showed a lead time.
        telling = orders[~orders.is_on_due_day]
        newest = telling.largest(-telling.age_days, size)[orders.item]
        self._days_back = (orders.age_days + newest).clip(0)

    def weights(self, half_life_days: Floats) -> Floats:
        half_lives = self._days_back / half_life_days[self.orders.item]
        return np.asarray(np.exp2(-half_lives.clip(max=_MOST_HALF_LIVES)))

    def earlier(self, values: Floats, months: int | Ints = 1) -> Floats:
        """For each order, the sum of `values` over its record's orders so many months before."""
        sums = np.bincount(self._cell, values, self._shape[0] * self._shape[1])
        so_far = sums.reshape(self._shape).cumsum(axis=1).ravel()
        return np.asarray(so_far[self._cell - np.minimum(months, self._month)])


def best_half_lives(months: Months, root: Floats, counts: Floats, size: int) -> Floats:
    """Each record's half-life in days, from how each would have forecast its next month.

    `counts` says how much each order counts. What suits the project's other records is the prior.
    """
    orders, squared_errors = months.orders, []
    is_scored = months.earlier(counts) > 0
    for half_life_days in _HALF_LIVES_DAYS:
        weight = months.weights(np.full(size, half_life_days)) * counts
        level = months.earlier(weight * root) / months.earlier(weight).clip(1e-300)
        squared_errors.append(orders.total(counts * is_scored * (root - level) ** 2, size))
    errors = np.column_stack(squared_errors) + 1e-9
    scored = orders.total(counts * is_scored, size) * orders.independent_share(size)
    likelihood = (errors / errors.min(axis=1, keepdims=True)) ** (-scored[:, None] / 2)

    shares = _USUAL_RECORDS
    for _ in range(_LEARNING_PASSES):
        shares = _USUAL_RECORDS + shares * (1 / (likelihood @ shares) @ likelihood)
    belief = likelihood * shares / (likelihood @ shares)[:, None]
    # Between the half-lives on offer, so that a little more evidence moves the fit a little.
    steps = np.arange(len(_HALF_LIVES_DAYS), dtype=np.float64)
    decay = np.interp(belief @ steps, steps.clip(0.4), 1 / _HALF_LIVES_DAYS)
    return np.asarray(np.divide(1, decay, out=np.full(size, np.inf), where=decay > 0))
