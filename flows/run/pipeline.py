"""One run, from the files in an inbox to a published plan. Prefect is not imported here.

The Prefect flow and a plain `yardplan run` both call `run_pipeline`. They differ only in their
`Orchestrator`, which says how a stage is called and where the run is shown.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import date
from functools import partial

from yardplan.batches import BatchMap, map_here
from yardplan.errors import InputError, YardplanError
from yardplan.findings import Finding
from yardplan.flows.guards.alerts import report_earlier_kill, report_error, report_published
from yardplan.flows.guards.inbox import SettledInbox, inbox_location
from yardplan.flows.guards.retries import explaining_storage_faults, retrying
from yardplan.flows.guards.run_lock import Holder, run_lock
from yardplan.flows.guards.state_files import LastRun
from yardplan.flows.guards.time_limit import time_limit
from yardplan.flows.maintenance.leftovers import remove_leftovers
from yardplan.flows.maintenance.retention import reclaim_space
from yardplan.flows.run.delivery import check_destinations, deliver, documents
from yardplan.flows.run.outcome import Published
from yardplan.flows.stages import Arguments, Result, make_plan, read_inputs, run_directly
from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.settings import load_settings
from yardplan.settings.operations import ComputeSettings
from yardplan.tasks.publish import (
    HeldError,
    finish_interrupted,
    load_baseline,
    load_published_run,
    publish,
    refuse_if_held,
)
from yardplan.text import minutes
from yardplan.warehouse import open_warehouse, release_memory


class Orchestrator:
    """Calls the stages in this process, and shows the run nowhere. The flow has a subclass."""

    flow_run_id: str | None = None
    # Whether a runner or a worker started this process for this run alone.
    owns_process = False

    def run_stage(
        self,
        name: str,
        work: Callable[Arguments, Result],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        return run_directly(name, retrying, partial(work, *args, **kwargs))

    def batch_map(
        self, settings: ComputeSettings, warn: Callable[[str], None]
    ) -> AbstractContextManager[BatchMap]:
        return nullcontext(map_here)

    def started(self, run: Run) -> None:
        """The run has the lock, and is about to read the inbox."""

    def refused(self, run: Run, findings: Sequence[Finding]) -> None:
        """The inputs allow no plan."""

    def published(self, run: Run, published: Published) -> None:
        """The plan is out, and people have been told."""


def run_pipeline(project: Project, as_of: date | None, orchestrator: Orchestrator) -> Published:
    """Plan and publish, under the run lock and the time limit. The caller reports any error."""
    with (
        explaining_storage_faults(project),
        run_lock(project, owns_process=orchestrator.owns_process) as holder,
    ):
        # It may have waited for a restore that was then killed.
        project.refuse_if_half_restored()
        remove_leftovers(project)
        run = Run.start(project, load_settings(project.settings_file), as_of)
        holder.flow_run_id = orchestrator.flow_run_id
        holder.write(project)
        with _within_time_limit(run, holder, orchestrator):
            published = _plan_and_publish(run, holder, orchestrator)
    published = report_published(project, run.settings.notify, published)
    orchestrator.published(run, published)
    return published


def _within_time_limit(
    run: Run, holder: Holder, orchestrator: Orchestrator
) -> AbstractContextManager[None]:
    limit_minutes = run.settings.schedule.run_limit_minutes

    def describe() -> YardplanError:
        return YardplanError(
            f"Stopped {holder}: it took more than {minutes(limit_minutes)}. The files in "
            "published/ are whole. If runs need longer, raise `schedule.run_limit_minutes`."
        )

    alarm = partial(report_error, run.project)
    return time_limit(60 * limit_minutes, describe, alarm, owns_process=orchestrator.owns_process)


def _plan_and_publish(run: Run, holder: Holder, orchestrator: Orchestrator) -> Published:
    project, settings = run.project, run.settings

    def stage(
        name: str,
        work: Callable[Arguments, Result],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        holder.stage = name
        holder.write(project)
        release_memory(warehouse, settings.storage)
        return orchestrator.run_stage(name, work, *args, **kwargs)

    warnings = report_earlier_kill(project)
    check_destinations(project, settings)
    orchestrator.started(run)
    inbox = SettledInbox(inbox_location(project, settings), settings.schedule.settle_seconds)
    with (
        open_warehouse(project.warehouse_file, settings.storage) as warehouse,
        _recording_last_run(run, inbox, orchestrator),
    ):
        finish_interrupted(warehouse, project)
        inputs = read_inputs(run, warehouse, stage, inbox.read)
        refuse_if_held(warehouse, project)
        previous, baseline = load_published_run(warehouse), load_baseline(warehouse)
        with orchestrator.batch_map(settings.compute, warnings.append) as map_batches:
            result = make_plan(run, inputs, previous, stage, map_batches, baseline=baseline)
        # Publishing needs room of its own.
        del inputs
        files = documents(project, settings, is_new=True)
        warnings += stage("publish", publish, warehouse, project, result, files, settings.history)
        warnings += deliver(warehouse, project, settings, stage)
    warnings += reclaim_space(run)
    return Published(result, tuple(warnings))


@contextmanager
def _recording_last_run(
    run: Run, inbox: SettledInbox, orchestrator: Orchestrator
) -> Iterator[None]:
    """Tell the watcher which inbox was planned or refused. For any other it asks again."""

    def record() -> None:
        if inbox.state_read is not None:
            LastRun(inbox.state_read.fingerprint, run.started_at).write(run.project)

    try:
        yield
    except HeldError:
        record()
        raise
    except InputError as error:
        # A database that was away may be back when the watcher asks again.
        if not any(finding.code == "query_failed" for finding in error.findings):
            record()
        orchestrator.refused(run, error.findings)
        raise
    record()
