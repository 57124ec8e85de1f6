"""Distributions given as points, for many materials at once."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.fit.lead_time.orders import Orders


@dataclass(frozen=True)
class Steps(Columns):
    """Cumulative shares, sorted by material and days. Every material has a step."""

    material: Ints
    days: Floats
    share_before: Floats
    share: Floats

    @property
    def last(self) -> Ints:
        """Each material's highest step."""
        return np.flatnonzero(np.diff(self.material, append=-1))

    def days_at(self, probabilities: Floats) -> Floats:
        """Quantiles (materials, any): linear between steps, and flat beyond the outer ones."""
        last = self.last
        first = np.concatenate([[0], last[:-1] + 1])
        inside = probabilities.clip(self.share[first, None], self.share[last, None])
        offset = 2.0 * np.arange(len(last))
        shares = self.share + offset[self.material]
        return np.asarray(np.interp(inside + offset[:, None], shares, self.days))

    def distance_from(self, probabilities: Floats, quantile_days: Floats) -> Floats:
        """Kolmogorov's distance from tabulated distributions, compared between whole days."""
        above = self.share - share_below(
            self.days + 0.5, self.material, probabilities, quantile_days
        )
        below = share_below(self.days - 0.5, self.material, probabilities, quantile_days)
        distance = np.zeros(len(quantile_days))
        np.maximum.at(distance, self.material, np.maximum(above, below - self.share_before))
        return distance


def kaplan_meier(orders: Orders, size: int, unseen_weight: Floats) -> Steps:
    """Weighted shares of orders that have arrived by each day.

    `unseen_weight` stands for the next order, which may be slower than any so far. With one
    order's weight the i-th of n lead times has the share i / (n + 1), its true chance of covering
    the next. Open orders that have outlasted every receipt count as arriving today.
    """
    longest_days = orders.largest(orders.days * ~orders.is_open, size)
    orders = orders[np.lexsort((orders.is_open, orders.days, orders.material))]
    material = orders.material
    is_step = ~orders.is_open | (orders.days > longest_days[material])
    from_here = pd.Series(orders.weight[::-1]).groupby(material[::-1]).cumsum().to_numpy()[::-1]
    staying = 1 - is_step * orders.weight / (from_here + unseen_weight[material])
    waiting = pd.Series(staying).groupby(material).cumprod()
    share = np.asarray(1 - waiting)
    before = np.where(np.diff(material, prepend=-1) == 0, np.roll(share, 1), 0.0)
    return Steps(material, orders.days, before, share)[is_step]


def share_below(
    days: Floats, material: Ints, probabilities: Floats, quantile_days: Floats
) -> Floats:
    """Reads tables of quantiles (materials, probabilities) backwards."""
    stride = quantile_days.max(initial=0) + 1
    offset = stride * np.arange(len(quantile_days))
    lowest, highest = quantile_days[material, 0], quantile_days[material, -1]
    share = np.interp(
        days.clip(lowest, highest) + offset[material],
        (quantile_days + offset[:, None]).ravel(),
        np.tile(probabilities, len(quantile_days)),
    )
    return np.where(days < lowest, 0.0, share)
