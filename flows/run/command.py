"""`yardplan run`: a Prefect flow run where Prefect has a part to play, and else the stages alone.

Prefect has a part if a server is configured, or if the settings name a block or a Dask cluster.
Otherwise it would only record the run in a database that nobody reads, and double its cost.
"""

from contextlib import ExitStack
from datetime import date
from importlib import import_module
from typing import TYPE_CHECKING

from yardplan import progress
from yardplan.errors import SettingsError, YardplanError
from yardplan.flows.guards.alerts import report_failure, reporting_errors
from yardplan.flows.guards.notifications import notify, notify_settings
from yardplan.flows.service.server.setup import (
    import_prefect,
    is_server_configured,
    silence_console_logs,
)
from yardplan.imports import freeze_imports, importing_quickly
from yardplan.project import Project
from yardplan.settings import load_settings

if TYPE_CHECKING:
    from yardplan.flows.run.outcome import Published


def run_once(project: Project, as_of: date | None) -> "Published":
    """Plan and publish, or notify of the failure and raise it."""
    # The flow has reported its own errors by then, also to a block.
    with reporting_errors(project, by_block=False), ExitStack() as stack:
        is_flow = _settings_need_prefect(project) or is_server_configured()
        with progress.stage("start"), importing_quickly():
            if is_flow:
                _connect_to_prefect(stack)
            else:
                import_module("yardplan.flows.run.pipeline")
            freeze_imports()
        return _run_flow(project, as_of) if is_flow else _run_stages(project, as_of)


def _settings_need_prefect(project: Project) -> bool:
    try:
        settings = load_settings(project.settings_file)
    except SettingsError:
        # The flow will meet the same mistake, and can tell the block of it.
        if notify_settings(project).block:
            return True
        raise
    return any(
        (settings.notify.block, settings.publish.postgres_secret, settings.compute.dask_address)
    )


def _connect_to_prefect(stack: ExitStack) -> None:
    import_prefect()
    from yardplan.flows.service.server.api import prefect_api

    silence_console_logs()
    # A server takes as long to start as the stages take to import.
    stack.enter_context(prefect_api(meanwhile=lambda: import_module("yardplan.flows.run.flow")))


def _run_stages(project: Project, as_of: date | None) -> "Published":
    from yardplan.flows.run.pipeline import Orchestrator, run_pipeline

    try:
        return run_pipeline(project, as_of, Orchestrator())
    except KeyboardInterrupt:
        # As the flow's hook does.
        report_failure(project, "crashed", "The run was stopped by Ctrl-C or SIGTERM.")
        raise


def _run_flow(project: Project, as_of: date | None) -> "Published":
    from httpx import HTTPError

    from yardplan.flows.guards.retries import causes
    from yardplan.flows.run.flow import plan_inventory
    from yardplan.flows.run.outcome import Published, published_runs

    runs: list[Published] = []
    token = published_runs.set(runs)
    try:
        plan_inventory(str(project.root), as_of)
        return runs[0]
    except HTTPError as error:
        lost = f"The Prefect server stopped answering during the run ({type(error).__name__})."
        if not runs:
            # The flow may have failed for a reason of its own, which the server never heard.
            own = next((c for c in causes(error) if isinstance(c, YardplanError)), None)
            raise own or YardplanError(f"{lost} Nothing was published.") from None
        body = f"Run {runs[0].result.run_id} was published.\n{lost}"
        unsent = notify(project, "published with warnings", body, by_block=False)
        return Published(runs[0].result, (*runs[0].warnings, lost, *unsent))
    finally:
        published_runs.reset(token)
        # Prefect's background threads keep a copy of the context, and so this list.
        runs.clear()
