"""What the page says before any script runs: today's actions, changes, cost and findings."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import pandas as pd

from yardplan.batches import grouped
from yardplan.findings import SEVERITIES
from yardplan.records.results import is_due_today
from yardplan.tasks.report import network, words
from yardplan.tasks.report.coordination import Saving, saving, todays_deliveries, with_reasons
from yardplan.tasks.report.import_file import todays_lines
from yardplan.tasks.report.listing import ALL_SITES, Listing, Sites
from yardplan.tasks.report.run_view import RunView
from yardplan.text import counted

_MOST_FINDINGS_OF_A_KIND = 100
_COMING_DAYS = 7
_CODES_WITH_A_LIST_OF_THEIR_OWN = {
    *("group_stale", "group_unplanned", "yard_too_small", "yard_overfull"),
    *("order_late", "open_order_overdue", "projected_stockout", "projected_expiry"),
    *("stockout_unless_rescheduled", "refusal_causes_stockout", "placed_order_missing"),
}

_STATES = ("missing", "in_force", "in_erp", "ended")


@dataclass(frozen=True)
class Total:
    """Of today's sound purchases, in the project's currency."""

    purchase_orders: int = 0
    lines: int = 0
    priced_lines: int = 0
    lines_with_supplier: int = 0
    value: float = 0.0
    delivery_cost: float = 0.0

    @property
    def orders(self) -> str:
        """Without suppliers there is nothing to gather the lines by."""
        if self.lines_with_supplier:
            return counted(self.purchase_orders, "purchase order")
        return counted(self.lines, "order")


@dataclass(frozen=True)
class Today:
    """Only what this run computed: a stale row is never an instruction."""

    # By purchase order, whose figures each line has under names that begin with `order_`.
    orders: Listing
    total: Total
    transfers: Listing
    make_orders: Listing
    # Due today too, but in none of those.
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
    decisions: Listing
    missing_orders: int
    changed_stockouts: Listing
    changed_orders: Listing
    # Such as `2 new stock-outs, 1 order gone`.
    changes: str

    @property
    def purchases(self) -> str:
        """Beside other kinds, lines without a supplier are more than just orders."""
        is_mixed = (self.transfers or self.make_orders) and not self.total.lines_with_supplier
        return counted(self.total.lines, "purchase order") if is_mixed else self.total.orders

    @property
    def work(self) -> dict[str, str]:
        """Such as `2 transfers`, by each kind of order that is due."""
        due = {
            "buy": self.orders and self.purchases,
            "transfer": self.transfers and counted(self.transfers.count, "transfer"),
            "make": self.make_orders and counted(self.make_orders.count, "make order"),
        }
        return {kind: str(text) for kind, text in due.items() if text}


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
    # Why the rule is cheaper, in the group where it is so by most.
    reason: str | None
    gap: float
    is_optimised: bool
    coordination: Saving | None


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
    return today_by_site(view, Sites.together())[ALL_SITES]


def today_by_site(view: RunView, sites: Sites) -> dict[str, Today]:
    """Each list is sorted once for all sites, of which a chain of stores has hundreds."""
    orders, outlook = view.current("orders"), view.current("outlook")
    groups = view.yard_groups if sites.is_whole else view.yard_groups_of_sites()
    is_due = is_due_today(orders, view.as_of)
    doubtful = view.described(orders[is_due & orders["doubt"].notna()])
    later = orders[~is_due & (orders["kind"] == "buy")]
    transfers, make_orders = (network.todays_work(view, kind) for kind in ("transfer", "make"))
    transfers = transfers if sites.is_whole else network.at_both_ends(transfers)
    assumed = outlook[outlook["opening_stock_assumed"]]
    due = _purchase_order_lines(view)
    due["is_assumed"] = due["key"].isin(assumed["key"])
    expiring = view.described(outlook[outlook["expiring"] > 0])
    has_orders = groups["has_current_orders"]
    overfull = groups[has_orders & (groups["overfull_days"] > 0)]
    decisions, changed = _decisions(view), view.described(view.tables["run_changes"])
    changed = changed.sort_values("position")
    listed = {
        "orders": due,
        "transfers": transfers,
        "make_orders": make_orders,
        "doubtful": doubtful.sort_values(["value", "quantity"], ascending=False),
        "order_changes": _order_changes(view, view.stockouts),
        "stockouts": view.described(view.stockouts),
        "expiring": expiring.sort_values("first_expiry_on", kind="stable"),
        "overfull_groups": overfull.sort_values("first_overfull_on", kind="stable"),
        "held_groups": groups[~has_orders],
        "small_groups": groups[has_orders & (groups["status"] != "planned")],
        "decisions": decisions,
        "changed_stockouts": changed[changed["subject"] == "stockout"],
        "changed_orders": changed[changed["subject"] == "order"],
    }
    counts = {
        "late_orders": due[due["is_late"]],
        "orders_in_coming_days": later[(later["release_on"] - view.as_of).dt.days <= _COMING_DAYS],
        "groups": groups,
        "materials": outlook,
        "materials_with_assumed_stock": assumed,
        "missing_orders": decisions[decisions["state"] == "missing"],
    }
    fields: dict[str, Any] = {name: sites.listings(rows) for name, rows in listed.items()}
    for name, rows in counts.items():
        fields[name] = sites.grouped(rows).size().reindex(sites.ids, fill_value=0).to_dict()
    work = pd.concat([rows[["site_id", "release_on"]] for rows in (due, transfers, make_orders)])
    for name, rows in (("release_on", work), ("next_release_on", later)):
        fields[name] = sites.grouped(rows)["release_on"].min().reindex(sites.ids)
    totals: dict[Any, Any] = (
        sites.grouped(due)
        .agg(
            purchase_orders=("purchase_order_id", "nunique"),
            lines=("value", "size"),
            priced_lines=("value", "count"),
            lines_with_supplier=("supplier_id", "count"),
            value=("value", "sum"),
            delivery_cost=("delivery_cost", "sum"),
        )
        .to_dict("index")
    )
    fields["total"] = {site: Total(**totals.get(site, {})) for site in sites.ids}
    fields["changes"] = dict.fromkeys(sites.ids, "") | {
        site: _in_words(rows) for site, rows in sites.grouped(changed)
    }
    return {site: Today(**{name: fields[name][site] for name in fields}) for site in sites.ids}


def _purchase_order_lines(view: RunView) -> pd.DataFrame:
    """The purchase order with the most urgent line comes first."""
    lines = with_reasons(view, view.with_supplier_names(todays_lines(view)))
    deliveries = todays_deliveries(view, lines).query("loads >= 0 or missing_value > 0")
    of_order = grouped(deliveries.to_dict("records"), lambda row: row["purchase_order_id"])
    costs = deliveries.groupby("purchase_order_id")["delivery_cost"].sum()
    ids = lines["purchase_order_id"]
    lines["order_deliveries"] = pd.Series([of_order.get(one, []) for one in ids], dtype=object)
    lines["delivery_cost"] = ids.map(costs).astype(float).mask(ids.duplicated())
    in_own_currency = lines["order_unit_quantity"] * lines["order_unit_price"]
    lines = lines.assign(
        is_short=lines["expected_shortfall"] > 0,
        # A run of an earlier release has only the value.
        own_value=in_own_currency.fillna(lines["value"]),
        currency=lines["currency"].fillna(""),
    ).sort_values(["is_short", "is_late", "due_on"], ascending=[False, False, True], kind="stable")
    by_order = lines.groupby("purchase_order_id", sort=False)
    lines = lines.assign(
        order_rank=by_order.ngroup(),
        order_lines=by_order["value"].transform("size"),
        order_priced_lines=by_order["value"].transform("count"),
        order_value=by_order["value"].transform("sum"),
        order_own_value=by_order["own_value"].transform("sum"),
    )
    has_suppliers = lines["supplier_id"].notna().any()
    return lines.sort_values("order_rank", kind="stable") if has_suppliers else lines


def _decisions(view: RunView) -> pd.DataFrame:
    rows = view.with_supplier_names(view.described(view.tables["decisions"]))
    rank = pd.Categorical(rows["state"], _STATES).codes
    return rows.assign(rank=rank).sort_values(["rank", "decided_on"], ascending=[True, False])


def changed_thing(subject: str, kind: str) -> str:
    """What a row of `run_changes` is about."""
    if subject == "stockout":
        return "stock-out"
    return "order" if kind == "buy" else words.KINDS[kind]["order"]


def _in_words(changes: pd.DataFrame) -> str:
    parts = []
    nouns = map(changed_thing, changes["subject"], changes["kind"])
    for (noun, change), count in Counter(zip(nouns, changes["change"], strict=True)).items():
        how = "from another supplier" if change == "switched" else change
        parts.append(
            counted(count, f"new {noun}") if change == "new" else f"{counted(count, noun)} {how}"
        )
    return ", ".join(parts)


def _order_changes(view: RunView, stockouts: pd.DataFrame) -> pd.DataFrame:
    """Those that may avert a stock-out come first, and those that only save money last."""
    changes = view.with_supplier_names(view.described(view.current("order_changes")))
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
    # Their lots are sized for the whole network, so the proof takes them as given.
    bound += schedules["network_gap"].sum()
    saved_by_rule = (schedules["cost"] - schedules["policy_cost"]).sort_values(ascending=False)
    reasons = schedules["policy_cheaper_reason"][saved_by_rule.index].dropna().tolist()
    # A run of an earlier release gives no reason, but counts these days.
    reasons += ["overflow"] * bool(schedules["policy_overflow_days"].sum())
    return OrderCost(
        cost=cost,
        policy_cost=policy_cost,
        reason=reasons[0] if reasons else None,
        gap=max(cost / bound - 1, 0) if bound > 0 else math.nan,
        is_optimised=bool((schedules["method"] == "optimised").any()),
        coordination=saving(view),
    )


def policy_changes(view: RunView) -> Listing:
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
