"""The order of the stages, which runs, checks and what-ifs share. Prefect is not imported here.

`stage("fit", fit, inputs, ...)` calls `fit(inputs, ...)` as the stage named `fit`. In a run that is
a Prefect task, which depends on the stages whose results are among its arguments.
"""

from collections.abc import Callable
from typing import Literal, ParamSpec, Protocol, TypeVar

from yardplan import progress
from yardplan.batches import BatchMap, map_here
from yardplan.findings import Finding
from yardplan.records.inputs import Inputs
from yardplan.records.results import RunResult
from yardplan.records.run import Run
from yardplan.tasks.audit import audit
from yardplan.tasks.compare import compare
from yardplan.tasks.fit import fit
from yardplan.tasks.ingest import ingest
from yardplan.tasks.orders import schedule_orders
from yardplan.tasks.simulate import simulate
from yardplan.tasks.solve import solve
from yardplan.tasks.validate import validate
from yardplan.warehouse import Connection

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class StageRunner(Protocol):
    """Calls a function as one named stage: directly, or as a Prefect task."""

    def __call__(
        self,
        name: str,
        work: Callable[Arguments, Result],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result: ...


def run_directly(
    name: str,
    work: Callable[Arguments, Result],
    /,
    *args: Arguments.args,
    **kwargs: Arguments.kwargs,
) -> Result:
    """The `StageRunner` of the commands that need no Prefect."""
    with progress.stage(name):
        return work(*args, **kwargs)


def read_inputs(
    run: Run,
    warehouse: Connection,
    stage: StageRunner = run_directly,
    around_ingest: Callable[[Callable[[], list[Finding]]], list[Finding]] = lambda load: load(),
) -> Inputs:
    """From the inbox to valid inputs.

    `around_ingest` is given the loading to call: a run waits for files that are still arriving, and
    a what-if edits what was loaded.
    """
    findings = stage("ingest", around_ingest, lambda: ingest(warehouse, run))
    return stage("validate", validate, warehouse, run, findings)


def make_plan(
    run: Run,
    inputs: Inputs,
    previous: RunResult | None,
    stage: StageRunner = run_directly,
    map_batches: BatchMap = map_here,
    *,
    baseline: RunResult | Literal["previous"] | None = "previous",
) -> RunResult:
    """From valid inputs to tables that are ready to publish.

    `previous` is the published run. `baseline` is the run to start the orders from and to report
    changes against: `previous`, unless this run repeats it, and then the baseline that it had.
    """
    settings = run.settings
    baseline = previous if isinstance(baseline, str) else baseline
    estimates = stage("fit", fit, inputs, settings, map_batches)
    policy = stage("solve", solve, inputs, estimates, settings, map_batches)
    stage("audit", audit, inputs, estimates, policy, settings)
    simulation = stage("simulate", simulate, inputs, estimates, policy, settings, map_batches)
    schedule = stage(
        "orders", schedule_orders, inputs, estimates, policy, settings, baseline, map_batches
    )
    return stage(
        "compare", compare, run, inputs, estimates, policy, simulation, schedule, previous, baseline
    )
