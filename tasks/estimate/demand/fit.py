"""Fits every material's demand: batches for the heavy work, with the pooling between them."""

from dataclasses import dataclass

import numpy as np

from yardplan.batches import BatchMap, batch_slices, map_here
from yardplan.records.arrays import Floats
from yardplan.records.columns import Columns
from yardplan.records.inputs import Inputs
from yardplan.tasks.estimate.demand.from_plan import PlanVariation, model_from_plan, plan_variation
from yardplan.tasks.estimate.demand.model import Model, model_from_history
from yardplan.tasks.estimate.demand.past_plans import PastPlans
from yardplan.tasks.estimate.demand.periods import usable_history
from yardplan.tasks.estimate.demand.pooling import Beliefs, pool
from yardplan.tasks.estimate.demand.rows import Rows, day_number
from yardplan.tasks.estimate.demand.summary import History, Summary, summarise
from yardplan.tasks.estimate.demand.windows import Predictions, Windows, predict

# Smaller than usual, so that a batch's arrays stay in the processor's cache.
_MATERIALS_PER_BATCH = 500


@dataclass(frozen=True)
class Seen(Columns):
    history: Summary
    beliefs: Beliefs


@dataclass(frozen=True)
class DemandFit:
    # One line a row of `Inputs.materials`.
    model: Model
    # Each material is in one of these two.
    seen: Seen | None
    plan: PlanVariation


def fit_demand(
    inputs: Inputs, demand_per_day: Floats, map_batches: BatchMap = map_here
) -> DemandFit:
    seen = _seen(inputs, map_batches)
    unseen, models = np.arange(len(inputs.materials)), []
    if seen is not None:
        own_demand = demand_per_day[seen.history.material]
        models.append(model_from_history(seen.history, seen.beliefs, own_demand))
        unseen = np.setdiff1d(unseen, seen.history.material)
    plan = plan_variation(Rows.of(inputs.demand_plan), unseen)
    model = Model.joined([*models, model_from_plan(plan, demand_per_day[unseen])])
    return DemandFit(model[np.argsort(model.material)], seen, plan)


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


def _seen(inputs: Inputs, map_batches: BatchMap) -> Seen | None:
    summaries = [part for parts in map_batches(summarise, _histories(inputs)) for part in parts]
    if not summaries:
        return None
    history = Summary.joined(summaries)
    seen = Seen(history, pool(history))
    # One period alone shows no variation.
    shows_variation = (history.periods > 1) | (seen.beliefs.borrowed > 0)
    return seen[shows_variation] if shows_variation.any() else None


def _histories(inputs: Inputs) -> list[History]:
    rows, calendars = usable_history(Rows.of(inputs.consumption), day_number(inputs.as_of))
    plans = PastPlans.of(inputs.past_plans)
    batches = []
    for part in batch_slices(len(calendars), _MATERIALS_PER_BATCH):
        own = calendars[part]
        materials = slice(own.material[0], own.material[-1] + 1)
        batches.append(History(rows[rows.span_of(materials)], own, plans.of_materials(materials)))
    return batches
