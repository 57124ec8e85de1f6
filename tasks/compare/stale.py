"""A group that could not be planned keeps its last good plan, marked stale."""

from datetime import date

import pandas as pd

from yardplan.findings import Finding
from yardplan.records.results import RunResult

Tables = dict[str, pd.DataFrame]

_BY_MATERIAL = ("plan", "orders", "order_changes", "outlook", "service")
# A stale proposal whose day has passed was shown on that day; again, it could be placed twice.
_DAY_COLUMNS = {"orders": "release_on", "projection": "day"}


def carry_over(
    tables: Tables, materials: pd.DataFrame, previous: RunResult | None, as_of: date
) -> Tables:
    """`tables` with the stale rows added. `materials` is today's master data."""
    groups = tables["yard_groups"]
    unplanned = groups.loc[groups["status"] != "planned", "yard_group"]
    if previous is None or unplanned.empty:
        return tables

    # A material whose own row was bad is missing from today's master data: its old group counts.
    group_of = _group_by_material(materials).combine_first(
        _group_by_material(previous.tables["plan"])
    )
    kept = {
        name: previous.tables[name].assign(
            yard_group=previous.tables[name]["material_id"].map(group_of)
        )
        for name in _BY_MATERIAL
    } | {name: previous.tables[name] for name in ("schedules", "projection")}
    joined = dict(tables)
    for name, rows in kept.items():
        rows = rows[rows["yard_group"].isin(unplanned)]
        if name in _DAY_COLUMNS:
            rows = rows[rows[_DAY_COLUMNS[name]] >= pd.Timestamp(as_of)]
        parts = [part for part in (tables[name], rows.assign(status="stale")) if len(part)]
        joined[name] = pd.concat(parts, ignore_index=True) if parts else tables[name]
    joined["yard_groups"] = _mark_stale(groups, joined["plan"])
    return joined


def _group_by_material(rows: pd.DataFrame) -> pd.Series:
    return rows.set_index("material_id")["yard_group"]


def _mark_stale(groups: pd.DataFrame, plan: pd.DataFrame) -> pd.DataFrame:
    stale = plan[plan["status"] == "stale"]
    sums = (
        stale.assign(peak_stock=stale["max_stock"] * stale["space_per_unit"], status="stale")
        .groupby("yard_group")
        .agg(peak_stock=("peak_stock", "sum"), cost=("total_cost", "sum"), status=("status", "max"))
    )
    marked = groups.set_index("yard_group")
    marked.update(sums)
    return marked.reset_index()


def unplanned_findings(tables: Tables) -> list[Finding]:
    groups, plan = tables["yard_groups"], tables["plan"]
    stale_since = plan[plan["status"] == "stale"].groupby("yard_group")["planned_as_of"].min()
    findings = []
    for group in groups.loc[groups["status"] != "planned", "yard_group"]:
        if group in stale_since.index:
            code = "group_stale"
            outcome = f"keeps its plan of {stale_since[group]:%Y-%m-%d}, marked stale"
        else:
            code, outcome = "group_unplanned", "has no earlier plan to fall back on"
        message = (
            f"It could not be planned, and {outcome}. Until that is mended, nothing watches its "
            "stock: no new orders are proposed and no stock-outs are reported."
        )
        findings.append(Finding("error", code, message, yard_group=group))
    return findings
