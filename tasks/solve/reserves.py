"""The stock that lies under each item's sawtooth, and the rule that decides it."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yardplan.batches import BatchMap, batch_slices
from yardplan.records.arrays import Bools, Floats, Ints, filled
from yardplan.records.columns import Columns
from yardplan.records.demand_model import DemandModel
from yardplan.settings import Settings
from yardplan.tasks.solve.review import PlanningParameters, SafetyStock, review_safety_stock

# Every order count up to here has a knot; beyond, the counts grow by a ratio.
_EXACT_COUNTS = 20
_KNOTS_TO_DAILY = 22
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Reserves:
    """Safety stock = max(floor, the curve at the chosen interval). One entry an item."""

    floor: Floats
    floor_rule: NDArray[np.str_]
    # What demand's variation asks for at these order intervals, never below zero.
    curve_interval_days: Floats
    curve: Floats
    early_stock: Floats
    model: DemandModel
    terms: PlanningParameters
    # Which items' curves are the flat `review.quantity`.
    is_reviewed: Bools
    review: SafetyStock


@dataclass(frozen=True)
class _ReserveBatch(Columns):
    model: DemandModel
    terms: PlanningParameters
    demand_per_day: Floats
    planned_lead_time_days: Floats


def reserves(
    items: pd.DataFrame,
    model: DemandModel,
    capacity: pd.Series,
    settings: Settings,
    map_batches: BatchMap,
) -> Reserves:
    """`items` has the columns of both `Inputs.items` and `Estimates.items`, and review_days."""
    demand_per_day, given = filled(items, "demand_per_day"), filled(items, "safety_stock")
    is_given = ~np.isnan(given)
    minimum = filled(items, "min_safety_stock", 0)
    emergency = demand_per_day * filled(items, "emergency_purchase_days", 0)
    floor = np.where(is_given, given, np.maximum(minimum, emergency))
    terms = _parameters(items, floor, capacity, settings)
    model = _with_late_orders(model, items, terms.lead_time_days + terms.review_days)
    everyone = _ReserveBatch(model, terms, demand_per_day, filled(items, "planned_lead_time_days"))
    batches = [everyone[part] for part in batch_slices(len(items)) or [slice(0)]]
    counts = _order_counts(settings)
    parts = map_batches(partial(_for_demand, counts=counts, settings=settings), batches)
    stores_early_goods = settings.safety.early_arrivals == "stored"
    return Reserves(
        floor=floor,
        floor_rule=np.select(
            [is_given, emergency > minimum, minimum > 0, demand_per_day == 0],
            ["override", "emergency_purchase", "min_safety_stock", "no_demand"],
            "",
        ),
        curve_interval_days=np.r_[0.0, settings.plan.horizon_days / counts],
        curve=np.vstack([curve for _, curve in parts]),
        early_stock=demand_per_day * filled(items, "safety_lead_time_days") * stores_early_goods,
        model=model,
        terms=terms,
        is_reviewed=_is_reviewed(terms, settings),
        review=SafetyStock.joined([review for review, _ in parts]),
    )


def along_curves(knots: Floats, curves: Floats, positions: Floats) -> Floats:
    """Each row of `curves` interpolated at its own position."""
    positions = positions.clip(knots[0], knots[-1])
    right = np.searchsorted(knots, positions).clip(1, len(knots) - 1)
    share = (positions - knots[right - 1]) / (knots[right] - knots[right - 1])
    rows = np.arange(len(curves))
    below, above = curves[rows, right - 1], curves[rows, right]
    return np.asarray(below + share * (above - below), dtype=np.float64)


def _parameters(
    items: pd.DataFrame, floor: Floats, capacity: pd.Series, settings: Settings
) -> PlanningParameters:
    values = partial(filled, items)
    is_bound = np.isnan(values("shortage_cost")) | items["is_demand_risk_stated"].to_numpy()
    is_overruled = items["shortage_cost"].notna() | items["is_demand_risk_stated"]
    terms = PlanningParameters(
        lead_time_days=np.ceil(values("planned_lead_time_days") - _ROUNDING) + 0.0,
        review_days=values("review_days"),
        order_cost=values("order_cost"),
        holding_cost_per_day=values("holding_cost_per_year") / 365,
        shortage_cost=values("shortage_cost"),
        demand_risk=np.where(is_bound, values("demand_risk"), np.nan),
        smallest_order=np.maximum(values("min_order_quantity", 0), values("order_multiple", 0)),
        largest_order=values("max_order_quantity"),
        shortest_interval_days=values("min_interval_days"),
        longest_interval_days=np.fmin(values("shelf_life_days"), settings.plan.horizon_days),
        room=np.ones(len(items)),
        times_peak_use=np.where(is_overruled, np.inf, settings.safety.max_times_peak_use),
        usable_days=_usable_days(items, settings),
        wait_days=values("wait_days", 0) if "wait_days" in items else np.zeros(len(items)),
    )
    # A full yard shortens the intervals. The safety stock hardly depends on them, so a rough
    # figure will do, and spares solving twice.
    group = capacity.index.get_indexer(pd.Index(items["yard_group"]))
    per_day, space = values("demand_per_day"), values("space_per_unit")
    rough_stock = np.maximum(floor, values("protection_deviation"))
    reserved = np.bincount(group, space * rough_stock, len(capacity))
    wanted = np.bincount(group, space * per_day * terms.interval_days(per_day), len(capacity))
    room = (capacity.to_numpy(float) - reserved).clip(0, wanted) / np.maximum(wanted, 1e-300)
    return replace(terms, room=np.where(space > 0, room[group], 1))


def _with_late_orders(model: DemandModel, items: pd.DataFrame, days: Floats) -> DemandModel:
    """To the stock, an overdue order is so much more demand within the protected `days`."""
    late_days = filled(items, "late_days")
    return replace(
        model,
        uplift=model.uplift * (1 + late_days / days),
        rebound=model.rebound + filled(items, "late_variance") / (days + late_days) ** 2,
    )


def _usable_days(items: pd.DataFrame, settings: Settings) -> Floats:
    """The shelf life that is left when the smallest possible delivery has been used."""
    values, horizon_days = partial(filled, items), settings.plan.horizon_days
    smallest = np.maximum(values("min_order_quantity", 0), values("order_multiple", 0))
    days = np.maximum(values("min_interval_days"), values("review_days"))
    days = np.maximum(days, smallest / np.maximum(values("demand_per_day"), 1e-100))
    # The horizon holds a whole number of intervals.
    days = np.maximum(days, horizon_days / np.floor(horizon_days / days + _ROUNDING).clip(1))
    days += values("safety_lead_time_days") * (settings.safety.early_arrivals == "stored")
    return np.asarray((values("shelf_life_days", np.inf) - days).clip(0))


def _is_reviewed(terms: PlanningParameters, settings: Settings) -> Bools:
    return np.asarray(~np.isnan(terms.shortage_cost) | (settings.safety.demand_window == "review"))


def _for_demand(
    batch: _ReserveBatch, counts: Ints, settings: Settings
) -> tuple[SafetyStock, Floats]:
    review = review_safety_stock(
        batch.model,
        batch.terms,
        batch.demand_per_day,
        is_lost=settings.safety.unmet_demand == "lost",
    )
    curve = np.repeat(review.quantity.clip(0)[:, None], len(counts) + 1, axis=1)
    others = ~_is_reviewed(batch.terms, settings)
    if others.any():
        curve[others] = _quantile_curve(batch[others], counts, settings)
    return review, curve


def quantile_level(
    model: DemandModel, terms: PlanningParameters, per_day: Floats, days: Floats
) -> tuple[Floats, NDArray[np.str_], Floats]:
    """By item and window of `days`: demand's quantile within the limits, its rule and risk."""
    planned, risk = per_day[:, None] * days, terms.demand_risk[:, None]
    expected = planned * model.uplift[:, None]
    demand = model.distribution(days, expected, risk)
    wanted = model.in_whole_lots(demand.quantile(risk), demand)
    # A longer window is at most so many protection intervals.
    intervals = np.ceil(days / (terms.lead_time_days + terms.review_days)[:, None])
    peak = np.maximum(model.peak_use[:, None] * intervals, expected)
    level, rule = terms.limited(wanted, peak, planned, per_day[:, None], "demand_quantile")
    return level, rule, np.where(level < wanted, np.maximum(demand.exceeds(level), risk), risk)


def _quantile_curve(batch: _ReserveBatch, counts: Ints, settings: Settings) -> Floats:
    """The demand quantile less the planned demand, over one day or each interval's exposure."""
    model, days = batch.model, np.ones((len(batch), 1))
    if settings.safety.demand_window == "exposure":
        lead_days = batch.planned_lead_time_days + batch.terms.wait_days
        days = lead_days[:, None] + np.r_[0, settings.plan.horizon_days / counts]
    planned = batch.demand_per_day[:, None] * days
    level, _, _ = quantile_level(model, batch.terms, batch.demand_per_day, days)
    if settings.safety.demand_window == "exposure":
        # Between two knots a straight line would cut through a step, and half a lot serves nobody.
        # So where some order count lies between knots, the step is taken at the earlier one.
        skips_counts = np.r_[True, -np.diff(counts) > 1]
        level[:, :-1] += np.diff(level).clip(0, model.lot[:, None]) * skips_counts
    return np.where((level > planned * (1 + _ROUNDING)) & (planned > 0), level - planned, 0)


def _order_counts(settings: Settings) -> Ints:
    """Descending, from four orders a day to one over the horizon; only that one for flat curves."""
    if settings.safety.demand_window != "exposure":
        return np.ones(1, np.int64)
    daily = max(settings.plan.horizon_days, _EXACT_COUNTS)
    spaced = np.rint(np.geomspace(_EXACT_COUNTS, daily, _KNOTS_TO_DAILY + 1)).astype(np.int64)
    return np.unique(np.r_[np.arange(1, _EXACT_COUNTS), spaced, 2 * daily, 4 * daily])[::-1]
