"""Small demand histories, and what the estimate makes of them."""

import numpy as np
import pandas as pd

from tests.builders import AS_OF, flat_plan, make_inputs, named
from yardplan.demand import spread_over_days
from yardplan.records.rows import Rows
from yardplan.settings import Settings
from yardplan.tasks import fit as stage


def periods(quantities, frequency="D", material="A", before=AS_OF, **columns):
    """Rows that follow each other and end just before `before`. None leaves a row out."""
    edges = pd.date_range(end=before, periods=len(quantities) + 1, freq=frequency)
    rows = pd.DataFrame(
        {
            "material_id": material,
            "period_start": edges[:-1],
            "period_end": edges[1:] - pd.Timedelta(days=1),
            "quantity": np.array(quantities, float),
            **columns,
        }
    )
    return rows.dropna(subset="quantity")


def estimated(per_day, *consumption, safety=None, master=None, **tables):
    """`per_day` is the plan of material A, or a dict of several materials' plans."""
    per_day = per_day if isinstance(per_day, dict) else {"A": per_day}
    materials = [{"material_id": name, "lead_time_days": 0, **(master or {})} for name in per_day]
    tables = {"demand_plan": flat_plan(per_day), **tables}
    if consumption:
        tables["consumption"] = pd.concat(consumption)
    inputs = make_inputs(materials, **tables)
    return named(inputs, stage.fit(inputs, Settings.model_validate({"safety": safety or {}})))


def buffer(estimates, days, row=0, risk=0.01):
    """The quantile of demand over so many days, less the planned demand."""
    model, days = estimates.demand[[row]], np.array(days, float).reshape(1, -1)
    planned = estimates.items["demand_per_day"][row] * days
    return (model.level(days, planned * model.uplift, np.array([[risk]])) - planned).squeeze()


def forecast(*consumption, names="A", horizon_days=365):
    """The estimates of materials without a plan, and their forecast by material and day."""
    materials = [
        {"material_id": name, "lead_time_days": 10, "demand_source": "forecast"} for name in names
    ]
    inputs = make_inputs(materials, consumption=pd.concat(consumption))
    estimates = stage.fit(inputs, Settings.model_validate({"plan": {"horizon_days": horizon_days}}))
    plan, uncovered = Rows.of(estimates.demand_plan), np.full(len(names), np.nan)
    return named(inputs, estimates), spread_over_days(plan, AS_OF, horizon_days, uncovered)


def fit(estimates, material="A"):
    return estimates.fits.set_index(["variable", "material_id"]).loc["demand", material]


def codes(estimates):
    return [finding.code for finding in estimates.findings if "lead_time" not in finding.code]
