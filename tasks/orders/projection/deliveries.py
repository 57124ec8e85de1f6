"""A supply's deliveries as a list: how many orders each takes, and what it finds on arrival."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints, sum_by
from yardplan.tasks.orders.netting.requirements import Requirements
from yardplan.tasks.orders.netting.supply import Supply
from yardplan.tasks.orders.parameters.sources import Lines
from yardplan.tasks.orders.parameters.terms import (
    at_least,
    fewest_orders,
    orders_allowed_a_day,
    whole_below,
)
from yardplan.tasks.orders.projection.stock import Projection
from yardplan.tasks.orders.records import NEVER, packed

# Bounds the table when a maximum was given in the wrong unit.
MOST_ORDERS_A_DAY = 1000
# Up to this many follow from a short interval alone.
_MOST_ROUTINE_ORDERS_A_DAY = 96


@dataclass(frozen=True)
class Deliveries(Lines):
    """By row and then by due day."""

    needed_day: Ints
    # The demand that is unmet when it comes.
    shortfall: Floats
    orders: Ints
    is_late: Bools


def deliveries_of(requirements: Requirements, supply: Supply, projection: Projection) -> Deliveries:
    items, (row, day) = requirements.items, np.nonzero(supply.delivery)
    unmet = requirements.demand[row, day - 1] - projection.stock[row, day - 1]
    if requirements.loses_unmet_demand:
        # All that was lost since the item's last delivery.
        lost = (requirements.demand - projection.stock).clip(0).cumsum(axis=1)
        lost = lost[row, day - 1] * (day > 0)
        unmet = np.where(np.diff(row, prepend=-1) == 0, np.diff(lost, prepend=0), lost)
    unmet = np.where(day > 0, unmet, -requirements.stock.usable[row])
    source, needed_day = sources_of(supply, row, day), projection.needed_day[row, day]
    earliest_day = requirements.sources.term("earliest_day", items.terms, row, source)
    first = np.flatnonzero((source > 0) & (day == earliest_day))
    needed_day[first] = _short_since(
        requirements, projection, row[first], day[first], needed_day[first]
    )
    within = row, day, supply.delivery[row, day], needed_day, unmet
    beyond = _beyond_horizon(requirements, projection)
    places = row.searchsorted(beyond[0])
    row, day, quantity, needed_day, unmet = (
        np.insert(own, places, more) for own, more in zip(within, beyond, strict=True)
    )
    source, earliest_day = np.insert(source, places, 0), np.insert(earliest_day, places, beyond[1])
    shortfall = np.where(unmet > 2 * items.noise[row], unmet, 0.0)
    is_late = (needed_day < day) & (day == earliest_day) & ~items.terms.is_refused[row]
    orders = _order_counts(requirements, row, source, quantity)
    return Deliveries(row, day, quantity, source, needed_day, shortfall, orders, is_late)


def sources_of(supply: Supply, row: Ints, day: Ints) -> Ints:
    # Two bytes are enough, and a large project has millions of deliveries.
    source = np.zeros(len(row)) if supply.source is None else supply.source[row, day]
    return np.asarray(source, np.int16)


def _short_since(
    requirements: Requirements, projection: Projection, row: Ints, day: Ints, otherwise: Ints
) -> Ints:
    """Since when stock has been below the safety stock on the eve of each day, if it is."""
    level = requirements.safety_stock[row] - requirements.items.noise[row, None]
    days = np.arange(requirements.horizon_days)
    is_kept = (projection.stock[row] - requirements.demand[row] >= level) & (days < day[:, None])
    since = (is_kept * (days + 1)).max(axis=1)
    return np.where(since < day, since, otherwise)


def cost_of(requirements: Requirements, supply: Supply, projection: Projection) -> float:
    """Ordering plus holding cost."""
    items, (row, day) = requirements.items, np.nonzero(supply.delivery)
    orders = _order_counts(
        requirements, row, sources_of(supply, row, day), supply.delivery[row, day]
    )
    ordering = items.terms.order_cost[row] * orders
    holding = items.holding_cost_per_day * projection.outlook.stock_days
    fixed = requirements.fixed_orders
    of_fixed = fixed.order_cost[fixed.day < requirements.horizon_days]
    return float(ordering.sum() + of_fixed.sum() + holding.sum())


def _order_counts(requirements: Requirements, row: Ints, source: Ints, delivery: Floats) -> Ints:
    """How many orders each delivery takes: one, but for a maximum or an interval under a day."""
    items = requirements.items
    orders = fewest_orders(delivery, requirements.sources.term("largest", items.terms, row, source))
    if len(daily := np.flatnonzero(items.interval_days[row] < 1)):
        own, quantity = items[row[daily]], delivery[daily]
        most = orders_allowed_a_day(own.terms.min_interval_days).clip(0, _MOST_ROUTINE_ORDERS_A_DAY)
        most = np.minimum(most, whole_below(quantity / np.maximum(own.terms.smallest, 1e-100)))
        # Rounding noise must not decide a tie.
        routine = np.minimum((quantity / own.order_quantity).round(9).round(), most)
        orders[daily] = np.maximum(orders[daily], routine)
    return np.asarray(np.minimum(orders, MOST_ORDERS_A_DAY), dtype=np.int64)


def _beyond_horizon(
    requirements: Requirements, projection: Projection
) -> tuple[Ints, Ints, Floats, Ints, Floats]:
    """Where no order can arrive within the horizon, a known need still gets one today."""
    items, lines, outlook = requirements.items, requirements.open_orders, projection.outlook
    horizon_days, after = requirements.horizon_days, requirements.demand_after
    earliest_day = items.terms.earliest_day
    is_coming = (lines.expected_day >= horizon_days) & (lines.expected_day < NEVER)
    coming = sum_by(lines.row, lines.quantity * is_coming, len(items))
    fixed = requirements.fixed_orders
    coming += sum_by(fixed.row, fixed.quantity * (fixed.day >= horizon_days), len(items))
    missing = requirements.safety_stock[:, -1] - outlook.closing_stock - coming
    if requirements.loses_unmet_demand:
        missing += after * (earliest_day + 1 - horizon_days)
    # Assumed stock lasts just until an order placed today arrives.
    runs_out = ~requirements.stock.is_counted & (missing >= -2 * items.noise) & (after > 0)
    is_short = (outlook.short_since < NEVER) & (missing > 2 * items.noise)
    can_order = items.is_stocked & items.is_bought & ~items.terms.is_refused
    rows = np.flatnonzero(can_order & (earliest_day >= horizon_days) & (runs_out | is_short))
    # Where demand only begins after the horizon, the policy has no order quantity.
    later_lot = after * np.minimum(items.interval_days, items.life_days)
    usual = np.where(items.order_quantity > 0, items.order_quantity, later_lot)
    wanted, terms = np.where(runs_out, usual, missing), packed(items.terms[rows])
    quantity = np.array(list(map(at_least, terms, wanted[rows], items.noise[rows])), float)
    needed_day = np.minimum(outlook.short_since, earliest_day)
    unmet = outlook.lost - outlook.closing_stock
    return rows, earliest_day[rows], quantity, needed_day[rows], unmet[rows]
