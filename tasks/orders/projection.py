"""Plays given receipts against the demand, and records the stock."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.orders import space
from yardplan.tasks.orders.position import Position
from yardplan.tasks.orders.terms import Terms
from yardplan.tasks.orders.workdays import NEVER


@dataclass(frozen=True)
class Projection:
    opening: Floats
    closing: Floats
    # By day and material: stock after the day's receipts, and what expires after its use.
    stock: Floats
    expired: Floats
    # By day and group.
    group_space: Floats
    # By material. The first days, or NEVER, on which demand is unmet and on which it eats into
    # the safety stock, and the least that is left after a day with demand.
    stockout_day: Ints
    dip_day: Ints
    lowest: Floats
    # By material: the last usable day of the first lot that expires, or NEVER.
    expiry_day: Ints

    def left_after(self, terms: Terms, row: int) -> Floats:
        """One material's stock after each day's use."""
        return np.asarray(self.stock[:, row] - np.diff(terms.demand_before[:, row]))


def project(terms: Terms, position: Position, delivery: Floats, arrival_day: Ints) -> Projection:
    """`delivery` is by day and material, `arrival_day` by open order."""
    shelf, orders = position.opening_shelf(terms), position.open_orders
    opening = shelf.on_hand.copy()
    stock, expired = np.zeros(delivery.shape), np.zeros(delivery.shape)
    group_space = np.zeros((terms.horizon_days, len(terms.capacity)))
    stockout_day, dip_day, expiry_day = np.full((3, terms.count), NEVER)
    lowest = np.full(terms.count, np.inf)
    for day in range(terms.horizon_days):
        delivered = delivery[day] + position.assumed_on(day)
        due = arrival_day == day
        arriving = delivered + np.bincount(orders.row[due], orders.quantity[due], terms.count)
        rows = np.flatnonzero(arriving)
        shelf.receive(rows, arriving[rows], day + terms.life_days[rows] - 1)
        stock[day] = shelf.on_hand
        group_space[day] = space.by_group(
            terms, space.space_taken(terms, day, stock[day], delivered)
        )

        demand = terms.demand_on(day)
        left = np.where(demand > 0, stock[day] - demand, np.inf)
        np.minimum(lowest, left, out=lowest)
        stockout_day[(left < -2 * terms.noise) & (stockout_day == NEVER)] = day
        dip_day[(left < terms.safety_stock - 2 * terms.noise) & (dip_day == NEVER)] = day
        lost = shelf.end_day(day, demand)
        rows = np.flatnonzero(lost > 2 * terms.noise)
        expired[day, rows] = lost[rows]
        expiry_day[rows] = np.minimum(expiry_day[rows], day)
    closing = np.where(np.abs(shelf.on_hand) > 2 * terms.noise, shelf.on_hand, 0.0)
    return Projection(
        opening, closing, stock, expired, group_space, stockout_day, dip_day, lowest, expiry_day
    )


def projection_rows(terms: Terms, projection: Projection) -> pd.DataFrame:
    days, groups = projection.group_space.shape
    return pd.DataFrame(
        {
            "yard_group": terms.group_names.repeat(days),
            "day": terms.workdays.dates(np.tile(np.arange(days), groups)),
            "stock": projection.group_space.T.ravel(),
            "capacity": terms.capacity.repeat(days),
            "headroom": 0.0,
            "space_price": np.nan,
        }
    )
