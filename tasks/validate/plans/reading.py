"""From the demand plan's raw rows to the plan for the future and the plans of the past."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.tables.inputs import DEMAND_PLAN
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.checks.judge import judge
from yardplan.tasks.validate.checks.rules import STRAY_DATE
from yardplan.tasks.validate.days import stage_days
from yardplan.tasks.validate.intervals import Periods, as_dates, day_number, to_date
from yardplan.tasks.validate.linking import link, report_unknown_ids
from yardplan.tasks.validate.loads import Load
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.plans.doubts import find_doubts, hold_groups
from yardplan.tasks.validate.plans.overlay import overlay
from yardplan.tasks.validate.plans.review import Review
from yardplan.tasks.validate.plans.versions import (
    MOST_UNTHINNED,
    Version,
    read_versions,
    stage_versions,
    unused_version_findings,
)
from yardplan.tasks.validate.staging import Staging


def read_plans(
    staging: Staging, master: Master, consumption: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables `demand_plan` and `past_plans` of `Inputs`."""
    first_day = day_number(staging.run.as_of)
    last_day = first_day + staging.run.settings.plan.horizon_days - 1
    stage_days(staging, DEMAND_PLAN)
    staging.execute("plan_issues")
    withdrawn: list[Load] = []
    while True:
        versions = read_versions(staging, withdrawn)
        stage_versions(staging, versions)
        faults = judge(staging, DEMAND_PLAN)
        unknown = link(faults, master)
        faults.add_from(STRAY_DATE, "faults_by_stray_date")
        staging.execute("plan_spans")
        doubts = find_doubts(faults, master, unknown)
        laid = overlay(versions, _rows_by_version(staging), doubts.by_version(), first_day)
        exposed = doubts.rows.iloc[np.unique(laid.exposed.between(first_day, last_day).label)]
        # Without its bad rows a plan would have too little demand, so it goes as a whole.
        blocking = {versions[rank].load for rank in exposed["version_rank"].unique()}
        gone = [load for load in blocking if not load.in_inbox and not load.replaced]
        if not gone:
            break
        withdrawn += gone

    report = staging.report
    withdrawn.sort(key=lambda load: load.order)
    report.add_by_kind(map(snapshots.withdrawn, withdrawn), DEMAND_PLAN.name)
    report.add_by_kind(unused_version_findings(staging, versions), DEMAND_PLAN.name)
    faults.report_remarks()
    holding_ids = hold_groups(faults, master, doubts, exposed)
    wanted = staging.frame("plan_unknown_ids")
    harmless = wanted[~wanted["material_id"].isin(holding_ids)]
    report_unknown_ids(faults, master, harmless, "so nothing is ordered for it", "warning")

    past_plans = staging.frame(
        "past_plans", {"most_unthinned": MOST_UNTHINNED, "factor": staging.policy.jump_factor}
    )
    ranks = {*np.unique(laid.plan.label), *past_plans.pop("version_rank").unique()}
    staging.counted[DEMAND_PLAN.name] = [
        versions[rank].load for rank in sorted(ranks | set(exposed["version_rank"]))
    ]
    if len(laid.plan.between(first_day, last_day)):
        Review(staging, master, versions, laid, consumption).report()
    elif not any(version.in_force for version in versions) and not _has_rows(staging, withdrawn):
        report.stop(snapshots.missing_table(staging, DEMAND_PLAN))
    elif not master.groups <= set(report.held_groups()):
        report.stop(_no_demand(staging, versions, last_day))
    return _as_table(master, laid.plan), master.with_ids(past_plans)


def _rows_by_version(staging: Staging) -> dict[int, Periods]:
    columns = staging.execute("plan_periods").fetchnumpy()
    rows = Periods.of(*(np.asarray(column) for column in columns.values()))
    ranks, firsts = np.unique(rows.label, return_index=True)
    stops = np.append(firsts[1:], len(rows))
    return {
        int(rank): rows[first:stop] for rank, first, stop in zip(ranks, firsts, stops, strict=False)
    }


def _has_rows(staging: Staging, withdrawn: Sequence[Load]) -> bool:
    return any(
        load.row_count and not load.replaced and load not in withdrawn
        for load in staging.loads_of(DEMAND_PLAN)
    )


def _no_demand(staging: Staging, versions: Sequence[Version], last_day: int) -> Finding:
    as_of = staging.run.as_of
    dated = [one for one in versions if one.in_force and one.last_day]
    latest = max(dated, key=lambda one: one.last_day or as_of, default=None)
    if latest is None or latest.first_day is None or latest.last_day is None:
        cause = "No plan with usable rows had been issued by then."
    elif latest.last_day < as_of or latest.first_day > to_date(last_day):
        cause = f"The latest runs from {latest.first_day} to {latest.last_day}."
    else:
        cause = "The rows for those days are bad, or their ids are not in materials."
    return Finding(
        "error",
        "no_demand_plan",
        f"No demand plan covers any day from {as_of} to {to_date(last_day)}. {cause} Supply a "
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
