"""The figures of `materials`, `yards` and `lanes`, each in its own measure."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from yardplan.tables.inputs import OTHER_COSTS
from yardplan.tasks.ingest.context import Context
from yardplan.tasks.ingest.layout.aliases import is_listed
from yardplan.tasks.ingest.layout.data_rows import Rows
from yardplan.tasks.ingest.tables import measures, prices, quantity_units
from yardplan.tasks.ingest.tables.holding_rates import pop_holding_rate, with_holding_costs
from yardplan.tasks.ingest.values.cells import Field, first_text, text_where
from yardplan.tasks.ingest.values.words import rows_by_meaning

_NOT_SCALED = ("moving_price", "units_per_order_unit", "numerator", "denominator")


def resolve_master_data(rows: Rows, context: Context) -> None:
    fields = rows.fields
    if "unit" not in fields:
        quantity_units.note_scale_in_titles(rows.titles, context)
    elif "capacity" in fields:
        measures.refuse_scaled_capacities(fields["unit"], context)
    _with_currencies(rows, context)
    # Under SAP's price control V, the moving price counts in place of the standard price.
    if "moving_price" in fields and is_listed(context.headers["unit_cost"], "standard_price"):
        moving, standard = (fields[name].numbers() for name in ("moving_price", "unit_cost"))
        is_moving = fields["price_control"].matches("^V$")
        fields["unit_cost"] = fields["unit_cost"].with_numbers(
            np.where(is_moving, moving, standard)
        )
    if "price_uom" in fields and "unit_cost" in fields:
        fields["unit_cost"] = replace(fields["unit_cost"], units=fields["price_uom"].values)
    if periods := fields.get("shelf_life_unit"):
        kinds = rows_by_meaning(periods, "days", "weeks", "months", "years")
        units = first_text([*map(text_where, kinds.values(), kinds), periods.values])
        fields["shelf_life_days"] = replace(fields["shelf_life_days"], units=units)
    rate = pop_holding_rate(fields, rows.remarks, context)
    _with_sizes_in_own_units(rows, context)
    for name, (header, remark) in rows.remarks.items():
        if name in fields and name not in _NOT_SCALED:
            remark = measures.checked_remark(name, remark, header, context)
            if remark == "%":
                measures.refuse_shares(name, fields[name], header)
            fields[name] = measures.scaled(name, fields[name], remark, fields.get("unit"))
    for per in filter(None, (fields.get("price_unit"), _units_bought_at_once(rows, context))):
        costs = fields["unit_cost"].numbers() / np.where(per.numbers() > 0, per.numbers(), 1)
        fields["unit_cost"] = fields["unit_cost"].with_numbers(costs).refusing(per.problems)
        context.detected["unit_cost"] = "the price divided by the quantity that it is for"
    if rate:
        with_holding_costs(fields, rate, context)
    if "production_days" in fields:
        _with_production_days(rows)


def _with_production_days(rows: Rows) -> None:
    """ERP systems keep the time to make a material apart from the time to buy it."""
    fields, days = rows.fields, rows.fields["production_days"]
    stated, bought = fields.get("procurement"), fields.get("lead_time_days")
    is_made = stated.matches("^make$") & ~days.is_null if stated else rows.none()
    other_days = bought.numbers() if bought else np.full(len(is_made), np.nan)
    # Without a word on its procurement, it may be bought all the same.
    is_made |= (stated.is_null if stated else True) & (days.numbers() > 0) & ~(other_days > 0)
    numbers = np.where(is_made, days.numbers(), other_days)
    fields["lead_time_days"] = (bought or days).with_numbers(numbers).refusing(days.problems)


def _with_currencies(rows: Rows, context: Context) -> None:
    prices.with_currency_of("unit_cost", rows, context)
    for name in OTHER_COSTS:
        if stated := prices.stated_currency(name, rows):
            rows.fields[f"{name}_currency"] = stated


def _with_sizes_in_own_units(rows: Rows, context: Context) -> None:
    fields, name = rows.fields, "units_per_order_unit"
    prices.with_sizes_of_order_units(rows)
    if name not in rows.remarks:
        return
    unit = measures.unit_in(rows.remarks[name][1]) or ""
    fields[name] = measures.scaled(name, fields[name], unit, fields.get("unit"))
    # On its own, a pack size may be a mere description, such as `12 x 1 l`.
    if "order_unit" not in fields and (is_bad := fields[name].has_problem).any():
        fields[name] = Field(fields[name].values)
        message = (
            f"In {is_bad.sum():,} rows, {context.header_of(name)} is no quantity in the material's "
            "unit, so orders are not rounded to it."
        )
        row = int(rows.row_numbers[is_bad][0])
        context.note("warning", "column_not_used", message, row=row, column=name)


def _units_bought_at_once(rows: Rows, context: Context) -> Field | None:
    """A purchase price is for the order unit, such as a drum."""
    fields, height = rows.fields, len(rows.row_numbers)
    bought, stated = fields.get("order_unit"), fields.get("units_per_order_unit")
    is_purchase = is_listed(context.headers.get("unit_cost", ""), "purchase_price")
    if not bought or not is_purchase or "price_uom" in fields:
        return None
    # `EUR/kg` says what it is for.
    if measures.unit_in(rows.remarks["unit_cost"][1]):
        return None
    known = prices.factors_between(bought, fields.get("unit"), height)
    sizes = np.where(known == 1, 1, prices.positive(stated, height))
    if (unknown := ~bought.is_null & np.isnan(sizes)).any():
        cure = context.columns_setting(("units_per_order_unit", "Your header"), ("order_unit", ""))
        message = (
            f"For {unknown.sum():,} materials the price may be for the order unit, whose size is "
            f"not given. It was taken to be for the material's own unit. Name the size: {cure}."
        )
        context.note("warning", "column_assumed", message, column="unit_cost")
    return Field(pa.array(np.where(bought.is_null, 1, sizes)))
