"""The steps from a policy to dated orders, in their order."""

from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, map_here
from yardplan.findings import Finding
from yardplan.records.arrays import Floats
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy, RunResult
from yardplan.records.schedule import Schedule
from yardplan.settings import Settings
from yardplan.settings.planning import PlanSettings
from yardplan.tables.orders import SCHEDULES
from yardplan.tasks.orders import material_findings, yard_findings
from yardplan.tasks.orders.batching import cut_into_batches
from yardplan.tasks.orders.changes import change_rows
from yardplan.tasks.orders.counts import assumed_stock, roll_counts
from yardplan.tasks.orders.doubts import doubt_findings, doubts
from yardplan.tasks.orders.groups import plan_batch
from yardplan.tasks.orders.layout import DATED, DELIVERY, LINE, MATERIAL
from yardplan.tasks.orders.open_orders import read_open_orders
from yardplan.tasks.orders.order_rows import order_rows
from yardplan.tasks.orders.outlook import outlook_rows, projection_rows, schedule_rows
from yardplan.tasks.orders.parameters import read_parameters

_CURVES = ("path_days", "path_stock", "safety_path_days", "safety_path_stock")


def planned_orders(
    inputs: Inputs,
    estimates: Estimates,
    policy: Policy,
    settings: Settings,
    published_orders: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The table `orders` alone, for a replay. `published_orders` is that of the last review.

    A replay moves no open order, so here none is pulled in or pushed out. The solver makes less
    effort than in `schedule_orders`.
    """
    parameters = read_parameters(inputs, estimates, policy, settings)
    lots, _ = roll_counts(inputs, parameters)
    lines, _, _ = read_open_orders(inputs, parameters)
    published = {} if published_orders is None else {"orders": published_orders}
    parts, batches = cut_into_batches(
        parameters, estimates, policy, settings, lines, lots, published
    )
    plan = partial(plan_batch, workdays=parameters.workdays, settings=settings, is_replay=True)
    outcomes = [outcome for batch in batches for outcome in plan(batch)]
    return order_rows(parameters, parts.joined([one.deliveries for one in outcomes], DELIVERY))


def schedule_orders(
    inputs: Inputs,
    estimates: Estimates,
    policy: Policy,
    settings: Settings,
    previous: RunResult | None = None,
    map_batches: BatchMap = map_here,
) -> Schedule:
    """Planned orders, changes to open orders and projected stock, starting from `previous`."""
    parameters = read_parameters(inputs, estimates, policy, settings)
    lots, count_findings = roll_counts(inputs, parameters)
    lines, order_ids, line_findings = read_open_orders(inputs, parameters)
    published = previous.tables if previous else {}
    parts, batches = cut_into_batches(
        parameters, estimates, policy, settings, lines, lots, published
    )
    plan = partial(plan_batch, workdays=parameters.workdays, settings=settings, is_replay=False)
    outcomes = [outcome for batch in map_batches(plan, batches) for outcome in batch]
    del batches

    materials = parts.joined([one.materials for one in outcomes], MATERIAL)
    parameters = replace(parameters, materials=materials)
    lines = parts.joined([one.lines for one in outcomes], LINE)
    deliveries = parts.joined([one.deliveries for one in outcomes], DELIVERY)
    movements = parts.joined([one.movements for one in outcomes], DATED)
    curves = {name: [path for one in outcomes for path in one.curves[name]] for name in _CURVES}
    totals = pd.DataFrame([one.totals for one in outcomes], columns=SCHEDULES.column_names)
    schedules = schedule_rows(totals.assign(yard_group=parameters.groups.index[parts.group]))
    by_day: dict[str, Floats] = {}
    for name in ("stock", "agreed_space", "headroom", "space_price"):
        by_day[name] = np.zeros((len(parameters.groups), parameters.horizon_days))
        for group, outcome in zip(parts.group, outcomes, strict=True):
            by_day[name][group] += outcome.by_day[name]
    for name in ("stock", "agreed_space"):
        by_day[name] += parameters.groups["reserved_space"].to_numpy(float)[:, None]
    del outcomes
    headroom, is_optimised = settings.orders.headroom, settings.orders.method == "optimised"
    stated_headroom = headroom if headroom != "auto" and is_optimised else 0.0

    orders, doubt = order_rows(parameters, deliveries), doubts(inputs, parameters, deliveries)
    unit_cost = inputs.materials["unit_cost"].to_numpy(float)[parameters.master_rows]
    return Schedule(
        orders=orders.assign(
            value=orders["quantity"] * unit_cost[deliveries.row].repeat(deliveries.orders),
            doubt=doubt.array.repeat(deliveries.orders),
        ),
        order_changes=change_rows(parameters, lines, order_ids),
        schedules=schedules,
        projection=projection_rows(parameters, by_day),
        outlook=outlook_rows(parameters, lines, curves),
        movements=pd.DataFrame(
            {
                "material": parameters.master_rows[movements.row],
                "day": movements.day,
                "quantity": movements.quantity,
            }
        ),
        findings=[
            *_between_reviews(inputs.as_of, settings.plan, previous),
            *count_findings,
            *assumed_stock(inputs, parameters),
            *line_findings,
            *material_findings.about_stock(parameters, lines, order_ids),
            *doubt_findings(parameters, deliveries, doubt),
            *material_findings.about_orders(parameters, deliveries),
            *yard_findings.about_yards(parameters, lines, by_day, schedules),
            *yard_findings.reduced_headroom(parameters, by_day["headroom"], stated_headroom),
        ],
    )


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
