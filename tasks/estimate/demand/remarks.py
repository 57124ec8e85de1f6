"""Findings about the demand fits."""

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Floats
from yardplan.tasks.estimate.demand import memory
from yardplan.tasks.estimate.demand.fit import DemandFit, Seen
from yardplan.tasks.estimate.demand.pooling import ENOUGH_FREEDOM
from yardplan.text import amount, counted, some
from yardplan.worst_few import worst_few

# A difference is reported if it is this large, and this many standard errors.
_NOTABLE_BIAS = 0.05
_NOTABLE_SHORTFALL = 0.2
_STANDARD_ERRORS = 3


def remarks(
    fit: DemandFit, materials: pd.DataFrame, demand_per_day: Floats, least_buffer: Floats
) -> list[Finding]:
    materials = materials[["material_id", "yard_group"]].assign(
        demand_per_day=demand_per_day,
        needs_fit=(demand_per_day > 0) & materials["safety_stock"].isna(),
    )
    findings = _one_for_all(
        materials.iloc[fit.plan.material],
        "no_consumption_history",
        "no consumption history to go by, so variability comes from the demand plan itself, and a "
        "flat plan gives no buffer. Add a `consumption` file or a `min_safety_stock`.",
    )
    findings += _one_for_all(
        materials[least_buffer > 365 * demand_per_day],
        "erratic_demand",
        "such erratic use that the buffer exceeds a year of planned demand at any interval. Buy to "
        "order with `safety_stock` 0, or accept a higher `demand_risk`.",
    )
    if fit.seen is None:
        return findings
    history = fit.seen.history
    materials = materials.iloc[history.material]
    findings += _one_for_all(
        materials[history.periods <= ENOUGH_FREEDOM],
        "short_consumption_history",
        f"fewer than {ENOUGH_FREEDOM + 1} periods of use, so the buffer is a rough one. "
        "Older consumption would sharpen it.",
    )
    return [*findings, *_biased_plans(fit.seen, materials), *_low_plans(fit.seen, materials)]


def _one_for_all(materials: pd.DataFrame, code: str, what: str) -> list[Finding]:
    ids = sorted(materials["material_id"][materials["needs_fit"]])
    if len(ids) == 1:
        return [Finding("info", code, f"It has {what}", material_id=ids[0])]
    message = f"{counted(len(ids), 'material')} ({some(ids)}) have {what}"
    return [Finding("info", code, message)] if ids else []


def _biased_plans(seen: Seen, materials: pd.DataFrame) -> list[Finding]:
    history, beliefs = seen.history, seen.beliefs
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


def _low_plans(seen: Seen, materials: pd.DataFrame) -> list[Finding]:
    """Without older plans, a fall in demand cannot be told from a plan that is too low."""
    history, level = seen.history, seen.beliefs.level
    planned = materials["demand_per_day"].to_numpy(np.float64)
    mean_per_day = history.mean_per_period / history.period_days
    usual, error = np.minimum(level, 1), np.sqrt(seen.beliefs.level_variance)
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
