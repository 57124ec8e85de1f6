"""The Prefect flow: from the files in an inbox to a published plan."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path

from prefect import flow
from prefect.context import FlowRunContext
from prefect.logging import get_run_logger
from prefect.runtime import flow_run

from yardplan import __version__
from yardplan.errors import InputError, SettingsError
from yardplan.flows import artifacts
from yardplan.flows.cluster import batch_map
from yardplan.flows.delivery import check_destinations, deliver, documents
from yardplan.flows.faults import explaining_storage_faults
from yardplan.flows.inbox import SettledInbox, inbox_location
from yardplan.flows.notifications import notify_of_failure, notify_of_shortcomings
from yardplan.flows.outcome import PlanOutcome, Published, hand_over
from yardplan.flows.retention import reclaim_space
from yardplan.flows.run_lock import LastRun, run_lock
from yardplan.flows.stage_tasks import StageTasks
from yardplan.flows.stages import make_plan, read_inputs
from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.settings import load_settings
from yardplan.tasks.publish import (
    HeldError,
    finish_interrupted,
    load_baseline,
    load_published_run,
    publish,
    refuse_if_held,
)
from yardplan.warehouse import open_warehouse


def _first_name() -> str:
    return Path(flow_run.parameters["project"]).expanduser().resolve().name


@flow(
    name="plan-inventory",
    version=__version__,
    flow_run_name=_first_name,
    persist_result=False,
    validate_parameters=False,
    on_failure=[notify_of_failure],
    on_crashed=[notify_of_failure],
)
def plan_inventory(project: str | Path, as_of: date | str | None = None) -> PlanOutcome:
    """Read the project's inbox, plan, and publish. `as_of` is an ISO date; by default, today."""
    folder, day = Project.open(project), _as_date(as_of)
    with explaining_storage_faults(folder), run_lock(folder):
        run = Run.start(folder, load_settings(folder.settings_file), day)
        check_destinations(folder, run.settings)
        _name_run(run, run.run_id)
        published = _plan_and_publish(run)
    unsent = notify_of_shortcomings(folder, run.settings.notify, published)
    published = Published(published.result, (*published.warnings, *unsent))
    hand_over(published)
    outcome = published.outcome(folder)
    for warning in outcome.warnings:
        get_run_logger().warning("%s", warning)
    get_run_logger().info("Published run %s (%s).", run.run_id, outcome.status)
    artifacts.record_run(folder, published)
    _name_run(run, f"{run.run_id}, {outcome.status}")
    return outcome


def _plan_and_publish(run: Run) -> Published:
    project, settings = run.project, run.settings
    stage = StageTasks()
    inbox = SettledInbox(inbox_location(project, settings), settings.schedule.settle_seconds)
    warnings: list[str] = []

    with (
        open_warehouse(project.warehouse_file, settings.storage) as warehouse,
        _recording_last_run(run, inbox),
    ):
        finish_interrupted(warehouse, project)
        inputs = read_inputs(run, warehouse, stage, inbox.read)
        refuse_if_held(warehouse, project)
        previous, baseline = load_published_run(warehouse), load_baseline(warehouse)
        with batch_map(settings.compute, warnings.append) as map_batches:
            result = make_plan(run, inputs, previous, stage, map_batches, baseline=baseline)
        # The largest thing in memory, and publishing needs room of its own.
        del inputs, previous, baseline
        warnings += stage(
            "publish", publish, warehouse, project, result, documents(project), settings.history
        )
        warnings += deliver(warehouse, project, settings, stage)
    warnings += reclaim_space(run)
    return Published(result, tuple(warnings))


@contextmanager
def _recording_last_run(run: Run, inbox: SettledInbox) -> Iterator[None]:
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
        record()
        artifacts.record_refusal(run.project, error.findings)
        raise
    record()


def _name_run(run: Run, detail: str) -> None:
    if (context := FlowRunContext.get()) and context.flow_run:
        name = f"{run.project.root.name} as of {run.as_of} ({detail})"
        context.client.set_flow_run_name(context.flow_run.id, name)
        context.flow_run.name = name


def _as_date(as_of: date | str | None) -> date | None:
    if isinstance(as_of, datetime):
        return as_of.date()
    if isinstance(as_of, date) or not as_of:
        return as_of or None
    try:
        return date.fromisoformat(str(as_of))
    except ValueError:
        raise SettingsError(f"as_of: {as_of!r} is not a date. Write it as YYYY-MM-DD.") from None
