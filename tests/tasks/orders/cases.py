"""Small inputs with a policy that is given rather than solved for. Day 1 is `AS_OF`, a Friday."""

from dataclasses import dataclass
from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pandas as pd

from tests.builders import AS_OF, make_inputs, named
from yardplan.demand import mean_demand_per_day
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy
from yardplan.records.schedule import Schedule
from yardplan.records.spool import SpooledMatrix
from yardplan.settings import Settings
from yardplan.tasks.audit import audit_orders
from yardplan.tasks.orders import schedule_orders

WEEKDAYS_ONLY = {"working_days": ["mon", "tue", "wed", "thu", "fri"]}
_POLICY_DEFAULTS = {
    "interval": 10.0,
    "safety": 0.0,
    "lead": 0.0,
    "early_days": 0.0,
    "deviation": 0.0,
    "is_stocked": True,
}


def day(number):
    return pd.Timestamp(AS_OF + timedelta(number - 1))


def numbers(dates):
    return [None if pd.isna(one) else (one - day(1)).days + 1 for one in dates]


def material(material_id="A", *, use=10.0, **fields):
    """`use` and `safety` are numbers, or lists with one for each day. Others: policy or master."""
    if not isinstance(safety := fields.get("safety"), list):
        fields.setdefault("safety_stock", safety)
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


def fixed(quantity, due, material_id="A", proposal_id="P1"):
    decision = {"decision": "fixed", "state": "in_force", "proposal_id": proposal_id}
    return {"material_id": material_id, **decision, "quantity": quantity, "due_on": day(due)}


def refusal(until, material_id="A"):
    decision = {"decision": "refused", "state": "in_force"}
    return {"material_id": material_id, **decision, "until": day(until)}


def price(unit_price, supplier_id="S", material_id="A", **fields):
    ids = {"material_id": material_id, "supplier_id": supplier_id}
    return ids | {"unit_price": unit_price, "rate": 1, **fields}


def source(supplier_id, lead, material_id="A", **fields):
    return {"material_id": material_id, "supplier_id": supplier_id, "lead_time_days": lead} | fields


def supplier(supplier_id="S", **terms):
    return {"supplier_id": supplier_id, **terms}


def receipt(quantity, received, material_id="A", *, order_id="PO-1"):
    dates = {"ordered_on": day(received - 5), "received_on": day(received)}
    return {"material_id": material_id, "order_id": order_id, **dates, "quantity": quantity}


def period(first, last, quantity, material_id="A", **fields):
    span = {"period_start": day(first), "period_end": day(last)}
    return {"material_id": material_id, **span, "quantity": quantity, **fields}


@dataclass
class Case:
    inputs: Inputs
    estimates: SimpleNamespace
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


def schedule(
    *materials,
    horizon=60,
    calendar=None,
    capacity=None,
    method="policy",
    headroom=0,
    review_days=1,
    unmet_demand="backlog",
    too_small=(),
    **tables,
):
    """The audited schedule. No policy fits the groups in `too_small`."""
    stored = any(one["early_days"] for one in materials)
    settings = Settings.model_validate(
        {
            "plan": {"horizon_days": horizon, "review_days": review_days},
            "safety": {
                "unmet_demand": unmet_demand,
                "early_arrivals": "stored" if stored else "wait",
            },
            "orders": {"method": method, "headroom": headroom},
            "calendar": calendar or {},
        }
    )
    plan = [row for one in materials for row in _plan_rows(one, horizon)]
    yards = {"Y": capacity} if isinstance(capacity, int | float) else capacity
    inputs = make_inputs(list(materials), yards=yards, demand_plan=plan, **tables)
    given = pd.DataFrame(materials).sort_values("material_id", ignore_index=True)
    estimates = _estimates(inputs, given, horizon)
    policy = _policy(inputs, estimates, given, horizon, too_small)
    result = schedule_orders(inputs, estimates, policy, settings)
    audit_orders(inputs, estimates, policy, result, settings)
    return Case(inputs, estimates, policy, settings, named(inputs, result))


def _plan_rows(one, horizon):
    if isinstance(use := one["use"], list):
        return [period(at, at, rate, one["material_id"]) for at, rate in enumerate(use, start=1)]
    return [period(1, horizon, use * horizon, one["material_id"])]


def _estimates(inputs, given, horizon):
    """The parts of `Estimates` that the stage reads."""
    materials = pd.DataFrame(
        {
            "demand_per_day": mean_demand_per_day(inputs, horizon),
            "safety_lead_time_days": given["early_days"],
            "planned_lead_time_days": given["lead"],
            "protection_deviation": given["deviation"],
        }
    )
    main_days = given["lead"].to_numpy(float)[inputs.sources["item"]]
    days = inputs.sources["lead_time_days"].mask(inputs.is_main_source, main_days)
    sources = inputs.sources.assign(mean_lead_time_days=days, planned_lead_time_days=days)
    plans = dict.fromkeys(("demand_plan", "own_demand_plan"), inputs.demand_plan)
    return SimpleNamespace(items=materials, sources=sources, **plans)


def _policy(inputs, estimates, given, horizon, too_small):
    master, rate = inputs.items, estimates.items["demand_per_day"]
    quantity = np.maximum(rate * given["interval"], master["min_order_quantity"].fillna(0))
    plan = master[["item", "yard_group"]].assign(
        interval_days=given["interval"].where(rate > 0), order_quantity=quantity * (rate > 0)
    )
    groups, unplanned = inputs.yards[["yard_group", "capacity"]], [*inputs.held_groups, *too_small]
    status = np.where(groups["yard_group"].isin(unplanned), "unplanned", "planned")
    return Policy(
        plan[~plan["yard_group"].isin(unplanned)],
        groups.assign(status=status),
        [],
        daily_safety_stock=SpooledMatrix(
            [np.full((1, horizon), one, float) for one in given["safety"]], horizon
        ),
        is_stocked=given["is_stocked"].to_numpy(bool),
    )
