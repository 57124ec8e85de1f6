"""The Prefect flow: from the files in an inbox to a published plan."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from prefect import flow
from prefect.client.schemas.objects import FlowRun, State
from prefect.logging import get_logger, get_run_logger
from prefect.runtime import flow_run

from yardplan import __version__
from yardplan.batches import BatchMap
from yardplan.errors import SettingsError
from yardplan.findings import Finding
from yardplan.flows.guards.alerts import report_failure, reporting_errors
from yardplan.flows.run import artifacts, cluster, flow_runs
from yardplan.flows.run.outcome import PlanOutcome, Published, hand_over
from yardplan.flows.run.pipeline import Orchestrator, run_pipeline
from yardplan.flows.run.stage_tasks import StageTasks
from yardplan.flows.stages import Arguments, Result
from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.settings.operations import ComputeSettings


def _first_name() -> str:
    return Project.at(flow_run.parameters["project"]).root.name


def _report_crash(flow: object, flow_run: FlowRun, state: State[Any]) -> None:
    """A state hook, so that the runner can call it for a run that was killed."""
    project = Project.at(flow_run.parameters["project"])
    reason = f"Run {flow_run.name} crashed.\n{state.message or ''}"
    for warning in report_failure(project, "crashed", reason):
        get_logger("yardplan").warning("%s", warning)


@flow(
    name="plan-inventory",
    version=__version__,
    flow_run_name=_first_name,
    persist_result=False,
    validate_parameters=False,
    on_crashed=[_report_crash],
)
def plan_inventory(project: str | Path, as_of: date | str | None = None) -> PlanOutcome:
    """Read a project's inbox, plan, and publish. A run that cannot raises a `YardplanError`.

    - `project`: the folder that holds yardplan.toml.
    - `as_of`: the first day of the plan, as a date or as YYYY-MM-DD. By default it is today.
    """
    with reporting_errors(Project.at(project)):
        folder = Project.open(project)
        return run_pipeline(folder, _as_date(as_of), _FlowRun()).outcome(folder)


class _FlowRun(Orchestrator):
    """Runs each stage as a task, and shows the run in Prefect's UI."""

    def __init__(self) -> None:
        self.flow_run_id, self.owns_process = flow_run.id, flow_runs.is_deployed()
        self._tasks = StageTasks()

    def run_stage(
        self,
        name: str,
        work: Callable[Arguments, Result],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        return self._tasks(name, work, *args, **kwargs)

    def batch_map(
        self, settings: ComputeSettings, warn: Callable[[str], None]
    ) -> AbstractContextManager[BatchMap]:
        return cluster.batch_map(settings, warn)

    def started(self, run: Run) -> None:
        with _unless_server_is_away():
            flow_runs.rename(f"{_title(run)} ({run.run_id})")
            flow_runs.merge_waiting(run.started_at.replace(tzinfo=UTC))

    def refused(self, run: Run, findings: Sequence[Finding]) -> None:
        with _unless_server_is_away():
            artifacts.record_refusal(run.project, findings)

    def published(self, run: Run, published: Published) -> None:
        hand_over(published)
        status = published.outcome(run.project).status
        for warning in published.warnings:
            get_run_logger().warning("%s", warning)
        get_run_logger().info("Published run %s (%s).", run.run_id, status)
        with _unless_server_is_away():
            flow_runs.rename(f"{_title(run)} ({run.run_id}, {status})")
            artifacts.record_run(run.project, published)


def _title(run: Run) -> str:
    return f"{run.project.root.name} as of {run.as_of}"


@contextmanager
def _unless_server_is_away() -> Iterator[None]:
    """A plan matters more than Prefect's record of it."""
    try:
        yield
    except Exception as error:
        cause = type(error).__name__
        get_run_logger().warning("Prefect's record of this run is incomplete (%s).", cause)


def _as_date(as_of: date | str | None) -> date | None:
    if isinstance(as_of, datetime):
        return as_of.date()
    if isinstance(as_of, date) or not as_of:
        return as_of or None
    try:
        return date.fromisoformat(str(as_of))
    except ValueError:
        raise SettingsError(f"as_of: {as_of!r} is not a date. Write it as YYYY-MM-DD.") from None
