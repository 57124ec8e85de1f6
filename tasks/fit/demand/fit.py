"""Fits every material's demand: batches for the heavy work, with the pooling between them."""

from dataclasses import dataclass

import numpy as np

from yardplan.batches import BatchMap, batch_slices, map_here
from yardplan.records.arrays import Floats
from yardplan.records.columns import Columns
from yardplan.records.inputs import Inputs
from yardplan.tasks.fit.demand.from_plan import PlanVariation, model_from_plan, plan_variation
from yardplan.tasks.fit.demand.model import Model, model_from_history
from yardplan.tasks.fit.demand.past_plans import PastPlans
from yardplan.tasks.fit.demand.periods import history_batches, usable_history
from yardplan.tasks.fit.demand.pooling import Beliefs, pool
from yardplan.tasks.fit.demand.rows import Rows, day_number
from yardplan.tasks.fit.demand.summary import History, Summary, summarise
from yardplan.tasks.fit.demand.windows import Predictions, Windows, predict

# Smaller than usual, so that a batch's arrays stay in the processor's cache.
_MATERIALS_PER_BATCH = 500


@dataclass(frozen=True)
class PooledHistory(Columns):
    """What each material's own history says, and what is believed once its peers are heard."""

    history: Summary
    beliefs: Beliefs


@dataclass(frozen=True)
class DemandFit:
    # One line a row of `Inputs.materials`.
    model: Model
    # Each material is in one of these two.
    pooled: PooledHistory | None
    plan: PlanVariation


def fit_demand(
    inputs: Inputs, demand_per_day: Floats, map_batches: BatchMap = map_here
) -> DemandFit:
    pooled = _pooled_history(inputs, map_batches)
    without_history, models = np.arange(len(inputs.materials)), []
    if pooled is not None:
        own_demand = demand_per_day[pooled.history.material]
        models.append(model_from_history(pooled.history, pooled.beliefs, own_demand))
        without_history = np.setdiff1d(without_history, pooled.history.material)
    plan = plan_variation(Rows.of(inputs.demand_plan), without_history)
    model = Model.joined([*models, model_from_plan(plan, demand_per_day[without_history])])
    return DemandFit(model[np.argsort(model.material)], pooled, plan)


def predict_demand(
    model: Model, window_days: Floats, risk: Floats, map_batches: BatchMap = map_here
) -> Predictions:
    """`window_days` is (materials, windows)."""
    windows = Windows(model, window_days, risk)
    parts = batch_slices(len(model), _MATERIALS_PER_BATCH) or [slice(0)]
    return Predictions.joined(map_batches(predict, [windows[part] for part in parts]))


def demand_levels(
    inputs: Inputs,
    demand_per_day: Floats,
    window_days: Floats,
    risk: Floats,
    map_batches: BatchMap = map_here,
) -> Floats:
    """Planned demand plus buffer: what demand from `as_of` on exceeds with at most `risk`.

    Arrays have one entry a material; `window_days` may have a row of several windows for each.
    """
    days = window_days if window_days.ndim == 2 else window_days[:, None]
    model = fit_demand(inputs, demand_per_day, map_batches).model
    level = predict_demand(model, days, risk, map_batches).level
    return np.maximum(level, demand_per_day[:, None] * days).reshape(window_days.shape)


def _pooled_history(inputs: Inputs, map_batches: BatchMap) -> PooledHistory | None:
    summaries = [part for parts in map_batches(summarise, _histories(inputs)) for part in parts]
    if not summaries:
        return None
    history = Summary.joined(summaries)
    pooled = PooledHistory(history, pool(history))
    # One period alone shows no variation.
    shows_variation = (history.periods > 1) | (pooled.beliefs.borrowed > 0)
    return pooled[shows_variation] if shows_variation.any() else None


def _histories(inputs: Inputs) -> list[History]:
    rows, calendars = usable_history(Rows.of(inputs.consumption), day_number(inputs.as_of))
    plans = PastPlans.of(inputs.past_plans)
    return [
        History(own_rows, own, plans.of_materials(own.material))
        for own_rows, own in history_batches(rows, calendars, _MATERIALS_PER_BATCH)
    ]
