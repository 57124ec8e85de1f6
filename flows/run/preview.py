"""Checks and what-ifs: a run's stages on a throwaway warehouse, without Prefect or publishing."""

from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path

from yardplan.findings import Finding
from yardplan.flows.stages import make_plan, read_inputs
from yardplan.project import SUPPLIER_SHEETS, Project, supplier_sheets_in
from yardplan.records.inputs import Inputs
from yardplan.records.results import RunResult
from yardplan.records.run import Run
from yardplan.settings import load_settings
from yardplan.tasks import whatif
from yardplan.tasks.publish import load_published_run
from yardplan.warehouse import scratch_warehouse


def check_inputs(project: Project, as_of: date | None) -> Inputs:
    """The inputs that a run would plan from, with their findings."""
    run = Run.start(project, load_settings(project.settings_file), as_of)
    with scratch_warehouse(project.warehouse_file, run.settings.storage) as warehouse:
        return read_inputs(run, warehouse)


def plan_what_if(
    project: Project, as_of: date | None, assignments: Sequence[str] = ()
) -> tuple[RunResult, RunResult | None]:
    """The plan under the `KEY=VALUE` assignments, and the published plan, if there is one."""
    overrides = whatif.parse_overrides(assignments)
    run = Run.start(project, load_settings(project.settings_file, overrides.settings), as_of)
    with scratch_warehouse(project.warehouse_file, run.settings.storage) as warehouse:

        def load_and_edit(load: Callable[[], list[Finding]]) -> list[Finding]:
            findings = load()
            whatif.apply_edits(warehouse, overrides.edits)
            return findings

        inputs = read_inputs(run, warehouse, around_ingest=load_and_edit)
        published = (stored := load_published_run(warehouse)) and stored.loaded()
    inputs = whatif.overridden(inputs, overrides, run.settings.plan.holding_rate)
    return make_plan(run, inputs, published), published


def write_what_if(result: RunResult, folder: Path) -> None:
    # Slow to import, and a check does not need it.
    from yardplan.tasks.report import write_supplier_sheets

    whatif.write_csv_tables(result, folder)
    sheets = folder / SUPPLIER_SHEETS
    for file in set(supplier_sheets_in(sheets)) - set(write_supplier_sheets(result, sheets)):
        file.unlink()
