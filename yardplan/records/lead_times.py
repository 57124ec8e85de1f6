"""Each item's fitted lead time."""

from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Floats


@dataclass(frozen=True)
class LeadTimeEstimate:
    """Arrays have one entry a row of `Inputs.items`."""

    # The time that the supplier needs, which may be less than it takes to wait for a due day.
    mean_days: Floats
    # The predictive quantile at 1 - the item's lead_time_risk.
    risk_quantile_days: Floats
    # The predictive distribution, for sampling: quantiles (items, P) at P ascending
    # probabilities from 0 to 1, linear in between.
    probabilities: Floats
    quantile_days: Floats
    # Rows of the published tables `fits` and `fit_histograms`.
    fits: pd.DataFrame
    histograms: pd.DataFrame
    findings: list[Finding]

    def only(self, entries: slice) -> Self:
        """With these entries of the arrays."""
        return replace(
            self,
            mean_days=self.mean_days[entries],
            risk_quantile_days=self.risk_quantile_days[entries],
            quantile_days=self.quantile_days[entries],
        )
