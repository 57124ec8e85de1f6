"""Publishes an earlier run again. Only a Secret block makes this need Prefect."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import pandas as pd

from yardplan.errors import PublishError
from yardplan.flows.guards.retries import explaining_storage_faults
from yardplan.flows.guards.run_lock import run_lock
from yardplan.flows.run.outcome import Published
from yardplan.project import Project
from yardplan.settings import Settings, load_settings
from yardplan.tasks.publish import Hold, current_hold, kept_runs, release_hold, roll_back
from yardplan.warehouse import Connection, open_warehouse, read_warehouse


def list_runs(project: Project) -> tuple[pd.DataFrame, Hold | None]:
    """The kept runs, oldest first, and the hold in force. Waits for no run."""
    _require_warehouse(project)
    with read_warehouse(project.warehouse_file) as warehouse:
        return kept_runs(warehouse), current_hold(warehouse)


def held_run(project: Project) -> str | None:
    """The id of the run that a rollback holds in place, if any. Waits for no run."""
    hold = list_runs(project)[1] if project.warehouse_file.exists() else None
    return hold.run_id if hold else None


def publish_again(project: Project, run_id: str | None, *, hold: bool = False) -> Published:
    """Publish a kept run everywhere. With `hold`, no later run replaces it until `release`."""
    # Slow to import, and the other functions here must answer at once.
    from yardplan.flows.run.delivery import check_destinations, deliver, documents
    from yardplan.flows.service.server.setup import silence_console_logs
    from yardplan.flows.stages import run_directly

    settings = load_settings(project.settings_file)
    check_destinations(project, settings)
    with ExitStack() as stack:
        if settings.publish.postgres_secret:
            from yardplan.flows.service.server.api import prefect_api

            silence_console_logs()
            stack.enter_context(prefect_api())
        warehouse = stack.enter_context(_warehouse_to_change(project, settings))
        files = documents(project, settings, is_new=False)
        result, warnings = roll_back(warehouse, project, run_id, files, hold=hold)
        warnings += deliver(warehouse, project, settings, run_directly)
    return Published(result, tuple(warnings))


def release(project: Project) -> Hold | None:
    """Let runs publish again. Returns the hold that was in force, if any."""
    with _warehouse_to_change(project, load_settings(project.settings_file)) as warehouse:
        return release_hold(warehouse)


def _require_warehouse(project: Project) -> None:
    if not project.warehouse_file.exists():
        raise PublishError(f"{project.root} has no warehouse.duckdb, and so no earlier runs.")


@contextmanager
def _warehouse_to_change(project: Project, settings: Settings) -> Iterator[Connection]:
    _require_warehouse(project)
    with explaining_storage_faults(project), run_lock(project, "rollback"):
        # It may have waited for a restore that was then killed.
        project.refuse_if_half_restored()
        with open_warehouse(project.warehouse_file, settings.storage) as warehouse:
            yield warehouse
