"""Each item's stock and safety stock over time, as the corners of a curve."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from yardplan.compiling import compiled
from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.orders.netting.requirements import Requirements
from yardplan.tasks.orders.projection.stock import Projection

Corners = NDArray[np.float32]
# By column of `outlook`: one array an item.
Curves = dict[str, list[Corners]]
CURVES = ("path_days", "path_stock", "safety_path_days", "safety_path_stock")

# The curve of a safety stock may miss a day's level by this share of it. A seasonal one would
# otherwise need a corner for every day.
_SAFETY_TOLERANCE = 0.005


def curves(requirements: Requirements, projection: Projection) -> Curves:
    corners = np.empty((2, 3 * requirements.demand_before.size), np.float32)
    ends = np.zeros(len(requirements.items) + 1, np.int64)

    def by_item() -> list[list[Corners]]:
        spans = list(pairwise(ends.tolist()))
        return [[own[first:end] for first, end in spans] for own in corners[:, : ends[-1]].copy()]

    limits = np.array([requirements.stock.usable, projection.floor, 2 * requirements.items.noise])
    _stock_corners(limits, requirements.demand, projection.stock, projection.expired, corners, ends)
    stock = by_item()
    _safety_corners(requirements.safety_stock, corners, ends)
    return dict(zip(CURVES, stock + by_item(), strict=True))


@compiled
def _stock_corners(
    limits: Floats, demand: Floats, stock: Floats, expiry: Floats, corners: Corners, ends: Ints
) -> None:
    """Each midnight has three levels: after use, after expiry and after the morning's receipts."""
    count, horizon_days = 0, demand.shape[1]
    for row in range(len(demand)):
        evening, floor, noise = limits[0, row], limits[1, row], limits[2, row]
        expired, last_use = 0.0, np.inf
        for day in range(horizon_days + 1):
            night, is_within = evening - expired, day < horizon_days
            morning = stock[row, day] if is_within else night
            use = min(demand[row, day], morning - floor) if is_within else np.inf
            has_receipt = morning - night > noise
            is_corner = abs(use - last_use) > noise or expired > 0 or has_receipt
            levels = (evening, is_corner), (night, expired > 0), (morning, has_receipt)
            for level, is_kept in levels:
                if is_kept:
                    corners[0, count], corners[1, count] = day, level if abs(level) > noise else 0.0
                    count += 1
            evening, expired, last_use = morning - use, expiry[row, day] if is_within else 0.0, use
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
