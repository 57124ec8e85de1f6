"""What fitting hands to planning and simulation."""

from dataclasses import dataclass

import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Floats
from yardplan.records.lead_times import LeadTimeEstimate


@dataclass(frozen=True)
class Estimates:
    """Rows and array entries follow `Inputs.materials`."""

    # demand_per_day, mean_lead_time_days, safety_lead_time_days, safety_lead_time_rule,
    # planned_lead_time_days
    materials: pd.DataFrame
    # The demand quantile at 1 - demand_risk less its mean, never below zero: (materials, K) at K
    # ascending order intervals from 0 to the horizon, linear in between. It covers the interval
    # plus the planned lead time; with demand_window = "day" it covers one day and is flat.
    curve_interval_days: Floats
    demand_buffer: Floats
    lead_times: LeadTimeEstimate
    # Rows of the published tables `fits` and `fit_histograms`, for both variables.
    fits: pd.DataFrame
    histograms: pd.DataFrame
    findings: list[Finding]
