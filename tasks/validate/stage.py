"""The order in which the tables are validated."""

from dataclasses import replace

from yardplan import progress
from yardplan.errors import InputError
from yardplan.findings import Finding, worst_first
from yardplan.records.inputs import Inputs
from yardplan.records.run import Run
from yardplan.tasks.validate.decisions import with_decisions
from yardplan.tasks.validate.held import keeps_stock, without_held_materials
from yardplan.tasks.validate.histories import read_consumption
from yardplan.tasks.validate.linking import report_unknown_offers
from yardplan.tasks.validate.master import read_master
from yardplan.tasks.validate.network.costs import with_drawn_costs
from yardplan.tasks.validate.plans import read_demand
from yardplan.tasks.validate.plans.recent_use import recent_use
from yardplan.tasks.validate.purchasing import read_orders
from yardplan.tasks.validate.reconciliation import reconcile
from yardplan.tasks.validate.site_review import site_findings
from yardplan.tasks.validate.staging import Staging, open_staging
from yardplan.tasks.validate.stock import read_past_stock, read_stock
from yardplan.tasks.validate.yards import read_yards
from yardplan.text import counted
from yardplan.warehouse import Connection, release_memory

_STEPS = ("materials", "consumption", "stock", "demand", "orders")


def validate(
    warehouse: Connection, run: Run, ingest_findings: list[Finding], *, needs_plan: bool = True
) -> Inputs:
    """The inputs as they stood on `run.as_of`.

    Raises `InputError`, with every finding, where they allow no plan that could be trusted.
    Without `needs_plan`, as in a backtest or a replay, a demand plan that is missing or over is no
    error, and `past_stock` is filled.
    """
    with open_staging(warehouse, run) as staging:
        report = staging.report
        report.add_all(ingest_findings)
        inputs = _read_tables(staging, needs_plan)
        # The reader may have told of a load that it has just stored.
        findings = worst_first(dict.fromkeys([*report.findings, *staging.load_findings()]))
        if report.stops:
            raise InputError(_refusal(report.stops), findings)
        return replace(inputs, input_hashes=staging.input_hashes(), findings=findings)


def _read_tables(staging: Staging, needs_plan: bool) -> Inputs:
    def begin(step: str) -> Staging:
        progress.advance(_STEPS.index(step), len(_STEPS), step)
        release_memory(staging.db, staging.run.settings.storage)
        return staging

    master = read_master(begin("materials"))
    report_unknown_offers(master)
    yards, group_ids = read_yards(staging, master)
    consumption = read_consumption(begin("consumption"), master)
    use = recent_use(consumption, staging.horizon[0])
    counts = None if needs_plan else read_past_stock(staging, master)
    stock = read_stock(begin("stock"), master)
    begin("demand")
    demand = read_demand(master, use, keeps_stock(master.items, stock), needs_plan)
    lead_times, open_orders = read_orders(begin("orders"), master)
    inputs = Inputs(
        as_of=staging.run.as_of,
        items=master.items.assign(
            demand_source=demand.source, has_output_plan=demand.has_output_plan
        ),
        yards=yards,
        demand_plan=demand.plan,
        past_plans=demand.past_plans,
        lead_times=lead_times,
        consumption=consumption,
        stock=stock,
        past_stock=stock.iloc[:0, :3] if counts is None else counts,
        open_orders=open_orders,
        group_ids=group_ids,
        prices=master.terms.prices,
        sources=master.terms.sources,
        suppliers=master.terms.suppliers,
        currency=master.terms.currency,
        arcs=demand.arcs,
    )
    inputs = with_drawn_costs(inputs, staging)
    if needs_plan:
        inputs = with_decisions(inputs, master)
        inputs = replace(inputs, reconciliation=reconcile(staging))
    inputs = inputs.with_main_sources(master.terms.likeliest_sources)
    staging.report.add_by_kind(site_findings(staging, inputs), "the sites")
    inputs = without_held_materials(inputs, master, use.per_day)
    staging.report.findings = list(map(master.with_site, staging.report.findings))
    return inputs


def _refusal(stops: list[Finding]) -> str:
    others = f" ({counted(len(stops) - 1, 'more such error')}.)" if len(stops) > 1 else ""
    return f"No plan can be made from these inputs. {stops[0]}{others}"
