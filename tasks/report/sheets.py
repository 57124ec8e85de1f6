"""What each sheet of plan.xlsx holds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.tasks.report import words
from yardplan.tasks.report.run_view import RunView

# Beyond this the file is slow to write and to open, and the far orders will move anyway.
MOST_ORDER_ROWS = 50_000

STALE = "Stale: check first"
IN_DOUBT = "In doubt: check first"
TODAY = "Order today"
LATE_TODAY = "Order today (late)"
LATE = "Late: order on the next working day"


@dataclass(frozen=True)
class Sheet:
    name: str
    # The column names are the headers.
    rows: pd.DataFrame
    # Shown under the rows.
    note: str | None = None


def sheets(view: RunView) -> list[Sheet]:
    orders = _orders(view)
    return [
        orders,
        _order_changes(view),
        _plan(view),
        *_forecast(view),
        _yards(view),
        _changes(view),
        _findings(view),
        _about(view, orders),
    ]


def _labelled(rows: pd.DataFrame, **headers: str) -> pd.DataFrame:
    return rows[list(headers)].rename(columns=headers)


def _stock_basis(view: RunView) -> pd.Series:
    is_assumed = view.tables["outlook"].set_index("material_id")["opening_stock_assumed"]
    return is_assumed.map({True: "assumed", False: "counted"})


def _orders(view: RunView) -> Sheet:
    orders, note = _nearest(view.orders, "release_on", "Orders", "orders to release")
    orders = view.described(orders).assign(is_stale=lambda rows: rows["status"] == "stale")
    orders = orders.sort_values(["is_stale", "release_on", "material_id", "due_on"], kind="stable")
    is_today = orders["release_on"] <= view.as_of
    actions = {
        STALE: orders["is_stale"],
        IN_DOUBT: orders["doubt"].notna(),
        LATE_TODAY: is_today & orders["is_late"],
        LATE: orders["is_late"],
        TODAY: is_today,
    }
    action = np.select(list(actions.values()), list(actions), "Later")
    shortfall = orders["expected_shortfall"]
    rows = _labelled(
        orders.assign(
            action=action,
            expected_shortfall=shortfall.where(shortfall > 0),
            basis=orders["material_id"].map(_stock_basis(view)),
        ),
        material_id="Material ID",
        name="Name",
        action="Action",
        release_on="Release on",
        due_on="Due on",
        quantity="Quantity",
        unit="Unit",
        supplier_id="Supplier ID",
        yard_group="Yard group",
        needed_on="Needed on",
        expected_shortfall="Expected shortfall",
        basis="Opening stock is",
        value="Value",
        doubt="Doubt",
    )
    return Sheet("Orders", rows, note)


def _nearest(
    rows: pd.DataFrame, day_column: str, sheet: str, noun: str
) -> tuple[pd.DataFrame, str | None]:
    """As many whole days as fit, and always the whole of the first; and a note on the rest."""
    if len(rows) <= MOST_ORDER_ROWS:
        return rows, None
    days = rows[day_column]
    first_day_left_out = days.sort_values().iloc[MOST_ORDER_ROWS]
    last_day = max(first_day_left_out - pd.Timedelta(days=1), days.min())
    kept = rows[days <= last_day]
    if len(kept) == len(rows):
        return rows, None
    return kept, (
        f"The {sheet} sheet holds the {len(kept):,} {noun} up to {last_day:%Y-%m-%d}. "
        f"The other {len(rows) - len(kept):,} are in report.html and in the table "
        f"{sheet.lower()} of reporting.duckdb."
    )


def _order_changes(view: RunView) -> Sheet:
    changes = view.described(view.tables["order_changes"])
    action = changes["action"].replace(words.ACTIONS)
    is_stale = changes["status"] == "stale"
    changes = changes.assign(action=action.mask(is_stale, STALE), is_stale=is_stale)
    rows = _labelled(
        changes.sort_values(["is_stale", "suggested_due_on"], kind="stable"),
        material_id="Material ID",
        name="Name",
        action="Action",
        order_id="Order ID",
        due_on="Due on",
        suggested_due_on="Suggested due on",
        projected_due_on="Projected due on",
        quantity="Quantity",
        unit="Unit",
        supplier_id="Supplier ID",
        yard_group="Yard group",
        reason="Reason",
    )
    return Sheet("Order changes", rows)


def _plan(view: RunView) -> Sheet:
    plan = view.materials
    rows = _labelled(
        plan.assign(
            safety_stock_rule=plan["safety_stock_rule"].replace(words.SAFETY_RULES),
            limited_by=plan["limited_by"].replace(words.LIMITS),
            basis=plan["material_id"].map(_stock_basis(view)),
        ),
        material_id="Material ID",
        name="Name",
        yard_group="Yard group",
        plan_status="Status",
        unit="Unit",
        demand_per_day="Demand per day",
        orders="Orders",
        interval_days="Interval (days)",
        order_quantity="Order quantity",
        safety_stock="Safety stock",
        safety_stock_rule="Safety stock rule",
        reorder_point="Reorder point",
        max_stock="Max stock",
        mean_lead_time_days="Mean lead time (days)",
        safety_lead_time_days="Safety lead time (days)",
        planned_lead_time_days="Planned lead time (days)",
        ordering_cost="Ordering cost",
        holding_cost="Holding cost",
        total_cost="Total cost",
        limited_by="Limited by",
        stockout_risk="Stock-out risk",
        opening_stock="Opening stock",
        basis="Opening stock is",
        first_stockout_on="First stock-out on",
        supplier_id="Supplier ID",
        planned_as_of="Planned as of",
    )
    return Sheet("Plan", rows)


def _forecast(view: RunView) -> list[Sheet]:
    periods, note = _nearest(
        view.tables["forecast"], "period_start", "Forecast", "periods that start"
    )
    rows = _labelled(
        view.described(periods),
        material_id="Material ID",
        name="Name",
        period_start="From",
        period_end="To",
        quantity="Expected demand",
        unit="Unit",
    )
    return [] if rows.empty else [Sheet("Forecast", rows, note)]


def _yards(view: RunView) -> Sheet:
    rows = _labelled(
        view.yard_groups,
        yard_group="Yard group",
        status="Status",
        materials="Materials",
        unit="Unit",
        capacity="Capacity",
        peak_stock="Peak stock",
        projected_peak="Projected peak",
        first_overfull_on="First overfull on",
        overflow_risk="Overflow risk",
        shortfall="Shortfall",
        shadow_price="Saving a year per unit more space",
        cost="Cost",
        lower_bound="Lower bound",
        gap="Gap",
        schedule_cost="Cost of the orders",
        schedule_gap="Gap of the orders",
        schedule_policy_cost="Cost of orders by the rule",
        schedule_safety_stock_given_up="Safety stock given up",
        reason="Reason",
    )
    return Sheet("Yards", rows)


def _changes(view: RunView) -> Sheet:
    changes = view.described(view.tables["plan_changes"])
    figures = {
        "interval_days": "Interval (days)",
        "order_quantity": "Order quantity",
        "safety_stock": "Safety stock",
        "planned_lead_time_days": "Planned lead time (days)",
        "total_cost": "Total cost",
    }
    rows = _labelled(
        changes.assign(cause=changes["cause"].replace(words.CAUSES)),
        material_id="Material ID",
        name="Name",
        yard_group="Yard group",
        cause="Cause",
        explanation="Explanation",
        unit="Unit",
        **{
            f"{name}_{side}": f"{header} {side}"
            for name, header in figures.items()
            for side in ("before", "after")
        },
    )
    return Sheet("Changes", rows)


def _findings(view: RunView) -> Sheet:
    rows = _labelled(
        view.tables["findings"].sort_values("position", kind="stable"),
        severity="Severity",
        code="Code",
        message="Message",
        material_id="Material ID",
        yard_group="Yard group",
        file="File",
        row="Row",
        column="Column",
    )
    return Sheet("Findings", rows)


def _about(view: RunView, orders: Sheet) -> Sheet:
    groups = view.yard_groups["status"]
    facts = {
        "Today": f"{view.as_of:%Y-%m-%d}, the first day of the plan.",
        "Horizon": f"{view.run['horizon_days']:,.0f} days. Costs are over the horizon.",
        "Run": view.run_id,
        "Yard groups planned": f"{(groups == 'planned').sum():,} of {len(groups):,}",
        "Orders": orders.note or f"The Orders sheet holds all {len(orders.rows):,} orders.",
        "Plan and orders": "The Plan sheet is the standing policy at mean demand. The Orders sheet "
        "is what to do: it starts from today's stock and follows the coming demand.",
        "Stale rows": "Grey rows are kept from the last good plan of a material that could not "
        "be planned. They do not reflect today's stock or demand.",
        "Assumed stock": "Where the opening stock is assumed, no count was given. "
        "Check the stock before you order.",
    }
    return Sheet("About", pd.DataFrame({"Subject": list(facts), "Note": list(facts.values())}))
