"""One run from the terminal, with or without a Prefect server."""

import gc
import logging
from contextlib import ExitStack
from datetime import date
from importlib import import_module
from typing import TYPE_CHECKING

from yardplan import progress
from yardplan.errors import YardplanError
from yardplan.flows.importing import importing_quickly
from yardplan.project import Project
from yardplan.settings import load_settings

if TYPE_CHECKING:
    from yardplan.flows.outcome import Published


def run_once(project: Project, as_of: date | None) -> "Published":
    settings = load_settings(project.settings_file)
    needs_blocks = bool(settings.notify.block or settings.publish.postgres_secret)
    with ExitStack() as stack:
        with progress.stage("start"), importing_quickly():
            from yardplan.flows.server.api import prefect_api

            silence_console_logs()
            # A server takes as long to start as the stages take to import.
            stack.enter_context(
                prefect_api(
                    needs_blocks=needs_blocks,
                    meanwhile=lambda: import_module("yardplan.flows.planning"),
                )
            )
            # Spares the run, and the interpreter's exit, a search through all that was imported.
            gc.freeze()
        return _run_flow(project, as_of)


def _run_flow(project: Project, as_of: date | None) -> "Published":
    from httpx import HTTPError

    from yardplan.flows.outcome import Published, published_runs
    from yardplan.flows.planning import plan_inventory

    runs: list[Published] = []
    token = published_runs.set(runs)
    try:
        plan_inventory(str(project.root), as_of)
    except HTTPError as error:
        lost = f"The Prefect server stopped answering during the run ({type(error).__name__})."
        if not runs:
            raise YardplanError(f"{lost} Nothing was published.") from None
        return Published(runs[0].result, (*runs[0].warnings, lost))
    finally:
        published_runs.reset(token)
    return runs[0]


def silence_console_logs() -> None:
    """Logs still go to the Prefect server."""
    from prefect.logging.configuration import ensure_logging_setup

    ensure_logging_setup()
    for logger_name in (None, "prefect._internal"):
        for handler in logging.getLogger(logger_name).handlers:
            # A filter, since Prefect restores its handlers and their levels when it next sets up.
            handler.addFilter(lambda record: False)
