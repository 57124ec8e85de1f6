"""Points this process at a Prefect API: the user's, or else one that it starts."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from urllib.parse import urlsplit

from filelock import FileLock, Timeout
from prefect.settings import (
    PREFECT_API_REQUEST_TIMEOUT,
    PREFECT_API_URL,
    PREFECT_CLIENT_MAX_RETRIES,
    get_current_settings,
    temporary_settings,
)

from yardplan.errors import YardplanError
from yardplan.flows.service.server.loopback import LocalServer, private_server

_FLUSH_LIMIT_SECONDS = 15
_ANSWER_LIMIT_SECONDS = 10
# Longer than a server is given to start.
START_LOCK_SECONDS = 300.0


def configured_api() -> str | None:
    """The API that the environment or a Prefect profile names."""
    return get_current_settings().api.url or None


def without_credentials(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], query="").geturl()


def require_reachable(url: str) -> None:
    from prefect.client.orchestration import get_client

    try:
        with (
            temporary_settings(
                {PREFECT_CLIENT_MAX_RETRIES: 1, PREFECT_API_REQUEST_TIMEOUT: _ANSWER_LIMIT_SECONDS}
            ),
            get_client(sync_client=True) as client,
        ):
            # Unlike the health check, this needs the right path and credentials.
            client.read_flows(limit=1)
    except Exception as error:
        status = getattr(getattr(error, "response", None), "status_code", None)
        what = f"answers with status {status}" if status else "cannot be reached"
        raise YardplanError(
            f"The Prefect server at {without_credentials(url)} {what}. Start it, or correct "
            "PREFECT_API_URL (it ends in /api) in the environment or your Prefect profile. "
            "Without that setting, yardplan needs no server."
        ) from None


def flush_records() -> None:
    """Send the queued task records and logs, which needs the server to be still there."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(timeout=_FLUSH_LIMIT_SECONDS, at_exit=False)
    APILogWorker.drain_all(timeout=_FLUSH_LIMIT_SECONDS, at_exit=False)


@contextmanager
def talking_to(server: LocalServer) -> Iterator[None]:
    # A company's proxy cannot reach this machine's loopback.
    bypassed = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ["no_proxy"] = f"{bypassed},127.0.0.1" if bypassed else "127.0.0.1"
    with temporary_settings({PREFECT_API_URL: server.api_url}):
        try:
            yield
        finally:
            if server.is_running:
                flush_records()


@contextmanager
def start_lock() -> Iterator[None]:
    """Held while a server starts on Prefect's own database, which two must not migrate at once."""
    lock = FileLock(get_current_settings().home / "yardplan" / "start.lock")
    with ExitStack() as stack:
        # A holder that takes so long is frozen, and must not cost every later night its plan.
        with suppress(Timeout):
            stack.enter_context(lock.acquire(timeout=START_LOCK_SECONDS))
        yield


def without_long_retries() -> AbstractContextManager[object]:
    """Prefect's own defaults try a server that is away for minutes. The user's settings win."""
    return temporary_settings(
        set_defaults={PREFECT_CLIENT_MAX_RETRIES: 2, PREFECT_API_REQUEST_TIMEOUT: 20}
    )


def _own_database() -> dict[str, str]:
    """The user's settings that lead to Prefect's own database, and unlock its blocks."""
    settings = get_current_settings()
    key = "PREFECT_SERVER_ENCRYPTION_KEY"
    return {
        "PREFECT_HOME": str(settings.home.resolve()),
        **settings.server.database.to_environment_variables(exclude_unset=True),
        **({key: os.environ[key]} if key in os.environ else {}),
    }


@contextmanager
def prefect_api(*, meanwhile: Callable[[], object] = lambda: None) -> Iterator[None]:
    """An API for one command: the user's, or one on Prefect's own database, where blocks are kept.

    `meanwhile` is called while that server starts.
    """
    with ExitStack() as stack:
        if url := configured_api():
            require_reachable(url)
            meanwhile()
            stack.enter_context(without_long_retries())
            stack.callback(flush_records)
        else:
            with start_lock():
                server = stack.enter_context(private_server(_own_database()))
                meanwhile()
                server.wait_until_ready()
            stack.callback(server.stop_gently)
            stack.enter_context(talking_to(server))
        yield
