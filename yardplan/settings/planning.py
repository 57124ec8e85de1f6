"""Settings of the planning model."""

from datetime import date
from typing import Literal

from pydantic import Field

from yardplan.settings.section import Section


class PlanSettings(Section):
    horizon_days: int = Field(365, ge=1, le=3660, description="Days that the plan looks ahead.")
    min_interval_days: float = Field(
        1, ge=0, description="Shortest time between two orders of a material; 0 lifts the limit."
    )
    review_days: int = Field(
        1,
        ge=1,
        le=366,
        description="Days between reviews, at which you place orders.",
    )
    review_on: date | None = Field(
        None,
        description="The date of any one review. Unset: the day of the run.",
    )
    holding_rate: float = Field(
        0.25, ge=0, description="Holding cost a year as a share of `unit_cost`."
    )

    def days_to_review(self, as_of: date) -> int:
        """From `as_of` to the next review, which may be on that day. Closed days aside."""
        return ((self.review_on or as_of) - as_of).days % self.review_days


class SafetySettings(Section):
    demand_risk: float = Field(
        0.01,
        gt=0,
        le=0.5,
        description="Accepted share of receipts that find the material short because of demand.",
    )
    lead_time_risk: float = Field(
        0.05, gt=0, le=0.5, description="Accepted chance that an order arrives after it is due."
    )
    max_times_peak_use: float = Field(
        1.75,
        ge=1,
        allow_inf_nan=True,
        description="Limits an estimated reorder point to this many times the peak use within a "
        "lead time and a review period. `inf` lifts the limit.",
    )
    demand_window: Literal["review", "exposure", "day"] = Field(
        "review",
        description="The days that safety stock covers: the lead time and a review period "
        "(`review`), the lead time and an order interval (`exposure`), or one day (`day`).",
    )
    unmet_demand: Literal["backlog", "lost"] = Field(
        "backlog",
        description="Demand that stock cannot meet waits for the next receipt (`backlog`), or is "
        "gone (`lost`).",
    )
    early_arrivals: Literal["wait", "stored"] = Field(
        "wait",
        description="Early goods wait outside until due (`wait`), or take yard space (`stored`).",
    )


class SolverSettings(Section):
    method: Literal["exact", "subgradient"] = Field(
        "exact", description="How the standing policy is solved: `exact` or `subgradient`."
    )
    gap: float = Field(
        1e-6, ge=0, lt=1, description="Stop when the cost is proven this close to the best."
    )
