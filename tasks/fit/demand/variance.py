"""The variance of demand over a window of periods, and how well that variance is known."""

import numpy as np
from scipy import special

from yardplan.records.arrays import Floats
from yardplan.tasks.fit.demand import memory
from yardplan.tasks.fit.demand.model import Model


def window_variance(model: Model, window: Floats) -> tuple[Floats, Floats]:
    """Each is (materials, windows): the variance, and its degrees of freedom.

    The models' mixture becomes one uncertain variance, with the same mean and spread of its log.
    """
    # Single precision halves the largest arrays; relative to the mean it has range enough.
    unit = np.maximum((model.expected_per_day * model.period_days) ** 2, 1e-300)[:, None]
    kinds = memory.error_variance(window, model.periods[:, None])
    # A model's variance is a sum of terms in the window, each with a factor: its kind of noise,
    # then doubt about today's level, the drift to come, and the days of the week.
    terms = np.dstack([kinds, window**2, window**3 / 3, _weekdays(model, window) / unit])
    factors = np.zeros((len(model), terms.shape[2], memory.MODELS), np.float32)
    factors[:, memory.NOISE_OF_MODEL, np.arange(memory.MODELS)] = model.noise_variance / unit
    factors[:, -3], factors[:, -2] = model.level_variance / unit, model.step_variance / unit
    factors[:, -1] = 1
    variances = terms.astype(np.float32) @ factors
    reference = np.maximum(variances[:, :, :1], np.float32(1e-30))
    variances += np.float32(1e-30)
    variances /= reference
    weights = model.weights.astype(np.float32)[:, :, None]
    logs = np.log(variances, out=variances)
    log_mean = (logs @ weights)[:, :, 0].astype(np.float64)
    log_spread = np.maximum((np.square(logs, out=logs) @ weights)[:, :, 0] - log_mean**2, 0)

    own_half = model.freedom[:, None] / 2
    half = _inverse_trigamma(special.polygamma(1, own_half) + log_spread)
    log_mean += _log_bias(own_half) - _log_bias(half)
    expected = (terms @ (factors @ weights))[:, :, 0]
    variance = np.where(expected > 0, np.exp(log_mean) * reference[:, :, 0] * unit, 0)
    return variance, np.maximum(2 * half, 2)


def _weekdays(model: Model, window: Floats) -> Floats:
    whole, part = np.divmod(window % 7, 1)
    below, above = (
        np.take_along_axis(model.weekday_variance, whole.astype(np.int64) + next_, axis=1)
        for next_ in (0, 1)
    )
    return np.asarray(below + part * (above - below))


def _inverse_trigamma(value: Floats) -> Floats:
    """Inverts 1/x + 1/(2 x^2) roughly, then corrects: within 0.3% from x = 1 up."""
    return np.asarray(0.5 + 1 / value - value / (12 + 5 * value))


def _log_bias(half_freedom: Floats) -> Floats:
    """Mean log of a variance's posterior, less the log of its estimate."""
    return np.asarray(np.log(half_freedom) - special.digamma(half_freedom))
