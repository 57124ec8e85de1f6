"""Periods whose use says nothing true about demand: stock-outs, shutdowns and booking errors."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yardplan.records.arrays import Bools, Floats, Ints, sums_before
from yardplan.records.columns import Columns
from yardplan.tasks.fit.demand.periods import Series

_SHORTEST_SPELL_DAYS = 7
# A spell is no accident if the item's ordinary idle periods would give one this rarely.
_BY_CHANCE = 0.01
# Use that stops more often than this is intermittent, and its idle periods are part of it.
_MOST_STOPS_PER_PERIOD = 0.25
# Use that varies less than this, and stops about once a year, does not reach zero by chance.
_STEADY_CV, _RARE_STOPS_PER_PERIOD = 0.25, 0.12
# A spell that is still going on after so long is taken for the end of use.
_LONGEST_OPEN_SPELL_DAYS = 62
# One period stands out if it is this many times the others' mean, and most of their variance.
_OUTLIER_RATIO, _OUTLIER_VARIANCE_SHARE, _FEWEST_OTHERS = 10, 0.75, 10


@dataclass(frozen=True)
class Spells(Columns):
    """Runs of periods without use. `line` is a line of the series, and `end` the column after."""

    line: Ints
    first: Ints
    end: Ints
    # Whether the same time of another year was idle too.
    recurs: Bools

    def mask(self, shape: tuple[int, ...]) -> Bools:
        marks = np.zeros((shape[0], shape[1] + 1), np.int8)
        marks[self.line, self.first], marks[self.line, self.end] = 1, -1
        return np.asarray(marks.cumsum(axis=1, dtype=np.int8)[:, :-1] > 0)


def zero_spells(series: Series, is_expected: Bools) -> Spells:
    """Runs without use that are too long for chance, in periods in which use `is_expected`."""
    use, columns = series.quantity, series.quantity.shape[1]
    is_idle = is_expected & (use == 0)
    line, edge = np.nonzero(np.diff(is_idle, axis=1, prepend=False, append=False))
    line, first, end = line[::2], edge[::2], edge[1::2]
    runs, used = np.bincount(line, minlength=len(use)), np.count_nonzero(use, axis=1)
    stops = (runs + 0.5) / (used + 1)
    squared_cv = used * np.einsum("lc,lc->l", use, use) / use.sum(axis=1) ** 2 - 1
    is_steady = (squared_cv < _STEADY_CV**2) & (stops < _RARE_STOPS_PER_PERIOD)
    is_evident = runs[line] * np.minimum(stops[line], 1) ** (end - first - 1) < _BY_CHANCE
    is_evident = (is_evident & (stops[line] < _MOST_STOPS_PER_PERIOD)) | is_steady[line]
    is_evident &= (end - first) * series.period_days >= _SHORTEST_SPELL_DAYS
    line, first, end = line[is_evident], first[is_evident], end[is_evident]

    idle_before = sums_before(is_idle[line])
    year, spell = round(365.25 / series.period_days), np.arange(len(line))
    recurs = np.zeros(len(line), bool)
    for shift in (-year, year):
        since, until = (first + shift).clip(0, columns), (end + shift).clip(0, columns)
        idle = idle_before[spell, until] - idle_before[spell, since]
        recurs |= idle > 0.75 * np.maximum(until - since, (end - first) / 4)
    is_long = (end - first) * series.period_days > _LONGEST_OPEN_SPELL_DAYS
    # Where the spells outlast the use between them, that use is a few campaigns.
    idle = np.bincount(line, (end - first) * ~recurs, len(use))
    is_stop = (2 * idle < series.periods)[line] & (~is_long | (end < columns))
    return Spells(line, first, end, recurs)[recurs | is_stop]


def with_unmet_demand(use: Floats, is_out: Bools, is_seen: Bools) -> tuple[Floats, Bools]:
    """Use with an estimate of what was missed, and the periods that still say nothing.

    Leaving out every period that ran out would drop the busiest ones, and each low forecast would
    cause a lower one. So a period that was above the mean when it ran out stays, raised to the mean
    of a normal beyond it.
    """
    if not (is_out & (use > 0)).any():
        return use, is_out
    count = np.maximum(is_seen.sum(axis=1, keepdims=True), 1)
    mean = (use * is_seen).sum(axis=1, keepdims=True) / count
    deviation = np.sqrt(((use - mean) ** 2 * is_seen).sum(axis=1, keepdims=True) / count)
    score = ((use - mean) / np.maximum(deviation, 1e-9 * mean + 1e-100)).clip(0, 30)
    beyond = np.sqrt(2 / np.pi) / special.erfcx(score / np.sqrt(2)) - score
    is_busy = is_out & (use > mean)
    return use + is_busy * deviation * beyond, is_out & ~is_busy


def outliers(use: Floats) -> tuple[Floats, Floats]:
    """Each line's largest use where it is far above all others, else 0; and the others' mean.

    Kilograms booked as tonnes look like this.
    """
    count, total, largest = np.count_nonzero(use, axis=1), use.sum(axis=1), use.max(axis=1)
    mean, usual = total / np.maximum(count, 1), (total - largest) / np.maximum(count - 1, 1)
    squares = np.einsum("lc,lc->l", use, use) - total * mean
    stands_out = (count > _FEWEST_OTHERS) & (largest > _OUTLIER_RATIO * usual)
    stands_out &= (largest - mean) ** 2 > _OUTLIER_VARIANCE_SHARE * squares
    return largest * stands_out, usual
