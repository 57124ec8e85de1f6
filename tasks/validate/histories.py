"""Histories of use and of orders: bad rows are set aside, and overlapping exports count once."""

import numpy as np
import pandas as pd

from yardplan.batches import grouped
from yardplan.findings import Finding
from yardplan.records.consumption import Consumption
from yardplan.tables.checks import STRAY_DATE
from yardplan.tables.inputs import CONSUMPTION, LEAD_TIMES, PURCHASE_ORDERS, RECEIPTS, InputTable
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.checks.checking import check_rows
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.exports import Export, choose_exports, holes_between, stage_exports
from yardplan.tasks.validate.imputation import read_rejected_use
from yardplan.tasks.validate.linking import (
    IS_OURS,
    link,
    report_rows_without_item,
    report_unknown_ids,
)
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.net_use import net_use
from yardplan.tasks.validate.sites import exported_together
from yardplan.tasks.validate.staging import Staging
from yardplan.tasks.validate.transfers import stage_transfers

# Rows from the as-of day on are ignored, and so are their faults.
_IS_PAST = {
    CONSUMPTION.name: "coalesce(period_start < getvariable('as_of'), true)",
    LEAD_TIMES.name: "coalesce(least(ordered_on, received_on) <= getvariable('as_of'), true)",
    PURCHASE_ORDERS.name: "coalesce(ordered_on <= getvariable('as_of'), true)",
    RECEIPTS.name: "coalesce(received_on < getvariable('as_of'), true)",
}


def read_consumption(staging: Staging, master: Master) -> Consumption:
    exports, faults = stage_history(staging, master, CONSUMPTION)
    for of_site in _by_site(staging, exports):
        staging.report.add_by_kind(holes_between(of_site, staging.run.as_of), CONSUMPTION.name)
    stage_transfers(master)
    together = exported_together([export.load for export in exports], staging.sites)
    source = np.asarray(master.items["site_id"].fillna("").map(together).fillna(0), np.int64)
    return net_use(master, exports, read_rejected_use(faults, source), source)


def _by_site(staging: Staging, exports: list[Export]) -> list[list[Export]]:
    """Each site's exports. One of several sites, or of none, may cover a site without naming it."""
    by_site = grouped(exports, lambda export: staging.sites.of_load(export.load))
    own = {key: alike for key, alike in by_site.items() if len(key) == 1 and "" not in key}
    shared = [export for key in by_site if key not in own for export in by_site[key]]
    return [[*shared, *alike] for alike in own.values()] or [shared]


def stage_history(
    staging: Staging, master: Master, table: InputTable, effect: str = "", cells: str = ""
) -> tuple[list[Export], Faults]:
    """Make the view TABLE_good. `effect` is that of a bad row; `cells` is as for `stage`."""
    exports = choose_exports(staging, table)
    while True:
        stage_exports(staging, table, exports, cells)
        faults = check_rows(staging, table)
        unknown = link(faults, master)
        if not exports:
            return exports, faults
        if table is CONSUMPTION:
            faults.add_from(STRAY_DATE, "checks/stray_dates")
        counts = _count_bad_rows(faults, master, unknown)
        too_bad = set(counts.index[counts["bad"] > staging.policy.max_bad_share * counts["ours"]])
        # Removing a file must be a way out. Where nothing is blocked, it was only tidied away.
        gone = [one for one in exports if not one.load.in_inbox and one.load.load_id in too_bad]
        if not gone or not _is_too_bad(staging, counts):
            break
        staging.report.add_by_kind((snapshots.withdrawn(one.load) for one in gone), table.name)
        exports = [export for export in exports if export not in gone]
    staging.report.add_all(faults.remarks)
    faults.report(
        "warning",
        f" The row is set aside{effect}.",
        f"{IS_OURS} AND {_IS_PAST[table.name]} AND NOT replaced",
    )
    report_unknown_ids(faults, master, unknown, "so no fit uses them")
    if table is not RECEIPTS:
        report_rows_without_item(faults, master)
    if _is_too_bad(staging, counts):
        staging.report.stop(_too_many_bad_rows(staging, table, counts))
    return exports, faults


def _count_bad_rows(faults: Faults, master: Master, unknown: pd.DataFrame) -> pd.DataFrame:
    """By load: its file, the rows meant for our materials, the bad ones, and the mismatched."""
    staging, table = faults.staging, faults.table
    unknown_ids = list(unknown["material_id"])
    matched = f"FROM {table.name}_ids SEMI JOIN materials_rows USING (material_id) LIMIT 1"
    # An export in which no id is ours is not one with a few extra materials.
    if staging.select(matched):
        unknown_ids = [text for text in unknown_ids if master.ids.respelled(text)]
    staging.put("mismatched_ids", material_id=("VARCHAR", unknown_ids))
    names = {"table": table.name, "is_ours": IS_OURS, "is_past": _IS_PAST[table.name]}
    return staging.frame("histories/bad_rows_by_load", None, **names).set_index("load_id")


def _is_too_bad(staging: Staging, counts: pd.DataFrame) -> bool:
    return bool(counts["bad"].sum() > staging.policy.max_bad_share * counts["ours"].sum())


def _too_many_bad_rows(staging: Staging, table: InputTable, counts: pd.DataFrame) -> Finding:
    bad, ours, mismatched = (int(counts[name].sum()) for name in ("bad", "ours", "mismatched"))
    ids = f" In {mismatched:,} the id is not written as in materials." if mismatched else ""
    return Finding(
        "error",
        "too_many_bad_rows",
        f"{bad:,} of {ours:,} rows of {table.name} are bad ({bad / ours:.0%}), more than "
        f"`validation.max_bad_share` ({staging.policy.max_bad_share:g}) allows, so the rest "
        f"cannot be trusted.{ids} Correct or remove the file, or raise the setting.",
        str(counts["file"].iloc[int(counts["bad"].argmax())]),
    )
