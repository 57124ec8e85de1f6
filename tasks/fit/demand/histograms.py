"""The distribution of one period's use, as observed and as fitted."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Bools, Floats
from yardplan.records.columns import Columns
from yardplan.records.demand_model import DemandModel

BINS = 16


@dataclass(frozen=True)
class Histograms(Columns):
    deviation: Floats
    # Of the use in periods that have any.
    skew: Floats
    bin_edges: Floats
    observed_share: Floats
    fitted_share: Floats
    # The largest gap between the two cumulative shares.
    distance: Floats


def compare_with_fit(use: Floats, counts: Bools, model: DemandModel) -> Histograms:
    """Sets the periods that count beside the model's shape, at their own mean and variance."""
    periods = counts.sum(axis=1, keepdims=True)
    mean = (use * counts).sum(axis=1, keepdims=True) / periods
    variance = ((use - mean) ** 2 * counts).sum(axis=1, keepdims=True) / np.maximum(periods - 1, 1)
    is_constant = variance[:, 0] <= (1e-6 * mean[:, 0]) ** 2
    lowest = np.where(counts, use, np.inf).min(axis=1) * np.where(is_constant, 0.5, 1)
    highest = (use * counts).max(axis=1) * np.where(is_constant, 1.4, 1)
    # A few whole lots get a bin each.
    is_counted = highest < (BINS - 0.5) * model.lot
    lowest = np.where(is_counted, -model.lot / 2, lowest)[:, None]
    width = np.where(is_counted, model.lot, (highest - lowest[:, 0]) / BINS + 1e-300)[:, None]
    edges = np.maximum(lowest + width * np.arange(BINS + 1), 0)

    cell = ((use - lowest) / width).clip(0, BINS - 1).astype(np.int64)
    cell += BINS * np.arange(len(use))[:, None]
    observed = np.bincount(cell[counts], minlength=len(use) * BINS).reshape(-1, BINS) / periods
    fit = model.with_moments(mean, variance)
    fitted = -np.diff(np.where(edges > 0, fit.exceeds(edges), 1))
    fitted[is_constant] = observed[is_constant]
    distance = np.abs((fitted - observed).cumsum(axis=1)).max(axis=1)
    deviation = np.sqrt(variance[:, 0]) * ~is_constant
    return Histograms(deviation, fit.skew[:, 0], edges, observed, fitted, distance)
