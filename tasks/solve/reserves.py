"""The stock that lies under each material's sawtooth, and the rule that decides it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yardplan.records.arrays import Floats
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.settings import Settings


@dataclass(frozen=True)
class Reserves:
    """Safety stock = max(floor, buffer at the chosen interval). One entry a material."""

    floor: Floats
    floor_rule: NDArray[np.str_]
    # Zero where the safety stock is given, or there is no demand.
    buffer_curve: Floats
    early_stock: Floats


def reserves(inputs: Inputs, estimates: Estimates, settings: Settings) -> Reserves:
    materials = inputs.materials
    demand_per_day = estimates.materials["demand_per_day"].to_numpy(float)
    given = materials["safety_stock"].to_numpy(float)
    is_given = ~np.isnan(given)
    minimum = materials["min_safety_stock"].fillna(0).to_numpy(float)
    emergency = demand_per_day * materials["emergency_purchase_days"].fillna(0).to_numpy(float)
    stores_early_goods = settings.safety.early_arrivals == "stored"
    safety_lead_time_days = estimates.materials["safety_lead_time_days"].to_numpy(float)
    return Reserves(
        floor=np.where(is_given, given, np.maximum(minimum, emergency)),
        floor_rule=np.select(
            [is_given, emergency > minimum, minimum > 0, demand_per_day == 0],
            ["override", "emergency_purchase", "min_safety_stock", "no_demand"],
            "demand_quantile",
        ),
        buffer_curve=np.where(
            (is_given | (demand_per_day == 0))[:, None], 0.0, estimates.demand_buffer
        ),
        early_stock=demand_per_day * safety_lead_time_days * stores_early_goods,
    )


def along_curves(knots: Floats, curves: Floats, positions: Floats) -> Floats:
    """Each row of `curves` interpolated at its own position."""
    positions = positions.clip(knots[0], knots[-1])
    right = np.searchsorted(knots, positions).clip(1, len(knots) - 1)
    share = (positions - knots[right - 1]) / (knots[right] - knots[right - 1])
    rows = np.arange(len(curves))
    below, above = curves[rows, right - 1], curves[rows, right]
    return np.asarray(below + share * (above - below), dtype=np.float64)
