"""What fitting hands to planning and simulation."""

from dataclasses import dataclass, field

import pandas as pd

from yardplan.findings import Finding
from yardplan.records.demand_model import DemandModel
from yardplan.records.inputs import SOURCE_COLUMNS, empty_table
from yardplan.records.lead_times import LeadTimeEstimate

_SOURCE_COLUMNS = SOURCE_COLUMNS | dict.fromkeys(
    ("mean_lead_time_days", "planned_lead_time_days"), "float64"
)


@dataclass(frozen=True)
class Estimates:
    """Rows and array entries follow `Inputs.items`."""

    # demand_per_day, mean_lead_time_days, safety_lead_time_days, safety_lead_time_rule,
    # planned_lead_time_days; and the standard deviation of demand about `demand_plan`, at
    # demand_per_day: deviation_per_day, and protection_deviation over the planned lead time plus
    # a review period. late_risk is the lead_time_risk in force. Where a shortage has a price,
    # late_days and late_variance describe the days of demand that are overdue; else they are 0.
    # own_demand_per_day is the mean of `own_demand_plan`.
    # In a network: service_time_days, net_lead_time_days, and wait_days, by which the safety stock
    # takes the lead time to be longer.
    items: pd.DataFrame
    # The demand that all later stages use, shaped like `Inputs.demand_plan`: the plan, or the
    # forecast where demand_source is `forecast`; and what other items are expected to draw.
    demand_plan: pd.DataFrame
    # Rows of the published table `forecast`.
    forecast: pd.DataFrame
    # In a network, its errors are those that the item's own safety stock has to cover.
    demand: DemandModel
    lead_times: LeadTimeEstimate
    # Rows of the published tables `fits` and `fit_histograms`, for both variables.
    fits: pd.DataFrame
    histograms: pd.DataFrame
    findings: list[Finding]
    # `Inputs.sources`, with mean_lead_time_days and planned_lead_time_days. Those of the main
    # supplier are as in `items`.
    sources: pd.DataFrame = field(default_factory=lambda: empty_table(_SOURCE_COLUMNS))
    # Only a network has these. The first is `demand_plan` without what is drawn within the horizon.
    plan_without_draws: pd.DataFrame | None = None
    placement_gap: float | None = None

    @property
    def own_demand_plan(self) -> pd.DataFrame:
        """What the dated orders start from. It covers every day of an item that others draw on."""
        return self.demand_plan if self.plan_without_draws is None else self.plan_without_draws
