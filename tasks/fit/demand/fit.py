"""Fits every material's demand, a batch at a time, and puts the forecasts among the plans."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, map_here
from yardplan.demand import mean_demand_per_day, spread_over_days
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.demand_model import WINDOW_DAYS, DemandModel
from yardplan.records.inputs import Inputs
from yardplan.records.periods import as_dates, day_number
from yardplan.tasks.fit.demand.batch import BatchFit, HistoryBatch, fit_batch
from yardplan.tasks.fit.demand.model import Planning
from yardplan.tasks.fit.demand.periods import history_batches
from yardplan.tasks.fit.demand.rows import Rows

MATERIALS_PER_BATCH = 1000
# Equal months differ by a tenth in their daily rate.
_FLAT_PLAN_CV = 0.05


@dataclass(frozen=True)
class DemandFit:
    # One entry a row of `Inputs.materials`.
    model: DemandModel
    demand_per_day: Floats
    # Tables of periods: the forecast alone, and with the plans of the other materials.
    forecast: pd.DataFrame
    demand_plan: pd.DataFrame
    # Of the materials with a history of use.
    parts: list[BatchFit]


def fit_demand(
    inputs: Inputs, horizon_days: int, protection_days: Floats, map_batches: BatchMap = map_here
) -> DemandFit:
    """Forecasts demand where there is no plan, and models the errors of the forecast or plan."""
    plan_per_day = mean_demand_per_day(inputs, horizon_days)
    is_forecast = (inputs.materials["demand_source"] == "forecast").to_numpy()
    risk, order_cost, holding_cost, shortage_cost = (
        inputs.materials[name].to_numpy(float)
        for name in ("demand_risk", "order_cost", "holding_cost_per_year", "shortage_cost")
    )
    planning = Planning(
        is_forecast,
        plan_per_day,
        _is_flat(inputs),
        protection_days,
        risk,
        order_cost,
        holding_cost / 365,
        shortage_cost,
    )
    as_of_day = day_number(inputs.as_of)
    planned = inputs.past_plans["material_id"].cat.codes.to_numpy()
    batches = []
    for use, own in history_batches(inputs.consumption, as_of_day, MATERIALS_PER_BATCH):
        first, end = np.searchsorted(planned, own.material[[0, -1]] + np.arange(2))
        plans = inputs.past_plans.iloc[first:end]
        use, plans = _with_codes(use), _with_codes(plans)
        batches.append(
            HistoryBatch(use, plans, own, planning[own.material], as_of_day, horizon_days)
        )
    parts = [part for parts in map_batches(fit_batch, batches) for part in parts]

    fitted: Ints = np.concatenate([np.zeros(0, np.int64), *(part.facts.index for part in parts)])
    others = np.setdiff1d(np.arange(len(planning)), fitted)
    model = DemandModel.joined([*(part.model for part in parts), _without_variation(len(others))])
    forecast = _forecast_table(parts, inputs)
    plan, per_day = inputs.demand_plan, plan_per_day
    if len(forecast):
        plan = pd.concat([plan[~is_forecast[plan["material_id"].cat.codes]], forecast])
        plan = plan.sort_values("material_id", kind="stable", ignore_index=True)
        per_day = mean_demand_per_day(replace(inputs, demand_plan=plan), horizon_days)
    return DemandFit(model[np.argsort(np.r_[fitted, others])], per_day, forecast, plan, parts)


def demand_levels(
    inputs: Inputs, plan_per_day: Floats, window_days: Floats, risk: Floats
) -> Floats:
    """What each material's demand over a window from `as_of` exceeds with a chance of `risk`.

    Its plan is flat at `plan_per_day`, or it is forecast where that is NaN.
    """
    horizon_days, today = int(np.ceil(window_days.max())), day_number(inputs.as_of)
    lines = np.flatnonzero(~np.isnan(plan_per_day))
    first_day = np.full(len(lines), today)
    plan = _table(inputs, lines, first_day, first_day + 1, plan_per_day[lines])
    materials = inputs.materials.assign(
        demand_source=np.where(np.isnan(plan_per_day), "forecast", "plan"),
        demand_risk=risk,
        shortage_cost=np.nan,
    )
    inputs = replace(inputs, materials=materials, demand_plan=plan)
    fit = fit_demand(inputs, horizon_days, window_days)
    daily = spread_over_days(fit.demand_plan, inputs.as_of, horizon_days, fit.demand_per_day)
    days = window_days[:, None]
    planned = (daily * (days - np.arange(horizon_days)).clip(0, 1)).sum(axis=1, keepdims=True)
    level = fit.model.level(days, planned * fit.model.uplift[:, None], risk[:, None])
    return np.asarray(np.maximum(level, planned)[:, 0])


def _is_flat(inputs: Inputs) -> Bools:
    plan, count = Rows.of(inputs.demand_plan), len(inputs.materials)
    days = plan.end_day - plan.first_day
    covered, total, squares = (
        np.bincount(plan.material, weights, count)
        for weights in (days, plan.quantity, plan.quantity**2 / days)
    )
    return np.asarray(squares * covered <= total**2 * (1 + _FLAT_PLAN_CV**2))


def _with_codes(table: pd.DataFrame) -> pd.DataFrame:
    """Every batch would carry all the materials' ids to its worker."""
    ids = table["material_id"].cat
    codes = pd.Categorical.from_codes(ids.codes, pd.RangeIndex(len(ids.categories)))
    return table.assign(material_id=codes)


def _without_variation(count: int) -> DemandModel:
    """With no history of use there are no errors to go by. A plan's own steps are not noise."""
    return DemandModel(
        uplift=np.ones(count),
        variance=np.zeros((count, len(WINDOW_DAYS))),
        usual_per_day=np.ones(count),
        growth_power=np.ones(count),
        rebound=np.zeros(count),
        weekday_variance=np.zeros((count, 8)),
        skew_ratio=np.zeros(count),
        demand_per_occasion=np.zeros(count),
        lot=np.zeros(count),
        freedom=np.full(count, np.inf),
        peak_use=np.zeros(count),
    )


def _forecast_table(parts: list[BatchFit], inputs: Inputs) -> pd.DataFrame:
    rows = Rows.joined([Rows.of(inputs.demand_plan[:0]), *(part.forecast for part in parts)])
    rows = rows[np.argsort(rows.material, kind="stable")]
    quantity = rows.quantity * inputs.demand_scale
    return _table(inputs, rows.material, rows.first_day, rows.end_day, quantity)


def _table(
    inputs: Inputs, material: Ints, first_day: Ints, end_day: Ints, quantity: Floats
) -> pd.DataFrame:
    ids = inputs.demand_plan["material_id"].cat.categories
    columns = {
        "material_id": pd.Categorical.from_codes(material, ids),
        "period_start": as_dates(first_day),
        "period_end": as_dates(end_day - 1),
        "quantity": quantity,
    }
    return pd.DataFrame(columns)
