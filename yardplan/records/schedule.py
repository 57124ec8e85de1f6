"""What the `orders` stage hands to the audit and to `compare`."""

from dataclasses import dataclass, field

import pandas as pd

from yardplan.findings import Finding
from yardplan.records.inputs import empty_table

DRAW_COLUMNS = {
    **dict.fromkeys(("item", "day"), "int64"),
    "quantity": "float64",
    **dict.fromkeys(("to_item", "order"), "int64"),
}


@dataclass(frozen=True)
class Schedule:
    """The dated orders and what follows from them. Frames are like those of `Policy`."""

    orders: pd.DataFrame
    order_changes: pd.DataFrame
    schedules: pd.DataFrame
    projection: pd.DataFrame
    outlook: pd.DataFrame
    deliveries: pd.DataFrame
    spend: pd.DataFrame
    supplier_performance: pd.DataFrame
    decisions: pd.DataFrame
    # For the audit: item, order_id, supplier_id, quantity, and due_on, the day that is counted on.
    open_orders: pd.DataFrame
    # For the audit, all that moves stock by a morning besides demand and `orders`: open orders,
    # assumed supply and expiry. Columns: item, day, quantity.
    movements: pd.DataFrame
    findings: list[Finding]
    # What transfers and make orders take from each item, by item and day. order is the row of
    # `orders`, or -1 for what an item of a held yard group is expected to take.
    draws: pd.DataFrame = field(default_factory=lambda: empty_table(DRAW_COLUMNS))
    network: pd.DataFrame = field(default_factory=pd.DataFrame)
    pegging: pd.DataFrame = field(default_factory=pd.DataFrame)
    supplier_schedules: pd.DataFrame = field(default_factory=pd.DataFrame)
    network_fingerprint: str | None = None
