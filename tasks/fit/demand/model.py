"""From summaries of history to a model of each material's coming demand."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.fit.demand import memory
from yardplan.tasks.fit.demand.pooling import Beliefs
from yardplan.tasks.fit.demand.summary import Summary


@dataclass(frozen=True)
class Model(Columns):
    """Variances are of demand as it is expected now, in the material's unit squared."""

    material: Ints
    period_days: Floats
    periods: Floats
    # The plan, raised where use runs above it.
    expected_per_day: Floats
    # (materials, models of `memory`)
    weights: Floats
    noise_variance: Floats
    level_variance: Floats
    step_variance: Floats
    weekday_variance: Floats
    # Degrees of freedom of the variances.
    freedom: Floats
    # Of one period: its coefficient of variation, and its skewness over that, if to the right.
    cv: Floats
    skew_ratio: Floats
    # Below 1 where the variance comes from dips, which need no stock: see `Summary.upside`.
    upside: Floats
    # Zero unless use comes in lumps.
    lump_size: Floats
    lump_squared_cv: Floats
    lot: Floats


def model_from_history(summary: Summary, beliefs: Beliefs, demand_per_day: Floats) -> Model:
    plan = demand_per_day * summary.period_days / summary.mean_per_period
    scale = plan * _use_over_plan(summary, beliefs, plan)
    # More demand than before means larger periods, or more of them where most are idle. Less
    # demand is taken as fewer pieces of the same size, which is the more variable reading.
    use_share = summary.sizes.count / summary.periods
    size_scale = np.maximum(scale, 1) ** ((use_share - 0.5) / 0.2).clip(0, 1)
    noise_scale = (scale * size_scale * summary.mean_per_period**2)[:, None]
    level_scale = ((scale * summary.mean_per_period) ** 2)[:, None]
    noise, periods = beliefs.noise_variance, summary.periods.astype(np.float64)
    from_drift = noise * memory.drift_variance(periods) + beliefs.level_disagreement[:, None]
    return Model(
        material=summary.material,
        period_days=summary.period_days,
        periods=periods,
        expected_per_day=scale * summary.mean_per_period / summary.period_days,
        weights=beliefs.weights,
        noise_variance=noise * noise_scale,
        level_variance=from_drift * level_scale,
        step_variance=noise * memory.STEP_VARIANCE * level_scale,
        weekday_variance=summary.weekday_variance * level_scale,
        freedom=np.maximum(periods - 1 + beliefs.borrowed, 2),
        cv=np.sqrt(summary.squared_cv),
        skew_ratio=beliefs.skew_ratio,
        upside=beliefs.upside,
        lump_size=beliefs.lump_size * size_scale,
        lump_squared_cv=beliefs.lump_squared_cv,
        lot=summary.sizes.lot * size_scale * summary.is_lumpy,
    )


def _use_over_plan(summary: Summary, beliefs: Beliefs, plan: Floats) -> Floats:
    """How far above the plan to expect demand; never below it. All is relative to the mean.

    Older plans show it directly. Without them, a plan between the mean of the history and its
    recent level is read as a stale average, and one outside as knowledge of a change.
    """
    level = beliefs.level
    stale = np.maximum(plan.clip(np.minimum(level, 1), np.maximum(level, 1)), 1e-9)
    planned = np.divide(1, summary.use_over_plan, out=stale, where=summary.is_against_plans)
    excess = np.maximum(level - planned, 0)
    # An excess well within the level's own uncertainty is mostly chance.
    believed = excess**3 / np.maximum(excess**2 + beliefs.level_variance, 1e-100)
    return np.asarray(1 + believed / planned)
