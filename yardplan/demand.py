"""The demand plan, spread over days."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats, Ints
from yardplan.records.inputs import Inputs


def mean_demand_per_day(inputs: Inputs, horizon_days: int) -> Floats:
    """Each material's mean over the horizon days that its plan covers; 0 if it covers none."""
    material, first_day, end_day, rate_per_day = _periods(inputs, horizon_days)
    days = end_day - first_day
    material_count = len(inputs.materials)
    covered_days = np.bincount(material, days, material_count)
    quantity = np.bincount(material, days * rate_per_day, material_count)
    return np.asarray(quantity / np.maximum(covered_days, 1), dtype=np.float64)


def daily_demand(inputs: Inputs, horizon_days: int) -> Floats:
    """Demand by material and day from `as_of`. A day that no plan covers takes the mean."""
    demand = np.repeat(mean_demand_per_day(inputs, horizon_days)[:, None], horizon_days, axis=1)
    material, first_day, end_day, rate_per_day = _periods(inputs, horizon_days)
    days = end_day - first_day
    first_cell = material * horizon_days + first_day
    cells = np.arange(days.sum()) + np.repeat(first_cell - (np.cumsum(days) - days), days)
    demand.ravel()[cells] = np.repeat(rate_per_day, days)
    return demand


def days_after(dates: pd.Series, start: np.datetime64) -> Ints:
    return np.asarray(dates.to_numpy("datetime64[D]") - start).astype(np.int64)


def _periods(inputs: Inputs, horizon_days: int) -> tuple[Ints, Ints, Ints, Floats]:
    """Each period's material, first day, day after the last and daily rate, within the horizon."""
    plan = inputs.demand_plan
    as_of = np.datetime64(inputs.as_of, "D")
    first_day = days_after(plan["period_start"], as_of)
    end_day = days_after(plan["period_end"], as_of) + 1
    return (
        np.asarray(plan["material_id"].cat.codes, dtype=np.int64),
        first_day.clip(0, horizon_days),
        end_day.clip(0, horizon_days),
        plan["quantity"].to_numpy(np.float64) / (end_day - first_day),
    )
