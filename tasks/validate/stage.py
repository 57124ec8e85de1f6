"""The order in which the tables are validated."""

import pandas as pd

from yardplan import progress
from yardplan.errors import InputError
from yardplan.findings import Finding, worst_first
from yardplan.records.inputs import Inputs
from yardplan.records.run import Run
from yardplan.tasks.validate.histories import read_consumption, read_lead_times
from yardplan.tasks.validate.master import read_master
from yardplan.tasks.validate.plans import read_plans
from yardplan.tasks.validate.position import read_open_orders, read_stock
from yardplan.tasks.validate.staging import Staging, open_staging
from yardplan.text import counted
from yardplan.warehouse import Connection

_STEPS = ("materials", "consumption", "stock", "demand_plan", "lead_times", "open_orders")


def validate(
    warehouse: Connection, run: Run, ingest_findings: list[Finding], *, needs_plan: bool = True
) -> Inputs:
    """The inputs as they stood on `run.as_of`.

    Raises `InputError`, with every finding, where they allow no plan that could be trusted.
    Without `needs_plan`, as in a backtest, a demand plan that is missing or over is no error.
    """
    with open_staging(warehouse, run) as staging:
        report = staging.report
        for finding in ingest_findings:
            if finding.severity == "error":
                report.stop(finding)
            else:
                report.add(finding)
        tables = _read_tables(staging, needs_plan)
        # The reader may have told of a load that it has just stored.
        findings = worst_first(dict.fromkeys([*report.findings, *staging.load_findings()]))
        if report.stops:
            raise InputError(_refusal(report.stops), findings)
        return Inputs(
            as_of=run.as_of,
            held_groups=report.held_groups(),
            input_hashes=staging.input_hashes(),
            findings=findings,
            **tables,
        )


def _read_tables(staging: Staging, needs_plan: bool) -> dict[str, pd.DataFrame]:
    def begin(step: str) -> Staging:
        progress.advance(_STEPS.index(step), len(_STEPS), step)
        return staging

    master = read_master(begin("materials"))
    tables = {"materials": master.materials, "yards": master.yards}
    tables["consumption"] = use = read_consumption(begin("consumption"), master)
    tables["stock"] = read_stock(begin("stock"), master)
    plans = read_plans(begin("demand_plan"), master, use, needs_plan)
    tables["demand_plan"], tables["past_plans"] = plans
    tables["lead_times"] = read_lead_times(begin("lead_times"), master)
    tables["open_orders"] = read_open_orders(begin("open_orders"), master)
    has_plan = master.materials["material_id"].isin(pd.concat(plans)["material_id"])
    source = has_plan.map({True: "plan", False: "forecast"})
    tables["materials"] = master.materials.fillna({"demand_source": source})
    return tables


def _refusal(stops: list[Finding]) -> str:
    others = f" ({counted(len(stops) - 1, 'more such error')}.)" if len(stops) > 1 else ""
    return f"No plan can be made from these inputs. {stops[0]}{others}"
