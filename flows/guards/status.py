"""What `yardplan status` reports. It waits for no run, and needs no Prefect server."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta

from yardplan.errors import WarehouseError
from yardplan.flows.guards.run_lock import Holder, current_holder, last_attempt
from yardplan.flows.guards.state_files import Deliveries, LastAttempt
from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.settings import load_settings
from yardplan.settings.cron import last_due_at
from yardplan.settings.operations import ScheduleSettings
from yardplan.tasks.freshness import InputAge, input_ages
from yardplan.tasks.publish import Hold, current_hold, files_behind, kept_runs, publication_number
from yardplan.warehouse import Connection, read_warehouse


@dataclass(frozen=True)
class PublishedPlan:
    run_id: str
    status: str
    as_of: date
    published_at: datetime
    # From its as-of day to today.
    age_days: int
    is_overdue: bool


@dataclass
class ProjectStatus:
    last_run: LastAttempt | None
    running: Holder | None
    plan: PublishedPlan | None = None
    hold: Hold | None = None
    inputs: list[InputAge] = field(default_factory=list)
    # What needs someone's attention, as whole sentences. Any makes the command exit with 1.
    problems: list[str] = field(default_factory=list)


def project_status(project: Project) -> ProjectStatus:
    settings = load_settings(project.settings_file)
    status = ProjectStatus(last_attempt(project), current_holder(project))
    try:
        if project.warehouse_file.exists():
            with read_warehouse(project.warehouse_file) as warehouse:
                now = Run.start(project, settings, None)
                _read_plan_and_inputs(status, warehouse, now)
                status.problems += _destinations_behind(status, warehouse, now)
    except WarehouseError as error:
        status.problems.append(str(error))
    else:
        if status.plan is None:
            status.problems.append("No plan has been published.")
    status.problems += _problems(status, settings.schedule)
    return status


def _read_plan_and_inputs(status: ProjectStatus, warehouse: Connection, now: Run) -> None:
    today = day = now.as_of
    runs = kept_runs(warehouse)
    for run in runs[runs["is_current"]].to_dict("records"):
        as_of, started_at = run["as_of"].date(), run["started_at"].to_pydatetime()
        status.plan = PublishedPlan(
            run["run_id"],
            run["status"],
            as_of,
            run["published_at"].to_pydatetime(),
            age_days=max((today - as_of).days, 0),
            is_overdue=_is_overdue(as_of, started_at, now.settings.schedule),
        )
        # A plan that was made for a later day needs inputs that are fresh on that day.
        day = max(today, as_of)
    status.hold = current_hold(warehouse)
    status.inputs = input_ages(warehouse, now.project.inbox, now.settings.inputs, day)


def _destinations_behind(status: ProjectStatus, warehouse: Connection, now: Run) -> Iterator[str]:
    if status.plan is None:
        return
    # Whoever is at work may be about to send the plan.
    if not status.running and (files := files_behind(warehouse, now.project)):
        yield (
            f"Run {status.plan.run_id} has not reached {', '.join(map(str, files))}: a program "
            "had the file open, or publishing was cut short. The next run catches up."
        )
    # Earlier releases kept no record.
    if (record := Deliveries.read(now.project)) is None:
        return
    is_outdated = record.publication_number < publication_number(warehouse)
    publish = now.settings.publish
    for name, label, is_set in [
        ("postgres", "PostgreSQL", publish.to_postgres),
        ("parquet", "`publish.parquet_folder`", publish.parquet_folder),
        ("upload", "`storage.published_url`", now.settings.storage.published_url),
    ]:
        if not is_set:
            continue
        if fault := record.faults.get(name):
            yield fault
        elif (is_outdated or name not in record.faults) and not status.running:
            yield f"Run {status.plan.run_id} has not reached {label}. The next run catches up."


def _is_overdue(as_of: date, started_at: datetime, schedule: ScheduleSettings) -> bool:
    """Whether a scheduled run has had all its time to replace the plan."""
    end_of_day = datetime.combine(as_of, time.max, schedule.zone_of_days).astimezone(UTC)
    long_enough_ago = datetime.now(UTC) - timedelta(minutes=schedule.run_limit_minutes)
    due_at = last_due_at(schedule.cron, schedule.timezone, long_enough_ago)
    return min(started_at.replace(tzinfo=UTC), end_of_day) < due_at


def _problems(status: ProjectStatus, schedule: ScheduleSettings) -> Iterator[str]:
    if status.last_run and status.last_run.has_failed:
        yield f"The last run {status.last_run.status}."
    if status.plan and status.plan.is_overdue:
        yield (
            f"The published plan is overdue: it is as of {status.plan.as_of}, and a run has been "
            f"due since (`schedule.cron` is `{schedule.cron}`)."
        )
    for age in status.inputs:
        if age.is_overdue and (finding := age.finding()):
            yield finding.message
    limit = timedelta(minutes=schedule.run_limit_minutes)
    if status.running and status.running.age(datetime.now(UTC)) > limit:
        yield f"The project is held by {status.running}, which is past its time limit."
