"""The quantities that can be bought, given a minimum, a maximum and a multiple."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns
from yardplan.units import canonical_unit

# 2.1 / 0.3 is a hair over 7, and must not become 8.
_NOISE = 1e-9
_INDIVISIBLE_UNITS = ("piece", "pack", "bag")


def whole_above(value: Floats) -> Floats:
    return np.ceil(value - _NOISE - 1e-14 * np.abs(value))


def whole_below(value: Floats) -> Floats:
    return np.floor(value + _NOISE + 1e-14 * np.abs(value))


@dataclass(frozen=True)
class Lots(Columns):
    """One entry a material. A delivery is one or more orders that are due on the same day."""

    # 0 where any quantity will do.
    multiple: Floats
    # The limits of one order, themselves multiples.
    smallest: Floats
    largest: Floats
    # No multiple lies between the minimum and the maximum, so the maximum gives way.
    is_contradictory: Bools

    @classmethod
    def of(cls, materials: pd.DataFrame) -> Self:
        units = materials["unit"]
        indivisible = [
            unit for unit in units.unique() if canonical_unit(unit) in _INDIVISIBLE_UNITS
        ]
        given = materials["order_multiple"].to_numpy(float)
        multiple = np.where(np.isnan(given), units.isin(indivisible).to_numpy(float), given)
        minimum = materials["min_order_quantity"].fillna(0).to_numpy(float)
        maximum = materials["max_order_quantity"].fillna(np.inf).to_numpy(float)
        step = np.where(multiple > 0, multiple, 1.0)
        smallest = np.where(multiple > 0, whole_above(minimum / step).clip(1) * step, minimum)
        largest = np.where(multiple > 0, whole_below(maximum / step) * step, maximum)
        return cls(multiple, smallest, np.maximum(smallest, largest), smallest > largest)

    def at_least(self, quantity: Floats) -> Floats:
        """The smallest delivery that covers `quantity`; never nothing."""
        covering = self._in_multiples(whole_above(quantity / self._step), quantity)
        return np.maximum(covering, self.fewest_orders(covering) * self.smallest)

    def at_most(self, quantity: Floats) -> Floats:
        """The largest delivery within `quantity`; 0 if there is none."""
        within = self._in_multiples(whole_below(quantity / self._step), quantity).clip(0)
        orders = self.most_orders(within)
        return np.asarray(np.minimum(within, orders * np.where(orders > 0, self.largest, 0.0)))

    def nearest(self, quantity: Floats) -> Floats:
        return self._in_multiples(np.floor(quantity / self._step + 0.5), quantity)

    def fewest_orders(self, delivery: Floats) -> Floats:
        return whole_above(delivery / self.largest).clip(1)

    def most_orders(self, delivery: Floats) -> Floats:
        has_minimum = self.smallest > 0
        orders = whole_below(delivery / np.where(has_minimum, self.smallest, 1.0))
        return np.where(has_minimum, orders, np.inf)

    def share(self, delivery: Floats, orders: Ints, position: Ints) -> Floats:
        """The order at `position` when a delivery is split as evenly as the multiple allows."""
        each, left_over = np.divmod(np.round(delivery / self._step), orders)
        quantity = self._in_multiples(each + (position < left_over), delivery / orders)
        # Twelve digits, so that three lots of 0.1 read 0.3.
        scale = 10.0 ** (12 - np.floor(np.log10(quantity))).clip(0, 22)
        return np.asarray(np.round(quantity * scale) / scale)

    @property
    def _step(self) -> Floats:
        return np.where(self.multiple > 0, self.multiple, 1.0)

    def _in_multiples(self, count: Floats, otherwise: Floats) -> Floats:
        return np.where(self.multiple > 0, count * self.multiple, otherwise)
