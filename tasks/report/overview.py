"""What the page says before any script runs: today's actions, cost, changes and findings."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy

from yardplan.batches import grouped
from yardplan.findings import SEVERITIES
from yardplan.records.results import is_due_today
from yardplan.tasks.report.run_view import RunView

# Longer lists go on in the page's own tables and in the workbook.
MOST_ROWS = 200
_MOST_FINDINGS_OF_A_KIND = 100
_COMING_DAYS = 7
_ALL_SITES = ""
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


def today(view: RunView) -> Today:
    return _todays(view, [_ALL_SITES], MOST_ROWS)[_ALL_SITES]


def today_by_site(view: RunView) -> dict[str, Today]:
    """With many sites their lists are shorter, to keep the page small."""
    if not view.has_sites:
        return {}
    most_rows = min(max(10 * MOST_ROWS // len(view.site_ids), 20), MOST_ROWS)
    return _todays(view, sorted(view.materials["site_id"].dropna().unique()), most_rows)


def _todays(view: RunView, site_ids: list[str], most_rows: int) -> dict[str, Today]:
    """Each list is sorted once for all sites, of which a chain of stores has hundreds."""
    is_whole = site_ids == [_ALL_SITES]

    def by_site(rows: pd.DataFrame) -> "DataFrameGroupBy[Any, Any]":
        return rows.groupby(np.full(len(rows), _ALL_SITES) if is_whole else "site_id")

    def listings(rows: pd.DataFrame) -> dict[str, Listing]:
        firsts, counts = by_site(rows).head(most_rows).to_dict("records"), by_site(rows).size()
        own = grouped(firsts, lambda row: _ALL_SITES if is_whole else row["site_id"])
        return {site: Listing(own.get(site, []), int(counts.get(site, 0))) for site in site_ids}

    orders, outlook = view.current("orders"), view.current("outlook")
    groups = view.yard_groups if is_whole else view.yard_groups_of_sites()
    is_due = is_due_today(orders, view.as_of)
    due, later = view.described(orders[is_due]), orders[~is_due]
    assumed = outlook[outlook["opening_stock_assumed"]]
    due = due.assign(
        is_assumed=due["key"].isin(assumed["key"]), is_short=due["expected_shortfall"] > 0
    ).sort_values(["is_short", "is_late", "due_on"], ascending=[False, False, True], kind="stable")
    doubtful = due[due["doubt"].notna()].sort_values(["value", "quantity"], ascending=False)
    due = due[due["doubt"].isna()]
    outlook = view.described(outlook.drop(columns=["path_days", "path_stock"]))
    stockouts = outlook.dropna(subset="first_stockout_on")
    expiring = outlook[outlook["expiring"] > 0]
    has_orders = groups["has_current_orders"]
    overfull = groups[has_orders & (groups["overfull_days"] > 0)]
    listed = {
        "orders": due,
        "doubtful": doubtful,
        "order_changes": _order_changes(view, stockouts),
        "stockouts": stockouts.sort_values("first_stockout_on", kind="stable"),
        "expiring": expiring.sort_values("first_expiry_on", kind="stable"),
        "overfull_groups": overfull.sort_values("first_overfull_on", kind="stable"),
        "held_groups": groups[~has_orders],
        "small_groups": groups[has_orders & (groups["status"] != "planned")],
    }
    counted = {
        "late_orders": due[due["is_late"]],
        "orders_in_coming_days": later[(later["release_on"] - view.as_of).dt.days <= _COMING_DAYS],
        "groups": groups,
        "materials": outlook,
        "materials_with_assumed_stock": assumed,
    }
    fields: dict[str, Any] = {name: listings(rows) for name, rows in listed.items()}
    for name, rows in counted.items():
        fields[name] = by_site(rows).size().reindex(site_ids, fill_value=0).to_dict()
    for name, rows in (("release_on", due), ("next_release_on", later)):
        fields[name] = by_site(rows)["release_on"].min().reindex(site_ids)
    return {site: Today(**{name: fields[name][site] for name in fields}) for site in site_ids}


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
