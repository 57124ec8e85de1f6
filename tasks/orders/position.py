"""Where each material stands today: its stock, counted or assumed, and its open orders."""

from dataclasses import dataclass

import numpy as np

from yardplan.findings import Finding
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.tasks.orders.counts import Counts, roll_counts
from yardplan.tasks.orders.lots import whole_below
from yardplan.tasks.orders.notices import for_materials, quantity_of
from yardplan.tasks.orders.open_orders import OpenOrders, read_open_orders
from yardplan.tasks.orders.shelf import Shelf
from yardplan.tasks.orders.terms import Terms


@dataclass(frozen=True)
class Position:
    counts: Counts
    open_orders: OpenOrders
    # Both are zero for counted materials. The receipts are by day, up to the last that has any.
    assumed_stock: Floats
    assumed_receipts: Floats
    findings: list[Finding]

    @property
    def is_assumed(self) -> Bools:
        return ~self.counts.is_counted

    def caveat(self, row: int) -> str:
        """A sentence to append to a finding that rests on this material's stock, or nothing."""
        return "" if self.counts.is_counted[row] else " Its stock is assumed, not counted."

    def opening_shelf(self, terms: Terms) -> Shelf:
        shelf, counts = Shelf(terms.count, terms.horizon_days), self.counts
        shelf.receive_lots(counts.lot_row, counts.lot_quantity, counts.lot_last_day)
        rows = np.flatnonzero(self.assumed_stock)
        shelf.receive(rows, self.assumed_stock[rows], terms.life_days[rows] - 1)
        return shelf

    def assumed_on(self, day: int) -> Floats:
        if day < len(self.assumed_receipts):
            return np.array(self.assumed_receipts[day])
        return np.zeros_like(self.assumed_stock)


def read_position(inputs: Inputs, terms: Terms) -> Position:
    counts = roll_counts(inputs, terms)
    open_orders = read_open_orders(inputs, terms)
    is_assumed = ~counts.is_counted
    receipts = _assumed_supply(terms, is_assumed & terms.has_orders, open_orders)
    # The first lot is in stock already, unless deliveries are spread over the day.
    first_lot = receipts[0] * (terms.interval_days >= 1)
    receipts[0] -= first_lot
    stock = terms.safety_stock * is_assumed + first_lot
    assumptions = _assumptions(inputs, terms, np.flatnonzero(is_assumed), stock, receipts)
    findings = [*counts.findings, *assumptions, *open_orders.findings]
    return Position(counts, open_orders, stock, receipts, findings)


def _assumed_supply(terms: Terms, is_chosen: Bools, open_orders: OpenOrders) -> Floats:
    """The least that, with the open orders, meets demand until a new order can arrive.

    It comes at the policy's interval, as it would have if the policy had been followed.
    """
    end_day = np.minimum(terms.earliest_day, terms.horizon_days) * is_chosen
    days = max(int(end_day.max(initial=0)), 1)
    on_order = np.zeros((days, terms.count))
    soon = open_orders.expected_day < days
    np.add.at(
        on_order,
        (open_orders.expected_day[soon], open_orders.row[soon]),
        open_orders.quantity[soon],
    )
    missing_before = terms.demand_before[: days + 1].copy()
    missing_before[1:] -= on_order.cumsum(axis=0, out=on_order)
    np.maximum.accumulate(missing_before, axis=0, out=missing_before)

    step_days = whole_below(terms.interval_days).clip(1).astype(np.int64)
    supply = np.zeros_like(on_order)
    for day in range(days):
        rows = np.flatnonzero((day < end_day) & (((end_day - day) % step_days == 0) | (day == 0)))
        next_day = day + 1 + (end_day[rows] - day - 1) % step_days[rows]
        supply[day, rows] = missing_before[next_day, rows] - missing_before[day, rows]
    return supply


def _assumptions(
    inputs: Inputs, terms: Terms, rows: Ints, stock: Floats, receipts: Floats
) -> list[Finding]:
    if inputs.stock.empty and len(rows):
        message = (
            "There is no stock table, or no usable count in it. Each material is assumed to hold "
            "its safety stock, and to have just enough more, in stock or on its way, to last until "
            "an order placed today can arrive; open orders count towards that. So no order shows "
            "as late, and real stock may be far off. Add a `stock` file before you place these "
            "orders. The table `outlook` gives the assumed quantities."
        )
        return [Finding("info", "stock_assumed", message)]

    def message_for(row: int) -> str:
        on_its_way = receipts[:, row].sum()
        more = f", with {quantity_of(terms, row, on_its_way)} on its way" if on_its_way else ""
        return (
            f"It has no usable row in `stock`, so {quantity_of(terms, row, stock[row])} is assumed "
            f"to be in stock{more}: just enough to keep the safety stock until a new order can "
            f"arrive on {terms.workdays.text(terms.earliest_day[row])}. If it has none, it is "
            "short today. Add a row for it, with 0 if need be."
        )

    rows = rows[terms.has_orders[rows] | (stock[rows] > 0)]
    return for_materials(terms, rows, "warning", "stock_assumed", message_for, listed_in="outlook")
