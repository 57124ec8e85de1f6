"""Serves one project: its deployment, a runner for it, and the watch on its inbox."""

import asyncio
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from uuid import UUID

from prefect.client.orchestration import PrefectClient, get_client
from prefect.client.schemas.objects import TERMINAL_STATES, FlowRun
from prefect.runner import Runner

from yardplan.errors import SettingsError, YardplanError
from yardplan.flows.guards.alerts import report_earlier_kill
from yardplan.flows.guards.inbox import inbox_location
from yardplan.flows.guards.notifications import notify
from yardplan.flows.guards.run_lock import Holder, end_if_overdue, is_running
from yardplan.flows.guards.state_files import LastAttempt
from yardplan.flows.run.artifacts import slug
from yardplan.flows.service import deployment
from yardplan.flows.service.server.api import without_credentials
from yardplan.flows.service.server.loopback import LocalServer
from yardplan.flows.service.watcher import Watcher
from yardplan.project import Project
from yardplan.settings import Settings, load_settings

_RUNNER_POLL_SECONDS = 1
_REPORT_EVERY_SECONDS = 2
_RECONNECT_SECONDS = 5
_PAUSE_LIMIT_SECONDS = 5
_TIDY_EVERY_SECONDS = 10
_POLL_URL_SECONDS = 5
_FAILED_LOOKS_TO_ALERT = 3
_PREFECTS_PREAMBLE = "Flow run encountered an exception: "


class Service:
    def __init__(
        self,
        project: Project,
        settings: Settings,
        name: str | None,
        own_server: LocalServer | None,
        say: Callable[[str], None],
    ) -> None:
        self._project, self._settings, self._schedule = project, settings, settings.schedule
        self._inbox = inbox_location(project, settings)
        self._name = name or slug(project.root.name)
        self._own_server, self._say = own_server, say
        self._stop = asyncio.Event()
        self._has_served = False
        self._is_serving = False
        self._ended_holder: Holder | None = None

    async def run(self) -> None:
        """Until a signal. It outlasts a server that is away for a while; a runner does not."""
        self._stop_on_signals()
        while not self._stop.is_set():
            try:
                async with get_client() as client:
                    await self._serve(client)
            except YardplanError:
                raise
            except Exception as error:
                if not self._has_served:
                    raise
                if self._own_server and not self._own_server.is_running:
                    raise self._own_server.failure("has stopped") from None
                await self._note_outage(error)
                await self._pause(_RECONNECT_SECONDS)

    async def _serve(self, client: PrefectClient) -> None:
        await deployment.require_free_name(client, self._project, self._name)
        runner = Runner(
            name=f"yardplan-{self._name}",
            limit=1,
            query_seconds=_RUNNER_POLL_SECONDS,
            # Otherwise a scheduled run holds the only slot while it waits for its time.
            prefetch_seconds=0,
            pause_on_shutdown=False,
        )
        described = await deployment.describe(self._project, self._name, self._schedule)
        deployment_id = await runner.aadd_deployment(described)
        await deployment.clear_leftovers(client, self._project, deployment_id)
        await self._run_until_stopped(runner, client, deployment_id)
        await asyncio.wait_for(client.pause_deployment(deployment_id), _PAUSE_LIMIT_SECONDS)

    async def _run_until_stopped(
        self, runner: Runner, client: PrefectClient, deployment_id: UUID
    ) -> None:
        running = asyncio.create_task(runner.start())
        while not (runner.started or running.done()):
            await asyncio.sleep(0)
            # The runner puts a handler of its own in place as it starts.
            self._stop_on_signals()
        duties = (
            self._watch(),
            self._report(client, deployment_id),
            self._tidy(client, deployment_id),
            self._stop.wait(),
        )
        helpers = [asyncio.create_task(duty) for duty in duties]
        done, _ = await asyncio.wait([running, *helpers], return_when=asyncio.FIRST_COMPLETED)
        for helper in helpers:
            helper.cancel()
        if error := next(filter(None, (task.exception() for task in done)), None):
            await self._note_outage(error)
            # A run under way needs no server to publish.
            while is_running(self._project) and not self._stop.is_set():
                await asyncio.to_thread(self._end_overdue_holder, by_block=False)
                await self._pause(_REPORT_EVERY_SECONDS)
        if runner.started:
            # This cancels a run under way. The next start sees that it gave no verdict.
            await runner.astop()
        await running
        if error:
            raise error

    async def _note_outage(self, error: BaseException) -> None:
        was_serving, self._is_serving = self._is_serving, False
        # The end of its own server ends the service, which is told of then.
        has_ended = self._own_server and not self._own_server.is_running
        if was_serving and not (self._stop.is_set() or has_ended):
            message = (
                f"Lost the Prefect server ({type(error).__name__}). No run can start until it is "
                "back; what was missed is then made up."
            )
            await self._alert("the Prefect server is away", message, by_block=False)

    async def _alert(self, verdict: str, message: str, *, by_block: bool = True) -> None:
        self._say(message)
        unsent = await asyncio.to_thread(notify, self._project, verdict, message, by_block=by_block)
        for warning in unsent:
            self._say(warning)

    async def _watch(self) -> None:
        watcher = Watcher(self._project, self._settings)
        # A store charges for each listing.
        is_dear = (
            isinstance(self._inbox, str) and "poll_seconds" not in self._schedule.model_fields_set
        )
        failed_looks = 0
        while True:
            try:
                reason = await asyncio.to_thread(watcher.reason_to_run, time.monotonic())
            except (OSError, YardplanError) as error:
                failed_looks += 1
                if failed_looks == _FAILED_LOOKS_TO_ALERT:
                    await self._alert("the inbox cannot be watched", str(error))
            else:
                failed_looks = 0
                if reason:
                    # A request that is lost is made again.
                    with suppress(OSError):
                        await deployment.request_run(self._name, reason)
                        watcher.requested(time.monotonic())
                        self._say(f"Asked for a run: {reason}.")
            await asyncio.sleep(_POLL_URL_SECONDS if is_dear else self._schedule.poll_seconds)

    async def _report(self, client: PrefectClient, deployment_id: UUID) -> None:
        async def latest_runs() -> list[FlowRun]:
            return await deployment.read_runs(client, deployment_id, *TERMINAL_STATES, limit=5)

        reported = {run.id for run in await latest_runs()}
        self._has_served = self._is_serving = True
        inbox = without_credentials(self._inbox) if isinstance(self._inbox, str) else self._inbox
        self._say(
            f"Serving plan-inventory/{self._name}: at `{self._schedule.cron}` "
            f"({self._schedule.timezone}), and when {inbox} changes."
        )
        while True:
            await asyncio.sleep(_REPORT_EVERY_SECONDS)
            runs = await latest_runs()
            for run in reversed(runs):
                if run.id not in reported and run.state:
                    reason = (run.state.message or "").removeprefix(_PREFECTS_PREAMBLE)
                    reason = "" if run.state.is_completed() else f": {reason}"
                    self._say(f"{run.state.name}: {run.name}{reason}")
            reported = {run.id for run in runs}

    async def _tidy(self, client: PrefectClient, deployment_id: UUID) -> None:
        """Ends runs that hang, and keeps its own server's database from growing."""
        while True:
            now = datetime.now(UTC)
            if self._own_server:
                before = now - timedelta(self._schedule.keep_flow_runs_days)
                await deployment.delete_old_runs(client, deployment_id, before)
            # Each run reads its limits afresh, and must not be killed by older ones.
            with suppress(SettingsError):
                limits = load_settings(self._project.settings_file).schedule
                hung = await deployment.cancel_hung_runs(
                    client, self._project, deployment_id, limits, now
                )
                for run in hung:
                    message = f"Run {run.name} is past its time limit, and is being killed."
                    LastAttempt("crashed", message=message).write(self._project)
                    await self._alert("run hung", message)
            await asyncio.to_thread(self._end_overdue_holder, by_block=True)
            await asyncio.sleep(_TIDY_EVERY_SECONDS)

    def _end_overdue_holder(self, *, by_block: bool) -> None:
        """No run is asked for while the project is held, so none would come to end its holder."""
        holder = Holder.read(self._project)
        if holder is None or holder == self._ended_holder:
            return
        if done := end_if_overdue(self._project, holder):
            self._ended_holder = holder
            self._say(done)
            for warning in report_earlier_kill(self._project, by_block=by_block):
                self._say(warning)

    async def _pause(self, seconds: float) -> None:
        with suppress(TimeoutError):
            await asyncio.wait_for(self._stop.wait(), seconds)

    def _stop_on_signals(self) -> None:
        loop = asyncio.get_running_loop()

        def stop(number: int, frame: object) -> None:
            if not loop.is_closed():
                loop.call_soon_threadsafe(self._stop.set)

        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, stop)
