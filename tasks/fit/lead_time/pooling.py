"""What one material learns from the others (empirical Bayes)."""

import numpy as np
from scipy import ndimage, sparse

from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.fit.lead_time.moments import (
    LEAST_SPREAD,
    MOST_SPREAD,
    USUAL_SPREAD,
    Moments,
)

SPREADS = np.geomspace(LEAST_SPREAD, MOST_SPREAD, 200)
_LOG_STEP = float(np.log(SPREADS[1] / SPREADS[0]))
# Beyond this the likelihood would be narrower than the steps of SPREADS.
_MOST_DEGREES_OF_FREEDOM = 800
_LEARNING_PASSES = 30
# The usual shares count as this many materials of the project, and the project's as this many
# of the peers.
_USUAL_MATERIALS = 2.0
_PROJECT_MATERIALS = 5.0


def weigh_options(
    log_likelihood: Floats, usual_shares: Floats, peers: Ints, blur_steps: float = 0
) -> Floats:
    """Each material's probabilities of a set of options, from its own data and the others'.

    The options' shares in the project are learned by EM. A material's prior is the mean belief of
    its peers, filled up from the project and then from `usual_shares`. No material counts towards
    its own prior, and no option is ever ruled out, so ample data of its own always decides.
    """
    likelihood = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
    usual = _USUAL_MATERIALS * usual_shares / usual_shares.sum()

    def blurred(shares: Floats) -> Floats:
        if not blur_steps:
            return shares
        return np.asarray(ndimage.gaussian_filter1d(shares, blur_steps))

    shares = usual
    for _ in range(_LEARNING_PASSES):
        shares = usual + blurred(shares * (1 / (likelihood @ shares) @ likelihood))
    belief = blurred(_normalised(likelihood * shares))
    project = _normalised(usual + (belief.sum(axis=0) - belief).clip(0))
    prior = _PROJECT_MATERIALS * project + sum_of_others(belief, peers).clip(0)
    return _normalised(likelihood * prior)


def weigh_spreads(moments: Moments, excess_kurtosis: Floats, peers: Ints) -> Floats:
    """Each material's probability of each of `SPREADS`."""
    count = moments.effective_orders
    freedom = (count - 1) / (1 + excess_kurtosis / 2 * (count - 1) / count)
    freedom = np.minimum(freedom, _MOST_DEGREES_OF_FREEDOM)[:, None]
    ratio = (moments.spread[:, None] / SPREADS) ** 2
    # Wide enough to leave three orders the say, but not to let them suggest the absurd.
    distance = np.log(SPREADS / USUAL_SPREAD)
    usual = np.exp(np.where(distance > 0, -(distance**2), 1 - np.hypot(1, distance)))
    return weigh_options(freedom / 2 * (np.log(ratio) - ratio), usual, peers, 0.06 / _LOG_STEP)


def pooled_level(moments: Moments, spread: Floats, peers: Ints) -> tuple[Floats, Floats]:
    """Each level drawn towards its peers', and the share of it that is still the material's own.

    The pull is weak if the peers differ among themselves, or the material clearly from them.
    """
    log_level = np.log(moments.level)
    noise = spread**2 / moments.effective_orders
    terms = np.column_stack([np.ones(len(peers)), log_level, log_level**2, noise])
    count, total, squares, others_noise = sum_of_others(terms, peers).T
    divisor = count.clip(2)
    gap = total / divisor - log_level
    scatter = (squares - total**2 / divisor) / (divisor - 1)
    between = (scatter - others_noise / divisor).clip(0) + scatter * np.sqrt(2 / (divisor - 1))
    between = np.maximum(between, gap**2 - noise).clip(0)
    own_share = np.where(count >= 2, between / (between + noise), 1.0)
    return moments.level * np.exp((1 - own_share) * gap), own_share


def sum_of_others(values: Floats, peers: Ints) -> Floats:
    """For each row of `values`, the sum of the other rows with the same peer number."""
    rows = np.arange(len(peers))
    membership = sparse.csr_array((np.ones(len(peers)), (peers, rows)))
    return np.asarray(np.asarray(membership @ values)[peers] - values)


def _normalised(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
