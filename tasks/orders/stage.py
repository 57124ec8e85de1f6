"""From a policy to dated orders: reads the position, plans each yard group, and reports."""

from datetime import date
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, map_here
from yardplan.findings import Finding
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import UNREAD, Inputs
from yardplan.records.results import Policy, RunResult
from yardplan.records.schedule import Schedule
from yardplan.settings import Settings
from yardplan.settings.planning import PlanSettings
from yardplan.tasks.orders import batching, tables
from yardplan.tasks.orders.buying import cash
from yardplan.tasks.orders.buying.prices import below_min_order_value, priced
from yardplan.tasks.orders.buying.proposal_ids import with_proposal_ids
from yardplan.tasks.orders.buying.suppliers import supplier_performance
from yardplan.tasks.orders.findings import items, yards
from yardplan.tasks.orders.findings.doubts import doubt_findings, doubts
from yardplan.tasks.orders.group import plan_deliveries, plan_group
from yardplan.tasks.orders.netting.requirements import Position
from yardplan.tasks.orders.parameters.fixed_orders import read_fixed_orders
from yardplan.tasks.orders.parameters.items import Parameters, read_parameters
from yardplan.tasks.orders.parameters.open_orders import read_open_orders
from yardplan.tasks.orders.parameters.opening_stock import roll_counts
from yardplan.tasks.orders.projection.deliveries import Deliveries
from yardplan.tasks.orders.records import Dated
from yardplan.tasks.orders.results import join_results, join_rows


def schedule_orders(
    inputs: Inputs,
    estimates: Estimates,
    policy: Policy,
    settings: Settings,
    previous: RunResult | None = None,
    map_batches: BatchMap = map_here,
) -> Schedule:
    """Planned orders, changes to open orders and projected stock.

    `previous` is the published run, whose orders are kept unless a change saves enough.
    """
    parameters = read_parameters(inputs, estimates, policy, settings)
    position, lines, fixed, findings = _position(inputs, parameters, settings, can_move=True)
    published, known_ids = _published(inputs, parameters, previous)
    proofs = batching.published_proofs(parameters, previous)
    batches = batching.cut_into_batches(parameters, position, estimates, policy, published, proofs)
    groups = map_batches(partial(batching.plan_batch, plan=plan_group, settings=settings), batches)
    results = join_results(parameters, list(chain(*groups)))
    del published, batches, groups

    deliveries, order_ids = results.deliveries, lines["order_id"]
    orders, doubt = tables.order_rows(parameters, deliveries), doubts(inputs, parameters, results)
    orders = orders.assign(doubt=doubt.array.repeat(deliveries.orders), is_fixed=False)
    orders = priced(_with_fixed(with_proposal_ids(orders, known_ids, inputs), fixed), inputs)
    open_orders = lines.assign(
        quantity=results.open_orders.quantity,
        due_on=parameters.workdays.dates(results.open_orders.arrival_day),
    )
    spend = cash.spend_rows(inputs, orders, open_orders, parameters.horizon_days)
    schedules = tables.schedule_rows(results.totals)
    return Schedule(
        orders=orders,
        order_changes=tables.change_rows(parameters, results, lines),
        schedules=schedules,
        projection=tables.projection_rows(parameters, results),
        outlook=cash.with_stock_values(
            tables.outlook_rows(parameters, results), inputs, parameters
        ),
        deliveries=cash.delivery_rows(inputs, orders),
        spend=spend,
        supplier_performance=supplier_performance(inputs, spend),
        decisions=inputs.decisions[inputs.decisions["state"] != UNREAD],
        movements=tables.movement_rows(parameters, results.movements),
        findings=[
            *_between_reviews(inputs.as_of, settings.plan, previous),
            *findings,
            *items.assumed_stock(parameters, results, has_counts=not inputs.stock.empty),
            *items.about_stock(parameters, results, order_ids),
            *doubt_findings(parameters, deliveries, doubt),
            *items.about_orders(parameters, results),
            *below_min_order_value(inputs, orders),
            *yards.about_yards(parameters, results, schedules, settings.orders),
        ],
    )


def planned_orders(
    inputs: Inputs,
    estimates: Estimates,
    policy: Policy,
    settings: Settings,
    published_orders: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The table `orders` alone, for a replay. `published_orders` is that of the last review.

    A replay moves no open order, so here none is pulled in or pushed out.
    """
    parameters = read_parameters(inputs, estimates, policy, settings)
    position, *_ = _position(inputs, parameters, settings, can_move=False)
    published = batching.published_deliveries(parameters, published_orders)
    batches = batching.cut_into_batches(parameters, position, estimates, policy, published, {})
    groups = [one for own in batches for one in batching.plan_batch(own, plan_deliveries, settings)]
    return tables.order_rows(parameters, join_rows(parameters, Deliveries, groups))


def _position(
    inputs: Inputs, parameters: Parameters, settings: Settings, *, can_move: bool
) -> tuple[Position, pd.DataFrame, pd.DataFrame, list[Finding]]:
    """That of all rows, its open and its fixed orders as tables, and what was found on the way."""
    stock, lots, count_findings = roll_counts(inputs, parameters)
    lines, open_rows, line_findings = read_open_orders(inputs, parameters)
    fixed, fixed_rows, fixed_findings = read_fixed_orders(inputs, parameters)
    workdays, is_lost = parameters.workdays, settings.safety.unmet_demand == "lost"
    position = Position(
        parameters.items, stock, lots, lines, fixed, np.inf, workdays, is_lost, can_move
    )
    return position, open_rows, fixed_rows, count_findings + line_findings + fixed_findings


def _published(
    inputs: Inputs, parameters: Parameters, previous: RunResult | None
) -> tuple[Dated, pd.DataFrame | None]:
    """The published proposals: those that lot sizing may keep, and the ids of all."""
    if previous is None:
        return batching.published_deliveries(parameters, None), None
    orders = previous.tables["orders"]
    orders = orders[["release_on", "due_on", "quantity", "proposal_id", "is_fixed"]].assign(
        item=inputs.items_of(orders)
    )
    free = orders[orders["is_fixed"].ne(True).fillna(True)]
    return batching.published_deliveries(parameters, free), orders[
        ["item", "due_on", "proposal_id"]
    ]


def _with_fixed(orders: pd.DataFrame, fixed: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([orders, fixed], ignore_index=True) if len(fixed) else orders


def _between_reviews(as_of: date, plan: PlanSettings, previous: RunResult | None) -> list[Finding]:
    last_run = previous.tables["runs"]["as_of"].iloc[0].date() if previous else as_of
    if plan.review_on or not (as_of - last_run).days % plan.review_days:
        return []
    message = (
        f"Orders go out every {plan.review_days} days, but the last run was for {last_run}. Each "
        "run takes its own day for a review day, so the orders move from night to night. Set "
        f"`plan.review_on` to any one day on which you order, such as {last_run}."
    )
    return [Finding("warning", "review_day_moves", message)]
