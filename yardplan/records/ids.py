"""Short ids that people can read out and type."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

# Crockford's base 32 has no letter that could be taken for a digit.
_DIGITS = np.frombuffer(b"0123456789ABCDEFGHJKMNPQRSTVWXYZ", np.uint8)
_LENGTH = 8
# Two ids are equal if so many of their hashes' lowest bits are.
ID_BITS = 5 * _LENGTH


def short_ids(letter: str, hashes: NDArray[np.uint64]) -> pd.Series:
    """Such as `P7K3M9QX2`. The first letter keeps a spreadsheet from reading a number."""
    characters = np.full((len(hashes), 1 + _LENGTH), ord(letter), np.uint8)
    for place in range(_LENGTH):
        characters[:, 1 + place] = _DIGITS[hashes >> np.uint64(5 * place) & np.uint64(31)]
    texts = pa.array(characters.view(f"S{1 + _LENGTH}")[:, 0], pa.binary()).cast(pa.large_string())
    return pd.Series(texts, dtype="str")


def are_among(ids: pd.Series, others: pd.Series) -> NDArray[np.bool_]:
    """Like `isin`, which would make a Python object of each of the `others`."""
    one, other = (pa.array(texts, pa.large_string()) for texts in (ids, others.dropna()))
    return np.asarray(pc.is_in(one, other), bool)
