"""Which lots of a stock list are on site, and which of those can be used."""

import numpy as np
import pyarrow as pa

from yardplan.tasks.ingest.context import (
    Context,
    UnreadableError,
    listed,
    quoted,
    quoted_list,
    toml_list,
)
from yardplan.tasks.ingest.formats.sheet import Mask
from yardplan.tasks.ingest.layout.aliases import is_listed
from yardplan.tasks.ingest.layout.data_rows import Rows
from yardplan.tasks.ingest.layout.where import picked, rows_among
from yardplan.tasks.ingest.tables.measures import scaled
from yardplan.tasks.ingest.values.cells import Field, first_text, mask_of, text_where
from yardplan.tasks.ingest.values.words import rows_by_meaning, rows_meaning

# Columns that stand side by side, as in SAP's MB52, and the status of the lots in each.
STATUS_OF_COLUMN = {
    "quarantined_quantity": "quarantined",
    **dict.fromkeys(("blocked_quantity", "restricted_quantity", "returns_quantity"), "blocked"),
    "consigned_quantity": None,
}
# By column: what it says of stock that lies somewhere else.
_ELSEWHERE = {
    "location": "virtual_location",
    "special_stock": "stock_elsewhere",
    "status": "in_transit",
}


def only_on_site(rows: Rows, context: Context) -> Rows:
    """Without stock in transit, at a subcontractor, or in one of Odoo's virtual locations."""
    fields, elsewhere = rows.fields, rows.none()
    for name in (name for name in _ELSEWHERE if name in fields and not picked(name, context)):
        marked = rows_meaning(fields[name], _ELSEWHERE[name])
        # Beside paths such as WH/Stock, a bare Production is one of Odoo's virtual locations.
        if name == "location" and fields[name].matches("(?i)/stock").any():
            marked |= rows_meaning(fields[name], "production_location")
        if marked.any():
            message = (
                f"{marked.sum():,} rows were left out as not on site ({context.header_of(name)}: "
                f"{listed(fields[name].texts(marked))}). If they are, set "
                f"{context.columns_setting((name, ''))}."
            )
            context.note("warning", "stock_left_out", message, column=name)
        elsewhere |= marked
    if "transit_quantity" in fields and (fields["transit_quantity"].numbers() > 0).any():
        message = (
            f"The stock under {context.header_of('transit_quantity')} was not counted. It counts "
            "when it arrives, or if it is among the open orders."
        )
        context.note("info", "stock_left_out", message, column="transit_quantity")
    return rows.without(elsewhere, "not on site")


def with_statuses(rows: Rows, context: Context) -> Rows:
    """One row for each lot, with `blocked`, `quarantined` or no status."""
    fields = rows.fields
    # ERP systems leave the cell empty where there is none. A plain, dated count must say 0.
    quantity = fields["quantity"]
    is_of_erp = "counted_on" not in context.headers or fields.keys() & STATUS_OF_COLUMN
    if is_of_erp and (is_none := quantity.is_blank).any():
        fields["quantity"] = quantity.with_numbers(np.where(is_none, 0, quantity.numbers()))
        message = f"{is_none.sum():,} rows without a quantity were read as having no stock."
        context.note("warning", "blank_as_zero", message, row=int(rows.row_numbers[is_none][0]))
    if "stock_value" in fields:
        fields["stock_value"] = _value_of_a_unit(rows)
    statuses = [_stated(fields["status"], context)] if "status" in fields else []
    if "location" in fields:
        is_held = rows_meaning(fields["location"], "quarantine_location")
        statuses.append(text_where(is_held, "quarantined"))
    parts = {}
    marks = [
        rows_meaning(fields[name], "consigned")
        for name in ("special_stock", "status")
        if name in fields
    ]
    # Only in SAP's list are returns a kind of stock.
    if not is_listed(context.headers["quantity"], "unrestricted"):
        fields.pop("returns_quantity", None)
    for name in (name for name in STATUS_OF_COLUMN if name in fields):
        if not pa.types.is_boolean(fields[name].values.type):
            parts[name] = fields[name]
        elif status := STATUS_OF_COLUMN[name]:
            statuses.append(text_where(mask_of(fields[name].values), status))
        else:
            marks.append(mask_of(fields[name].values))
    _mark_consigned(rows, np.any([rows.none(), *marks], axis=0))
    if statuses:
        fields["status"] = Field(first_text(statuses))
    return _with_lots_of(parts, rows, context) if parts else rows


def _mark_consigned(rows: Rows, marked: Mask) -> None:
    if marked.any():
        stated = rows.fields.get("is_consigned")
        marked = marked | mask_of(stated.values) if stated else marked
        rows.fields["is_consigned"] = Field(pa.array(marked), stated and stated.problems)


def _value_of_a_unit(rows: Rows) -> Field:
    """Null where the row has no stock, or its value is in thousands or the like."""
    value = scaled("order_cost", rows.fields["stock_value"], rows.remarks["stock_value"][1], None)
    quantities = rows.fields["quantity"].numbers()
    is_valued = (quantities > 0) & (value.numbers() > 0)
    return value.with_numbers(value.numbers() / np.where(is_valued, quantities, np.nan))


def _stated(status: Field, context: Context) -> pa.DictionaryArray | None:
    rows = rows_by_meaning(
        status, "usable", "quarantined", "blocked", "other_stock_status", "consigned"
    )
    unknown = ~status.is_null & ~np.logical_or.reduce(list(rows.values()))
    if (setting := context.source.usable_statuses) is not None:
        is_held = ~status.is_null & ~rows_among(status, setting)
        rows = {"quarantined": is_held & rows["quarantined"], "blocked": is_held}
    elif unknown.any() and not picked("status", context):
        usable = status.texts(rows["usable"] | rows["other_stock_status"]) or status.texts(unknown)
        cure = context.setting(f"usable_statuses = {toml_list(usable[:8])}")
        doubt = (
            f"It is not known whether stock with {quoted_list(status.texts(unknown))} "
            f"under {context.header_of('status')} can be used. List the statuses that can, as "
            f"with {cure}."
        )
        # Beside such words the column surely tells what can be used.
        if (rows["usable"] | rows["quarantined"] | rows["blocked"]).any():
            raise UnreadableError(doubt, "unknown_status", column="status")
        context.note(
            "warning", "unknown_status", f"{doubt} All was taken as usable.", column="status"
        )
    return first_text([text_where(rows[name], name) for name in ("quarantined", "blocked")])


def _with_lots_of(parts: dict[str, Field], rows: Rows, context: Context) -> Rows:
    """Each figure in a status column becomes a lot of its own, with the number of its row."""
    quantity, height = rows.fields["quantity"], len(rows.row_numbers)
    held = np.nan_to_num([part.numbers() for part in parts.values()])
    usable = quantity.numbers()
    header = context.headers["quantity"]
    is_total = not is_listed(header, "unrestricted") and not is_listed(header, "available")
    # A total holds its parts, so a figure that is smaller than they are is none.
    if is_total and held.any() and not ((held.sum(axis=0) > usable) & held.any(axis=0)).any():
        usable = usable - held.sum(axis=0)
        headers = listed([context.header_of(name) for name in parts])
        message = f"{quoted(header)} was taken to include {headers}. If not, call it Unrestricted."
        context.note("warning", "column_assumed", message, column="quantity")
    for part in parts.values():
        quantity = quantity.refusing(part.problems)
    figures = np.vstack([usable, held]).T
    is_lot = (figures != 0) & ~quantity.has_problem[:, None]
    is_lot[:, 0] = True
    sources, columns = np.nonzero(is_lot)
    lots = rows.take(sources)
    numbers = np.where(quantity.has_problem[sources], np.nan, figures[is_lot])
    lots.fields["quantity"] = quantity.take(sources).with_numbers(numbers)
    statuses = [
        text_where(columns == index, status)
        for index, name in enumerate(parts, 1)
        if (status := STATUS_OF_COLUMN[name])
    ]
    _mark_consigned(lots, np.array(["", *parts])[columns] == "consigned_quantity")
    stated = lots.fields.get("status")
    if statuses:
        lots.fields["status"] = Field(first_text([*statuses, stated and stated.values]))
    context.detected["lots from status columns"] = f"{len(sources) - height:,}"
    return lots
