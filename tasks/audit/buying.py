"""The orders as a buyer sends them: their units, their values and the buyer's own decisions."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yardplan.records.arrays import Ints
from yardplan.records.inputs import Inputs, in_force
from yardplan.tasks.audit.rules import Rules, are_equal, broken_by

_TOLERANCE = 1e-8
_FIXED = ["item", "proposal_id", "due_on", "quantity"]


def buying_rules(
    inputs: Inputs, orders: pd.DataFrame, outlook: pd.DataFrame, sources: pd.DataFrame, source: Ints
) -> Rules:
    """`outlook` is indexed by item, and has those that are not held. `source` is each order's row
    in `sources`. A fixed order without one is in the main supplier's unit.
    """
    item, main = orders["item"].to_numpy(), np.zeros(len(inputs.items), np.int64)
    main[sources["item"][sources["is_main"]]] = np.flatnonzero(sources["is_main"])
    source = np.where(source < 0, main[item], source)
    is_packed = sources["is_packed"].to_numpy()[source] & ~orders["is_fixed"]
    count = orders["quantity"] / sources["units_per_order_unit"].fillna(1).to_numpy(float)[source]
    decisions = inputs.decisions[inputs.decisions["item"].isin(outlook.index)]
    fixed = pd.concat(
        [in_force(decisions, "fixed")[_FIXED], orders.loc[orders["is_fixed"], _FIXED]]
    )
    placed = decisions[decisions["decision"] == "placed"]
    is_placed = orders["proposal_id"].isin(placed["proposal_id"]) & ~orders["is_fixed"]
    broken: dict[str, ArrayLike] = {
        "orders are whole order units": item[is_packed & ~are_equal(count, count.round())],
        "order units add up to the quantity": item[
            ~are_equal(orders["order_unit_quantity"], count)
        ],
        "an order's value is its quantity times its price": item[
            ~are_equal(orders["value"], orders["quantity"] * orders["unit_price"])
        ],
        "fixed orders are kept as they are": fixed["item"][~fixed.duplicated(keep=False)],
        "a placed order is not proposed again": item[is_placed],
        "a placed order is on order": _not_on_order(inputs, in_force(decisions, "placed"), outlook),
    }
    return broken_by(broken)


def _not_on_order(inputs: Inputs, placed: pd.DataFrame, outlook: pd.DataFrame) -> pd.Index:
    to_come = placed[placed["due_on"] >= pd.Timestamp(inputs.as_of)].groupby("item")["quantity"]
    least = to_come.sum() * (1 - _TOLERANCE)
    return least.index[outlook["on_order"][least.index] < least]
