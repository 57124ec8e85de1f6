"""Maps the stages' batches over a Dask cluster, where `[compute]` names one."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Generic

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.logging import get_run_logger

from yardplan import __version__, progress
from yardplan.batches import Batch, BatchMap, Result, map_here
from yardplan.errors import SettingsError
from yardplan.settings.operations import ComputeSettings

if TYPE_CHECKING:
    from prefect_dask.task_runners import DaskTaskRunner, PrefectDaskFuture

_LOOK_EVERY_SECONDS = 0.5


class _ClusterError(Exception):
    """The message ends the sentence "The Dask cluster at ADDRESS ..."."""


class _Job(Generic[Batch, Result]):
    """All that a worker needs. Not a dataclass, so that Prefect does not look inside."""

    def __init__(self, work: Callable[[Batch], Result], batch: Batch) -> None:
        self.work, self.batch = work, batch


class _Done:
    def __init__(self, result: Any, release: str) -> None:
        self.result, self.release = result, release


@task(name="batch", cache_policy=NO_CACHE, persist_result=False)
def _work_on(job: _Job[Any, Any]) -> _Done:
    import yardplan

    # Read from the module, since this function's own globals may have been sent along with it.
    return _Done(job.work(job.batch), yardplan.__version__)


def _has_workers(client: Any) -> bool:
    return bool(client.nthreads())


def require_dask(settings: ComputeSettings) -> None:
    if settings.dask_address and not find_spec("prefect_dask"):
        raise SettingsError(
            "`compute.dask_address` needs yardplan's `dask` extra. Install it here and on every "
            "worker, or remove the setting."
        )


@contextmanager
def batch_map(settings: ComputeSettings, warn: Callable[[str], None]) -> Iterator[BatchMap]:
    if settings.dask_address is None:
        yield map_here
        return
    require_dask(settings)
    with ExitStack() as connection:
        yield _ClusterMap(settings, warn, connection)


class _ClusterMap:
    """Results are the same anywhere, so a cluster that fails costs time but not the plan."""

    def __init__(
        self, settings: ComputeSettings, warn: Callable[[str], None], connection: ExitStack
    ) -> None:
        self._settings, self._warn, self._connection = settings, warn, connection
        self._runner: DaskTaskRunner | None = None
        self._has_failed = False

    def __call__(
        self, work: Callable[[Batch], Result], batches: Sequence[Batch], /
    ) -> list[Result]:
        results: list[Result] = []
        if batches and not self._has_failed:
            try:
                for result in self._map(work, batches):
                    results.append(result)
                    progress.advance(len(results), len(batches))
            except Exception as error:
                # If the fault is the batch's own, it is raised again below.
                self._give_up(error)
        return results + map_here(work, batches[len(results) :])

    def _give_up(self, error: Exception) -> None:
        self._has_failed = True
        get_run_logger().warning("Leaving the Dask cluster.", exc_info=error)
        what = error if isinstance(error, _ClusterError) else f"failed ({type(error).__name__})"
        self._warn(
            f"The Dask cluster at {self._settings.dask_address} {what}. The plan was computed on "
            "this machine instead."
        )

    def _map(self, work: Callable[[Batch], Result], batches: Sequence[Batch]) -> Iterator[Result]:
        runner = self._runner = self._runner or self._connect()
        name = getattr(getattr(work, "func", work), "__name__", "batch").strip("_")
        futures = [
            runner.submit(
                _work_on.with_options(task_run_name=f"{name} {number}/{len(batches)}"),
                parameters={"job": _Job(work, batch)},
            )
            for number, batch in enumerate(batches, start=1)
        ]
        for future in futures:
            done = self._wait_for(future, runner)
            if done.release != __version__:
                raise _ClusterError(f"has yardplan {done.release}, not {__version__}")
            yield done.result

    def _connect(self) -> "DaskTaskRunner":
        from prefect_dask.task_runners import DaskTaskRunner

        runner = DaskTaskRunner(
            address=self._settings.dask_address,
            client_kwargs={"timeout": self._settings.wait_seconds},
        )
        self._connection.enter_context(runner)
        try:
            # The first use of `client` connects.
            _has_workers(runner.client)
        except OSError:
            raise _ClusterError("cannot be reached") from None
        return runner

    def _wait_for(self, future: "PrefectDaskFuture[_Done]", runner: "DaskTaskRunner") -> _Done:
        """Dask reruns a lost worker's batches on another, but would wait for one for ever."""
        had_workers_at = time.monotonic()
        while True:
            try:
                return future.result(timeout=_LOOK_EVERY_SECONDS)
            except TimeoutError:
                if future.wrapped_future.status in ("finished", "error"):
                    return future.result()
            if _has_workers(runner.client):
                had_workers_at = time.monotonic()
            elif time.monotonic() - had_workers_at > self._settings.wait_seconds:
                raise _ClusterError("has no workers")
