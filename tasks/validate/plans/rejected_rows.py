"""Demand rows that cannot be used, and the materials whose demand each may be.

An unknown id may be a slip, which would leave a real material short. So it holds the materials
whose ids are near it, and any whose plan lacks just its periods. A row stops holding when its
period is past, a newer plan covers it, or its file is corrected or removed.
"""

from collections.abc import Iterator

import pandas as pd

from yardplan.findings import Finding
from yardplan.tasks.validate.checks.faults import Fault, Faults
from yardplan.tasks.validate.linking import IS_OURS
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.nearest import are_numbered_alike
from yardplan.tasks.validate.report import until_then

_COLUMNS = ["version_rank", "item", "first_day", "last_day"]


def find_rejected_rows(faults: Faults, master: Master, unknown: pd.DataFrame) -> pd.DataFrame:
    """One row per rejected row and material that it may belong to: see the query."""
    staging = faults.staging
    staging.put("unknown_plan_ids", material_id=("VARCHAR", list(unknown["material_id"])))
    if unknown.empty and not faults.exist():
        return pd.DataFrame(columns=_COLUMNS, dtype="int64")

    # An id that used to be a material, like the next of a series, is no slip by its looks alone.
    suspects = [
        (text, item, text in master.former_group_by_id or are_numbered_alike(text, near))
        for text in unknown["material_id"]
        for near in master.ids.near(text)
        for item in master.items_of(near).index
    ]
    staging.put(
        "plan_suspects",
        material_id=("VARCHAR", [text for text, _, _ in suspects]),
        item=("INTEGER", [item for _, item, _ in suspects]),
        may_be_own_product=("BOOLEAN", [may_be for _, _, may_be in suspects]),
    )
    checks = {"date_checks": faults.date_check_ids()}
    return staging.frame("plans/rejected_rows", checks, table=faults.table.name)


def hold_materials(faults: Faults, master: Master, exposed: pd.DataFrame) -> set[str]:
    """Hold the materials of the `exposed` rejected rows; returns the unknown ids among them."""
    if exposed.empty and not faults.exist():
        return set()
    exposed = exposed.assign(material_id=master.index[exposed["item"].to_numpy(int)])
    is_unknown = exposed["unknown_id"].notna()
    _hold_for_bad_rows(faults, master, exposed[~is_unknown])
    findings = list(_hold_for_unknown_ids(master, exposed[is_unknown]))
    faults.staging.report.add_by_kind(findings, faults.table.name)
    return set(exposed["unknown_id"].dropna())


def _hold_for_bad_rows(faults: Faults, master: Master, exposed: pd.DataFrame) -> None:
    staging = faults.staging
    pairs = exposed[["row_key", "material_id"]].drop_duplicates().sort_values("row_key")
    staging.db.register("holding_rows", pairs[["row_key"]])
    cure = " Correct or remove the file, or supply a newer plan."
    firsts = pairs.drop_duplicates("material_id").groupby("row_key")["material_id"].agg(set)
    staging.put("first_holding_rows", row_key=("BIGINT", firsts.index.tolist()))
    for fault in faults.listed("row_key IN (FROM first_holding_rows)"):
        staging.report.hold_materials(firsts[fault.row["row_key"]], fault.finding("error", cure))

    def holding_finding(fault: Fault) -> Finding:
        ids = list(pairs.loc[pairs["row_key"] == fault.row["row_key"], "material_id"])
        return fault.finding("error", cure + until_then(ids, master.noun), master.group_of(ids))

    faults.report_as(holding_finding, "row_key IN (FROM holding_rows)")
    others = (
        f"row_key NOT IN (FROM holding_rows) AND {IS_OURS} "
        "AND row_key IN (SELECT row_key FROM plan_rows WHERE in_force AND in_inbox)"
    )
    faults.report("warning", " The row is set aside, and holds nothing today.", others)


def _hold_for_unknown_ids(master: Master, exposed: pd.DataFrame) -> Iterator[Finding]:
    newest_first = exposed.sort_values(["version_rank", "item"], ascending=[False, True])
    by_id = newest_first.groupby("unknown_id").agg(
        ids=("material_id", "unique"), file=("file", "first"), row_number=("row_number", "first")
    )
    for text, ids, file, row_number in by_id.itertuples():
        if master.ids.near(text):
            hint = master.ids.suggestion(text)
        else:
            hint = f" Its periods are the very ones that `{ids[0]}` lacks."
        finding = Finding(
            "error",
            "unknown_material",
            f"`{text}` has demand but is not in {master.listed_in}.{hint} Correct the id, add the "
            f"{master.noun}, or list it in `validation.ignore_materials`."
            + until_then(ids, master.noun),
            file,
            row_number,
            f"{master.noun}_id",
            text,
            master.group_of(ids),
        )
        master.staging.report.hold_materials(ids, finding)
        yield finding
