"""The distribution of one period's use: how often there is any, and how much there is then."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.fit.demand.families import Candidates, cumulative, fit_families

BINS = 16
# The distance between fit and data is looked for at this many ranks at most.
_RANKS = 48


@dataclass(frozen=True)
class Sizes(Columns):
    """Of the periods with use."""

    count: Ints
    largest: Floats
    # What every size is a whole multiple of, or 0.
    lot: Floats
    candidates: Candidates


@dataclass(frozen=True)
class Shapes(Columns):
    """The likeliest family, and how it compares with the data."""

    family: Ints
    parameters: Floats
    distance: Floats
    bin_edges: Floats
    observed_share: Floats
    fitted_share: Floats


def fit_sizes(use: Floats, periods: Ints) -> tuple[Sizes, Shapes]:
    """`use` is zero outside a line's `periods`."""
    ranked = np.sort(use, axis=1)
    np.maximum(ranked, 0, out=ranked)
    is_used = ranked > 0
    count = np.count_nonzero(is_used, axis=1)
    candidates = fit_families(ranked, is_used, count)
    family = candidates.log_likelihood.argmax(axis=1)
    parameters = candidates.parameters[np.arange(len(use)), family]
    lots = _lots(ranked, count, periods)
    sizes = Sizes(count, ranked[:, -1].copy(), lots, candidates)
    return sizes, _compared(ranked, count, periods, lots, family, parameters)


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
    ranked: Floats, count: Ints, periods: Ints, lots: Floats, family: Ints, parameters: Floats
) -> Shapes:
    columns, is_constant = ranked.shape[1], parameters[:, 1] == 0
    ranks = np.rint(np.linspace(0, 1, min(_RANKS, columns)) * (count[:, None] - 1)).astype(np.int64)
    sizes = np.take_along_axis(ranked, columns - count[:, None] + ranks, axis=1)
    excess = cumulative(sizes, family, parameters) - ranks / count[:, None]
    distance = np.maximum(excess, 1 / count[:, None] - excess).max(axis=1) * count / periods

    # A few whole lots get a bin each, and are compared as whole lots.
    is_counted = sizes[:, -1] < (BINS - 0.5) * lots
    lowest = np.where(count < periods, 0, sizes[:, 0] * np.where(is_constant, 0.5, 1))
    highest = sizes[:, -1] * np.where(is_constant & (count == periods), 1.4, 1)
    edges = np.linspace(lowest, highest, BINS + 1, axis=1)
    edges[is_counted] = lots[is_counted, None] * (np.arange(BINS + 1) - 0.5).clip(0)
    idle_share = (1 - count / periods)[:, None]
    fitted = idle_share + (1 - idle_share) * cumulative(edges, family, parameters)
    fitted[:, :1] *= idle_share == 0
    fitted[is_counted, 1:2] = idle_share[is_counted]
    observed = (_counts_below(ranked, edges) - (columns - periods)[:, None]) / periods[:, None]
    observed[:, 0], observed[:, -1] = 0, 1
    fitted[is_constant] = observed[is_constant]
    distance = np.where(is_counted | is_constant, np.abs(fitted - observed).max(axis=1), distance)
    return Shapes(family, parameters, distance, edges, np.diff(observed), np.diff(fitted))


def _counts_below(ranked: Floats, values: Floats) -> Ints:
    """A binary search in every line at once."""
    low = np.zeros(values.shape, np.int64)
    columns = ranked.shape[1]
    for power in range(columns.bit_length() - 1, -1, -1):
        higher = np.minimum(low + 2**power, columns)
        low = np.where(np.take_along_axis(ranked, higher - 1, axis=1) < values, higher, low)
    return low
