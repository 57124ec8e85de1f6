"""Vendor-managed stock: the supplier decides on the deliveries, within a minimum and a maximum.

Such an item is planned and audited like any other, by the standing policy, so that its stock and
what others draw on it are known. Only then are its orders taken off the buyer's list.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from yardplan.finding_limit import limited_findings
from yardplan.findings import Finding
from yardplan.records.arrays import Bools
from yardplan.records.inputs import UNREAD, Inputs
from yardplan.records.results import Policy
from yardplan.records.schedule import Schedule
from yardplan.tasks.orders.buying.cash import spend_rows
from yardplan.tasks.orders.buying.deliveries import delivery_rows
from yardplan.tasks.orders.buying.prices import purchases_in
from yardplan.tasks.orders.buying.suppliers import supplier_performance
from yardplan.text import amount, counted, some

# A supplier that delivers the figure on its sheet must not be outside the band by its rounding.
_SLACK = 0.005


def with_one_supplier(inputs: Inputs) -> Inputs:
    """Whoever else has an offer, a managed item comes from the supplier that `materials` names."""
    is_own = _is_managed(inputs)[inputs.sources["item"]]
    if not is_own.any():
        return inputs
    inputs = inputs.with_main_sources(inputs.sources[is_own & inputs.sources["is_fallback"]])
    return replace(inputs, sources=inputs.sources[~is_own].reset_index(drop=True))


def without_buying_terms(inputs: Inputs) -> Inputs:
    """For the orders and their audit: no supplier's terms or buyer's choices on a managed item."""
    if not (is_managed := _is_managed(inputs)).any():
        return inputs

    def anonymous(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(supplier_id=rows["supplier_id"].mask(is_managed[rows["item"]]))

    prices, arcs, decisions = inputs.prices, inputs.arcs, inputs.decisions
    flat = _of(prices, is_managed).drop_duplicates("item")[["item"]]
    flat = flat.assign(unit_price=flat["item"].map(inputs.items["unit_cost"]), rate=1.0)
    prices = pd.concat([_of(prices, ~is_managed), flat]).astype(prices.dtypes)
    is_surplus = is_managed[arcs["item"]] & (arcs["kind"] == "surplus")
    return replace(
        inputs,
        items=anonymous(inputs.items),
        open_orders=anonymous(inputs.open_orders),
        prices=prices.sort_values("item", kind="stable", ignore_index=True),
        decisions=_of(decisions, ~is_managed),
        arcs=arcs[~is_surplus].reset_index(drop=True),
    )


def left_to_suppliers(
    schedule: Schedule, inputs: Inputs, policy: Policy, horizon_days: int
) -> Schedule:
    """The audited schedule as it is published. `inputs` have the suppliers' terms again."""
    managed_by = schedule.outlook["item"].map(inputs.items["managed_by"])
    outlook = schedule.outlook.assign(managed_by=managed_by)
    if not (is_managed := _is_managed(inputs)).any():
        return replace(schedule, outlook=outlook)
    is_ours = ~is_managed[schedule.orders["item"]]
    orders, draws = _of(schedule.orders, ~is_managed), schedule.draws
    position = np.append(is_ours.cumsum() - 1, -1)
    expected = outlook["proposed_receipts"] * is_managed[outlook["item"]]
    open_orders = inputs.with_suppliers(schedule.open_orders)
    bought, booked = purchases_in(orders), _of(schedule.open_orders, ~is_managed)
    spend = spend_rows(inputs, bought, open_orders, horizon_days)
    bands = _bands(inputs, policy, outlook, is_managed)
    return replace(
        schedule,
        orders=orders,
        order_changes=_of(schedule.order_changes, ~is_managed),
        outlook=inputs.with_suppliers(outlook).assign(
            assumed_receipts=outlook["assumed_receipts"] + expected,
            proposed_receipts=outlook["proposed_receipts"] - expected,
        ),
        deliveries=delivery_rows(inputs, bought, booked)[0],
        spend=spend,
        supplier_performance=supplier_performance(inputs, spend),
        decisions=inputs.decisions[inputs.decisions["state"] != UNREAD],
        draws=draws.assign(order=position[draws["order"]]),
        pegging=_of(schedule.pegging, ~is_managed) if len(schedule.pegging) else schedule.pegging,
        supplier_schedules=_by_week(bands, np.datetime64(inputs.as_of), horizon_days),
        findings=[*schedule.findings, *_outside_band(bands), *_without_supplier(bands)],
    )


def _is_managed(inputs: Inputs) -> Bools:
    return inputs.items["managed_by"].eq("supplier").to_numpy(bool)


def _of(rows: pd.DataFrame, is_chosen: Bools) -> pd.DataFrame:
    return rows[is_chosen[rows["item"]]].reset_index(drop=True)


def _bands(
    inputs: Inputs, policy: Policy, outlook: pd.DataFrame, is_managed: Bools
) -> pd.DataFrame:
    """By managed item. A figure is missing without a count, a policy, or in a held yard group."""
    own = _of(outlook, is_managed).set_index("item")
    figures = {
        "stock": own["opening_stock"].mask(own["opening_stock_assumed"]),
        "minimum": policy.plan["safety_stock"],
        "maximum": policy.plan["max_stock"],
        "weekly_demand": own["weekly_demand"],
    }
    names = ["item", "label", "name", "unit", "supplier_id"]
    return inputs.items.loc[is_managed, names].assign(**figures).reset_index(drop=True)


def _by_week(bands: pd.DataFrame, start: np.datetime64, horizon_days: int) -> pd.DataFrame:
    """The weeks are those of `outlook.weekly_demand`. An item of a held group has none there."""
    use = np.array(np.broadcast_arrays(np.zeros(1), *bands["weekly_demand"])[1:], np.float32)
    mondays = 7 * np.arange(use.shape[1] + 1) - pd.Timestamp(start).day_of_week
    bounds = start + mondays.clip(0, horizon_days)
    weeks = pd.DataFrame({"period_start": bounds[:-1], "period_end": bounds[1:] - 1})
    rows = bands.drop(columns=["label", "weekly_demand"]).merge(weeks, how="cross")
    # Through text, as single precision would turn 70.7 into 70.6999969.
    return rows.assign(expected_use=use.ravel().astype(str).astype(float))


def _outside_band(bands: pd.DataFrame) -> list[Finding]:
    def beyond(limit: str, sign: int, code: str, side: str) -> list[Finding]:
        def finding(position: int) -> Finding:
            row = bands.iloc[position]
            message = (
                f"Its stock of {amount(row['stock'])} {row['unit']} is {side} the {limit} of "
                f"{amount(row[limit])} {row['unit']}. Take that up with its supplier."
            )
            return Finding("warning", code, message, item=int(row["item"]))

        level = bands[limit].to_numpy(float)
        share = sign * (bands["stock"].to_numpy(float) - level) / np.maximum(level, 1e-6)
        rest = f"that suppliers manage are {side} their {limit}. `supplier_schedules` has them all."
        return limited_findings(share > _SLACK, share, finding, rest)

    return [
        *beyond("minimum", -1, "managed_stock_low", "below"),
        *beyond("maximum", 1, "managed_stock_high", "above"),
    ]


def _without_supplier(bands: pd.DataFrame) -> list[Finding]:
    if not (labels := bands["label"][bands["supplier_id"].isna()].tolist()):
        return []
    message = (
        f"For {counted(len(labels), 'material')} ({some(labels)}), `managed_by` is `supplier`, but "
        "no supplier is named. So nothing is ordered, and nobody gets a sheet. Give a "
        "`supplier_id` in `materials`."
    )
    return [Finding("warning", "managed_without_supplier", message)]
