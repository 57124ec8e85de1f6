"""Fits lead times and demand: the forecast, and how far use may stray from it or from the plan."""

from dataclasses import replace

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, map_here
from yardplan.demand import mean_demand_per_day
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.network import Arcs
from yardplan.records.reviews import review_days_of
from yardplan.settings import Settings
from yardplan.tasks.fit.demand import demand_findings, fit_demand, fit_rows, histogram_rows
from yardplan.tasks.fit.lead_time import fit_sources, source_lines
from yardplan.tasks.fit.network.explosion import as_components_see, with_draws
from yardplan.tasks.fit.network.placement import placed
from yardplan.tasks.fit.safety_lead_time import is_weighed, planned_lead_times, replacement_days
from yardplan.tasks.fit.sources import planned_sources, with_other_sources

__all__ = ["fit"]


def fit(inputs: Inputs, settings: Settings, map_batches: BatchMap = map_here) -> Estimates:
    """Each item's planned lead time, the demand to plan with, and the model of its errors."""
    master, lines = inputs.items, source_lines(inputs)
    of_lines = fit_sources(inputs, lines)
    lead_times = of_lines.only(slice(len(master)))
    # Weighing a lead time needs the demand, so until then its mean stands in.
    rough_days = np.where(
        is_weighed(master, lead_times), lead_times.mean_days, lead_times.risk_quantile_days
    )
    rough_days = np.maximum(rough_days, lead_times.mean_days + replacement_days(master))
    rough_days += review_days_of(inputs, rough_days, settings)
    horizon_days = settings.plan.horizon_days
    demand = own = fit_demand(
        as_components_see(inputs, lead_times.mean_days, horizon_days),
        *(horizon_days, rough_days, map_batches),
    )
    plan_without_draws, own_per_day = None, demand.demand_per_day
    if len(arcs := Arcs.of(inputs)):
        demand, plan_without_draws = with_draws(
            inputs, own, lead_times.mean_days, rough_days, horizon_days
        )
        own_per_day = mean_demand_per_day(
            replace(inputs, demand_plan=plan_without_draws), horizon_days
        )
    items = planned_lead_times(master, lead_times, demand.demand_per_day, demand.model, settings)
    sources = planned_sources(inputs, items, lines, of_lines, demand, settings)
    days = items["planned_lead_time_days"].to_numpy(np.float64)
    days = days + review_days_of(inputs, days, settings)
    windows = np.column_stack([np.ones(len(days)), days])
    expected = (demand.demand_per_day * demand.model.uplift)[:, None] * windows
    deviations = np.sqrt(demand.model.variance_over(windows, expected))
    with_givers = master.assign(is_giver=master["item"].isin(arcs.giver))
    estimates = Estimates(
        items=items.assign(
            demand_per_day=demand.demand_per_day,
            own_demand_per_day=own_per_day,
            deviation_per_day=deviations[:, 0],
            protection_deviation=deviations[:, 1],
        ),
        demand_plan=demand.demand_plan,
        forecast=demand.forecast,
        demand=demand.model,
        lead_times=lead_times,
        fits=_stacked(
            fit_rows(own, inputs.items), with_other_sources(lead_times.fits, inputs, sources)
        ),
        histograms=_stacked(histogram_rows(demand), lead_times.histograms),
        findings=[
            *demand_findings(demand, with_givers, days, settings.safety.max_times_peak_use),
            *lead_times.findings,
        ],
        sources=sources,
        plan_without_draws=plan_without_draws,
    )
    return placed(inputs, estimates, days, settings) if len(arcs) else estimates


def _stacked(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    # An empty frame would turn the other's columns into objects.
    both = pd.concat([frame for frame in (first, second) if len(frame)] or [first])
    return both.sort_values(["item", "variable"], ignore_index=True)
