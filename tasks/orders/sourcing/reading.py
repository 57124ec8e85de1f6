"""Which items are planned with their suppliers, and on what terms.

An item is *sourced* if it has several suppliers or several prices, or if its supplier has a term
for whole deliveries. An *account* is a supplier at one site.

A line keeps the lead time, minimum, multiple and delivery days of its own source. The maximum, the
shortest interval and a refusal hold across an item's sources, and it gets one new delivery a day at
most. It may be due on any delivery day, and is released at the last review that leaves its lead
time. Shares hold for the horizon's proposals, and a source that has lagged in the last year comes
first.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from yardplan.demand import days_after
from yardplan.records.arrays import Bools, Floats, Ints, filled, sum_by
from yardplan.records.columns import Columns
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs, in_force
from yardplan.records.network import YEAR_DAYS
from yardplan.tasks.orders.buying.prices import at, positions
from yardplan.tasks.orders.buying.terms import all_sources, has_terms, possible_prices
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.parameters.sources import Sources
from yardplan.tasks.orders.parameters.terms import OrderTerms, order_terms
from yardplan.tasks.orders.records import joined
from yardplan.tasks.orders.sourcing.offers import OfferRows, offer_rows
from yardplan.tasks.orders.sourcing.waiting import MOST_DAYS, Waits

_OF_ITEM = ["unit", "order_cost", "max_order_quantity", "min_interval_days"]


@dataclass(frozen=True)
class Contracts(Columns):
    """With the entries of `Sources`."""

    account: Ints
    share: Floats
    # The quantity by which past and placed orders lag behind the share.
    share_owed: Floats
    is_priced: Bools
    # The item's largest order, before it is rounded to a source's multiple.
    max_quantity: Floats


@dataclass(frozen=True)
class Accounts(Columns):
    key: Ints
    delivery_cost: Floats
    load_capacity: Floats
    min_order_value: Floats
    delivery_days: Ints

    @property
    def is_coordinated(self) -> Bools:
        return (self.delivery_cost > 0) | (self.min_order_value > 0)


@dataclass(frozen=True)
class Sourcing:
    """It is empty for a project without suppliers' terms."""

    has_terms: bool = False
    sources: Sources = field(default_factory=lambda: joined(Sources, []))
    contracts: Contracts = field(default_factory=lambda: joined(Contracts, []))
    offers: OfferRows = field(default_factory=lambda: joined(OfferRows, []))
    accounts: Accounts = field(default_factory=lambda: joined(Accounts, []))
    # By entry of `sources`.
    supplier_id: pd.Series = field(default_factory=lambda: pd.Series(dtype="str"))
    # By row: a number for its site.
    site: Ints = field(default_factory=lambda: np.empty(0, np.int64))

    def source_of(self, row: Ints, supplier_id: pd.Series) -> Ints:
        """-1 for a supplier that is none of a sourced item's; 0 for any other item."""
        known = pd.Index(self.keys(self.sources.row, self.supplier_id))
        entry = known.get_indexer(pd.Index(self.keys(row, supplier_id)))
        source = np.where(entry < 0, -1, entry - self.sources.row.searchsorted(row))
        return np.asarray(source * np.isin(row, self.sources.row), np.int16)

    def account_of(self, row: Ints, supplier_id: pd.Series) -> Ints:
        """-1 for one that no sourced item has."""
        keys = self.keys(self.site[row], supplier_id)
        return np.asarray(pd.Index(self.accounts.key).get_indexer(pd.Index(keys)))

    def keys(self, number: Ints, supplier_id: pd.Series) -> Ints:
        """Each pair as one number."""
        ids = pd.Index(self.supplier_id.dropna().unique())
        supplier = np.where(supplier_id.isna(), len(ids), positions(supplier_id, ids))
        return np.asarray(number * (len(ids) + 2) + supplier + 1)

    def term(self, name: str, main: OrderTerms, row: Ints, supplier_id: pd.Series) -> Ints:
        """One of the terms of each line's supplier, or the main one's if that is no source."""
        values: Ints = getattr(main, name)[row]
        if len(self.sources) and len(row):
            source = self.source_of(row, supplier_id)
            is_known = (source >= 0) & np.isin(row, self.sources.row)
            entry = self.sources.entry(row, source)[is_known]
            values[is_known] = getattr(self.sources.terms, name)[entry]
        return values

    @cached_property
    def may_wait(self) -> Bools:
        """By entry: whether it is a main supplier with deliveries that are worth sharing."""
        return self.sources.is_main & self.accounts.is_coordinated[self.contracts.account]

    @cached_property
    def longest_waits(self) -> Waits:
        own = self.sources[self.may_wait]
        return Waits(own.row, own.terms.earliest_day, own.terms.earliest_day + MOST_DAYS)

    def applied_to(self, parameters: Parameters) -> Parameters:
        """Each sourced item gets the terms of its usual source."""
        if not len(sources := self.sources):
            return parameters
        terms, (rows, usual) = parameters.items.terms, np.unique(sources.row, return_index=True)
        entry = np.arange(len(terms))
        entry[rows] = len(terms) + usual
        # Assumed stock still goes by the main supplier.
        own = OrderTerms.joined([terms, sources.terms])[entry]
        items = replace(parameters.items, terms=replace(own, unrefused_day=terms.unrefused_day))
        return replace(parameters, items=items, sources=sources)


def read_sourcing(
    inputs: Inputs, estimates: Estimates, parameters: Parameters, open_lines: pd.DataFrame
) -> Sourcing:
    """`open_lines` has the item, the supplier_id and what is still to come of each open order."""
    workdays, horizon_days = parameters.workdays, parameters.horizon_days
    if not has_terms(inputs, horizon_days):
        return Sourcing()
    table, prices = _sourced(inputs, estimates, parameters)
    if table.empty:
        return Sourcing(has_terms=True)
    row, is_main = table["row"].to_numpy(), table["is_main"].to_numpy(bool)
    is_usual = np.diff(row, prepend=-1) > 0
    # The usual source's smallest order stands even if it is above the maximum. No other's does.
    usual = order_terms(table[is_usual], inputs, workdays, horizon_days)[is_usual.cumsum() - 1]
    most = np.maximum(filled(table, "max_order_quantity", np.inf), usual.smallest)
    terms = order_terms(table.assign(max_order_quantity=most), inputs, workdays, horizon_days)
    sources = Sources(row, terms, is_main)
    site = pd.factorize(inputs.items["site_id"], use_na_sentinel=False)[0][parameters.item_of_row]
    sourcing = Sourcing(True, sources, supplier_id=table["supplier_id"], site=site)

    keys = sourcing.keys(site[row], table["supplier_id"])
    keys, first, account = np.unique(keys, return_index=True, return_inverse=True)
    supplier = positions(table["supplier_id"].take(first), inputs.suppliers["supplier_id"])
    cost, capacity, least = (
        np.nan_to_num(at(inputs.suppliers[name], supplier))
        for name in ("delivery_cost", "load_capacity", "min_order_value")
    )
    capacity[capacity <= 0] = np.inf
    share = filled(table, "share", 0)
    owed = _share_owed(inputs, parameters, sourcing, share, open_lines)
    is_priced = sum_by(prices["entry"], prices["unit_price"].notna(), len(table)) > 0
    conflicts = usual.has_conflicting_limits & is_usual
    return replace(
        sourcing,
        offers=offer_rows(prices, sources, workdays, horizon_days),
        sources=replace(sources, terms=replace(terms, has_conflicting_limits=conflicts)),
        contracts=Contracts(account, share, owed, is_priced, most),
        accounts=Accounts(keys, cost, capacity, least, terms.delivery_days[first]),
    )


def coordinated_suppliers(inputs: Inputs) -> pd.Series:
    """The ids of those whose lines gain by coming together."""
    rows = inputs.suppliers
    return rows["supplier_id"][(rows["delivery_cost"] > 0) | (rows["min_order_value"] > 0)]


def with_own_suppliers(inputs: Inputs, lines: pd.DataFrame) -> pd.DataFrame:
    """A line that names no supplier is with the item's own, as the main one can change."""
    own = inputs.fallback_suppliers.take(lines["item"].to_numpy()).set_axis(lines.index)
    return lines.assign(supplier_id=lines["supplier_id"].fillna(own))


def _sourced(
    inputs: Inputs, estimates: Estimates, parameters: Parameters
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sources of the sourced items, each item's usual one first, and their prices."""
    table, prices = all_sources(inputs), possible_prices(inputs, parameters.horizon_days)
    item = table["item"].to_numpy()
    lead_days = estimates.items["planned_lead_time_days"].to_numpy(float)[item]
    if several := len(inputs.sources):
        lead_days[:several] = estimates.sources["planned_lead_time_days"]
    own = {name: inputs.items[name].array.take(item) for name in _OF_ITEM}
    table = table.assign(planned_lead_time_days=lead_days, **own)
    by_item = prices.groupby("item")["unit_price"]
    varies = (by_item.max() > by_item.min()).reindex(item).to_numpy(bool)
    is_sourced = (
        (table.index < several) | varies | table["supplier_id"].isin(coordinated_suppliers(inputs))
    )
    table = parameters.planned_rows(table[is_sourced]).rename_axis("number").reset_index()
    prices = prices.merge(table[["item", "supplier_id", "number", "row", "is_fallback"]])

    # A rule cannot change suppliers, so it needs one that takes every order.
    has_gap = table["number"].isin(prices["number"][prices["unit_price"].isna()])
    table["is_first_choice"] = table["is_main"] & ~has_gap
    ranking = ["row", "is_first_choice", "is_fallback", "supplier_id"]
    table = table.sort_values(ranking, ascending=[True, False, False, True], ignore_index=True)
    return table, prices.assign(
        entry=pd.Index(table["number"]).get_indexer(pd.Index(prices["number"])),
        release_day=days_after(prices["release_on"], parameters.workdays.start),
    )


def _share_owed(
    inputs: Inputs,
    parameters: Parameters,
    sourcing: Sourcing,
    share: Floats,
    open_lines: pd.DataFrame,
) -> Floats:
    """An order counts by its receipts and by what is still to come, so none counts twice."""
    sources, past = sourcing.sources, inputs.lead_times
    if not share.any():
        return share
    since = parameters.workdays.start - YEAR_DAYS
    past = past[past["received_on"].notna() & (past["ordered_on"] >= since)]
    fixed = in_force(inputs.decisions, "fixed")
    parts = [one[["item", "supplier_id", "quantity"]] for one in (past, open_lines, fixed)]
    lines = parameters.planned_rows(pd.concat(parts, ignore_index=True).dropna(subset="quantity"))
    lines = with_own_suppliers(inputs, lines[lines["row"].isin(sources.row[share > 0])])
    row, quantity = lines["row"].to_numpy(), lines["quantity"].to_numpy(float)
    source = sourcing.source_of(row, lines["supplier_id"])
    own = sum_by(sources.entry(row, source)[source >= 0], quantity[source >= 0], len(sources))
    total = sum_by(row, quantity, len(parameters.items))[sources.row]
    return np.where(share > 0, share * total - own, 0.0)
