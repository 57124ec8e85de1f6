"""Lets each item's safety stock follow the supplier that gets most of its volume.

The safety stock is set before the orders choose their suppliers, so the main one is a guess. A
first run takes it from the shares and the prices, and later runs from the published plan. Where the
orders favour a supplier with a notably different time to cover, the run plans once more.
"""

import numpy as np
import pandas as pd

from yardplan.finding_limit import limited_findings
from yardplan.findings import Finding
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import RunResult
from yardplan.records.reviews import review_days_of
from yardplan.settings import Settings

_PAIR = ["item", "supplier_id"]
# Another supplier takes over with this many times the main one's volume, so that an even split
# does not move the safety stock from night to night.
_CLEAR_LEAD = 1.2
# The safety stock grows with the root of the time that it covers, so this moves it by a tenth.
_NOTABLE_RATIO, _NOTABLE_DAYS = 1.2, 2


def with_main_suppliers(inputs: Inputs, orders: pd.DataFrame) -> Inputs:
    """An item's main supplier becomes the source that clearly has most of its `orders`."""
    return inputs.with_main_sources(_challengers(inputs, orders))


def from_published(inputs: Inputs, previous: RunResult | None) -> tuple[Inputs, pd.DataFrame]:
    """The inputs with the published run's main suppliers, and the challengers to pass over.

    Those that its orders favour take over on a later day. On the same day they do not, so that
    the same files give the same plan.
    """
    if previous is None or inputs.sources.empty:
        return inputs, inputs.sources[_PAIR][:0]
    outlook, orders = (
        rows.assign(item=inputs.items_of(rows))
        for rows in (previous.tables["outlook"], previous.tables["orders"])
    )
    inputs = inputs.with_main_sources(
        outlook.loc[outlook["item"].isin(inputs.sources["item"]), _PAIR]
    )
    challengers = _challengers(inputs, orders)
    if previous.tables["runs"]["as_of"].iloc[0] == pd.Timestamp(inputs.as_of):
        return inputs, challengers
    return inputs.with_main_sources(challengers), challengers[:0]


def misjudged(
    inputs: Inputs, estimates: Estimates, orders: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    """The challengers that call for another safety stock, with the days that it should cover."""
    rows = _challengers(inputs, orders)
    if rows.empty:
        return rows.assign(assumed_days=0.0, days=0.0)
    rows = rows.merge(estimates.sources[[*_PAIR, "planned_lead_time_days"]])
    item, assumed = rows["item"], estimates.items["planned_lead_time_days"].to_numpy(np.float64)
    actual = assumed.copy()
    actual[item] = rows["planned_lead_time_days"]
    assumed = (assumed + review_days_of(inputs, assumed, settings))[item]
    actual = (actual + review_days_of(inputs.with_main_sources(rows), actual, settings))[item]
    shorter, longer = np.minimum(assumed, actual), np.maximum(assumed, actual)
    is_notable = longer > np.maximum(_NOTABLE_RATIO * shorter, shorter + _NOTABLE_DAYS)
    is_estimated = inputs.items["safety_stock"].isna().to_numpy()[item]
    rows = rows[_PAIR].assign(assumed_days=assumed, days=actual)
    return pd.DataFrame(rows[is_notable & is_estimated])


def without(pairs: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    keys, other_keys = (pd.MultiIndex.from_frame(rows[_PAIR]) for rows in (pairs, others))
    return pairs[~keys.isin(other_keys)]


def thin_safety_stocks(inputs: Inputs, misjudged: pd.DataFrame) -> list[Finding]:
    def finding(position: int) -> Finding:
        row = misjudged.iloc[position]
        main = inputs.items["supplier_id"].iloc[row["item"]]
        message = (
            f"Most of its volume goes to {row['supplier_id']}, for which a safety stock should "
            f"cover {row['days']:.0f} days. It covers the {row['assumed_days']:.0f} of {main}. If "
            "the next day's run does not mend that, give a share to the supplier that you prefer."
        )
        return Finding("warning", "safety_stock_of_other_supplier", message, item=int(row["item"]))

    lacking_days = (misjudged["days"] - misjudged["assumed_days"]).to_numpy(np.float64)
    rest = "have the safety stock of a quicker supplier than gets most of their volume."
    return limited_findings(lacking_days > 0, lacking_days, finding, rest)


def _challengers(inputs: Inputs, orders: pd.DataFrame) -> pd.DataFrame:
    """By item that has one: the source with most volume, if that is clearly not the main one."""
    sources = inputs.sources[_PAIR]
    if sources.empty or orders.empty:
        return sources[:0]
    orders = orders[orders["item"].isin(sources["item"])].astype({"supplier_id": "str"})
    volume = sources.join(orders.groupby(_PAIR)["quantity"].sum(), on=_PAIR)["quantity"].fillna(0)
    weight = volume * np.where(inputs.is_main_source, _CLEAR_LEAD, 1)
    is_leader = sources.index.isin(weight.groupby(sources["item"]).idxmax())
    return sources[is_leader & ~inputs.is_main_source & (volume > 0)]
