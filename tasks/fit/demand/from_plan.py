"""The fallback without consumption history: the plan's own periods stand for the variation."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.fit.demand import memory
from yardplan.tasks.fit.demand.families import CONSTANT_CV
from yardplan.tasks.fit.demand.model import Model
from yardplan.tasks.fit.demand.rows import Rows

# The plan is not a sample, so its variance counts as known.
_KNOWN_FREEDOM = 1e9
_GAMMA_SKEW_RATIO = 2.0


@dataclass(frozen=True)
class PlanVariation(Columns):
    material: Ints
    periods: Ints
    period_days: Floats
    squared_cv: Floats


def plan_variation(plan: Rows, materials: Ints) -> PlanVariation:
    """A plan is flat if it is the same every day, or the same every month."""
    plan = plan[np.isin(plan.material, materials)]
    line, count = np.searchsorted(materials, plan.material), len(materials)
    days = (plan.end_day - plan.first_day).astype(np.float64)
    periods = np.bincount(line, minlength=count)
    total_days = np.maximum(np.bincount(line, days, count), 1)

    def squared_cv(rate: Floats) -> Floats:
        mean = np.maximum(np.bincount(line, rate * days, count) / total_days, 1e-300)
        return np.bincount(line, days * (rate / mean[line] - 1) ** 2, count) / total_days

    by_day = squared_cv(plan.quantity / days)
    spread = np.minimum(by_day, squared_cv(plan.quantity / _months(plan)))
    spread *= periods / np.maximum(periods - 1, 1)
    period_days = np.maximum(np.bincount(line, days**2, count) / total_days, 1)
    return PlanVariation(materials, periods, period_days, spread * (spread > CONSTANT_CV**2))


def model_from_plan(variation: PlanVariation, demand_per_day: Floats) -> Model:
    """Independent gamma periods about a known level."""
    count = len(variation)
    weights = np.zeros((count, memory.MODELS))
    weights[:, 0] = 1
    variance = variation.squared_cv * (demand_per_day * variation.period_days) ** 2
    return Model(
        material=variation.material,
        period_days=variation.period_days,
        expected_per_day=demand_per_day,
        periods=np.full(count, _KNOWN_FREEDOM),
        weights=weights,
        noise_variance=np.tile(variance[:, None], memory.MODELS),
        level_variance=np.zeros_like(weights),
        step_variance=np.zeros_like(weights),
        weekday_variance=np.zeros((count, 8)),
        freedom=np.full(count, _KNOWN_FREEDOM),
        skew_ratio=np.full(count, _GAMMA_SKEW_RATIO),
        cv=np.sqrt(variation.squared_cv),
        upside=np.ones(count),
        lump_size=np.zeros(count),
        lump_squared_cv=np.zeros(count),
        lot=np.zeros(count),
    )


def _months(plan: Rows) -> Floats:
    """Each row's length in calendar months."""
    days = np.stack([plan.first_day, plan.end_day]).astype("datetime64[D]")
    month = days.astype("datetime64[M]")
    first, next_first = month.astype("datetime64[D]"), (month + 1).astype("datetime64[D]")
    position = month.astype(np.int64) + (days - first) / (next_first - first)
    return np.asarray(position[1] - position[0], dtype=np.float64)
