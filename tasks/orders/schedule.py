"""The steps from a policy to dated orders, in their order."""

from dataclasses import replace

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, map_here
from yardplan.findings import Finding
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy, RunResult
from yardplan.records.schedule import Schedule
from yardplan.settings import Settings
from yardplan.tasks.orders import material_findings, yard_findings
from yardplan.tasks.orders.changes import change_rows
from yardplan.tasks.orders.netting import Decisions, decide
from yardplan.tasks.orders.outlook import outlook_rows
from yardplan.tasks.orders.position import Position, read_position
from yardplan.tasks.orders.projection import Projection, project, projection_rows
from yardplan.tasks.orders.proposals import list_deliveries, order_rows
from yardplan.tasks.orders.terms import Terms, read_terms
from yardplan.tasks.orders.workdays import NEVER


def planned_orders(
    inputs: Inputs,
    estimates: Estimates,
    policy: Policy,
    settings: Settings,
    published_orders: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The table `orders` alone."""
    return schedule_orders(inputs, estimates, policy, settings).orders


def schedule_orders(
    inputs: Inputs,
    estimates: Estimates,
    policy: Policy,
    settings: Settings,
    baseline: RunResult | None = None,
    map_batches: BatchMap = map_here,
) -> Schedule:
    """Proposals, changes to open orders and projected stock, for the planned yard groups."""
    inputs = replace(inputs, demand_plan=estimates.demand_plan)
    terms = read_terms(inputs, policy, settings)
    position = read_position(inputs, terms)
    decisions = decide(terms, position)
    projection = project(terms, position, decisions.delivery, decisions.arrival_day)
    findings = [
        *position.findings,
        *_if_suggestions_are_ignored(terms, position, decisions, projection),
    ]
    deliveries = list_deliveries(terms, position, decisions, projection)
    findings += [
        *material_findings.stockouts(terms, projection),
        *material_findings.late_orders(terms, deliveries),
        *material_findings.dips(terms, projection),
        *material_findings.expiries(terms, projection),
        *material_findings.broken_limits(terms, deliveries),
        *material_findings.short_horizon(terms),
        *material_findings.cut_by_horizon(terms, deliveries),
        *yard_findings.overfull_yards(terms, position, projection),
        *yard_findings.cut_deliveries(terms, decisions.was_cut),
    ]
    changes = change_rows(terms, position.open_orders, decisions)
    yards, outlook = (
        projection_rows(terms, projection),
        outlook_rows(terms, position, decisions, projection),
    )
    # The daily matrices are as large as the table of orders can be; do not hold both.
    del position, decisions, projection
    return Schedule(
        order_rows(terms, deliveries), changes, pd.DataFrame(), yards, outlook, findings
    )


def _if_suggestions_are_ignored(
    terms: Terms, position: Position, decisions: Decisions, followed: Projection
) -> list[Finding]:
    """Projects again with open orders on their agreed days, and overdue ones never arriving."""
    orders = position.open_orders
    agreed_day = np.where(orders.due_day < 0, NEVER, orders.due_day)
    if np.array_equal(agreed_day, decisions.arrival_day):
        return []
    ignored = project(terms, position, decisions.delivery, agreed_day)
    is_pushed = np.isin(np.arange(terms.count), orders.row[decisions.arrival_day > agreed_day])
    return [
        *material_findings.averted_stockouts(
            terms, position, decisions.arrival_day, followed, ignored
        ),
        *yard_findings.averted_overflows(terms, is_pushed, followed, ignored),
    ]
