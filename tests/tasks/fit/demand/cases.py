"""Small demand histories, and what the estimate makes of them."""

import numpy as np
import pandas as pd

from tests.builders import AS_OF, flat_plan, make_inputs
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
    return stage.fit(
        make_inputs(materials, **tables), Settings.model_validate({"safety": safety or {}})
    )


def buffer(estimates, interval_days, row=0):
    return np.interp(interval_days, estimates.curve_interval_days, estimates.demand_buffer[row])


def fit(estimates, material="A"):
    return estimates.fits.set_index(["variable", "material_id"]).loc["demand", material]


def codes(estimates):
    return [finding.code for finding in estimates.findings if "lead_time" not in finding.code]
