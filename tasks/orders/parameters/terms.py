"""The terms on which an item is bought, and the quantities that they allow.

A delivery is one or more orders of an item that are due on the same day.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numba.extending import register_jitable

from yardplan.compiling import compiled, inner
from yardplan.demand import days_after
from yardplan.records.arrays import Floats, Ints, filled
from yardplan.records.columns import Columns
from yardplan.records.inputs import ANY_DAY, Inputs, in_force
from yardplan.tasks.orders.parameters.workdays import Workdays
from yardplan.tasks.orders.records import Bool, Float, Int
from yardplan.units import is_indivisible, is_measure_of_bulk

Number = TypeVar("Number", float, Floats)

# 2.1 / 0.3 is a hair over 7, and must not become 8.
_NOISE = 1e-9
_LONGEST_LEAD_TIME_DAYS = 36_500


@dataclass(frozen=True)
class OrderTerms(Columns, Generic[Float, Int, Bool]):
    """All that depends on who supplies an item. The steps read it from nowhere else."""

    order_cost: Float
    lead_days: Int
    # The supplier's weekdays, as a bit mask.
    delivery_days: Int
    # The first day on which a new order can arrive. Without the buyer's refusal it would be
    # `unrefused_day`, from which on open orders can be moved.
    earliest_day: Int
    unrefused_day: Int
    is_refused: Bool
    # 0 for none. The smallest and the largest order are whole multiples.
    multiple: Float
    smallest: Float
    largest: Float
    has_conflicting_limits: Bool
    min_interval_days: Float
    # An interval of 2.5 days is kept by gaps of 2 and 3.
    min_gap_days: Int


Terms: TypeAlias = OrderTerms[float, int, bool]


def first_releases(inputs: Inputs, workdays: Workdays) -> Ints:
    """By item: the first day on which an order can go out. Nothing does during a refusal."""
    refusals, days = in_force(inputs.decisions, "refused"), np.zeros(len(inputs.items), int)
    np.maximum.at(days, refusals["item"], days_after(refusals["until"], workdays.start))
    return workdays.next_release(days.clip(max=_LONGEST_LEAD_TIME_DAYS))


def delivery_days_of(inputs: Inputs, supplier_id: pd.Series) -> Ints:
    supplier = pd.Index(inputs.suppliers["supplier_id"]).get_indexer(pd.Index(supplier_id))
    return np.asarray(np.append(inputs.suppliers["delivery_days"], ANY_DAY)[supplier])


def order_terms(
    table: pd.DataFrame, inputs: Inputs, workdays: Workdays, horizon_days: int
) -> OrderTerms:
    """`table` has the columns of `Inputs.items` and of `Estimates.items`."""
    units = table["unit"]
    indivisible = [unit for unit in units.unique() if is_indivisible(unit)]
    multiple = filled(table, "order_multiple", np.where(units.isin(indivisible), 1.0, 0.0))
    multiple = _in_whole_order_units(multiple, table)
    minimum = filled(table, "min_order_quantity", 0)
    maximum = filled(table, "max_order_quantity", np.inf)
    step = np.where(multiple > 0, multiple, 1.0)
    smallest = np.where(multiple > 0, whole_above(minimum / step).clip(1) * step, minimum)
    largest = np.where(multiple > 0, whole_below(maximum / step) * step, maximum)
    lead_days = filled(table, "planned_lead_time_days", 0).clip(0, _LONGEST_LEAD_TIME_DAYS)
    lead_days = whole_above(lead_days).astype(np.int64)
    min_interval_days = filled(table, "min_interval_days", 0)
    first_release = first_releases(inputs, workdays)[table["item"].to_numpy()]
    delivery_days = delivery_days_of(inputs, table["supplier_id"])
    return OrderTerms(
        order_cost=filled(table, "order_cost", 0),
        lead_days=lead_days,
        delivery_days=delivery_days,
        earliest_day=workdays.next_delivery(first_release + lead_days, delivery_days),
        unrefused_day=workdays.next_delivery(workdays.first_release + lead_days, delivery_days),
        is_refused=first_release > workdays.first_release,
        multiple=multiple,
        smallest=smallest,
        largest=np.maximum(smallest, largest),
        has_conflicting_limits=smallest > largest,
        min_interval_days=min_interval_days,
        min_gap_days=whole_below(min_interval_days).clip(0, horizon_days).astype(np.int64),
    )


def _in_whole_order_units(multiple: Floats, table: pd.DataFrame) -> Floats:
    """The least common multiple of both. Tonnes and litres can be bought in any part."""
    units, sizes = table["order_unit"], filled(table, "units_per_order_unit", 0)
    divisible = [unit for unit in units.dropna().unique() if is_measure_of_bulk(unit)]
    is_packed = (sizes > 0) & ~units.isin(divisible).to_numpy()
    pairs, kind = np.unique(np.c_[multiple, sizes][is_packed], axis=0, return_inverse=True)
    common = [
        size * Fraction(own / size).limit_denominator(10**6).numerator if own else size
        for own, size in pairs.tolist()
    ]
    multiple = multiple.copy()
    multiple[is_packed] = np.maximum(common, pairs[:, 1])[kind]
    return multiple


@register_jitable
def whole_above(value: Number) -> Any:
    return np.ceil(value - _NOISE - 1e-14 * np.abs(value))


@register_jitable
def whole_below(value: Number) -> Any:
    return np.floor(value + _NOISE + 1e-14 * np.abs(value))


@register_jitable
def fewest_orders(delivery: Number, largest: Number) -> Any:
    return np.maximum(whole_above(delivery / largest), 1.0)


@compiled
def at_least(terms: Terms, quantity: float, noise: float) -> float:
    """The smallest delivery that covers `quantity`, rounding noise aside."""
    if terms.multiple > 0:
        quantity = whole_above((quantity - 0.5 * noise) / terms.multiple) * terms.multiple
    return float(max(quantity, fewest_orders(quantity, terms.largest) * terms.smallest))


@inner
def at_most(terms: Terms, quantity: float) -> float:
    """The largest delivery within `quantity`; 0 if there is none."""
    if terms.multiple > 0:
        quantity = whole_below(quantity / terms.multiple) * terms.multiple
    if quantity <= 0 or terms.smallest == 0:
        return max(quantity, 0.0)
    orders = whole_below(quantity / terms.smallest)
    return float(min(quantity, orders * terms.largest)) if orders > 0 else 0.0


def orders_allowed_a_day(min_interval_days: Floats) -> Floats:
    return np.asarray(whole_above(1 / np.maximum(min_interval_days, 1e-9)).clip(1))


def split(delivery: Floats, multiple: Floats, orders: Ints, position: Ints) -> Floats:
    """The order at `position` when a delivery is split as evenly as the multiple allows."""
    each, left_over = np.divmod(np.round(delivery / np.where(multiple > 0, multiple, 1)), orders)
    lots = each + (position < left_over)
    return rounded(np.where(multiple > 0, lots * multiple, delivery / orders))


def rounded(quantity: Floats) -> Floats:
    """To twelve digits, so that three lots of 0.1 read 0.3."""
    result, is_positive = quantity.copy(), quantity > 0
    scale = 10.0 ** (12 - np.floor(np.log10(quantity[is_positive]))).clip(0, 22)
    result[is_positive] = np.round(quantity[is_positive] * scale) / scale
    return result
