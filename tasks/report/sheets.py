"""What each sheet of plan.xlsx holds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.tables import marks
from yardplan.tables.buying import SUPPLIER_PERFORMANCE
from yardplan.tasks.report import network, words
from yardplan.tasks.report.coordination import saving, todays_deliveries, with_reasons
from yardplan.tasks.report.import_file import todays_lines
from yardplan.tasks.report.overview import changed_thing
from yardplan.tasks.report.run_view import RunView
from yardplan.text import counted

# Beyond this the file is slow to write and to open, and the far orders will move anyway.
MOST_ORDER_ROWS = 50_000

STALE = "Stale: check first"
IN_DOUBT = "In doubt: check first"
TODAY = "Order today"
LATE_TODAY = "Order today (late)"
FIXED = "Later (fixed)"
LATE = "Late: order on the next working day"

_KINDS = {kind: names["label"] for kind, names in words.KINDS.items()}
_OF_FILES = "file sheet table_name outcome reason row_count quantity unit"
_IF_FILLED = ("site_id", "from_site_id", "consigned_stock", "managed_by")
# The columns whose header does not follow from their name.
_HEADERS = {
    "site_id": "Site",
    "from_site_id": "From site",
    "to_site_id": "To site",
    "table_name": "Table",
    "row_count": "Rows",
    "plan_status": "Status",
    "basis": "Opening stock is",
    "overfull_days": "Days overfull",
    "tight_days": "Tight days",
    "schedule_extra_space": "More space",
    "extra_space_saving_per_year": "Would save a year",
    "schedule_cost": "Cost of the orders",
    "schedule_gap": "Gap of the orders",
    "schedule_policy_cost": "Cost of orders by the rule",
    "schedule_safety_stock_given_up": "Safety stock given up",
    "schedule_delivery_cost": "Of which for deliveries",
    "schedule_price_premium": "Of which above the lowest prices",
    "schedule_solved_with": "Gap is shared with the set of",
    "why_supplier": "Why this supplier",
    "why_day": "Why this day",
    "missing_value": "Under the minimum value by",
    "supplier_id_before": "Supplier before",
    "supplier_id_after": "Supplier after",
    "unpriced_lines": "Lines without a price",
    "period_start": "From",
    "period_end": "To",
}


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
        *_purchase_orders(view),
        *_todays_work(view),
        *_deliveries(view),
        *_running_out(view),
        _order_changes(view),
        *_decided(view),
        _changes(view),
        *_cash(view),
        _yards(view),
        *_forecast(view),
        _plan(view),
        _policy_changes(view),
        _findings(view),
        Sheet("Files", _labelled(view.tables["reconciliation"], _OF_FILES)),
        _about(view, orders),
    ]


def _labelled(rows: pd.DataFrame, columns: str) -> pd.DataFrame:
    """The columns named, in that order and under their headers. Some only if they are filled."""
    names = [name for name in columns.split() if name not in _IF_FILLED or rows[name].notna().any()]
    return rows[names].rename(columns=_header)


def _header(column: str) -> str:
    """`Supplier ID` for supplier_id, and `Interval (days)` for interval_days."""
    text = column.replace("_id", " ID").replace("_days", " (days)").replace("_", " ")
    text = text.replace("stockout", "stock-out")
    return _HEADERS.get(column, text[0].upper() + text[1:])


def _stock_basis(view: RunView) -> pd.Series:
    is_assumed = view.tables["outlook"].set_index("key")["opening_stock_assumed"]
    return is_assumed.map({True: "assumed", False: "counted"})


def _orders(view: RunView) -> Sheet:
    orders, note = _nearest(view.orders, "release_on", "Orders", "orders to release")
    orders = view.described(orders).assign(is_stale=lambda rows: rows["status"] == "stale")
    orders = orders.sort_values(
        [
            "is_stale",
            "release_on",
            "kind",
            "supplier_id",
            "from_site_id",
            "site_id",
            "key",
            "due_on",
        ],
        kind="stable",
    )
    is_today = orders["release_on"] <= view.as_of
    actions = {
        STALE: orders["is_stale"],
        IN_DOUBT: orders["doubt"].notna(),
        LATE_TODAY: is_today & orders["is_late"],
        LATE: orders["is_late"],
        TODAY: is_today,
        FIXED: orders["is_fixed"],
    }
    action = np.select(list(actions.values()), list(actions), "Later")
    shortfall = orders["expected_shortfall"]
    has_packs = (orders["order_unit"].fillna(orders["unit"]) != orders["unit"]).any()
    rows = _labelled(
        with_reasons(view, orders).assign(
            action=action,
            kind=orders["kind"].replace(_KINDS),
            expected_shortfall=shortfall.where(shortfall > 0),
            basis=orders["key"].map(_stock_basis(view)),
        ),
        f"material_id name site_id action {'kind' * view.has_network} from_site_id release_on "
        "due_on quantity unit supplier_id unit_price "
        f"value {'order_unit_quantity order_unit' if has_packs else ''} yard_group needed_on "
        f"expected_shortfall basis doubt {'why_supplier why_day' * view.has_terms} proposal_id",
    )
    return Sheet(marks.ORDERS, _with_marks(rows, "Yard group", view), note)


def _with_marks(rows: pd.DataFrame, before: str, view: RunView) -> pd.DataFrame:
    """With the columns that the buyer fills in, and those that their reader needs."""
    rows[marks.PLANNED_AS_OF], rows[marks.LISTED_QUANTITY] = view.as_of, rows["Quantity"]
    for header in marks.MARKS:
        rows.insert(list(rows).index(before), header, pd.Series(index=rows.index, dtype="str"))
    return rows


def _purchase_orders(view: RunView) -> list[Sheet]:
    lines = todays_lines(view)
    by_order = lines.groupby("purchase_order_id", sort=False)
    rows = by_order[["supplier_id", "supplier_name", "site_id", "release_on"]].first()
    rows = rows.assign(
        lines=by_order.size(),
        value=by_order["value"].sum(min_count=1),
        unpriced_lines=by_order.size() - by_order["value"].count(),
    )
    total, unpriced = rows["value"].sum(), int(rows["unpriced_lines"].sum())
    note = f"Today's total is {total:,.2f} {view.currency}".strip()
    note += f", without {counted(unpriced, 'line')} for want of a price." if unpriced else "."
    columns = "supplier_id supplier_name site_id release_on lines value unpriced_lines"
    if view.has_terms:
        deliveries = todays_deliveries(view, lines).groupby("purchase_order_id")
        sums = deliveries[["loads", "delivery_cost"]].sum(min_count=1)
        rows = rows.join(sums).assign(deliveries=by_order["due_on"].nunique())
        columns += " deliveries loads delivery_cost"
        if cost := sums["delivery_cost"].sum():
            note += f" The deliveries cost {cost:,.2f} more."
    rows = _labelled(rows.reset_index(), f"purchase_order_id {columns}")
    return [] if rows.empty else [Sheet("Purchase orders today", rows, note)]


def _todays_work(view: RunView) -> list[Sheet]:
    """To hand to the dispatcher and the production planner. They are marked on the sheet Orders."""
    transfers, made = (network.todays_work(view, kind) for kind in ("transfer", "make"))
    rest = "release_on due_on quantity unit proposal_id"
    both = (
        Sheet(
            "Transfers today",
            _labelled(transfers, f"material_id name from_site_id to_site_id {rest}"),
        ),
        Sheet("Make orders today", _labelled(made, f"material_id name site_id {rest}")),
    )
    return [sheet for sheet in both if len(sheet.rows)]


def _deliveries(view: RunView) -> list[Sheet]:
    if not view.has_terms:
        return []
    deliveries = view.tables["deliveries"].dropna(subset="supplier_id")
    deliveries, note = _nearest(deliveries, "due_on", "Deliveries", "deliveries")
    rows = _labelled(
        deliveries.assign(missing_value=deliveries["missing_value"].replace(0, np.nan)),
        "due_on supplier_id site_id release_on lines value unpriced_lines space loads "
        "delivery_cost missing_value",
    )
    return [Sheet("Deliveries", rows, note)]


def _decided(view: RunView) -> list[Sheet]:
    decisions = view.tables["decisions"].rename(columns={"decision": "decided"})
    rows = _labelled(
        view.described(decisions).assign(state=decisions["state"].replace(words.STATES)),
        "material_id name site_id decided decided_on state due_on quantity unit supplier_id "
        "from_site_id order_id until proposal_id",
    )
    return [] if rows.empty else [Sheet(marks.DECIDED, _with_marks(rows, "Proposal ID", view))]


def _cash(view: RunView) -> list[Sheet]:
    """Only the sheets that have something to show."""
    spend, suppliers = view.tables["spend"], view.tables["supplier_performance"]
    stock = view.materials.dropna(subset="stock_value")
    stock = stock.assign(dead_value=stock["stock_value"] * stock["is_dead"])
    rows = {
        "Spend by month": _labelled(
            spend[spend["on_order_value"] + spend["proposed_value"] > 0],
            "month supplier_id site_id on_order_value proposed_value unpriced_lines",
        ),
        "Idle stock": _labelled(
            stock.query("dead_value + excess_value > 0").sort_values(
                ["dead_value", "excess_value"], ascending=False
            ),
            "material_id name site_id opening_stock unit stock_value excess_value dead_value",
        ),
        "Supplier performance": _labelled(suppliers, " ".join(SUPPLIER_PERFORMANCE.column_names)),
    }
    return [Sheet(name, own) for name, own in rows.items() if len(own)]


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
    places = "" if sheet == "Deliveries" else "report.html and in "
    return kept, (
        f"The {sheet} sheet holds the {len(kept):,} {noun} up to {last_day:%Y-%m-%d}. "
        f"The other {len(rows) - len(kept):,} are in {places}the table "
        f"{sheet.lower()} of reporting.duckdb."
    )


def _order_changes(view: RunView) -> Sheet:
    changes = view.described(view.tables["order_changes"])
    action = changes["action"].replace(words.ACTIONS)
    is_stale = changes["status"] == "stale"
    changes = changes.assign(action=action.mask(is_stale, STALE), is_stale=is_stale)
    rows = _labelled(
        changes.sort_values(["is_stale", "suggested_due_on"], kind="stable"),
        "material_id name site_id action order_id due_on suggested_due_on projected_due_on "
        "quantity unit supplier_id from_site_id yard_group reason",
    )
    return Sheet("Order changes", rows)


def _plan(view: RunView) -> Sheet:
    plan = view.materials
    rows = _labelled(
        plan.assign(
            safety_stock_rule=plan["safety_stock_rule"].replace(words.SAFETY_RULES),
            limited_by=plan["limited_by"].replace(words.LIMITS),
            basis=plan["key"].map(_stock_basis(view)),
            kind=plan["kind"].replace(_KINDS),
            consigned_stock=plan["consigned_stock"].replace(0, np.nan),
            managed_by=plan["managed_by"].where(plan["managed_by"] == "supplier"),
        ),
        "material_id name site_id yard_group plan_status unit demand_per_day orders interval_days "
        "order_quantity safety_stock safety_stock_rule reorder_point max_stock "
        "mean_lead_time_days safety_lead_time_days planned_lead_time_days ordering_cost "
        "holding_cost total_cost limited_by stockout_risk opening_stock basis first_stockout_on "
        f"consigned_stock supplier_id managed_by {'kind' * view.has_network} from_site_id "
        "planned_as_of",
    )
    return Sheet("Plan", rows)


def _forecast(view: RunView) -> list[Sheet]:
    periods, note = _nearest(
        view.tables["forecast"], "period_start", "Forecast", "periods that start"
    )
    rows = _labelled(
        view.described(periods).rename(columns={"quantity": "expected_demand"}),
        "material_id name site_id period_start period_end expected_demand unit",
    )
    return [] if rows.empty else [Sheet("Forecast", rows, note)]


def _yards(view: RunView) -> Sheet:
    terms = "schedule_delivery_cost schedule_price_premium"
    is_joined = bool((view.yard_groups["schedule_set_size"] > 1).any())
    rows = _labelled(
        view.yard_groups,
        "yard_group site_id status materials unit capacity projected_peak overfull_days "
        "first_overfull_on tight_days schedule_extra_space extra_space_saving_per_year "
        f"schedule_cost {terms * view.has_terms} schedule_gap "
        f"{'schedule_solved_with' * is_joined} schedule_policy_cost "
        "schedule_safety_stock_given_up reason",
    )
    return Sheet("Yards", rows)


def _running_out(view: RunView) -> list[Sheet]:
    rows = view.described(view.stockouts)
    rows["cause"] = [
        " ".join(words.STOCKOUT_CAUSES[cause]).format(day=str(day)[:10])
        for cause, day in zip(
            rows["stockout_cause"].fillna(""), rows["earliest_due_on"], strict=True
        )
    ]
    rows = _labelled(
        rows.astype({"cause": "str"}), "material_id name site_id runs_out_on shortfall unit cause"
    )
    return [] if rows.empty else [Sheet("Running out", rows)]


def _changes(view: RunView) -> Sheet:
    changes = view.described(view.tables["run_changes"])
    things = pd.Series(map(changed_thing, changes["subject"], changes["kind"]), dtype="str")
    has_switches = bool(changes["change"].eq("switched").any())
    rows = _labelled(
        changes.assign(subject=things.str.capitalize()).replace(
            {"change": words.CHANGES, "cause": words.CAUSES}
        ),
        "material_id name site_id subject change release_on day_before day_after quantity_before "
        f"quantity_after unit {'supplier_id_before supplier_id_after' * has_switches} cause "
        "explanation",
    )
    return Sheet("Changes", rows)


def _policy_changes(view: RunView) -> Sheet:
    changes = view.described(view.tables["plan_changes"])
    figures = "interval_days order_quantity safety_stock planned_lead_time_days total_cost"
    pairs = " ".join(f"{name}_before {name}_after" for name in figures.split())
    rows = _labelled(
        changes.assign(cause=changes["cause"].replace(words.CAUSES)),
        f"material_id name site_id yard_group cause explanation unit {pairs}",
    )
    return Sheet("Policy changes", rows)


def _findings(view: RunView) -> Sheet:
    rows = _labelled(
        view.tables["findings"].sort_values("position", kind="stable"),
        "severity code message material_id site_id yard_group file row column",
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
        "Decisions": "Mark a row as placed, fixed or refused under Decision, save the workbook, "
        "and put it into the inbox. A new quantity is in the order unit, if the row shows one.",
        "Plan and orders": "The Plan sheet is the standing policy at mean demand. The Orders sheet "
        "is what to do: it starts from today's stock and follows the coming demand.",
        "Stale rows": "Grey rows are kept from the last good plan of a material that could not "
        "be planned. They do not reflect today's stock or demand.",
        "Assumed stock": "Where the opening stock is assumed, no count was given. "
        "Check the stock before you order.",
    }
    if view.has_network:
        facts["Kinds of order"] = (
            "A transfer is listed at the site that receives it. Only purchases have a value, and "
            f"only they are in erp_import.csv. {words.NO_CAPACITY * view.makes_materials}"
        ).strip()
    if together := saving(view):
        facts["Coordination"] = f"The orders cost {together.in_words}."
    return Sheet("About", pd.DataFrame({"Subject": list(facts), "Note": list(facts.values())}))
