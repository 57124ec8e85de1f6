"""The one path from a sheet of cells to the rows of a raw table."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from yardplan.settings.inputs import Period
from yardplan.tasks.ingest import measures, quantity_units
from yardplan.tasks.ingest.context import Context
from yardplan.tasks.ingest.formats.sheet import Sheet
from yardplan.tasks.ingest.holding_rates import pop_holding_rate, with_holding_costs
from yardplan.tasks.ingest.layout.header import Header
from yardplan.tasks.ingest.layout.rows import Rows, read_rows
from yardplan.tasks.ingest.movements import with_receipts_reversed, with_use_positive
from yardplan.tasks.ingest.periods import with_periods
from yardplan.tasks.ingest.selection import rows_that_count
from yardplan.tasks.ingest.values.cells import Field, first_text, text_where
from yardplan.units import canonical_unit

# In the unit that their row names.
_QUANTITIES = ("quantity", "received_quantity", "open_quantity")


@dataclass(frozen=True)
class Reading:
    """One table, as understood. `context` has what was detected, and the findings."""

    context: Context
    sheet: str | None
    # row_number, those of the table's columns that the file has, and any problem_column, problem.
    rows: pa.Table
    period: Period | None


def read_table(sheet: Sheet, header: Header, context: Context) -> Reading:
    _describe(sheet, header, context)
    rows = rows_that_count(read_rows(sheet, header, context), context)
    fields = rows.fields
    period = with_periods(fields, context) if "period_start" in fields else None
    if "quantity" in context.table.column_names:
        _resolve_quantities(rows, period, context)
    else:
        _resolve_master_data(rows, context)
    if context.table.name == "consumption":
        with_use_positive(fields, context)
    elif context.table.name == "lead_times":
        with_receipts_reversed(fields)
    return Reading(context, sheet.name or None, _as_table(rows, context), period)


def _describe(sheet: Sheet, header: Header, context: Context) -> None:
    if sheet.name:
        context.detected["sheet"] = sheet.name
    if sheet.separator:
        names = {"\t": "tab", " ": "space", "  ": "aligned columns"}
        context.detected["separator"] = names.get(sheet.separator, sheet.separator)
    if sheet.first_row_number:
        context.detected["header"] = f"row {sheet.first_row_number + header.index}"


def _with_default_unit(rows: Rows, unit: str | None) -> None:
    if unit:
        given = rows.fields.get("unit")
        lacking = given.is_blank if given else np.ones(len(rows.row_numbers), dtype=bool)
        units = first_text([given and given.values, text_where(lacking, canonical_unit(unit))])
        rows.fields["unit"] = Field(units, given and given.problems)


def _resolve_master_data(rows: Rows, context: Context) -> None:
    fields = rows.fields
    _with_default_unit(rows, context.source.unit)
    if "unit" not in fields:
        quantity_units.note_scale_in_titles(rows.titles, context)
    elif "capacity" in fields:
        measures.refuse_scaled_capacities(fields["unit"], context)
    measures.note_mixed_currencies(fields, rows.remarks, context)
    if "price_uom" in fields and "unit_cost" in fields:
        fields["unit_cost"] = replace(fields["unit_cost"], units=fields["price_uom"].values)
    rate = pop_holding_rate(fields, rows.remarks, context)
    for name, (header, remark) in rows.remarks.items():
        if name not in fields:
            continue
        remark = measures.checked_remark(name, remark, header, context)
        if remark == "%":
            measures.refuse_shares(name, fields[name], header)
        fields[name] = measures.scaled(name, fields[name], remark, fields.get("unit"))
    if "price_unit" in fields and "unit_cost" in fields:
        per = fields["price_unit"].numbers()
        prices = fields["unit_cost"].numbers() / np.where(per > 0, per, 1)
        price = fields["unit_cost"].with_numbers(prices)
        fields["unit_cost"] = price.refusing(fields["price_unit"].problems)
        context.detected["unit_cost"] = "the price divided by the price unit"
    if rate:
        with_holding_costs(fields, rate, context)


def _resolve_quantities(rows: Rows, period: Period | None, context: Context) -> None:
    fields = rows.fields
    names = [name for name in _QUANTITIES if name in fields]
    for name in names:
        fields[name] = quantity_units.without_strange_units(fields[name])
    # Of past orders, quantities only weigh one receipt against another.
    if "unit" not in context.table.column_names:
        return
    leading, *others = names
    header, remark = rows.remarks[leading]
    quantity_units.check_titles(rows.titles, period, context)
    in_header = quantity_units.unit_in_header(remark, header, period, context)
    default = context.source.unit
    if units := quantity_units.units_of_rows(fields[leading], fields.get("unit"), in_header):
        fields["unit"] = units
    elif len(rows.row_numbers) and not default:
        default = quantity_units.unit_in_titles(rows.titles, context)
        quantity_units.refuse_units_in_headings(rows.headings, default)
    _with_default_unit(rows, default)
    for name in others:
        header, remark = rows.remarks[name]
        remark = measures.checked_remark(name, remark, header, context)
        fields[name] = measures.scaled(name, fields[name], remark, fields.get("unit"))
    if "open_quantity" in fields:
        _use_open_quantity(fields, context)


def _use_open_quantity(fields: dict[str, Field], context: Context) -> None:
    """Ordered less received must come to what the file says is still open."""
    still_open, received = fields["open_quantity"], fields.get("received_quantity")
    if "quantity" not in fields:
        delivered = np.nan_to_num(received.numbers()) if received else 0
        fields["quantity"] = still_open.with_numbers(still_open.numbers() + delivered)
        context.detected["quantity"] = "the open quantity, plus any received"
    elif received is None:
        fields["received_quantity"] = still_open.with_numbers(
            fields["quantity"].numbers() - still_open.numbers()
        )
        context.detected["received_quantity"] = "the quantity less the open quantity"
    else:
        # An order that was closed short has less open than the two would leave.
        gone = fields["quantity"].numbers() - still_open.numbers()
        fields["received_quantity"] = received.with_numbers(np.fmax(received.numbers(), gone))


def _as_table(rows: Rows, context: Context) -> pa.Table:
    fields = {name: rows.fields[name] for name in context.table.column_names if name in rows.fields}
    columns = {"row_number": rows.row_numbers} | {name: f.values for name, f in fields.items()}
    faulty = {name: field for name, field in fields.items() if field.problems is not None}
    if faulty:
        columns["problem"] = first_text([field.problems for field in faulty.values()])
        columns["problem_column"] = first_text(
            [text_where(field.has_problem, name) for name, field in faulty.items()]
        )
    return pa.table(columns)
