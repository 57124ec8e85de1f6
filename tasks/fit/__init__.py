"""Fits lead times and demand: the forecast, and how far use may stray from it or from the plan."""

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, map_here
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.lead_times import LeadTimeEstimate
from yardplan.settings import Settings
from yardplan.tasks.fit.demand import demand_findings, fit_demand, fit_rows, histogram_rows
from yardplan.tasks.fit.lead_time import fit_lead_times

__all__ = ["fit"]


def fit(inputs: Inputs, settings: Settings, map_batches: BatchMap = map_here) -> Estimates:
    """Each material's planned lead time, the demand to plan with, and the model of its errors."""
    lead_times = fit_lead_times(inputs, map_batches)
    materials = _planned_lead_times(inputs.materials, lead_times)
    days = materials["planned_lead_time_days"].to_numpy(np.float64) + settings.plan.review_days
    demand = fit_demand(inputs, settings.plan.horizon_days, days, map_batches)
    windows = np.column_stack([np.ones(len(days)), days])
    expected = (demand.demand_per_day * demand.model.uplift)[:, None] * windows
    deviations = np.sqrt(demand.model.variance_over(windows, expected))
    return Estimates(
        materials=materials.assign(
            demand_per_day=demand.demand_per_day,
            deviation_per_day=deviations[:, 0],
            protection_deviation=deviations[:, 1],
        ),
        demand_plan=demand.demand_plan,
        forecast=demand.forecast.astype({"material_id": "str"}),
        demand=demand.model,
        lead_times=lead_times,
        fits=_stacked(fit_rows(demand, inputs.materials), lead_times.fits),
        histograms=_stacked(histogram_rows(demand, inputs.materials), lead_times.histograms),
        findings=[*demand_findings(demand, inputs.materials, days), *lead_times.findings],
    )


def _planned_lead_times(materials: pd.DataFrame, lead_times: LeadTimeEstimate) -> pd.DataFrame:
    """Early enough for the risk of a late order, and to replace one from another supplier."""
    by_quantile = np.maximum(lead_times.risk_quantile_days - lead_times.mean_days, 0)
    replacing = materials[["preparation_days", "alternative_purchase_days"]]
    by_alternative = replacing.sum(axis=1).to_numpy(np.float64)
    safety_days = np.maximum(by_quantile, by_alternative)
    columns = {
        "mean_lead_time_days": lead_times.mean_days,
        "safety_lead_time_days": safety_days,
        "safety_lead_time_rule": np.where(
            by_alternative > by_quantile, "alternative_purchase", "lead_time_quantile"
        ),
        "planned_lead_time_days": lead_times.mean_days + safety_days,
    }
    return pd.DataFrame(columns, index=materials.index)


def _stacked(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    # An empty frame would turn the other's columns into objects.
    both = pd.concat([frame for frame in (first, second) if len(frame)] or [first])
    return both.sort_values(["material_id", "variable"], ignore_index=True)
