"""From summaries of history to a model of each material's coming demand."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.estimate.demand import memory
from yardplan.tasks.estimate.demand.summary import Summary

# A shorter history is topped up to this many degrees of freedom from similar materials.
ENOUGH_FREEDOM = 4
_FEWEST_PEERS = 3
# Sizes of lumps vary this much (squared), until a few have been seen.
_USUAL_LUMP_SPREAD = 0.5


@dataclass(frozen=True)
class Model(Columns):
    """Variances are of demand as it is expected now, in the material's unit squared."""

    material: Ints
    period_days: Floats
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
    # Periods' worth of variance that came from similar materials.
    borrowed: Floats
    skew_ratio: Floats
    # Zero unless use comes in lumps.
    lump_size: Floats
    lump_squared_cv: Floats
    lot: Floats


def model_from_history(summary: Summary, demand_per_day: Floats) -> Model:
    """All materials at once, since they learn from each other."""
    weights = np.empty_like(summary.log_likelihood)
    noise = summary.noise_variance.copy()
    borrowed = np.zeros(len(summary))
    for peers in _peer_groups(summary):
        weights[peers] = _weights(summary.log_likelihood[peers], summary.squared_cv[peers] > 0)
        borrowed[peers], noise[peers] = _topped_up(summary[peers])

    levels = 1 + summary.recent_level[:, memory.DRIFT_OF_MODEL]
    level = (weights * levels).sum(axis=1)
    level_variance = noise * memory.level_variance(summary.periods.astype(np.float64))
    level_variance += (weights * (levels - level[:, None]) ** 2).sum(axis=1, keepdims=True)
    plan = demand_per_day * summary.period_days / summary.mean_per_period
    scale = plan * _use_over_plan(summary, plan, level, (weights * level_variance).sum(axis=1))

    # More demand than before means larger periods, or more of them where most are idle. Less
    # demand is taken as fewer pieces of the same size, which is the more variable reading.
    use_share = summary.sizes.count / summary.periods
    size_scale = np.maximum(scale, 1) ** ((use_share - 0.5) / 0.2).clip(0, 1)
    noise_scale = (scale * size_scale * summary.mean_per_period**2)[:, None]
    level_scale = ((scale * summary.mean_per_period) ** 2)[:, None]
    lump_size = summary.sizes.mean * size_scale * summary.is_lumpy
    return Model(
        material=summary.material,
        period_days=summary.period_days,
        expected_per_day=scale * summary.mean_per_period / summary.period_days,
        weights=weights,
        noise_variance=noise * noise_scale,
        level_variance=level_variance * level_scale,
        step_variance=noise * memory.STEP_VARIANCE * level_scale,
        weekday_variance=summary.weekday_variance * level_scale,
        freedom=np.maximum(summary.periods - 1 + borrowed, 2),
        borrowed=borrowed,
        skew_ratio=_skew_ratio(summary),
        lump_size=lump_size,
        lump_squared_cv=_lump_spread(summary),
        lot=summary.sizes.lot * size_scale * summary.is_lumpy,
    )


def _peer_groups(summary: Summary) -> list[Ints]:
    """Materials with about the same length of period, lumpy or not."""
    kind = 2 * np.rint(np.log(summary.period_days) / np.log(3.1)) + summary.is_lumpy
    return [np.flatnonzero(kind == value) for value in np.unique(kind)]


def _weights(log_likelihood: Floats, varies: Floats) -> Floats:
    weights = np.zeros_like(log_likelihood)
    weights[:, 0] = 1
    if varies.any():
        weights[varies] = memory.model_weights(log_likelihood[varies])
    return weights


def _topped_up(peers: Summary) -> tuple[Floats, Floats]:
    freedom = peers.periods - 1
    is_known = freedom >= ENOUGH_FREEDOM
    is_constant = (peers.squared_cv == 0) & (peers.periods >= 3)
    if is_known.sum() < _FEWEST_PEERS or is_known.all():
        return np.zeros(len(peers)), peers.noise_variance
    borrowed = np.where(is_known | is_constant, 0.0, ENOUGH_FREEDOM - freedom)
    usual = np.median(peers.noise_variance[is_known], axis=0)
    share = (borrowed / np.maximum(borrowed + freedom, 1))[:, None]
    return borrowed, share * usual + (1 - share) * peers.noise_variance


def _use_over_plan(summary: Summary, plan: Floats, level: Floats, level_variance: Floats) -> Floats:
    """How far above the plan to expect demand; never below it. All is relative to the mean.

    Older plans show it directly. Without them, a plan between the mean of the history and its
    recent level is read as a stale average, and one outside as knowledge of a change.
    """
    stale = np.maximum(plan.clip(np.minimum(level, 1), np.maximum(level, 1)), 1e-9)
    planned = np.where(summary.is_against_plans, 1 / summary.use_over_plan, stale)
    excess = np.maximum(level - planned, 0)
    # An excess within the level's own uncertainty is chance, and would only unsettle the plan.
    believed = np.maximum(excess - level_variance / np.maximum(excess, 1e-100), 0)
    return np.asarray(1 + believed / planned)


def _lump_spread(summary: Summary) -> Floats:
    sizes = summary.sizes
    is_fixed = (sizes.squared_cv == 0) & (sizes.count >= 5)
    usual = _USUAL_LUMP_SPREAD * np.maximum(5 - sizes.count, 0)
    spread = (sizes.squared_cv * (sizes.count - 1) + usual) / np.maximum(sizes.count - 1, 4)
    return np.where(is_fixed, 0.0, spread)


def _skew_ratio(summary: Summary) -> Floats:
    """Of a period's use, idle periods included: third cumulant times mean over variance squared."""
    sizes = summary.sizes
    share, spread = sizes.count / summary.periods, sizes.squared_cv
    idle = 1 - share
    third = sizes.skew_ratio * spread**2 + 3 * idle * spread + idle * (1 - 2 * share)
    return np.asarray(np.maximum(third, 0) / np.maximum((spread + idle) ** 2, 1e-100))
