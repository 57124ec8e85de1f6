"""Lets a short dip into the safety stock wait for a delivery that comes anyway.

Noisy use moves one item's need forward by a day or two, when the other lines of its delivery can
no longer follow. A delivery of its own would cost more than such a dip does.
"""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.orders.records import ByRow

# For so many days from the main supplier's first possible one, this share of an estimated safety
# stock is enough. After the delivery it is whole, so a dip cannot slide on from night to night.
MOST_DAYS, _KEPT_SHARE = 4, 0.5


@dataclass(frozen=True)
class Waits(ByRow):
    """At most one for an item."""

    first_day: Ints
    # The day of the delivery.
    end_day: Ints

    def lowered(self, safety_stock: Floats, stated: Floats) -> Floats:
        """Both are by item."""
        day, whole = np.arange(safety_stock.shape[1]), safety_stock[self.row]
        floor = np.minimum(whole, np.maximum(_KEPT_SHARE * whole, stated[self.row, None]))
        is_waiting = (self.first_day[:, None] <= day) & (day < self.end_day[:, None])
        safety_stock = safety_stock.copy()
        safety_stock[self.row] = np.where(is_waiting, floor, whole)
        return safety_stock
