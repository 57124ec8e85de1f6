"""Reads a project's whole history on a throwaway warehouse, and replays it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from yardplan.findings import Finding
from yardplan.flows.replay.comparison import Replay, replay
from yardplan.flows.replay.history import History
from yardplan.flows.stages import run_directly
from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.settings import Settings, load_settings
from yardplan.tasks import whatif
from yardplan.tasks.ingest import ingest
from yardplan.tasks.validate import validate
from yardplan.warehouse import scratch_warehouse

# Marks the first plan that was loaded, if it does not say when it was issued.
_UNDATED = date(1900, 1, 1)
_BACKDATE_FIRST_PLAN = """
    UPDATE loads SET loaded_as_of = $undated
    WHERE table_name IN ('demand_plan', 'production_plan') AND loaded_as_of = (
        SELECT min(loaded_as_of) FROM loads WHERE table_name IN ('demand_plan', 'production_plan')
    )
    RETURNING load_id
"""
# Synthetic history may lie in the future. A date that is decades away is a slip.
_LAST_DAY_AFTER_TODAY = """
    SELECT max(last_day) FROM (
        SELECT period_start AS day, coalesce(period_end, period_start) AS last_day
        FROM raw.consumption
        UNION ALL
        SELECT counted_on, counted_on - 1 FROM raw.stock
    )
    WHERE day > $today AND last_day < $today + 3660
"""


def replay_project(
    project: Project,
    start: date | None = None,
    end: date | None = None,
    assignments: Sequence[str] = (),
    further_risks: Sequence[float] = (),
) -> tuple[Replay, list[Finding]]:
    """The replay, and what was found in the inputs.

    - `start`, `end`: the first and the last day. `History` gives their defaults.
    - `assignments`: changes of the form `KEY=VALUE`, as `--set` takes them.
    - `further_risks`: values of `demand_risk` that are each replayed too, for the curve.
    """
    history, settings = read_history(project, start, end, assignments)
    return replay(history, settings, further_risks=further_risks), history.inputs.findings


def read_history(
    project: Project, start: date | None, end: date | None, assignments: Sequence[str] = ()
) -> tuple[History, Settings]:
    """Changes nothing in the project."""
    overrides = whatif.parse_overrides(assignments)
    settings = load_settings(project.settings_file, overrides.settings)
    return history_of(Run.start(project, settings, None), start, end, overrides), settings


def history_of(
    run: Run,
    start: date | None,
    end: date | None,
    overrides: whatif.Overrides,
    *,
    reads_future: bool = True,
) -> History:
    """With `reads_future`, use that is dated after `run.as_of` counts too."""
    settings = run.settings
    with scratch_warehouse(run.project.warehouse_file, settings.storage) as warehouse:
        findings = run_directly("ingest", ingest, warehouse, run)
        whatif.apply_edits(warehouse, overrides.edits)
        has_plans = warehouse.execute(_BACKDATE_FIRST_PLAN, {"undated": _UNDATED}).fetchall()
        (last_day,) = warehouse.execute(_LAST_DAY_AFTER_TODAY, {"today": run.as_of}).fetchall()[0]
        if last_day and reads_future:
            run = replace(run, as_of=last_day + timedelta(1))
        inputs = run_directly("validate", validate, warehouse, run, findings, needs_plan=False)
        history = History(
            whatif.overridden(inputs, overrides, settings.plan.holding_rate), start, end
        )
        if not has_plans:
            return history
        # Seen from beyond the last horizon, every version of the plan is past, and so is whole.
        beyond = history.end + timedelta(settings.plan.horizon_days + 1)
        plans = [inputs.past_plans]
        if beyond > run.as_of:
            run = replace(run, as_of=beyond)
            later = run_directly("plans", validate, warehouse, run, [], needs_plan=False)
            # Other materials may be held by then, so its items have other numbers.
            item = inputs.items_of(later.with_ids(later.past_plans))
            plans.append(later.past_plans.assign(item=item)[item >= 0])
    versions = pd.concat(plans).drop_duplicates(["item", "period_start", "issued_on"])
    versions = versions.sort_values(["item", "period_start", "issued_on"])
    is_undated = versions["issued_on"] == pd.Timestamp(_UNDATED)
    versions = versions.assign(
        issued_on=versions["issued_on"].mask(is_undated, pd.Timestamp(history.start)),
        quantity=versions["quantity"] * overrides.demand_scale,
    )
    findings = list(inputs.findings)
    if (is_undated & (versions["period_start"] <= pd.Timestamp(history.end))).any():
        message = (
            "The first plan has no issued_on, so it counts as known from the start of the replay. "
            "If it was made later, with the use already known, the replay flatters us."
        )
        findings.append(Finding("warning", "replay_plan_undated", message))
    inputs = replace(inputs, past_plans=versions, findings=findings)
    return History(inputs, history.start, history.end)
