"""Corrects the fitted models by how their forecasts fared over the peers' own past.

The filters learn from errors one period ahead, but stock must cover a whole lead time. So each
material's forecast over that time is made again at past origins, and set beside what was used.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yardplan.records.arrays import Bools, Floats
from yardplan.records.columns import Columns

# Factors on the error's deviation, and shares of the squared dip that are added to its variance.
_STRETCHES = 2.0 ** np.linspace(-1, 1.25, 10)
_REBOUNDS = np.array([0, 0.03, 0.1, 0.25, 0.5, 1])
# Before any evidence: the deviation of the stretch's logarithm, and the weight of each rebound.
_STRETCH_DOUBT = 0.2
_REBOUND_WEIGHTS = np.array([0.75, 0.1, 0.06, 0.04, 0.03, 0.02])
_BIAS_DOUBT = 0.1


@dataclass(frozen=True)
class PastForecasts(Columns):
    """Each is (materials, origins), over each material's protection interval."""

    forecast: Floats
    variance: Floats
    # How far the forecast was below the usual use until then, or 0.
    dip: Floats
    actual: Floats
    # 0 where the case cannot be judged; below 1 where windows overlap.
    weight: Floats


def bias_factor(cases: PastForecasts) -> float:
    """Use over forecast, as far as it is beyond chance. A range in decline has one below 1."""
    scale = _typical(cases.variance, cases.weight)
    votes = cases.weight * _typical(cases.forecast, cases.weight) / scale
    errors, forecasts = votes * (cases.actual - cases.forecast), votes * cases.forecast
    total = forecasts.sum() + 1e-100
    bias = errors.sum() / total
    # Materials may rise and fall together, so the doubt is at least that between origins.
    left = errors - bias * forecasts
    overlap = cases.weight.sum() / max((cases.weight**2).sum(), 1e-100)
    doubt = overlap * max((left**2).sum(), (left.sum(axis=0) ** 2).sum()) / total**2
    doubt += 1 / max(cases.weight.sum(), 1e-100) ** 2
    believed = bias * _BIAS_DOUBT**2 / (_BIAS_DOUBT**2 + doubt) * bias**2 / (bias**2 + 4 * doubt)
    return float(np.clip(1 + believed, 0.5, 1.5))


def spread_factors(cases: PastForecasts, score: Floats, risk: Floats) -> tuple[float, float]:
    """The stretch and rebound under which forecast + `score` deviations had the least pinball loss.

    A plant that runs below its usual rate, as with one furnace out, may be back at it any day.
    The rebound is the share of that dip, squared, which belongs in the variance.
    """
    is_judged: Bools = cases.weight > 0
    if not is_judged.any():
        return 1.0, 0.0
    line = np.nonzero(is_judged)[0]
    error = (cases.actual - cases.forecast)[is_judged]
    deviation = np.sqrt(_typical(cases.variance, cases.weight))[line, 0]
    density = np.exp(-(special.ndtri(risk) ** 2) / 2) / np.sqrt(2 * np.pi)
    # With this weight the loss is a log likelihood, if errors are about normal.
    weight = cases.weight[is_judged] * (density / (risk * (1 - risk)))[line] / deviation
    score, risk = score[line], risk[line]
    variance, squared_dip = cases.variance[is_judged], cases.dip[is_judged] ** 2
    loss = np.empty((len(_STRETCHES), len(_REBOUNDS)))
    for row, column in np.ndindex(loss.shape):
        spread = np.sqrt(_STRETCHES[row] ** 2 * variance + _REBOUNDS[column] * squared_dip)
        excess = error - score * spread
        loss[row, column] = weight @ (np.maximum(excess, 0) - risk * excess)
    # Tempered, so that the factors move smoothly from night to night.
    evidence = (loss.min() - loss) / max(2, np.sqrt(cases.weight.sum()) / 10)
    prior = np.log(_REBOUND_WEIGHTS) - (np.log(_STRETCHES)[:, None] / _STRETCH_DOUBT) ** 2 / 2
    belief = special.softmax(evidence + prior)
    stretch = np.exp(belief.sum(axis=1) @ np.log(_STRETCHES))
    return float(stretch), float((belief.sum(axis=0) @ np.sqrt(_REBOUNDS)) ** 2)


def _typical(values: Floats, weight: Floats) -> Floats:
    total = (values * weight).sum(axis=1, keepdims=True)
    return np.asarray(total / (weight.sum(axis=1, keepdims=True) + 1e-100) + 1e-8)
