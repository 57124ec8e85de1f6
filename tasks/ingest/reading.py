"""The one path from a sheet of cells to the rows of a raw table."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from yardplan.settings.inputs import Period
from yardplan.tables.inputs import OTHER_COSTS
from yardplan.tasks.ingest.context import Context, UnreadableError
from yardplan.tasks.ingest.formats.sheet import Sheet
from yardplan.tasks.ingest.layout.aliases import is_listed
from yardplan.tasks.ingest.layout.data_rows import Rows, Total
from yardplan.tasks.ingest.layout.header import Header
from yardplan.tasks.ingest.layout.rows import SheetReader
from yardplan.tasks.ingest.layout.where import picked
from yardplan.tasks.ingest.tables import (
    lots,
    measures,
    movements,
    offers,
    order_lines,
    production,
    quantity_units,
)
from yardplan.tasks.ingest.tables.master_data import resolve_master_data
from yardplan.tasks.ingest.tables.periods import with_periods
from yardplan.tasks.ingest.tables.selection import check_rows
from yardplan.tasks.ingest.values.cells import Field, codes_of, first_text, text_where
from yardplan.units import canonical_unit

# In the unit that their row names.
_QUANTITIES = ("quantity", "received_quantity", "open_quantity", *lots.STATUS_OF_COLUMN)
# Stored beside the columns that users know.
_NOTED = {
    "consumption": ["transfer", "other_site_id"],
    "materials": [f"{name}_currency" for name in OTHER_COSTS],
    "offers": ["size_unit", "price_uom"],
    "suppliers": ["is_blocked"],
}
_Step = Callable[[Rows, Context], Rows]
# By table: what leaves rows out before units and periods are settled, and what comes after.
_ROWS_THAT_COUNT: dict[str, _Step] = {
    "consumption": movements.only_use,
    "receipts": movements.only_receipts,
    "lead_times": lambda rows, context: order_lines.without_closed(
        movements.only_receipts(rows, context), context
    ),
    "open_orders": order_lines.without_closed,
    "purchase_orders": order_lines.only_orders,
    "stock": lots.only_on_site,
    "recipes": production.only_parts,
    "offers": offers.only_offers,
}
_LAST_STEP: dict[str, _Step] = {
    "consumption": lambda rows, context: quantity_units.in_stock_units(
        movements.with_use_positive(rows, context), context
    ),
    "receipts": quantity_units.in_stock_units,
    "open_orders": order_lines.with_received_quantities,
    "purchase_orders": order_lines.with_open_quantities,
    "stock": lots.with_statuses,
    "production_plan": production.in_one_unit,
    "offers": offers.in_order_units,
    "suppliers": offers.with_supplier_terms,
}


@dataclass(frozen=True)
class Reading:
    """One table, as understood. `context` has what was detected, and the findings."""

    context: Context
    sheet: str | None
    # row_number, those of the table's columns that the file has, and any problem_column, problem.
    rows: pa.Table
    period: Period | None
    # For `load_names`: the names and prices in a table other than materials.
    names: pa.Table | None
    totals: list[Total]

    @property
    def sites(self) -> tuple[list[str] | None, list[str] | None, bool]:
        """For `loads`: site_ids, picked_site_ids and has_site_names."""
        context = self.context
        if "site_id" not in context.headers:
            return None, None, False
        ids = sorted({site or "" for site in self.rows["site_id"].unique().to_pylist()})
        if context.table.name == "lanes":
            senders = self.rows["from_site_id"].unique().to_pylist()
            return sorted({*ids, *filter(None, senders)}), None, False
        is_name = is_listed(context.headers["site_id"], "site_name")
        return ids, picked("site_id", context), is_name and "site_id" not in context.source.columns


def read_table(sheet: Sheet, header: Header, context: Context) -> Reading:
    """Read the rows below the header as the context's table."""
    try:
        return _read_table(sheet, header, context)
    except UnreadableError as error:
        error.table_name = context.table.name
        raise error.with_way_on(context.sql_cure) from None


def _read_table(sheet: Sheet, header: Header, context: Context) -> Reading:
    _describe(sheet, header, context)
    name = context.table.name
    rows = SheetReader(sheet, header, context).rows()
    rows = _ROWS_THAT_COUNT[name](rows, context) if name in _ROWS_THAT_COUNT else rows
    check_rows(rows, context)
    period = with_periods(rows.fields, context) if "period_start" in rows.fields else None
    if name in ("materials", "yards", "lanes"):
        _with_default_unit(rows, context.source.unit)
        resolve_master_data(rows, context)
    elif name == "recipes":
        production.with_use_per_unit(rows, context)
    elif rows.remarks.keys() & _QUANTITIES:
        _resolve_quantities(rows, period, context)
    rows = _LAST_STEP[name](rows, context) if name in _LAST_STEP else rows
    table = _as_table(rows, context)
    return Reading(context, sheet.name or None, table, period, _master_data(rows), rows.totals)


def _describe(sheet: Sheet, header: Header, context: Context) -> None:
    if sheet.name:
        context.detected["sheet"] = sheet.name
    if sheet.separator:
        names = {"\t": "tab", " ": "space", "  ": "aligned columns"}
        context.detected["separator"] = names.get(sheet.separator, sheet.separator)
    if sheet.first_row_number > 0:
        context.detected["header"] = f"row {sheet.first_row_number + header.index}"


def _with_default_unit(rows: Rows, unit: str | None) -> None:
    if unit:
        given = rows.fields.get("unit")
        lacking = given.is_blank if given else ~rows.none()
        units = first_text([given and given.values, text_where(lacking, canonical_unit(unit))])
        rows.fields["unit"] = Field(units, given and given.problems)


def _resolve_quantities(rows: Rows, period: Period | None, context: Context) -> None:
    fields = rows.fields
    names = [name for name in _QUANTITIES if name in rows.remarks]
    for name in names:
        fields[name] = quantity_units.without_strange_units(fields[name])
    # Of past orders, quantities only weigh one receipt against another.
    if context.table.name == "lead_times":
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
    unit = in_header or (default and canonical_unit(default))
    rows.totals[:] = [
        one if one.unit or one.quantity is None else one._replace(unit=unit) for one in rows.totals
    ]
    for name in others:
        header, remark = rows.remarks[name]
        remark = measures.checked_remark(name, remark, header, context)
        fields[name] = measures.scaled(name, fields[name], remark, fields.get("unit"))


def _master_data(rows: Rows) -> pa.Table | None:
    """What another list says of each material: its name, and the price at which stock is valued."""
    fields, parts = rows.fields, []
    for name, columns in (("description", ["name"]), ("stock_value", ["unit_cost", "unit"])):
        if name not in fields or "material_id" not in fields:
            continue
        ids, field = fields["material_id"], fields[name]
        given = np.flatnonzero(~ids.is_null & ~field.is_null)
        keys = {"material_id": ids} | {key: fields[key] for key in fields.keys() & {"site_id"}}
        codes = codes_of(ids.values).astype(np.int64) << 32
        codes += codes_of(fields["site_id"].values) if "site_id" in fields else 0
        firsts = given[np.unique(codes[given], return_index=True)[1]]
        keys |= dict(zip(columns, filter(None, (field, fields.get("unit"))), strict=False))
        parts.append(pa.table({key: each.values.take(firsts) for key, each in keys.items()}))
    return pa.concat_tables(parts, promote_options="default") if parts else None


def _as_table(rows: Rows, context: Context) -> pa.Table:
    names = [*context.table.column_names, *_NOTED.get(context.table.name, ())]
    fields = {name: rows.fields[name] for name in names if name in rows.fields}
    columns = {"row_number": rows.row_numbers} | {name: f.values for name, f in fields.items()}
    faulty = {name: field for name, field in fields.items() if field.problems is not None}
    if faulty:
        columns["problem"] = first_text([field.problems for field in faulty.values()])
        columns["problem_column"] = first_text(
            [text_where(field.has_problem, name) for name, field in faulty.items()]
        )
    return pa.table(columns)
