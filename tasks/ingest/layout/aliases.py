"""What ERP systems and planners call our columns. Earlier names in a list are preferred."""

import re
from functools import cache

from yardplan.tables.inputs import INPUT_TABLES, InputColumn, InputTable
from yardplan.tasks.ingest.values.date_spellings import simplified

_ABBREVIATIONS = {
    **dict.fromkeys(("no", "nr", "num", "nbr", "#"), "number"),
    **dict.fromkeys(("qty", "quant"), "quantity"),
    **dict.fromkeys(("mat", "matl"), "material"),
    **dict.fromkeys(("deliv", "del"), "delivery"),
    **dict.fromkeys(("desc", "descr"), "description"),
    **dict.fromkeys(("yr", "annum"), "year"),
    "dt": "date",
    "doc": "document",
    "grp": "group",
    "minimum": "min",
    "maximum": "max",
    "pstng": "posting",
    "purch": "purchasing",
    "vendor": "supplier",
}

_BASE_UNIT = "base unit of measure, base unit, base uom, bun, meins, basismengeneinheit, bme"
ENTRY_UNIT = "unit of entry, entry unit, eun, une, erfme"
ENTRY_QUANTITY = "qty in unit of entry, qty in un of entry, qty in une, erfmg"
_UNIT = "unit of measure, uom, units, um, quantity unit, unit of measurement, einheit, me"
_ORDERED = "order quantity, ordered quantity, quantity ordered, po quantity, bestellmenge"
_RECEIVED = (
    "received quantity, quantity received, gr quantity, delivered quantity, quantity delivered, "
    "receipt quantity, wemng"
)
_DATE = "date, day, week, month, quarter, year month, calendar month, calendar week, datum, monat"

_SHARED = {
    "material_id": "material number, material code, matnr, item id, item number, item code, sku, "
    "part number, product id, product code, product number, article number, stock code, "
    "materialnummer, material, raw material, article, artikelnummer, item, part, product, "
    "row labels",
    "supplier_id": "supplier number, supplier code, lifnr, supplier, supplier/supplying plant, "
    "supplier name, name of supplier, lieferant",
    "order_id": "purchasing document, purchase order, purchase order number, po number, "
    "order number, po id, po, ebeln, purchasing document number, einkaufsbeleg, order",
    "unit": f"{_UNIT}, {_BASE_UNIT}, {ENTRY_UNIT}",
    "period_end": "period end date, end date, end, to date, date to, valid to, to, until",
    "yard_group": "storage group, yard pool, group, yard",
    "year": "calendar year, jahr",
}
_PERIOD_START = "period start date, start date, start, from date, date from, valid from, from"

_BY_TABLE = {
    "materials": {
        "order_cost": "ordering cost, cost per order, fixed order cost, ordering costs, "
        "order costs, setup cost",
        "holding_cost_per_year": "annual holding cost, holding cost per unit per year, "
        "holding cost year, holding cost, holding costs, carrying cost, annual carrying cost",
        "unit_cost": "cost per unit, unit price, price per unit, standard cost, standard price, "
        "moving average price, moving price, stprs, verpr, price, net price",
        "price_unit": "peinh",
        "name": "material name, material description, description, item name, item description, "
        "short text, maktx, materialkurztext, bezeichnung",
        "shelf_life_days": "shelf life, total shelf life, mhdhb",
        "min_safety_stock": "eislo",
        "safety_stock": "eisbe",
        "lead_time_days": "lead time, planned delivery time, pl deliv time, plifz",
        "min_order_quantity": "moq, min order, min lot size, bstmi",
        "max_order_quantity": "max order, max lot size, bstma",
        "order_multiple": "rounding value, lot multiple, order quantity multiple, bstrf",
        "min_interval_days": "min interval, min order interval",
        "emergency_purchase_days": "emergency purchase",
        "preparation_days": "preparation",
        "alternative_purchase_days": "alternative purchase",
    },
    "yards": {
        "yard_id": "yard code, yard number, yard, storage location, sloc, lgort, location, "
        "stockyard, warehouse, yard name",
        "capacity": "yard capacity, storage capacity, max capacity, kapazitat",
        "yard_group": "storage group, yard pool, group",
    },
    "demand_plan": {
        "period_start": f"{_PERIOD_START}, requirement date, requirements date, reqmts date, "
        f"demand date, forecast date, bdter, period, {_DATE}",
        "quantity": "planned quantity, plan quantity, demand quantity, requirement quantity, "
        "required quantity, forecast quantity, demand, planned demand, requirement, forecast, "
        "bdmng, plnmg, menge",
        "issued_on": "issued, issue date, plan date, version date",
    },
    "lead_times": {
        "ordered_on": "order date, ordered date, date ordered, po date, purchase order date, "
        "ordered, document date, bedat, belegdatum, bestelldatum",
        "received_on": "receipt date, received date, date received, goods receipt date, gr date, "
        "actual delivery date, delivered on, received, arrival date, posting date, budat, "
        "delivery date",
        "quantity": f"{_RECEIVED}, menge, {_ORDERED}",
    },
    "consumption": {
        "period_start": f"{_PERIOD_START}, posting date, budat, buchungsdatum, consumption date, "
        f"issue date, goods issue date, usage date, transaction date, period, {_DATE}, "
        "document date",
        "quantity": "consumed quantity, consumption quantity, quantity consumed, quantity used, "
        "issued quantity, quantity issued, issue quantity, consumption, usage, consumed, used, "
        f"menge, verbrauch, {ENTRY_QUANTITY}",
        "movement_type": "mvt, mvt type, bwart, bewegungsart, bwa",
        "debit_credit": "debit/credit ind, debit/credit indicator, d/c, shkzg",
    },
    "stock": {
        "counted_on": "count date, counted date, stock date, inventory date, as of, as of date, "
        "snapshot date, key date, date, stichtag, datum",
        "quantity": "on hand, quantity on hand, on hand quantity, stock quantity, stock on hand, "
        "counted quantity, unrestricted, unrestricted use, unrestricted stock, labst, stock, "
        "total stock, closing stock, menge, bestand",
        "expires_on": "expiry date, expiration date, expiry, expires, sled/bbd, sled, "
        "shelf life expiration date, best before, best before date, use by, vfdat",
    },
    "open_orders": {
        "due_on": "due date, delivery date, expected date, expected delivery date, promised date, "
        "eta, due, eindt, lieferdatum",
        "quantity": f"{_ORDERED}, scheduled quantity, ordered, menge",
        "received_quantity": f"{_RECEIVED}, received, delivered",
        "open_quantity": "still to be delivered (qty), still to be delivered, to be delivered, "
        "outstanding quantity, remaining quantity, quantity open",
        "unit": f"order unit, oun, {_UNIT}, {_BASE_UNIT}",
    },
}

# Columns that we do not keep, but that change the meaning of those that we do.
_YEAR = InputColumn("year", "text", "The year of a column of months or weeks.")
_HELPERS = {
    "demand_plan": (_YEAR,),
    "materials": (InputColumn("price_unit", "number", "How many units the price is for."),),
    "consumption": (
        _YEAR,
        InputColumn("movement_type", "text", "SAP's movement type."),
        InputColumn("debit_credit", "text", "H for an issue, S for its reversal."),
    ),
    "open_orders": (InputColumn("open_quantity", "number", "The part not yet received."),),
}


def readable_columns(table: InputTable) -> dict[str, InputColumn]:
    return {column.name: column for column in (*table.columns, *_HELPERS.get(table.name, ()))}


def header_key(header: str) -> str:
    """The same for `Material No.`, `materialNumber` and `MATERIAL_NUMBER`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)
    words = re.findall(r"[^\W_]+|#", simplified(spaced))
    return "".join(_ABBREVIATIONS.get(word, word) for word in words)


def keys_of(names: str) -> list[str]:
    return [header_key(name) for name in names.split(",") if name]


@cache
def known_headers(table_name: str) -> dict[str, tuple[str, int]]:
    """By header key: our column, and the rank of this name for it. Our own name has rank 0."""
    aliases = _SHARED | _BY_TABLE[table_name]
    columns = readable_columns(INPUT_TABLES[table_name])
    known = {
        key: (name, 0) for name in columns for key in (header_key(name), name.replace("_", ""))
    }
    for name in columns:
        for rank, key in enumerate(keys_of(aliases.get(name, "")), start=1):
            known.setdefault(key, (name, rank))
    return known
