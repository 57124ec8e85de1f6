"""What is still to come on open orders, and when to expect it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.demand import days_after
from yardplan.findings import Finding
from yardplan.records.arrays import Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.tasks.orders.findings.listing import for_items
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.parameters.opening_stock import recorded_receipts
from yardplan.tasks.orders.parameters.terms import delivery_days_of
from yardplan.tasks.orders.records import NEVER, ByRow
from yardplan.text import counted, some

# An order that is overdue by more than this, and by more than its lead time, is forgotten.
_FORGOTTEN_AFTER_DAYS = 30
_EARLY_RECEIPT_DAYS = 7


@dataclass(frozen=True)
class OpenOrders(ByRow):
    """An item's lines are in the order in which they are expected."""

    quantity: Floats
    due_day: Ints
    # The due day, unless that has passed. A forgotten line is NEVER expected.
    expected_day: Ints
    # Its supplier's weekdays, and the first day on which a new order from it could arrive.
    delivery_days: Ints
    movable_from: Ints


def read_open_orders(
    inputs: Inputs, parameters: Parameters
) -> tuple[OpenOrders, pd.DataFrame, list[Finding]]:
    """The lines that have something left to come, and the item, order and supplier of each."""
    lines = parameters.planned_rows(inputs.open_orders)
    lines = lines.assign(
        due_day=days_after(lines["due_on"], parameters.workdays.start),
        remaining=(lines["quantity"] - lines["received_quantity"]).clip(lower=0),
    ).sort_values(["row", "due_day", "order_id"], kind="stable")
    history = inputs.lead_times[inputs.lead_times["quantity"].notna()]
    is_open = pd.Index(lines["order_id"].unique()).get_indexer(pd.Index(history["order_id"])) >= 0
    receipts = recorded_receipts(history[is_open], parameters)
    lines["unbooked"] = _received_but_not_booked(lines, receipts)
    lines["remaining"] -= lines["unbooked"]
    findings = _already_received(parameters, lines[lines["unbooked"] > 1e-9 * lines["quantity"]])
    findings += _unlisted(inputs, parameters)

    lines = lines[lines["remaining"] > 1e-9 * lines["quantity"]]
    lines = inputs.with_suppliers(lines)
    lines["supplier_id"] = lines["supplier_id"].where(lines["from_site_id"].isna())
    lines = lines.assign(
        delivery_days=delivery_days_of(inputs, lines["supplier_id"]),
        movable_from=parameters.items.terms.unrefused_day[lines["row"]],
    )
    lines = lines.assign(expected_day=_expected_day(parameters, lines))
    lines = lines.sort_values(["row", "expected_day"], kind="stable", ignore_index=True)
    findings += _overdue(parameters, lines[lines["due_day"] < 0])
    names = ("row", "remaining", "due_day", "expected_day", "delivery_days", "movable_from")
    ids = lines[["item", "order_id", "supplier_id", "from_site_id"]]
    return OpenOrders(*(lines[name].to_numpy() for name in names)), ids, findings


def _expected_day(parameters: Parameters, lines: pd.DataFrame) -> Ints:
    """An overdue order is given as long again, but no longer than a new one would take."""
    rows, due_day, weekdays = (
        lines[name].to_numpy() for name in ("row", "due_day", "delivery_days")
    )
    terms, overdue_days = parameters.items.terms, np.maximum(-due_day, 0)
    delayed = parameters.workdays.next_delivery(
        np.minimum(overdue_days, terms.unrefused_day[rows]), weekdays
    )
    is_forgotten = overdue_days > np.maximum(terms.lead_days[rows], _FORGOTTEN_AFTER_DAYS)
    return np.select([is_forgotten, due_day < 0], [NEVER, delayed], due_day)


def _received_but_not_booked(lines: pd.DataFrame, receipts: pd.DataFrame) -> Floats:
    """What `lead_times` shows as received on each line beyond its `received_quantity`.

    It is in the stock, so it must not be on order too. Receipts from long before an order's first
    open line is due are taken for those of earlier, closed lines.
    """
    key = ["row", "order_id"]
    by_order = lines.groupby(key)
    orders = by_order.agg(first_due_day=("due_day", "min"), booked=("received_quantity", "sum"))
    matched = orders.index.get_indexer(pd.MultiIndex.from_frame(receipts[key]))
    receipts, matched = receipts[matched >= 0], matched[matched >= 0]
    quantity, day = receipts["quantity"].to_numpy(float), receipts["day"].to_numpy()
    is_near = day > orders["first_due_day"].to_numpy()[matched] - _EARLY_RECEIPT_DAYS
    unbooked = np.minimum(
        np.bincount(matched, quantity, len(orders)) - orders["booked"].to_numpy(float),
        np.bincount(matched, quantity * is_near, len(orders)),
    )
    remaining = lines["remaining"].to_numpy(float)
    on_earlier_lines = by_order["remaining"].cumsum().to_numpy(float) - remaining
    return np.asarray((unbooked[by_order.ngroup()] - on_earlier_lines).clip(0, remaining))


def _already_received(parameters: Parameters, lines: pd.DataFrame) -> list[Finding]:
    def message(row: int) -> str:
        own = lines[lines["row"] == row]
        return (
            f"`lead_times` shows {parameters.quantity(row, own['unbooked'].sum())} more "
            f"received on {some(own['order_id'].unique().tolist())} than `open_orders` does. That "
            "much is no longer expected. Export the open orders again."
        )

    return for_items(parameters, np.unique(lines["row"]), "open_order_received", message)


def _overdue(parameters: Parameters, lines: pd.DataFrame) -> list[Finding]:
    day = parameters.workdays.text
    forgotten, delayed = lines[lines["expected_day"] == NEVER], lines[lines["expected_day"] < NEVER]

    def since(own: pd.DataFrame, row: int) -> str:
        return (
            f"{parameters.quantity(row, own['remaining'].sum())} on "
            f"{some(own['order_id'].unique().tolist())} has been due since "
            f"{day(own['due_day'].min())}"
        )

    def delayed_message(row: int) -> str:
        own = delayed[delayed["row"] == row]
        return (
            f"{since(own, row)}. The projection counts on it by {day(own['expected_day'].max())}: "
            "as long again as it is overdue, and at most a lead time. Chase it, and enter the "
            "confirmed day in `due_on`."
        )

    def forgotten_message(row: int) -> str:
        return (
            f"{since(forgotten[forgotten['row'] == row], row)}, too long to count on, so the "
            "proposals replace it. Close it, or enter a new `due_on` before you order again."
        )

    def listed(chosen: pd.DataFrame, code: str, message: Callable[[int], str]) -> list[Finding]:
        return for_items(parameters, np.unique(chosen["row"]), code, message, "order_changes")

    overdue = listed(delayed, "open_order_overdue", delayed_message)
    return overdue + listed(forgotten, "open_order_forgotten", forgotten_message)


def _unlisted(inputs: Inputs, parameters: Parameters) -> list[Finding]:
    """Recent orders without a receipt in `lead_times`, for items that have no open order."""
    history = parameters.planned_rows(inputs.lead_times[inputs.lead_times["received_on"].isna()])
    rows = history["row"].to_numpy()
    age_days = -days_after(history["ordered_on"], parameters.workdays.start)
    is_recent = age_days <= 2 * parameters.items.terms.lead_days[rows] + _FORGOTTEN_AFTER_DAYS
    rows = rows[is_recent & ~np.isin(rows, parameters.planned_rows(inputs.open_orders)["row"])]
    if not len(rows):
        return []
    message = (
        f"`lead_times` has {counted(len(rows), 'recent order')} without a receipt, for materials "
        f"that have no row in `open_orders` ({parameters.names(np.unique(rows))}). The proposals "
        "do not allow for these. List them in `open_orders`, or you may order twice."
    )
    return [Finding("warning", "open_orders_unlisted", message)]
