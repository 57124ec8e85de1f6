"""Each order's supplier, price and order unit."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.tasks.orders.parameters.terms import rounded


def priced(orders: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """With the published columns on supplier, money and unit. A fixed order may name its own."""
    orders = inputs.with_suppliers(orders)
    prices, row = price_rows(inputs, orders, orders["release_on"])
    is_bought = _is_bought(orders)
    row = np.where(is_bought, row, -1)
    unit_price, rate = (at(prices[name], row) for name in ("unit_price", "rate"))
    units, source = _order_units(inputs), source_rows(inputs, orders)
    source = np.where(source < 0, orders["item"], len(inputs.items) + source)
    size = np.where(is_bought, units["units_per_order_unit"].fillna(1).to_numpy(float)[source], 1)
    order_unit = pd.Series(units["order_unit"].array.take(source), orders.index)
    if not is_bought.all():
        orders = orders.assign(supplier_id=orders["supplier_id"].where(is_bought))
        order_unit = order_unit.where(is_bought, orders["item"].map(inputs.items["unit"]))
    quantity = orders["quantity"].to_numpy(float)
    return orders.assign(
        kind=orders.get("kind", "buy"),
        unit_price=unit_price,
        value=quantity * unit_price,
        order_unit=order_unit,
        order_unit_quantity=rounded(quantity / size),
        order_unit_price=rounded(unit_price * size / rate),
        currency=prices["currency"].array.take(row, allow_fill=True),
    )


def purchases_in(orders: pd.DataFrame) -> pd.DataFrame:
    return orders if (is_bought := _is_bought(orders)).all() else orders[is_bought]


def _is_bought(orders: pd.DataFrame) -> Bools:
    """Outside a network, orders have no kind until they are priced."""
    return (
        orders["kind"].eq("buy").to_numpy(bool) if "kind" in orders else np.ones(len(orders), bool)
    )


def _order_units(inputs: Inputs) -> pd.DataFrame:
    """Those of the items, and then those of the sources."""
    columns = ["item", "order_unit", "units_per_order_unit"]
    rows = pd.concat([inputs.items[columns], inputs.sources[columns]], ignore_index=True)
    own = pd.Series(inputs.items["unit"].array.take(rows["item"].to_numpy()))
    return rows.assign(order_unit=rows["order_unit"].fillna(own))


def source_rows(inputs: Inputs, lines: pd.DataFrame) -> Ints:
    """For each line's item and supplier_id, the row of `Inputs.sources`, or -1."""
    if inputs.sources.empty:
        return np.broadcast_to(np.int64(-1), len(lines))
    ids = pd.Index(inputs.sources["supplier_id"].unique())
    known, wanted = (
        rows["item"].to_numpy(np.int64) * (len(ids) + 1) + positions(rows["supplier_id"], ids)
        for rows in (inputs.sources, lines)
    )
    return np.asarray(pd.Index(known).get_indexer(pd.Index(wanted)))


def positions(names: pd.Series, among: "pd.Index | pd.Series") -> Ints:
    """-1 for a name that is missing, or not among them."""
    codes, distinct = pd.factorize(names)
    return np.asarray(np.append(pd.Index(among).get_indexer(distinct), -1)[codes])


def values_today(inputs: Inputs, lines: pd.DataFrame) -> Floats:
    """Of lines with an item, a supplier_id and a quantity; NaN without a price."""
    today = pd.Series(np.datetime64(inputs.as_of, "s"), lines.index)
    prices, row = price_rows(inputs, lines, today)
    return np.asarray(at(prices["unit_price"], row) * lines["quantity"].to_numpy(float))


def at(column: pd.Series, row: Ints) -> Floats:
    """With NaN for the row -1."""
    return np.asarray(np.append(column.to_numpy(float), np.nan)[row])


def price_rows(inputs: Inputs, lines: pd.DataFrame, day: pd.Series) -> tuple[pd.DataFrame, Ints]:
    """The prices, and for each line the one that holds, or -1.

    Of several, that is the supplier's own, for the largest quantity, and the last to begin.
    """
    prices = inputs.prices.dropna(subset="unit_price")
    prices = prices.assign(is_offer=prices["supplier_id"].notna()).fillna({"from_quantity": 0})
    ranking = ["item", "is_offer", "from_quantity", "valid_from"]
    prices = prices.sort_values(ranking, na_position="first", kind="stable", ignore_index=True)
    bounds = prices["item"].to_numpy().searchsorted(np.arange(len(inputs.items) + 1))
    item, quantity, days = (one.to_numpy() for one in (lines["item"], lines["quantity"], day))
    if not prices["is_offer"].any():
        return prices, np.where(np.diff(bounds) > 0, bounds[1:] - 1, -1)[item]
    offered_by, suppliers = pd.factorize(prices["supplier_id"])
    supplier = positions(lines["supplier_id"], suppliers)
    least, first, last = (prices[name].to_numpy() for name in (*ranking[2:], "valid_to"))

    # Every line tries its item's rows, from the last one back.
    found, line, row = np.full(len(lines), -1), np.arange(len(lines)), bounds[item + 1] - 1
    while (is_left := row >= bounds[item[line]]).any():
        line, row = line[is_left], row[is_left]
        holds = (offered_by[row] < 0) | (offered_by[row] == supplier[line])
        holds &= quantity[line] >= least[row] * (1 - 1e-9)
        holds &= ~(days[line] < first[row]) & ~(days[line] > last[row])
        found[line[holds]] = row[holds]
        line, row = line[~holds], row[~holds] - 1
    return prices, found
