"""A project's Prefect deployment, and the event that starts it."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from uuid import UUID

from prefect.client.orchestration import PrefectClient
from prefect.client.schemas.filters import (
    ArtifactFilter,
    ArtifactFilterFlowRunId,
    FlowRunFilter,
    FlowRunFilterDeploymentId,
    FlowRunFilterExpectedStartTime,
    FlowRunFilterState,
    FlowRunFilterStateType,
)
from prefect.client.schemas.objects import TERMINAL_STATES, FlowRun, StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger, Event, Resource
from prefect.events.clients import get_events_client
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.states import Cancelling, Crashed
from prefect.types.entrypoint import EntrypointType

from yardplan.errors import SettingsError
from yardplan.flows.guards.run_lock import Holder, is_running
from yardplan.flows.guards.time_limit import GRACE_SECONDS
from yardplan.flows.run.flow import plan_inventory
from yardplan.flows.run.flow_runs import runs_in
from yardplan.project import Project
from yardplan.settings.operations import ScheduleSettings

RUN_REQUESTED = "yardplan.run.requested"


def resource_id(name: str) -> str:
    return f"yardplan.project.{name}"


async def describe(project: Project, name: str, schedule: ScheduleSettings) -> RunnerDeployment:
    # No concurrency limit: a killed run would keep its slot for minutes, unlike the project's lock.
    deployment = await plan_inventory.ato_deployment(
        name=name,
        parameters={"project": str(project.root)},
        schedule=Cron(schedule.cron, timezone=schedule.timezone, slug="plan"),
        triggers=[
            DeploymentEventTrigger(
                name=f"Plan {name} on request",
                expect={RUN_REQUESTED},
                match={"prefect.resource.id": resource_id(name)},
            )
        ],
        tags=["yardplan"],
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    # The public name, which a later release will still have.
    deployment.entrypoint = "yardplan.flows.plan_inventory"
    return deployment


async def require_free_name(client: PrefectClient, project: Project, name: str) -> None:
    """Two plants' folders may be called the same, and one must not take the other's runs."""
    try:
        existing = await client.read_deployment_by_name(f"{plan_inventory.name}/{name}")
    except ObjectNotFound:
        return
    other = existing.parameters.get("project", project.root)
    if existing.work_pool_name or Path(other) != project.root:
        raise SettingsError(
            f"The deployment `{plan_inventory.name}/{name}` already plans {other}"
            f"{' on a work pool' if existing.work_pool_name else ''}. Choose another with --name, "
            f"or free it with `prefect deployment delete {plan_inventory.name}/{name}`."
        )


async def request_run(name: str, reason: str) -> None:
    resource = Resource({"prefect.resource.id": resource_id(name)})
    async with get_events_client(reconnection_attempts=0, checkpoint_every=1) as client:
        await client.emit(Event(event=RUN_REQUESTED, resource=resource, payload={"reason": reason}))


async def read_runs(
    client: PrefectClient, deployment_id: UUID, *states: StateType, limit: int | None = None
) -> list[FlowRun]:
    """The deployment's runs in any of `states`, the last to have ended first. Not merged ones."""
    return await client.read_flow_runs(
        flow_run_filter=runs_in(deployment_id, *states), sort=FlowRunSort.END_TIME_DESC, limit=limit
    )


async def clear_leftovers(client: PrefectClient, project: Project, deployment_id: UUID) -> None:
    """Tidy after a `serve` that was killed. One run makes up for any number of missed nights."""
    for run in await read_runs(client, deployment_id, StateType.SCHEDULED):
        due_at = run.expected_start_time
        if run.auto_scheduled and due_at and due_at < datetime.now(UTC):
            await client.delete_flow_run(run.id)
    if not is_running(project):
        for run in await read_runs(client, deployment_id, StateType.PENDING, StateType.RUNNING):
            message = "`yardplan serve` ended during this run."
            await client.set_flow_run_state(run.id, Crashed(message=message), force=True)


async def cancel_hung_runs(
    client: PrefectClient,
    project: Project,
    deployment_id: UUID,
    schedule: ScheduleSettings,
    now: datetime,
) -> list[FlowRun]:
    """Have the runner kill the runs that their own time limit has failed to stop."""
    holder, hung = Holder.read(project), []
    for run in await read_runs(client, deployment_id, StateType.PENDING, StateType.RUNNING):
        allowed = timedelta(minutes=schedule.run_limit_minutes, seconds=2 * GRACE_SECONDS)
        if holder and holder.flow_run_id == str(run.id):
            age = holder.age(now)
        else:
            age = now - run.state.timestamp if run.state else timedelta(0)
            allowed += timedelta(minutes=schedule.wait_limit_minutes)
        if age > allowed:
            await client.set_flow_run_state(run.id, Cancelling(message="It hung."), force=True)
            hung.append(run)
    return hung


async def delete_old_runs(client: PrefectClient, deployment_id: UUID, before: datetime) -> None:
    """With their tasks, logs and artifacts. Other flows in the same database are left alone."""
    old = FlowRunFilter(
        deployment_id=FlowRunFilterDeploymentId(any_=[deployment_id]),
        state=FlowRunFilterState(type=FlowRunFilterStateType(any_=list(TERMINAL_STATES))),
        expected_start_time=FlowRunFilterExpectedStartTime(before_=before),
    )
    while runs := await client.read_flow_runs(flow_run_filter=old):
        for run in runs:
            of_run = ArtifactFilter(flow_run_id=ArtifactFilterFlowRunId(any_=[run.id]))
            for artifact in await client.read_artifacts(artifact_filter=of_run):
                await client.delete_artifact(artifact.id)
            await client.delete_flow_run(run.id)
