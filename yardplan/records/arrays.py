"""The array types that stages exchange."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def filled(table: pd.DataFrame, name: str, blank: Floats | float = np.nan) -> Floats:
    """A column of numbers, with `blank` where one is missing."""
    given = table[name].to_numpy(float, na_value=np.nan)
    return np.where(np.isnan(given), blank, given)
