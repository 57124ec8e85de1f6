"""Each material's stock and safety stock over time, as the corners of a curve."""

import numpy as np
from numpy.typing import NDArray

from yardplan.compiling import compiled
from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.orders.layout import Records
from yardplan.tasks.orders.yard import Yard

Corners = NDArray[np.float32]
# By column of `outlook`: one array a material.
Curves = dict[str, list[Corners]]

# The curve of a safety stock may miss a day's level by this share of it. A seasonal one would
# otherwise need a corner for every day.
_SAFETY_TOLERANCE = 0.005


def curves(yard: Yard) -> Curves:
    """From the projection that `yard` holds."""
    corners = np.empty((2, 3 * yard.days.size), np.float32)
    ends = np.zeros(len(yard.materials) + 1, np.int64)

    def by_material(name: str) -> Curves:
        spans = list(zip(ends[:-1].tolist(), ends[1:].tolist(), strict=True))
        days, stock = corners[:, : ends[-1]].copy()
        return {
            f"{name}_days": [days[first:end] for first, end in spans],
            f"{name}_stock": [stock[first:end] for first, end in spans],
        }

    _stock_corners(yard.materials, yard.days, corners, ends)
    stock = by_material("path")
    _safety_corners(yard.safety_stock, corners, ends)
    return stock | by_material("safety_path")


@compiled
def _stock_corners(materials: Records, all_days: Records, corners: Corners, ends: Ints) -> None:
    """Each midnight has three levels: after use, after expiry and after the morning's receipts."""
    count, horizon_days = 0, all_days.shape[1] - 1
    for row in range(len(materials)):
        material, noise = materials[row], 2 * materials[row].noise
        evening, expired, last_use = material.opening_stock, 0.0, np.inf
        for day in range(horizon_days + 1):
            today, night = all_days[row, day], evening - expired
            morning = today.stock if day < horizon_days else night
            use = (
                min(today.demand, morning - material.least_stock) if day < horizon_days else np.inf
            )
            has_receipt = morning - night > noise
            is_corner = abs(use - last_use) > noise or expired > 0 or has_receipt
            for level, is_kept in (
                (evening, is_corner),
                (night, expired > 0),
                (morning, has_receipt),
            ):
                if is_kept:
                    corners[0, count], corners[1, count] = day, level if abs(level) > noise else 0.0
                    count += 1
            evening, expired, last_use = morning - use, today.expired, use
        ends[row + 1] = count


@compiled
def _safety_corners(safety_stock: Floats, corners: Corners, ends: Ints) -> None:
    """A line runs on for as long as it passes every day's level (the swinging door method)."""
    count, horizon_days = 0, safety_stock.shape[1]
    for row in range(len(safety_stock)):
        levels, start, lowest, highest = safety_stock[row], 0, -np.inf, np.inf
        corners[0, count], corners[1, count] = 0, levels[0]
        count += 1
        for day in range(1, horizon_days + 1):
            is_end = day == horizon_days
            if is_end or not lowest <= (levels[day] - levels[start]) / (day - start) <= highest:
                start, lowest, highest = day - 1, -np.inf, np.inf
                corners[0, count], corners[1, count] = start, levels[start]
                count += 1
            if not is_end:
                rise, slack = levels[day] - levels[start], _SAFETY_TOLERANCE * abs(levels[day])
                lowest = max(lowest, (rise - slack) / (day - start))
                highest = min(highest, (rise + slack) / (day - start))
        ends[row + 1] = count
