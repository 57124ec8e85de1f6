"""The order of the stages, which runs, checks and what-ifs share. Prefect is not imported here."""

from collections.abc import Callable
from functools import partial
from typing import Protocol, TypeVar

from yardplan import progress
from yardplan.batches import BatchMap, map_here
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

Outcome = TypeVar("Outcome")


class StageRunner(Protocol):
    """Runs one named stage: directly, or as a Prefect task."""

    def __call__(self, name: str, work: Callable[[], Outcome], /) -> Outcome: ...


def run_directly(name: str, work: Callable[[], Outcome], /) -> Outcome:
    with progress.stage(name):
        return work()


def read_inputs(run: Run, warehouse: Connection, stage: StageRunner = run_directly) -> Inputs:
    findings = stage("ingest", partial(ingest, warehouse, run))
    return stage("validate", partial(validate, warehouse, run, findings))


def make_plan(
    run: Run,
    inputs: Inputs,
    previous: RunResult | None,
    stage: StageRunner = run_directly,
    map_batches: BatchMap = map_here,
) -> RunResult:
    """Everything between valid inputs and tables that are ready to publish."""
    settings = run.settings
    estimates = stage("fit", partial(fit, inputs, settings, map_batches))
    policy = stage("solve", partial(solve, inputs, estimates, settings, map_batches))
    stage("audit", partial(audit, inputs, policy, settings))
    simulation = stage(
        "simulate", partial(simulate, inputs, estimates, policy, settings, map_batches)
    )
    schedule = stage("orders", partial(schedule_orders, inputs, policy, settings))
    return stage(
        "compare", partial(compare, run, inputs, estimates, policy, simulation, schedule, previous)
    )
