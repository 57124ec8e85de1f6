"""Decides when a served project needs a run that its schedule will not give."""

from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from cronsim import CronSim

from yardplan.flows.inbox import InboxState
from yardplan.flows.run_lock import LastRun, is_running
from yardplan.project import Project
from yardplan.settings.operations import ScheduleSettings

# After each request that brought no verdict: the event was lost, or the run was killed. The first
# is also the time that a run has to start in. When they are used up, the schedule remains.
PATIENCE_SECONDS = (60, 300, 1800)
# A run takes longer than this to start, and itself waits for the inbox to settle.
_HEAD_START_SECONDS = 2.5


class Watcher:
    """Compares the inbox with what the last run read, so that no arrival can be missed.

    It polls, since network shares send no word of other machines' changes.
    """

    def __init__(
        self, project: Project, schedule: ScheduleSettings, inbox: Path | str | None = None
    ) -> None:
        self._inbox = inbox or project.inbox
        self._project, self._schedule = project, schedule
        self._started_at = datetime.now(UTC)
        self._state: InboxState | None = None
        self._still_since = 0.0
        self._requests = 0
        self._requested_at = 0.0
        self._last_run = LastRun.read(project)

    def reason_to_run(self, now_seconds: float) -> str | None:
        """Look once. `now_seconds` is from a monotonic clock. Call `requested` after acting."""
        state = InboxState.of(self._inbox)
        if state != self._state:
            self._state, self._still_since = state, now_seconds
            # New files renew the attempts, but a run that is on its way will read them too.
            self._requests = min(self._requests, 1)
            return None
        still_seconds = now_seconds - self._still_since
        if not state.files or still_seconds + _HEAD_START_SECONDS < self._schedule.settle_seconds:
            return None
        if not self._what_is_unplanned(state) or self._is_waiting(now_seconds):
            return None
        if is_running(self._project) or state.has_open_copy():
            return None
        # Again, as a run may have ended just before its lock was tried.
        return self._what_is_unplanned(state)

    def requested(self, now_seconds: float) -> None:
        self._requests += 1
        self._requested_at = now_seconds

    def _is_waiting(self, now_seconds: float) -> bool:
        if self._requests > len(PATIENCE_SECONDS):
            return True
        waited_seconds = now_seconds - self._requested_at
        return self._requests > 0 and waited_seconds < PATIENCE_SECONDS[self._requests - 1]

    def _what_is_unplanned(self, state: InboxState) -> str | None:
        if (last_run := LastRun.read(self._project)) != self._last_run:
            self._last_run, self._requests = last_run, 0
        if self._last_run is None or self._last_run.inbox_fingerprint != state.fingerprint:
            return "the inbox has changed"
        zone = ZoneInfo(self._schedule.timezone)
        last_start = self._last_run.started_at.replace(tzinfo=UTC).astimezone(zone)
        due_at = next(CronSim(self._schedule.cron, last_start), None)
        if due_at is not None and due_at < self._started_at:
            return "a scheduled run was missed"
        return None
