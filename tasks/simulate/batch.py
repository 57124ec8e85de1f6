"""Sets up each item's policy and demand for the simulation, and sums up a batch of them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns
from yardplan.records.demand_model import DemandModel, Distribution
from yardplan.settings import Settings
from yardplan.tasks.simulate.replications import PARAMETERS, play

# Their spread gives the sampling error.
REPLICATIONS = 16
# More than these are a flow. A stage without safety stock would have endless tiny ones.
_MOST_LUMPS_A_DAY = 5
_CYCLES_PER_MOMENT = 4
# Hundreds of orders within one lead time are played as fewer, larger ones.
_MOST_REVIEWS_IN_A_LEAD_TIME = 500
# Nearer the middle, a quantile says little about the spread.
_LARGEST_TAIL = 0.1


@dataclass(frozen=True)
class SimulatedItems(Columns):
    group: Ints
    space_per_unit: Floats
    # (items, PARAMETERS)
    parameters: Floats
    lead_time_quantile_days: Floats


@dataclass(frozen=True)
class SimulationBatch:
    items: SimulatedItems
    lead_time_probabilities: Floats
    settings: Settings
    cycles: int
    number: int


@dataclass(frozen=True)
class Service(Columns):
    stockout_risk: Floats
    standard_error: Floats
    fill_rate: Floats
    early_wait_days: Floats
    cycles: Ints


@dataclass(frozen=True)
class BatchResult:
    service: Service
    groups: Ints
    # (groups, moments): the space that the batch's items took.
    space: Floats


def play_batch(batch: SimulationBatch) -> BatchResult:
    items, safety = batch.items, batch.settings.safety
    outcomes, stock = play(
        np.ascontiguousarray(items.parameters),
        np.array(batch.lead_time_probabilities),
        np.array(items.lead_time_quantile_days, order="C"),
        -(-batch.cycles // REPLICATIONS),
        batch.cycles // _CYCLES_PER_MOMENT,
        REPLICATIONS,
        safety.early_arrivals == "stored",
        safety.unmet_demand == "lost",
        np.random.default_rng((batch.settings.simulation.seed, batch.number)),
    )
    short, receipts, unmet, demand, early_days = outcomes.sum(axis=1).T
    service = Service(
        stockout_risk=short / receipts,
        standard_error=(outcomes[..., 0] / outcomes[..., 1]).std(axis=1, ddof=1)
        / REPLICATIONS**0.5,
        fill_rate=(1 - unmet / np.maximum(demand, 1e-300)).clip(0, 1),
        early_wait_days=early_days / receipts,
        cycles=receipts.astype(np.int64),
    )
    groups, line = np.unique(items.group, return_inverse=True)
    space = np.zeros((len(groups), stock.shape[1]))
    np.add.at(space, line, stock * items.space_per_unit[:, None])
    return BatchResult(service, groups, space)


def parameters_of(
    plan: pd.DataFrame,
    master: pd.DataFrame,
    model: DemandModel,
    longest_lead_time_days: Floats,
    review_days: Floats,
    settings: Settings,
) -> Floats:
    """(items, PARAMETERS) for rows of `plan`, with their master data and demand."""
    per_day, interval_days, lead_days, point, top = (
        plan[name].to_numpy(float)
        for name in (
            "demand_per_day",
            "interval_days",
            "planned_lead_time_days",
            "reorder_point",
            "order_up_to",
        )
    )
    is_reviewed = master["shortage_cost"].notna() | (settings.safety.demand_window == "review")
    smallest = master[["min_order_quantity", "order_multiple"]].max(axis=1).fillna(0) * is_reviewed
    # Orders are due on whole days, and cover whole review periods.
    lead_days = np.where(is_reviewed, np.ceil(lead_days - 1e-9), lead_days)
    cycle_days = review_days * np.maximum(np.rint(interval_days / review_days), 1)
    margin = model.order_margin(per_day[:, None], cycle_days[:, None], review_days[:, None])
    surplus = per_day * (cycle_days - review_days) + margin[:, 0]
    surplus *= smallest < 0.999 * plan["order_quantity"]
    asked_days = np.where(is_reviewed, review_days, interval_days)
    days = np.maximum(asked_days, longest_lead_time_days / _MOST_REVIEWS_IN_A_LEAD_TIME)
    point = np.where(is_reviewed, point, top) + per_day * (days - asked_days)
    # With lost sales the position never falls below zero.
    point = np.maximum(point, 1e-9 * per_day)
    columns = {
        "review_days": days,
        "reorder_point": point,
        "order_up_to": point + surplus * is_reviewed,
        "smallest_order": smallest,
        "planned_lead_time_days": lead_days,
        "demand_per_day": per_day * model.uplift,
        "lot": model.lot,
        **_demand(model, per_day * model.uplift, lead_days + days, plan["demand_risk"].to_numpy()),
    }
    return np.column_stack([columns[name] for name in PARAMETERS]).astype(np.float64)


def _demand(model: DemandModel, per_day: Floats, days: Floats, risk: Floats) -> dict[str, Floats]:
    """Days are independent, with the variance that gives the fit's tail over `days`.

    So it holds autocorrelation, drift and the fit's uncertainty too.
    """
    mean, tail = (per_day * days)[:, None], risk.clip(1e-6, _LARGEST_TAIL)[:, None]
    fit = model.distribution(days[:, None], mean, tail)
    variance = fit.chance_of_use * (fit.deviation**2 + (1 - fit.chance_of_use) * fit.mean**2)
    size = np.maximum(np.minimum(model.demand_per_occasion, (variance / mean)[:, 0]), model.lot)
    is_lumpy = (model.demand_per_occasion > 0) & (_MOST_LUMPS_A_DAY * size >= per_day)
    size *= is_lumpy
    squared_cv = np.maximum((variance / mean)[:, 0] / np.maximum(size, 1e-300) - 1, 0) * is_lumpy
    deviation = fit.deviation
    for _ in range(3):
        skew = (2 * deviation / mean).clip(1e-4, 4)
        gamma = Distribution(np.ones_like(mean), mean, deviation, skew).quantile(tail) - mean
        ratio = (fit.quantile(tail) - mean) / np.maximum(gamma, 1e-300)
        deviation = deviation * ratio.clip(0.6, 1.3)
    return {
        "variance_per_day": deviation[:, 0] ** 2 / days,
        "lump_size": size,
        "lump_squared_cv": squared_cv,
    }
