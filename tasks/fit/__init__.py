"""Fits demand and lead times, and derives the buffers that the stated risks ask for."""

from dataclasses import replace

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, map_here
from yardplan.demand import mean_demand_per_day
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.lead_times import LeadTimeEstimate
from yardplan.settings import Settings
from yardplan.tasks.fit.demand import estimate_demand
from yardplan.tasks.fit.lead_time import fit_lead_times

__all__ = ["fit"]


def fit(inputs: Inputs, settings: Settings, map_batches: BatchMap = map_here) -> Estimates:
    lead_times = fit_lead_times(inputs, map_batches)
    materials = _planned_lead_times(inputs.materials, lead_times)
    forecast = _mean_forecast(inputs, settings.plan.horizon_days)
    kept = inputs.demand_plan[~inputs.demand_plan["material_id"].isin(forecast["material_id"])]
    demand_plan = pd.concat([kept, forecast]) if len(forecast) else kept
    demand_plan = demand_plan.sort_values(["material_id", "period_start"], ignore_index=True)
    inputs = replace(inputs, demand_plan=demand_plan)
    demand_per_day = mean_demand_per_day(inputs, settings.plan.horizon_days)
    materials.insert(0, "demand_per_day", demand_per_day)
    planned_lead_time_days = materials["planned_lead_time_days"].to_numpy(np.float64)
    demand = estimate_demand(inputs, demand_per_day, planned_lead_time_days, settings, map_batches)
    covered_days = np.maximum(planned_lead_time_days, 1)
    deviation_per_day = np.sqrt(demand.forecast.variance[:, 0] / covered_days)
    materials["deviation_per_day"] = deviation_per_day
    materials["protection_deviation"] = deviation_per_day * np.sqrt(
        planned_lead_time_days + settings.plan.review_days
    )
    return Estimates(
        materials=materials,
        demand_plan=demand_plan,
        forecast=forecast.astype({"material_id": "str"}),
        curve_interval_days=demand.curve_interval_days,
        demand_buffer=demand.buffer,
        demand=demand.forecast,
        lead_times=lead_times,
        fits=_stacked(demand.fits, lead_times.fits),
        histograms=_stacked(demand.histograms, lead_times.histograms),
        findings=[*demand.findings, *lead_times.findings],
    )


def _mean_forecast(inputs: Inputs, horizon_days: int) -> pd.DataFrame:
    source = inputs.materials.get("demand_source", pd.Series(dtype="str"))
    ids = inputs.materials["material_id"][source.index[source == "forecast"]]
    use = inputs.consumption[inputs.consumption["material_id"].isin(ids)]
    by_material = use.groupby("material_id", observed=True)
    days = (use["period_end"].max() - by_material["period_start"].min()).dt.days + 1
    first_day = np.datetime64(inputs.as_of, "s")
    forecast = (by_material["quantity"].sum() / days * horizon_days).rename("quantity")
    return forecast.reset_index().assign(
        period_start=first_day, period_end=first_day + np.timedelta64(horizon_days - 1, "D")
    )[["material_id", "period_start", "period_end", "quantity"]]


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
