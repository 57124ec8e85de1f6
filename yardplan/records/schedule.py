"""What the `orders` stage hands to the audit and to `compare`."""

from dataclasses import dataclass

import pandas as pd

from yardplan.findings import Finding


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
