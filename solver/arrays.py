"""Array types and the few segment operations that numpy lacks."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]
Names = NDArray[np.str_]

# Limits hold to this relative error, so that a yard filled exactly survives rounding.
ROUNDING = 1e-12


def some(mask: Mask) -> bool:
    """`mask.any()` at a quarter of the cost, which counts on small problems."""
    return bool(np.count_nonzero(mask))


def starts_of(counts: Ints) -> Ints:
    """Where each segment begins, given the segments' lengths."""
    starts: Ints = counts.cumsum() - counts
    return starts


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """Each element's segment and its place within it: [2, 1] gives [0, 0, 1] and [0, 1, 0]."""
    segment = np.arange(counts.size).repeat(counts)
    return segment, np.arange(segment.size) - starts_of(counts)[segment]


def first_minimum(values: Floats, starts: Ints, segment: Ints) -> Ints:
    """The index of the first smallest value of each segment."""
    hits = (values == np.minimum.reduceat(values, starts)[segment]).nonzero()[0]
    firsts: Ints = hits[hits.searchsorted(starts)]
    return firsts
