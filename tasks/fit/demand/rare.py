"""Items that are seldom used, or only lately: what their few issues do and do not show.

Ten lumps or fewer say little about the next, so the quantile at 5% is then exceeded about 7% of the
time. On the other hand the fit allows for bursts, so for a few single pieces that come at random
the published risk is about three times too high.
"""

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints, sums_before
from yardplan.tasks.fit.demand.periods import Series

# Issues come in bursts. By the days between them: the least chance that one follows another.
_GAP_DAYS, _BURST_CHANCE = (1, 7, 30), (0.5, 0.3, 0.1)
# Use that would be this late by chance less often is the use of a new item.
_BY_CHANCE = 0.1
# So is use in this share of the periods, kept up for so long, however few they are.
_SETTLED_SHARE, _SETTLED_DAYS = 0.5, 120
# The peers' variation in size counts like this many issues of an item's own.
_PEER_ISSUES = 3
_PEAK_HALF_LIFE_DAYS = 548


def counted_periods(series: Series, plan_per_day: Floats) -> Ints:
    """How many periods, back from the end, are each item's history.

    The quiet time before the first use counts in full if the issues since could all have come so
    late by chance. The less likely that is, the less of it counts. None counts that would put
    the mean use below `plan_per_day`, since the plan then says that the use is new.

    An item is thus taken for a new one after about ten issues on as many days, six in as many
    weeks, or three in as many months.
    """
    since, recorded = series.periods, series.recorded_periods
    issues = np.count_nonzero(series.quantity, axis=1)
    burst = np.interp(since * series.period_days / issues, _GAP_DAYS, _BURST_CHANCE)
    chance = np.maximum(since / recorded, burst) ** (issues - 1)
    by_chance = np.minimum(chance / _BY_CHANCE, 1) ** 2
    settled = np.minimum(since * series.period_days / _SETTLED_DAYS, 1) * (issues > 1)
    settled *= np.minimum(issues / since / _SETTLED_SHARE, 1)
    quiet = (recorded - since) * by_chance * (1 - settled)
    as_planned = series.quantity.sum(axis=1) / np.maximum(plan_per_day * series.period_days, 1e-100)
    return np.asarray(np.rint(as_planned.clip(since, since + quiet)), np.int64)


def peak_use(use: Floats, window_days: Floats, period_days: float) -> Floats:
    """Each line's largest sum within its window, in whole periods. Older use counts for less."""
    total = sums_before(use)
    end, window = np.arange(total.shape[1]), np.ceil(window_days / period_days - 1e-9)
    first = (end - window.astype(np.int64)[:, None]).clip(0)
    weight = 0.5 ** (end[::-1] * period_days / _PEAK_HALF_LIFE_DAYS)
    return np.asarray(((total - np.take_along_axis(total, first, axis=1)) * weight).max(axis=1))


def size_variance_factor(use: Floats, is_intermittent: Bools) -> Floats:
    """A factor on the variance: a few issues of one size do not show that the next will be so too.

    The sizes' squared coefficient of variation is drawn towards the peers'.
    """
    issues = np.count_nonzero(use, axis=1)
    own = (issues * np.einsum("lc,lc->l", use, use) / use.sum(axis=1) ** 2 - 1).clip(0)
    # Each peer has one vote, so that a large one does not speak for all.
    is_peer = is_intermittent & (issues > 1)
    peers = np.median((own * issues)[is_peer] / (issues - 1)[is_peer]) if is_peer.any() else 0.0
    expected = (issues * own + _PEER_ISSUES * peers) / (issues - 1 + _PEER_ISSUES)
    return np.where(is_intermittent, (1 + expected) / (1 + own), 1.0)
