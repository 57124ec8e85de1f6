"""The deliveries, and today's purchase orders, that miss their supplier's minimum value."""

import numpy as np
import pandas as pd

from yardplan.finding_limit import MOST_FINDINGS
from yardplan.findings import Finding, Summary
from yardplan.records.arrays import Floats
from yardplan.records.inputs import Inputs
from yardplan.records.results import is_due_today
from yardplan.records.sites import keys_of
from yardplan.tasks.orders.buying.deliveries import NOISE
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.text import amount, counted, some

_CODE = "below_min_order_value"


def below_min_order_value(
    inputs: Inputs,
    parameters: Parameters,
    orders: pd.DataFrame,
    deliveries: pd.DataFrame,
    taken_space: Floats,
) -> list[Finding]:
    """One for each supplier and site, the soonest first. Its `subjects` name the supplier.

    Each order has its row in `deliveries` as `delivery`, and says whether it follows the rule
    as by_rule. `taken_space` is by yard group and day.
    """
    least = inputs.suppliers.set_index("supplier_id")["min_order_value"].dropna()
    today = _small_purchase_orders(inputs, orders, least)
    short = deliveries[deliveries["missing_value"] > 0].sort_values("due_on", kind="stable")
    short = short.assign(key=keys_of(short, "supplier_id"))
    keys = list(dict.fromkeys([*today.index, *short["key"]]))

    def finding(key: str) -> Finding:
        supplier_id, _, site_id = key.partition("\t")
        parts = [f"{supplier_id} has a `min_order_value` of {amount(least[supplier_id])}."]
        if key in today.index:
            parts.append(
                f"Today's purchase order is worth {amount(today[key])}. Add one of its later "
                "proposals, or agree on an exception."
            )
        if len(own := short[short["key"] == key]):
            days = [
                f"{day:%Y-%m-%d} (by {amount(value)})"
                for day, value in zip(own["due_on"], own["missing_value"], strict=True)
            ]
            lines = orders[orders["delivery"] == own.index[0]]
            cause = _cause(inputs, parameters, lines, own["missing_value"].iloc[0], taken_space)
            parts.append(
                f"The delivery of {days[0]} misses it. The likely cause is {cause}."
                if len(own) == 1
                else f"The deliveries of {some(days)} miss it. For the first, the likely cause is "
                f"{cause}."
            )
        message = " ".join(parts)
        return Summary("warning", _CODE, message, site_id=site_id or None, subjects=(supplier_id,))

    findings = [finding(key) for key in keys[:MOST_FINDINGS]]
    if rest := list(dict.fromkeys(key.partition("\t")[0] for key in keys[MOST_FINDINGS:])):
        message = (
            f"The same holds for {counted(len(rest), 'more supplier')}: {some(rest)}. The table "
            "`deliveries` has each `missing_value`."
        )
        findings.append(Summary("warning", _CODE, message, subjects=tuple(rest)))
    return findings


def _small_purchase_orders(inputs: Inputs, orders: pd.DataFrame, least: pd.Series) -> pd.Series:
    """Their values, by supplier and site. One with a line without a price may be large enough."""
    today = orders[is_due_today(orders, pd.Timestamp(inputs.as_of)) & orders["doubt"].isna()]
    today = inputs.with_ids(today[today["supplier_id"].isin(least.index)])
    key = keys_of(today, "supplier_id")
    values = today["value"].groupby(key).sum(skipna=False)
    minimum = today["supplier_id"].map(least).astype(float).groupby(key).max()
    return values[values < minimum * (1 - NOISE)]


def _cause(
    inputs: Inputs, parameters: Parameters, lines: pd.DataFrame, missing: float, taken_space: Floats
) -> str:
    """What most likely keeps the `lines` of one delivery from being larger."""
    if lines["is_fixed"].any():
        return "that you fixed an order for that day"
    if lines["by_rule"].all():
        return "that its orders follow the standing policy by rule"
    day = (lines["due_on"].iloc[0] - pd.Timestamp(inputs.as_of)).days
    if day >= parameters.horizon_days:
        return "that it comes after the horizon, where orders are not coordinated"
    items = inputs.items.loc[lines["item"]].set_axis(lines.index)
    is_full = lines["quantity"] > items["max_order_quantity"] - items["order_multiple"].fillna(0)
    is_full |= lines["quantity"] >= items["max_order_quantity"] * (1 - NOISE)
    perishes = items["shelf_life_days"] < parameters.horizon_days
    group = parameters.groups.index.get_indexer(pd.Index(items["yard_group"]))
    room = parameters.groups["capacity"].to_numpy(float)[group] - taken_space[group, day:].max(
        axis=1
    )
    more = np.fmax(missing / lines["unit_price"], items["order_multiple"])
    is_limited = more * items["space_per_unit"] > room
    limits = [
        ("the shelf life of", items["label"], perishes & bool(perishes.all())),
        ("the maximum order of", items["label"], is_full & bool((is_full | perishes).all())),
        ("the space in", items["yard_group"], is_limited),
        ("the shelf life of", items["label"], perishes),
        ("the shortest interval of", items["label"], items["min_interval_days"] > 1),
    ]
    for limit, names, holds in limits:
        if holds.any():
            return f"{limit} {some(list(names[holds].unique()))}"
    return "that the search found no orders which reach it and meet all demand"
