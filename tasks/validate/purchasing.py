"""Past and open orders: from lead_times and open_orders, and from purchase_orders and receipts."""

import pandas as pd

from yardplan.findings import Finding, Severity
from yardplan.tables.inputs import LEAD_TIMES, OPEN_ORDERS, PURCHASE_ORDERS, RECEIPTS
from yardplan.tasks.validate.histories import stage_history
from yardplan.tasks.validate.linking import stage_snapshot
from yardplan.tasks.validate.loads import in_one_series
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.network.orders import senders
from yardplan.tasks.validate.snapshots import earlier_snapshots
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted, some

# Goods this long overdue are not expected, where there is another reason to doubt them.
_PATIENCE_DAYS = 30
# A delivery that is short by less than this share completes its line.
_UNDERDELIVERY_TOLERANCE = 0.05
_UNKNOWN_LEAD_TIME_DAYS = 30
_WITHOUT_ORDER = "so the proposals do not count on this supply and may order it a second time"
_MATERIAL_OF_LINE = """coalesce(material_id, (
    SELECT if(min(known.material_id) = max(known.material_id), min(known.material_id), NULL)
    FROM materials_of_lines AS known
    WHERE known.order_id = raw_rows.order_id AND coalesce(known.line = raw_rows.line, true)
)) AS material_id"""
# The order's site counts, if it has only one. Lists may number its lines differently.
_SITE_OF_LINE = """coalesce((
    SELECT CASE
        WHEN min(known.site_id) = max(known.site_id) THEN min(known.site_id)
        WHEN raw_rows.site_id IS NULL THEN min(known.site_id) FILTER (known.line = raw_rows.line)
    END
    FROM materials_of_lines AS known
    WHERE known.order_id = raw_rows.order_id
        AND coalesce(known.material_id = raw_rows.material_id, true)
), raw_rows.site_id) AS site_id"""
_ORDER = ["item", "order_id"]


def read_orders(staging: Staging, master: Master) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables `lead_times` and `open_orders` of `Inputs`."""
    with_due_days = (LEAD_TIMES, OPEN_ORDERS, PURCHASE_ORDERS)
    known = [load for table in with_due_days for load in staging.loads_of(table) if load.known]
    staging.execute("lead_times/first_due_days", {"load_ids": [load.load_id for load in known]})
    stage_history(staging, master, LEAD_TIMES)
    lead_times = staging.frame("lead_times/receipts")
    open_orders = _read_open_orders(staging, master)
    placed = lead_times
    if staging.has_rows(PURCHASE_ORDERS):
        has_receipts = _join_receipts(staging, master)
        joined = staging.frame("purchase_orders/lead_times", {"has_receipts": has_receipts})
        # An order in both counts once: as the receipts have it, if they have it.
        lead_times = _without_orders(lead_times, joined.dropna(subset="received_on"))
        lead_times = _merged(lead_times, _without_orders(joined, lead_times), "ordered_on")
        open_orders = _merged(open_orders, staging.frame("purchase_orders/open_orders"), "due_on")
        placed = pd.concat([staging.frame("purchase_orders/suppliers"), placed])
    elif staging.has_rows(RECEIPTS):
        message = (
            "Without purchase_orders, which tell when each was ordered, receipts are not used."
        )
        file = staging.loads_of(RECEIPTS)[-1].file
        staging.report.add(Finding("warning", "receipts_unmatched", message, file))
    _report_vanished_orders(staging, lead_times, open_orders)
    return _of_suppliers(lead_times, placed, master), _with_origins(open_orders, placed, master)


def _of_suppliers(lead_times: pd.DataFrame, placed: pd.DataFrame, master: Master) -> pd.DataFrame:
    """How long a transfer took says nothing of a supplier."""
    is_bought = (master.items["kind"] == "buy").to_numpy()[lead_times["item"]]
    rows = lead_times[is_bought & senders(lead_times, master).isna()]
    if "from_site_id" in placed:
        named = placed.dropna(subset="from_site_id")
        rows = _without_orders(rows, named[senders(named, master).notna()])
    rows = rows.reset_index(drop=True)
    return rows.assign(supplier_id=master.terms.supplier_ids(rows["supplier_id"]))


def _with_origins(orders: pd.DataFrame, placed: pd.DataFrame, master: Master) -> pd.DataFrame:
    """As an order's own row says, or another table's row for that order, or else its material."""
    written = orders["supplier_id"]
    if written.hasnans:
        known = placed[[*_ORDER, "supplier_id"]].dropna().drop_duplicates(_ORDER)
        written = written.fillna(orders[_ORDER].merge(known, "left")["supplier_id"])
    usual = master.items[["supplier_id", "from_site_id"]].take(orders["item"].to_numpy())
    usual = usual.set_axis(orders.index)
    sender = senders(orders.assign(supplier_id=written), master)
    sender = sender.fillna(usual["from_site_id"].where(written.isna()))
    supplier = master.terms.supplier_ids(written).fillna(usual["supplier_id"]).where(sender.isna())
    return orders.assign(supplier_id=supplier, from_site_id=sender, is_awaited=False)


def _report_vanished_orders(
    staging: Staging, lead_times: pd.DataFrame, open_orders: pd.DataFrame
) -> None:
    """A buyer's list of today's orders, put beside the ERP system's, would replace it."""
    chosen = staging.staged[OPEN_ORDERS.name]
    for snapshot in chosen:
        earlier = earlier_snapshots(staging, OPEN_ORDERS, snapshot)
        others = [
            load
            for load in earlier
            if not load.replaced and (load.in_inbox or load is earlier[-1])
            if load not in chosen and not in_one_series(load, snapshot)
        ]
        if not others:
            continue
        orders = staging.frame("open_orders/vanished", {"load_id": others[-1].load_id})
        known = pd.concat([lead_times.dropna(subset="received_on"), open_orders])
        orders = orders[~orders["order_id"].isin(known["order_id"])]
        if "" not in (sites := staging.sites.of_load(snapshot)):
            orders = orders[orders["given_site"].map(staging.sites.plant).isin(["", *sites])]
        if names := list(orders["order_id"] + " (" + orders["material_id"] + ")"):
            message = (
                f"It replaces the whole of {others[-1].file}, so {counted(len(names), 'order')} "
                f"without a receipt vanished, and may be bought again: {some(names, 10)}. Keep all "
                "open orders in one list. Enter those that you have just placed in `decisions`, "
                "and list their file in `validation.ignore_files`."
            )
            staging.report.add(Finding("warning", "open_orders_vanished", message, snapshot.file))


def _without_orders(rows: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    if rows.empty or others.empty:
        return rows
    ours, theirs = (pd.MultiIndex.from_frame(table[_ORDER]) for table in (rows, others))
    return rows[~ours.isin(theirs)]


def _merged(one: pd.DataFrame, other: pd.DataFrame, day: str) -> pd.DataFrame:
    return pd.concat([one, other]).sort_values(["item", day], ignore_index=True)


def _read_open_orders(staging: Staging, master: Master) -> pd.DataFrame:
    """Stage the lead times first: they tell when an order was placed."""
    stage_snapshot(staging, master, OPEN_ORDERS, _WITHOUT_ORDER)
    orders = staging.frame("open_orders/open_orders")
    columns = ["order_id", "item", "due_on", "quantity", "received_quantity"]
    is_placed_later = orders["is_placed_later"]
    staging.report.add_for_rows(
        master.with_ids(orders[is_placed_later]),
        "warning",
        "ordered_after_as_of",
        f"ordered after {staging.run.as_of}, as lead_times shows. They are left out.",
    )
    orders = orders[~is_placed_later]
    staging.report.add_for_rows(
        master.with_ids(orders[orders.duplicated(columns)]),
        "warning",
        "order_repeated",
        "the same as an earlier row. Each counts as supply; remove any that is a copy.",
    )
    return orders[[*columns, "supplier_id", "from_site_id"]].reset_index(drop=True)


def _join_receipts(staging: Staging, master: Master) -> bool:
    """Make the table order_balances. Returns whether the project has receipts."""
    stage_history(staging, master, PURCHASE_ORDERS, f", {_WITHOUT_ORDER}")
    staging.execute("purchase_orders/materials_of_lines")
    effect = ", so its order may seem to be open"
    cells = ", ".join([_MATERIAL_OF_LINE, *[_SITE_OF_LINE] * bool(staging.sites.ids)])
    exports, _ = stage_history(staging, master, RECEIPTS, effect, f"REPLACE ({cells})")
    has_receipts = {"has_receipts": bool(exports)}
    staging.execute("purchase_orders/lines", has_receipts)
    staging.execute("purchase_orders/receipts")
    limits = {
        "patience_days": _PATIENCE_DAYS,
        "tolerance": _UNDERDELIVERY_TOLERANCE,
        "unknown_lead_time_days": _UNKNOWN_LEAD_TIME_DAYS,
    }
    staging.execute("purchase_orders/balances", limits | has_receipts)
    _report_lines(staging, master, bool(exports))
    if exports:
        _report_unmatched_receipts(staging)
    return bool(exports)


def _report_lines(staging: Staging, master: Master, has_receipts: bool) -> None:
    lines = master.with_ids(staging.frame("purchase_orders/remarkable_lines"))
    say, state = staging.report.add_for_rows, lines["state"]
    say(
        lines[state == "open"],
        "info",
        "due_day_assumed",
        "open, without a due_on. Each is expected its material's usual lead time after the order.",
    )
    say(
        lines[(state == "left_list") & (lines["days_overdue"] <= _PATIENCE_DAYS)],
        "warning" if has_receipts else "info",
        "order_left_list",
        "open in an earlier export, but not in the latest. They are taken as delivered or "
        "cancelled. If they are still to come, export all open lines, however old.",
    )
    say(
        lines[state == "abandoned"],
        "warning",
        "order_abandoned",
        "not fully delivered, and long overdue. The rest is not expected. If it is still to come, "
        "enter a new due_on.",
    )
    say(
        lines[state == "unseen"],
        "warning",
        "order_taken_as_delivered",
        ("due before the first day of receipts" if has_receipts else "past due, and no receipts")
        + ". They are taken as delivered. Give open_quantity, or the receipts of those days.",
    )
    say(
        lines[state == "received_early"],
        "warning",
        "dates_out_of_order",
        "received before the order was placed. They count as delivered, but give no lead time.",
    )


def _report_unmatched_receipts(staging: Staging) -> None:
    (found,) = staging.rows("purchase_orders/unmatched_receipts")
    if found["unmatched"]:
        # Some belong to older orders. If most do not match, the numbers are written differently.
        severity: Severity = "warning" if 2 * found["unmatched"] > found["total"] else "info"
        message = (
            f"{found['unmatched']:,} of {counted(found['total'], 'receipt')} match no single "
            f"line of purchase_orders, such as that of order {found['order_id']}, and are not "
            "used. If their orders are listed, check order_id, line and material_id."
        )
        place = found["file"], found["row_number"]
        staging.report.add(Finding(severity, "receipts_unmatched", message, *place))
