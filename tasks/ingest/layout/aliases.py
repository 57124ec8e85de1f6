"""What ERP systems and planners call our columns. Earlier names in a list are preferred."""

import re
from functools import cache

from yardplan.settings.inputs import HELPER_COLUMNS
from yardplan.tables.inputs import INPUT_TABLES, InputTable, Kind
from yardplan.tasks.ingest.values.date_spellings import simplified

_ABBREVIATIONS = {
    **dict.fromkeys(("no", "nr", "num", "nbr", "#"), "number"),
    **dict.fromkeys(("qty", "quant"), "quantity"),
    **dict.fromkeys(("mat", "matl"), "material"),
    **dict.fromkeys(("deliv", "del"), "delivery"),
    **dict.fromkeys(("desc", "descr"), "description"),
    **dict.fromkeys(("yr", "annum"), "year"),
    "dt": "date",
    "rcvd": "received",
    "doc": "document",
    "grp": "group",
    "minimum": "min",
    "maximum": "max",
    "pstng": "posting",
    "purch": "purchasing",
    "vendor": "supplier",
}

_BASE_UNIT = (
    "base unit of measure, base unit, base uom, bun, meins, basismengeneinheit, bme, primary uom, "
    "stock uom, inventory unit"
)
ENTRY_UNIT = "unit of entry, entry unit, eun, une, erfme, transaction uom"
ENTRY_QUANTITY = "qty in unit of entry, qty in un of entry, qty in une, erfmg, transaction quantity"
WEEK_ENDING = "week ending, week ending date, week ended, week end date"
_BASE_QUANTITY = "quantity in base unit, quantity in base unit of measure, primary quantity"
_UNIT = (
    "unit of measure, uom, units, um, quantity unit, unit of measurement, unit of measure code, "
    "uom code, einheit, me, unite, unidad, unidade"
)
_QUANTITY = "menge, quantite, cantidad, quantidade"
_ORDERED = "order quantity, ordered quantity, quantity ordered, po quantity, bestellmenge"
_RECEIVED = (
    "received quantity, quantity received, gr quantity, delivered quantity, quantity delivered, "
    "receipt quantity, quantity fulfilled/received, wemng"
)
_DATE = (
    f"date, day, week, week starting, week start, week commencing, {WEEK_ENDING}, month, "
    "month start, month end, month ending, quarter, year month, month year, calendar month, "
    "calendar year/month, calendar week, datum, monat, mois, mes, fecha"
)
_POSTED = "posting date, budat, budat_mkpf, buchungsdatum, buch dat"

_SHARED = {
    "material_id": "material number, material code, matnr, item id, item number, item code, sku, "
    "part number, product id, product code, product number, article number, stock code, "
    "materialnummer, material, raw material, article, artikelnummer, artikel, item, "
    "internal reference, part, product, row labels",
    "supplier_id": "supplier number, supplier code, supplier account, lifnr, supplier, "
    "supplier/supplying plant, supplier name, name of supplier, lieferant",
    "order_id": "purchasing document, purchase order, purchase order number, po number, "
    "order number, po id, po, ebeln, purchasing document number, einkaufsbeleg, order reference, "
    "order",
    "unit": f"{_UNIT}, {_BASE_UNIT}, {ENTRY_UNIT}",
    "period_end": "period end date, end date, end, to date, date to, valid to, to, until",
    "yard_group": "storage group, yard pool, group, yard",
    "year": "calendar year, jahr",
    "version": "key figure, scenario, plan version, forecast version, vs",
    "movement_type": "mvt, mvt type, goods movement type, bwart, bewegungsart, bwa, "
    "transaction type, entry type",
    "status": "line status, item status, po status, order status, purchase order status",
    "deleted": "deletion indicator, deletion ind, loekz, cancel flag, cancelled, canceled",
    "delivery_completed": "delivery completed indicator, delivery compl, dci, elikz, closed",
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
        "holding_rate": "holding cost rate, annual holding rate, carrying rate, "
        "carrying cost rate, inventory carrying rate, lagerkostensatz",
        "price_unit": "peinh",
        "price_uom": "price unit of measure, cost uom",
        "currency": "crcy, currency code, waers",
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
        "unit": f"capacity unit, {_UNIT}",
    },
    "demand_plan": {
        "period_start": f"{_PERIOD_START}, requirement date, requirements date, reqmts date, "
        f"demand date, forecast date, bdter, pdatu, period, {_DATE}",
        "quantity": "planned quantity, plan quantity, demand quantity, requirement quantity, "
        "required quantity, forecast quantity, demand, planned demand, planned consumption, "
        f"planned usage, requirement, forecast, bdmng, plnmg, {_QUANTITY}, plan",
        "issued_on": "issued, issue date, plan date, version date",
    },
    "lead_times": {
        "ordered_on": "order date, ordered date, date ordered, po date, purchase order date, "
        "ordered, document date, bedat, belegdatum, bestelldatum",
        "received_on": "receipt date, received date, date received, goods receipt date, gr date, "
        "grn date, actual receipt date, actual delivery date, delivered on, received, "
        f"arrival date, {_POSTED}, delivery date",
        "quantity": f"{_RECEIVED}, {_QUANTITY}, {_ORDERED}",
    },
    "consumption": {
        "period_start": f"{_PERIOD_START}, {_POSTED}, consumption date, issue date, "
        f"goods issue date, usage date, transaction date, physical date, period, {_DATE}, "
        "document date",
        "quantity": "consumed quantity, consumption quantity, quantity consumed, quantity used, "
        "used quantity, issued quantity, quantity issued, issue quantity, actual consumption, "
        f"consumption, usage, consumed, used, {_QUANTITY}, verbrauch, {_BASE_QUANTITY}, "
        f"{ENTRY_QUANTITY}, out quantity, issues, actual quantity, actual",
        "debit_credit": "debit/credit ind, debit/credit indicator, d/c, shkzg",
    },
    "stock": {
        "counted_on": "count date, counted date, stock date, inventory date, as of, as of date, "
        "snapshot date, key date, date, stichtag, datum",
        "quantity": "on hand, quantity on hand, on hand quantity, stock quantity, stock on hand, "
        "counted quantity, unrestricted, unrestricted use, unrestricted stock, labst, stock, "
        f"total stock, closing stock, physical inventory, balance quantity, {_QUANTITY}, bestand",
        "expires_on": "expiry date, expiration date, expiry, expires, sled/bbd, sled, "
        "shelf life expiration date, best before, best before date, use by, vfdat",
    },
    "open_orders": {
        "order_id": f"{_SHARED['order_id']}, document number",
        "due_on": "due date, confirmed delivery date, confirmed receipt date, delivery date, "
        "expected date, expected delivery date, expected receipt date, expected arrival, "
        "promised date, promised delivery date, eta, due, eindt, lieferdatum, need by date, "
        "required by, requested delivery date, requested receipt date",
        # In a list of schedule lines, each line repeats the whole order's quantity.
        "quantity": f"scheduled quantity, {_ORDERED}, ordered, {_QUANTITY}",
        "received_quantity": f"{_RECEIVED}, received to date, received, delivered",
        "open_quantity": "still to be delivered (qty), still to be delivered, to be delivered, "
        "outstanding quantity, quantity outstanding, remaining quantity, quantity remaining, "
        "quantity open, pending quantity, balance quantity, deliver remainder, "
        "outstanding, remaining",
        "unit": f"order unit, oun, {_UNIT}, {_BASE_UNIT}",
    },
}


def readable_columns(table: InputTable) -> dict[str, Kind]:
    return {column.name: column.kind for column in table.columns} | HELPER_COLUMNS[table.name]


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
    aliases = _SHARED | _BY_TABLE.get(table_name, {})
    columns = readable_columns(INPUT_TABLES[table_name])
    known = {
        key: (name, 0) for name in columns for key in (header_key(name), name.replace("_", ""))
    }
    for name in columns:
        for rank, key in enumerate(keys_of(aliases.get(name, "")), start=1):
            known.setdefault(key, (name, rank))
    return known
