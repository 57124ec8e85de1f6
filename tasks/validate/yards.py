"""Yards: the good rows, and what is held where a material's space is not known."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from yardplan.findings import Finding
from yardplan.records.inputs import NO_YARD
from yardplan.records.sites import GroupIds, at_site
from yardplan.tables.inputs import MATERIALS, YARDS
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.master import Master, former_groups, stage_newest
from yardplan.tasks.validate.nearest import NearIds, are_numbered_alike
from yardplan.tasks.validate.report import until_then
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted, some

# The label of the group of this name, for a material or a yard at this site.
GroupAt = Callable[[str, Any], str]


def read_yards(staging: Staging, master: Master) -> tuple[pd.DataFrame, GroupIds]:
    """`yards` and `group_ids` of `Inputs`. The items get the labels of their groups too.

    A held material whose group is blank or has no yard is moved to the group where it most likely
    lies, so that its space is reserved there.
    """
    faults = stage_newest(staging, YARDS)
    yards, items = staging.frame("yards/yards"), master.items
    sited = set(yards[["yard_group", "site_id"]].dropna().itertuples(index=False, name=None))

    def group_at(name: str, site_id: Any) -> str:
        return (
            at_site(name, site_id)
            if (name, site_id) in sited and not staging.sites.only_id
            else name
        )

    for rows in (yards, items) if sited else ():
        rows["yard_group"] = pd.Series(
            map(group_at, rows["yard_group"], rows["site_id"]), dtype="str"
        )
    group_ids = {group_at(*ids): ids for ids in sorted(sited)}
    yards = yards[~yards.pop("is_bad")].reset_index(drop=True)
    named = set(items["yard_group"]) - {NO_YARD}
    known = {*yards["yard_group"], *_hold_bad_yards(faults, named, group_at)}
    astray = items[master.has_bad_row & ~items["yard_group"].isin(known)]
    if len(astray):
        former = astray["material_id"].map(master.former_group_by_id).astype("str").fillna(NO_YARD)
        items.loc[astray.index, "yard_group"] = list(map(group_at, former, astray["site_id"]))

    good_groups = set(items["yard_group"][~master.has_bad_row])
    if not staging.staged[YARDS.name] and good_groups and NO_YARD not in good_groups:
        why = f"Materials name {counted(len(named), 'yard group')} ({some(sorted(named))})."
        snapshots.stop_for_missing(staging, YARDS, why)
    else:
        _hold_materials_without_yard(master, yards, known, group_ids, group_at)
    _report_unused_space(master, yards)
    if NO_YARD in set(items["yard_group"]) - known:
        boundless = {"yard_id": [NO_YARD], "capacity": [math.inf], "yard_group": [NO_YARD]}
        yards = pd.concat([yards, pd.DataFrame(boundless)], ignore_index=True)
    return yards, group_ids


def _hold_bad_yards(faults: Faults, every_group: set[str], group_at: GroupAt) -> set[str]:
    """Returns the groups that are held."""
    staging, listed = faults.staging, faults.listed()
    former = former_groups(staging, YARDS, "coalesce(yard_group, yard_id)") if listed else {}
    findings, held = [], set[str]()
    for fault in listed:
        named = fault.row["yard_group"] or fault.row["yard_id"]
        site_id = staging.sites.planned_as(fault.row["site_id"])
        groups = {
            group_at(one, site_id) for one in (named, former.get(fault.row["yard_id"])) if one
        }
        if not groups or fault.row["problem_column"] == "yard_group":
            groups = every_group
        only = next(iter(groups)) if len(groups) == 1 else None
        findings.append(fault.finding("error", until_then(groups, "yard group"), only))
        staging.report.hold_groups(groups - held, findings[-1])
        held |= groups
    staging.report.add_by_kind(findings, YARDS.name)
    return held


def _hold_materials_without_yard(
    master: Master, yards: pd.DataFrame, known: set[str], group_ids: GroupIds, group_at: GroupAt
) -> None:
    staging, items = master.staging, master.items
    homeless = items[~items["yard_group"].isin({*known, NO_YARD})]
    if homeless.empty:
        return
    places = staging.select("SELECT file, row_number FROM items ORDER BY item")
    findings = []
    for (name, site_id), rows in homeless.groupby(["yard_group", "site_id"], dropna=False):
        group, ids = str(name), list(rows["label"])
        names = {group_ids.get(label, (label,))[0] for label in known}
        near_groups = NearIds(here := {one for one in names if group_at(one, site_id) in known})
        own = yards[yards["site_id"].isna() | yards["site_id"].isin([site_id])]
        pooled_into = dict(zip(own["yard_id"], own["yard_group"], strict=True))
        if group in names - here:
            near, hint = [], " Only other sites have one."
        elif group in pooled_into:
            near = [pooled_into[group]]
            hint = f" It is a yard of the group `{near[0]}`."
        else:
            near = [one for one in near_groups.near(group) if not are_numbered_alike(group, one)]
            hint = near_groups.suggestion(group)
        first = min((places[code] for code in rows.index), key=lambda row: row["row_number"] or 0)
        finding = Finding(
            "error",
            "group_without_yard",
            f"No yard belongs to the group `{group}` of {some(ids)}.{hint} Correct the group, or "
            f"add a yard for it to the yards table.{until_then(ids, 'material')}",
            first["file"],
            first["row_number"],
            "yard_group",
            yard_group=group,
        )
        staging.report.hold_materials(ids, finding)
        findings.append(finding)
        former = rows["material_id"].map(master.former_group_by_id).astype("str")
        meant = former.where(former.isin(here), near[0] if near else group)
        items.loc[rows.index, "yard_group"] = [group_at(one, site_id) for one in meant]
    staging.report.add_by_kind(findings, MATERIALS.name)


def _report_unused_space(master: Master, yards: pd.DataFrame) -> None:
    staging, groups = master.staging, master.items["yard_group"]
    if yards.empty or groups.empty:
        return
    if unused := sorted(set(yards["yard_group"]) - set(groups)):
        message = f"No material is stored in {some(unused)}, so that space is not used."
        file = staging.staged[YARDS.name][0].file
        staging.report.add(Finding("info", "yard_unused", message, file, column="yard_group"))
    if ids := list(master.index[(groups == NO_YARD) & ~master.has_bad_row]):
        message = (
            f"There are yards, but no yard_group for {counted(len(ids), 'material')} "
            f"({some(ids)}), so nothing limits their space. If they take some, give the group in "
            "materials, or set `defaults.yard_group`."
        )
        listed_in = next((load.file for load in staging.staged[MATERIALS.name]), None)
        staging.report.add(
            Finding("warning", "no_yard_group", message, listed_in, column="yard_group")
        )
