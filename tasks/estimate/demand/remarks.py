"""Findings about the demand fits."""

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Bools, Floats
from yardplan.tasks.estimate.demand import memory
from yardplan.tasks.estimate.demand.fit import DemandFit
from yardplan.tasks.estimate.demand.pooling import ENOUGH_FREEDOM
from yardplan.tasks.estimate.demand.summary import Summary
from yardplan.text import amount, counted, some
from yardplan.worst_few import worst_few

# A difference is reported if it is this large, and this many standard errors.
_NOTABLE_BIAS = 0.05
_NOTABLE_SHORTFALL = 0.2
_STANDARD_ERRORS = 3


def remarks(fit: DemandFit, materials: pd.DataFrame, demand_per_day: Floats) -> list[Finding]:
    is_estimated = (demand_per_day > 0) & materials["safety_stock"].isna().to_numpy()
    unseen = is_estimated[fit.plan.material]
    findings = _one_for_all(
        materials.iloc[fit.plan.material[unseen]],
        "no_consumption_history",
        "no consumption history to go by, so variability comes from the demand plan itself, and a "
        "flat plan gives no buffer. Add a `consumption` file or a `min_safety_stock`.",
    )
    if fit.history is None:
        return findings
    history = fit.history[np.argsort(fit.history.material)]
    own, planned = materials.iloc[history.material], demand_per_day[history.material]
    is_estimated = is_estimated[history.material]
    findings += _one_for_all(
        own[is_estimated & (history.periods <= ENOUGH_FREEDOM)],
        "short_consumption_history",
        f"fewer than {ENOUGH_FREEDOM + 1} periods of use, so the buffer is a rough one. "
        "Older consumption would sharpen it.",
    )
    weights = fit.model.weights[history.material]
    return [
        *findings,
        *_biased_plans(history, weights, own, planned > 0),
        *_low_plans(history, weights, own, planned),
    ]


def _one_for_all(materials: pd.DataFrame, code: str, what: str) -> list[Finding]:
    ids = materials["material_id"].tolist()
    if len(ids) == 1:
        return [Finding("info", code, f"It has {what}", material_id=ids[0])]
    message = f"{counted(len(ids), 'material')} ({some(ids)}) have {what}"
    return [Finding("info", code, message)] if ids else []


def _biased_plans(
    history: Summary, weights: Floats, materials: pd.DataFrame, has_demand: Bools
) -> list[Finding]:
    bias = history.use_over_plan - 1
    periods = np.maximum(history.planned_periods, 1).astype(np.float64)
    of_the_sum = memory.noise_variance(periods)[:, memory.NOISE_OF_MODEL] * history.noise_variance
    error = np.sqrt((weights * of_the_sum).sum(axis=1)) / periods * history.use_over_plan
    is_clear = np.abs(bias) > np.maximum(_NOTABLE_BIAS, _STANDARD_ERRORS * error)

    def finding(line: int) -> Finding:
        side, effect = ("above", "raised for") if bias[line] > 0 else ("below", "not lowered for")
        message = (
            f"Use ran {abs(bias[line]):.0%} {side} the plans of the time. The safety stock is "
            f"{effect} this; correcting the demand plan would free stock."
        )
        return _warning("demand_plan_biased", message, materials.iloc[line])

    affected = is_clear & history.is_against_plans & has_demand
    return worst_few(affected, np.abs(bias), finding, "have biased plans: see `fits.bias`.")


def _low_plans(
    history: Summary, weights: Floats, materials: pd.DataFrame, demand_per_day: Floats
) -> list[Finding]:
    """Without older plans, a fall in demand cannot be told from a plan that is too low."""
    recent = 1 + (weights * history.recent_level[:, memory.DRIFT_OF_MODEL]).sum(axis=1)
    variance = history.noise_variance * memory.level_variance(history.periods.astype(np.float64))
    error = np.sqrt((weights * variance).sum(axis=1))
    mean_per_day = history.mean_per_period / history.period_days
    usual = np.minimum(recent, 1)
    shortfall = usual - demand_per_day / mean_per_day
    is_clear = shortfall > np.maximum(_NOTABLE_SHORTFALL * usual, _STANDARD_ERRORS * error)

    def finding(line: int) -> Finding:
        message = (
            f"The plan is {amount(demand_per_day[line])} a day, against recent use of "
            f"{amount(recent[line] * mean_per_day[line])}. The safety stock takes the fall as "
            "real: check the demand plan."
        )
        return _warning("demand_plan_below_use", message, materials.iloc[line])

    affected = is_clear & ~history.is_against_plans & (demand_per_day > 0)
    return worst_few(affected, shortfall, finding, "have plans well below their recent use.")


def _warning(code: str, message: str, material: pd.Series) -> Finding:
    return Finding(
        "warning",
        code,
        message,
        material_id=material["material_id"],
        yard_group=material["yard_group"],
    )
