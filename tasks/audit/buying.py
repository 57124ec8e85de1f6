"""The orders as a buyer sends them: their units, their values and the buyer's own decisions."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yardplan.records.inputs import Inputs, in_force
from yardplan.tasks.audit.rules import Rules
from yardplan.units import is_measure_of_bulk

_TOLERANCE = 1e-8
_FIXED = ["item", "proposal_id", "due_on", "quantity"]


def buying_rules(inputs: Inputs, orders: pd.DataFrame, outlook: pd.DataFrame) -> Rules:
    """`outlook` is indexed by item, and has those that are not held."""
    items, item = inputs.items, orders["item"].to_numpy()
    units = items["order_unit"].dropna().unique()
    packs = [unit for unit in units if not is_measure_of_bulk(unit)]
    is_packed = items["order_unit"].isin(packs).to_numpy()[item] & ~orders["is_fixed"]
    count = orders["quantity"] / items["units_per_order_unit"].fillna(1).to_numpy(float)[item]
    decisions = inputs.decisions[inputs.decisions["item"].isin(outlook.index)]
    fixed = pd.concat(
        [in_force(decisions, "fixed")[_FIXED], orders.loc[orders["is_fixed"], _FIXED]]
    )
    placed = decisions[decisions["decision"] == "placed"]
    is_placed = orders["proposal_id"].isin(placed["proposal_id"]) & ~orders["is_fixed"]
    broken: dict[str, ArrayLike] = {
        "orders are whole order units": item[is_packed & ~_equal(count, count.round())],
        "order units add up to the quantity": item[~_equal(orders["order_unit_quantity"], count)],
        "an order's value is its quantity times its price": item[
            ~_equal(orders["value"], orders["quantity"] * orders["unit_price"])
        ],
        "fixed orders are kept as they are": fixed["item"][~fixed.duplicated(keep=False)],
        "a placed order is not proposed again": item[is_placed],
        "a placed order is on order": _not_on_order(inputs, in_force(decisions, "placed"), outlook),
    }
    return {rule: pd.Series(False, np.unique(own), bool) for rule, own in broken.items()}


def _not_on_order(inputs: Inputs, placed: pd.DataFrame, outlook: pd.DataFrame) -> pd.Index:
    to_come = placed[placed["due_on"] >= pd.Timestamp(inputs.as_of)].groupby("item")["quantity"]
    least = to_come.sum() * (1 - _TOLERANCE)
    return least.index[outlook["on_order"][least.index] < least]


def _equal(one: pd.Series, other: pd.Series) -> pd.Series:
    return pd.Series(np.isclose(one, other, rtol=_TOLERANCE, atol=0, equal_nan=True), one.index)
