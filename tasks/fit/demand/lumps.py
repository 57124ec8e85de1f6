"""The quantile of a few lumps: a random number of them, each of gamma size with mean 1."""

import numpy as np
from scipy import special

from yardplan.records.arrays import Floats

# From this many lumps on, their sum is smooth enough for three moments to describe it.
FEW_LUMPS = 10
_TERMS = (8, 16, 32, 64, 256)
_HALVINGS = 14


def lumpy_level(mean: Floats, variance: Floats, size_variance: Floats, score: Floats) -> Floats:
    """The level that the sum exceeds as rarely as a standard normal does `score`."""
    risk = special.ndtr(-score)
    part = mean % 1
    count_variance = np.maximum(variance - mean * size_variance, part * (1 - part) + 1e-3 * mean)
    # The count's tail falls off geometrically, at a rate that its dispersion sets.
    reach = (
        mean + (score + 1) * np.sqrt(count_variance) + (score + 1) ** 2 / 3 * count_variance / mean
    )
    terms_index = np.searchsorted(_TERMS[:-1], reach)
    level = np.empty_like(mean)
    for index, terms in enumerate(_TERMS):
        own = terms_index == index
        chances = _count_chances(mean[own], count_variance[own], terms)
        level[own] = _search(chances, size_variance[own], risk[own])
    return level


def _count_chances(mean: Floats, variance: Floats, terms: int) -> Floats:
    """Of 0, 1, ... lumps: binomial, Poisson or negative binomial, as the variance asks."""
    slope = (1 - mean / variance)[:, None]
    before = np.arange(terms)
    ratios = np.maximum(mean[:, None] * (1 - slope) + slope * before, 0) / (before + 1)
    chances = np.column_stack([np.ones(len(mean)), ratios.cumprod(axis=1)])
    chances /= chances.sum(axis=1, keepdims=True)
    # A heavy tail beyond the last term is gathered there.
    heavy = slope[:, 0] > 0.5
    none = (1 - slope[heavy]) ** (mean[heavy, None] * (1 - slope[heavy]) / slope[heavy])
    chances[heavy] *= none / chances[heavy, :1]
    chances[heavy, -1] += np.maximum(1 - chances[heavy].sum(axis=1), 0)
    return np.asarray(chances)


def _search(chances: Floats, size_variance: Floats, risk: Floats) -> Floats:
    """Lumps of one size need only counting; others, a bisection on the level's cube root."""
    counted = (1 - chances.cumsum(axis=1) > risk[:, None]).sum(axis=1).astype(np.float64)
    open_ = (size_variance > 0) & (counted > 0)
    counts = np.arange(1, chances.shape[1])
    # Wilson and Hilferty: the cube root of a gamma is close to normal.
    ninth = size_variance[open_, None] / (9 * counts)
    slope = (1 / np.sqrt(ninth) / np.cbrt(counts)).astype(np.float32)
    offset = ((1 - ninth) / np.sqrt(ninth)).astype(np.float32)
    weights = chances[open_, 1:].astype(np.float32)
    most = counted[open_] + 1
    spread = size_variance[open_] * -2 * np.log(risk[open_])
    width = np.cbrt(most + np.sqrt(most * spread) + spread).astype(np.float32)
    low = np.zeros_like(width)
    for _ in range(_HALVINGS):
        width /= 2
        above = np.einsum(
            "lc,lc->l", weights, special.ndtr(offset - slope * (low + width)[:, None])
        )
        low += width * (above > risk[open_])
    counted[open_] = (low + width) ** 3
    return np.asarray(counted)
