"""Every constraint of the model, and its cost, worked out again from the inputs."""

from dataclasses import replace

import numpy as np
import pandas as pd

from yardplan.demand import mean_demand_per_day
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy
from yardplan.settings import Settings
from yardplan.tasks.audit.rules import Rules, enforce, refuse

_RELATIVE_TOLERANCE = 1e-8


def audit(inputs: Inputs, estimates: Estimates, policy: Policy, settings: Settings) -> None:
    """Raise AuditError unless every rule holds. A rule that meets a NaN does not hold."""
    inputs = replace(inputs, demand_plan=estimates.demand_plan)
    groups = policy.yard_groups.set_index("yard_group")
    groups = groups[groups["status"] == "planned"]
    if groups.index.isin(list(inputs.held_groups)).any():
        refuse("a held group is not planned")
    plan = policy.plan.set_index("item").sort_index()
    demand_per_day = mean_demand_per_day(inputs, settings.plan.horizon_days)
    master = inputs.items.assign(demand_per_day=demand_per_day)
    master = master[master["yard_group"].isin(groups.index)].drop(policy.refused_items)
    if list(plan.index) != list(master.index):
        refuse("each material of a planned group appears once")

    enforce(inputs, _item_rules(plan, master, settings), _group_rules(groups, plan, master, inputs))


def _item_rules(plan: pd.DataFrame, master: pd.DataFrame, settings: Settings) -> Rules:
    horizon_days = settings.plan.horizon_days
    demand, orders = master["demand_per_day"], plan["orders"]
    idle = demand == 0
    interval_days = horizon_days / orders.where(~idle)
    smallest_order = master["min_order_quantity"].fillna(0)
    quantity = (demand * interval_days).clip(lower=smallest_order).where(~idle, 0)
    floors = [
        plan["demand_buffer"],
        master["min_safety_stock"],
        demand * master["emergency_purchase_days"],
    ]
    safety_stock = master["safety_stock"].fillna(pd.concat(floors, axis=1).max(axis=1))
    stored = settings.safety.early_arrivals == "stored"
    low = safety_stock + demand * plan["safety_lead_time_days"] * stored
    peak = low + quantity
    ordering_cost = master["order_cost"] * orders
    holding_cost = master["holding_cost_per_year"] * horizon_days / 365 * (low + peak) / 2
    replacement_days = master[["preparation_days", "alternative_purchase_days"]].sum(axis=1)
    return {
        "it is in its own yard group": plan["yard_group"] == master["yard_group"],
        "demand is the demand plan's": _equal(plan["demand_per_day"], demand),
        "there are whole orders, where there is demand": (
            (orders == orders.round()) & (orders >= 0) & ((orders > 0) == ~idle)
        ),
        "orders span the horizon": idle | _equal(plan["interval_days"], interval_days),
        "an order covers its interval": _equal(plan["order_quantity"], quantity),
        "orders keep to the maximum": _at_most(
            quantity, master["max_order_quantity"].fillna(np.inf)
        ),
        "intervals keep to the minimum": (
            (orders <= 1) | _at_most(master["min_interval_days"], interval_days)
        ),
        "safety stock follows its rules": (
            _equal(plan["safety_stock"], safety_stock) & (plan["demand_buffer"] >= 0)
        ),
        "safety lead time covers a replacement order": _at_most(
            replacement_days, plan["safety_lead_time_days"]
        ),
        "planned lead time is mean plus safety": _equal(
            plan["planned_lead_time_days"],
            plan["mean_lead_time_days"] + plan["safety_lead_time_days"],
        ),
        "peak stock is reserve plus one order": _equal(plan["max_stock"], peak),
        "stock is used within its shelf life": (
            idle | _at_most(peak, demand * master["shelf_life_days"].fillna(np.inf))
        ),
        "ordering cost adds up": _equal(plan["ordering_cost"], ordering_cost),
        "holding cost adds up": _equal(plan["holding_cost"], holding_cost),
        "total cost adds up": _equal(plan["total_cost"], ordering_cost + holding_cost),
    }


def _group_rules(
    groups: pd.DataFrame, plan: pd.DataFrame, master: pd.DataFrame, inputs: Inputs
) -> Rules:
    def by_group(values: pd.Series, group: pd.Series) -> pd.Series:
        return values.groupby(group).sum().reindex(groups.index, fill_value=0)

    capacity = by_group(inputs.yards["capacity"], inputs.yards["yard_group"])
    reserved = inputs.reserved_space.reindex(groups.index, fill_value=0)
    space = by_group(plan["max_stock"] * master["space_per_unit"], master["yard_group"])
    cost = by_group(plan["total_cost"], master["yard_group"])
    return {
        "capacity is the sum of the yards": _equal(groups["capacity"], capacity)
        | (np.isinf(capacity) & (groups["capacity"] == capacity)),
        "peak stocks fit the yards": _at_most(space, (capacity - reserved).clip(lower=0)),
        "the group's peak stock adds up": _equal(groups["peak_stock"], space),
        "the group's cost adds up": _equal(groups["cost"], cost),
        "the lower bound is below the cost": _at_most(groups["lower_bound"], cost),
        "the gap covers the distance to the bound": (
            np.isposinf(groups["gap"]) | _at_most(cost, groups["lower_bound"] * (1 + groups["gap"]))
        ),
    }


def _at_most(value: pd.Series, limit: pd.Series) -> pd.Series:
    return value <= limit + _RELATIVE_TOLERANCE * limit.abs()


def _equal(value: pd.Series, expected: pd.Series) -> pd.Series:
    return _at_most(value, expected) & _at_most(expected, value) & (value.abs() < np.inf)
