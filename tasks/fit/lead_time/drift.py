"""How fast old orders should be forgotten, and how far off past forecasts were.

Each material's history is replayed month by month under several half-lives. The one that would
have forecast best sets the weights. If its errors were still larger than it expected, the spread
is widened; if its forecasts were too short, the level is raised.
"""

from dataclasses import dataclass

import numpy as np

from yardplan.batches import BatchMap, batch_slices
from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.fit.lead_time.moments import Moments
from yardplan.tasks.fit.lead_time.orders import Orders
from yardplan.tasks.fit.lead_time.pooling import weigh_options

_HALF_LIVES_DAYS = np.array([np.inf, 960, 480, 240, 120, 60, 30])
_USUAL_SHARES = np.array([0.7, 0.12, 0.08, 0.05, 0.03, 0.015, 0.005])
_MONTH_DAYS = 30
# Orders older than this are replayed as one month.
_MONTHS = 72
# The half-life is judged on the next month's orders; a plan's orders reach over a year.
_MONTHS_AHEAD = (1, 4, 8, 12)
# A material's own errors count half when it has this many orders.
_CREDIBLE_ORDERS = 50.0
# What chance adds to a sum of n standardised errors, or of their squares, over the root of n.
_CHANCE_OF_ERRORS, _CHANCE_OF_SQUARES = 3.0, 1.0
_MOST_WIDENING, _MOST_RISE = 1.5, 0.5
# One freak order is no drift.
_MOST_SCORE = 3.0
_NOTHING = 1e-100


@dataclass(frozen=True)
class Drift:
    """One entry a material."""

    # Infinite where all orders count alike.
    half_life_days: Floats
    # Factor on the spread, at least 1.
    widening: Floats
    # Standard deviations by which to raise the level, at least 0.
    rise: Floats


@dataclass(frozen=True)
class _Batch:
    orders: Orders
    # Each order's root and its variance, standardised by the material's level and spread.
    score: Floats
    score_variance: Floats
    size: int


def estimate_drift(orders: Orders, moments: Moments, peers: Ints, map_batches: BatchMap) -> Drift:
    size = len(peers)
    deviation = (moments.level * moments.spread)[orders.material]
    score = (moments.root - moments.level[orders.material]) / deviation
    score = score.clip(-_MOST_SCORE, _MOST_SCORE)
    score_variance = moments.root_variance / deviation**2
    batches = []
    for part in batch_slices(size):
        rows = slice(*np.searchsorted(orders.material, [part.start, part.stop]))
        materials = part.stop - part.start
        batches.append(
            _Batch(orders.of_materials(part), score[rows], score_variance[rows], materials)
        )
    log_likelihood, *errors = np.concatenate(map_batches(_replay, batches), axis=1)

    independent_share = orders.order_dates(size) / np.bincount(orders.material)
    belief = weigh_options(log_likelihood * independent_share[:, None], _USUAL_SHARES, peers)
    # Between the half-lives on offer, so that a little more evidence moves the fit a little.
    steps = np.arange(len(_HALF_LIVES_DAYS), dtype=np.float64)
    decay = np.interp(belief @ steps, steps.clip(0.8), 1 / _HALF_LIVES_DAYS)
    count, total, squares, expected = ((belief * sums).sum(axis=1) for sums in errors)
    extra_variance = _clear_excess(squares - expected, count, _CHANCE_OF_SQUARES)
    return Drift(
        half_life_days=np.divide(1, decay, out=np.full(size, np.inf), where=decay > 0),
        widening=np.sqrt(1 + extra_variance).clip(max=_MOST_WIDENING),
        rise=_clear_excess(total, count, _CHANCE_OF_ERRORS).clip(max=_MOST_RISE),
    )


def _clear_excess(total: Floats, count: Floats, chance: float) -> Floats:
    """Each material's excess an order: what the project shares, and what is clearly its own.

    The project's part is its mean less `chance` standard errors between materials, which leaves
    nothing of an excess that only one material has.
    """
    credible = count.sum() + _CREDIBLE_ORDERS
    shared = max(total.sum() - chance * np.sqrt((total**2).sum()), 0) / credible
    own = total - shared * count
    own -= own.clip(-np.sqrt(count), chance * np.sqrt(count))
    return np.asarray((shared + own / (count + _CREDIBLE_ORDERS)).clip(0))


def _replay(batch: _Batch) -> Floats:
    """The five figures of `_forecast_errors`: (5, materials, half-lives)."""
    orders, size = batch.orders, batch.size
    months_ago = np.minimum(orders.days_before_newest(size) // _MONTH_DAYS, _MONTHS - 1)
    months = int(months_ago.max()) + 1
    cell = (months - 1 - months_ago.astype(np.int64)) * size + orders.material
    terms = (np.ones(len(orders)), batch.score, batch.score**2 + batch.score_variance)
    sums = [np.bincount(cell, term, months * size) for term in terms]
    monthly = np.array(sums, dtype=np.float64).reshape(-1, months, size)
    return np.stack([_forecast_errors(monthly, days) for days in _HALF_LIVES_DAYS], axis=-1)


def _forecast_errors(monthly: Floats, half_life_days: float) -> Floats:
    """How a weighted mean of the earlier months did as a forecast of later orders.

    For each material: its log-likelihood, the number of orders, the sum of the errors, the sum of
    their squares, and what the forecasts expected that to be.
    """
    weight, total, squares = monthly
    growth = 2 ** (np.arange(len(weight))[:, None] * _MONTH_DAYS / half_life_days)
    so_far = np.cumsum(growth * weight, axis=0).clip(_NOTHING)
    mean = np.cumsum(growth * total, axis=0) / so_far
    scatter = (np.cumsum(growth * squares, axis=0) / so_far - mean**2).clip(0)
    per_order = np.cumsum(growth**2 * weight, axis=0) / so_far**2
    has_mean = so_far > _NOTHING
    # A variance needs two orders or so behind it.
    has_variance = has_mean & (per_order < 0.6)
    variance = scatter * (1 + per_order) / (1 - per_order).clip(0.1)

    figures = np.zeros((5, weight.shape[1]))
    for ahead in _MONTHS_AHEAD:
        then, count = slice(None, -ahead), weight[ahead:]
        errors = total[ahead:] - mean[then] * count
        squared = squares[ahead:] - mean[then] * (total[ahead:] + errors)
        for row, term in enumerate((count, errors, squared, variance[then] * count), start=1):
            figures[row] += term.sum(axis=0, where=has_variance[then]) / len(_MONTHS_AHEAD)
        if ahead == 1:
            scored, missed = (term.sum(axis=0, where=has_mean[then]) for term in (count, squared))
            figures[0] = -scored / 2 * np.log1p(missed)
    return figures
