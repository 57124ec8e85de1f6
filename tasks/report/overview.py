"""What the page says before any script runs: today's actions, cost, changes and findings."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from yardplan.findings import SEVERITIES
from yardplan.tasks.report.run_view import RunView

# Longer lists go on in the page's own tables and in the workbook.
MOST_ROWS = 200
_MOST_FINDINGS_OF_A_KIND = 50
_COMING_DAYS = 7

Row = dict[Any, Any]


@dataclass(frozen=True)
class Listing:
    """The first rows of a list, and its whole length."""

    rows: list[Row]
    count: int

    @classmethod
    def of(cls, rows: pd.DataFrame, most: int = MOST_ROWS) -> "Listing":
        return cls(rows.head(most).to_dict("records"), len(rows))

    def __bool__(self) -> bool:
        return self.count > 0


@dataclass(frozen=True)
class Today:
    """Only what this run computed: a stale row is never an instruction."""

    orders: Listing
    late_orders: int
    orders_in_coming_days: int
    next_release_on: pd.Timestamp
    order_changes: Listing
    stockouts: Listing
    expiring: Listing
    overfull_groups: Listing
    held_groups: Listing
    materials: int
    materials_with_assumed_stock: int


@dataclass(frozen=True)
class Cost:
    ordering: float
    holding: float
    # Means over the simulated materials.
    stockout_risk: float
    promised_risk: float
    stale_groups: int
    unplanned_groups: int


def today(view: RunView) -> Today:
    orders, outlook, groups = view.current("orders"), view.current("outlook"), view.yard_groups
    days_to_release = (orders["release_on"] - view.as_of).dt.days
    due = view.described(orders[days_to_release <= 0])
    is_assumed = outlook["opening_stock_assumed"]
    due = due.assign(
        is_assumed=due["material_id"].isin(outlook.loc[is_assumed, "material_id"]),
        is_short=due["expected_shortfall"] > 0,
    ).sort_values(["is_short", "is_late", "due_on"], ascending=[False, False, True], kind="stable")
    changes = view.described(view.current("order_changes"))
    changes = changes.assign(can_wait=changes["action"] == "push_out")
    outlook = view.described(outlook.drop(columns=["path_days", "path_stock"]))
    overfull = groups[(groups["status"] == "planned") & (groups["overfull_days"] > 0)]
    return Today(
        orders=Listing.of(due),
        late_orders=int(due["is_late"].sum()),
        orders_in_coming_days=int(days_to_release.between(1, _COMING_DAYS).sum()),
        next_release_on=orders.loc[days_to_release > 0, "release_on"].min(),
        order_changes=Listing.of(changes.sort_values(["can_wait", "suggested_due_on"])),
        stockouts=Listing.of(_stockouts(view, outlook)),
        expiring=Listing.of(_expiring(outlook)),
        overfull_groups=Listing.of(overfull.sort_values("first_overfull_on", kind="stable")),
        held_groups=Listing.of(groups[groups["status"] != "planned"]),
        materials=len(outlook),
        materials_with_assumed_stock=int(is_assumed.sum()),
    )


def _stockouts(view: RunView, outlook: pd.DataFrame) -> pd.DataFrame:
    rows = outlook.dropna(subset="first_stockout_on").sort_values(
        "first_stockout_on", kind="stable"
    )
    paths = view.tables["outlook"].set_index("material_id")["path_stock"].dropna()
    lowest = paths.reindex(rows["material_id"][:MOST_ROWS]).dropna().map(_lowest)
    return rows.assign(deepest_shortfall=-rows["material_id"].map(lowest).astype(float))


def _lowest(path: Any) -> float:
    return float(min(path, default=0))


def _expiring(outlook: pd.DataFrame) -> pd.DataFrame:
    rows = outlook[outlook["expiring"] > 0]
    share = rows["expiring"] / (rows["expiring"] + rows["demand"])
    return rows.assign(share=share).sort_values("share", ascending=False, kind="stable")


def cost(view: RunView) -> Cost:
    service, status = view.current("service"), view.yard_groups["status"]
    return Cost(
        ordering=view.plan["ordering_cost"].sum(),
        holding=view.plan["holding_cost"].sum(),
        stockout_risk=service["stockout_risk"].mean(),
        promised_risk=service["promised_risk"].mean(),
        stale_groups=int((status == "stale").sum()),
        unplanned_groups=int((status == "unplanned").sum()),
    )


def changes(view: RunView) -> Listing:
    """Those that move the cost most come first."""
    rows = view.described(view.tables["plan_changes"])
    rows = rows.assign(
        cost_shift=rows["total_cost_after"].fillna(0) - rows["total_cost_before"].fillna(0)
    )
    return Listing.of(rows.sort_values("cost_shift", key=abs, ascending=False, kind="stable"))


def findings_by_kind(view: RunView) -> list[Listing]:
    findings = view.tables["findings"].sort_values("position", kind="stable")
    findings = findings.assign(is_in_plan=findings["material_id"].isin(view.plan["material_id"]))
    return [
        Listing.of(kind, _MOST_FINDINGS_OF_A_KIND)
        for severity in SEVERITIES
        for _, kind in findings[findings["severity"] == severity].groupby("code", sort=False)
    ]
