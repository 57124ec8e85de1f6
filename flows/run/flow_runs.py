"""What the flow asks of the Prefect server about its own run, and those that wait behind it."""

from datetime import datetime
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import (
    FlowRunFilter,
    FlowRunFilterDeploymentId,
    FlowRunFilterState,
    FlowRunFilterStateName,
    FlowRunFilterStateType,
)
from prefect.client.schemas.objects import FlowRun, State, StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.context import FlowRunContext
from prefect.states import Cancelled

MERGED = "Merged"


def _own_run() -> FlowRun:
    context = FlowRunContext.get()
    assert context is not None
    assert context.flow_run is not None
    return context.flow_run


def is_deployed() -> bool:
    """Whether a runner or a worker started this process for this run."""
    return _own_run().deployment_id is not None


def rename(name: str) -> None:
    run = _own_run()
    with get_client(sync_client=True) as client:
        client.set_flow_run_name(run.id, name)
    run.name = name


def runs_in(deployment_id: UUID, *states: StateType) -> FlowRunFilter:
    """A filter for the deployment's runs in any of `states`, but for merged ones."""
    return FlowRunFilter(
        deployment_id=FlowRunFilterDeploymentId(any_=[deployment_id]),
        state=FlowRunFilterState(
            type=FlowRunFilterStateType(any_=list(states)),
            name=FlowRunFilterStateName(not_any_=[MERGED]),
        ),
    )


def merge_waiting(due_by: datetime) -> None:
    """Cancel the runs that wait to do what this one is about to: read the inbox as it is now."""
    own = _own_run()
    if own.deployment_id is None:
        return
    merged: State[None] = Cancelled(
        name=MERGED, message=f"The run {own.name} answers this request too."
    )
    with get_client(sync_client=True) as client:
        while True:
            waiting = client.read_flow_runs(
                flow_run_filter=runs_in(own.deployment_id, StateType.SCHEDULED),
                sort=FlowRunSort.EXPECTED_START_TIME_ASC,
            )
            alike = [run for run in waiting if _is_answered_by(own, run, due_by)]
            for run in alike:
                client.set_flow_run_state(run.id, merged, force=True)
            if not alike:
                return


def _is_answered_by(own: FlowRun, other: FlowRun, due_by: datetime) -> bool:
    is_due = other.expected_start_time is not None and other.expected_start_time <= due_by
    # A flow that waits for its subflow needs that very run's outcome.
    return is_due and other.parameters == own.parameters and other.parent_task_run_id is None
