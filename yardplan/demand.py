"""Planned or recorded use, spread over days."""

from datetime import date

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.records.periods import Periods, day_number


def spread_over_days(
    table: pd.DataFrame, start: date, days: int, uncovered: Floats | float = 0.0
) -> Floats:
    """A table of periods by material and day from `start`, each period at its even daily rate.

    A day in no period gets `uncovered`: a number, or one for each material. Where periods
    overlap, the later row counts.
    """
    by_day = np.empty((len(table["material_id"].cat.categories), days))
    by_day.T[:] = uncovered
    material, first_day, length, rate_per_day = _within(table, start, days)
    first_cell = material * days + first_day
    cells = np.arange(length.sum()) + np.repeat(first_cell - (length.cumsum() - length), length)
    by_day.ravel()[cells] = np.repeat(rate_per_day, length)
    return by_day


def mean_demand_per_day(inputs: Inputs, horizon_days: int) -> Floats:
    """Each material's mean over the horizon days that its plan covers; 0 if it covers none."""
    material, _, days, rate_per_day = _within(inputs.demand_plan, inputs.as_of, horizon_days)
    covered_days = np.bincount(material, days, len(inputs.materials))
    quantity = np.bincount(material, days * rate_per_day, len(inputs.materials))
    return np.asarray(quantity / np.maximum(covered_days, 1), dtype=np.float64)


def daily_demand(inputs: Inputs, horizon_days: int) -> Floats:
    """Demand by material and day from `as_of`. A day that no plan covers takes the mean."""
    mean = mean_demand_per_day(inputs, horizon_days)
    return spread_over_days(inputs.demand_plan, inputs.as_of, horizon_days, mean)


def days_after(dates: pd.Series, start: np.datetime64) -> Ints:
    return np.asarray(dates.to_numpy("datetime64[D]") - start).astype(np.int64)


def _within(table: pd.DataFrame, start: date, days: int) -> tuple[Ints, Ints, Ints, Floats]:
    """Each period's material, first day, length and daily rate, cut to `days` from `start`."""
    periods = Periods.from_table(table)
    offset = periods.first_day - day_number(start)
    first_day, end_day = offset.clip(0, days), (offset + periods.days).clip(0, days)
    return periods.material, first_day, end_day - first_day, periods.quantity / periods.days
