"""Four families for a period's use, fitted by maximum likelihood to many materials at once."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns

# Weibull is the one that leans left, as use does at a plant that runs near its capacity.
PARAMETERS = {
    "normal": ("mean", "sd"),
    "gamma": ("shape", "scale"),
    "lognormal": ("log_mean", "log_sd"),
    "weibull": ("shape", "scale"),
}
# Below this coefficient of variation, differences are rounding.
CONSTANT_CV = 1e-6
_NEWTON_STEPS = 4


@dataclass(frozen=True)
class Candidates(Columns):
    mean: Floats
    squared_cv: Floats
    # (materials, families). All have two parameters, so likelihood ranks them as AIC does.
    log_likelihood: Floats
    # Skewness over the coefficient of variation, which a sum of like periods keeps.
    skew_ratio: Floats
    # (materials, families, 2)
    parameters: Floats


def fit_families(sizes: Floats, is_used: Bools, count: Ints) -> Candidates:
    """`sizes` is sorted within lines, and zero where it is not used."""
    mean = sizes.sum(axis=1) / count
    relative = sizes / mean[:, None]
    relative += ~is_used
    logs = np.log(relative)
    relative -= 1
    squared_cv = np.einsum("lc,lc->l", relative, relative) / count
    log_mean = logs.sum(axis=1) / count
    log_variance = np.einsum("lc,lc->l", logs, logs) / count - log_mean**2

    varies = squared_cv > CONSTANT_CV**2
    spread, log_sd = np.where(varies, squared_cv, 1), np.sqrt(np.where(varies, log_variance, 1))
    shape, gamma = _gamma(np.where(varies, log_mean, -1))
    power, log_scale, weibull = _weibull(logs, is_used, log_mean, log_sd, varies)
    normal = -np.log(2 * np.pi * np.e * spread) / 2
    lognormal = -np.log(2 * np.pi * np.e * log_sd**2) / 2 - log_mean
    parameters = [
        (mean, mean * np.sqrt(spread) * varies),
        (shape, mean / shape),
        (log_mean + np.log(mean), log_sd),
        (power, mean * np.exp(log_scale)),
    ]
    return Candidates(
        mean,
        spread * varies,
        np.column_stack([normal, gamma, lognormal, weibull]) * (count * varies)[:, None],
        np.column_stack([0 * mean, 0 * mean + 2, 3 + spread, _weibull_skew_ratio(power)]),
        np.array(parameters).transpose(2, 0, 1),
    )


def cumulative(sizes: Floats, family: Ints, parameters: Floats) -> Floats:
    """Each line's distribution function at its own `sizes`."""
    first, second = parameters[:, :1], np.maximum(parameters[:, 1:], 1e-100)
    logs = np.log(np.maximum(sizes, 1e-300))
    result = np.empty_like(sizes)
    own = family == 0
    result[own] = special.ndtr((sizes[own] - first[own]) / second[own])
    own = family == 1
    result[own] = special.gammainc(first[own], sizes[own] / second[own])
    own = family == 2
    result[own] = special.ndtr((logs[own] - first[own]) / second[own])
    own = family == 3
    result[own] = -np.expm1(-np.exp(np.minimum(first[own] * (logs[own] - np.log(second[own])), 9)))
    return result


def _gamma(log_mean: Floats) -> tuple[Floats, Floats]:
    """Shape, and log likelihood an observation. Minka's first guess is within 1.5%."""
    gap = np.maximum(-log_mean, CONSTANT_CV**2 / 4)
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    # With a huge shape the guess is exact, and the formulas would subtract huge numbers.
    small = shape < 1e4
    for _ in range(2):
        k = shape[small]
        excess = np.log(k) - special.digamma(k) - gap[small]
        shape[small] = k - excess / (1 / k - special.polygamma(1, k))
    exact = shape * np.log(shape) - shape - special.gammaln(shape)
    stirling = np.log(shape / (2 * np.pi)) / 2 - 1 / (12 * shape)
    return shape, np.where(small, exact, stirling) + (shape - 1) * log_mean


def _weibull(
    logs: Floats, is_used: Bools, log_mean: Floats, log_sd: Floats, varies: Bools
) -> tuple[Floats, Floats, Floats]:
    """Shape, log of the scale, and log likelihood an observation."""
    top = logs[:, -1]
    # Measured from the largest size, powers cannot overflow, and single precision is enough.
    below = (logs - top[:, None]).astype(np.float32)
    mean_below, count = log_mean - top, np.count_nonzero(is_used, axis=1)
    shape = np.pi / np.sqrt(6) / log_sd
    used, powers = is_used.astype(np.float32), np.empty_like(below)
    for step in range(_NEWTON_STEPS + 1):
        np.multiply(below, shape.astype(np.float32)[:, None], out=powers)
        np.exp(powers.clip(-60, 0, out=powers), out=powers)
        total = np.einsum("lc,lc->l", powers, used).astype(np.float64)
        if step == _NEWTON_STEPS:
            break
        powers *= used
        powers *= below
        first = powers.sum(axis=1) / total
        variance = np.maximum(np.einsum("lc,lc->l", powers, below) / total - first**2, 0)
        excess = first - mean_below - 1 / shape
        shape *= np.exp((-excess / (shape * variance + 1 / shape)).clip(-1, 1) * varies)
    log_scale = top + np.log(total / count) / shape
    return shape, log_scale, np.log(shape) + shape * (log_mean - log_scale) - log_mean - 1


def _weibull_skew_ratio(shape: Floats) -> Floats:
    # Past these shapes the moments overflow, or cancel; the skewness has all but settled.
    bounded = shape.clip(0.3, 500)
    first, second, third = (special.gamma(1 + order / bounded) for order in (1, 2, 3))
    variance = second - first**2
    ratio = (third - 3 * first * variance - first**3) * first / variance**2
    return np.asarray(ratio * np.maximum(shape / bounded, 1))
