"""What a planner should know about the lead times that were used."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from yardplan.finding_limit import limited_findings
from yardplan.findings import Finding
from yardplan.records.arrays import Bools, Floats
from yardplan.records.inputs import Inputs
from yardplan.tasks.fit.lead_time.describe import PEERS, days_text
from yardplan.tasks.fit.lead_time.fallback import Fallback
from yardplan.tasks.fit.lead_time.orders import Orders
from yardplan.text import counted, some

_OVERDUE_FACTOR, _OVERDUE_DAYS = 1.5, 7


def fallback_findings(
    inputs: Inputs, lines: pd.DataFrame, fallback: Fallback, without_history: Bools
) -> list[Finding]:
    remedy = (
        "Enter its lead_time_days in materials or offers, or add its past orders to lead_times."
    )
    source = np.where(without_history, fallback.source, "")
    findings = _warnings(
        inputs,
        lines,
        source == "none",
        "lead_time_missing",
        lambda _: (
            "No lead time is known, so orders are planned as if they arrived on the day they are "
            f"released, and will be late if they do not. {remedy}"
        ),
        "have no lead time: see `fits.source`.",
    )
    findings += _warnings(
        inputs,
        lines,
        np.isin(source, list(PEERS)) & (source != "other_sites") & ~fallback.has_changed_supplier,
        "lead_time_borrowed",
        lambda row: (
            f"No lead time is known, so {days_text(fallback.mean_days[row])} is borrowed from "
            f"{PEERS[source[row]]}. {remedy}"
        ),
        "borrow their lead time: see `fits.source`.",
    )
    findings += _warnings(
        inputs,
        lines,
        without_history & fallback.has_changed_supplier & (source != "history"),
        "lead_time_supplier_changed",
        lambda row: (
            "All its receipts are from another supplier than its present one, so they are not "
            f"used. Its lead time of {days_text(fallback.mean_days[row])} comes from "
            f"{PEERS.get(source[row], 'lead_time_days')}. If the supplier has not changed, correct "
            "supplier_id."
        ),
        "have changed their supplier: see `fits.explanation`.",
    )
    is_untried = (source == "lead_time_days") & np.isnan(fallback.shown_days)
    is_untried &= (inputs.items["kind"] == "buy").to_numpy()[lines["item"]]
    stated = list(lines["label"][is_untried & ~fallback.has_changed_supplier].unique())
    if stated:
        spread = (
            "The spread is borrowed from materials that have received orders."
            if not without_history.all()
            else "It is taken as certain, so lead_time_risk adds nothing."
        )
        message = (
            f"lead_time_days is used for {counted(len(stated), 'material')} without a received "
            f"order ({some(stated)}). {spread}"
        )
        findings.append(Finding("info", "lead_time_from_master_data", message))
    return findings


def open_order_findings(
    inputs: Inputs,
    lines: pd.DataFrame,
    orders: Orders,
    without_history: Bools,
    quantile_days: Floats,
) -> list[Finding]:
    """Open orders that are long overdue, and that the fit discounts or leaves out."""
    size = len(without_history)
    overdue = orders.days > _OVERDUE_FACTOR * quantile_days[orders.item] + _OVERDUE_DAYS
    ignored = np.where(without_history[orders.item], overdue, orders.days < orders.age_days)
    stale = orders[
        orders.is_open & ignored & ~(orders.age_days < orders.allowed_days + _OVERDUE_DAYS)
    ]
    count = np.bincount(stale.item, minlength=size)
    oldest_days = stale.largest(stale.age_days, size)

    def message(row: int) -> str:
        placed_on = np.datetime64(inputs.as_of, "D") - np.timedelta64(int(oldest_days[row]), "D")
        return (
            f"lead_times has {counted(int(count[row]), 'order')} open for far longer than usual, "
            f"the oldest since {placed_on} ({days_text(oldest_days[row])}). Such an order is taken "
            "as forgotten, and counts for little or nothing. Enter its receipt or remove its row; "
            "if deliveries now really take this long, the planned lead time is too short."
        )

    rest = "have orders that are taken as forgotten."
    return _warnings(inputs, lines, count > 0, "lead_time_forgotten_order", message, rest)


def _warnings(
    inputs: Inputs,
    lines: pd.DataFrame,
    which: Bools,
    code: str,
    message: Callable[[int], str],
    rest: str,
) -> list[Finding]:
    def finding(row: int) -> Finding:
        item, supplier_id = lines["item"].to_numpy()[row], lines["supplier_id"].array[row]
        whose = f"Supplier {supplier_id}: " if (inputs.sources["item"] == item).any() else ""
        return Finding("warning", code, whose + message(row), item=int(item))

    return limited_findings(which, np.zeros(len(which)), finding, rest)
