"""Turns deliveries into the rows of `orders`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.orders.lots import whole_above
from yardplan.tasks.orders.netting import Decisions
from yardplan.tasks.orders.position import Position
from yardplan.tasks.orders.projection import Projection
from yardplan.tasks.orders.terms import Terms
from yardplan.tasks.orders.workdays import NEVER

# Bounds the table when a maximum was given in the wrong unit.
MOST_ORDERS_A_DAY = 1000
# Up to this many follow from a short interval alone.
_MOST_ROUTINE_ORDERS_A_DAY = 96
_DELIVERIES_PER_BATCH = 200_000


@dataclass(frozen=True)
class Deliveries:
    """One entry a material and due day, sorted in that order."""

    row: Ints
    due_day: Ints
    needed_day: Ints
    quantity: Floats
    orders: Ints
    is_late: Bools
    shortfall: Floats


def list_deliveries(
    terms: Terms, position: Position, decisions: Decisions, projection: Projection
) -> Deliveries:
    row, due_day = np.nonzero(decisions.delivery.T)
    quantity = decisions.delivery[due_day, row]
    needed_day = decisions.needed_day[due_day, row].astype(np.int64)
    # Only a delivery that comes after its need can find a backlog.
    shortfall = np.zeros(len(row))
    after = np.flatnonzero(needed_day < due_day)
    eve, rows = due_day[after] - 1, row[after]
    demand = terms.demand_before[eve + 1, rows] - terms.demand_before[eve, rows]
    shortfall[after] = demand - projection.stock[eve, rows]

    rows, missing = _beyond_horizon(terms, position, decisions, projection)
    at = np.searchsorted(row, rows)
    row, quantity = np.insert(row, at, rows), np.insert(quantity, at, missing)
    due_day = np.insert(due_day, at, terms.earliest_day[rows])
    needed_day = np.insert(
        needed_day, at, np.minimum(decisions.short_since, terms.earliest_day)[rows]
    )
    shortfall = np.insert(shortfall, at, -projection.closing[rows])
    shortfall[shortfall <= 2 * terms.noise[row]] = 0
    is_late = (needed_day < due_day) & (due_day == terms.earliest_day[row])
    orders = np.empty(len(row), dtype=np.int64)
    for batch in _batches(len(row)):
        orders[batch] = _order_counts(terms, row[batch], quantity[batch])
    return Deliveries(row, due_day, needed_day, quantity, orders, is_late, shortfall)


def _beyond_horizon(
    terms: Terms, position: Position, decisions: Decisions, projection: Projection
) -> tuple[Ints, Floats]:
    """Where no order can arrive within the horizon, a known need still gets one today."""
    orders = position.open_orders
    is_coming = (orders.expected_day >= terms.horizon_days) & (orders.expected_day < NEVER)
    coming = np.bincount(orders.row, orders.quantity * is_coming, terms.count)
    missing = terms.safety_stock - projection.closing - coming
    # Assumed stock lasts just until an order placed today arrives.
    runs_out = position.is_assumed & (missing >= -2 * terms.noise)
    is_short = (decisions.short_since < NEVER) & (missing > 2 * terms.noise)
    is_beyond = terms.has_orders & (terms.earliest_day >= terms.horizon_days)
    rows = np.flatnonzero(is_beyond & (runs_out | is_short))
    wanted = np.where(runs_out, terms.order_quantity, missing)[rows]
    return rows, terms.lots[rows].at_least(wanted)


def orders_allowed_a_day(terms: Terms) -> Floats:
    return whole_above(1 / np.maximum(terms.min_interval_days, 1e-9)).clip(1)


def _order_counts(terms: Terms, row: Ints, quantity: Floats) -> Ints:
    lots, is_daily = terms.lots[row], terms.interval_days[row] < 1
    routine = np.where(is_daily, np.round(quantity / terms.order_quantity[row]), 1)
    allowed = np.minimum(orders_allowed_a_day(terms), _MOST_ROUTINE_ORDERS_A_DAY)[row]
    routine = np.minimum(routine, np.minimum(allowed, lots.most_orders(quantity)))
    orders = np.maximum(routine, lots.fewest_orders(quantity))
    return np.asarray(np.minimum(orders, MOST_ORDERS_A_DAY), dtype=np.int64)


def order_rows(terms: Terms, deliveries: Deliveries) -> pd.DataFrame:
    rows = deliveries.row.repeat(deliveries.orders)
    columns: dict[str, NDArray[Any]] = {}
    filled = 0
    for batch in _batches(len(deliveries.row)):
        part = _order_columns(terms, deliveries, batch)
        for name, values in part.items():
            if name not in columns:
                columns[name] = np.empty(len(rows), values.dtype)
            columns[name][filled : filled + len(values)] = values
        filled += len(part["quantity"])
    return pd.concat([terms.labels(rows), pd.DataFrame(columns, copy=False)], axis=1)


def _order_columns(terms: Terms, deliveries: Deliveries, batch: slice) -> dict[str, NDArray[Any]]:
    orders = deliveries.orders[batch]
    own = batch.start + np.arange(len(orders)).repeat(orders)
    position = np.arange(len(own)) - (orders.cumsum() - orders).repeat(orders)
    row, due_day, workdays = deliveries.row[own], deliveries.due_day[own], terms.workdays
    lots = terms.lots[row]
    return {
        "release_on": workdays.dates(workdays.on_or_before(due_day - terms.lead_days[row])),
        "due_on": workdays.dates(due_day),
        "needed_on": workdays.dates(deliveries.needed_day[own]),
        "quantity": lots.share(deliveries.quantity[own], deliveries.orders[own], position),
        "is_late": deliveries.is_late[own],
        "expected_shortfall": deliveries.shortfall[own] * (position == 0),
    }


def _batches(count: int) -> list[slice]:
    """There can be millions of orders, and rounding makes many temporary arrays."""
    return [
        slice(first, first + _DELIVERIES_PER_BATCH)
        for first in range(0, max(count, 1), _DELIVERIES_PER_BATCH)
    ]
