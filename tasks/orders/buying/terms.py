"""The prices that an item can have, and whether there is anything to coordinate."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, filled
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import ANY_DAY, SOURCE_TERMS, Inputs, in_force
from yardplan.tasks.orders.buying.prices import at, positions, price_rows
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.parameters.terms import order_terms
from yardplan.units import is_indivisible, is_measure_of_bulk

_LONGEST_HORIZON_DAYS = 3660
_SOURCE = ["item", "supplier_id"]


def has_terms(inputs: Inputs, horizon_days: int = _LONGEST_HORIZON_DAYS) -> bool:
    """Whether there is a second source, a price that varies, or a term for whole deliveries."""
    suppliers = inputs.suppliers
    has_term = (suppliers["delivery_cost"] > 0) | (suppliers["min_order_value"] > 0)
    ids = suppliers["supplier_id"][has_term | (suppliers["delivery_days"] != ANY_DAY)]
    users = (inputs.items, in_force(inputs.decisions, "fixed"))
    if len(inputs.sources) or any(rows["supplier_id"].isin(ids).any() for rows in users):
        return True
    if inputs.prices["supplier_id"].isna().all():
        return False
    prices = possible_prices(inputs, horizon_days).groupby("item")["unit_price"]
    return bool((prices.max() > prices.min()).any())


def lowest_prices(inputs: Inputs, horizon_days: int) -> Floats:
    """By item: the least of its `possible_prices`, or NaN."""
    lowest = possible_prices(inputs, horizon_days).groupby("item")["unit_price"].min()
    return np.asarray(lowest.reindex(inputs.items.index).to_numpy(float))


def possible_prices(inputs: Inputs, horizon_days: int) -> pd.DataFrame:
    """The unit_price of each item and supplier_id, at each quantity and release_on where it may
    change within the horizon. A row of the price list that another always overrules is not in it.
    """
    today, sources = np.datetime64(inputs.as_of, "s"), all_sources(inputs)
    sources = sources[[*_SOURCE, "is_fallback"]].assign(
        source=sources.index, quantity=smallest_lines(inputs, sources), release_on=today
    )
    lines = (
        sources
        if inputs.prices["supplier_id"].isna().all()
        else _turning_points(inputs, sources, horizon_days)
    )
    return lines[[*_SOURCE, "quantity", "release_on"]].assign(unit_price=quoted(inputs, lines))


def _turning_points(inputs: Inputs, sources: pd.DataFrame, horizon_days: int) -> pd.DataFrame:
    """Each source at each price break, today and whenever an offer begins or has ended."""
    today = np.datetime64(inputs.as_of, "s")
    offers = sources.merge(inputs.prices.dropna(subset="supplier_id"), on=_SOURCE)
    breaks = offers.assign(quantity=offers["from_quantity"])[
        offers["from_quantity"] > offers["quantity"]
    ]
    quantities = pd.concat([sources, breaks[sources.columns]]).drop(columns="release_on")
    turns = pd.concat(
        offers[["source"]].assign(release_on=day)
        for day in (offers["valid_from"], offers["valid_to"] + np.timedelta64(1, "D"))
    )
    end = today + np.timedelta64(horizon_days, "D")
    turns = turns[(turns["release_on"] > today) & (turns["release_on"] < end)]
    days = pd.concat([sources[["source", "release_on"]], turns]).drop_duplicates()
    return quantities.drop_duplicates(["source", "quantity"]).merge(days, on="source")


def quoted(inputs: Inputs, lines: pd.DataFrame) -> Floats:
    """What each line would cost a unit. Only one that `is_fallback` gets the item's own price."""
    prices, row = price_rows(inputs, lines, lines["release_on"])
    holds = lines["is_fallback"].to_numpy(bool) | (at(prices["is_offer"], row) == 1)
    return np.where(holds, at(prices["unit_price"], row), np.nan)


def all_sources(inputs: Inputs) -> pd.DataFrame:
    """`Inputs.sources`, and then the main supplier of every other item, with is_main."""
    items, several = inputs.items[["item", *SOURCE_TERMS]], inputs.sources
    single = items[~items["item"].isin(several["item"])].assign(share=np.nan, is_fallback=True)
    parts = [several.assign(is_main=inputs.is_main_source), single.assign(is_main=True)]
    return pd.concat(parts, ignore_index=True)


def sources_on_terms(inputs: Inputs, estimates: Estimates, parameters: Parameters) -> pd.DataFrame:
    """`all_sources` with the fields of `OrderTerms`, and their suppliers' terms: 0 for none."""
    sources, suppliers = all_sources(inputs), inputs.suppliers
    item = sources["item"].to_numpy()
    lead_days = filled(estimates.items, "planned_lead_time_days")[item]
    if several := len(inputs.sources):
        lead_days[:several] = estimates.sources["planned_lead_time_days"]
    own = inputs.items[["unit", "order_cost", "max_order_quantity", "min_interval_days"]]
    table = sources.join(own, on="item").assign(planned_lead_time_days=lead_days)
    terms = order_terms(table, inputs, parameters.workdays, parameters.horizon_days)
    supplier = positions(sources["supplier_id"], suppliers["supplier_id"])
    of_supplier = {
        name: np.append(filled(suppliers, name, 0), 0)[supplier]
        for name in ("delivery_cost", "load_capacity", "min_order_value")
    }
    names = ("lead_days", "delivery_days", "earliest_day", "multiple", "smallest")
    kept = sources[[*_SOURCE, "share", "is_main", "is_fallback"]]
    return kept.assign(**{name: getattr(terms, name) for name in names}, **of_supplier)


def smallest_lines(inputs: Inputs, sources: pd.DataFrame) -> Floats:
    """No line is below its minimum, its multiple, one pack or one piece."""

    def is_in(units: pd.Series, kinds: list[str]) -> Bools:
        return np.asarray(units.isin(kinds))

    units, packs = inputs.items["unit"], sources["order_unit"]
    is_piece = is_in(units, [unit for unit in units.dropna().unique() if is_indivisible(unit)])
    is_bulk = is_in(packs, [unit for unit in packs.dropna().unique() if is_measure_of_bulk(unit)])
    limits = [
        filled(sources, "min_order_quantity", 0),
        filled(sources, "order_multiple", is_piece[sources["item"]].astype(float)),
        filled(sources, "units_per_order_unit", 0) * ~is_bulk,
    ]
    return np.asarray(np.max(limits, axis=0))
