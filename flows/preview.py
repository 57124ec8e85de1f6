"""Checks and what-ifs: a run's stages on a throwaway warehouse, without Prefect or publishing."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from yardplan.flows.stages import make_plan, read_inputs, run_directly
from yardplan.project import Project
from yardplan.records.inputs import Inputs
from yardplan.records.results import RunResult
from yardplan.records.run import Run
from yardplan.settings import load_settings
from yardplan.tasks import whatif
from yardplan.tasks.ingest import ingest
from yardplan.tasks.publish import load_published_run
from yardplan.tasks.validate import validate
from yardplan.warehouse import scratch_warehouse


def check_inputs(project: Project, as_of: date | None) -> Inputs:
    run = Run.start(project, load_settings(project.settings_file), as_of)
    with scratch_warehouse(project.warehouse_file) as warehouse:
        return read_inputs(run, warehouse)


def plan_what_if(
    project: Project, as_of: date | None, assignments: Sequence[str] = ()
) -> tuple[RunResult, RunResult | None]:
    """The plan under the `KEY=VALUE` assignments, and the published plan, if there is one."""
    overrides = whatif.parse_overrides(assignments)
    run = Run.start(project, load_settings(project.settings_file, overrides.settings), as_of)
    with scratch_warehouse(project.warehouse_file) as warehouse:
        findings = run_directly("ingest", partial(ingest, warehouse, run))
        whatif.apply_edits(warehouse, overrides.edits)
        inputs = run_directly("validate", partial(validate, warehouse, run, findings))
        published = load_published_run(warehouse)
    inputs = whatif.overridden(inputs, overrides, run.settings.plan.holding_rate)
    return make_plan(run, inputs, published), published
