"""Serves one project: its deployment, a runner for it, and the watch on its inbox."""

import asyncio
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from uuid import UUID

from prefect.client.orchestration import PrefectClient, get_client
from prefect.client.schemas.objects import TERMINAL_STATES, FlowRun
from prefect.runner import Runner

from yardplan.errors import YardplanError
from yardplan.flows.artifacts import slug
from yardplan.flows.notifications import reason_for
from yardplan.flows.server.loopback import LocalServer
from yardplan.flows.serving import deployment
from yardplan.flows.serving.watcher import Watcher
from yardplan.project import Project
from yardplan.settings.operations import ScheduleSettings

_RUNNER_POLL_SECONDS = 1
_REPORT_EVERY_SECONDS = 2
_RECONNECT_SECONDS = 5
_PAUSE_LIMIT_SECONDS = 5


class Service:
    def __init__(
        self,
        project: Project,
        schedule: ScheduleSettings,
        name: str | None,
        own_server: LocalServer | None,
        say: Callable[[str], None],
    ) -> None:
        self._project, self._schedule = project, schedule
        self._name = name or slug(project.root.name)
        self._own_server, self._say = own_server, say
        self._stop = asyncio.Event()
        self._has_served = False
        self._is_serving = False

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
                if self._is_serving and not self._stop.is_set():
                    self._say(f"Lost the Prefect server ({type(error).__name__}). Waiting for it.")
                self._is_serving = False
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
        helpers = [
            asyncio.create_task(work)
            for work in (self._watch(), self._report(client, deployment_id), self._stop.wait())
        ]
        done, _ = await asyncio.wait([running, *helpers], return_when=asyncio.FIRST_COMPLETED)
        for helper in helpers:
            helper.cancel()
        if runner.started:
            # This cancels a run under way. The next start sees that it gave no verdict.
            await runner.astop()
        await running
        for task in done:
            task.result()

    async def _watch(self) -> None:
        watcher = Watcher(self._project, self._schedule)
        while True:
            # A share or a server that is away is tried again.
            with suppress(OSError):
                if reason := await asyncio.to_thread(watcher.reason_to_run, time.monotonic()):
                    await deployment.request_run(self._name, reason)
                    watcher.requested(time.monotonic())
                    self._say(f"Asked for a run: {reason}.")
            await asyncio.sleep(self._schedule.poll_seconds)

    async def _report(self, client: PrefectClient, deployment_id: UUID) -> None:
        async def latest_runs() -> list[FlowRun]:
            return await deployment.read_runs(client, deployment_id, *TERMINAL_STATES, limit=5)

        reported = {run.id for run in await latest_runs()}
        self._has_served = self._is_serving = True
        self._say(
            f"Serving plan-inventory/{self._name}: at `{self._schedule.cron}` "
            f"({self._schedule.timezone}), and when {self._project.inbox} changes."
        )
        while True:
            await asyncio.sleep(_REPORT_EVERY_SECONDS)
            runs = await latest_runs()
            for run in reversed(runs):
                if run.id not in reported and run.state:
                    reason = "" if run.state.is_completed() else f": {reason_for(run.state)}"
                    self._say(f"{run.state.name}: {run.name}{reason}")
            reported = {run.id for run in runs}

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
