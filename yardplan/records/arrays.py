"""The array types that stages exchange."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def filled(table: pd.DataFrame, name: str, blank: Floats | float = np.nan) -> Floats:
    """A column of numbers, with `blank` where one is missing."""
    given = table[name].to_numpy(float, na_value=np.nan)
    return np.where(np.isnan(given), blank, given)


def sum_by(index: ArrayLike, values: ArrayLike, count: int) -> Floats:
    return np.bincount(np.asarray(index), np.asarray(values), count).astype(np.float64)


def sums_before(values: Floats | Bools) -> Floats:
    """Each line's running total, with one column more: it begins at 0."""
    return np.pad(values.cumsum(axis=1), ((0, 0), (1, 0)))
