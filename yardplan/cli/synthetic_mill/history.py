"""Samples the mill's plans, recipes, consumption, receipts, stock and open orders."""

import math
from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
import pandas as pd

from yardplan.cli.synthetic_mill.catalogue import (
    CAMPAIGN_MATERIALS,
    MATERIALS,
    OUTPUT_T,
    STAGES,
    WORKS,
    Material,
    product_of,
)

Row = tuple[object, ...]

HISTORY_DAYS = 730
_CAMPAIGN_DAY_SHARE = 0.15
_TRAIN_LOT_DAYS = 10
# The share of the cheapest lot that the mill has been buying, for want of space.
_LOT_SHARE_BY_GROUP = {"ORE": 0.7, "COAL": 0.7}


def planned_rate_t(tonnes_per_year: float, month_of_year: int) -> float:
    """Tonnes a day: a mild season, and a furnace stopped for maintenance each August."""
    season = 1 + 0.04 * math.cos((month_of_year - 4) * math.pi / 6)
    maintenance = 0.82 if month_of_year == 8 else 1.0
    return tonnes_per_year / 365 * season * maintenance * 1.015


def plan_rows(
    name: str, tonnes_per_year: float, issued_on: date, first_month: date
) -> Iterator[Row]:
    for month in pd.period_range(first_month, periods=15, freq="M"):
        quantity_t = planned_rate_t(tonnes_per_year, month.month) * month.days_in_month
        yield name, WORKS, month.start_time.date(), round(quantity_t, 1), issued_on


def recipe_rows() -> Iterator[Row]:
    for product, part in STAGES:
        yield product, part, round(OUTPUT_T[part] / OUTPUT_T[product], 4), "t"
    for material in MATERIALS:
        if material.material_id not in CAMPAIGN_MATERIALS:
            product = product_of(material)
            kg_per_t = 1000 * material.tonnes_per_year / OUTPUT_T[product]
            yield product, material.material_id, float(f"{kg_per_t:.4g}"), "kg"


def consumption_rows(
    material_id: str, tonnes_per_year: float, as_of: date, rng: np.random.Generator
) -> Iterator[Row]:
    deviation = 0.0
    for days_ago in range(HISTORY_DAYS, 0, -1):
        day = as_of - timedelta(days_ago)
        rate_t = planned_rate_t(tonnes_per_year, day.month)
        if material_id in CAMPAIGN_MATERIALS:
            if rng.random() < _CAMPAIGN_DAY_SHARE:
                used_t = rate_t / _CAMPAIGN_DAY_SHARE * rng.gamma(6, 1 / 6)
                yield material_id, WORKS, day, round(used_t, 2)
            continue
        # A furnace that runs hot today tends to do so tomorrow.
        deviation = 0.6 * deviation + rng.normal(0, 0.11)
        yield material_id, WORKS, day, round(max(rate_t * (1 + deviation), 0), 1)


def usual_lot_t(material: Material) -> float:
    supplier = material.supplier
    holding_cost_per_year = 0.25 * material.price_per_t
    lot_t = math.sqrt(2 * supplier.order_cost * material.tonnes_per_year / holding_cost_per_year)
    lot_t *= _LOT_SHARE_BY_GROUP.get(material.yard_group, 1.0)
    if material.shelf_life_days:
        lot_t = min(lot_t, material.shelf_life_days / 2 * material.tonnes_per_year / 365)
    lot_t = min(max(lot_t, supplier.smallest_lot_t), supplier.largest_lot_t or math.inf)
    return round(lot_t / supplier.lot_multiple_t) * supplier.lot_multiple_t


def receipt_rows(material: Material, as_of: date, rng: np.random.Generator) -> Iterator[Row]:
    """Three years of orders that have arrived."""
    supplier, lot_t = material.supplier, usual_lot_t(material)
    interval_days = 365 * lot_t / material.tonnes_per_year
    for number, days_ago in enumerate(np.arange(1095, 0, -interval_days), start=1):
        ordered_on = as_of - timedelta(round(days_ago))
        lead_time_days = supplier.median_lead_time_days * rng.lognormal(
            0, supplier.lead_time_spread
        )
        received_on = ordered_on + timedelta(round(lead_time_days))
        if received_on < as_of:
            order_id = f"{material.material_id}/{number:03}"
            yield (
                material.material_id,
                material.bought_at,
                order_id,
                supplier.supplier_id,
                ordered_on,
                received_on,
                lot_t,
            )


def position(material: Material, rng: np.random.Generator) -> tuple[float, list[int]]:
    """Stock somewhere in its cycle, and the days ahead on which open orders fall due."""
    supplier = material.supplier
    rate_t = material.tonnes_per_year / 365
    interval_days = usual_lot_t(material) / rate_t
    reserve_days = max(supplier.emergency_purchase_days, 1.1 * math.sqrt(interval_days + 30))
    if material.shelf_life_days:
        reserve_days = min(reserve_days, material.shelf_life_days / 3)
    if material.material_id in CAMPAIGN_MATERIALS:
        reserve_days = 80
    if material.bought_at != WORKS:
        # The trains take it away in lots of their own.
        reserve_days += _TRAIN_LOT_DAYS
    days_to_next = interval_days * rng.uniform(0.15, 0.85)
    covered_days = supplier.median_lead_time_days * math.exp(2 * supplier.lead_time_spread) + 2
    due_in_days = np.arange(days_to_next, covered_days, interval_days)
    return round((reserve_days + days_to_next) * rate_t), [int(days) for days in due_in_days]
