"""Each material's rate of consumption over the last year, to hold a plan against."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats
from yardplan.records.periods import Periods, sum_by

_RECENT_DAYS = 365
_ROWS_PER_SLICE = 1_000_000


@dataclass(frozen=True)
class RecentUse:
    per_day: Floats
    periods_of_use: Floats


def recent_use(consumption: pd.DataFrame, material_count: int, as_of_day: int) -> RecentUse:
    """Days before a material's first use, and after the history's end, do not count."""
    quantity, periods = np.zeros(material_count), np.zeros(material_count)
    first_day, last_day = np.full(material_count, as_of_day), 0
    for offset in range(0, len(consumption), _ROWS_PER_SLICE):
        use = Periods.from_table(consumption.iloc[offset : offset + _ROWS_PER_SLICE])
        last_day = max(last_day, int(use.last_day.max()))
        use = use[use.quantity != 0]
        np.minimum.at(first_day, use.material, use.first_day)
        use = use.between(as_of_day - _RECENT_DAYS)
        quantity += sum_by(use.material, use.quantity, material_count)
        periods += sum_by(use.material, use.quantity > 0, material_count)
    days = last_day + 1 - np.maximum(first_day, as_of_day - _RECENT_DAYS)
    return RecentUse(quantity / np.maximum(days, 1), periods)
