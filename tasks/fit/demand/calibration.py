"""Corrects the fitted models by how their forecasts fared over the peers' own past.

The filters learn from errors one period ahead, but stock must cover a whole lead time. So each
item's forecast over that time is made again at past origins, and set beside what was used.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from yardplan.demand import economic_interval_days
from yardplan.records.arrays import Bools, Floats, Ints, sums_before
from yardplan.records.columns import Columns
from yardplan.records.demand_model import DemandModel
from yardplan.tasks.fit.demand.model import Planning
from yardplan.tasks.fit.demand.state_space import CONSTANT_CV, ENOUGH_ERRORS, Filtered

# Factors on the error's deviation, and shares of the squared dip that are added to its variance.
_STRETCHES = 2.0 ** np.linspace(-1, 1.25, 10)
_REBOUNDS = np.array([0, 0.03, 0.1, 0.25, 0.5, 1])
# Before any evidence: the deviation of the stretch's logarithm, and the weight of each rebound.
# Regular use that has dipped may well come back, whereas rare use tends to fade for good.
_STRETCH_DOUBT = 0.2
_REBOUND_WEIGHTS = np.ones(len(_REBOUNDS))
_RARE_REBOUND_WEIGHTS = np.array([0.75, 0.1, 0.06, 0.04, 0.03, 0.02])
# Items that are used in fewer periods than this are calibrated apart from the others.
_RARE_SHARE = 0.5
_FEW_ISSUES = (2, 10)
# The past holds too few cases of rarer risks, and says little about the spread nearer the middle.
_CALIBRATED_RISKS = (0.005, 0.2)


@dataclass(frozen=True)
class PastForecasts(Columns):
    """Each is (items, origins), over each item's protection interval."""

    forecast: Floats
    variance: Floats
    # How far the forecast was below the usual use until then, or 0.
    dip: Floats
    actual: Floats
    # 0 where the case cannot be judged; below 1 where windows overlap.
    weight: Floats


def past_forecasts(
    filtered: Filtered, use: Floats, exposure: Floats, is_seen: Bools, window: Ints, power: Floats
) -> PastForecasts:
    """Over each item's `window` of periods. `power` is the model's `growth_power`."""
    first = np.minimum(filtered.origins, use.shape[1])
    end = np.minimum(first + window[:, None], use.shape[1])

    def in_window(values: Floats | Bools) -> Floats:
        before = sums_before(values)
        return np.asarray(np.take_along_axis(before, end, axis=1) - before[:, first])

    level, variance = filtered.at_origins(window)
    foreseen, usual = in_window(exposure), filtered.usual_use_until + 1e-6
    scale = level * foreseen / window[:, None] / usual
    growth = scale * usual / np.maximum(level, usual)
    is_judged = (in_window(is_seen) == window[:, None]) & (filtered.errors_until >= ENOUGH_ERRORS)
    stride = np.diff(filtered.origins).max(initial=1)
    return PastForecasts(
        forecast=level * foreseen,
        variance=variance * scale * np.maximum(growth, 1) ** (power[:, None] - 1),
        dip=(usual - level).clip(0) * foreseen,
        actual=in_window(use),
        weight=(is_judged & (variance > CONSTANT_CV**2)) * np.minimum(stride / window[:, None], 1),
    )


def calibrated(
    model: DemandModel, cases: PastForecasts, facts: pd.DataFrame, planning: Planning
) -> DemandModel:
    """The model with its variance corrected."""
    days, per_day = planning.protection_days[:, None], model.usual_per_day
    holding = planning.holding_cost_per_day
    interval_days = economic_interval_days(planning.order_cost, holding, per_day)
    holding = holding * np.maximum(interval_days, days[:, 0] / 2)
    risk = holding / (holding + planning.shortage_cost + 1e-100)
    risk = np.where(np.isnan(risk), planning.demand_risk, risk).clip(*_CALIBRATED_RISKS)
    mean = per_day[:, None] * days
    excess = model.distribution(days, mean, risk[:, None]).quantile(risk[:, None]) - mean
    score = (excess / np.sqrt(model.variance_over(days, mean) + 1e-300))[:, 0].clip(0.5)

    stretch, rebound = np.ones((2, len(model)))
    is_rare = facts["use_share"].to_numpy() < _RARE_SHARE
    for peers, weights in ((is_rare, _RARE_REBOUND_WEIGHTS), (~is_rare, _REBOUND_WEIGHTS)):
        stretch[peers], rebound[peers] = _spread_factors(
            cases[peers], score[peers], risk[peers], weights
        )
    # A narrower spread means smaller lumps. With few of them, that would break a promised risk.
    issues = (facts["use_share"] * facts["periods"]).to_numpy()
    is_promised = is_rare & np.isnan(planning.shortage_cost)
    stretch **= np.where(is_promised & (stretch < 1), np.interp(issues, _FEW_ISSUES, (0, 1)), 1)
    usual = facts["usual_level"].to_numpy()
    level = np.maximum(facts["level"].to_numpy(), 0.05 * usual)
    dip = (usual / level - 1).clip(0) * planning.is_forecast
    return replace(model, variance=model.variance * stretch[:, None] ** 2, rebound=rebound * dip**2)


def _spread_factors(
    cases: PastForecasts, score: Floats, risk: Floats, rebound_weights: Floats
) -> tuple[float, float]:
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
    prior = np.log(rebound_weights) - (np.log(_STRETCHES)[:, None] / _STRETCH_DOUBT) ** 2 / 2
    belief = special.softmax(evidence + prior)
    stretch = np.exp(belief.sum(axis=1) @ np.log(_STRETCHES))
    return float(stretch), float((belief.sum(axis=0) @ np.sqrt(_REBOUNDS)) ** 2)


def _typical(values: Floats, weight: Floats) -> Floats:
    total = (values * weight).sum(axis=1, keepdims=True)
    return np.asarray(total / (weight.sum(axis=1, keepdims=True) + 1e-100) + 1e-8)
