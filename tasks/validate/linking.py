"""Ties another table's rows to the materials: ids to items, and units to factors."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from yardplan.findings import Finding, Severity
from yardplan.records.arrays import Bools
from yardplan.tables.checks import INCONVERTIBLE
from yardplan.tables.inputs import LEAD_TIMES, OFFERS, RECEIPTS, InputTable
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.checks.checking import check_rows
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.report import until_then
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted, matches, some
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
    has_suppliers = {"unit", "supplier_id"} <= set(table.column_names)
    supplier = "coalesce(supplier_id, '')" if has_suppliers else "''"
    names = {"table": table.name, "unit": unit, "supplier": supplier}
    staging.execute("linking/ids_and_units", None, **names, is_pooled=table is LEAD_TIMES)
    pairs = staging.execute("linking/unit_pairs", table=table.name).fetchall()
    factors = [conversion_factor(given, own) if given else 1.0 for given, own in pairs]
    staging.put(
        "unit_factors",
        unit=("VARCHAR", [given for given, _ in pairs]),
        own_unit=("VARCHAR", [own for _, own in pairs]),
        factor=("DOUBLE", factors),
    )
    staging.execute("linking/good_rows", None, **names)
    if None in factors:
        strange = {pair[0] for pair, factor in zip(pairs, factors, strict=True) if factor is None}
        _convert_order_units(master, table, strange, has_suppliers=has_suppliers)
        faults.add_from(INCONVERTIBLE, "checks/inconvertible_units", supplier=supplier)
    return _unknown_ids(master, table)


def _convert_order_units(
    master: Master, table: InputTable, units: set[str], *, has_suppliers: bool
) -> None:
    staging, terms = master.staging, master.terms
    if terms.order_units.empty:
        return
    pairs = list(product(units, terms.order_units["order_unit"].unique()))
    pairs = [pair for pair in pairs if conversion_factor(*pair)]
    staging.put_frame("order_units", terms.order_units)
    staging.put(
        "order_unit_factors",
        unit=("VARCHAR", [unit for unit, _ in pairs]),
        order_unit=("VARCHAR", [order_unit for _, order_unit in pairs]),
        factor=("DOUBLE", [conversion_factor(*pair) for pair in pairs]),
    )
    staging.put(
        "supplier_spellings",
        written=("VARCHAR", list(terms.supplier_spellings)),
        supplier_id=("VARCHAR", list(terms.supplier_spellings.values())),
    )
    # A receipt does not say whose box came.
    given = {"has_suppliers": has_suppliers, "may_be_own": table is not RECEIPTS}
    staging.execute("linking/order_unit_factors", given, table=table.name)


def report_unknown_offers(master: Master) -> None:
    staging = master.staging
    if staging.staged.get(OFFERS.name):
        names = {"table": OFFERS.name, "unit": "NULL::VARCHAR", "supplier": "''"}
        staging.execute("linking/ids_and_units", None, **names, is_pooled=True)
        unknown = _unknown_ids(master, OFFERS)
        _report_unknown(OFFERS, master, unknown, "so no order has its price", "info")


def _unknown_ids(master: Master, table: InputTable) -> pd.DataFrame:
    staging = master.staging
    if not staging.staged[table.name] or not master.listed_in or master.items.empty:
        return pd.DataFrame(columns=["material_id", "row_count", "file", "row_number"])
    unknown = staging.frame("linking/unknown_ids", table=table.name)
    patterns = staging.policy.ignore_materials
    is_ignored = np.array([matches(one, patterns) for one in unknown["material_id"]], bool)
    unknown = unknown[~is_ignored].reset_index(drop=True)
    if "period_start" in table.column_names:
        staging.unknown_ids.update(unknown["material_id"])
    return unknown


def report_unknown_ids(
    faults: Faults, master: Master, unknown: pd.DataFrame, effect: str, others: Severity = "info"
) -> None:
    """An id that looks like a slip gets a warning; exports hold many others that we do not plan."""
    _report_unknown(faults.table, master, unknown, effect, others)


def _report_unknown(
    table: InputTable, master: Master, unknown: pd.DataFrame, effect: str, others: Severity
) -> None:
    is_slip = np.array([master.ids.is_slip(text) for text in unknown["material_id"]], bool)
    kinds: list[tuple[Severity, Bools]] = [("warning", is_slip), (others, ~is_slip)]
    for severity, is_of_kind in kinds:
        findings = _unknown_id_findings(master, unknown[is_of_kind], severity, effect)
        master.staging.report.add_some(findings, int(is_of_kind.sum()), table.name)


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
            f"`{material_id}` is not in {master.listed_in}.{hint} Set aside: "
            f"{counted(row_count, 'row')}, {effect}. If it is not to be planned, list it in "
            "`validation.ignore_materials`.",
            file,
            row_number,
            f"{master.noun}_id",
            material_id,
        )


def report_rows_without_item(faults: Faults, master: Master) -> None:
    """Rows of a listed material that fit none of its sites. Those without a site may be for any,
    so they hold it at all of them.
    """
    staging, table, findings = faults.staging, faults.table.name, []
    for row in staging.rows("linking/without_item", table=table) if staging.sites.ids else ():
        material_id, site_id, rows = (
            row["material_id"],
            row["site_id"],
            counted(row["row_count"], "row"),
        )
        own, place = (
            master.items_of(material_id),
            (row["file"], row["row_number"], "site_id", material_id),
        )
        sites = some(list(own["site_id"].dropna()), 5)
        if site_id:
            message = (
                f"It is in {master.listed_in} for {sites} only. Set aside: {rows}, so nothing is "
                "ordered here. Add it for this site, or without one for all."
            )
            findings.append(
                Finding("warning", "not_listed_at_site", message, *place, site_id=site_id)
            )
            continue
        # A file that has left the inbox cannot be corrected.
        held = list(own["label"]) if row["in_inbox"] else []
        message = (
            f"It is at several sites ({sites}), and no site is given in {rows}. Add a site_id "
            f"column, or name it with columns or sql under [inputs.{table}]."
        ) + (until_then(held, master.noun) or " They are set aside.")
        findings.append(Finding("error" if held else "warning", "site_missing", message, *place))
        staging.report.hold_materials(held, findings[-1])
    staging.report.add_by_kind(findings, table)


def stage_snapshot(staging: Staging, master: Master, table: InputTable, effect: str) -> None:
    """Stage, check and link the newest stock or open orders. `effect` is that of a bad row."""
    loads = snapshots.newest_of_each_site(staging, snapshots.candidates(staging, table))
    snapshots.describe_choice(staging, table, loads)
    staging.stage(table, loads)
    faults = check_rows(staging, table)
    unknown = link(faults, master)
    staging.report.add_all(faults.remarks)
    faults.report("warning", f" The row is set aside, {effect}.", IS_OURS)
    report_rows_without_item(faults, master)
    none_match = unknown["row_count"].sum() == sum(load.row_count for load in loads)
    report_unknown_ids(faults, master, unknown, effect, "warning" if none_match else "info")
