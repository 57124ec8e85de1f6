"""Finds the order in the ERP system's exports that each placed or fixed proposal has become."""

from collections import defaultdict

import numpy as np
import pandas as pd

from yardplan.tables.inputs import PURCHASE_ORDERS
from yardplan.tasks.validate.staging import Staging
from yardplan.text import plain_value

# An order may be entered as a decision this long after it was placed.
_ENTERED_WITHIN_DAYS = 3
_NEAR_DAYS, _SAME_WEEK_DAYS = 3, 7
_OF_PURCHASE_ORDERS = (
    "UNION ALL SELECT 2, item, order_id, ordered_on, expected_on, quantity FROM order_balances"
)


def erp_order_ids(decided: pd.DataFrame, staging: Staging) -> pd.Series:
    """For each decision, the id of its order, or missing. No quantity is matched twice."""
    pairs = _pairs(decided, staging)
    found = decided["erp_order_id"].dropna().to_dict()
    # A blanket order keeps its number for every delivery, so the number alone tells nothing.
    is_blanket = pairs["is_old"] & (pairs["lines"] > 1) & (pairs["days"] > _NEAR_DAYS)
    named = pairs[pairs["is_named"] & ~is_blanket]
    found = dict(zip(named["position"], named["order_id"], strict=True)) | found

    taken: dict[tuple[object, object], float] = defaultdict(float)
    for position, item, quantity in decided[["item", "quantity"]].itertuples():
        taken[item, found.get(position)] += quantity
    pairs = pairs[~pairs["position"].isin(found) & _is_alike(pairs)]
    ranked = pairs.assign(misfit=(pairs["line_share"] - 1).abs()).sort_values(["days", "misfit"])
    columns = ["position", "item", "order_id", "wanted", "total"]
    for position, item, order_id, wanted, total in ranked[columns].itertuples(index=False):
        if position not in found and total - taken[item, order_id] >= wanted / 2:
            found[position] = order_id
            taken[item, order_id] += wanted
    return pd.Series(found, dtype="str").reindex(decided.index)


def _is_alike(pairs: pd.DataFrame) -> pd.Series:
    """The less sure it is that an order came after the decision, the more alike it must be."""
    days, share = pairs["days"], pairs["total"] / pairs["wanted"]
    misfit = np.minimum((share - 1).abs(), (pairs["line_share"] - 1).abs())
    if_new = (misfit <= 0.25) | ((days <= _SAME_WEEK_DAYS) & (share >= 0.5))
    if_unknown = (misfit <= 0.1) & (days <= _NEAR_DAYS)
    if_old = (misfit <= 0.01) & (days == 0)
    is_alike = np.select(
        [pairs["is_old"], pairs["is_in_first_export"]], [if_old, if_unknown], if_new
    )
    return pd.Series(is_alike, pairs.index, bool)


def _pairs(decided: pd.DataFrame, staging: Staging) -> pd.DataFrame:
    """One row for each decision and each line of its item's orders."""
    lines = staging.frame(
        "decisions/erp_lines",
        {"items": decided["item"].unique().tolist()},
        purchase_orders=_OF_PURCHASE_ORDERS if staging.has_rows(PURCHASE_ORDERS) else "",
    )
    by_order = lines.groupby(["item", "order_id"])["quantity"]
    lines = lines.assign(
        total=by_order.transform("sum"),
        lines=by_order.transform("size"),
        plain_id=lines["order_id"].map(plain_value),
    )
    wishes = pd.DataFrame(
        {
            **decided[["item", "decided_on"]],
            "wanted": decided["quantity"],
            "wanted_on": decided["due_on"],
            "given_id": decided["order_id"].map(plain_value, na_action="ignore"),
            "planned_at": _planned_at(decided["decided_on"], staging),
        }
    )
    pairs = wishes.reset_index(names="position").merge(lines, on="item")
    age_days = (pairs["decided_on"] - pairs["ordered_on"]).dt.days
    # A receipt without a quantity is taken to be whole.
    is_weighed = pairs["quantity"].notna()
    return pairs.assign(
        days=(pairs["due_on"] - pairs["wanted_on"]).dt.days.abs(),
        total=pairs["total"].where(is_weighed, pairs["wanted"]),
        line_share=(pairs["quantity"] / pairs["wanted"]).fillna(1),
        is_named=pairs["given_id"].astype("str") == pairs["plain_id"].astype("str"),
        is_old=(pairs["first_loaded_at"] <= pairs["planned_at"])
        | (age_days > _ENTERED_WITHIN_DAYS),
        is_in_first_export=pairs["is_in_first_export"] & ~(age_days <= 0),
    )


def _planned_at(decided_on: pd.Series, staging: Staging) -> pd.Series:
    """When the first plan of each day, or of the last day before it that has one, was made."""
    runs = staging.db.sql(
        "SELECT as_of::TIMESTAMP AS day, min(started_at) AS started_at FROM results.runs "
        "GROUP BY ALL ORDER BY ALL"
    ).df()
    last = runs["day"].to_numpy().searchsorted(decided_on.to_numpy(), side="right") - 1
    return pd.Series(runs["started_at"].array.take(last, allow_fill=True), decided_on.index)
