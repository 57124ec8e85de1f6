"""A small project, and ways to see what became of it."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from pathlib import Path

import duckdb
import psutil

from tests.builders import flat_plan
from tests.projects import material, write_project, write_table, yard_rows
from yardplan.flows.run.pipeline import Orchestrator, run_pipeline

# Served runs plan from today, so the demand plan reaches well round it.
TODAY = date.today()
STAGES = ["ingest", "validate", "fit", "solve", "audit", "simulate", "orders", "compare", "publish"]


def demand_rows(ore_per_day, ore="ORE"):
    return flat_plan({ore: ore_per_day, "COAL": 5}, days=500, start=TODAY - timedelta(10))


def small_plant(folder, ore="ORE"):
    project = write_project(
        folder,
        materials=[material(ore, "A", safety_stock=50), material("COAL", "B")],
        yards=yard_rows(A=2000, B=2000),
        demand_plan=demand_rows(10, ore),
    )
    configure(project)
    return project


def configure(project, sections="", schedule="settle_seconds = 0"):
    project.settings_file.write_text(f"{sections}\n[schedule]\n{schedule}\n", encoding="utf-8")


def run_stages(project, as_of=None):
    """A run without Prefect, whatever the environment says."""
    return run_pipeline(project, as_of, Orchestrator())


def set_demand(project, ore_per_day):
    write_table(project.inbox / "demand_plan.csv", demand_rows(ore_per_day))


def reported(project, select):
    with duckdb.connect(project.reporting_file, read_only=True) as reporting:
        return reporting.execute(select).fetchall()


def published_demand(project):
    if not project.reporting_file.exists():
        return None
    return reported(project, "SELECT demand_per_day FROM plan WHERE material_id = 'ORE'")[0][0]


def published_bytes(project):
    files = (
        project.reporting_file,
        project.report_file,
        project.workbook_file,
        project.import_file,
    )
    return [file.read_bytes() for file in files]


def eventually(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.2)
    return outcome


def flow_runs(client, project):
    """This project's runs on the server, oldest first, without those still to come."""
    from prefect.client.schemas.sorting import FlowRunSort

    runs = client.read_flow_runs(sort=FlowRunSort.EXPECTED_START_TIME_ASC)
    return [
        run
        for run in runs
        if run.parameters.get("project") == str(project.root) and not run.state.is_scheduled()
    ]


def task_runs(client, flow_run, last):
    """A run's tasks in order, once the server has recorded the end of the one called `last`."""
    from prefect.client.schemas.filters import FlowRunFilter

    def ended():
        runs = client.read_task_runs(flow_run_filter=FlowRunFilter(id={"any_": [flow_run.id]}))
        is_over = all(run.state.is_final() for run in runs) and last in [run.name for run in runs]
        return is_over and sorted(runs, key=lambda run: run.start_time)

    return eventually(ended)


def artifacts(client, flow_run):
    from prefect.client.schemas.filters import ArtifactFilter

    found = client.read_artifacts(
        artifact_filter=ArtifactFilter(flow_run_id={"any_": [flow_run.id]})
    )
    return {artifact.key.rpartition("-")[2]: artifact.data for artifact in found}


@contextmanager
def started(*command, **options):
    """A Python module in a process of its own. `process.said()` is its output so far."""
    with (
        tempfile.NamedTemporaryFile() as log,
        subprocess.Popen(
            [sys.executable, "-m", *map(str, command)], stdout=log, stderr=log, **options
        ) as process,
    ):
        process.said = Path(log.name).read_text
        try:
            yield process
        finally:
            print(process.said())
            with suppress(psutil.NoSuchProcess):
                for child in psutil.Process(process.pid).children(recursive=True):
                    child.kill()
            process.kill()


def serverless(home):
    """The environment of a user who has never heard of Prefect."""
    ours = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return ours | {"PREFECT_HOME": str(home)}
