"""Which rows of a price list are offers, with their prices for one order unit; and suppliers."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from yardplan.records.arrays import Floats
from yardplan.tasks.ingest.context import Context, listed
from yardplan.tasks.ingest.layout.data_rows import Rows
from yardplan.tasks.ingest.layout.where import picked
from yardplan.tasks.ingest.tables import measures, prices
from yardplan.tasks.ingest.values.cells import Field, first_text, text_where
from yardplan.tasks.ingest.values.words import rows_meaning

# By column: the entry of words.toml that makes a row no offer, and the reason.
_NO_OFFER = {
    "deleted": ("flag_is_set", "flagged for deletion"),
    "status": ("inactive", "a draft, or not active"),
    "record_category": ("special_procurement", "for subcontracting, consignment or a pipeline"),
    "buying": ("no", "a selling price"),
    "price_list": ("selling", "a selling price"),
}
_QUANTITIES = ("from_quantity", "min_order_quantity", "order_multiple")


def only_offers(rows: Rows, context: Context) -> Rows:
    for name, (meaning, reason) in _NO_OFFER.items():
        # A list's name says less than its flag.
        is_overruled = name == "price_list" and "buying" in rows.fields
        if name in rows.fields and not is_overruled and not picked(name, context):
            rows = rows.without(rows_meaning(rows.fields[name], meaning), reason)
    fields = rows.fields
    if "selling" in fields and "buying" not in fields:
        rows = rows.without(rows_meaning(fields["selling"], "yes"), "a selling price")
    # In a list of all prices, such a row is no slip.
    is_general = rows.fields["supplier_id"].is_blank
    if fields.keys() & {"buying", "selling", "price_list"} and is_general.any():
        message = (
            f"Prices that name no supplier were left out: those of "
            f"{listed(rows.fields['material_id'].texts(is_general))}. Enter their supplier, or "
            "give them as unit_cost in materials."
        )
        row = int(rows.row_numbers[is_general][0])
        context.note("warning", "rows_passed_over", message, row=row, column="supplier_id")
        rows = rows.without(is_general, "names no supplier")
    return rows


def in_order_units(rows: Rows, context: Context) -> Rows:
    """Of `offers`: each price for one order unit, after its discount."""
    fields = rows.fields
    prices.with_currency_of("unit_price", rows, context)
    prices.with_sizes_of_order_units(rows)
    if "unit_price" in fields:
        fields["price_uom"] = _units_of_prices(rows)
    units = [fields[name] for name in ("order_unit", "unit") if name in fields]
    if units and context.source.columns.get("order_unit") != "":
        fields["order_unit"] = Field(first_text([one.values for one in units]), units[0].problems)
    if sizes := fields.get("units_per_order_unit"):
        header, remark = rows.remarks.get("units_per_order_unit", ("", ""))
        remark = measures.checked_remark("units_per_order_unit", remark, header, context)
        in_header = measures.unit_in(remark)
        base = fields.get("unit")
        named = [sizes.units, text_where(~rows.none(), in_header) if in_header else None]
        if (stated := first_text([*named, base and base.values])) is not None:
            fields["size_unit"] = Field(stated)
    # Without an order unit, only validation knows what `500 kg` would be converted to.
    order_unit = fields.get("order_unit") or Field(text_where(rows.none(), ""))
    unit = Field(first_text([order_unit.values, text_where(~rows.none(), "?")]))
    for name in fields.keys() & {*_QUANTITIES, "lead_time_days", "share"}:
        header, remark = rows.remarks[name]
        remark = measures.checked_remark(name, remark, header, context)
        if remark == "%":
            measures.refuse_shares(name, fields[name], header)
        elif name == "share":
            fields[name] = _as_fractions(fields[name], context)
        fields[name] = measures.scaled(name, fields[name], remark, unit)
    if "unit_price" in fields:
        fields["unit_price"] = _prices(rows, order_unit, context)
        fields["price_uom"] = fields["price_uom"].only(order_unit.is_null)
    return rows


def _as_fractions(shares: Field, context: Context) -> Field:
    """Plain numbers such as 70 and 30 are per cent, unless others beside them are fractions."""
    numbers = shares.numbers()
    is_plain = Field(shares.units).is_null if shares.units is not None else ~shares.is_null
    plain = numbers[is_plain]
    if not (plain > 1).any() or ((plain > 0) & (plain < 1)).any():
        return shares
    context.detected["share"] = "in per cent"
    return shares.with_numbers(np.where(is_plain, numbers / 100, numbers))


def _units_of_prices(rows: Rows) -> Field:
    """From a column, or from cells or a header such as `EUR/kg`."""
    beside = prices.named_beside(rows.fields["unit_price"], measures.unit_in)
    column = rows.fields.get("price_uom")
    in_header = measures.unit_in(rows.remarks["unit_price"][1])
    everywhere = text_where(~rows.none() & bool(in_header), in_header or "")
    return Field(first_text([beside, column and column.values, everywhere]))


def _prices(rows: Rows, order_unit: Field, context: Context) -> Field:
    fields, height = rows.fields, len(rows.row_numbers)
    header, remark = rows.remarks["unit_price"]
    remark = measures.checked_remark("unit_price", remark, header, context)
    # This only refuses remarks that say more than a currency and a unit.
    price = measures.scaled("unit_price", fields["unit_price"], remark, fields["price_uom"])
    factors = _price_units_in_order_unit(rows, order_unit)
    factors /= np.nan_to_num(prices.positive(fields.get("price_unit"), height), nan=1)
    if discount := fields.get("discount_percent"):
        given = discount.with_numbers(prices.positive(discount, height))
        measures.refuse_shares("discount_percent", given, rows.remarks["discount_percent"][0])
        factors *= 1 - np.nan_to_num(discount.numbers()) / 100
    if (factors != 1).any():
        context.detected["unit_price"] = "that of one order unit, less any discount"
    message = (
        "The price is for another unit than the order unit, and no factor between them is given. "
        "Export the conversion too, or give the price for the order unit."
    )
    is_unknown = np.isnan(factors) & (price.numbers() > 0)
    price = price.with_numbers(price.numbers() * factors).refusing(text_where(is_unknown, message))
    for name in ("price_unit", "price_numerator", "price_denominator", "discount_percent"):
        price = price.refusing(fields[name].problems) if name in fields else price
    return price


def _price_units_in_order_unit(rows: Rows, order_unit: Field) -> Floats:
    fields, height = rows.fields, len(rows.row_numbers)
    price_uom = fields["price_uom"]
    above, below, size = (
        prices.positive(fields.get(name), height)
        for name in ("price_numerator", "price_denominator", "units_per_order_unit")
    )
    factors = prices.factors_between(order_unit, price_uom, height)
    for other in (
        above / below,
        size * prices.factors_between(fields.get("size_unit"), price_uom, height),
        np.where(price_uom.is_null | order_unit.is_null, 1, np.nan),
    ):
        factors = np.where(np.isnan(factors), other, factors)
    return factors


def with_supplier_terms(rows: Rows, context: Context) -> Rows:
    """Of `suppliers`: the currency of their terms, and whether one may order from them."""
    fields = rows.fields
    for name in sorted(fields.keys() & measures.MONEY_COLUMNS):
        prices.with_currency_of(name, rows, context)
    for name, (header, remark) in rows.remarks.items():
        remark = measures.checked_remark(name, remark, header, context)
        fields[name] = measures.scaled(name, fields[name], remark, None)
    is_blocked = rows.none()
    for name, meaning in (("blocked", "supplier_is_blocked"), ("active", "no")):
        is_blocked |= rows_meaning(fields[name], meaning) if name in fields else False
    return replace(rows, fields=fields | {"is_blocked": Field(pa.array(is_blocked))})
