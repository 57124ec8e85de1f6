"""A yard's typical sizes, which make the searches the same in any units."""

from typing import NamedTuple

import numpy as np

from yardplan.solver.arrays import Floats

# Trial prices, as shares of the highest that is plausible.
_PRICE_SHARES = np.append(np.full(29, 0.7).cumprod() / 0.7, 0)[:, None]


class Scales(NamedTuple):
    order_cost: float
    interval: float
    # What a unit of space costs for a period, holding included, and how fast a change in its
    # price must follow the load to move a lot.
    price: float
    stiffness: float
    # A cost for a unit of overflow that no saving outweighs.
    penalty: float


def scales_of(
    space: Floats, total: Floats, holding_cost: Floats, order_cost: Floats, spare: Floats
) -> tuple[Scales, float, float]:
    """Typical sizes, a first price for space, and the cost of all orders at that price.

    They come from economic lots at mean demand which, evenly staggered, just fill the yard. `spare`
    is the space for lots in each period, and the rest is by material.
    """
    periods = len(spare)
    flow, holding = space * total / periods, holding_cost / space
    # Where orders are free, a period's holding gives the scale.
    order_cost = np.maximum(order_cost, 0.1 * holding * flow)
    order_cost = order_cost + (1e-6 * order_cost.max() or 1.0)
    room = max(spare.mean(), 0.1 * flow.sum())
    root = np.sqrt(order_cost * flow / 2).sum() / room
    prices = root * root * _PRICE_SHARES
    intervals = np.sqrt(2 * order_cost / np.maximum(flow * (holding + prices), 1e-200))
    intervals = np.minimum(np.maximum(intervals, 1), periods)
    fitting = max(np.count_nonzero((flow * (intervals - 1)).sum(axis=1) / 2 <= room) - 1, 0)
    interval = intervals[fitting]
    lot, ordering_cost = flow * interval, (order_cost / interval).sum()
    scales = Scales(
        order_cost=float(np.sort(order_cost)[len(order_cost) // 2]),
        interval=float(interval.mean()),
        price=float(2 * ordering_cost / lot.sum()),
        stiffness=float(order_cost.sum() / (lot * lot * interval).sum()),
        penalty=float(1e7 * order_cost.sum() / lot.sum()),
    )
    return scales, float(prices[fitting, 0]), float(ordering_cost * periods)
