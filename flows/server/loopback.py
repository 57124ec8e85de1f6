"""A Prefect server on loopback, for when the user has none."""

import http.client
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import IO

from yardplan.errors import YardplanError

ANY_PORT = 0
_START_LIMIT_SECONDS = 180
_STOP_LIMIT_SECONDS = 5
# Only the API, without the UI and the scheduler.
API_ONLY = {"PREFECT__SERVER_EPHEMERAL": "1", "PREFECT_SERVER_UI_ENABLED": "false"}


class LocalServer:
    def __init__(self, process: "subprocess.Popen[bytes]", log: IO[bytes]) -> None:
        self._process = process
        self._log = log
        assert process.stdout is not None
        announced = process.stdout.readline().strip()
        if not announced.isdigit():
            raise self.failure("did not start")
        self.port = int(announced)
        self.url = f"http://127.0.0.1:{self.port}"
        self.api_url = f"{self.url}/api"

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def wait_until_ready(self) -> None:
        # The port listens from the first moment, so one request waits for the whole start.
        client = http.client.HTTPConnection("127.0.0.1", self.port, timeout=_START_LIMIT_SECONDS)
        try:
            with closing(client):
                client.request("GET", "/api/health")
                client.getresponse().read()
        except (OSError, http.client.HTTPException):
            raise self.failure("did not start") from None

    def stop_gently(self) -> None:
        """Gives it time to store its last records, for a database that is kept."""
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_STOP_LIMIT_SECONDS)

    def failure(self, what_happened: str) -> YardplanError:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").split("\n")
        last_words = "\n".join([line for line in lines if line.strip()][-3:])
        return YardplanError(
            f"The local Prefect server {what_happened}. PREFECT_API_URL can name another."
            f"\n{last_words}".rstrip()
        )


@contextmanager
def local_server(
    environment: Mapping[str, str], ports: Sequence[int] = (ANY_PORT,)
) -> Iterator[LocalServer]:
    """Begin to start a server on the first free one of `ports`; the caller waits for it."""
    with (
        tempfile.TemporaryFile("a+b") as log,
        subprocess.Popen(
            [sys.executable, "-P", "-m", "yardplan.flows.server.process", *map(str, ports)],
            env={**os.environ, **environment},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            # Ctrl-C must not reach it: the run has yet to report how it ended.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        ) as process,
    ):
        try:
            yield LocalServer(process, log)
        finally:
            process.kill()


class ThrowawayDatabase:
    """One run's own Prefect database, so that runs neither share nor damage one.

    Prefect's migrations take longer than the rest of its start, so their result is cached.
    """

    def __init__(self, folder: Path, cache_folder: Path) -> None:
        self._file = folder / "prefect.db"
        self._cached = cache_folder / f"empty-{version('prefect')}.db"
        try:
            shutil.copyfile(self._cached, self._file)
            with closing(sqlite3.connect(self._file)) as copy:
                copy.execute("SELECT version_num FROM alembic_version").fetchall()
            self._is_migrated = True
        except (OSError, sqlite3.Error):
            self._file.unlink(missing_ok=True)
            self._is_migrated = False

    @property
    def environment(self) -> dict[str, str]:
        url = f"sqlite+aiosqlite:///{self._file}"
        migrate = str(not self._is_migrated)
        return {
            "PREFECT_SERVER_DATABASE_CONNECTION_URL": url,
            "PREFECT_API_DATABASE_CONNECTION_URL": url,
            "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": migrate,
            "PREFECT_API_DATABASE_MIGRATE_ON_START": migrate,
            "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
            "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
            "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
        }

    def cache_while_empty(self) -> None:
        if self._is_migrated:
            return
        with suppress(OSError, sqlite3.Error):
            self._cached.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self._cached.parent) as folder:
                copy = Path(folder, "empty.db")
                with closing(sqlite3.connect(self._file)) as source:
                    source.execute("VACUUM INTO ?", [str(copy)])
                copy.replace(self._cached)
