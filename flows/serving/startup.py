"""Finds or starts the Prefect server for `yardplan serve`, and runs the service on it."""

import asyncio
import os
from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module

from prefect.settings import get_current_settings

from yardplan.errors import SettingsError
from yardplan.flows.importing import importing_quickly
from yardplan.flows.local import silence_console_logs
from yardplan.flows.run_lock import serve_lock
from yardplan.flows.server import api
from yardplan.flows.server.loopback import ANY_PORT, LocalServer, local_server
from yardplan.project import Project
from yardplan.settings.operations import ScheduleSettings

_USUAL_PORT = 4200


def serve(
    project: Project,
    schedule: ScheduleSettings,
    name: str | None,
    port: int | None,
    say: Callable[[str], None],
) -> None:
    """Until SIGTERM or Ctrl-C."""
    silence_console_logs()
    # For the runs' processes. Their logs are in Prefect's UI, and here each gets one line.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    with serve_lock(project), ExitStack() as stack:
        server = None
        if url := api.configured_api():
            if port is not None:
                raise SettingsError("--port is for a local server, but PREFECT_API_URL is set.")
            api.require_reachable(url)
            say(f"Using the Prefect server at {api.without_credentials(url)}")
        else:
            server = _start_server(stack, port)
            say(f"Started a Prefect server at {server.url} (PREFECT_API_URL={server.api_url})")
        from yardplan.flows.serving.service import Service

        asyncio.run(Service(project, schedule, name, server, say).run())


def _start_server(stack: ExitStack, port: int | None) -> LocalServer:
    # Prefect unpacks its UI before it serves it, by default into its own read-only installation.
    ui_folder = get_current_settings().home / "yardplan" / "ui"
    environment = {
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(ui_folder),
        "PREFECT_UI_API_URL": "/api",
    }
    ports = (_USUAL_PORT, ANY_PORT) if port is None else (port,)
    with api.start_lock():
        server = stack.enter_context(local_server(environment, ports))
        with importing_quickly():
            import_module("yardplan.flows.serving.service")
        server.wait_until_ready()
    stack.callback(server.stop_gently)
    stack.enter_context(api.talking_to(server))
    return server
