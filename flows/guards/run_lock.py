"""The run lock, which lets one run at a time change a project, and says who holds it.

Whoever waits for it ends a holder that is past its time limit, unless there is any doubt.
"""

import os
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import ClassVar

from filelock import FileLock, Timeout

from yardplan import progress
from yardplan.errors import SettingsError, YardplanError
from yardplan.flows.guards import time_limit
from yardplan.flows.guards.processes import Process, own_scope
from yardplan.flows.guards.state_files import LastAttempt, StateFile
from yardplan.project import Project
from yardplan.settings.loading import settings_or_defaults
from yardplan.settings.operations import ScheduleSettings
from yardplan.text import minutes

_LOOK_EVERY_SECONDS = 1.0
_DYING_SECONDS = 30.0


@dataclass(frozen=True)
class Lease:
    """What another process must know before it may end a holder."""

    scope: str
    process_started_at: int
    # On the monotonic clock, which nobody sets, and which stands still while the machine sleeps.
    taken_at_seconds: float
    # The holder's own: a limit that is lowered later does not apply to it.
    limit_minutes: float
    owns_process: bool
    children_since: int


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
    # Earlier releases wrote none.
    lease: Lease | None = None

    def __str__(self) -> str:
        stage = f", in the stage `{self.stage}`" if self.stage else ""
        return (
            f"a {self.activity} that began at {self.started_at:%Y-%m-%d %H:%M:%S} UTC "
            f"(process {self.process_id} on {self.host}{stage})"
        )

    def age(self, now: datetime) -> timedelta:
        """How long it has had the lock. On its own machine, time spent asleep does not count."""
        if self.lease and self.lease.scope == own_scope():
            return timedelta(seconds=time.monotonic() - self.lease.taken_at_seconds)
        return now - self.started_at

    def as_killed(self) -> LastAttempt:
        message = f"There was {self} that never finished: it was killed, or its machine stopped."
        return LastAttempt("crashed", message=message, ended_at=self.started_at, is_notified=False)


@contextmanager
def run_lock(
    project: Project, activity: str = "run", *, owns_process: bool = False
) -> Iterator[Holder]:
    """Waits `schedule.wait_limit_minutes` at most. The system frees a dead holder's lock.

    `owns_process` says that a runner or a worker started this process for this run alone.
    """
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
        holder.lease = _lease(project, owns_process)
        holder.write(project)
        yield holder
    finally:
        Holder.remove(project)
        lock.release()


def _lock(project: Project, name: str) -> FileLock:
    return FileLock(project.state_folder / name)


def _schedule(project: Project) -> ScheduleSettings:
    # A restore may be about to mend the settings.
    return settings_or_defaults(project.settings_file).schedule


def _lease(project: Project, owns_process: bool) -> Lease | None:
    scope, process = own_scope(), Process.find(os.getpid())
    if not (scope and process):
        return None
    command = time_limit.current_command.get()
    return Lease(
        scope,
        process.started_at,
        taken_at_seconds=time.monotonic(),
        limit_minutes=_schedule(project).run_limit_minutes,
        owns_process=owns_process or command is not None,
        children_since=command.started_at if command else 0,
    )


def _wait_for(lock: FileLock, project: Project) -> None:
    limit_minutes = _schedule(project).wait_limit_minutes
    deadline = time.monotonic() + 60 * limit_minutes
    ended = None
    with progress.stage("wait"):
        progress.advance(0, 1, f"for {Holder.read(project) or 'another run'}")
        while True:
            holder = Holder.read(project)
            if holder and holder != ended and (done := end_if_overdue(project, holder)):
                print(done, file=sys.stderr)
                # A large process takes a while to go.
                ended, deadline = holder, max(deadline, time.monotonic() + _DYING_SECONDS)
            with suppress(Timeout):
                lock.acquire(timeout=min(max(deadline - time.monotonic(), 0), _LOOK_EVERY_SECONDS))
                return
            if time.monotonic() >= deadline:
                raise YardplanError(
                    f"{project.root} is held by {holder or 'another run'}. Gave up after "
                    f"{minutes(limit_minutes)} (`schedule.wait_limit_minutes`). "
                    f"{_advice(project, holder, ended)}"
                )


def _advice(project: Project, holder: Holder | None, ended: Holder | None) -> str:
    if holder and holder == ended:
        return "It was killed, but has not gone: it may be waiting for a disk or a network share."
    reason = holder and _why_it_is_spared(project, holder)
    if holder and not reason:
        return "If it passes its time limit, the next run will end it."
    return (
        f"yardplan will not end it, because {reason or 'it has left no record'}. Where it runs, "
        f"`fuser {project.state_folder / 'run.lock'}` shows its process. If that hangs, end it "
        "with `kill -9`, which does the project no harm and frees it."
    )


def _why_it_is_spared(project: Project, holder: Holder) -> str | None:
    """None only if the holder's process is certainly the one that has the lock, and only that."""
    if holder.lease is None:
        return "it is of an earlier release, or not on Linux"
    if holder.lease.scope != own_scope():
        return "it is on another machine or in another container"
    if not holder.lease.owns_process:
        return "it is within a program that called `plan_inventory`"
    process = Process.find(holder.process_id)
    if process and process.user_id != os.geteuid():
        return "that process is another user's"
    if not (
        process
        and process.started_at == holder.lease.process_started_at
        and process.has_locked(project.state_folder / "run.lock")
    ):
        return "the record is out of date, and another process has the lock"
    if process.id == 1 or os.getpid() in [member.id for member in process.family()]:
        return "that would end this command too"
    return None


def end_if_overdue(project: Project, holder: Holder) -> str | None:
    """Kill a holder that is past its time limit, with its children, and return what to say of it.

    The notification is left to `report_earlier_kill`.
    """
    if not (lease := holder.lease):
        return None
    # By then, every means that `time_limit` has from within has failed.
    allowed = timedelta(minutes=lease.limit_minutes, seconds=5 * time_limit.GRACE_SECONDS)
    process = Process.find(holder.process_id)
    if not process or holder.age(datetime.now(UTC)) <= allowed:
        return None
    if _why_it_is_spared(project, holder):
        return None
    message = (
        f"Ended {holder}: it hung, and held the project for more than "
        f"{minutes(lease.limit_minutes)} (`schedule.run_limit_minutes`)."
    )
    # First, so that whoever gets the lock finds it.
    LastAttempt("crashed", message=message, is_notified=False).write(project)
    for member in process.family(lease.children_since):
        member.kill()
    return message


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
