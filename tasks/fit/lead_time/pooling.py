"""What one record learns from the others (empirical Bayes)."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns

# A squared gap of more than this many variances is not chance.
_CLEAR = 3.0


@dataclass(frozen=True)
class Normal(Columns):
    """What is believed of a figure: one entry a record."""

    mean: Floats
    variance: Floats

    def given(self, observed: "Normal") -> "Normal":
        """The posterior. A record that clearly differs from the prior keeps its own figure."""
        gap = observed.mean - self.mean
        variance = np.maximum(self.variance, gap**2 / _CLEAR - observed.variance)
        own_share = variance / (variance + observed.variance)
        return Normal(self.mean + own_share * gap, own_share * observed.variance)


def among_peers(observed: Normal, peers: Ints, usual: Normal, usual_records: float) -> Normal:
    """Each record's prior: the figures of the others with its peer number, and their scatter.

    `usual` counts as `usual_records` more of them.
    """

    def of_others(values: Floats) -> Floats:
        return np.asarray(np.bincount(peers, values)[peers] - values)

    weight = usual.variance / (usual.variance + observed.variance)
    count = usual_records + of_others(weight)
    mean = (usual_records * usual.mean + of_others(weight * observed.mean)) / count
    squares = of_others(weight * observed.mean**2)
    squares += usual_records * (usual.mean**2 + usual.variance)
    scatter = (squares / count - mean**2).clip(1e-9)
    noise = of_others(weight * observed.variance) / count
    # What was learned from a few others leaves doubt about the mean and the scatter themselves.
    doubt = scatter * (1 - usual_records / count) / np.sqrt(count)
    return Normal(mean, (scatter - noise).clip(0) + doubt + 1e-12)
