"""What transfers and make orders take from other items, worked out again from the arcs."""

import numpy as np
import pandas as pd

from yardplan.demand import days_after
from yardplan.records.arrays import Bools, sum_by
from yardplan.records.inputs import ANY_DAY, Inputs
from yardplan.records.schedule import Schedule
from yardplan.tasks.audit.rules import Rules, are_equal, broken_by

_DRAW = ["item", "day", "to_item", "order"]
_TERMS = ["supplier_id", "unit_price", "value"]


def surplus_lanes(inputs: Inputs) -> pd.DataFrame:
    """Shaped like the rows of `sources_of`, with from_site_id and order_cost."""
    lanes = _lanes(inputs, "surplus")
    own_cost = lanes["item"].map(inputs.items["order_cost"])
    return lanes[["item", "from_site_id"]].assign(
        lead_days=np.ceil(lanes["lead_time_days"] - 1e-9),
        order_cost=lanes["order_cost"].fillna(own_cost),
        weekdays=ANY_DAY,
        **dict.fromkeys(("is_main", "is_fallback", "is_packed"), False),
    )


def is_surplus_transfer(inputs: Inputs, orders: pd.DataFrame) -> Bools:
    is_bought = (inputs.items["kind"] == "buy").to_numpy()[orders["item"]]
    return np.asarray(is_bought & (orders["kind"] == "transfer").to_numpy())


def balanced(inputs: Inputs, schedule: Schedule, horizon_days: int) -> tuple[Rules, pd.DataFrame]:
    """The rules, and the draws within the horizon: item, day, quantity, is_free and is_surplus."""
    orders, items = schedule.orders.reset_index(drop=True), inputs.items
    is_surplus, is_buy = is_surplus_transfer(inputs, orders), orders["kind"] == "buy"
    is_of_network = ~is_buy | (items["kind"] != "buy").to_numpy()[orders["item"]]
    names = ["item", "kind", "from_site_id", "quantity", "release_on", "due_on", "is_fixed"]
    own = orders[is_of_network].reindex(columns=[*names, *_TERMS]).astype({"from_site_id": "str"})
    own = own.assign(order=own.index, is_surplus=is_surplus[is_of_network])
    usual = items.loc[own["item"]].set_axis(own.index)

    moved = own[own["kind"] == "transfer"]
    lanes = _lanes(inputs, "supply", "surplus").drop(columns="kind")
    moved = moved.merge(lanes, on=["item", "from_site_id"])
    recipes = inputs.arcs[inputs.arcs["kind"] == "recipe"].drop(columns="kind")
    made = own[own["kind"] == "make"].merge(recipes, on="item")
    draws = _draws(inputs, pd.concat([moved, made], ignore_index=True), horizon_days)

    sender = pd.MultiIndex.from_arrays([usual["material_id"], own["from_site_id"]])
    is_sender_planned = sender.isin(pd.MultiIndex.from_frame(items[["material_id", "site_id"]]))
    is_on_lane = own["order"].isin(moved["order"])
    is_on_lane |= ~is_sender_planned & ~own["is_surplus"] & own["from_site_id"].notna()
    is_on_lane &= own["is_surplus"] | (own["from_site_id"] == usual["from_site_id"])
    lead_days = moved.groupby("order")["lead_time_days"].max().reindex(own.index)
    lead_days = lead_days.fillna(usual["lead_time_days"]).fillna(0)
    days = (own["due_on"] - own["release_on"]).dt.days
    holds = {
        "an order is of its material's kind": own["is_surplus"] | (own["kind"] == usual["kind"]),
        "a transfer follows a lane": is_on_lane | (own["kind"] != "transfer"),
        "moving and making take their time": own["is_fixed"] | (days >= lead_days - 1e-9),
        "only purchases have a supplier and a value": own[_TERMS].isna().all(axis=1),
    }
    rules = broken_by({rule: own["item"][~ok] for rule, ok in holds.items()})
    expected = schedule.draws[
        (schedule.draws["order"] < 0) & _is_within(schedule.draws, horizon_days)
    ]
    expected = expected.assign(is_free=False, is_surplus=False)
    every = pd.concat([draws, expected], ignore_index=True).sort_values("item", kind="stable")
    return rules | _draw_rules(inputs, schedule, draws, every, horizon_days), every


def _lanes(inputs: Inputs, *kinds: str) -> pd.DataFrame:
    lanes = inputs.arcs[inputs.arcs["kind"].isin(kinds)].reset_index(drop=True)
    return lanes.assign(from_site_id=lanes["from_item"].map(inputs.items["site_id"]).astype("str"))


def _draws(inputs: Inputs, pairs: pd.DataFrame, horizon_days: int) -> pd.DataFrame:
    """`pairs` has a row for each order and arc."""
    released = pairs["release_on"]
    pairs = pairs[~(released < pairs["valid_from"]) & ~(released > pairs["valid_to"])]
    draws = pairs[["order", "is_surplus"]].assign(
        item=pairs["from_item"].astype(np.int64),
        to_item=pairs["item"].astype(np.int64),
        day=days_after(pairs["release_on"], np.datetime64(inputs.as_of)),
        quantity=pairs["quantity"] * pairs["quantity_per_unit"],
        is_free=~pairs["is_fixed"].astype(bool),
    )
    return draws[_is_within(draws, horizon_days)]


def _is_within(draws: pd.DataFrame, horizon_days: int) -> pd.Series:
    return draws["day"].between(0, horizon_days - 1)


def _draw_rules(
    inputs: Inputs, schedule: Schedule, draws: pd.DataFrame, every: pd.DataFrame, horizon_days: int
) -> Rules:
    """`draws` are those of the orders, and `every` adds those that are taken on trust."""
    stated = schedule.draws[
        (schedule.draws["order"] >= 0) & _is_within(schedule.draws, horizon_days)
    ]
    ours, theirs = (rows.groupby(_DRAW)["quantity"].sum() for rows in (draws, stated))
    ours, theirs = ours.align(theirs, fill_value=0)
    wrong = ours.index[~are_equal(ours, theirs)].get_level_values("item")
    outlook = schedule.outlook.reindex(columns=["item", "dependent_demand"]).fillna(0)
    drawn = sum_by(every["item"].to_numpy(), every["quantity"].to_numpy(), len(inputs.items))
    is_stated = are_equal(outlook["dependent_demand"], drawn[outlook["item"]])
    return broken_by(
        {
            "the draws are those of the orders": wrong[wrong.isin(outlook["item"])],
            "the dependent demand adds up": outlook["item"][~is_stated],
        }
    )
