"""The stock that demand's variation asks for, as a curve over the order interval."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, map_here
from yardplan.findings import Finding
from yardplan.records.arrays import Floats, Ints
from yardplan.records.estimates import DemandForecast
from yardplan.records.inputs import Inputs
from yardplan.settings import Settings
from yardplan.tasks.fit.demand.describe import fit_rows, histogram_rows
from yardplan.tasks.fit.demand.findings import demand_findings
from yardplan.tasks.fit.demand.fit import fit_demand, predict_demand

# Every order count up to here has a knot; beyond, the counts grow by a ratio.
_EXACT_COUNTS = 20
_KNOTS_TO_DAILY = 22
_ROUNDING = 1e-9


@dataclass(frozen=True)
class DemandEstimate:
    """Demand's share of `Estimates`."""

    curve_interval_days: Floats
    buffer: Floats
    forecast: DemandForecast
    fits: pd.DataFrame
    histograms: pd.DataFrame
    findings: list[Finding]


def estimate_demand(
    inputs: Inputs,
    demand_per_day: Floats,
    planned_lead_time_days: Floats,
    settings: Settings,
    map_batches: BatchMap = map_here,
) -> DemandEstimate:
    fit = fit_demand(inputs, demand_per_day, map_batches)
    counts = _order_counts(settings.plan.horizon_days)
    interval_days = np.r_[0.0, settings.plan.horizon_days / counts]
    exposure_days = planned_lead_time_days[:, None] + interval_days
    risk = inputs.materials["demand_risk"].to_numpy(np.float64)
    predicted = predict_demand(fit.model, exposure_days, risk, map_batches)
    if settings.safety.demand_window == "day":
        days = np.ones((len(risk), 1))
        level = predict_demand(fit.model, days, risk, map_batches).level
    else:
        days, level = exposure_days, _over_the_steps(predicted.level, predicted.step, counts)
    planned = demand_per_day[:, None] * days
    buffer = np.where(level > planned * (1 + _ROUNDING), level - planned, 0)
    material_ids = inputs.materials["material_id"]
    return DemandEstimate(
        curve_interval_days=interval_days,
        buffer=np.broadcast_to(buffer, exposure_days.shape).copy(),
        forecast=DemandForecast(
            fit.model.expected_per_day,
            predicted.variance,
            predicted.level,
            predicted.lump_size,
            fit.model.lump_squared_cv,
        ),
        fits=fit_rows(fit, material_ids, demand_per_day),
        histograms=histogram_rows(fit, material_ids),
        findings=demand_findings(fit, inputs.materials, demand_per_day, buffer.min(axis=1)),
    )


def _order_counts(horizon_days: int) -> Ints:
    """Descending, from four orders a day to one over the horizon."""
    daily = max(horizon_days, _EXACT_COUNTS)
    spaced = np.rint(np.geomspace(_EXACT_COUNTS, daily, _KNOTS_TO_DAILY + 1)).astype(np.int64)
    return np.unique(np.r_[np.arange(1, _EXACT_COUNTS), spaced, 2 * daily, 4 * daily])[::-1]


def _over_the_steps(level: Floats, step: Floats, counts: Ints) -> Floats:
    """Between two knots a straight line would cut through a step, and half a lump serves nobody.

    So where some order count lies between knots, the step is taken at the earlier one.
    """
    skips_counts = np.r_[True, -np.diff(counts) > 1]
    rise = np.diff(level, axis=1).clip(0, np.maximum(step[:, :-1], step[:, 1:]))
    return np.asarray(level + np.pad(rise * skips_counts, ((0, 0), (0, 1))))
