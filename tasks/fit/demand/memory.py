"""How demand's variance grows with the window: noise that lingers, on a level that drifts.

Each candidate model is a kind of noise plus a random walk. None is chosen: all are weighed by
how well they predict the differences between neighbouring blocks of 1, 2, 4, ... periods (the
Haar wavelet coefficients, taken as independent and normal). Time is in periods here.
"""

from functools import cache

import numpy as np

from yardplan.records.arrays import Floats, Ints

# Kinds of noise: correlation from one period to the next, the share of the variance that is only
# a matter of when use was booked and cancels out, and the weight before any data is seen.
_NOISES = np.array(
    [
        (0.0, 0.0, 0.50),
        (0.15, 0.0, 0.10),
        (0.3, 0.0, 0.09),
        (0.45, 0.0, 0.08),
        (0.6, 0.0, 0.07),
        (0.72, 0.0, 0.05),
        (0.82, 0.0, 0.04),
        (0.9, 0.0, 0.02),
        (0.95, 0.0, 0.01),
        (0.0, 0.5, 0.03),
        (0.0, 0.85, 0.01),
    ]
)
# The walk's step over the noise's long-run deviation, which is also how fast the past fades.
DRIFTS = np.r_[0.0, 2.0 ** np.arange(-8, 3)]
_DRIFT_WEIGHTS = np.r_[0.45, np.full(len(DRIFTS) - 1, 0.05)]

NOISE_OF_MODEL = np.repeat(np.arange(len(_NOISES)), len(DRIFTS))
DRIFT_OF_MODEL = np.tile(np.arange(len(DRIFTS)), len(_NOISES))
MODELS = len(NOISE_OF_MODEL)
CORRELATION = _NOISES[NOISE_OF_MODEL, 0]
_LONG_RUN = (1 - _NOISES[:, 1]) * (1 + _NOISES[:, 0]) / (1 - _NOISES[:, 0])
STEP_VARIANCE = DRIFTS[DRIFT_OF_MODEL] ** 2 * _LONG_RUN[NOISE_OF_MODEL]
FIRST_WEIGHTS = _NOISES[NOISE_OF_MODEL, 2] * _DRIFT_WEIGHTS[DRIFT_OF_MODEL]


def noise_variance(window: Floats) -> Floats:
    """Of the sum over `window` periods, for each kind of noise (a new last axis) of variance 1."""
    correlation, booking = _NOISES[:, 0], _NOISES[:, 1]
    whole = np.maximum(window, 1)[..., None]
    fading = np.exp(whole * np.log(np.maximum(correlation, 1e-30)))
    variance = _LONG_RUN * whole + booking - 2 * correlation * (1 - fading) / (1 - correlation) ** 2
    # History cannot show how use is spread within a period; independent days is the safe side.
    return np.asarray(variance * np.minimum(window, 1)[..., None])


def weigh_models(noise: Floats, periods: Ints) -> tuple[Floats, Floats]:
    """Each model's log likelihood and noise variance, from the last `periods` columns."""
    lines = np.arange(len(noise))
    log_size = np.zeros((len(noise), MODELS))
    squares = np.zeros((len(noise), MODELS))
    blocks, block = noise[:, ::-1], 1
    while block < periods.max():
        pairs, rest = np.divmod(periods, 2 * block)
        if blocks.shape[1] % 2:
            blocks = np.pad(blocks, ((0, 0), (0, 1)))
        newer, older = blocks[:, 0::2], blocks[:, 1::2]
        # The oldest pair may have a short block.
        short = np.maximum(rest - block, 0)
        oldest = (lines, np.minimum(pairs, newer.shape[1] - 1))
        last_step = newer[oldest] / block - older[oldest] / np.maximum(short, 1)
        steps = newer - older
        steps[oldest] *= pairs >= newer.shape[1]

        expected = _step_variance(block)
        uneven = np.flatnonzero(short)
        squares += (np.einsum("lc,lc->l", steps, steps) / block**2)[:, None] / expected[block]
        squares[uneven] += last_step[uneven, None] ** 2 / expected[short[uneven]]
        log_size += pairs[:, None] * np.log(expected[block])
        log_size[uneven] += np.log(expected)[short[uneven]]
        blocks, block = newer + older, 2 * block
    freedom = np.maximum(periods - 1, 1)[:, None]
    return -(log_size + freedom * np.log(squares + 1e-300)) / 2, squares / freedom


def recent_levels(noise: Floats, periods: Ints) -> Floats:
    """For each drift, the mean of `noise` under weights that fade at that rate."""
    weights = np.exp(-np.arange(noise.shape[1])[:, None] * DRIFTS)
    return np.asarray(noise @ weights[::-1] / weights.cumsum(axis=0)[periods - 1])


def drift_variance(periods: Floats) -> Floats:
    """What each model's drift adds to the uncertainty of today's level, for noise of variance 1."""
    seen = np.column_stack([periods, np.tanh(periods[:, None] * DRIFTS[1:]) / DRIFTS[1:]])
    return np.asarray(
        _LONG_RUN[NOISE_OF_MODEL] * (1 / seen - 1 / periods[:, None])[:, DRIFT_OF_MODEL]
    )


def level_variance(periods: Floats) -> Floats:
    """Each model's uncertainty about today's level, for noise of variance 1."""
    of_the_mean = noise_variance(periods) / periods[:, None] ** 2
    return np.asarray(of_the_mean[:, NOISE_OF_MODEL] + drift_variance(periods))


def error_variance(window: Floats, periods: Floats) -> Floats:
    """Like `noise_variance`, but about the mean of the `periods` just before the window."""
    coming, past, both = (noise_variance(n) for n in (window, periods, window + periods))
    share = (window / periods)[..., None]
    shared = (both - coming - past) * (window >= 1)[..., None]
    return np.asarray(coming + share**2 * past - share * shared)


@cache
def _step_variance(block: int) -> Floats:
    """Variance of a block's mean less that of the next 0 to `block` periods, by model."""
    other = np.maximum(np.arange(block + 1.0), 1)
    own, next_, both = (
        noise_variance(n) for n in (np.full_like(other, block), other, block + other)
    )
    other = other[:, None]
    noise = own / block**2 + next_ / other**2 - (both - own - next_) / (block * other)
    return np.asarray(noise[:, NOISE_OF_MODEL] + STEP_VARIANCE * (block + other) / 3)
