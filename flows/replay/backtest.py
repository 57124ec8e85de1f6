"""The backtest: reads the inputs on a throwaway warehouse, without Prefect, and replays them."""

from dataclasses import replace
from datetime import date

from yardplan.flows.stages import run_directly
from yardplan.project import Project
from yardplan.records.inputs import Inputs
from yardplan.records.run import Run
from yardplan.settings import load_settings
from yardplan.tasks.fit.backtest import Backtest, Options, backtest_demand, backtest_lead_times
from yardplan.tasks.ingest import ingest
from yardplan.tasks.validate import validate
from yardplan.warehouse import scratch_warehouse


def backtest(
    project: Project, as_of: date | None, options: Options, risk: float | None = None
) -> tuple[Inputs, list[Backtest]]:
    """`risk`, if given, replaces both risks of every item."""
    run = Run.start(project, load_settings(project.settings_file), as_of)
    with scratch_warehouse(project.warehouse_file, run.settings.storage) as warehouse:
        findings = run_directly("ingest", ingest, warehouse, run)
        # An old history is worth replaying although no plan covers the days ahead.
        inputs = run_directly("validate", validate, warehouse, run, findings, needs_plan=False)
    if risk is not None:
        items = inputs.items.assign(demand_risk=risk, lead_time_risk=risk)
        inputs = replace(inputs, items=items)
    lead_times = run_directly("lead time", backtest_lead_times, inputs, options)
    demand = run_directly("demand", backtest_demand, inputs, options)
    if run.settings.safety.demand_window == "day":
        demand.notes.append(
            'This tests safety stock over the whole exposure. With demand_window = "day" the plan '
            "covers one day's variation only, and runs short more often."
        )
    return inputs, [lead_times, demand]
