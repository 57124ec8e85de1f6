"""The rows of `outlook`: each material's balance, and the corners of its stock's curve."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yardplan.records.arrays import Bools, Floats
from yardplan.tasks.orders.netting import Decisions
from yardplan.tasks.orders.position import Position
from yardplan.tasks.orders.projection import Projection
from yardplan.tasks.orders.terms import Terms
from yardplan.tasks.orders.workdays import NEVER

Paths = list[NDArray[np.float32]]

_CELLS_PER_BATCH = 200_000


def outlook_rows(
    terms: Terms, position: Position, decisions: Decisions, projection: Projection
) -> pd.DataFrame:
    orders = position.open_orders

    def open_quantity(is_chosen: Bools) -> Floats:
        return np.bincount(orders.row, orders.quantity * is_chosen, terms.count).astype(float)

    path_days: Paths = []
    path_stock: Paths = []
    batch = _CELLS_PER_BATCH // terms.horizon_days
    for first in range(0, terms.count, batch):
        days, stock = _corners(terms, projection, slice(first, first + batch))
        path_days += days
        path_stock += stock
    return terms.labels(np.arange(terms.count)).assign(
        starts_on=terms.workdays.dates(np.zeros(terms.count, dtype=np.int64)),
        opening_stock=projection.opening,
        opening_stock_assumed=position.is_assumed,
        assumed_receipts=position.assumed_receipts.sum(axis=0),
        on_order=open_quantity(orders.expected_day < NEVER),
        open_order_receipts=open_quantity(decisions.arrival_day < terms.horizon_days),
        proposed_receipts=decisions.delivery.sum(axis=0),
        demand=terms.demand_before[-1].copy(),
        expiring=projection.expired.sum(axis=0),
        first_expiry_on=terms.workdays.dates(projection.expiry_day),
        closing_stock=projection.closing,
        first_stockout_on=terms.workdays.dates(projection.stockout_day),
        largest_backlog=np.where(projection.stockout_day < NEVER, -projection.lowest, 0.0),
        path_days=pd.Series(path_days, dtype=object),
        path_stock=pd.Series(path_stock, dtype=object),
        blocked_stock=0.0,
        safety_stock_given_up=0.0,
        safety_path_days=[np.float32([0, terms.horizon_days])] * terms.count,
        safety_path_stock=list(np.float32(terms.safety_stock)[:, None].repeat(2, axis=1)),
    )


def _corners(terms: Terms, projection: Projection, rows: slice) -> tuple[Paths, Paths]:
    """Each midnight has three levels: after use, after expiry and after the morning's receipts."""
    demand = np.diff(terms.demand_before[:, rows], axis=0).T
    stock, noise = projection.stock[:, rows].T, 2 * terms.noise[rows, None]
    level = np.empty((len(stock), terms.horizon_days + 1, 3))
    level[:, 0, :2] = projection.opening[rows, None]
    level[:, 1:, 0] = stock - demand
    level[:, 1:, 1] = level[:, 1:, 0] - projection.expired[:, rows].T
    level[:, :-1, 2] = stock
    level[:, -1, 2] = level[:, -1, 1]

    is_corner = np.ones(level.shape, dtype=bool)
    is_corner[:, :, 1] = level[:, :, 0] - level[:, :, 1] > noise
    is_corner[:, :, 2] = level[:, :, 2] - level[:, :, 1] > noise
    is_corner[:, 1:-1, 0] = np.abs(np.diff(demand, axis=1)) > noise
    is_corner[:, :, 0] |= is_corner[:, :, 1] | is_corner[:, :, 2]

    midnight = np.arange(terms.horizon_days + 1, dtype=np.float32)[:, None]
    days = np.broadcast_to(midnight, level.shape)[is_corner]
    levels = np.where(np.abs(level) > noise[:, :, None], level, 0.0)[is_corner].astype(np.float32)
    ends = is_corner.sum(axis=(1, 2)).cumsum()[:-1]
    return np.split(days, ends), np.split(levels, ends)
