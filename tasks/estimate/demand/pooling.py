"""What materials learn from each other: which models are usual, and how much use varies."""

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.estimate.demand.summary import Summary

# A shorter history is topped up to this many degrees of freedom from similar materials.
ENOUGH_FREEDOM = 4
_FEWEST_PEERS = 3
# The weights before any data count for as much as this many materials.
_FIRST_WEIGHTS_MATERIALS = 10
_ROUNDS = 30
# Variances of `Summary.upside`: between plants, between materials, and in one normal period.
_UPSIDE_OF_PLANTS, _UPSIDE_OF_MATERIALS, _UPSIDE_OF_PERIODS = 0.07**2, 0.07**2, 0.28


def peer_groups(summary: Summary) -> list[Ints]:
    """Materials by the day, week, month or longer, and lumpy or not."""
    kind = 2 * np.searchsorted([1.5, 15, 60], summary.period_days) + summary.is_lumpy
    return [np.flatnonzero(kind == value) for value in np.unique(kind)]


def pooled_weights(log_likelihood: Floats, first_weights: Floats, has_a_say: Bools) -> Floats:
    """Each material's weights on the candidates, starting from what is usual (empirical Bayes)."""
    likelihood = np.exp((log_likelihood - log_likelihood.max(axis=1, keepdims=True)).clip(-70))
    likelihood[~has_a_say] = 1
    voters, usual = likelihood[has_a_say], first_weights
    for _ in range(_ROUNDS):
        usual = usual * ((1 / (voters @ usual)) @ voters) + _FIRST_WEIGHTS_MATERIALS * first_weights
        usual /= usual.sum()
    weights = likelihood * usual
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def pooled_upside(upside: Floats, periods: Floats) -> Floats:
    """Drawn towards the peers' mean, and that towards 1, as far as chance could explain them."""
    precision = periods / (_UPSIDE_OF_MATERIALS * periods + _UPSIDE_OF_PERIODS)
    usual = 1 + precision @ (upside - 1) / (precision.sum() + 1 / _UPSIDE_OF_PLANTS)
    return np.asarray(usual + (upside - usual) * precision * _UPSIDE_OF_MATERIALS)


def topped_up(periods: Ints, varies: Bools, noise_variance: Floats) -> tuple[Floats, Floats]:
    """The degrees of freedom that each of these peers borrows, and its variances with them."""
    freedom = periods - 1
    is_known = freedom >= ENOUGH_FREEDOM
    if is_known.sum() < _FEWEST_PEERS or is_known.all():
        return np.zeros(len(periods)), noise_variance
    is_constant = ~varies & (periods >= 3)
    borrowed = np.where(is_known | is_constant, 0.0, ENOUGH_FREEDOM - freedom)
    usual = np.median(noise_variance[is_known], axis=0)
    share = (borrowed / np.maximum(borrowed + freedom, 1))[:, None]
    return borrowed, share * usual + (1 - share) * noise_variance
