"""The distribution of one period's use: how often there is any, and how much there is then."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns

FAMILIES = ("normal", "gamma", "lognormal")
BINS = 16
# Below this coefficient of variation, differences are rounding.
CONSTANT_CV = 1e-6
# The distance between fit and data is looked for at this many ranks at most.
_RANKS = 48


@dataclass(frozen=True)
class Sizes(Columns):
    """Of the periods with use."""

    count: Ints
    mean: Floats
    squared_cv: Floats
    # Skewness over the coefficient of variation, which a sum of like periods keeps.
    skew_ratio: Floats
    # What every size is a whole multiple of, or 0.
    lot: Floats


@dataclass(frozen=True)
class Shapes(Columns):
    """The likeliest family, and how it compares with the data."""

    family: Ints
    # Mean and deviation, shape and scale, or mean and deviation of the logarithm.
    parameters: Floats
    distance: Floats
    bin_edges: Floats
    observed_share: Floats
    fitted_share: Floats


def fit_sizes(use: Floats, periods: Ints) -> tuple[Sizes, Shapes]:
    """Maximum likelihood in each family. `use` is zero outside a line's `periods`."""
    ranked = np.sort(use, axis=1)
    np.maximum(ranked, 0, out=ranked)
    is_used = ranked > 0
    count = np.count_nonzero(is_used, axis=1)
    mean = ranked.sum(axis=1) / count
    relative = np.where(is_used, ranked / mean[:, None], 1.0)
    logs = np.log(relative)
    relative -= 1
    squared_cv = np.einsum("lc,lc->l", relative, relative) / count
    log_mean = logs.sum(axis=1) / count
    log_variance = np.einsum("lc,lc->l", logs, logs) / count - log_mean**2

    varies = squared_cv > CONSTANT_CV**2
    squared_cv, log_variance = (np.where(varies, v, 1.0) for v in (squared_cv, log_variance))
    shape = _gamma_shape(np.where(varies, -log_mean, 1.0))
    likelihoods = _log_likelihoods(squared_cv, shape, log_mean, log_variance) * count[:, None]
    weights = special.softmax(likelihoods, axis=1)
    squared_cv *= varies
    family = np.where(varies, likelihoods.argmax(axis=1), 0)
    candidates = [
        (mean, mean * np.sqrt(squared_cv)),
        (shape, mean / shape),
        (log_mean + np.log(mean), np.sqrt(log_variance)),
    ]
    parameters = np.array(candidates)[family, :, np.arange(len(use))]
    skew_ratio = 2 * weights[:, 1] + (3 + squared_cv) * weights[:, 2]
    unbiased_cv = squared_cv * count / np.maximum(count - 1, 1)
    sizes = Sizes(count, mean, unbiased_cv, skew_ratio, _lots(ranked, count, periods))
    return sizes, _compared(ranked, count, periods, family, parameters)


def _gamma_shape(log_gap: Floats) -> Floats:
    """Solves log(k) - digamma(k) = `log_gap` from Minka's first guess, which is within 1.5%."""
    log_gap = np.maximum(log_gap, CONSTANT_CV**2 / 4)
    shape = (3 - log_gap + np.sqrt((log_gap - 3) ** 2 + 24 * log_gap)) / (12 * log_gap)
    small = shape < 1e4
    for _ in range(3):
        k = shape[small]
        excess = np.log(k) - special.digamma(k) - log_gap[small]
        shape[small] = k - excess / (1 / k - special.polygamma(1, k))
    return np.asarray(shape)


def _log_likelihoods(
    squared_cv: Floats, shape: Floats, log_mean: Floats, log_variance: Floats
) -> Floats:
    """Per observation, of sizes with mean 1. All have two parameters, so this ranks as AIC does."""
    # Stirling's series avoids subtracting huge numbers when the sizes barely vary.
    exact = shape * np.log(shape) - shape - special.gammaln(shape)
    constant = np.where(shape < 1e4, exact, np.log(shape / (2 * np.pi)) / 2 - 1 / (12 * shape))
    return np.column_stack(
        [
            -np.log(2 * np.pi * np.e * squared_cv) / 2,
            constant + (shape - 1) * log_mean,
            -np.log(2 * np.pi * np.e * log_variance) / 2 - log_mean,
        ]
    )


def _lots(ranked: Floats, count: Ints, periods: Ints) -> Floats:
    lots = np.zeros(len(ranked))
    lines = np.flatnonzero(count < periods)
    sizes = ranked[lines]
    smallest = sizes[np.arange(len(lines)), -count[lines]]
    # One or two sizes are multiples of the smallest by chance.
    for lot, fewest in ((np.ones(len(lines)), 1), (smallest, 5)):
        multiples = sizes / lot[:, None]
        fits = (np.abs(multiples - np.rint(multiples)).max(axis=1) < 1e-6) & (smallest >= lot)
        fits &= count[lines] >= fewest
        lots[lines[fits]] = lot[fits]
    return lots


def _compared(
    ranked: Floats, count: Ints, periods: Ints, family: Ints, parameters: Floats
) -> Shapes:
    columns = ranked.shape[1]
    idle_share = (1 - count / periods)[:, None]
    ranks = np.rint(np.linspace(0, 1, min(_RANKS, columns)) * (count[:, None] - 1)).astype(np.int64)
    sizes = np.take_along_axis(ranked, columns - count[:, None] + ranks, axis=1)
    excess = _cumulative(sizes, family, parameters) - ranks / count[:, None]
    distance = np.maximum(excess, 1 / count[:, None] - excess).max(axis=1) * count / periods
    is_constant = parameters[:, 1] == 0

    lowest = np.where(count < periods, 0, sizes[:, 0] * np.where(is_constant, 0.5, 1))
    highest = sizes[:, -1] * np.where(is_constant & (count == periods), 1.4, 1)
    edges = np.linspace(lowest, highest, BINS + 1, axis=1)
    fitted = idle_share + (1 - idle_share) * _cumulative(edges, family, parameters)
    fitted[:, :1] *= idle_share == 0
    below = _counts_below(ranked, edges) - (columns - periods)[:, None]
    below[:, 0], below[:, -1] = 0, periods
    observed = np.diff(below, axis=1) / periods[:, None]
    fitted_share = np.where(is_constant[:, None], observed, np.diff(fitted, axis=1))
    return Shapes(family, parameters, distance * ~is_constant, edges, observed, fitted_share)


def _counts_below(ranked: Floats, values: Floats) -> Ints:
    """A binary search in every line at once."""
    low = np.zeros(values.shape, np.int64)
    columns = ranked.shape[1]
    for power in range(columns.bit_length() - 1, -1, -1):
        higher = np.minimum(low + 2**power, columns)
        low = np.where(np.take_along_axis(ranked, higher - 1, axis=1) < values, higher, low)
    return low


def _cumulative(sizes: Floats, family: Ints, parameters: Floats) -> Floats:
    first, second = parameters[:, :1], np.maximum(parameters[:, 1:], 1e-100)
    result = np.empty_like(sizes)
    normal, gamma, lognormal = (family == number for number in range(len(FAMILIES)))
    result[normal] = special.ndtr((sizes[normal] - first[normal]) / second[normal])
    result[gamma] = special.gammainc(first[gamma], sizes[gamma] / second[gamma])
    logs = np.log(np.maximum(sizes[lognormal], 1e-300))
    result[lognormal] = special.ndtr((logs - first[lognormal]) / second[lognormal])
    return result
