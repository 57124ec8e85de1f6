"""Turns the items back into materials, and gives each table its declared columns and order."""

import json
from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from yardplan import __version__
from yardplan.findings import INPUT_OVERDUE, Finding, worst_first
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy, RunResult, Simulation
from yardplan.records.run import Run
from yardplan.records.schedule import Schedule
from yardplan.records.sites import with_group_names
from yardplan.tables.orders import TERM_COLUMNS
from yardplan.tables.plan import FINDINGS
from yardplan.tables.published import RUN_TABLES
from yardplan.tasks.compare.changes import plan_changes
from yardplan.tasks.compare.run_changes import run_changes
from yardplan.tasks.compare.stale import Tables, carry_over, unplanned_findings

# The other sections say where things come from and go to, and may name servers.
_RECORDED_SETTINGS = {
    "plan",
    "safety",
    "solver",
    "orders",
    "money",
    "defaults",
    "calendar",
    "simulation",
    "validation",
}
_DTYPES: dict[str, Any] = {
    "VARCHAR": "str",
    "DOUBLE": "float64",
    "BIGINT": "Int64",
    "BOOLEAN": "boolean",
    "DATE": "datetime64[s]",
    "TIMESTAMP": "datetime64[us]",
    "FLOAT[]": "object",
}


def compare(
    run: Run,
    inputs: Inputs,
    estimates: Estimates,
    policy: Policy,
    simulation: Simulation,
    schedule: Schedule,
    previous: RunResult | None,
    baseline: RunResult | None,
) -> RunResult:
    """Stale rows are kept from `previous`, and changes are reported against it.

    If this run repeats `previous`, they are reported against `baseline` instead.
    """
    groups = policy.yard_groups
    tables = _shaped(
        inputs,
        plan=policy.plan,
        yard_groups=groups.assign(overflow_risk=groups["yard_group"].map(simulation.overflow_risk)),
        orders=schedule.orders.assign(status="planned"),
        order_changes=schedule.order_changes.assign(status="planned"),
        schedules=schedule.schedules.assign(status="planned"),
        projection=schedule.projection.assign(status="planned"),
        outlook=schedule.outlook.assign(status="planned"),
        deliveries=schedule.deliveries,
        spend=schedule.spend,
        supplier_performance=schedule.supplier_performance,
        supplier_schedules=schedule.supplier_schedules,
        network=schedule.network,
        pegging=schedule.pegging,
        decisions=schedule.decisions,
        service=simulation.service.assign(status="planned"),
        forecast=estimates.forecast,
        fits=estimates.fits,
        fit_histograms=estimates.histograms,
        reconciliation=inputs.reconciliation,
    )
    tables = carry_over(tables, inputs, policy, previous)
    tables = {name: _sorted(name, rows) for name, rows in tables.items()}
    if previous is not None and _repeats(run, tables, previous):
        previous = baseline
    stages = (inputs, estimates, policy, simulation, schedule)
    findings = [inputs.with_id(finding) for stage in stages for finding in stage.findings]
    tables |= _shaped(
        inputs,
        findings=_finding_rows(findings + unplanned_findings(tables, inputs)),
        runs=_run_row(run, inputs, policy, schedule, tables["yard_groups"], previous),
    )
    changes = _shaped(inputs, plan_changes=plan_changes(tables, previous))["plan_changes"]
    tables["plan_changes"] = _sorted("plan_changes", changes)
    tables |= _shaped(inputs, run_changes=run_changes(tables, previous))
    return RunResult(
        run.run_id, {name: with_group_names(tables[name], inputs.group_ids) for name in RUN_TABLES}
    )


def _repeats(run: Run, tables: Tables, previous: RunResult) -> bool:
    """Whether the published run had the same day, plan, orders and changes to open orders."""
    return previous.tables["runs"]["as_of"].iloc[0] == pd.Timestamp(run.as_of) and all(
        tables[name].equals(_sorted(name, _with_declared_columns(name, previous.tables[name])))
        for name in ("plan", "orders", "order_changes")
    )


def _shaped(inputs: Inputs, **frames: pd.DataFrame) -> Tables:
    sites = {label: site_id for label, (_, site_id) in inputs.group_ids.items()}
    for name, rows in frames.items():
        if "yard_group" in RUN_TABLES[name].key and len(rows):
            frames[name] = rows.assign(site_id=rows["yard_group"].map(sites))
    return {name: _with_declared_columns(name, inputs.with_ids(frames[name])) for name in frames}


def _with_declared_columns(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    if not len(rows):
        return _no_rows(name).copy()
    table = RUN_TABLES[name]
    if left_out := {*TERM_COLUMNS.get(name, ()), *table.network_columns} - set(rows):
        no_text = pd.Series(pa.nulls(len(rows), pa.large_string()), rows.index, dtype="str")
        texts = {column.name for column in table.columns if column.sql_type == "VARCHAR"}
        rows = rows.assign(**{one: no_text if one in texts else np.nan for one in left_out})
    return _in_declared_types(name, rows[table.column_names])


@cache
def _no_rows(name: str) -> pd.DataFrame:
    return _in_declared_types(name, pd.DataFrame(columns=RUN_TABLES[name].column_names))


def _in_declared_types(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Most columns have theirs already, and `astype` would take long to find that out."""
    for column, dtype in zip(RUN_TABLES[name].columns, rows.dtypes, strict=True):
        if dtype != _DTYPES[column.sql_type]:
            rows[column.name] = rows[column.name].astype(_DTYPES[column.sql_type])
    return rows


def _sorted(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    key = [column for column in RUN_TABLES[name].key if column != "run_id"]
    if not key:
        return rows
    rows = rows.reset_index(drop=True)
    order = rows.index if len(rows) < 2 else rows[key].sort_values(key, kind="stable").index
    if order.is_monotonic_increasing:
        return rows
    # An empty column is the same in any order, and need not be copied.
    blank = [column for column in rows if column not in key and not rows[column].count()]
    filled = rows.drop(columns=blank).take(order.to_numpy()).reset_index(drop=True)
    return filled.assign(**rows[blank])[list(rows)]


def _finding_rows(findings: list[Finding]) -> pd.DataFrame:
    ordered = worst_first(dict.fromkeys(findings))
    rows = pd.DataFrame([asdict(finding) for finding in ordered], columns=FINDINGS.column_names)
    return rows.assign(position=np.arange(1, len(rows) + 1))


def _run_row(
    run: Run,
    inputs: Inputs,
    policy: Policy,
    schedule: Schedule,
    groups: pd.DataFrame,
    previous: RunResult | None,
) -> pd.DataFrame:
    planned = groups[groups["status"] == "planned"]
    cost, lower_bound = planned["cost"].sum(), planned["lower_bound"].sum()
    gap = max(cost - lower_bound, 0) / lower_bound if lower_bound > 0 else planned["gap"].max()
    is_partial = len(planned) < len(groups) or inputs.held_material_ids or policy.refused_items
    is_overdue = any(finding.code == INPUT_OVERDUE for finding in inputs.findings)
    row = {
        "as_of": run.as_of,
        "started_at": run.started_at,
        "status": "partial" if is_partial or is_overdue else "complete",
        "horizon_days": run.settings.plan.horizon_days,
        "cost": groups["cost"].sum(),
        "lower_bound": lower_bound,
        "gap": gap,
        "previous_run_id": previous and previous.run_id,
        "previous_as_of": previous and previous.tables["runs"]["as_of"].iloc[0],
        "previous_cost": previous and previous.tables["runs"]["cost"].iloc[0],
        "settings": run.settings.model_dump_json(include=_RECORDED_SETTINGS),
        "input_hashes": json.dumps(inputs.input_hashes, sort_keys=True, ensure_ascii=False),
        "yardplan_version": __version__,
        "currency": inputs.currency,
        "placement_gap": policy.placement_gap,
        "network_fingerprint": schedule.network_fingerprint,
    }
    return pd.DataFrame([row])
