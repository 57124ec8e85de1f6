"""How fast old orders should be forgotten, and how far off past forecasts were.

Each material's history is replayed month by month under several half-lives. The one that would
have forecast best sets the weights, and the errors that it still made set a widening.
"""

from dataclasses import dataclass

import numpy as np

from yardplan.batches import BatchMap, batch_slices
from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.estimate.lead_time.moments import Moments
from yardplan.tasks.estimate.lead_time.orders import Orders
from yardplan.tasks.estimate.lead_time.pooling import weigh_options

_HALF_LIVES_DAYS = np.array([np.inf, 720, 360, 180, 90, 45])
_USUAL_SHARES = np.array([0.7, 0.12, 0.08, 0.05, 0.03, 0.02])
_MONTH_DAYS = 30
# Orders older than this are replayed as one month.
_MONTHS = 72
# The half-life is judged on the nearest of these; a plan's orders reach over all of them.
_MONTHS_AHEAD = (1, 4, 8, 12)
# Errors of the expected size count as this many orders of the project, and the project's errors
# as this many of the material's.
_EXPECTED_ORDERS = 30.0
_PROJECT_ORDERS = 50.0
_MOST_WIDENING = 2.0


@dataclass(frozen=True)
class Drift:
    """One entry a material."""

    # Infinite where all orders count alike.
    half_life_days: Floats
    # Factor on the spread, at least 1.
    widening: Floats
    # Standard deviations by which to raise the level, where forecasts were clearly too short.
    rise: Floats


@dataclass(frozen=True)
class _Batch:
    orders: Orders
    # Standardised by the material's level and spread.
    score: Floats
    score_variance: Floats
    size: int


def estimate_drift(orders: Orders, moments: Moments, peers: Ints, map_batches: BatchMap) -> Drift:
    size = len(peers)
    deviation = (moments.level * moments.spread)[orders.material]
    score = (moments.root - moments.level[orders.material]) / deviation
    score_variance = moments.root_variance / deviation**2
    batches = []
    for part in batch_slices(size):
        rows = slice(*np.searchsorted(orders.material, [part.start, part.stop]))
        count = part.stop - part.start
        batches.append(_Batch(orders.of_materials(part), score[rows], score_variance[rows], count))
    log_likelihood, *errors = np.concatenate(map_batches(_replay, batches), axis=1)

    belief = weigh_options(log_likelihood, _USUAL_SHARES, peers)
    # Between the half-lives on offer, so that a little more evidence moves the fit a little.
    steps = np.arange(len(_HALF_LIVES_DAYS), dtype=np.float64)
    decay = np.interp(belief @ steps, steps.clip(0.8), 1 / _HALF_LIVES_DAYS)
    count, total, squares, expected = ((belief * sums).sum(axis=1) for sums in errors)
    return Drift(
        half_life_days=np.divide(1, decay, out=np.full(size, np.inf), where=decay > 0),
        widening=np.sqrt(1 + _clear_excess(squares - expected, expected, NW)).clip(
            max=_MOST_WIDENING
        ),
        rise=_clear_excess(total, count, NR),
    )


NW, NR = 1.0, 2.0


def _clear_excess(total: Floats, count: Floats, noise: float) -> Floats:
    """The mean excess an order, less what chance explains; where a material has few, the project's.

    `noise` is that allowance for a single order.
    """

    def beyond_chance(total: Floats, count: Floats) -> Floats:
        return np.sign(total) * (np.abs(total) - noise * np.sqrt(count)).clip(0)

    project = beyond_chance(total.sum(), count.sum()) / (count.sum() + _EXPECTED_ORDERS)
    own = beyond_chance(total - project * count, count) / (count + _PROJECT_ORDERS)
    return np.asarray((project + own).clip(0))


def _replay(batch: _Batch) -> Floats:
    """Log-likelihood, squared errors made and those expected: (3, materials, half-lives)."""
    orders, size = batch.orders, batch.size
    months_ago = np.minimum(orders.days_before_newest(size) // _MONTH_DAYS, _MONTHS - 1)
    months = int(months_ago.max()) + 1
    cell = (months - 1 - months_ago.astype(np.int64)) * size + orders.material

    def by_month(values: Floats) -> Floats:
        return np.bincount(cell, orders.weight * values, months * size).reshape(months, size)

    weight, weight_squares = by_month(np.ones(len(orders))), by_month(orders.weight)
    total, squares = by_month(batch.score), by_month(batch.score**2 + batch.score_variance)
    result = np.zeros((5, size, len(_HALF_LIVES_DAYS)))
    for option, half_life_days in enumerate(_HALF_LIVES_DAYS):
        growth = 2 ** (np.arange(months)[:, None] * _MONTH_DAYS / half_life_days)
        so_far = np.cumsum(growth * weight, axis=0).clip(1e-100)
        mean = np.cumsum(growth * total, axis=0) / so_far
        scatter = (np.cumsum(growth * squares, axis=0) / so_far - mean**2).clip(0)
        per_order = np.cumsum(growth**2 * weight_squares, axis=0) / so_far**2
        # A forecast needs two orders or so behind it.
        usable = (so_far > 1e-100) & (per_order < 0.6)
        foreseen = usable * scatter * (1 + per_order) / (1 - per_order).clip(0.1)
        for ahead in _MONTHS_AHEAD:
            then, later = slice(None, -ahead), slice(ahead, None)
            errors = squares[later] - mean[then] * (2 * total[later] - mean[then] * weight[later])
            sums = (
                weight[later],
                total[later] - mean[then] * weight[later],
                errors,
                foreseen[then] * weight[later],
            )
            for k, v in enumerate(sums):
                result[1 + k, :, option] += (usable[then] * v).sum(axis=0) / len(_MONTHS_AHEAD)
            if ahead == _MONTHS_AHEAD[0]:
                scored = so_far[then] > 1e-100
                count = (scored * weight[later]).sum(axis=0)
                result[0, :, option] = -count / 2 * np.log((scored * errors).sum(axis=0) + 1)
    return result
