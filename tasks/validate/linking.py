"""Ties another table's rows to the materials: ids to codes, and units to factors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yardplan.findings import Finding, Severity
from yardplan.tables.checks import INCONVERTIBLE
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.loads import matches
from yardplan.tasks.validate.master import Master
from yardplan.text import counted
from yardplan.units import conversion_factor

# Rows of an id that is not ours are passed over, whatever else is wrong with them. Without a list
# of materials, any may be.
IS_OURS = (
    "(material_id IS NULL OR material_id IN (SELECT material_id FROM materials_rows) "
    "OR NOT EXISTS (FROM materials_rows))"
)


def link(faults: Faults, master: Master) -> pd.DataFrame:
    """Make the view TABLE_good, and return the ids that are neither materials nor ignored.

    Each comes with its row_count, and the file and row_number where it is first seen in the
    newest load that has it.
    """
    staging, table = faults.staging, faults.table
    unit = "unit" if "unit" in table.column_names else "NULL::VARCHAR"
    staging.execute("linking/ids_and_units", table=table.name, unit=unit)
    pairs = staging.execute("linking/unit_pairs", table=table.name).fetchall()
    factors = [conversion_factor(given, own) if given else 1.0 for given, own in pairs]
    staging.put(
        "unit_factors",
        unit=("VARCHAR", [given for given, _ in pairs]),
        own_unit=("VARCHAR", [own for _, own in pairs]),
        factor=("DOUBLE", factors),
    )
    staging.execute("linking/good_rows", table=table.name, unit=unit)
    if None in factors:
        faults.add_from(INCONVERTIBLE, "checks/inconvertible_units")
    if not staging.staged[table.name]:
        return pd.DataFrame(columns=["material_id", "row_count", "file", "row_number"])
    unknown = staging.frame("linking/unknown_ids", table=table.name)
    patterns = staging.policy.ignore_materials
    # Without a list of materials every id is unknown, which is no news.
    is_news = [
        bool(master.group_by_id) and not matches(material_id, patterns)
        for material_id in unknown["material_id"]
    ]
    return unknown[np.array(is_news, bool)].reset_index(drop=True)


def report_unknown_ids(
    faults: Faults, master: Master, unknown: pd.DataFrame, effect: str, others: Severity = "info"
) -> None:
    """An id that looks like a slip gets a warning; exports hold many others that we do not plan."""
    is_slip = np.array([master.ids.is_slip(text) for text in unknown["material_id"]], bool)
    kinds: tuple[tuple[Severity, pd.DataFrame], ...] = (
        ("warning", unknown[is_slip]),
        (others, unknown[~is_slip]),
    )
    for severity, ids in kinds:
        findings = _unknown_id_findings(master, ids, severity, effect)
        faults.staging.report.add_some(findings, len(ids), faults.table.name)


def _unknown_id_findings(
    master: Master, unknown: pd.DataFrame, severity: Severity, effect: str
) -> Iterator[Finding]:
    columns = (unknown[name] for name in ("material_id", "row_count", "file", "row_number"))
    for material_id, row_count, file, row_number in zip(*columns, strict=True):
        was_listed = material_id in master.former_group_by_id
        hint = " An earlier list had it." if was_listed else master.ids.suggestion(material_id)
        yield Finding(
            severity,
            "unknown_material",
            f"`{material_id}` is not in materials.{hint} Set aside: "
            f"{counted(row_count, 'row')}, {effect}. If it is not to be planned, list it in "
            "`validation.ignore_materials`.",
            file,
            row_number,
            "material_id",
            material_id,
        )
