"""Use on the days since the stock was counted."""

import numpy as np
import pandas as pd

from yardplan.demand import days_after
from yardplan.records.arrays import Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.tasks.orders.terms import Terms


def past_use(inputs: Inputs, terms: Terms, count_day: Ints) -> Floats:
    """Use by day and material, from the oldest count to yesterday; 0 before a material's own.

    Recorded consumption comes first, then the newest plan for the day, then the coming mean.
    """
    first_day = int(count_day.min(initial=0))
    use = np.tile(terms.plan["demand_per_day"].to_numpy(float), (-first_day, 1))
    if not first_day:
        return use
    plans = _since_count(inputs.past_plans, terms, count_day)
    for _, version in plans.groupby("issued_on", sort=True):
        _spread(version, use)

    if len(inputs.consumption):
        # Within the span of the records, a day without a row is a day without use.
        span = pd.Series(
            [inputs.consumption["period_start"].min(), inputs.consumption["period_end"].max()]
        )
        start, last = (days_after(span, terms.workdays.start) - first_day).tolist()
        codes = inputs.consumption["material_id"].cat.codes.to_numpy()
        rows = terms.row_of_material[np.bincount(codes, minlength=len(inputs.materials)) > 0]
        use[max(start, 0) : max(last + 1, 0), rows[rows >= 0]] = 0
        _spread(_since_count(inputs.consumption, terms, count_day), use)
    use[np.arange(first_day, 0)[:, None] < count_day] = 0
    return use


def _since_count(periods: pd.DataFrame, terms: Terms, count_day: Ints) -> pd.DataFrame:
    start = terms.workdays.start
    periods = terms.planned_rows(periods[periods["period_end"] >= start + count_day.min()])
    first_day = days_after(periods["period_start"], start)
    end_day = days_after(periods["period_end"], start) + 1
    periods = periods.assign(
        first_day=np.maximum(first_day, count_day[periods["row"]]),
        end_day=np.minimum(end_day, 0),
        rate_per_day=periods["quantity"] / (end_day - first_day),
    )
    return periods[periods["first_day"] < periods["end_day"]]


def _spread(periods: pd.DataFrame, use: Floats) -> None:
    """Write each period's rate on its days. These are negative, so they count from the end."""
    first_day = periods["first_day"].to_numpy()
    days = periods["end_day"].to_numpy() - first_day
    day = np.arange(days.sum()) + np.repeat(first_day - (days.cumsum() - days), days)
    rows, rates = periods["row"].to_numpy(), periods["rate_per_day"].to_numpy()
    use[day, np.repeat(rows, days)] = np.repeat(rates, days)
