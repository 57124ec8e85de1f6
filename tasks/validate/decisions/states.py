"""Which decisions the plan keeps to tonight. A placed order is on order until the ERP shows it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.inputs import DECISION_COLUMNS, UNREAD, Inputs
from yardplan.tables.inputs import DECISIONS, OPEN_ORDERS, PURCHASE_ORDERS
from yardplan.tasks.validate.decisions.matching import erp_order_ids
from yardplan.tasks.validate.decisions.reading import REMEMBERED_DAYS, read_decisions
from yardplan.tasks.validate.master import Master
from yardplan.text import amount, counted, some


def with_decisions(inputs: Inputs, master: Master) -> Inputs:
    """Call it when the orders have been staged."""
    staging = master.staging
    if not staging.has_rows(DECISIONS):
        return inputs
    settings, today = staging.run.settings, pd.Timestamp(inputs.as_of)
    rows, unread = read_decisions(master)
    refusals = _refusals(rows[rows["decision"] == "refused"], today, settings.orders.refusal_days)
    orders = rows[rows["decision"] != "refused"]
    orders = orders[orders["due_on"] >= today - pd.Timedelta(days=REMEMBERED_DAYS)]

    shown_as = erp_order_ids(orders, staging)
    is_placed, is_past = orders["decision"] == "placed", orders["due_on"] < today
    # A count from after the due day has the goods, if they came.
    last_counts = inputs.stock.groupby("item")["counted_on"].max()
    counted_on = last_counts.reindex(orders["item"]).set_axis(orders.index)
    is_awaited = is_placed & shown_as.isna() & ~(is_past & ~(counted_on <= orders["due_on"]))
    is_slow = (today - orders["decided_on"]).dt.days > settings.orders.erp_lag_days
    is_missing = (is_placed & is_slow) | (is_past & ~is_awaited)
    usual = inputs.items["from_site_id"].take(orders["item"].to_numpy()).set_axis(orders.index)
    sender = orders["from_site_id"].fillna(usual.where(orders["supplier_id"].isna()))
    orders = inputs.with_suppliers(orders)
    orders = orders.assign(
        supplier_id=orders["supplier_id"].where(sender.isna()),
        from_site_id=sender,
        order_id=shown_as.fillna(orders["order_id"]),
        state=np.select([shown_as.notna(), is_missing], ["in_erp", "missing"], "in_force"),
        is_awaited=is_awaited,
    )
    staging.report.add_by_kind(_missing(orders[orders["state"] == "missing"], master), "decisions")

    awaited = orders.assign(
        order_id=orders["order_id"].fillna(orders["proposal_id"]),
        received_quantity=0.0,
    )[is_awaited]
    open_orders = pd.concat([inputs.open_orders, awaited[inputs.open_orders.columns]])
    decisions = pd.concat([orders, refusals, pd.DataFrame({"item": unread, "state": UNREAD})])
    decisions = decisions[list(DECISION_COLUMNS)].astype(DECISION_COLUMNS)
    return replace(
        inputs,
        open_orders=open_orders.sort_values(["item", "due_on"], ignore_index=True),
        decisions=decisions.sort_values("item", kind="stable", ignore_index=True),
    )


def _refusals(rows: pd.DataFrame, today: pd.Timestamp, usual_days: int) -> pd.DataFrame:
    """A material's refusal of a later day replaces the earlier ones, and so may shorten them."""
    until = rows["until"].fillna(rows["decided_on"] + pd.Timedelta(days=usual_days))
    is_latest = rows["decided_on"] == rows.groupby("item")["decided_on"].transform("max")
    rows = rows.assign(until=until, state=np.where(until > today, "in_force", "ended"))
    return rows[is_latest & (until >= today - pd.Timedelta(days=REMEMBERED_DAYS))]


def _missing(orders: pd.DataFrame, master: Master) -> Iterator[Finding]:
    staging, is_placed = master.staging, orders["decision"] == "placed"
    if is_placed.any() and not any(map(staging.has_rows, (OPEN_ORDERS, PURCHASE_ORDERS))):
        labels = master.index[orders["item"][is_placed].unique()].tolist()
        yield Finding(
            "warning",
            "placed_order_missing",
            f"No export lists any order, so nothing confirms {counted(is_placed.sum(), 'order')} "
            f"that you placed ({some(labels)}). Each is counted on until its due day, and then "
            "taken to be in the stock. Add an export of `open_orders`.",
        )
        orders = orders[~is_placed]
    for row in master.with_ids(orders).to_dict("records"):
        order = (
            f"{amount(row['quantity'])} {master.items['unit'].iat[row['item']]} for "
            f"{row['due_on']:%Y-%m-%d} ({row['proposal_id']}) was marked as {row['decision']} on "
            f"{row['decided_on']:%Y-%m-%d}"
        )
        if row["decision"] == "fixed":
            code, outcome = "fixed_order_late", "was never placed. It no longer counts."
        else:
            code = "placed_order_missing"
            effect = "The plan still counts on it" if row["is_awaited"] else "It no longer counts"
            outcome = f"no export shows it. {effect}. If it went out, give its order_id."
        message = f"{order}, but {outcome} To take it back, mark it as withdrawn."
        place = row["file"], row["row_number"], None, row["material_id"]
        yield Finding("warning", code, message, *place)
