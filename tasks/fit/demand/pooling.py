"""Weighs each material's own history with what is usual among its peers (empirical Bayes)."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Bools, Floats
from yardplan.records.columns import Columns
from yardplan.tasks.fit.demand import memory
from yardplan.tasks.fit.demand.summary import Summary

# A shorter history is topped up to this many degrees of freedom from its peers.
ENOUGH_FREEDOM = 4
_FEWEST_PEERS = 3
# Weights before any data count for as much as this many materials.
_FIRST_WEIGHTS_MATERIALS = 10
_FAMILY_WEIGHTS = np.array([0.25, 0.35, 0.25, 0.15])
_ROUNDS = 30
# Variances of `Summary.upside`: between plants, between materials, and in one normal period.
_UPSIDE_OF_PLANTS, _UPSIDE_OF_MATERIALS, _UPSIDE_OF_PERIODS = 0.07**2, 0.07**2, 0.28
# Sizes of lumps vary this much (squared), until five have been seen.
_USUAL_LUMP_SPREAD = 0.5
_LEAST_LOG_DISPERSION_VARIANCE = 0.3**2


@dataclass(frozen=True)
class Beliefs(Columns):
    """One line a line of the summary. Variances and levels are relative to the history's mean."""

    # (materials, models of `memory`)
    weights: Floats
    noise_variance: Floats
    # Degrees of freedom that came from peers.
    borrowed: Floats
    # Today's level, its whole variance, and the part of that by which the models disagree.
    level: Floats
    level_variance: Floats
    level_disagreement: Floats
    skew_ratio: Floats
    upside: Floats
    lump_size: Floats
    lump_squared_cv: Floats


def pool(summary: Summary) -> Beliefs:
    """Peers have the same kind of period (day, week, month, longer), and are lumpy or not."""
    kind = 2 * np.searchsorted([1.5, 15, 60], summary.period_days) + summary.is_lumpy
    groups = [np.flatnonzero(kind == value) for value in np.unique(kind)]
    beliefs = Beliefs.joined([_among_peers(summary[group]) for group in groups])
    return beliefs[np.argsort(np.concatenate(groups))]


def _among_peers(peers: Summary) -> Beliefs:
    is_lumpy, periods = peers.is_lumpy[0], peers.periods.astype(np.float64)
    weights = _weights(peers.log_likelihood, memory.FIRST_WEIGHTS, peers.squared_cv > 0)
    borrowed, noise = _topped_up(peers)
    lump_size, lump_spread = np.zeros((2, len(peers)))
    if is_lumpy:
        lump_size, lump_spread, dispersion = _lumps(peers)
        noise = noise * dispersion[:, None]

    levels = 1 + peers.recent_level[:, memory.DRIFT_OF_MODEL]
    level = np.einsum("lm,lm->l", weights, levels)
    disagreement = np.einsum("lm,lm->l", weights, (levels - level[:, None]) ** 2)
    variance = np.einsum("lm,lm,lm->l", weights, noise, memory.level_variance(periods))
    variance += disagreement
    # Periods that follow each other closely tell less about the shape than their number suggests,
    # though three times more than about the mean: a correlation enters the skewness cubed.
    independent = np.minimum(3 * peers.squared_cv / np.maximum(variance, 1e-100), periods)
    return Beliefs(
        weights=weights,
        noise_variance=noise,
        borrowed=borrowed,
        level=level,
        level_variance=variance,
        level_disagreement=disagreement,
        skew_ratio=_skew_ratio(peers, independent),
        upside=np.ones(len(peers)) if is_lumpy else _upside(peers.upside, independent),
        lump_size=lump_size,
        lump_squared_cv=lump_spread,
    )


def _weights(log_likelihood: Floats, first_weights: Floats, has_a_say: Bools) -> Floats:
    """Each material's weights on the candidates, starting from those that suit all of them."""
    likelihood = np.exp((log_likelihood - log_likelihood.max(axis=1, keepdims=True)).clip(-70))
    likelihood[~has_a_say] = 1
    voters, usual = likelihood[has_a_say], first_weights
    for _ in range(_ROUNDS):
        usual = usual * ((1 / (voters @ usual)) @ voters) + _FIRST_WEIGHTS_MATERIALS * first_weights
        usual /= usual.sum()
    likelihood *= usual
    return np.asarray(likelihood / likelihood.sum(axis=1, keepdims=True))


def _topped_up(peers: Summary) -> tuple[Floats, Floats]:
    """The degrees of freedom that each borrows, and its noise variances with them."""
    freedom = peers.periods - 1
    is_known = freedom >= ENOUGH_FREEDOM
    if is_known.sum() < _FEWEST_PEERS or is_known.all():
        return np.zeros(len(peers)), peers.noise_variance
    is_constant = (peers.squared_cv == 0) & (peers.periods >= 3)
    borrowed = np.where(is_known | is_constant, 0.0, ENOUGH_FREEDOM - freedom)
    usual = np.median(peers.noise_variance[is_known], axis=0)
    share = (borrowed / np.maximum(borrowed + freedom, 1))[:, None]
    return borrowed, share * usual + (1 - share) * peers.noise_variance


def _lumps(peers: Summary) -> tuple[Floats, Floats, Floats]:
    """Their size and squared variation, and a factor on the material's variance.

    A few lumps say little about the next. The factor draws variance over mean towards the peers',
    by one standard error at most. Peers that differ widely, as tonnes and pieces do, hardly pull.
    """
    count, seen = peers.sizes.count, peers.sizes.candidates
    unseen = _USUAL_LUMP_SPREAD * np.maximum(5 - count, 0)
    spread = (seen.squared_cv * count + unseen) / np.maximum(count - 1, 4)
    factor = np.ones(len(peers))
    if len(peers) >= _FIRST_WEIGHTS_MATERIALS:
        dispersion, error = peers.squared_cv * peers.mean_per_period, 3 * spread / count
        between = max(np.log(dispersion).var() - error.mean(), _LEAST_LOG_DISPERSION_VARIANCE)
        usual = np.log(np.average(dispersion, weights=1 / (between + error))) - between / 2
        pull = (usual - np.log(dispersion)) * error / (between + error)
        factor = np.exp(pull.clip(-np.sqrt(error), np.sqrt(error)))
    return np.maximum(seen.mean * np.minimum(factor, 1), peers.sizes.lot), spread, factor


def _skew_ratio(peers: Summary, independent_periods: Floats) -> Floats:
    """Of a period's use, idle periods included: third cumulant times mean over variance squared."""
    sizes = peers.sizes.candidates
    evidence = sizes.log_likelihood * (independent_periods / peers.periods)[:, None]
    of_sizes = (_weights(evidence, _FAMILY_WEIGHTS, sizes.squared_cv > 0) * sizes.skew_ratio).sum(1)
    idle, spread = 1 - peers.sizes.count / peers.periods, sizes.squared_cv
    third = of_sizes * spread**2 + 3 * idle * spread + idle * (2 * idle - 1)
    return np.asarray(np.maximum(third, 0) / np.maximum((spread + idle) ** 2, 1e-100))


def _upside(upside: Floats, periods: Floats) -> Floats:
    """Drawn towards the peers' mean, and that towards 1, as far as chance could explain them."""
    precision = periods / (_UPSIDE_OF_MATERIALS * periods + _UPSIDE_OF_PERIODS)
    usual = 1 + precision @ (upside - 1) / (precision.sum() + 1 / _UPSIDE_OF_PLANTS)
    return np.asarray(np.minimum(usual + (upside - usual) * precision * _UPSIDE_OF_MATERIALS, 1))
