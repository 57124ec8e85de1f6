"""From a policy to dated orders: reads the position, plans each yard group, and reports."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, map_here
from yardplan.findings import Finding
from yardplan.records.arrays import Bools, sum_by
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import UNREAD, Inputs
from yardplan.records.results import Policy, RunResult
from yardplan.records.schedule import Schedule
from yardplan.settings import Settings
from yardplan.settings.planning import PlanSettings
from yardplan.tasks.orders import batching, tables
from yardplan.tasks.orders.buying import cash
from yardplan.tasks.orders.buying.prices import priced, purchases_in
from yardplan.tasks.orders.buying.proposal_ids import with_proposal_ids
from yardplan.tasks.orders.buying.purchases import purchases
from yardplan.tasks.orders.buying.suppliers import supplier_performance
from yardplan.tasks.orders.findings import items, yards
from yardplan.tasks.orders.findings.doubts import doubt_findings, doubts
from yardplan.tasks.orders.group import EFFORT, REPLAY_EFFORT
from yardplan.tasks.orders.network.findings import held_up_orders
from yardplan.tasks.orders.network.levels import with_network
from yardplan.tasks.orders.network.links import draw_rows
from yardplan.tasks.orders.network.pegging import network_rows, pegging_rows
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.parameters.sources import Lines
from yardplan.tasks.orders.projection.deliveries import Deliveries
from yardplan.tasks.orders.results import Results, join_results, join_rows
from yardplan.tasks.orders.situation import Situation, read_situation
from yardplan.tasks.orders.sourcing import parts
from yardplan.tasks.orders.sourcing.coordination import Coordinator, Request
from yardplan.tasks.orders.sourcing.costs import Costs, alternatives_of
from yardplan.tasks.orders.sourcing.offers import quickest_terms
from yardplan.text import some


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
    situation = read_situation(inputs, estimates, policy, settings, can_move=True)
    published, known_ids = _published(situation, previous)
    situation = with_network(situation, published, previous, EFFORT, map_batches)
    parameters, sourcing = situation.parameters, situation.sourcing
    coordinator = Coordinator(situation, EFFORT, map_batches)
    is_joint = coordinator.sets.first_group >= 0
    request = Request(is_joint, published, batching.published_proofs(parameters, previous))
    settlement = coordinator.settle(request)
    runs, is_compared = coordinator.runs, ~settlement.is_repeated
    groups = coordinator.plan(parts.plan_group, request, runs, settlement.lots, is_compared)
    results, alternatives = join_results(parameters, groups), alternatives_of(runs, groups)
    was_published = np.isin(np.arange(len(is_joint)), coordinator.group[published.row])
    del published, request, groups

    deliveries, order_ids = results.deliveries, situation.open_rows["order_id"]
    orders, doubt = tables.order_rows(situation, deliveries), doubts(inputs, parameters, results)
    orders = orders.assign(doubt=doubt.array.repeat(deliveries.orders))
    orders = tables.with_surplus(situation, orders)
    orders = with_proposal_ids(orders, known_ids, inputs)
    orders = priced(tables.with_fixed_orders(situation, orders), inputs)
    open_orders = situation.open_orders(results.open_orders.arrival_day)
    schedules = tables.schedule_rows(results.totals)
    if sourcing.has_terms:
        costs = Costs(coordinator, settlement, results, purchases_in(orders))
        schedules = costs.completed(schedules, alternatives, was_published, previous)
    schedules = tables.with_proven_gap(schedules)
    bought = purchases(inputs, estimates, parameters, orders, open_orders, results, previous)
    spend = cash.spend_rows(inputs, purchases_in(orders), open_orders, parameters.horizon_days)
    quickest = _with_quickest_sources(situation, results, is_joint)
    outlook = cash.with_stock_values(tables.outlook_rows(quickest, results), inputs, parameters)
    schedule = Schedule(
        orders=bought.orders,
        order_changes=tables.change_rows(parameters, results, situation.open_rows),
        schedules=schedules,
        projection=tables.projection_rows(parameters, results),
        outlook=outlook.assign(supplier_terms=outlook["item"].map(bought.supplier_terms)),
        deliveries=bought.deliveries,
        spend=spend,
        supplier_performance=supplier_performance(inputs, spend),
        decisions=inputs.decisions[inputs.decisions["state"] != UNREAD],
        open_orders=open_orders,
        movements=tables.movement_rows(parameters, results.movements),
        findings=[
            *_between_reviews(inputs.as_of, settings.plan, previous),
            *situation.findings,
            *_closed_delivery_days(situation),
            *items.assumed_stock(parameters, results, has_counts=not inputs.stock.empty),
            *items.about_stock(quickest, results, order_ids),
            *doubt_findings(parameters, deliveries, doubt),
            *items.about_orders(parameters, results),
            *held_up_orders(situation, results),
            *bought.findings,
            *yards.about_yards(parameters, results, schedules, settings.orders),
        ],
    )
    return _traced(situation, schedule) if situation.network_fingerprint else schedule


def _traced(situation: Situation, schedule: Schedule) -> Schedule:
    """With what each order draws, and whom it serves."""
    inputs, orders, outlook = situation.inputs, schedule.orders, schedule.outlook
    draws, item = draw_rows(situation, orders), outlook["item"].to_numpy()
    given = orders, draws, outlook, schedule.movements, situation.parameters.horizon_days
    return replace(
        schedule,
        outlook=outlook.assign(
            from_site_id=inputs.items["from_site_id"].array.take(item),
            dependent_demand=sum_by(draws["item"], draws["quantity"], len(inputs.items))[item],
        ),
        draws=draws,
        network=network_rows(inputs, draws),
        pegging=pegging_rows(inputs, situation.estimates, *given),
        network_fingerprint=situation.network_fingerprint,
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
    situation = read_situation(inputs, estimates, policy, settings, can_move=False)
    published = batching.published_deliveries(situation, published_orders)
    situation = with_network(situation, published, None, REPLAY_EFFORT, map_here)
    coordinator = Coordinator(situation, REPLAY_EFFORT, map_here)
    request = Request(coordinator.sets.first_group >= 0, published)
    lots = coordinator.settle(request).lots
    groups = coordinator.plan(parts.plan_deliveries, request, coordinator.runs, lots)
    deliveries = join_rows(situation.parameters, Deliveries, groups)
    orders = tables.with_surplus(situation, tables.order_rows(situation, deliveries))
    return tables.released(situation, orders)


def _published(
    situation: Situation, previous: RunResult | None
) -> tuple[Lines, pd.DataFrame | None]:
    """The published proposals: those that lot sizing may keep, and the ids of all."""
    if previous is None:
        return batching.published_deliveries(situation, None), None
    orders, names = (
        previous.tables["orders"],
        ["release_on", "due_on", "quantity", "is_fixed", "kind"],
    )
    names += ["proposal_id", "supplier_id"] if situation.sourcing.has_terms else ["proposal_id"]
    orders = orders[names].assign(item=situation.inputs.items_of(orders))
    free = orders[orders["is_fixed"].ne(True).fillna(True)]
    return batching.published_deliveries(situation, free), orders[["item", "due_on", "proposal_id"]]


def _with_quickest_sources(situation: Situation, results: Results, is_joint: Bools) -> Parameters:
    """What is said about a stock-out goes by the first day on which any source can deliver."""
    parameters, offers = situation.parameters, situation.sourcing.offers
    if not is_joint.any():
        return parameters
    items = parameters.items
    terms = quickest_terms(items.terms, parameters.sources, offers, ~results.items.follows_rule)
    return replace(parameters, items=replace(items, terms=terms))


def _closed_delivery_days(situation: Situation) -> list[Finding]:
    inputs, suppliers = situation.inputs, situation.inputs.suppliers
    ids = suppliers["supplier_id"][
        suppliers["delivery_days"] & situation.parameters.workdays.weekdays == 0
    ]
    ids = ids[ids.isin(inputs.items["supplier_id"]) | ids.isin(inputs.sources["supplier_id"])]
    message = (
        f"None of the `delivery_days` of {some(ids.tolist())} is among `calendar.working_days`, so "
        "its orders are due on any working day. Correct one of the two."
    )
    return [Finding("warning", "delivery_days_closed", message)] if len(ids) else []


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
