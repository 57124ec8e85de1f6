"""Findings about the demand fits."""

import numpy as np
import pandas as pd

from yardplan.findings import Finding, Severity
from yardplan.records.arrays import Floats
from yardplan.tasks.fit.demand import memory
from yardplan.tasks.fit.demand.fit import DemandFit, PooledHistory
from yardplan.tasks.fit.demand.pooling import ENOUGH_FREEDOM
from yardplan.text import amount, counted, some
from yardplan.worst_few import worst_few

# A difference is reported if it is this large, and this many standard errors.
_NOTABLE_BIAS = 0.05
_NOTABLE_SHORTFALL = 0.2
_STANDARD_ERRORS = 3
# One period stands out if it is this many times the others' mean, and most of their variance.
_FREAK_RATIO, _FREAK_VARIANCE_SHARE, _FEWEST_OTHERS = 10, 0.75, 10


def demand_findings(
    fit: DemandFit, materials: pd.DataFrame, demand_per_day: Floats, least_buffer: Floats
) -> list[Finding]:
    materials = materials[["material_id", "yard_group"]].assign(
        demand_per_day=demand_per_day,
        needs_fit=(demand_per_day > 0) & materials["safety_stock"].isna(),
    )
    findings = _one_for_all(
        materials.iloc[fit.plan.material],
        "info",
        "no_consumption_history",
        "no consumption history to go by, so variability comes from the demand plan itself, and a "
        "flat plan gives no buffer. Add a `consumption` file or a `min_safety_stock`.",
    )
    findings += _one_for_all(
        materials[least_buffer > 365 * demand_per_day],
        "warning",
        "erratic_demand",
        "such erratic use that the buffer exceeds a year of planned demand at any interval. Buy to "
        "order with `safety_stock` 0, or accept a higher `demand_risk`.",
    )
    if fit.pooled is None:
        return findings
    history = fit.pooled.history
    materials = materials.iloc[history.material]
    findings += _one_for_all(
        materials[history.periods <= ENOUGH_FREEDOM],
        "info",
        "short_consumption_history",
        f"fewer than {ENOUGH_FREEDOM + 1} periods of use, so the buffer is a rough one. "
        "Older consumption would sharpen it.",
    )
    for check in (_freak_periods, _biased_plans, _low_plans):
        findings += check(fit.pooled, materials)
    return findings


def _one_for_all(
    materials: pd.DataFrame, severity: Severity, code: str, what: str
) -> list[Finding]:
    ids = sorted(materials["material_id"][materials["needs_fit"]])
    if len(ids) == 1:
        return [Finding(severity, code, f"It has {what}", material_id=ids[0])]
    message = f"{counted(len(ids), 'material')} ({some(ids)}) have {what}"
    return [Finding(severity, code, message)] if ids else []


def _freak_periods(pooled: PooledHistory, materials: pd.DataFrame) -> list[Finding]:
    """Kilograms booked as tonnes look like this. It may be true, so it stays in the fit."""
    sizes = pooled.history.sizes
    count, mean = sizes.count, sizes.candidates.mean
    usual = (mean * count - sizes.largest) / np.maximum(count - 1, 1)
    squares = sizes.candidates.squared_cv * mean**2 * count
    affected = (count > _FEWEST_OTHERS) & (sizes.largest > _FREAK_RATIO * usual)
    affected &= (sizes.largest - mean) ** 2 > _FREAK_VARIANCE_SHARE * squares

    def finding(line: int) -> Finding:
        message = (
            f"One period's use is {amount(sizes.largest[line])}, against a usual "
            f"{amount(usual[line])}, and it alone sets the buffer. If it is a mistake or will not "
            "recur, correct it in `consumption`."
        )
        return _warning("consumption_outlier", message, materials.iloc[line])

    affected &= materials["needs_fit"].to_numpy()
    return worst_few(affected, sizes.largest / mean, finding, "have one period far above the rest.")


def _biased_plans(pooled: PooledHistory, materials: pd.DataFrame) -> list[Finding]:
    history, beliefs = pooled.history, pooled.beliefs
    bias, periods = history.use_over_plan - 1, history.periods.astype(np.float64)
    of_the_sum = memory.noise_variance(periods)[:, memory.NOISE_OF_MODEL]
    variance = np.einsum("lm,lm,lm->l", beliefs.weights, beliefs.noise_variance, of_the_sum)
    error = np.sqrt(variance) / periods * history.use_over_plan
    is_clear = np.abs(bias) > np.maximum(_NOTABLE_BIAS, _STANDARD_ERRORS * error)

    def finding(line: int) -> Finding:
        side, effect = ("above", "raised") if bias[line] > 0 else ("below", "not lowered")
        message = (
            f"Use ran {abs(bias[line]):.0%} {side} the plans of the time. The safety stock is "
            f"{effect} for this; correcting the demand plan would free stock."
        )
        return _warning("demand_plan_biased", message, materials.iloc[line])

    affected = is_clear & history.is_against_plans & materials["needs_fit"].to_numpy()
    return worst_few(affected, np.abs(bias), finding, "have biased plans: see `fits.bias`.")


def _low_plans(pooled: PooledHistory, materials: pd.DataFrame) -> list[Finding]:
    """Without older plans, a fall in demand cannot be told from a plan that is too low."""
    history, level = pooled.history, pooled.beliefs.level
    planned = materials["demand_per_day"].to_numpy(np.float64)
    mean_per_day = history.mean_per_period / history.period_days
    usual, error = np.minimum(level, 1), np.sqrt(pooled.beliefs.level_variance)
    shortfall = usual - planned / mean_per_day
    is_clear = shortfall > np.maximum(_NOTABLE_SHORTFALL * usual, _STANDARD_ERRORS * error)

    def finding(line: int) -> Finding:
        message = (
            f"The plan is {amount(planned[line])} a day, against recent use of "
            f"{amount(level[line] * mean_per_day[line])}. The fall is taken as real, and the "
            "safety stock does not cover the difference: check the demand plan."
        )
        return _warning("demand_plan_below_use", message, materials.iloc[line])

    affected = is_clear & ~history.is_against_plans & (planned > 0)
    return worst_few(affected, shortfall, finding, "have plans well below their recent use.")


def _warning(code: str, message: str, material: pd.Series) -> Finding:
    return Finding(
        "warning",
        code,
        message,
        material_id=material["material_id"],
        yard_group=material["yard_group"],
    )
