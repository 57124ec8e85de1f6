"""Runs each stage as one Prefect task, and shows Prefect which results it takes.

Prefect walks and copies a task's arguments, keeps its result until the flow ends, and sends both to
Dask's workers with every batch. So the data stays here, and Prefect gets a handle for each result.
"""

import inspect
import weakref
from collections.abc import Callable
from typing import Any

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State

from yardplan import progress
from yardplan.flows.guards.retries import RETRY_DELAYS_SECONDS, is_transient
from yardplan.flows.stages import Arguments, Result


class Handle:
    """Refers to a value that Prefect cannot see into. A pickled handle is empty."""

    def __init__(self, get: Callable[[], Any] = lambda: None) -> None:
        self.get = get

    def __reduce__(self) -> tuple[object, ...]:
        return Handle, ()


class StageTasks:
    """A `StageRunner` for one flow run.

    A task depends on the stages whose results it is given. It also waits for the stage before it if
    that gave no result, as the audit does, or if it takes none itself, as a delivery does.
    """

    def __init__(self) -> None:
        self._results: list[Handle] = []
        self._last_gave_none = False

    def __call__(
        self,
        name: str,
        work: Callable[Arguments, Result],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        upstream = {
            parameter: handle
            for parameter, value in inspect.signature(work).bind(*args, **kwargs).arguments.items()
            for handle in self._results
            if value is not None and handle.get() is value
        }
        wait_for = self._results[-1:] if self._last_gave_none or not upstream else []
        results: list[Result] = []
        call = Handle(lambda: results.append(work(*args, **kwargs)))
        try:
            with progress.stage(name):
                handle = _task(name, list(upstream))(call, **upstream, wait_for=wait_for)
        finally:
            call.get = Handle().get
        handle.get = _reference_to(results[0])
        self._results.append(handle)
        self._last_gave_none = results[0] is None
        return results.pop()


def _reference_to(result: object) -> Callable[[], object]:
    """Weak where Python allows, so that a large result is freed once the flow is done with it."""
    try:
        return weakref.ref(result)
    except TypeError:
        return lambda: result


def _task(name: str, parameters: list[str]) -> Task[..., Handle]:
    def stage(call: Handle, *upstream: Handle) -> Handle:
        call.get()
        return Handle()

    # Prefect labels the graph's edges with the names in the signature.
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    stage.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [inspect.Parameter(parameter, kind) for parameter in ("call", *parameters)]
    )
    return Task(
        stage,
        name=name,
        task_run_name=name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_SECONDS),
        retry_delay_seconds=RETRY_DELAYS_SECONDS,
        retry_condition_fn=_is_worth_retrying,
    )


def _is_worth_retrying(task: object, task_run: object, state: State[Any]) -> bool:
    return isinstance(state.data, BaseException) and is_transient(state.data)
