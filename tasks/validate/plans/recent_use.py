"""Each material's rate of consumption over the last year, to hold a plan against."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats
from yardplan.records.periods import day_numbers

_RECENT_DAYS = 365
_ROWS_PER_SLICE = 250_000


@dataclass(frozen=True)
class RecentUse:
    per_day: Floats
    periods_of_use: Floats
    was_ever_used: Bools
    # Where the history of all materials ends.
    last_day: int


def recent_use(consumption: pd.DataFrame, material_count: int, as_of_day: int) -> RecentUse:
    """Days before a material's first use, and after the history's end, do not count."""
    quantity, periods = np.zeros(material_count), np.zeros(material_count)
    first_day, last_day = np.full(material_count, as_of_day), 0
    since_day = as_of_day - _RECENT_DAYS
    for offset in range(0, len(consumption), _ROWS_PER_SLICE):
        rows = consumption.iloc[offset : offset + _ROWS_PER_SLICE]
        material, used = rows["material_id"].cat.codes.to_numpy(), rows["quantity"].to_numpy()
        first, last = day_numbers(rows["period_start"]), day_numbers(rows["period_end"])
        last_day = max(last_day, int(last.max()))
        np.minimum.at(first_day, material, np.where(used != 0, first, as_of_day))
        recent = used * ((last + 1 - since_day) / (last + 1 - first)).clip(0, 1)
        quantity += np.bincount(material, recent, material_count)
        periods += np.bincount(material, recent > 0, material_count)
    days = last_day + 1 - np.maximum(first_day, since_day)
    return RecentUse(quantity / np.maximum(days, 1), periods, first_day < as_of_day, last_day)
