"""Finds or starts the Prefect server for `yardplan serve`, and runs the service on it."""

import asyncio
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import ClassVar

from yardplan.errors import SettingsError
from yardplan.flows.guards.alerts import reason_for
from yardplan.flows.guards.notifications import notify
from yardplan.flows.guards.run_lock import serve_lock
from yardplan.flows.guards.state_files import StateFile
from yardplan.flows.service.server.loopback import ANY_PORT, LocalServer, local_server
from yardplan.flows.service.server.setup import import_prefect, silence_console_logs
from yardplan.imports import importing_quickly
from yardplan.project import Project
from yardplan.settings import load_settings

_USUAL_PORT = 4200
_REPEAT_SECONDS = 6 * 3600


def serve(project: Project, name: str | None, port: int | None, say: Callable[[str], None]) -> None:
    """Until SIGTERM or Ctrl-C."""
    # For the runs' processes. Their logs are in Prefect's UI, and here each gets one line.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    with serve_lock(project), _notifying_of_failure(project), ExitStack() as stack:
        settings = load_settings(project.settings_file)
        import_prefect()
        from yardplan.flows.service.server import api

        silence_console_logs()
        server = None
        if url := api.configured_api():
            if port is not None:
                raise SettingsError("--port is for a local server, but PREFECT_API_URL is set.")
            api.require_reachable(url)
            say(f"Using the Prefect server at {api.without_credentials(url)}")
        else:
            server = _start_server(stack, port)
            say(f"Started a Prefect server at {server.url} (PREFECT_API_URL={server.api_url})")
        stack.enter_context(api.without_long_retries())
        from yardplan.flows.service.service import Service

        asyncio.run(Service(project, settings, name, server, say).run())


@dataclass(frozen=True)
class _LastFailure(StateFile):
    FILE_NAME: ClassVar = "serve-failure.json"

    message: str
    notified_at: float


@contextmanager
def _notifying_of_failure(project: Project) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        message, last = reason_for(error), _LastFailure.read(project)
        # systemd and Docker start a failed service again every few seconds.
        if not last or last.message != message or time.time() - last.notified_at > _REPEAT_SECONDS:
            unsent = notify(project, "serve has stopped", message, by_block=False)
            for warning in unsent:
                error.add_note(warning)
            if not unsent:
                _LastFailure(message, time.time()).write(project)
        raise


def _start_server(stack: ExitStack, port: int | None) -> LocalServer:
    from prefect.settings import PREFECT_API_AUTH_STRING, get_current_settings, temporary_settings

    from yardplan.flows.service.server import api

    settings = get_current_settings()
    environment = {
        # Prefect unpacks its UI before it serves it, by default into its read-only installation.
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(settings.home / "yardplan" / "ui"),
        "PREFECT_UI_API_URL": "/api",
        # The user's settings for another server may say otherwise, and no run would ever start.
        "PREFECT_SERVER_API_BASE_PATH": "/api",
        "PREFECT_SERVER_SERVICES_SCHEDULER_ENABLED": "true",
        "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "true",
    }
    ports = (_USUAL_PORT, ANY_PORT) if port is None else (port,)
    with api.start_lock():
        server = stack.enter_context(local_server(environment, ports))
        with importing_quickly():
            import_module("yardplan.flows.service.service")
        server.wait_until_ready()
    stack.callback(server.stop_gently)
    if password := settings.server.api.auth_string:
        stack.enter_context(
            temporary_settings({PREFECT_API_AUTH_STRING: password.get_secret_value()})
        )
    stack.enter_context(api.talking_to(server))
    return server
