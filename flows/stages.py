"""The order of the stages, which runs, checks and what-ifs share. Prefect is not imported here.

`stage("fit", fit, inputs, ...)` calls `fit(inputs, ...)` as the stage named `fit`. In a run that is
a Prefect task, which depends on the stages whose results are among its arguments.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, ParamSpec, Protocol, TypeVar

from yardplan import progress
from yardplan.batches import BatchMap, map_here
from yardplan.findings import Finding
from yardplan.flows import main_suppliers
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy, RunResult, Simulation
from yardplan.records.run import Run
from yardplan.records.schedule import Schedule
from yardplan.settings import Settings
from yardplan.tasks.audit import AuditError, audit, audit_orders
from yardplan.tasks.compare import compare
from yardplan.tasks.fit import fit
from yardplan.tasks.freshness import input_ages
from yardplan.tasks.ingest import ingest
from yardplan.tasks.orders import schedule_orders, vendor_managed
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
    return stage("validate", _validate_with_ages, warehouse, run, findings)


def _validate_with_ages(warehouse: Connection, run: Run, findings: list[Finding]) -> Inputs:
    inputs = validate(warehouse, run, findings)
    ages = input_ages(warehouse, run.project.inbox, run.settings.inputs, run.as_of)
    too_old = [finding for age in ages if (finding := age.finding())]
    return replace(inputs, findings=[*too_old, *inputs.findings])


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

    `previous` is the published run, from which the orders start. Changes are reported against it
    too, unless this run repeats it: then against `baseline`, the last plan that differed.

    What fails an audit is held, and the rest is planned again without it.
    """
    baseline = previous if isinstance(baseline, str) else baseline
    inputs = vendor_managed.with_one_supplier(inputs)
    previous, baseline = (one and one.changed(inputs.as_labelled) for one in (previous, baseline))
    while True:
        try:
            return _audited_plan(run, inputs, previous, baseline, stage, map_batches)
        except AuditError as error:
            inputs = error.held(inputs)


def _audited_plan(
    run: Run,
    inputs: Inputs,
    previous: RunResult | None,
    baseline: RunResult | None,
    stage: StageRunner,
    map_batches: BatchMap,
) -> RunResult:
    settings = run.settings

    def plan(inputs: Inputs) -> tuple[Estimates, Policy, Simulation, Schedule]:
        estimates = stage("fit", fit, inputs, settings, map_batches)
        policy = stage("solve", solve, inputs, estimates, settings, map_batches)
        stage("audit", audit, inputs, estimates, policy, settings)
        simulation = stage("simulate", simulate, inputs, estimates, policy, settings, map_batches)
        schedule = stage(
            "orders", _audited_orders, inputs, estimates, policy, settings, previous, map_batches
        )
        return estimates, policy, simulation, schedule

    inputs, passed_over = main_suppliers.from_published(inputs, previous)
    estimates, policy, simulation, schedule = plan(inputs)
    changes = main_suppliers.misjudged(inputs, estimates, schedule.orders, settings)
    # Once only: with their own safety stocks, the suppliers may change places again.
    if len(changes := main_suppliers.without(changes, passed_over)):
        del estimates, policy, simulation, schedule
        inputs = inputs.with_main_sources(changes)
        estimates, policy, simulation, schedule = plan(inputs)
    return stage(
        "compare", compare, run, inputs, estimates, policy, simulation, schedule, previous, baseline
    )


def _audited_orders(
    inputs: Inputs,
    estimates: Estimates,
    policy: Policy,
    settings: Settings,
    previous: RunResult | None,
    map_batches: BatchMap,
) -> Schedule:
    planned = vendor_managed.without_buying_terms(inputs)
    schedule = schedule_orders(planned, estimates, policy, settings, previous, map_batches)
    audit_orders(planned, estimates, policy, schedule, settings)
    schedule = vendor_managed.left_to_suppliers(
        schedule, inputs, policy, settings.plan.horizon_days
    )
    misjudged = main_suppliers.misjudged(inputs, estimates, schedule.orders, settings)
    warnings = main_suppliers.thin_safety_stocks(inputs, misjudged)
    return replace(schedule, findings=[*schedule.findings, *warnings])
