"""The days on which a backtest makes its forecasts, and what was known on them."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from yardplan.records.inputs import Inputs

_MOST_ORIGINS = 8
_STEPS_MONTHS = (1, 2, 3, 4, 6, 12)


@dataclass(frozen=True)
class Options:
    exposure_days: float = 60
    # Receipts, or periods of use, that a material needs before it is judged.
    least_history: int = 8
    # Empty: spread over the history.
    origins: tuple[date, ...] = ()


def spread_origins(first: date, last: date, least_months: int = 1) -> list[date]:
    """Firsts of months from `first` to `last`, at the shortest even step that gives only a few."""
    months = pd.date_range(first, last, freq="MS")
    for step in [step for step in _STEPS_MONTHS if step >= least_months] or [least_months]:
        chosen = months[(months.year * 12 + months.month - 1) % step == 0]
        if len(chosen) <= _MOST_ORIGINS:
            break
    return [day.date() for day in (chosen if len(chosen) else months[:1])][-_MOST_ORIGINS:]


def lead_times_known_on(inputs: Inputs, origin: date) -> Inputs:
    """Later orders are gone, later receipts are open, and later reversals have not happened."""
    day, rows = np.datetime64(origin, "s"), inputs.lead_times
    is_later = rows["received_on"] >= day
    rows = rows.assign(received_on=rows["received_on"].mask(is_later))
    kept = (rows["ordered_on"] <= day) & ~(is_later & (rows["quantity"] < 0))
    return replace(inputs, as_of=origin, lead_times=rows[kept])


def demand_known_on(inputs: Inputs, origin: date) -> Inputs:
    """Only finished periods of use, and only the plans that had been issued."""
    day = np.datetime64(origin, "s")
    return replace(
        inputs,
        as_of=origin,
        consumption=inputs.consumption[inputs.consumption["period_end"] < day],
        past_plans=inputs.past_plans[inputs.past_plans["issued_on"] <= day],
        demand_plan=inputs.demand_plan[:0],
    )
