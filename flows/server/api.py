"""Points this process at a Prefect API: the user's, or else one that it starts."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from yardplan.errors import YardplanError
from yardplan.flows.server.loopback import API_ONLY, LocalServer, ThrowawayDatabase, local_server

_FLUSH_LIMIT_SECONDS = 15


def configured_api() -> str | None:
    """The API that the environment or a Prefect profile names."""
    return get_current_settings().api.url or None


def without_credentials(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], query="").geturl()


def require_reachable(url: str) -> None:
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES

    try:
        with (
            temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 1}),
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


def start_lock() -> FileLock:
    """Held while a server starts on Prefect's own database, which two must not migrate at once."""
    return FileLock(get_current_settings().home / "yardplan" / "start.lock")


@contextmanager
def prefect_api(*, needs_blocks: bool, meanwhile: Callable[[], object]) -> Iterator[None]:
    """An API for one command. Blocks live in Prefect's own database; else any will do."""
    if url := configured_api():
        require_reachable(url)
        meanwhile()
        try:
            yield
        finally:
            flush_records()
        return
    with ExitStack() as stack:
        if needs_blocks:
            with start_lock():
                server = stack.enter_context(local_server(API_ONLY))
                meanwhile()
                server.wait_until_ready()
            stack.callback(server.stop_gently)
        else:
            folder = tempfile.TemporaryDirectory(prefix="yardplan-", ignore_cleanup_errors=True)
            cache_folder = get_current_settings().home / "yardplan"
            database = ThrowawayDatabase(Path(stack.enter_context(folder)), cache_folder)
            server = stack.enter_context(local_server(API_ONLY | database.environment))
            meanwhile()
            server.wait_until_ready()
            database.cache_while_empty()
        with talking_to(server):
            yield
