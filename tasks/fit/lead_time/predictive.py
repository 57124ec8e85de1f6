"""The distribution of the next lead time: Student's t, corrected by the errors of the past.

Each past order gets the normal score that it had under the forecast from older orders. If those
forecasts were right, the scores are standard normal. Their real distribution takes its place, and
so allows for skew, for rare long delays, and for drift that the smoothing did not catch.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.fit.lead_time.moments import SHIFT_DAYS

# Closest where risks are set, with the usual risks among them.
_UPPER_RISKS = (0.17, 0.15, 0.125, 0.1, 0.085, 0.07, 0.06, 0.05, 0.04, 0.03, 0.025, 0.02, 0.015)
_FAR_RISKS = (0.01, 0.007, 0.005, 0.003, 0.002, 0.001, 0.0005, 0)
PROBABILITIES = np.concatenate(
    [[0, 0.005, 0.02], np.arange(1, 17) / 20, 1 - np.array(_UPPER_RISKS + _FAR_RISKS)]
)
# The ends of the table stand for the quantiles this far from 0 and 1.
_END_PROBABILITY = 2e-4
_EDGES = np.linspace(-4, 6.5, 85)
_BINS = len(_EDGES) - 1
# What is believed of the scores before any data: normal, but this much wider above the median,
# as delays have no upper limit. That belief counts as so many of the project's orders.
_USUAL_STRETCH, _USUAL_ORDERS = 1.1, 100.0
# One shock to all suppliers must not raise a score z above the first plus the second times z.
_MOST_RISE, _MOST_STRETCH = 0.5, 1.5
_LEARNING_PASSES = 30


@dataclass(frozen=True)
class Student:
    """Student's t distribution of the root, by Wallace's (1959) approximation."""

    level: Floats
    scale: Floats
    freedom: Floats

    def score(self, root: Floats) -> Floats:
        """The normal score that is as likely to be exceeded."""
        t = (root - self.level) / self.scale
        return np.asarray(np.sign(t) * np.sqrt(np.log1p(t**2 / self.freedom)) * self._stretch)

    def days_at(self, scores: Floats) -> Floats:
        """The reverse, in days: (records, any)."""
        z = scores.T
        t = np.sign(z) * np.sqrt(self.freedom * np.expm1((z / self._stretch) ** 2))
        return np.asarray((self.level + self.scale * t) ** 3 - SHIFT_DAYS).T

    @property
    def _stretch(self) -> Floats:
        return np.asarray(np.sqrt(self.freedom) * (8 * self.freedom + 1) / (8 * self.freedom + 3))


def with_risk(risk: Floats) -> Floats:
    """Each item's `PROBABILITIES`, with the ends drawn in, and then 1 - its risk."""
    inner = PROBABILITIES.clip(_END_PROBABILITY, 1 - _END_PROBABILITY)
    return np.column_stack([np.tile(inner, (len(risk), 1)), 1 - risk.clip(1e-9)])


def calibrated_scores(probabilities: Floats, score: Floats, side: Ints, weight: Floats) -> Floats:
    """Quantiles of past scores, with the usual ones added in case they are few.

    Where `side` is 1 the true score is higher, and where it is -1 lower. Such a score is spread
    over its side as the others are (Turnbull 1976).
    """
    cell = (side + 1) * _BINS + np.searchsorted(_EDGES[1:-1], score)
    at_most, exact, at_least = np.bincount(cell, weight, 3 * _BINS).reshape(3, _BINS)
    shares = usual = np.diff(special.ndtr(np.minimum(_EDGES, _EDGES / _USUAL_STRETCH)))
    for _ in range(_LEARNING_PASSES):
        downwards = (at_most / shares.cumsum())[::-1].cumsum()[::-1]
        upwards = (at_least / shares[::-1].cumsum()[::-1]).cumsum()
        counts = _USUAL_ORDERS * usual + exact + shares * (downwards + upwards)
        shares = counts / counts.sum()
    scores = np.interp(probabilities, np.append(0, shares.cumsum()), _EDGES)
    return np.asarray(
        np.minimum(scores, _MOST_RISE + _MOST_STRETCH * special.ndtri(probabilities).clip(0))
    )
