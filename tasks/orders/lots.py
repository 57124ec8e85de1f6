"""The quantities that can be bought, given a minimum, a maximum and a multiple.

A delivery is one or more orders of a material that are due on the same day.
"""

from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numba.extending import register_jitable

from yardplan.compiling import compiled, inner
from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.orders.layout import Record, Records
from yardplan.units import canonical_unit

Number = TypeVar("Number", float, Floats)

# 2.1 / 0.3 is a hair over 7, and must not become 8.
_NOISE = 1e-9
_INDIVISIBLE_UNITS = ("piece", "pack", "bag")
# Bounds the table when a maximum was given in the wrong unit.
MOST_ORDERS_A_DAY = 1000
# Up to this many follow from a short interval alone.
_MOST_ROUTINE_ORDERS_A_DAY = 96


@register_jitable
def whole_above(value: Number) -> Any:
    return np.ceil(value - _NOISE - 1e-14 * np.abs(value))


@register_jitable
def whole_below(value: Number) -> Any:
    return np.floor(value + _NOISE + 1e-14 * np.abs(value))


def lot_limits(master: pd.DataFrame) -> dict[str, Any]:
    """Each material's multiple, and its smallest and largest order as whole multiples."""
    units = master["unit"]
    indivisible = [unit for unit in units.unique() if canonical_unit(unit) in _INDIVISIBLE_UNITS]
    given = master["order_multiple"].to_numpy(float)
    multiple = np.where(np.isnan(given), units.isin(indivisible).to_numpy(float), given)
    minimum = master["min_order_quantity"].fillna(0).to_numpy(float)
    maximum = master["max_order_quantity"].fillna(np.inf).to_numpy(float)
    step = np.where(multiple > 0, multiple, 1.0)
    smallest = np.where(multiple > 0, whole_above(minimum / step).clip(1) * step, minimum)
    largest = np.where(multiple > 0, whole_below(maximum / step) * step, maximum)
    return {
        "multiple": multiple,
        "smallest": smallest,
        "largest": np.maximum(smallest, largest),
        "has_conflicting_limits": smallest > largest,
    }


@register_jitable
def fewest_orders(delivery: Number, largest: Number) -> Any:
    return np.maximum(whole_above(delivery / largest), 1.0)


@compiled
def at_least(material: Record, quantity: float) -> float:
    """The smallest delivery that covers `quantity`, rounding noise aside."""
    if material.multiple > 0:
        lots = whole_above((quantity - 0.5 * material.noise) / material.multiple)
        quantity = lots * material.multiple
    return float(max(quantity, fewest_orders(quantity, material.largest) * material.smallest))


@inner
def at_most(material: Record, quantity: float) -> float:
    """The largest delivery within `quantity`; 0 if there is none."""
    if material.multiple > 0:
        quantity = whole_below(quantity / material.multiple) * material.multiple
    if quantity <= 0 or material.smallest == 0:
        return max(quantity, 0.0)
    orders = whole_below(quantity / material.smallest)
    return float(min(quantity, orders * material.largest)) if orders > 0 else 0.0


def orders_allowed_a_day(materials: Records) -> Floats:
    return np.asarray(whole_above(1 / np.maximum(materials.min_interval_days, 1e-9)).clip(1))


def order_counts(materials: Records, row: Ints, delivery: Floats) -> Ints:
    """How many orders each delivery takes: one, but for a maximum or an interval under a day."""
    orders = fewest_orders(delivery, materials.largest[row])
    if len(daily := np.flatnonzero((materials.follows_rule & (materials.interval_days < 1))[row])):
        own, quantity = materials[row[daily]], delivery[daily]
        most = np.minimum(orders_allowed_a_day(own), _MOST_ROUTINE_ORDERS_A_DAY)
        most = np.minimum(most, whole_below(quantity / np.maximum(own.smallest, 1e-100)))
        routine = np.minimum(np.round(quantity / own.order_quantity), most)
        orders[daily] = np.maximum(orders[daily], routine)
    return np.asarray(np.minimum(orders, MOST_ORDERS_A_DAY), dtype=np.int64)


def split(delivery: Floats, multiple: Floats, orders: Ints, position: Ints) -> Floats:
    """The order at `position` when a delivery is split as evenly as the multiple allows."""
    each, left_over = np.divmod(np.round(delivery / np.where(multiple > 0, multiple, 1)), orders)
    lots = each + (position < left_over)
    return rounded(np.where(multiple > 0, lots * multiple, delivery / orders))


def rounded(quantity: Floats) -> Floats:
    """Positive quantities to twelve digits, so that three lots of 0.1 read 0.3."""
    scale = 10.0 ** (12 - np.floor(np.log10(quantity))).clip(0, 22)
    return np.asarray(np.round(quantity * scale) / scale)
