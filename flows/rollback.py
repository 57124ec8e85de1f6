"""Publishes an earlier run again. Only a Secret block makes this need Prefect."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import pandas as pd

from yardplan.errors import PublishError
from yardplan.flows.delivery import deliver, documents, parquet_folder
from yardplan.flows.faults import explaining_storage_faults
from yardplan.flows.local import silence_console_logs
from yardplan.flows.outcome import Published
from yardplan.flows.run_lock import run_lock
from yardplan.flows.stages import run_directly
from yardplan.project import Project
from yardplan.settings import load_settings
from yardplan.tasks.publish import kept_runs, roll_back
from yardplan.warehouse import Connection, open_warehouse


def list_runs(project: Project) -> pd.DataFrame:
    with _existing_warehouse(project) as warehouse:
        return kept_runs(warehouse)


def publish_again(project: Project, run_id: str | None) -> Published:
    settings = load_settings(project.settings_file).publish
    parquet_folder(project, settings)
    with ExitStack() as stack:
        if settings.postgres_secret:
            from yardplan.flows.server.api import prefect_api

            silence_console_logs()
            stack.enter_context(prefect_api(needs_blocks=True, meanwhile=lambda: None))
        warehouse = stack.enter_context(_existing_warehouse(project))
        result, warnings = roll_back(warehouse, project, run_id, documents(project))
        warnings += deliver(warehouse, project, settings, run_directly)
    return Published(result, tuple(warnings))


@contextmanager
def _existing_warehouse(project: Project) -> Iterator[Connection]:
    if not project.warehouse_file.exists():
        raise PublishError(f"{project.root} has no warehouse.duckdb, and so no earlier runs.")
    with (
        explaining_storage_faults(project),
        run_lock(project),
        open_warehouse(project.warehouse_file) as warehouse,
    ):
        yield warehouse
