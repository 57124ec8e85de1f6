"""Fits every item's demand, a batch at a time, and puts the forecasts among the plans."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, OnDemand, map_here
from yardplan.demand import mean_demand_per_day, spread_over_days
from yardplan.records.arrays import Bools, Floats, Ints, filled
from yardplan.records.demand_model import WINDOW_DAYS, DemandModel
from yardplan.records.inputs import Inputs
from yardplan.records.periods import day_number
from yardplan.records.rows import Rows, rows_of
from yardplan.tasks.fit.demand.batch import BatchFit, HistoryBatch, fit_batch
from yardplan.tasks.fit.demand.model import Planning
from yardplan.tasks.fit.demand.periods import Calendars, batch_calendars

# Equal months differ by a tenth in their daily rate.
_FLAT_PLAN_CV = 0.05


@dataclass(frozen=True)
class DemandFit:
    # One entry a row of `Inputs.items`.
    model: DemandModel
    demand_per_day: Floats
    # Tables of periods: the forecast alone, and with the plans of the other items.
    forecast: pd.DataFrame
    demand_plan: pd.DataFrame
    # Of the items with a history of use.
    parts: list[BatchFit]


def fit_demand(
    inputs: Inputs, horizon_days: int, protection_days: Floats, map_batches: BatchMap = map_here
) -> DemandFit:
    """Forecasts demand where there is no plan, and models the errors of the forecast or plan."""
    items, plan_per_day = inputs.items, mean_demand_per_day(inputs, horizon_days)
    is_forecast = (items["demand_source"] == "forecast").to_numpy()

    planning = Planning(
        is_forecast,
        plan_per_day,
        _is_flat(inputs),
        protection_days,
        filled(items, "demand_risk"),
        filled(items, "order_cost"),
        filled(items, "holding_cost_per_year") / 365,
        filled(items, "shortage_cost"),
    )
    today = day_number(inputs.as_of)

    def read_batch(calendars: Calendars) -> HistoryBatch:
        use, own = inputs.consumption.read(calendars.items), planning[calendars.item]
        plans = rows_of(inputs.past_plans, calendars.items)
        return HistoryBatch(use, plans, calendars, own, today, horizon_days)

    batches = OnDemand(read_batch, batch_calendars(inputs.consumption))
    parts = [part for parts in map_batches(fit_batch, batches) for part in parts]

    fitted: Ints = np.concatenate([np.zeros(0, np.int64), *(part.facts.index for part in parts)])
    others = np.setdiff1d(np.arange(len(planning)), fitted)
    model = DemandModel.joined([*(part.model for part in parts), _without_variation(len(others))])
    forecast = _forecast_table(parts, inputs)
    plan, per_day = inputs.demand_plan, plan_per_day
    if len(forecast):
        plan = pd.concat([plan[~is_forecast[plan["item"]]], forecast])
        plan = plan.sort_values("item", kind="stable", ignore_index=True)
        per_day = mean_demand_per_day(replace(inputs, demand_plan=plan), horizon_days)
    return DemandFit(model[np.argsort(np.r_[fitted, others])], per_day, forecast, plan, parts)


def demand_levels(
    inputs: Inputs, plan_per_day: Floats, window_days: Floats, risk: Floats
) -> Floats:
    """What each item's demand over a window from `as_of` exceeds with a chance of `risk`.

    Its plan is flat at `plan_per_day`, or it is forecast where that is NaN.
    """
    horizon_days, today = int(np.ceil(window_days.max())), day_number(inputs.as_of)
    lines = np.flatnonzero(~np.isnan(plan_per_day))
    first_day = np.full(len(lines), today)
    plan = Rows.in_stock(lines, first_day, first_day + 1, plan_per_day[lines]).table()
    items = inputs.items.assign(
        demand_source=np.where(np.isnan(plan_per_day), "forecast", "plan"),
        demand_risk=risk,
        shortage_cost=np.nan,
    )
    inputs = replace(inputs, items=items, demand_plan=plan)
    fit = fit_demand(inputs, horizon_days, window_days)
    periods = Rows.of(fit.demand_plan)
    daily = spread_over_days(periods, inputs.as_of, horizon_days, fit.demand_per_day)
    days = window_days[:, None]
    planned = (daily * (days - np.arange(horizon_days)).clip(0, 1)).sum(axis=1, keepdims=True)
    level = fit.model.level(days, planned * fit.model.uplift[:, None], risk[:, None])
    return np.asarray(np.maximum(level, planned)[:, 0])


def _is_flat(inputs: Inputs) -> Bools:
    plan, count = Rows.of(inputs.demand_plan), len(inputs.items)
    days = plan.end_day - plan.first_day
    covered, total, squares = (
        np.bincount(plan.item, weights, count)
        for weights in (days, plan.quantity, plan.quantity**2 / days)
    )
    return np.asarray(squares * covered <= total**2 * (1 + _FLAT_PLAN_CV**2))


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
    rows = rows[np.argsort(rows.item, kind="stable")]
    return replace(rows, quantity=rows.quantity * inputs.demand_scale).table()
