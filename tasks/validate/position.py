"""Stock and open orders: what is there, and what is on its way."""

import pandas as pd

from yardplan.findings import Finding
from yardplan.tables.inputs import OPEN_ORDERS, STOCK, InputTable
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.checks.checking import check_rows
from yardplan.tasks.validate.linking import IS_OURS, link, report_unknown_ids
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted, some

_WITHOUT_STOCK = "so the proposals do not count on this stock and may be wrongly dated or sized"
_WITHOUT_ORDER = "so the proposals do not count on this supply and may order it a second time"


def read_stock(staging: Staging, master: Master) -> pd.DataFrame:
    _stage(staging, master, STOCK, _WITHOUT_STOCK)
    lots = master.with_ids(staging.frame("stock/lots"))
    _warn(
        staging,
        lots[lots["is_later"]],
        "counted_after_as_of",
        f"counted after {staging.run.as_of}. They are set aside. Check the dates, and that there "
        "is a count from that day or before.",
    )
    _warn(
        staging,
        lots[lots["is_recounted"]],
        "stock_recounted",
        "counted again on a later day. Only the later count is used. If they are separate piles, "
        "give them the same counted_on.",
    )
    lots = lots[~lots["is_recounted"] & ~lots["is_later"]]
    _warn(
        staging,
        lots[lots["counted_on"] > pd.Timestamp(staging.run.as_of)],
        "counted_after_as_of",
        f"counted on the day after {staging.run.as_of}. For want of an earlier count, they are "
        "taken as that day's opening stock.",
    )
    return lots[["material_id", "counted_on", "quantity", "expires_on", "is_usable"]].reset_index(
        drop=True
    )


def read_open_orders(staging: Staging, master: Master) -> pd.DataFrame:
    """Call this after the lead times are read: they tell when an order was placed."""
    _stage(staging, master, OPEN_ORDERS, _WITHOUT_ORDER)
    orders = master.with_ids(staging.frame("open_orders/open_orders"))
    _warn(
        staging,
        orders[orders["is_placed_later"]],
        "ordered_after_as_of",
        f"ordered after {staging.run.as_of}, as lead_times shows. They are left out.",
    )
    orders = orders[~orders["is_placed_later"]]
    columns = ["order_id", "material_id", "due_on", "quantity", "received_quantity"]
    _warn(
        staging,
        orders[orders.duplicated(columns)],
        "order_repeated",
        "the same as an earlier row. Each counts as supply; remove any that is a copy.",
    )
    return orders[columns].reset_index(drop=True)


def _stage(staging: Staging, master: Master, table: InputTable, effect: str) -> None:
    loads = snapshots.candidates(staging, table)[-1:]
    snapshots.describe_choice(staging, table, loads[0] if loads else None)
    staging.stage(table, loads)
    faults = check_rows(staging, table)
    unknown = link(faults, master)
    faults.report_remarks()
    faults.report("warning", f" The row is set aside, {effect}.", IS_OURS)
    none_match = bool(loads) and unknown["row_count"].sum() == loads[0].row_count
    report_unknown_ids(faults, master, unknown, effect, "warning" if none_match else "info")


def _warn(staging: Staging, rows: pd.DataFrame, code: str, text: str) -> None:
    if rows.empty:
        return
    ids = list(rows["material_id"].unique())
    staging.report.add(
        Finding(
            "warning",
            code,
            f"{counted(len(rows), 'row')} of {some(ids)}: {text}",
            rows["file"].iloc[0],
            int(rows["row_number"].min()),
            material_id=ids[0] if len(ids) == 1 else None,
        )
    )
