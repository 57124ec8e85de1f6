"""From a demand or production plan's raw rows to the plan for the future and those of the past."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools
from yardplan.tables.checks import STRAY_DATE
from yardplan.tables.inputs import PRODUCTION_PLAN, InputTable
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.checks.checking import check_rows
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.days import stage_days
from yardplan.tasks.validate.linking import link, report_rows_without_item, report_unknown_ids
from yardplan.tasks.validate.loads import Load
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.plans.overlay import Overlay, by_version, overlay
from yardplan.tasks.validate.plans.rejected_rows import find_rejected_rows, hold_materials
from yardplan.tasks.validate.plans.versions import (
    MOST_UNTHINNED,
    Version,
    order_findings,
    read_versions,
    stage_needed_versions,
    unused_version_findings,
)


@dataclass(frozen=True)
class Plan:
    """All that the versions of one table say, by the items of its `Master`."""

    table: InputTable
    versions: list[Version]
    laid: Overlay
    # Like `Inputs.past_plans`.
    past: pd.DataFrame
    # Whether any version has a row of it, even a bad one.
    is_mentioned: Bools
    # Whether `versions` lacks some of a long series.
    is_thinned: bool

    def loads(self, ranks: Iterable[int]) -> list[Load]:
        return list(dict.fromkeys(self.versions[rank].load for rank in sorted(set(ranks))))


def read_plan(master: Master, table: InputTable) -> Plan:
    """Holds what bad rows leave without a plan. Needs the temporary table stock_lots."""
    staging = master.staging
    stage_days(staging, table)
    staging.execute("plans/versions", table=table.name, id=f"{master.noun}_id")
    withdrawn: list[Load] = []
    while True:
        plan, faults, exposed = _resolve(master, table, withdrawn)
        blocking = plan.loads(exposed["version_rank"])
        # Without its bad rows a plan would have too little demand, so it goes as a whole.
        gone = [load for load in blocking if not load.in_inbox and not load.replaced]
        if not gone:
            break
        withdrawn += gone
    unused = unused_version_findings(staging, table, plan.versions)
    order = order_findings(staging, plan.versions)
    staging.report.add_by_kind([*map(snapshots.withdrawn, withdrawn), *unused, *order], table.name)
    staging.report.add_all(faults.remarks)
    holding_ids = hold_materials(faults, master, exposed)
    report_rows_without_item(faults, master)
    unknown = staging.frame("plans/unknown_ids")
    harmless = unknown[~unknown["material_id"].isin(holding_ids)]
    report_unknown_ids(faults, master, harmless, "so nothing is ordered for it", "warning")

    most_unthinned = 0 if plan.is_thinned else MOST_UNTHINNED
    limits = {"most_unthinned": most_unthinned, "factor": staging.policy.jump_factor}
    past = staging.frame("plans/past_plans", limits)
    used_ranks = [*np.unique(plan.laid.plan.label), *past.pop("version_rank").unique()]
    staging.counted[table.name] = [*plan.loads(used_ranks), *blocking]
    return replace(plan, past=past)


def _resolve(
    master: Master, table: InputTable, withdrawn: Sequence[Load]
) -> tuple[Plan, Faults, pd.DataFrame]:
    """Also gives the rejected rows on which demand within the horizon depends."""
    staging = master.staging
    every = read_versions(staging, table, withdrawn)
    versions = stage_needed_versions(staging, table, every)
    faults = check_rows(staging, table)
    unknown = link(faults, master)
    faults.add_from(STRAY_DATE, "checks/stray_dates")
    for which in ("rows", "good"):
        staging.execute("plans/versioned_rows", table=table.name, which=which)
    staging.execute("plans/spans", table=table.name)
    rejected = find_rejected_rows(faults, master, unknown)
    laid = overlay(
        versions,
        by_version(staging.frame("plans/periods")),
        by_version(rejected),
        staging.horizon[0],
        # A product is made in campaigns, and a schedule lists only those.
        pads_all=table is PRODUCTION_PLAN,
    )
    exposed = rejected.iloc[np.unique(laid.exposed.between(*staging.horizon).label)]
    is_mentioned = np.zeros(len(master.items), bool)
    is_mentioned[staging.frame("plans/mentioned", table=table.name)["item"]] = True
    plan = Plan(table, versions, laid, pd.DataFrame(), is_mentioned, len(versions) < len(every))
    return plan, faults, exposed
