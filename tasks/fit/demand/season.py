"""Patterns of the week and of the year, as factors on use.

A yearly pattern is believed as far as it foretells one year from the others. Each past period gets
its factor from the other years too, so that the errors about it are those of a real forecast.
"""

import numpy as np
from scipy import ndimage

from yardplan.records.arrays import Bools, Floats, Ints, sums_before

# Chance gives an F ratio this high once in a thousand series.
_WEEKDAY_F_RATIO = 4.0
# A regression slope within two standard errors of its prior is taken for chance.
_SQUARED_ERRORS_BY_CHANCE = 4.0
# How much the slopes of different items are taken to vary.
_SLOPE_VARIANCE = 0.1
# Until a second year shows it, this share of what all items did together is expected again.
_FIRST_YEAR_REPEATS = 0.5
_SMOOTHING_YEARS = 1 / 16


def weekday_factors(use: Floats, exposure: Floats, is_seen: Bools) -> Floats:
    """(items, 7) for daily columns in whole weeks: 1 unless the pattern is clear."""
    weeks = (len(use), -1, 7)
    use, exposure = (use * is_seen).reshape(weeks), (exposure * is_seen).reshape(weeks)
    # Each week is measured against its own level, so that drift does not hide the pattern.
    expected = exposure * _ratio(use.sum(axis=2), exposure.sum(axis=2))[:, :, None]
    factors = _ratio(use.sum(axis=1), expected.sum(axis=1), 1)
    before = ((use - expected) ** 2).sum(axis=(1, 2))
    left = ((use - expected * factors[:, None]) ** 2).sum(axis=(1, 2))
    days = np.count_nonzero(expected, axis=(1, 2))
    is_clear = (days >= 14) & ((before - left) * (days / 7 - 1) > _WEEKDAY_F_RATIO * left + 1e-9)
    return np.where(is_clear[:, None], factors, 1.0)


def seasonal_factors(use: Floats, exposure: Floats, first: Ints, year: int, total: int) -> Floats:
    """(items, `total`) factors for the past periods and those after them.

    `exposure` is zero where use was not seen, `first` is each item's first period, and `year`
    the number of periods in a year.
    """
    lines, past = use.shape
    if past - first.min() < year:
        return np.ones((lines, total))
    expected = exposure * _moving_level(use, exposure, first, year)
    padding = ((0, 0), (0, -(-total // year) * year - past))
    weight = _ratio(exposure, exposure.max(axis=1, keepdims=True)) * (expected > 0)
    weight = np.pad(weight * (past - first >= year)[:, None], padding)
    left = np.pad(_ratio(use, expected, 1) - 1, padding) * (weight > 0)

    factors = _shared_season(left, weight, year)
    for width in (_SMOOTHING_YEARS * year, 0):
        own = _other_years(left - factors, weight, year, width)[0]
        factors += _slopes(own, left - factors, weight).clip(0, 1) * own
    return np.maximum(1 + factors[:, :total], 0)


def _shared_season(deviation: Floats, weight: Floats, year: int) -> Floats:
    """What the other items did in other years, times how closely each item follows them."""
    variance = _ratio((weight * deviation**2).sum(axis=1), weight.sum(axis=1))
    votes = weight / (variance + np.median(variance[weight.any(axis=1)]) / 4 + 1e-9)[:, None]
    others = (votes.sum(axis=0) - votes).clip(0)
    others *= others > 1e-9 * votes.sum(axis=0)
    peers = _ratio((votes * deviation).sum(axis=0) - votes * deviation, others)
    profile, is_known = _other_years(peers, others, year, 0)
    # Two periods of evidence stand behind the first year's share.
    tested = (weight * is_known * profile).sum(axis=0) / np.maximum(weight.sum(axis=0), 1e-9)
    outcome = (weight * peers).sum(axis=0) / np.maximum(weight.sum(axis=0), 1e-9)
    prior = year / 4 * (outcome**2).sum() / max(np.count_nonzero(outcome), 1) + 1e-12
    repeats = (tested @ outcome + prior * _FIRST_YEAR_REPEATS) / (tested @ tested + prior)
    profile = np.where(is_known, profile, peers) * np.clip(repeats, 0, 1)
    return np.asarray(_slopes(peers, deviation, weight).clip(0, 3) * profile)


def _moving_level(use: Floats, exposure: Floats, first: Ints, year: int) -> Floats:
    """Use over exposure in the year around each period, carried on at its slope near both ends."""
    used, exposed = sums_before(use), sums_before(exposure)
    yearly = _ratio(used[:, year:] - used[:, :-year], exposed[:, year:] - exposed[:, :-year])
    last = yearly.shape[1] - 1
    earliest = np.minimum(first, last)[:, None]
    wanted = np.arange(use.shape[1]) - year // 2
    nearest = wanted.clip(earliest, last)
    level = np.take_along_axis(yearly, nearest, axis=1)
    slope = (level[:, -1:] - level[:, :1]) / np.maximum(last - earliest, year / 4)
    return np.asarray(level + (slope * (wanted - nearest)).clip(-level / 2, level / 2))


def _other_years(values: Floats, weight: Floats, year: int, width: float) -> tuple[Floats, Bools]:
    """The mean at the same time of the other years, smoothed over `width`, and where known."""
    sums = np.array([values * weight, weight])
    if width:
        sums = ndimage.gaussian_filter1d(sums, width, mode="constant", truncate=2)
    by_year = sums.reshape(2, len(values), -1, year)
    total, count = (by_year.sum(axis=2, keepdims=True) - by_year).reshape(sums.shape)
    is_known = count > 1e-6 * sums[1].max(axis=1, keepdims=True)
    return _ratio(total, count * is_known), is_known


def _slopes(x: Floats, y: Floats, weight: Floats) -> Floats:
    """(items, 1): each line's regression of y on x, or all lines' unless it clearly differs."""
    weighted = weight * (x != 0)
    xx, xy, yy = (np.einsum("lc,lc,lc->l", weighted, *pair) for pair in ((x, x), (x, y), (y, y)))
    own, count = _ratio(xy, xx), weighted.sum(axis=1)
    residual = (y - own[:, None] * x) * weighted
    squares = np.einsum("lc,lc->l", residual, residual)
    lag = _ratio(np.einsum("lc,lc->l", residual[:, 1:], residual[:, :-1]), squares).clip(0, 0.9)
    # Each pair of years is met twice, and errors that linger are fewer than they seem.
    evidence = (count / 2 * (1 - lag) / (1 + lag) - 2).clip(0)
    vote = _ratio(xx * evidence, yy)
    # Slopes truly differ, so a line that is measured very well must not speak for all.
    capped_vote = vote / (1 + vote * _SLOPE_VARIANCE)
    pooled = _beyond_chance(_ratio(capped_vote @ own, capped_vote.sum()), vote.sum())
    precision = _ratio(xx * evidence, squares + 1e-9 * yy)
    return np.asarray(pooled + _beyond_chance(own - pooled, precision))[:, None]


def _beyond_chance(estimate: Floats, precision: Floats) -> Floats:
    """Shrinks towards 0, as the positive-part James-Stein estimator does."""
    squared_score = np.maximum(estimate**2 * precision, _SQUARED_ERRORS_BY_CHANCE)
    return np.asarray(estimate * (1 - _SQUARED_ERRORS_BY_CHANCE / squared_score))


def _ratio(top: Floats, bottom: Floats, otherwise: float = 0) -> Floats:
    result = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), otherwise, np.float64)
    return np.divide(top, bottom, out=result, where=bottom > 0)
