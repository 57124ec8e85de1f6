"""Use on the days since the stock was counted."""

from datetime import timedelta

import numpy as np
import pandas as pd

from yardplan.demand import days_after, spread_over_days
from yardplan.records.arrays import Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.tasks.orders.parameters import Parameters


def past_use(inputs: Inputs, parameters: Parameters, count_day: Ints) -> Floats:
    """Use by material and day, from the oldest count to yesterday; 0 before a material's own.

    Recorded consumption comes first, then the newest plan for the day, then the coming mean.
    """
    days = -int(count_day.min(initial=0))
    if not days:
        return np.zeros((len(count_day), 0))
    start = inputs.as_of - timedelta(days)

    def recent(periods: pd.DataFrame) -> pd.DataFrame:
        return periods[periods["period_end"] >= pd.Timestamp(start)]

    plans = recent(inputs.past_plans).sort_values("issued_on", kind="stable")
    use = spread_over_days(plans, start, days, np.nan)[parameters.master_rows]
    np.copyto(use, parameters.materials.demand_per_day[:, None], where=np.isnan(use))
    if len(consumption := inputs.consumption):
        # Within the span of the records, a day without a row is a day without use.
        span = pd.Series([consumption["period_start"].min(), consumption["period_end"].max()])
        first, last = days_after(span, np.datetime64(start)).tolist()
        recorded = slice(max(first, 0), max(last + 1, 0))
        rows = np.flatnonzero(parameters.materials.has_history)
        by_day = spread_over_days(recent(consumption), start, days)
        use[rows, recorded] = by_day[parameters.master_rows[rows], recorded]
    use[np.arange(-days, 0) < count_day[:, None]] = 0
    return use
