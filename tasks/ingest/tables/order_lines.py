"""How much of each order line is still to come."""

import numpy as np

from yardplan.tasks.ingest.context import Context, listed, quoted_list, toml_list
from yardplan.tasks.ingest.formats.sheet import Mask
from yardplan.tasks.ingest.layout.data_rows import Rows
from yardplan.tasks.ingest.layout.where import note_unknown_words, picked, rows_among
from yardplan.tasks.ingest.tables.quantity_units import in_stock_units
from yardplan.tasks.ingest.values.cells import Field, less
from yardplan.tasks.ingest.values.words import rows_by_meaning, rows_meaning

# By column: what it says of a line of which nothing more will come.
_CLOSING_MARKS = {
    **dict.fromkeys(("status", "receipt_status"), "closed_order"),
    **dict.fromkeys(("deleted", "delivery_completed", "returns_item"), "flag_is_set"),
}


def _closed(rows: Rows, among: Mask, outcome: str, context: Context) -> Mask:
    closed = rows.none()
    for name in (name for name in _CLOSING_MARKS if name in rows.fields):
        cells, stated = rows.fields[name], context.source.open_statuses
        marked = rows_meaning(cells, _CLOSING_MARKS[name]) & among
        if name == "status" and stated is not None:
            marked = among & ~cells.is_null & ~rows_among(cells, stated)
        elif name == "status":
            _note_unknown_statuses(cells, among & ~marked, context)
        else:
            known = ~among | marked | rows_meaning(cells, "open_order") | rows_meaning(cells, "no")
            note_unknown_words(name, cells, known, rows.none(), "open", context)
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


def _note_unknown_statuses(statuses: Field, is_open: Mask, context: Context) -> None:
    unknown = statuses.texts(is_open & ~rows_meaning(statuses, "open_order"))
    if unknown and not picked("status", context):
        cure = context.setting(f"open_statuses = {toml_list(statuses.texts(is_open))}")
        message = (
            f"Orders with {quoted_list(unknown, 20)} under {context.header_of('status')} were "
            f"taken as open. List the statuses of those that will come, as with {cure}."
        )
        context.note("warning", "unknown_status", message, column="status")


def only_orders(rows: Rows, context: Context) -> Rows:
    """Without quotations, contracts and returns, which bring no goods, and without services."""
    if (types := rows.fields.get("document_type")) and not picked("document_type", context):
        kinds = rows_by_meaning(types, "not_an_order", "an_order")
        is_other = kinds["not_an_order"]
        note_unknown_words("document_type", types, kinds["an_order"], is_other, "orders", context)
        rows = rows.without(is_other, "a quotation, a contract or a return")
    if rows.fields.keys() >= {"quantity", "cancelled_quantity"}:
        rows.fields["quantity"] = less(rows.fields["quantity"], rows.fields["cancelled_quantity"])
    return _without_services(rows, context)


def _without_services(rows: Rows, context: Context) -> Rows:
    """Services, free texts and an order's own heading have no material."""
    fields = rows.fields
    quantity = fields.get("quantity") or fields["open_quantity"]
    is_other = ~fields["description"].is_null if "description" in fields else rows.none()
    is_other = (is_other | quantity.is_blank) & fields["material_id"].is_blank
    if is_other.any():
        message = f"{is_other.sum():,} order lines name no material, and were left out."
        context.note("info", "rows_passed_over", message, row=int(rows.row_numbers[is_other][0]))
    return rows.without(is_other, "names no material")


def without_closed(rows: Rows, context: Context) -> Rows:
    """Of `open_orders` and `lead_times`. A closed order's past receipt still gives a lead time."""
    if context.table.name == "lead_times":
        if senders := rows.fields.get("from_site_id"):
            suppliers = rows.fields.get("supplier_id")
            is_transfer = ~senders.is_null & (suppliers.is_null if suppliers else True)
            rows = rows.without(is_transfer, "transfer between sites")
        among = rows.fields["received_on"].is_blank
        return rows.without(
            _closed(rows, among, "were left out as no longer open", context), "no longer open"
        )
    rows = only_orders(rows, context)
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
    return rows.without(closed, "no longer open")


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
    return in_stock_units(rows, context)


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
    rows = rows.without(closed & fields["ordered_on"].is_blank, "never ordered")
    return in_stock_units(rows, context)
