"""A Prefect server on loopback, for when the user has none."""

import http.client
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path
from typing import IO

from yardplan.errors import YardplanError
from yardplan.temporary import temporary_folder

ANY_PORT = 0
_START_LIMIT_SECONDS = 180
_STOP_LIMIT_SECONDS = 5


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


def local_server(
    environment: Mapping[str, str], ports: Sequence[int] = (ANY_PORT,)
) -> AbstractContextManager[LocalServer]:
    """Begin to start a whole server, under the user's settings and then `environment`.

    It listens on the first free one of `ports`. The caller waits until it is ready.
    """
    return _started(["whole", *map(str, ports)], {**os.environ, **environment})


@contextmanager
def private_server(database: Mapping[str, str]) -> Iterator[LocalServer]:
    """Begin to start an API for one command, which no Prefect settings reach but `database`."""
    # Prefect also reads settings from files in the working directory.
    with temporary_folder() as folder:
        environment = {
            **{n: value for n, value in os.environ.items() if not n.upper().startswith("PREFECT_")},
            "PREFECT_PROFILES_PATH": str(folder / "profiles.toml"),
            "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
            "PREFECT_SERVER_UI_ENABLED": "false",
            **database,
        }
        with _started(["api", str(ANY_PORT)], environment, folder) as server:
            yield server


@contextmanager
def _started(
    arguments: list[str], environment: Mapping[str, str], folder: Path | None = None
) -> Iterator[LocalServer]:
    with (
        tempfile.TemporaryFile("a+b") as log,
        subprocess.Popen(
            [sys.executable, "-P", "-m", "yardplan.flows.service.server.process", *arguments],
            env=environment,
            cwd=folder,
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
