"""What could not be planned keeps its last good plan, marked stale."""

import pandas as pd

from yardplan.findings import Finding
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy, RunResult
from yardplan.records.sites import keys_of
from yardplan.tables.network import NETWORK

Tables = dict[str, pd.DataFrame]

_STANDING = ("plan", "service")
_DATED = ("orders", "order_changes", "outlook")
_BY_GROUP = ("schedules", "projection")
# A stale proposal whose day has passed was shown on that day; again, it could be placed twice.
_DAY_COLUMNS = {"orders": "release_on", "projection": "day"}


def carry_over(
    tables: Tables, inputs: Inputs, policy: Policy, previous: RunResult | None
) -> Tables:
    """`tables` with the stale rows added.

    Held materials and held groups keep all their rows. A group or material that no policy fits has
    new dated orders, and keeps only its standing policy.
    """
    groups, held = tables["yard_groups"], inputs.held_materials
    held_ids = list(keys_of(held[~held["is_idle"]]))
    unplanned_ids = [*held_ids, *keys_of(inputs.items.loc[policy.refused_items])]
    unplanned = groups.loc[groups["status"] != "planned", "yard_group"]
    if previous is None or (unplanned.empty and not unplanned_ids):
        return tables

    # A material whose own row was bad is missing from today's master data: its old group counts.
    group_of = _group_by_material(inputs.items).combine_first(
        _group_by_material(previous.tables["plan"])
    )
    joined = dict(tables)
    for name in (*_STANDING, *_DATED, *_BY_GROUP):
        rows = previous.tables[name]
        stale_groups = list(unplanned if name in _STANDING else inputs.held_groups)
        if name in _BY_GROUP:
            rows = rows[rows["yard_group"].isin(stale_groups)]
        else:
            keys = keys_of(rows)
            group = keys.map(group_of).fillna(rows["yard_group"])
            stale_ids = unplanned_ids if name in _STANDING else held_ids
            is_kept = group.isin(stale_groups) | keys.isin(stale_ids)
            rows = rows.assign(yard_group=group)[is_kept]
        if name in _DAY_COLUMNS:
            rows = rows[rows[_DAY_COLUMNS[name]] >= pd.Timestamp(inputs.as_of)]
        joined[name] = _appended(tables[name], rows.assign(status="stale"))
    joined |= _with_stale_network(joined, previous)
    plan = joined["plan"]
    joined["yard_groups"] = _mark_stale(groups, plan[plan["yard_group"].isin(unplanned)])
    return joined


def _appended(rows: pd.DataFrame, stale: pd.DataFrame) -> pd.DataFrame:
    parts = [part for part in (rows, stale) if len(part)]
    return pd.concat(parts, ignore_index=True) if parts else rows


def _with_stale_network(tables: Tables, previous: RunResult) -> Tables:
    """A stale material keeps its arcs, and a stale order what it was for.

    `supplier_schedules` keeps nothing, as a supplier would take an old sheet for today's.
    """
    arcs, orders = previous.tables["network"], tables["orders"]
    if arcs.empty:
        return {}
    givers = pd.DataFrame({name: arcs[f"from_{name}"] for name in ("material_id", "site_id")})
    stale = keys_of(tables["outlook"].query("status == 'stale'"))
    arcs = arcs[keys_of(arcs).isin(stale) | keys_of(givers).isin(stale)]
    stale_ids, pegging = (
        orders["proposal_id"][orders["status"] == "stale"],
        previous.tables["pegging"],
    )
    pegging = pegging[pegging["proposal_id"].isin(stale_ids)]
    # Today's proposal of that name is another one.
    served = pegging["for_proposal_id"].where(pegging["for_proposal_id"].isin(stale_ids))
    return {
        "network": _appended(tables["network"], arcs).drop_duplicates(list(NETWORK.key)),
        "pegging": _appended(tables["pegging"], pegging.assign(for_proposal_id=served)),
    }


def _group_by_material(rows: pd.DataFrame) -> pd.Series:
    return rows["yard_group"].set_axis(keys_of(rows))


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


def unplanned_findings(tables: Tables, inputs: Inputs) -> list[Finding]:
    groups, plan = tables["yard_groups"], tables["plan"]
    stale_since = plan[plan["status"] == "stale"].groupby("yard_group")["planned_as_of"].min()
    findings = []
    for group in groups.loc[groups["status"] != "planned", "yard_group"]:
        if group in stale_since.index:
            code = "group_stale"
            outcome = f"keeps its plan of {stale_since[group]:%Y-%m-%d}, marked stale"
        else:
            code, outcome = "group_unplanned", "has no earlier plan to fall back on"
        if group in inputs.held_groups:
            watch = (
                "Until that is mended, nothing watches its stock: no new orders are proposed and "
                "no stock-outs are reported."
            )
        else:
            watch = "Its orders and projected stock are today's, and put demand first."
        message = f"It could not be planned, and {outcome}. {watch}"
        findings.append(Finding("error", code, message, yard_group=group))
    return findings
