"""Runs each stage as one Prefect task."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State

from yardplan import progress
from yardplan.flows.faults import is_passing

Value = TypeVar("Value")

RETRY_DELAYS_SECONDS = [1.0, 4.0]


class Sealed(Generic[Value]):
    """Prefect walks and copies the collections and dataclasses that it is given, but not this."""

    def __init__(self, value: Value) -> None:
        self.value = value

    def __reduce__(self) -> tuple[object, ...]:
        # A stage's parameters go to Dask's workers with each batch, and would bring all inputs.
        return Sealed, (None,)


def _may_pass(task: object, task_run: object, state: State[Any]) -> bool:
    return isinstance(state.data, BaseException) and is_passing(state.data)


@task(
    cache_policy=NO_CACHE,
    persist_result=False,
    retries=len(RETRY_DELAYS_SECONDS),
    retry_delay_seconds=RETRY_DELAYS_SECONDS,
    retry_condition_fn=_may_pass,
)
def _stage(work: Sealed[Callable[[], None]], after: Sealed[None] | None) -> Sealed[None]:
    work.value()
    return Sealed(None)


class StageTasks:
    """A `StageRunner`. Prefect sees only a token, passed on so that its graph shows the order."""

    def __init__(self) -> None:
        self._token: Sealed[None] | None = None

    def __call__(self, name: str, work: Callable[[], Value], /) -> Value:
        outcomes: list[Value] = []
        with progress.stage(name):
            self._token = _stage.with_options(name=name, task_run_name=name)(
                Sealed(lambda: outcomes.append(work())), self._token
            )
        return outcomes.pop()
