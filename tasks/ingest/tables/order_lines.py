"""How much of each order line is still to come."""

from dataclasses import replace

import numpy as np

from yardplan.tasks.ingest.context import Context, listed
from yardplan.tasks.ingest.formats.sheet import Mask
from yardplan.tasks.ingest.layout.aliases import is_listed
from yardplan.tasks.ingest.layout.rows import Rows
from yardplan.tasks.ingest.values.cells import Field, first_text
from yardplan.tasks.ingest.values.words import rows_meaning

# By column: what it says of a line of which nothing more will come.
_CLOSING_MARKS = {
    **dict.fromkeys(("status", "receipt_status"), "closed_order"),
    **dict.fromkeys(("deleted", "delivery_completed", "returns_item"), "flag_is_set"),
}


def _closed(rows: Rows, among: Mask, outcome: str, context: Context) -> Mask:
    closed = rows.none()
    for name in (name for name in _CLOSING_MARKS if name in rows.fields):
        marked = rows_meaning(rows.fields[name], _CLOSING_MARKS[name]) & among
        if marked.any():
            context.note(
                "info",
                "closed_orders_left_out",
                f"{marked.sum():,} rows {outcome} ({context.header_of(name)}: "
                f"{listed(rows.fields[name].texts(marked))}). If they are open, set "
                f"{context.columns_setting((name, ''))}.",
            )
        closed |= marked
    return closed


def without_services(rows: Rows, context: Context) -> Rows:
    """Services, free texts and an order's own heading have no material."""
    fields = rows.fields
    quantity = fields.get("quantity") or fields["open_quantity"]
    is_other = ~fields["description"].is_null if "description" in fields else rows.none()
    is_other = (is_other | quantity.is_blank) & fields["material_id"].is_blank
    if is_other.any():
        message = f"{is_other.sum():,} order lines name no material, and were left out."
        context.note("info", "rows_passed_over", message, row=int(rows.row_numbers[is_other][0]))
    return rows.without(is_other)


def without_closed(rows: Rows, context: Context) -> Rows:
    """Of `open_orders` and `lead_times`. A closed order's past receipt still gives a lead time."""
    if context.table.name == "lead_times":
        among = rows.fields["received_on"].is_blank
        return rows.without(_closed(rows, among, "were left out as no longer open", context))
    rows = without_services(rows, context)
    fields = rows.fields
    closed = _closed(rows, ~rows.none(), "were left out as no longer open", context)
    if "received_on" in fields and not fields.keys() & {"open_quantity", "received_quantity"}:
        has_arrived = ~fields["received_on"].is_null & (
            fields["received_on"].day_numbers() <= np.datetime64(context.today, "D").astype(int)
        )
        if has_arrived.any():
            message = (
                f"{has_arrived.sum():,} rows were left out as delivered, since they have a past "
                f"day under {context.header_of('received_on')}. If they are open, set "
                f"{context.columns_setting(('received_on', ''))}."
            )
            context.note("info", "closed_orders_left_out", message)
        closed |= has_arrived
    return rows.without(closed)


def _still_open(fields: dict[str, Field], context: Context) -> Field | None:
    """The lesser of what the file says is open and of what has not come. Fills in `quantity`."""
    stated, received = fields.get("open_quantity"), fields.get("received_quantity")
    if stated and "quantity" not in fields:
        delivered = np.nan_to_num(received.numbers()) if received else 0
        fields["quantity"] = stated.with_numbers(stated.numbers() + delivered)
        context.detected["quantity"] = "the open quantity, plus any received"
    if not received:
        return stated
    rest = fields["quantity"].numbers() - np.nan_to_num(received.numbers())
    # An order that was closed short has less open than the two would leave.
    still_open = stated.with_numbers(np.fmin(stated.numbers(), rest)) if stated else None
    return (still_open or received.with_numbers(rest)).refusing(received.problems)


def with_received_quantities(rows: Rows, context: Context) -> Rows:
    """Of `open_orders`: ordered less received must come to what the file says is still open."""
    fields = rows.fields
    if "open_quantity" in fields and (still_open := _still_open(fields, context)):
        gone = fields["quantity"].numbers() - still_open.numbers()
        fields["received_quantity"] = still_open.with_numbers(gone)
        context.detected["received_quantity"] = "the quantity less the open quantity"
    return _in_stock_units(rows, context)


def with_open_quantities(rows: Rows, context: Context) -> Rows:
    """Of `purchase_orders`. A closed line stays, so that it closes an older export's line."""
    fields = rows.fields
    still_open = _still_open(fields, context)
    closed = _closed(rows, ~rows.none(), "were taken as no longer open", context)
    if still_open or closed.any():
        still_open = still_open or Field(fields["quantity"].values).with_numbers(
            np.full(len(closed), np.nan)
        )
        numbers = np.clip(still_open.numbers(), 0, np.abs(fields["quantity"].numbers()))
        fields["open_quantity"] = still_open.with_numbers(np.where(closed, 0, numbers))
    # A draft, or a request for quotation, has never been ordered.
    rows = rows.without(closed & fields["ordered_on"].is_blank)
    return _in_stock_units(rows, context)


def _in_stock_units(rows: Rows, context: Context) -> Rows:
    """No factor turns drums into litres, but SAP's lists may give the quantity in both."""
    fields = rows.fields
    if not fields.keys() >= {"unit", "sku_unit", "sku_quantity"} or is_listed(
        context.headers.get("quantity", ""), "scheduled"
    ):
        return rows
    ordered, stocked = fields["quantity"].numbers(), fields["sku_quantity"].numbers()
    converts = (ordered > 0) & (stocked > 0) & ~fields["sku_unit"].is_null
    factors = np.divide(stocked, ordered, out=np.ones(len(ordered)), where=converts)
    for name in fields.keys() & {"quantity", "received_quantity", "open_quantity"}:
        fields[name] = fields[name].with_numbers(fields[name].numbers() * factors)
    units = first_text([fields["sku_unit"].only(converts).values, fields["unit"].values])
    fields["unit"] = replace(fields["unit"], values=units)
    context.detected["unit"] = f"that of {context.header_of('sku_quantity')}"
    return rows
