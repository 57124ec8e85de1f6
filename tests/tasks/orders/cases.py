"""Small inputs with a policy that is given rather than solved for. Day 1 is `AS_OF`, a Friday."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from tests.builders import AS_OF, make_inputs
from yardplan.demand import mean_demand_per_day
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy
from yardplan.records.schedule import Schedule
from yardplan.settings import Settings
from yardplan.tasks.orders import schedule_orders

WEEKDAYS_ONLY = {"working_days": ["mon", "tue", "wed", "thu", "fri"]}
_POLICY_DEFAULTS = {"interval": 10.0, "safety": 0.0, "lead": 0.0, "early_days": 0.0}


def day(number):
    return pd.Timestamp(AS_OF + timedelta(number - 1))


def numbers(dates):
    return [None if pd.isna(one) else (one - day(1)).days + 1 for one in dates]


def material(material_id="A", *, use=10.0, **fields):
    """`use` is a daily rate, or a list with one for each day. Other fields: policy or master."""
    return {"material_id": material_id, "use": use, **_POLICY_DEFAULTS, **fields}


def lot(quantity, material_id="A", *, counted=1, expires=None):
    return {
        "material_id": material_id,
        "counted_on": day(counted),
        "quantity": quantity,
        "expires_on": None if expires is None else day(expires),
    }


def open_order(quantity, due, material_id="A", *, received=0, order_id="PO-1"):
    return {
        "order_id": order_id,
        "material_id": material_id,
        "due_on": day(due),
        "quantity": quantity,
        "received_quantity": received,
    }


def receipt(quantity, received, material_id="A", *, order_id="PO-1"):
    dates = {"ordered_on": day(received - 5), "received_on": day(received)}
    return {"material_id": material_id, "order_id": order_id, **dates, "quantity": quantity}


def period(first, last, quantity, material_id="A", **fields):
    span = {"period_start": day(first), "period_end": day(last)}
    return {"material_id": material_id, **span, "quantity": quantity, **fields}


@dataclass
class Case:
    inputs: Inputs
    policy: Policy
    settings: Settings
    schedule: Schedule

    def orders(self, material_id="A"):
        rows = self.schedule.orders
        return rows[rows["material_id"] == material_id]

    def deliveries(self, material_id="A"):
        """(due day, quantity) of each order."""
        rows = self.orders(material_id)
        return list(zip(numbers(rows["due_on"]), rows["quantity"].round(6), strict=True))

    def changes(self):
        """(action, suggested day, projected day) of each change."""
        rows = self.schedule.order_changes
        days = (numbers(rows[name]) for name in ("suggested_due_on", "projected_due_on"))
        return list(zip(rows["action"], *days, strict=True))

    def outlook(self, material_id="A"):
        return self.schedule.outlook.set_index("material_id").loc[material_id]

    @property
    def space(self):
        return self.schedule.projection["stock"].to_numpy()

    @property
    def codes(self):
        return {finding.code for finding in self.schedule.findings}

    def finding(self, code):
        (only,) = (finding for finding in self.schedule.findings if finding.code == code)
        return only


def schedule(*materials, horizon=60, calendar=None, capacity=None, **tables):
    settings = Settings.model_validate(
        {"plan": {"horizon_days": horizon}, "calendar": calendar or {}}
    )
    plan = [row for one in materials for row in _plan_rows(one, horizon)]
    yards = {"Y": capacity} if isinstance(capacity, int | float) else capacity
    inputs = make_inputs(list(materials), yards=yards, demand_plan=plan, **tables)
    policy = _policy(inputs, pd.DataFrame(materials), horizon)
    return Case(inputs, policy, settings, schedule_orders(inputs, inputs, policy, settings))


def _plan_rows(one, horizon):
    if isinstance(use := one["use"], list):
        return [period(at, at, rate, one["material_id"]) for at, rate in enumerate(use, start=1)]
    return [period(1, horizon, use * horizon, one["material_id"])]


def _policy(inputs, given, horizon):
    master, given = inputs.materials, given.sort_values("material_id", ignore_index=True)
    rate = mean_demand_per_day(inputs, horizon)
    quantity = np.maximum(rate * given["interval"], master["min_order_quantity"].fillna(0))
    plan = master[["material_id", "yard_group", "unit", "space_per_unit"]].assign(
        demand_per_day=rate,
        orders=np.ceil(horizon / given["interval"]) * (rate > 0),
        interval_days=given["interval"].where(rate > 0),
        order_quantity=quantity * (rate > 0),
        safety_stock=given["safety"],
        safety_lead_time_days=given["early_days"],
        early_stock=rate * given["early_days"],
        planned_lead_time_days=given["lead"],
    )
    groups = inputs.yards[["yard_group", "capacity"]]
    is_held = groups["yard_group"].isin(inputs.held_groups)
    groups = groups.assign(status=np.where(is_held, "unplanned", "planned"))
    return Policy(plan[~plan["yard_group"].isin(inputs.held_groups)], groups, [])
