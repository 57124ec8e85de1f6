"""From the demand plan's raw rows to the plan for the future and the plans of the past."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.periods import Periods, as_dates, day_number, to_date
from yardplan.tables.checks import STRAY_DATE
from yardplan.tables.inputs import DEMAND_PLAN
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.checks.checking import check_rows
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.days import stage_days
from yardplan.tasks.validate.linking import link, report_unknown_ids
from yardplan.tasks.validate.loads import Load
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.plans.overlay import Overlay, by_version, overlay
from yardplan.tasks.validate.plans.rejected_rows import find_rejected_rows, hold_groups
from yardplan.tasks.validate.plans.review import Review
from yardplan.tasks.validate.plans.versions import (
    MOST_UNTHINNED,
    Version,
    order_findings,
    read_versions,
    stage_versions,
    unused_version_findings,
)
from yardplan.tasks.validate.staging import Staging


@dataclass(frozen=True)
class _Resolution:
    versions: list[Version]
    faults: Faults
    laid: Overlay
    # The rejected rows on which demand within the horizon depends.
    exposed: pd.DataFrame

    def loads(self, ranks: Iterable[int]) -> list[Load]:
        return list(dict.fromkeys(self.versions[rank].load for rank in sorted(set(ranks))))


def read_plans(
    staging: Staging, master: Master, consumption: pd.DataFrame, needs_plan: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables `demand_plan` and `past_plans` of `Inputs`. Read the stock first."""
    stage_days(staging, DEMAND_PLAN)
    staging.execute("demand_plan/versions")
    withdrawn: list[Load] = []
    while True:
        resolved = _resolve(staging, master, withdrawn)
        blocking = resolved.loads(resolved.exposed["version_rank"])
        # Without its bad rows a plan would have too little demand, so it goes as a whole.
        gone = [load for load in blocking if not load.in_inbox and not load.replaced]
        if not gone:
            break
        withdrawn += gone
    _report_rows(staging, master, resolved, withdrawn)

    plan = resolved.laid.plan
    if len(plan.between(*_horizon(staging))):
        Review(staging, master, resolved.versions, resolved.laid, consumption).report()
    elif needs_plan and not _has_rows(staging, withdrawn):
        snapshots.stop_for_missing(staging, DEMAND_PLAN)
    elif needs_plan and not master.groups <= set(staging.report.held_groups()):
        staging.report.stop(_no_demand(staging, resolved.versions))

    limits = {"most_unthinned": MOST_UNTHINNED, "factor": staging.policy.jump_factor}
    past_plans = staging.frame("demand_plan/past_plans", limits)
    used_ranks = [*np.unique(plan.label), *past_plans.pop("version_rank").unique()]
    staging.counted[DEMAND_PLAN.name] = [*resolved.loads(used_ranks), *blocking]
    return _as_table(master, plan), master.with_ids(past_plans)


def _horizon(staging: Staging) -> tuple[int, int]:
    first_day = day_number(staging.run.as_of)
    return first_day, first_day + staging.run.settings.plan.horizon_days - 1


def _resolve(staging: Staging, master: Master, withdrawn: Sequence[Load]) -> _Resolution:
    first_day, last_day = _horizon(staging)
    versions = read_versions(staging, withdrawn)
    stage_versions(staging, versions)
    faults = check_rows(staging, DEMAND_PLAN)
    unknown = link(faults, master)
    faults.add_from(STRAY_DATE, "checks/stray_dates")
    for which in ("rows", "good"):
        staging.execute("demand_plan/versioned_rows", which=which)
    staging.execute("demand_plan/spans")
    rejected = find_rejected_rows(faults, master, unknown)
    rows = by_version(staging.frame("demand_plan/periods"))
    laid = overlay(versions, rows, by_version(rejected), first_day)
    exposed = rejected.iloc[np.unique(laid.exposed.between(first_day, last_day).label)]
    return _Resolution(versions, faults, laid, exposed)


def _report_rows(
    staging: Staging, master: Master, resolved: _Resolution, withdrawn: Sequence[Load]
) -> None:
    unused = unused_version_findings(staging, resolved.versions)
    order = order_findings(staging, resolved.versions)
    staging.report.add_by_kind(
        [*map(snapshots.withdrawn, withdrawn), *unused, *order], DEMAND_PLAN.name
    )
    faults = resolved.faults
    faults.report_remarks()
    holding_ids = hold_groups(faults, master, resolved.exposed)
    unknown = staging.frame("demand_plan/unknown_ids")
    harmless = unknown[~unknown["material_id"].isin(holding_ids)]
    report_unknown_ids(faults, master, harmless, "so nothing is ordered for it", "warning")


def _has_rows(staging: Staging, withdrawn: Sequence[Load]) -> bool:
    return any(
        load.row_count and not load.replaced and load not in withdrawn
        for load in staging.loads_of(DEMAND_PLAN)
    )


def _no_demand(staging: Staging, versions: Sequence[Version]) -> Finding:
    as_of, last_day = map(to_date, _horizon(staging))
    dated = [one for one in versions if one.in_force and one.last_day]
    latest = max(dated, key=lambda one: one.last_day or as_of, default=None)
    if latest is None or latest.first_day is None or latest.last_day is None:
        cause = "No plan with usable rows had been issued by then."
    elif latest.last_day < as_of or latest.first_day > last_day:
        cause = f"The latest runs from {latest.first_day} to {latest.last_day}."
    else:
        cause = "The rows for those days are bad, or their ids are not in materials."
    return Finding(
        "error",
        "no_demand_plan",
        f"No demand plan covers any day from {as_of} to {last_day}. {cause} Supply a "
        "plan for those days, or choose another day with --as-of.",
        latest.load.file if latest else None,
    )


def _as_table(master: Master, plan: Periods) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "material_id": master.ids_of(plan.material),
            "period_start": as_dates(plan.first_day),
            "period_end": as_dates(plan.last_day),
            "quantity": plan.quantity,
        }
    )
