"""The run lock, which lets one run at a time change a project, and says who holds it."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import ClassVar

from filelock import FileLock, Timeout

from yardplan import progress
from yardplan.errors import SettingsError, YardplanError
from yardplan.flows.guards.state_files import LastAttempt, StateFile
from yardplan.project import Project
from yardplan.settings.loading import settings_or_defaults
from yardplan.text import minutes


@dataclass
class Holder(StateFile):
    """Who has the run lock. A file that is there while the lock is free was left by a kill."""

    FILE_NAME: ClassVar = "holder.json"

    # `run`, `rollback` and so on.
    activity: str
    process_id: int
    host: str
    started_at: datetime
    flow_run_id: str | None = None
    stage: str | None = None

    def __str__(self) -> str:
        stage = f", in the stage `{self.stage}`" if self.stage else ""
        return (
            f"a {self.activity} that began at {self.started_at:%Y-%m-%d %H:%M:%S} UTC "
            f"(process {self.process_id} on {self.host}{stage})"
        )

    def as_killed(self) -> LastAttempt:
        message = f"There was {self} that never finished: it was killed, or its machine stopped."
        return LastAttempt("crashed", message=message, ended_at=self.started_at, is_notified=False)


@contextmanager
def run_lock(project: Project, activity: str = "run") -> Iterator[Holder]:
    """Waits `schedule.wait_limit_minutes` at most. The system frees a dead holder's lock."""
    lock = _lock(project, "run.lock")
    try:
        # Long enough for `is_running` to have its look.
        lock.acquire(timeout=0.2)
    except Timeout:
        _wait_for(lock, project)
    try:
        if killed := _unrecorded_kill(project):
            killed.write(project)
        holder = Holder(activity, os.getpid(), socket.gethostname(), datetime.now(UTC))
        holder.write(project)
        yield holder
    finally:
        Holder.remove(project)
        lock.release()


def _lock(project: Project, name: str) -> FileLock:
    return FileLock(project.state_folder / name)


def _wait_for(lock: FileLock, project: Project) -> None:
    # A restore may be about to mend the settings.
    schedule = settings_or_defaults(project.settings_file).schedule
    with progress.stage("wait"):
        progress.advance(0, 1, f"for {Holder.read(project) or 'another run'}")
        try:
            lock.acquire(timeout=60 * schedule.wait_limit_minutes)
        except Timeout:
            raise YardplanError(
                f"{project.root} is held by {Holder.read(project) or 'another run'}. Gave up "
                f"after {minutes(schedule.wait_limit_minutes)} (`schedule.wait_limit_minutes`). "
                "If that process hangs, end it: that is safe, and frees the project."
            ) from None


def is_running(project: Project) -> bool:
    try:
        with _lock(project, "run.lock").acquire(blocking=False):
            return False
    except Timeout:
        return True


def current_holder(project: Project) -> Holder | None:
    """Who is working on the project at this moment. It never waits."""
    holder = Holder.read(project)
    # Someone who may only read the project cannot try the lock, and has to trust the file.
    with suppress(OSError):
        if holder and not is_running(project):
            return None
    return holder


def last_attempt(project: Project) -> LastAttempt | None:
    """How the last run ended, also if it was killed before it could say so."""
    killed = _unrecorded_kill(project)
    # Asked twice, as a run may begin or end meanwhile.
    if killed and not current_holder(project) and killed == _unrecorded_kill(project):
        return killed
    return LastAttempt.read(project)


def _unrecorded_kill(project: Project) -> LastAttempt | None:
    """What the holder's file means if no other process holds the lock."""
    holder, attempt = Holder.read(project), LastAttempt.read(project)
    if holder is None or holder.activity != "run":
        return None
    return None if attempt and attempt.ended_at >= holder.started_at else holder.as_killed()


@contextmanager
def serve_lock(project: Project) -> Iterator[None]:
    lock = _lock(project, "serve.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise SettingsError(f"Another `yardplan serve` is serving {project.root}.") from None
    try:
        yield
    finally:
        lock.release()
