"""Prefect's settings and logging, as our commands need them. Prefect is imported on demand."""

import io
import logging
import os
import re
from contextlib import redirect_stderr
from importlib import import_module
from pathlib import Path

from pydantic import ValidationError

from yardplan.errors import SettingsError

# Settings that name a server, or that lead Prefect to other places where one may be named.
_MAY_NAME_A_SERVER = re.compile(r"PREFECT_(API_URL|PROFILE|\w*PLUGINS)", re.IGNORECASE)
_SAME_IN_A_FILE = re.compile(
    rf"{_MAY_NAME_A_SERVER.pattern}|PREFECT_HOME|tool\.prefect", re.IGNORECASE
)


def is_server_configured() -> bool:
    """Whether Prefect's settings give an API URL. Asking takes a second, so it is a last resort."""
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    files = (home / "profiles.toml", Path(".env"), Path("pyproject.toml"))
    if not (
        any(_MAY_NAME_A_SERVER.match(name) for name in os.environ)
        or any(map(_may_name_a_server, files))
        or Path("prefect.toml").exists()
    ):
        return False
    import_prefect()
    from yardplan.flows.service.server.api import configured_api

    return configured_api() is not None


def _may_name_a_server(file: Path) -> bool:
    try:
        # A password manager may make .env a pipe, which only Prefect should read.
        return file.is_fifo() or bool(_SAME_IN_A_FILE.search(file.read_text(errors="replace")))
    except OSError:
        return False


def import_prefect() -> None:
    """Prefect checks all its settings as it is imported, also those of a server."""
    try:
        # Prefect's own words for a wrong setting quote its value.
        with redirect_stderr(io.StringIO()):
            import_module("prefect.context")
    except ValueError as error:
        problems = error.errors() if isinstance(error, ValidationError) else []
        names = "".join(f" `{problem['loc'][-1]}`" for problem in problems if problem["loc"])
        raise SettingsError(
            f"Prefect cannot read its setting{names or 's'}. Look in the PREFECT_ variables, your "
            "Prefect profile, and .env, prefect.toml and pyproject.toml in this folder."
        ) from None


def forget_server_variables() -> None:
    """Drop the variables meant for a Prefect server, but for those that lead to its blocks.

    Kubernetes, for one, sets PREFECT_SERVER_API_PORT to a URL if a service has that name.
    """
    for name in list(os.environ):
        if re.match(r"PREFECT_SERVER_(?!DATABASE_|ENCRYPTION_KEY|ANALYTICS_)", name):
            del os.environ[name]


def silence_console_logs() -> None:
    """Logs still go to the Prefect server."""
    from prefect.logging.configuration import ensure_logging_setup

    ensure_logging_setup()
    # Or else each batch of logs that a server does not take is complained of.
    logging.raiseExceptions = False
    for logger_name in (None, "prefect._internal"):
        for handler in logging.getLogger(logger_name).handlers:
            # A filter, since Prefect restores its handlers and their levels when it next sets up.
            handler.addFilter(lambda record: False)
