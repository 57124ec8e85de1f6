"""Materials and yards: the good rows, and the groups that the bad ones hold."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy.typing as npt
import pandas as pd

from yardplan.findings import Finding, Severity
from yardplan.tables.inputs import MATERIALS, YARDS, ZERO_MEANS_NONE, InputTable
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.checks.checking import check_rows
from yardplan.tasks.validate.checks.faults import Fault, Faults
from yardplan.tasks.validate.nearest import NearIds, are_numbered_alike
from yardplan.tasks.validate.report import until_then
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted, some


@dataclass(frozen=True)
class Master:
    materials: pd.DataFrame
    yards: pd.DataFrame
    # Every id in the snapshot, also those of bad rows, with its group if it has one.
    group_by_id: dict[str, str | None]
    # The group that each material had in the last earlier snapshot that placed it in a yard.
    former_group_by_id: dict[str, str]

    @cached_property
    def ids(self) -> NearIds:
        return NearIds(self.group_by_id)

    @cached_property
    def groups(self) -> set[str]:
        return {group for group in self.group_by_id.values() if group}

    def ids_of(self, codes: npt.NDArray[Any] | pd.Series) -> "pd.Categorical[str]":
        return pd.Categorical.from_codes(codes, pd.Index(self.materials["material_id"]))

    def with_ids(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows whose material_id holds codes, with the categorical in its place."""
        return rows.assign(material_id=self.ids_of(rows["material_id"]))


def read_master(staging: Staging) -> Master:
    yard_faults = _stage_newest(staging, YARDS)
    material_faults = _stage_newest(staging, MATERIALS)
    settings = staging.run.settings
    staging.execute(
        "materials/planned",
        {
            "holding_rate": settings.plan.holding_rate,
            "min_interval_days": settings.plan.min_interval_days,
            "demand_risk": settings.safety.demand_risk,
            "lead_time_risk": settings.safety.lead_time_risk,
            "unit": MATERIALS.column("unit").default,
            "space_per_unit": MATERIALS.column("space_per_unit").default,
        },
    )
    listed = staging.frame("materials/listed")
    master = Master(
        materials=staging.frame("materials/in_code_order", cells=", ".join(MATERIALS.column_names)),
        yards=staging.frame("yards/yards"),
        group_by_id={
            material_id: group or None
            for material_id, group in zip(listed["material_id"], listed["yard_group"], strict=True)
        },
        former_group_by_id=_former_groups(staging, MATERIALS, "yard_group"),
    )
    bad_yards = _hold_bad_yards(staging, master, yard_faults)
    _hold_bad_materials(staging, master, material_faults)
    if staging.staged[YARDS.name]:
        _hold_groups_without_yard(
            staging, master, listed, {*master.yards["yard_group"], *bad_yards}
        )
    for load in staging.staged[MATERIALS.name]:
        if master.materials.empty and load.row_count:
            message = "None of its rows can be used; the other findings say why."
            staging.report.stop(Finding("error", "no_usable_rows", message, load.file))
        staging.report.findings += _assumptions(staging, master, load.load_id, load.file)
    return master


def _stage_newest(staging: Staging, table: InputTable) -> Faults:
    zeros = [name for name in ZERO_MEANS_NONE if name in table.column_names]
    cells = ", ".join(f"nullif({name}, 0) AS {name}" for name in zeros)
    loads = snapshots.candidates(staging, table)
    while True:
        staging.stage(table, loads[-1:], cells=cells)
        faults = check_rows(staging, table)
        if len(loads) < 2 or loads[-1].in_inbox or loads[-1].replaced or not faults.exist():
            break
        staging.report.add(snapshots.withdrawn(loads.pop()))
    faults.report_remarks()
    if loads and loads[-1].row_count:
        snapshots.describe_choice(staging, table, loads[-1])
    else:
        staging.staged[table.name] = []
        snapshots.stop_for_missing(staging, table)
    return faults


def _former_groups(staging: Staging, table: InputTable, group: str) -> dict[str, str]:
    earlier = [
        load.load_id
        for snapshot in staging.staged[table.name]
        for load in snapshots.earlier_snapshots(staging, table, snapshot)
    ]
    names = {"table": table.name, "key": table.key[0], "group": group}
    found = staging.execute("materials/former_groups", {"load_ids": earlier}, **names)
    return dict(found.fetchall())


def _hold_bad_materials(staging: Staging, master: Master, faults: Faults) -> None:
    def groups_of(fault: Fault) -> set[str]:
        former = master.former_group_by_id.get(fault.row["material_id"])
        return {group for group in (fault.row["yard_group"], former) if group} or master.groups

    _hold(staging, MATERIALS, ((fault, groups_of(fault)) for fault in faults.listed()))


def _hold_bad_yards(staging: Staging, master: Master, faults: Faults) -> set[str]:
    """Returns the groups that the bad rows name."""
    listed = faults.listed()
    former = _former_groups(staging, YARDS, "coalesce(yard_group, yard_id)") if listed else {}

    def groups_of(fault: Fault) -> set[str]:
        named = fault.row["yard_group"] or fault.row["yard_id"]
        groups = {group for group in (named, former.get(fault.row["yard_id"])) if group}
        is_certain = groups and fault.row["problem_column"] != "yard_group"
        return groups if is_certain else master.groups

    held = [(fault, groups_of(fault)) for fault in listed]
    _hold(staging, YARDS, held)
    return {group for _, groups in held for group in groups}


def _hold(staging: Staging, table: InputTable, held: Iterable[tuple[Fault, set[str]]]) -> None:
    findings = []
    # Thousands of rows may each hold every group; the words for that are found once.
    sequels: dict[frozenset[str], str] = {}
    for fault, groups in held:
        key = frozenset(groups)
        is_new = key not in sequels
        if is_new:
            sequels[key] = until_then(groups)
        only = next(iter(groups)) if len(groups) == 1 else None
        findings.append(fault.finding("error", sequels[key], only))
        if is_new:
            staging.report.hold(groups, findings[-1])
    staging.report.add_by_kind(findings, table.name)


def _hold_groups_without_yard(
    staging: Staging, master: Master, listed: pd.DataFrame, yard_groups: set[str]
) -> None:
    """A mistyped group also holds the one that was meant, whose space the material needs."""
    known = NearIds(yard_groups)
    pooled_into = dict(zip(master.yards["yard_id"], master.yards["yard_group"], strict=True))
    homeless = listed[(listed["yard_group"] != "") & ~listed["yard_group"].isin(yard_groups)]
    findings = []
    for name, rows in homeless.groupby("yard_group"):
        group, ids = str(name), list(rows["material_id"])
        meant = {master.former_group_by_id.get(material_id, group) for material_id in ids}
        if group in pooled_into:
            meant.add(pooled_into[group])
            hint = f" It is a yard of the group `{pooled_into[group]}`."
        else:
            meant.update(near for near in known.near(group) if not are_numbered_alike(group, near))
            hint = known.suggestion(group)
        groups = {group} | meant & yard_groups
        finding = Finding(
            "error",
            "group_without_yard",
            f"No yard belongs to the group `{group}` of {some(ids)}.{hint} Correct the group, or "
            f"add a yard for it to the yards table.{until_then(groups)}",
            rows["file"].iloc[0],
            int(rows["row_number"].min()),
            "yard_group",
            yard_group=group,
        )
        staging.report.hold(groups, finding)
        findings.append(finding)
    staging.report.add_by_kind(findings, MATERIALS.name)
    if unused := sorted(set(master.yards["yard_group"]) - master.groups) if master.groups else []:
        message = f"No material is stored in {some(unused)}, so that space is not used."
        file = staging.staged[YARDS.name][0].file
        staging.report.add(Finding("info", "yard_unused", message, file, column="yard_group"))


def _assumptions(staging: Staging, master: Master, load_id: int, file: str) -> Iterator[Finding]:
    def about(ids: list[str], severity: Severity, code: str, column: str, text: str) -> Finding:
        message = f"It is 0 for {counted(len(ids), 'material')} ({some(ids)}), {text}"
        return Finding(severity, code, message, file, column=column)

    for column in ZERO_MEANS_NONE:
        zeros = staging.frame("materials/zeros", {"load_id": load_id}, column=column)
        if ids := list(zeros["material_id"]):
            yield about(ids, "info", "zero_means_none", column, "which is taken as not set.")
    materials = master.materials.set_index("material_id")
    if ids := list(materials.index[materials["safety_stock"] == 0]):
        text = "which overrides the estimate: they get none. Leave it blank to have it estimated."
        yield about(ids, "warning", "zero_safety_stock", "safety_stock", text)
    if ids := list(materials.index[materials["holding_cost_per_year"] == 0]):
        text = "so only space and limits keep their orders small. Check it, and unit_cost."
        yield about(ids, "warning", "zero_holding_cost", "holding_cost_per_year", text)
