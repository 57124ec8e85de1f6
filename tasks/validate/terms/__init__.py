"""The terms on which each item is bought: its supplier, price, currency and order unit."""

from dataclasses import dataclass, field

import pandas as pd

from yardplan.records.inputs import PRICE_COLUMNS, SOURCE_COLUMNS, SUPPLIER_COLUMNS, empty_table
from yardplan.tables.inputs import LEAD_TIMES, MATERIALS, PURCHASE_ORDERS
from yardplan.tasks.validate.checks.faults import Fault, Faults
from yardplan.tasks.validate.mentions import loads_that_count
from yardplan.tasks.validate.staging import Staging
from yardplan.tasks.validate.terms.money import own_costs, read_money
from yardplan.tasks.validate.terms.offers import Offers
from yardplan.tasks.validate.terms.order_units import with_own_order_units
from yardplan.tasks.validate.terms.sources import read_sources
from yardplan.tasks.validate.terms.suppliers import Suppliers, as_supplier_ids

_SIZES = ["item", "supplier_id", "order_unit", "units_per_order_unit"]


@dataclass(frozen=True)
class Terms:
    # These three are as `Inputs` has them.
    prices: pd.DataFrame = field(default_factory=pd.DataFrame)
    suppliers: pd.DataFrame = field(default_factory=pd.DataFrame)
    currency: str | None = None
    # item, supplier_id (missing for the item's own), order_unit, units_per_order_unit.
    order_units: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_SIZES))
    # A supplier's id, by each other way in which a table writes it.
    supplier_spellings: dict[str, str] = field(default_factory=dict)
    # As `Inputs` has it; and of each item's rows there, that which should get most of its volume.
    # The items keep the fallback supplier's terms until all tables have been read.
    sources: pd.DataFrame = field(default_factory=pd.DataFrame)
    likeliest_sources: pd.DataFrame = field(default_factory=pd.DataFrame)

    def supplier_ids(self, written: pd.Series) -> pd.Series:
        return as_supplier_ids(written, self.supplier_spellings)


def read_terms(
    staging: Staging, items: pd.DataFrame, of_suppliers: Faults | None, of_offers: Faults | None
) -> tuple[pd.DataFrame, Terms, list[Fault]]:
    """The items with their terms filled in, and the faults that keep some from being planned."""
    given, suppliers = staging.frame("terms/given"), Suppliers.read(staging, of_suppliers)
    offers = Offers.read(of_offers, suppliers) if of_offers else None
    is_listed = bool(staging.staged[MATERIALS.name])
    last = _last_suppliers(staging, items, is_needed=bool(offers) or not is_listed)
    given["supplier_id"], last = (suppliers.ids(one) for one in (given["supplier_id"], last))

    priced = items.assign(file=given["file"])[given["unit_cost"] > 0]
    money = read_money(staging, items, given, [priced, *([offers.priced] if offers else [])])
    items, prices, faults = own_costs(money, items, given)
    items = with_own_order_units(staging, items, given)
    sizes = [items.assign(supplier_id=None)[_SIZES]]
    known = given["supplier_id"] if is_listed else given["supplier_id"].fillna(last)
    items["supplier_id"] = known.fillna(suppliers.ids(items["supplier_id"]))
    sources, likeliest = empty_table(SOURCE_COLUMNS), empty_table(SOURCE_COLUMNS)
    if offers:
        offers.convert(items, money)
        usual, bad_offers = offers.applied_to(items, given, last)
        items, sources, likeliest = read_sources(offers, items, usual, given)
        prices = pd.concat([prices, offers.prices()])
        sizes.append(offers.good[_SIZES])
        faults += [one for one in bad_offers if items["kind"].iat[one.row["item"]] == "buy"]
    suppliers.report(items)
    terms = Terms(
        prices.reindex(columns=list(PRICE_COLUMNS))
        .astype(PRICE_COLUMNS)
        .sort_values("item", kind="stable", ignore_index=True),
        suppliers.in_money(money).astype(SUPPLIER_COLUMNS),
        money.currency,
        pd.concat(sizes).dropna(subset=_SIZES[2:]).astype({"supplier_id": "str"}),
        suppliers.spellings,
        sources,
        likeliest,
    )
    if offers or not is_listed or suppliers.spellings:
        _store(staging, items)
    return items, terms, faults


def _last_suppliers(staging: Staging, items: pd.DataFrame, *, is_needed: bool) -> pd.Series:
    tables = (PURCHASE_ORDERS, LEAD_TIMES) if is_needed else ()
    load_ids = [load.load_id for table in tables for load in loads_that_count(staging, table)]
    if not load_ids:
        return pd.Series(index=items.index, dtype="str")
    found = staging.frame("terms/last_suppliers", {"load_ids": load_ids})
    return found.set_index("item")["supplier_id"].reindex(items.index)


def _store(staging: Staging, items: pd.DataFrame) -> None:
    """Later queries read these from the table `items`."""
    staging.put_frame("item_terms", items[["item", "supplier_id", "lead_time_days"]])
    staging.db.execute(
        "UPDATE items SET supplier_id = terms.supplier_id, lead_time_days = terms.lead_time_days "
        "FROM item_terms AS terms WHERE items.item = terms.item"
    )
