"""Decides when a served project needs a run that its schedule will not give."""

import math
from datetime import UTC, datetime, timedelta

from yardplan.flows.guards.inbox import InboxState, inbox_location
from yardplan.flows.guards.run_lock import is_running
from yardplan.flows.guards.state_files import LastRun
from yardplan.object_stores import StoreRefusedError
from yardplan.project import Project
from yardplan.settings import Settings
from yardplan.settings.cron import last_due_at
from yardplan.tables.inputs import INPUT_TABLES

# After each request that brought no verdict: the event was lost, or the run was killed. The first
# is also the time that a run has to start in. When they are used up, the schedule remains.
PATIENCE_SECONDS = (60, 300, 1800)
# A run takes longer than this to start, and itself waits for the inbox to settle.
_HEAD_START_SECONDS = 2.5
# Servers lock an account, or ban a machine, after a few failed logins in a row.
_PAUSE_AFTER_REFUSAL_SECONDS = 600


class Watcher:
    """Compares the inbox with what the last run read, so that no arrival can be missed.

    It polls, since network shares send no word of other machines' changes.
    """

    def __init__(self, project: Project, settings: Settings) -> None:
        self._project, self._schedule = project, settings.schedule
        self._inbox = inbox_location(project, settings)
        self._has_queries = any(settings.inputs.of(table).query for table in INPUT_TABLES)
        self._missed_at: datetime | None = None
        self._started_at = datetime.now(UTC)
        self._state: InboxState | None = None
        self._still_since = 0.0
        self._requests = 0
        self._requested_at = 0.0
        self._last_run = LastRun.read(project)
        self._refusal, self._paused_until = "", -math.inf

    def reason_to_run(self, now_seconds: float) -> str | None:
        """Look once. `now_seconds` is from a monotonic clock. Call `requested` after acting."""
        state = self._look(now_seconds)
        if state != self._state:
            self._state, self._still_since = state, now_seconds
            # New files renew the attempts, but a run that is on its way will read them too.
            self._requests = min(self._requests, 1)
            return None
        still_seconds = now_seconds - self._still_since
        if still_seconds + _HEAD_START_SECONDS < self._schedule.settle_seconds:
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

    def _look(self, now_seconds: float) -> InboxState:
        if now_seconds < self._paused_until:
            raise StoreRefusedError(self._refusal)
        try:
            return InboxState.of(self._inbox)
        except StoreRefusedError as error:
            self._refusal = str(error)
            self._paused_until = now_seconds + _PAUSE_AFTER_REFUSAL_SECONDS
            raise

    def _is_waiting(self, now_seconds: float) -> bool:
        if self._requests > len(PATIENCE_SECONDS):
            return True
        waited_seconds = now_seconds - self._requested_at
        return self._requests > 0 and waited_seconds < PATIENCE_SECONDS[self._requests - 1]

    def _what_is_unplanned(self, state: InboxState) -> str | None:
        if (last_run := LastRun.read(self._project)) != self._last_run:
            self._last_run, self._requests = last_run, 0
        if state.files and (last_run is None or last_run.inbox_fingerprint != state.fingerprint):
            return "the inbox has changed"
        if last_run is None:
            return "the queries have never been planned from" if self._has_queries else None
        now = datetime.now(UTC)
        # While this watcher runs, so does the scheduler, whose own run gets the time to start.
        until = max(now - timedelta(seconds=PATIENCE_SECONDS[0]), self._started_at)
        due_at = last_due_at(self._schedule.cron, self._schedule.timezone, until)
        if due_at <= last_run.started_at.replace(tzinfo=UTC):
            return None
        if due_at != self._missed_at:
            # Each night has its own attempts.
            self._missed_at, self._requests = due_at, min(self._requests, 1)
        return "a scheduled run was missed, or did not finish"
