"""From summaries of history to a model of each material's coming demand."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.estimate.demand import memory
from yardplan.tasks.estimate.demand.pooling import (
    peer_groups,
    pooled_upside,
    pooled_weights,
    topped_up,
)
from yardplan.tasks.estimate.demand.summary import Summary

_FAMILY_WEIGHTS = np.array([0.25, 0.35, 0.25, 0.15])
# Sizes of lumps vary this much (squared), until a few have been seen.
_USUAL_LUMP_SPREAD = 0.5


@dataclass(frozen=True)
class Model(Columns):
    """Variances are of demand as it is expected now, in the material's unit squared."""

    material: Ints
    period_days: Floats
    # The plan, raised where use runs above it.
    expected_per_day: Floats
    periods: Floats
    # (materials, models of `memory`)
    weights: Floats
    noise_variance: Floats
    level_variance: Floats
    step_variance: Floats
    weekday_variance: Floats
    # Degrees of freedom of the variances.
    freedom: Floats
    # Periods' worth of variance that came from similar materials.
    borrowed: Floats
    # Of one period: its coefficient of variation, and its skewness over that, if to the right.
    cv: Floats
    skew_ratio: Floats
    # Below 1 where the variance comes from dips, which need no stock: see `Summary.upside`.
    upside: Floats
    # Zero unless use comes in lumps.
    lump_size: Floats
    lump_squared_cv: Floats
    lot: Floats


def model_from_history(summary: Summary, demand_per_day: Floats) -> Model:
    """All materials at once, since they learn from each other."""
    weights = np.empty_like(summary.log_likelihood)
    noise, borrowed = summary.noise_variance.copy(), np.zeros(len(summary))
    varies, groups = summary.squared_cv > 0, peer_groups(summary)
    for peers in groups:
        weights[peers] = pooled_weights(
            summary.log_likelihood[peers], memory.FIRST_WEIGHTS, varies[peers]
        )
        borrowed[peers], noise[peers] = topped_up(
            summary.periods[peers], varies[peers], noise[peers]
        )

    periods = summary.periods.astype(np.float64)
    levels = 1 + summary.recent_level[:, memory.DRIFT_OF_MODEL]
    level = (weights * levels).sum(axis=1)
    disagreement = (weights * (levels - level[:, None]) ** 2).sum(axis=1)
    uncertainty = (weights * noise * memory.level_variance(periods)).sum(axis=1) + disagreement
    # Periods that follow each other closely tell less about the shape than their number suggests,
    # though three times more than about the mean: a correlation enters the skewness cubed.
    independent = (3 * summary.squared_cv / np.maximum(uncertainty, 1e-100) / periods).clip(0, 1)
    plan = demand_per_day * summary.period_days / summary.mean_per_period
    scale = plan * _use_over_plan(summary, plan, level, uncertainty)

    # More demand than before means larger periods, or more of them where most are idle. Less
    # demand is taken as fewer pieces of the same size, which is the more variable reading.
    use_share = summary.sizes.count / summary.periods
    size_scale = np.maximum(scale, 1) ** ((use_share - 0.5) / 0.2).clip(0, 1)
    noise_scale = (scale * size_scale * summary.mean_per_period**2)[:, None]
    level_scale = ((scale * summary.mean_per_period) ** 2)[:, None]
    lump_size = summary.sizes.candidates.mean * size_scale * summary.is_lumpy
    return Model(
        material=summary.material,
        period_days=summary.period_days,
        expected_per_day=scale * summary.mean_per_period / summary.period_days,
        periods=periods,
        weights=weights,
        noise_variance=noise * noise_scale,
        level_variance=(noise * memory.drift_variance(periods) + disagreement[:, None])
        * level_scale,
        step_variance=noise * memory.STEP_VARIANCE * level_scale,
        weekday_variance=summary.weekday_variance * level_scale,
        freedom=np.maximum(summary.periods - 1 + borrowed, 2),
        borrowed=borrowed,
        skew_ratio=_skew_ratio(summary, groups, independent),
        upside=_upside(summary, groups, independent),
        cv=np.sqrt(summary.squared_cv),
        lump_size=lump_size,
        lump_squared_cv=_lump_spread(summary),
        lot=summary.sizes.lot * size_scale * summary.is_lumpy,
    )


def _use_over_plan(summary: Summary, plan: Floats, level: Floats, uncertainty: Floats) -> Floats:
    """How far above the plan to expect demand; never below it. All is relative to the mean.

    Older plans show it directly. Without them, a plan between the mean of the history and its
    recent level is read as a stale average, and one outside as knowledge of a change.
    """
    stale = np.maximum(plan.clip(np.minimum(level, 1), np.maximum(level, 1)), 1e-9)
    planned = np.where(summary.is_against_plans, 1 / summary.use_over_plan, stale)
    excess = np.maximum(level - planned, 0)
    # An excess well within the level's own uncertainty is mostly chance.
    believed = excess**3 / np.maximum(excess**2 + uncertainty, 1e-100)
    return np.asarray(1 + believed / planned)


def _lump_spread(summary: Summary) -> Floats:
    count, seen = summary.sizes.count, summary.sizes.candidates.squared_cv
    usual = _USUAL_LUMP_SPREAD * np.maximum(5 - count, 0)
    return np.asarray((seen * count + usual) / np.maximum(count - 1, 4))


def _skew_ratio(summary: Summary, groups: list[Ints], independent: Floats) -> Floats:
    """Of a period's use, idle periods included: third cumulant times mean over variance squared."""
    sizes = summary.sizes.candidates
    evidence = sizes.log_likelihood * independent[:, None]
    weights = np.empty_like(evidence)
    for peers in groups:
        weights[peers] = pooled_weights(
            evidence[peers], _FAMILY_WEIGHTS, sizes.squared_cv[peers] > 0
        )
    size_ratio = (weights * sizes.skew_ratio).sum(axis=1)
    idle, spread = 1 - summary.sizes.count / summary.periods, sizes.squared_cv
    third = size_ratio * spread**2 + 3 * idle * spread + idle * (2 * idle - 1)
    return np.asarray(np.maximum(third, 0) / np.maximum((spread + idle) ** 2, 1e-100))


def _upside(summary: Summary, groups: list[Ints], independent: Floats) -> Floats:
    upside = np.ones(len(summary))
    for peers in groups:
        upside[peers] = pooled_upside(summary.upside[peers], (independent * summary.periods)[peers])
    return np.where(summary.is_lumpy, 1.0, np.minimum(upside, 1))
