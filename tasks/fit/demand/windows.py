"""Demand over a window of days: its moments, and the level that it exceeds with a given risk."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yardplan.records.arrays import Floats
from yardplan.records.columns import Columns
from yardplan.tasks.fit.demand.lumps import FEW_LUMPS, lumpy_level
from yardplan.tasks.fit.demand.model import Model
from yardplan.tasks.fit.demand.variance import window_variance

# Set on synthetic gamma and lognormal histories of 6 to 120 periods.
_UNSEEN_PEAKS = 0.45
# A mirrored gamma of skewness -1 has an `upside` of about 5/6.
_SKEW_PER_UPSIDE = 6.0
# Lumps whose sizes vary less than this (squared) make a staircase of the quantile.
_ALIKE_LUMPS = 0.05
# In standard deviations beyond the stated risk.
_RAREST_AIM = 0.4
# Beyond this skewness a gamma's usual quantiles sink to its mean, so one freak period would
# take the whole buffer away.
_MOST_SKEW = 5.0
# Rounding must not leave a level a hair below a whole number of lots.
_LOT_MARGIN = 1 + 1e-12


@dataclass(frozen=True)
class Windows(Columns):
    """A question about each material of `model`. `days` is (materials, windows)."""

    model: Model
    days: Floats
    risk: Floats


@dataclass(frozen=True)
class Predictions(Columns):
    """Each is (materials, windows)."""

    level: Floats
    variance: Floats
    # Zero unless the window holds only a few lumps.
    lump_size: Floats
    # The quantile rises in steps of this size as the window grows; 0 if it is as good as smooth.
    step: Floats


def predict(windows: Windows) -> Predictions:
    model = windows.model
    window = windows.days / model.period_days[:, None]
    mean = model.expected_per_day[:, None] * windows.days
    variance, freedom = window_variance(model, window)
    deviation = np.sqrt(variance)
    # Whole lots at random have a variance of lot x mean; only what goes beyond it is in doubt.
    in_doubt = 1 - model.lot[:, None] * mean / np.maximum(variance, 1e-300)
    freedom /= np.maximum(in_doubt, 0.5)
    score, stretch = _scores(windows.risk[:, None], freedom, _for_unseen_peaks(model, window))
    level = mean + deviation * _standard_score(model, score, deviation / np.maximum(mean, 1e-300))

    size, spread = _lumps(model, window, mean, variance)
    few = (mean > 0) & (variance > 0) & (mean + deviation < FEW_LUMPS * size)
    lump = size[few]
    level[few] = lump * lumpy_level(
        mean[few] / lump, variance[few] / lump**2, spread[few], score[few]
    )
    level += (stretch - 1) * np.maximum(level - mean, 0)
    lot = np.where(model.lot[:, None] <= size * _LOT_MARGIN, model.lot[:, None], 0)
    whole = lot > deviation / 4
    level[whole] = np.round(level[whole] / lot[whole]) * lot[whole] * _LOT_MARGIN
    step = np.where(few & (spread < _ALIKE_LUMPS), size, lot * whole)
    return Predictions(level, variance, size * few, step)


def _scores(risk: Floats, freedom: Floats, factor: Floats) -> tuple[Floats, Floats]:
    """Uncertainty is met by aiming at a rarer quantile of the normal, and by stretching the buffer.

    Far out in a skewed tail, a rarer quantile alone would ask for years of stock.
    """
    wanted = -special.stdtrit(freedom, risk) * factor
    score = np.minimum(wanted, _RAREST_AIM - special.ndtri(risk))
    return score, np.divide(wanted, score, out=np.ones_like(score), where=score > 0)


def _standard_score(model: Model, normal_score: Floats, cv: Floats) -> Floats:
    """Allows for the shape. Both departures from the normal fade as periods average out."""
    lean = (1 - model.upside[:, None]) * np.minimum(cv / np.maximum(model.cv[:, None], 1e-100), 1)
    skew = np.minimum(model.skew_ratio[:, None] * cv, _MOST_SKEW)
    return np.asarray((1 - lean) * _skewed(normal_score, skew))


def _lumps(model: Model, window: Floats, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Their mean size and squared coefficient of variation."""
    size, spread = model.lump_size[:, None], model.lump_squared_cv[:, None]
    # Part of a period holds part of its lump, unless the variance leaves room for all of it.
    room = (variance + mean**2) / np.maximum(mean * (1 + spread), 1e-300)
    return np.where(window < 1, np.minimum(size, room), size), np.broadcast_to(spread, mean.shape)


def _for_unseen_peaks(model: Model, window: Floats) -> Floats:
    """A skewed history that happens to lack a peak has both a low mean and a low variance.

    With dips the two errors offset each other: a history that lacks one has a high mean.
    Student's t knows nothing of this. The form follows from the covariance of the two estimates.
    """
    # Lumps of one or two pieces are rounded to the safe side already.
    size_skew = 2 * np.sqrt(model.lump_squared_cv) * (1 - model.lot / model.lump_size.clip(1e-300))
    skew = np.where(model.lump_size > 0, size_skew, model.skew_ratio * model.cv)
    skew = (skew - _SKEW_PER_UPSIDE * (1 - model.upside))[:, None]
    window = np.maximum(window, 1)
    return np.asarray(
        1 + _UNSEEN_PEAKS * skew * np.sqrt(window) / (model.periods[:, None] + window)
    )


def _skewed(normal_score: Floats, skew: Floats) -> Floats:
    """The standard score of the same rank under a gamma with this skewness."""
    # Wilson and Hilferty's cube, multiplied out so that it holds at no skew too.
    shift, bend = normal_score - skew / 6, skew * (normal_score - skew / 6) / 6
    score = shift * (1 + bend + bend**2 / 3)
    strong = skew > 1
    shape = 4 / skew[strong] ** 2
    exact = special.gammainccinv(shape, special.ndtr(-normal_score[strong]))
    score[strong] = (exact - shape) / np.sqrt(shape)
    return np.asarray(score)
