"""Tables of periods as plain arrays, which are cheap to cut up and to send to a worker."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns

_SECONDS_PER_DAY = 86_400


@dataclass(frozen=True)
class Rows(Columns):
    """Sorted by material. Days count from 1970-01-01, and `end_day` is the day after the last."""

    material: Ints
    first_day: Ints
    end_day: Ints
    quantity: Floats
    is_out_of_stock: Bools

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        end_day = day_numbers(table["period_end"])
        end_day += 1
        return cls(
            np.asarray(table["material_id"].cat.codes, dtype=np.int64),
            day_numbers(table["period_start"]),
            end_day,
            table["quantity"].to_numpy(np.float64),
            ~table["in_stock"].to_numpy(bool)
            if "in_stock" in table
            else np.zeros(len(table), bool),
        )

    def span_of(self, materials: Ints) -> slice:
        """The rows from the first of these materials to the last."""
        first, end = np.searchsorted(self.material, [materials[0], materials[-1] + 1])
        return slice(int(first), int(end))

    def by_material(self) -> tuple[Ints, Ints]:
        """For each material that has rows, where they begin and how many there are."""
        changes = np.flatnonzero(self.material[1:] != self.material[:-1]) + 1
        starts = np.r_[0, changes] if len(self) else changes
        return starts, np.diff(starts, append=len(self))


def day_numbers(dates: pd.Series) -> Ints:
    return np.asarray(dates.to_numpy("datetime64[s]").view(np.int64) // _SECONDS_PER_DAY)
