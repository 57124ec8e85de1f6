"""What fitting hands to planning and simulation."""

from dataclasses import dataclass

import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Floats
from yardplan.records.lead_times import LeadTimeEstimate


@dataclass(frozen=True)
class DemandForecast:
    """Demand over the interval plus the planned lead time, whatever `demand_window` is."""

    # The plan, raised where use has been running above it.
    expected_per_day: Floats
    # (materials, K), at `Estimates.curve_interval_days`. The level is at 1 - demand_risk.
    variance: Floats
    level: Floats
    # (materials, K): the mean size of a lump where there are only a few of them, else zero.
    lump_size: Floats
    lump_squared_cv: Floats


@dataclass(frozen=True)
class Estimates:
    """Rows and array entries follow `Inputs.materials`."""

    # demand_per_day, mean_lead_time_days, safety_lead_time_days, safety_lead_time_rule,
    # planned_lead_time_days; and the standard deviation of demand about `demand_plan`, at
    # demand_per_day: deviation_per_day, and protection_deviation over the planned lead time plus
    # a review period.
    materials: pd.DataFrame
    # The demand that all later stages use, shaped like `Inputs.demand_plan`: the plan, or the
    # forecast where demand_source is `forecast`.
    demand_plan: pd.DataFrame
    # Rows of the published table `forecast`.
    forecast: pd.DataFrame
    # The demand quantile at 1 - demand_risk less its mean, never below zero: (materials, K) at K
    # ascending order intervals from 0 to the horizon, linear in between. It covers the interval
    # plus the planned lead time; with demand_window = "day" it covers one day and is flat.
    curve_interval_days: Floats
    demand_buffer: Floats
    demand: DemandForecast
    lead_times: LeadTimeEstimate
    # Rows of the published tables `fits` and `fit_histograms`, for both variables.
    fits: pd.DataFrame
    histograms: pd.DataFrame
    findings: list[Finding]
