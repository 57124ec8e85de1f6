"""Fits lead times and demand: the forecast, and how far use may stray from it or from the plan."""

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, map_here
from yardplan.records.arrays import Floats
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.lead_times import LeadTimeEstimate
from yardplan.settings import Settings
from yardplan.tasks.fit.demand import demand_findings, fit_demand, fit_rows, histogram_rows
from yardplan.tasks.fit.lateness import Supply, cheapest_lead_time, lateness
from yardplan.tasks.fit.lead_time import fit_lead_times

__all__ = ["fit"]


def fit(inputs: Inputs, settings: Settings, map_batches: BatchMap = map_here) -> Estimates:
    """Each material's planned lead time, the demand to plan with, and the model of its errors."""
    lead_times = fit_lead_times(inputs, map_batches)
    master, review_days = inputs.materials, settings.plan.review_days
    is_priced = master["shortage_cost"].notna().to_numpy()
    is_priced = is_priced & (np.ptp(lead_times.quantile_days, axis=1) > 0)
    is_weighed = is_priced & ~master["is_lead_time_risk_stated"].to_numpy()
    # Weighing needs the demand, so until then the mean lead time stands in.
    quantile_days = np.where(is_weighed, lead_times.mean_days, lead_times.risk_quantile_days)
    materials = _planned_lead_times(master, lead_times.mean_days, quantile_days)
    days = materials["planned_lead_time_days"].to_numpy(np.float64) + review_days
    demand = fit_demand(inputs, settings.plan.horizon_days, days, map_batches)

    supply = _supply(master, lead_times, demand.demand_per_day, settings)
    risk = master["lead_time_risk"].to_numpy(float, copy=True)
    is_weighed &= demand.demand_per_day > 0
    risk[is_weighed], quantile_days[is_weighed] = cheapest_lead_time(
        supply[is_weighed],
        lead_times.probabilities,
        demand.model[is_weighed],
        review_days,
        is_stored=settings.safety.early_arrivals == "stored",
    )
    materials = _planned_lead_times(master, lead_times.mean_days, quantile_days)
    rule = materials["safety_lead_time_rule"]
    planned_days = materials["planned_lead_time_days"].to_numpy(np.float64)
    late_days, late_variance = np.zeros((2, len(master)))
    _, late_days[is_priced], late_variance[is_priced] = lateness(
        supply[is_priced], lead_times.probabilities, np.ceil(planned_days[is_priced] - 1e-9)
    )

    days = planned_days + review_days
    windows = np.column_stack([np.ones(len(days)), days])
    expected = (demand.demand_per_day * demand.model.uplift)[:, None] * windows
    deviations = np.sqrt(demand.model.variance_over(windows, expected))
    return Estimates(
        materials=materials.assign(
            safety_lead_time_rule=rule.mask(
                is_weighed & (rule == "lead_time_quantile"), "shortage_cost"
            ),
            late_risk=risk,
            late_days=late_days,
            late_variance=late_variance,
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
        findings=[
            *demand_findings(demand, master, days, settings.safety.max_times_peak_use),
            *lead_times.findings,
        ],
    )


def _planned_lead_times(
    materials: pd.DataFrame, mean_days: Floats, quantile_days: Floats
) -> pd.DataFrame:
    """Early enough for the risk of a late order, and to replace one from another supplier."""
    by_quantile = np.maximum(quantile_days - mean_days, 0)
    replacing = materials[["preparation_days", "alternative_purchase_days"]]
    by_alternative = replacing.sum(axis=1).to_numpy(np.float64)
    safety_days = np.maximum(by_quantile, by_alternative)
    columns = {
        "mean_lead_time_days": mean_days,
        "safety_lead_time_days": safety_days,
        "safety_lead_time_rule": np.where(
            by_alternative > by_quantile, "alternative_purchase", "lead_time_quantile"
        ),
        "planned_lead_time_days": mean_days + safety_days,
    }
    return pd.DataFrame(columns, index=materials.index)


def _supply(
    master: pd.DataFrame, lead_times: LeadTimeEstimate, demand_per_day: Floats, settings: Settings
) -> Supply:
    holding = master["holding_cost_per_year"].to_numpy(float) / 365 + 1e-100
    per_day = np.maximum(demand_per_day, 1e-100)
    economic_days = np.sqrt(2 * master["order_cost"].to_numpy(float) / (holding * per_day))
    cycle_days = np.fmax(economic_days, master["min_order_quantity"].to_numpy(float) / per_day)
    cycle_days = np.fmax(cycle_days, master["min_interval_days"].to_numpy(float))
    return Supply(
        lead_times.quantile_days,
        lead_times.mean_days,
        per_day,
        np.maximum(np.minimum(cycle_days, settings.plan.horizon_days), settings.plan.review_days),
        master["shortage_cost"].to_numpy(float) / holding,
    )


def _stacked(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    # An empty frame would turn the other's columns into objects.
    both = pd.concat([frame for frame in (first, second) if len(frame)] or [first])
    return both.sort_values(["material_id", "variable"], ignore_index=True)
