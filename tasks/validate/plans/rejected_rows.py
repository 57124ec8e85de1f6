"""Demand rows that cannot be used, and the materials whose demand each may be."""

from collections.abc import Iterator

import pandas as pd

from yardplan.findings import Finding
from yardplan.tables.inputs import DEMAND_PLAN
from yardplan.tasks.validate.checks.faults import Fault, Faults
from yardplan.tasks.validate.linking import IS_OURS
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.nearest import are_numbered_alike
from yardplan.tasks.validate.report import until_then
from yardplan.tasks.validate.staging import Staging


def find_rejected_rows(faults: Faults, master: Master, unknown: pd.DataFrame) -> pd.DataFrame:
    """One row per rejected row and material that it may belong to: see the query."""
    staging = faults.staging
    codes = {material_id: code for code, material_id in enumerate(master.materials["material_id"])}
    # An id that used to be a material, like the next of a series, is no slip by its looks alone.
    suspects = [
        (text, codes[near], text in master.former_group_by_id or are_numbered_alike(text, near))
        for text in unknown["material_id"]
        for near in master.ids.near(text)
        if near in codes
    ]
    staging.put("unknown_plan_ids", material_id=("VARCHAR", list(unknown["material_id"])))
    staging.put(
        "plan_suspects",
        material_id=("VARCHAR", [text for text, _, _ in suspects]),
        material=("INTEGER", [code for _, code, _ in suspects]),
        may_be_own_product=("BOOLEAN", [may_be for _, _, may_be in suspects]),
    )
    return staging.frame("demand_plan/rejected_rows", {"date_checks": faults.date_check_ids()})


def hold_groups(faults: Faults, master: Master, exposed: pd.DataFrame) -> set[str]:
    """Hold the groups of the `exposed` rejected rows; returns the unknown ids among them."""
    staging = faults.staging
    group_by_code = master.materials["yard_group"].to_numpy(object)
    exposed = exposed.assign(yard_group=group_by_code[exposed["material"].to_numpy(int)])
    is_unknown = exposed["unknown_id"].notna()
    _hold_for_bad_rows(faults, exposed[~is_unknown])
    findings = list(_hold_for_unknown_ids(staging, master, exposed[is_unknown]))
    staging.report.add_by_kind(findings, DEMAND_PLAN.name)
    return set(exposed["unknown_id"].dropna())


def _hold_for_bad_rows(faults: Faults, exposed: pd.DataFrame) -> None:
    staging = faults.staging
    pairs = exposed[["row_key", "yard_group"]].drop_duplicates().sort_values("row_key")
    staging.db.register("holding_rows", pairs[["row_key"]])
    cure = " Correct or remove the file, or supply a newer plan."
    firsts = pairs.drop_duplicates("yard_group").groupby("row_key")["yard_group"].agg(set)
    staging.put("first_holding_rows", row_key=("BIGINT", firsts.index.tolist()))
    for fault in faults.listed("row_key IN (FROM first_holding_rows)"):
        staging.report.hold(firsts[fault.row["row_key"]], fault.finding("error", cure))

    def holding_finding(fault: Fault) -> Finding:
        groups = list(pairs.loc[pairs["row_key"] == fault.row["row_key"], "yard_group"])
        only = groups[0] if len(groups) == 1 else None
        return fault.finding("error", cure + until_then(groups), only)

    faults.report_as(holding_finding, "row_key IN (FROM holding_rows)")
    others = (
        f"row_key NOT IN (FROM holding_rows) AND {IS_OURS} "
        "AND row_key IN (SELECT row_key FROM plan_rows WHERE in_force AND in_inbox)"
    )
    faults.report("warning", " The row is set aside, and holds no yard group today.", others)


def _hold_for_unknown_ids(
    staging: Staging, master: Master, exposed: pd.DataFrame
) -> Iterator[Finding]:
    planned_ids = master.materials["material_id"]
    newest_first = exposed.sort_values(["version_rank", "material"], ascending=[False, True])
    by_id = newest_first.groupby("unknown_id").agg(
        groups=("yard_group", set),
        material=("material", "first"),
        file=("file", "first"),
        row_number=("row_number", "first"),
    )
    for text, groups, material, file, row_number in by_id.itertuples():
        if master.ids.near(text):
            hint = master.ids.suggestion(text)
        else:
            hint = f" Its periods are the very ones that `{planned_ids.iloc[material]}` lacks."
        finding = Finding(
            "error",
            "unknown_material",
            f"`{text}` has demand but is not in materials.{hint} Correct the id, add the material, "
            f"or list it in `validation.ignore_materials`.{until_then(groups)}",
            file,
            row_number,
            "material_id",
            text,
            next(iter(groups)) if len(groups) == 1 else None,
        )
        staging.report.hold(groups, finding)
        yield finding
