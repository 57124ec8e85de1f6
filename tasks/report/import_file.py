"""Writes today's purchase orders as a CSV file that an ERP system imports."""

import csv
from dataclasses import dataclass
from pathlib import Path
from string import Formatter

import numpy as np
import pandas as pd

from yardplan.records.results import RunResult
from yardplan.settings.import_file import FIELDS, ImportFileSettings
from yardplan.tasks.report.run_view import RunView

_PURCHASE_ORDER = ["supplier_id", "site_id", "currency", "release_on"]
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class _Layout:
    columns: dict[str, str]
    # Headers that begin so are a line's. The others are filled only in an order's first row.
    line_prefix: str
    units: dict[str, str]


# The headers are the systems' field names, which hold in every language.
_LAYOUTS = {
    "odoo": _Layout(
        {
            "partner_id": "{supplier_id}",
            "origin": "{purchase_order_id}",
            "date_order": "{release_on} 12:00:00",
            "currency_id": "{currency}",
            "picking_type_id": "{site_id}: Receipts",
            "order_line/product_id": "{material_id}",
            "order_line/product_qty": "{order_unit_quantity}",
            "order_line/product_uom_id": "{order_unit}",
            "order_line/price_unit": "{order_unit_price}",
            "order_line/date_planned": "{due_on} 12:00:00",
        },
        "order_line/",
        {"piece": "Units", "t": "Ton", "l": "L", "m3": "m³"},
    ),
    "erpnext": _Layout(
        {
            "supplier": "{supplier_id}",
            "transaction_date": "{release_on}",
            "currency": "{currency}",
            "items.item_code": "{material_id}",
            "items.qty": "{order_unit_quantity}",
            "items.uom": "{order_unit}",
            "items.rate": "{order_unit_price}",
            "items.schedule_date": "{due_on}",
            "items.warehouse": "{site_id}",
        },
        "items.",
        {"piece": "Nos", "t": "Tonne", "kg": "Kg", "g": "Gram", "lb": "Pound", "l": "Litre"}
        | {"m3": "Cubic Meter"},
    ),
}


def todays_lines(view: RunView) -> pd.DataFrame:
    """Today's purchases that are neither stale nor in doubt, by purchase order."""
    lines = view.sound_orders_today("buy")
    # A line without a price goes with its supplier's others.
    usual = lines.groupby("supplier_id", dropna=False)["currency"].transform("first")
    lines["currency"] = lines["currency"].fillna(usual).fillna(view.run["currency"])
    lines = lines.sort_values([*_PURCHASE_ORDER, "material_id", "due_on"], ignore_index=True)
    by_order = lines.groupby(_PURCHASE_ORDER, dropna=False, sort=False)
    names = view.tables["supplier_performance"].set_index("supplier_id")["name"]
    return lines.assign(
        purchase_order_id=f"{view.as_of:%Y%m%d}-" + (by_order.ngroup() + 1).astype("str"),
        line=by_order.cumcount() + 1,
        supplier_name=lines["supplier_id"].map(names).astype("str"),
    )


def write_import_file(result: RunResult | None, file: Path, settings: ImportFileSettings) -> None:
    """Without a `result` it has only its header. A failed write raises `OSError`."""
    lines = pd.DataFrame(columns=[*FIELDS]) if result is None else todays_lines(RunView(result))
    own = settings.columns or {name: f"{{{name}}}" for name in FIELDS}
    layout = _LAYOUTS.get(settings.layout or "", _Layout(own, "", {}))
    units = layout.units | settings.units
    lines = lines.replace({"unit": units, "order_unit": units})
    rows = lines[[*FIELDS]].to_dict("records")
    columns = {}
    for header, template in (layout.columns | settings.columns).items():
        parts = list(Formatter().parse(template))
        cells = [_cell(parts, row, settings) for row in rows]
        # Where a whole column is missing, these systems take their own price, currency or site.
        if settings.layout and (not template or (cells and not any(cells))):
            continue
        is_shown = header.startswith(layout.line_prefix) | (lines["line"] == 1)
        columns[header] = np.where(is_shown, np.array(cells, object), "")
    with file.open("w", encoding=settings.encoding, errors="replace", newline="") as stream:
        writer = csv.writer(stream, delimiter=settings.separator.replace("tab", "\t"))
        writer.writerows([list(columns), *zip(*columns.values(), strict=True)])


def _cell(
    parts: list[tuple[str, str | None, str | None, str | None]],
    row: dict[object, object],
    settings: ImportFileSettings,
) -> str:
    """It is empty if any of its fields is."""
    text = ""
    for fixed, name, spec, _ in parts:
        value = row[name] if name else ""
        if isinstance(value, pd.Timestamp):
            value = format(value.date(), spec or "")
        elif isinstance(value, float) and not np.isnan(value):
            plain = np.format_float_positional(value, 12, fractional=False, trim="-")
            value = (format(value, spec) if spec else plain).replace(".", settings.decimal)
        elif isinstance(value, str | int):
            value = format(value, spec or "")
        else:
            return ""
        text += fixed + value
    return "'" * (settings.guard_formulas and text.startswith(_FORMULA_STARTS)) + text
