"""What the page says before any script runs: today's actions, cost, changes and findings."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from yardplan.findings import SEVERITIES
from yardplan.records.results import is_due_today
from yardplan.tasks.report.run_view import RunView

# Longer lists go on in the page's own tables and in the workbook.
MOST_ROWS = 200
_MOST_FINDINGS_OF_A_KIND = 100
_COMING_DAYS = 7
_CODES_WITH_A_LIST_OF_THEIR_OWN = {
    *("group_stale", "group_unplanned", "yard_too_small", "yard_overfull"),
    *("order_late", "open_order_overdue", "projected_stockout", "projected_expiry"),
}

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
    # Due today too, but not among `orders`.
    doubtful: Listing
    release_on: pd.Timestamp
    late_orders: int
    orders_in_coming_days: int
    next_release_on: pd.Timestamp
    order_changes: Listing
    stockouts: Listing
    expiring: Listing
    overfull_groups: Listing
    held_groups: Listing
    small_groups: Listing
    groups: int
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


@dataclass(frozen=True)
class OrderCost:
    """Of the dated orders that this run computed. A figure that some group lacks is NaN."""

    cost: float
    policy_cost: float
    policy_overflow_days: float
    gap: float
    is_optimised: bool


@dataclass(frozen=True)
class FindingKind:
    severity: str
    code: str
    findings: Listing

    @property
    def title(self) -> str:
        return self.code.replace("_", " ").replace("stockout", "stock-out").capitalize()

    @property
    def wants_a_look(self) -> bool:
        """A demand plan in the wrong unit spoils today's orders, so it is named beside them."""
        return self.severity != "info" and self.code not in _CODES_WITH_A_LIST_OF_THEIR_OWN


def today(view: RunView, most_rows: int = MOST_ROWS) -> Today:
    listing = partial(Listing.of, most=most_rows)
    orders, outlook, groups = view.current("orders"), view.current("outlook"), view.yard_groups
    days_to_release = (orders["release_on"] - view.as_of).dt.days
    is_due = is_due_today(orders, view.as_of)
    due = view.described(orders[is_due])
    is_assumed = outlook["opening_stock_assumed"]
    due = due.assign(
        is_assumed=due["key"].isin(outlook.loc[is_assumed, "key"]),
        is_short=due["expected_shortfall"] > 0,
    ).sort_values(["is_short", "is_late", "due_on"], ascending=[False, False, True], kind="stable")
    doubtful = due[due["doubt"].notna()].sort_values(["value", "quantity"], ascending=False)
    due = due[due["doubt"].isna()]
    outlook = view.described(outlook.drop(columns=["path_days", "path_stock"]))
    stockouts = outlook.dropna(subset="first_stockout_on")
    expiring = outlook[outlook["expiring"] > 0]
    has_orders = groups["has_current_orders"]
    overfull = groups[has_orders & (groups["overfull_days"] > 0)]
    return Today(
        orders=listing(due),
        doubtful=listing(doubtful),
        release_on=due["release_on"].min(),
        late_orders=int(due["is_late"].sum()),
        orders_in_coming_days=int((days_to_release[~is_due] <= _COMING_DAYS).sum()),
        next_release_on=orders.loc[~is_due, "release_on"].min(),
        order_changes=listing(_order_changes(view, stockouts)),
        stockouts=listing(stockouts.sort_values("first_stockout_on", kind="stable")),
        expiring=listing(expiring.sort_values("first_expiry_on", kind="stable")),
        overfull_groups=listing(overfull.sort_values("first_overfull_on", kind="stable")),
        held_groups=listing(groups[~has_orders]),
        small_groups=listing(groups[has_orders & (groups["status"] != "planned")]),
        groups=len(groups),
        materials=len(outlook),
        materials_with_assumed_stock=int(is_assumed.sum()),
    )


def today_by_site(view: RunView) -> dict[str, Today]:
    """With many sites their lists are shorter, to keep the page small."""
    most_rows = min(max(10 * MOST_ROWS // max(len(view.site_ids), 1), 20), MOST_ROWS)
    return {site_id: today(own, most_rows) for site_id, own in view.by_site()}


def _order_changes(view: RunView, stockouts: pd.DataFrame) -> pd.DataFrame:
    """Those that may avert a stock-out come first, and those that only save money last."""
    changes = view.described(view.current("order_changes"))
    return changes.assign(
        can_wait=changes["action"] == "push_out",
        stock_lasts=~changes["key"].isin(stockouts["key"]),
    ).sort_values(["can_wait", "stock_lasts", "suggested_due_on", "due_on"])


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


def order_cost(view: RunView) -> OrderCost:
    schedules = view.current("schedules")
    cost, policy_cost, bound = (
        schedules[name].sum(skipna=False, min_count=1)
        for name in ("cost", "policy_cost", "lower_bound")
    )
    return OrderCost(
        cost=cost,
        policy_cost=policy_cost,
        policy_overflow_days=schedules["policy_overflow_days"].sum(),
        gap=cost / bound - 1 if bound > 0 else math.nan,
        is_optimised=bool((schedules["method"] == "optimised").any()),
    )


def changes(view: RunView) -> Listing:
    """Those that move the cost most come first."""
    rows = view.described(view.tables["plan_changes"])
    rows = rows.assign(
        cost_shift=rows["total_cost_after"].fillna(0) - rows["total_cost_before"].fillna(0)
    )
    return Listing.of(rows.sort_values("cost_shift", key=abs, ascending=False, kind="stable"))


def findings_by_kind(view: RunView) -> list[FindingKind]:
    findings = view.tables["findings"].sort_values("position", kind="stable")
    findings = findings.assign(is_in_plan=findings["key"].isin(view.materials["key"]))
    return [
        FindingKind(severity, str(code), Listing.of(rows, _MOST_FINDINGS_OF_A_KIND))
        for severity in SEVERITIES
        for code, rows in findings[findings["severity"] == severity].groupby("code", sort=False)
    ]
