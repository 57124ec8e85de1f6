"""Fits every material's demand: batches for the heavy work, with the pooling between them."""

from dataclasses import dataclass

import numpy as np

from yardplan.batches import BatchMap, batch_slices, map_here
from yardplan.records.arrays import Floats
from yardplan.records.inputs import Inputs
from yardplan.tasks.estimate.demand.from_plan import PlanVariation, model_from_plan, plan_variation
from yardplan.tasks.estimate.demand.model import Model, model_from_history
from yardplan.tasks.estimate.demand.past_plans import PastPlans
from yardplan.tasks.estimate.demand.periods import usable_history
from yardplan.tasks.estimate.demand.rows import Rows, day_number
from yardplan.tasks.estimate.demand.summary import History, Summary, summarise
from yardplan.tasks.estimate.demand.windows import Predictions, Windows, predict

# Smaller than usual, so that a batch's arrays stay in the processor's cache.
_MATERIALS_PER_BATCH = 500


@dataclass(frozen=True)
class DemandFit:
    # One line a row of `Inputs.materials`.
    model: Model
    # Each material is in one of these two.
    history: Summary | None
    plan: PlanVariation


def fit_demand(
    inputs: Inputs, demand_per_day: Floats, map_batches: BatchMap = map_here
) -> DemandFit:
    summaries = [part for parts in map_batches(summarise, _histories(inputs)) for part in parts]
    history, models = None, []
    unseen = np.arange(len(inputs.materials))
    if summaries:
        history = Summary.joined(summaries)
        model = model_from_history(history, demand_per_day[history.material])
        # One period alone shows no variation.
        is_seen = (history.periods > 1) | (model.borrowed > 0)
        if not is_seen.all():
            history, model = history[is_seen], model[is_seen]
        models.append(model)
        unseen = np.setdiff1d(unseen, history.material)
    plan = plan_variation(Rows.of(inputs.demand_plan), unseen)
    model = Model.joined([*models, model_from_plan(plan, demand_per_day[unseen])])
    return DemandFit(model[np.argsort(model.material)], history, plan)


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


def _histories(inputs: Inputs) -> list[History]:
    rows, calendars = usable_history(Rows.of(inputs.consumption), day_number(inputs.as_of))
    plans = PastPlans.of(inputs.past_plans)
    batches = []
    for part in batch_slices(len(calendars), _MATERIALS_PER_BATCH):
        own = calendars[part]
        materials = slice(own.material[0], own.material[-1] + 1)
        batches.append(History(rows[rows.span_of(materials)], own, plans.of_materials(materials)))
    return batches
