"""The run lock, which lets one run at a time change a project, and a record of the last run."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from yardplan import progress
from yardplan.errors import SettingsError
from yardplan.project import Project


def _own_file(project: Project, name: str) -> Path:
    return project.root / ".yardplan" / name


@contextmanager
def run_lock(project: Project) -> Iterator[None]:
    """The system frees the lock when its holder ends, however it ends."""
    lock = FileLock(_own_file(project, "run.lock"))
    try:
        # Long enough for `is_running` to have its look.
        lock.acquire(timeout=0.2)
    except Timeout:
        with progress.stage("wait"):
            progress.advance(0, 1, "another run is working on this project")
            lock.acquire()
    try:
        yield
    finally:
        lock.release()


def is_running(project: Project) -> bool:
    try:
        with FileLock(_own_file(project, "run.lock"), blocking=False):
            return False
    except Timeout:
        return True


@contextmanager
def serve_lock(project: Project) -> Iterator[None]:
    lock = FileLock(_own_file(project, "serve.lock"), blocking=False)
    try:
        lock.acquire()
    except Timeout:
        raise SettingsError(f"Another `yardplan serve` is serving {project.root}.") from None
    try:
        yield
    finally:
        lock.release()


@dataclass(frozen=True)
class LastRun:
    """The last run that planned from the inbox, or refused its data."""

    inbox_fingerprint: str
    # In UTC, without a zone.
    started_at: datetime

    @classmethod
    def read(cls, project: Project) -> "LastRun | None":
        try:
            fingerprint, started_at = json.loads(_own_file(project, "last-run.json").read_bytes())
            return cls(fingerprint, datetime.fromisoformat(started_at))
        except (OSError, ValueError, TypeError):
            return None

    def write(self, project: Project) -> None:
        # Losing this costs one needless run, which is no reason to fail the present one.
        with suppress(OSError):
            draft = _own_file(project, "last-run.tmp")
            draft.write_text(json.dumps([self.inbox_fingerprint, self.started_at.isoformat()]))
            draft.replace(_own_file(project, "last-run.json"))
