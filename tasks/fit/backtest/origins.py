"""The days on which a backtest makes its forecasts."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

_MOST_ORIGINS = 8
_STEPS_MONTHS = (1, 2, 3, 4, 6, 12)


@dataclass(frozen=True)
class Options:
    exposure_days: float = 60
    # Receipts, or periods of use, that an item needs before it is judged.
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
