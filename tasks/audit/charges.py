"""Prices, loads and minimum values, worked out again from the price list and the suppliers."""

import numpy as np
import pandas as pd

from yardplan.batches import batch_slices
from yardplan.records.arrays import Bools, Floats, Ints, sum_by
from yardplan.records.inputs import Inputs
from yardplan.records.schedule import Schedule
from yardplan.tasks.audit.rules import Rules, are_equal, broken_by, is_named

# The shares by which rounding may miss a price break, and a full load or a minimum value.
_BREAK_NOISE, _NOISE = 1e-9, 1e-8
_LINES_PER_BATCH = 100_000
_LINE = ["item", "supplier_id", "quantity", "release_on"]
_DELIVERY = ["supplier_id", "site_id", "due_on"]


def charged(
    inputs: Inputs, schedule: Schedule, sources: pd.DataFrame, source: Ints, horizon_days: int
) -> tuple[Rules, dict[str, Floats]]:
    """The rules, and by item the delivery_cost and the price_premium within the horizon.

    `source` is each order's row in `sources`.
    """
    orders, count = schedule.orders, len(inputs.items)
    item, is_free = orders["item"].to_numpy(), ~orders["is_fixed"].to_numpy(bool)
    is_within = (orders["due_on"] < np.datetime64(inputs.as_of) + horizon_days).to_numpy()
    price, is_offered = _prices(inputs, orders)
    above = price - _lowest_prices(inputs, sources, horizon_days)[item]
    premium = np.fmax(above, 0) * orders["quantity"].to_numpy() * (is_free & is_within)
    rules, delivery_cost = _deliveries(inputs, schedule)
    needs_offer = is_free & ~sources["is_fallback"].to_numpy()[source]
    rules |= broken_by(
        {
            "an order has the price that holds": item[~are_equal(orders["unit_price"], price)],
            "a second supplier has an offer for its order": item[needs_offer & ~is_offered],
        }
    )
    charges = {"delivery_cost": delivery_cost * is_within, "price_premium": premium}
    return rules, {name: sum_by(item, values, count) for name, values in charges.items()}


def _prices(inputs: Inputs, lines: pd.DataFrame) -> tuple[Floats, Bools]:
    """Each line's unit price, and whether that is from an offer of its supplier."""
    prices = inputs.prices.dropna(subset="unit_price").fillna({"from_quantity": 0})
    is_own = prices["supplier_id"].isna()
    own = prices[is_own].groupby("item")["unit_price"].last().reindex(inputs.items.index)
    price, is_offered = own.to_numpy(float)[lines["item"]], np.zeros(len(lines), bool)
    # The row for the largest quantity counts, and of those the last to begin.
    offers = prices[~is_own].sort_values(
        ["from_quantity", "valid_from"], na_position="first", kind="stable"
    )
    offers = offers.assign(rank=np.arange(len(offers))).drop(columns=["currency", "rate"])
    for rows in batch_slices(len(lines) * (len(offers) > 0), _LINES_PER_BATCH):
        pairs = lines[_LINE].iloc[rows].assign(line=np.arange(rows.start, rows.stop))
        pairs = pairs.merge(offers, on=["item", "supplier_id"])
        day = pairs["release_on"]
        holds = pairs["quantity"] >= pairs["from_quantity"] * (1 - _BREAK_NOISE)
        holds &= ~(day < pairs["valid_from"]) & ~(day > pairs["valid_to"])
        best = pairs[holds].sort_values("rank").drop_duplicates("line", keep="last")
        price[best["line"]], is_offered[best["line"]] = best["unit_price"], True
    return price, is_offered


def _lowest_prices(inputs: Inputs, sources: pd.DataFrame, horizon_days: int) -> Floats:
    """By item with offers. A price changes only at a break, or as an offer begins or ends."""
    offers, today = inputs.prices.dropna(subset="supplier_id"), pd.Timestamp(inputs.as_of)
    if offers.empty:
        return np.full(len(inputs.items), np.nan)
    key = ["item", "supplier_id"]
    sources = sources.loc[sources["item"].isin(offers["item"]), [*key, "least", "is_fallback"]]
    rows = sources.merge(offers, "left", key)
    rows = rows.assign(
        at_break=np.fmax(rows["from_quantity"], rows["least"]),
        today=today,
        after_end=rows["valid_to"] + np.timedelta64(1, "D"),
    )
    quantities, days = (
        pd.concat(rows[key].assign(**{name: rows[one]}) for one in columns).drop_duplicates()
        for name, columns in (
            ("quantity", ("least", "at_break")),
            ("release_on", ("today", "valid_from", "after_end")),
        )
    )
    days = days[(days["release_on"] - today).dt.days.between(0, horizon_days - 1)]
    lines = sources.merge(quantities, on=key).merge(days, on=key)
    price, is_offered = _prices(inputs, lines)
    lowest = pd.Series(price)[is_offered | lines["is_fallback"]].groupby(lines["item"]).min()
    return np.asarray(lowest.reindex(inputs.items.index).to_numpy(float))


def _deliveries(inputs: Inputs, schedule: Schedule) -> tuple[Rules, Floats]:
    """With each order's part of the cost. The days of open orders are taken on trust."""
    terms = inputs.suppliers.set_index("supplier_id")
    terms = terms[["delivery_cost", "load_capacity", "min_order_value"]]
    terms, parts = terms.where(terms > 0).dropna(how="all"), np.zeros(len(schedule.orders))
    has_terms = schedule.orders["supplier_id"].isin(terms.index).to_numpy()
    if not has_terms.any():
        return {}, parts

    def by_delivery(lines: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        own = inputs.items[["site_id", "space_per_unit"]]
        lines = lines[["item", "supplier_id", "due_on", "quantity", "value"]].join(own, on="item")
        lines = lines.assign(space=lines["quantity"] * lines["space_per_unit"])
        groups = lines.groupby(_DELIVERY, dropna=False)
        sums = {"space": groups["space"].sum(), "value": groups["value"].sum(skipna=False)}
        return lines, pd.DataFrame(sums | {"lines": groups.size()}).reset_index()

    booked = schedule.open_orders[schedule.open_orders["supplier_id"].isin(terms.index)]
    booked = booked.assign(release_on=pd.Timestamp(inputs.as_of))
    _, booked = by_delivery(booked.assign(value=booked["quantity"] * _prices(inputs, booked)[0]))
    lines, rows = by_delivery(schedule.orders[has_terms])
    rows = rows.merge(booked, "left", _DELIVERY, suffixes=("", "_booked"))
    rows = rows.merge(schedule.deliveries, "left", _DELIVERY, suffixes=("", "_stated"))
    term = terms.reindex(rows["supplier_id"]).reset_index(drop=True)
    is_booked, booked_space = rows["lines_booked"].notna(), rows["space_booked"].fillna(0)
    loads, paid_loads = (
        np.fmax(np.ceil(space / term["load_capacity"] * (1 - _NOISE)), 1)
        for space in (booked_space + rows["space"], booked_space)
    )
    has_loads = term[["delivery_cost", "load_capacity"]].notna().any(axis=1)
    loads = (loads - paid_loads * is_booked).where(has_loads)
    cost, least = loads * term["delivery_cost"], term["min_order_value"]
    missing = (least - rows["value"] - rows["value_booked"].where(is_booked, 0)).clip(lower=0)
    is_excused = is_named(rows["supplier_id"], "item", schedule.findings, "below_min_order_value")
    holds = {
        "a delivery's loads add up": are_equal(rows["loads"], loads)
        & are_equal(rows["space_stated"], rows["space"]),
        "a delivery costs what its loads do": are_equal(rows["delivery_cost"], cost),
        "a delivery's missing value adds up": (rows["missing_value"].isna() == missing.isna())
        & ~((rows["missing_value"] - missing).abs() > 10 * _NOISE * least),
        "deliveries reach the minimum value": is_excused | ~(missing > 10 * _NOISE * least),
    }
    row = lines[_DELIVERY].merge(rows[_DELIVERY].reset_index(), "left")["index"].to_numpy()
    parts[has_terms] = (cost / rows["lines"]).fillna(0).to_numpy()[row]
    item = lines["item"].to_numpy()
    return broken_by({rule: item[~np.asarray(ok)[row]] for rule, ok in holds.items()}), parts
