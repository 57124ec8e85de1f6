"""What the stock is worth, and what the orders will cost by month."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, sum_by
from yardplan.records.inputs import Inputs
from yardplan.records.network import YEAR_DAYS, Arcs
from yardplan.records.periods import day_number
from yardplan.tasks.orders.buying.prices import values_today
from yardplan.tasks.orders.parameters.items import Parameters

_MONTH_KEY = ["month", "supplier_id", "site_id"]


def with_stock_values(
    outlook: pd.DataFrame, inputs: Inputs, parameters: Parameters
) -> pd.DataFrame:
    """An assumed or consigned stock has no value, and a safety stock is no excess."""
    item, is_counted = parameters.item_of_row, ~outlook["opening_stock_assumed"]
    has_price = inputs.items["item"].isin(inputs.prices["item"]) | (inputs.items["kind"] != "buy")
    unit_cost = inputs.items["unit_cost"].where(has_price).to_numpy(float)[item]
    usable = outlook["opening_stock"].clip(lower=0).where(is_counted)
    stock = usable + outlook["blocked_stock"]
    # The production plan says what is made of a product, but not what is sold.
    is_product = inputs.items["has_output_plan"].to_numpy(bool)[item]
    is_dead = (stock > parameters.items.noise) & ~_is_wanted(inputs)[item] & ~is_product
    use = outlook["demand"] * YEAR_DAYS / parameters.horizon_days
    safety_stock = [levels[0] for levels in outlook["safety_path_stock"]]
    consigned = usable * _consigned_share(inputs, is_usable=True)[item]
    excess = (usable - consigned - np.maximum(use, safety_stock)).clip(lower=0)
    consigned += outlook["blocked_stock"] * _consigned_share(inputs, is_usable=False)[item]
    return outlook.assign(
        stock_value=(stock - consigned) * unit_cost,
        excess_value=excess.mask(is_dead | is_product, 0.0) * unit_cost,
        is_dead=is_dead,
        consigned_stock=consigned,
    )


def _consigned_share(inputs: Inputs, *, is_usable: bool) -> Floats:
    """By item. What has moved since the count is taken to have left this share as it was."""
    lots, count = inputs.stock, len(inputs.items)
    has_expired = is_usable & (lots["expires_on"] < np.datetime64(inputs.as_of))
    quantity = lots["quantity"].clip(lower=0) * ((lots["is_usable"] == is_usable) & ~has_expired)
    consigned = sum_by(lots["item"], quantity * lots["is_consigned"], count)
    return consigned / np.maximum(sum_by(lots["item"], quantity, count), 1e-100)


def _is_wanted(inputs: Inputs) -> Bools:
    """By item: whether it was used within a year, or a plan or such an item calls for it."""
    is_wanted, plan = np.zeros(len(inputs.items), bool), inputs.demand_plan
    is_wanted[plan["item"][plan["quantity"] > 0]] = True
    if not is_wanted[inputs.stock["item"]].all():
        since = day_number(inputs.as_of) - YEAR_DAYS
        for use in inputs.consumption.batches():
            is_wanted[use.item[(use.end_day > since) & (use.quantity > 0)]] = True
    arcs = Arcs.of(inputs)
    arcs = arcs[arcs.end_day > 0]
    while (is_missed := is_wanted[arcs.item] & ~is_wanted[arcs.giver]).any():
        is_wanted[arcs.giver[is_missed]] = True
    return is_wanted


def spend_rows(
    inputs: Inputs, orders: pd.DataFrame, open_orders: pd.DataFrame, horizon_days: int
) -> pd.DataFrame:
    """An open order is `due_on` the day that the projection counts on."""
    end = np.datetime64(inputs.as_of) + horizon_days
    # A material that is now transferred or made may still have an order with a supplier.
    is_bought = inputs.items["kind"].eq("buy").to_numpy(bool)[open_orders["item"]]
    is_bought |= open_orders["supplier_id"].notna().to_numpy()
    open_orders = open_orders[is_bought & open_orders["from_site_id"].isna()]
    lines_by_column = {
        "on_order_value": open_orders.assign(value=values_today(inputs, open_orders)),
        "proposed_value": orders,
    }
    parts = []
    for column, lines in lines_by_column.items():
        lines = _at_sites(inputs, lines[["item", "supplier_id", "due_on", "value"]])
        lines = lines[lines["due_on"] < end]
        month = lines["due_on"].to_numpy("datetime64[M]").astype("datetime64[s]")
        values = lines.assign(month=month).groupby(_MONTH_KEY, dropna=False)["value"]
        sums = {column: values.sum(), "unpriced_lines": values.size() - values.count()}
        parts.append(pd.DataFrame(sums).reset_index())
    return pd.concat(parts).groupby(_MONTH_KEY, dropna=False, as_index=False).sum()


def _at_sites(inputs: Inputs, lines: pd.DataFrame) -> pd.DataFrame:
    return lines.assign(site_id=inputs.items["site_id"].array.take(lines["item"].to_numpy()))
