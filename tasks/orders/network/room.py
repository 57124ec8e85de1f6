"""How much of the yards the lots of a network may take."""

import numpy as np
from scipy.sparse import csr_array

from yardplan.records.arrays import Floats, Ints, filled, sum_by
from yardplan.tasks.orders.network.balances import Balances
from yardplan.tasks.orders.network.links import Links

_TINY = 1e-100


def room_for_lots(links: Links) -> tuple[Floats, Floats]:
    """By yard group; and by member its part, by the usual lots or by demand, whichever is more."""
    situation, parameters = links.situation, links.situation.parameters
    items, group = parameters.items, parameters.labels["group"].to_numpy()
    capacity = parameters.groups["capacity"] - parameters.groups["reserved_space"]

    def space_of(stock: Floats) -> Floats:
        return sum_by(group, items.space_per_unit * stock, len(capacity))

    def share_by(lot: Floats) -> Floats:
        return np.asarray(lot / (space_of(lot)[group] + _TINY) + _TINY)

    kept = situation.policy.daily_safety_stock.highest[parameters.item_of_row] + items.early_stock
    kept = np.maximum(kept, items.kept_stock) + situation.position.stock.blocked
    room = capacity.to_numpy(float) - space_of(kept)
    share = np.maximum(share_by(items.order_quantity), share_by(items.demand_per_day))
    lot = np.maximum(room[group] * share, items.demand_per_day + _TINY)
    own_use = filled(situation.estimates.items, "own_demand_per_day")[parameters.item_of_row]
    return room - space_of(own_use), np.where(items.space_per_unit > 0, lot, np.inf)[links.rows]


def draws_that_fit(
    links: Links, balances: Balances, room: Floats, receipts: Floats
) -> tuple[Ints, Floats]:
    """The givers whose yard is too small for what is drawn, and by day the most that would fit.

    Goods lie in the yard on the morning on which they leave. Its givers all get the same share of
    their busiest day, beside the stock that is there anyway.
    """
    givers, space = np.unique(links.arcs.giver), links.items.space_per_unit
    givers = givers[(space[givers] > 0) & (room[links.group[givers]] < np.inf)]
    groups, of = np.unique(links.group[givers], return_inverse=True)
    by_group = csr_array((space[givers], (of, np.arange(len(givers)))), (len(groups), len(givers)))

    def space_of(stock: Floats) -> Floats:
        return np.asarray(by_group @ stock)

    drawn, room = links.drawn(receipts)[givers], room[groups, None]
    there = (balances.stock - balances.safety_stock)[givers] - drawn.cumsum(axis=1) + drawn
    there, peak = there.clip(0), drawn.max(axis=1, keepdims=True)
    is_over = space_of(np.maximum(drawn, there)) > np.maximum(room, space_of(there)) * (1 + 1e-9)
    at_once = space_of(drawn).max(axis=1, keepdims=True) / (space_of(peak) + _TINY)
    share = np.ones(is_over.shape)
    for _ in range(3):
        is_there = there > share[of] * peak
        left = room - space_of(there * is_there)
        share = np.minimum(share, left / (at_once * space_of(peak * ~is_there) + _TINY))
    limit = np.maximum(np.maximum(share[of] * peak, there), drawn.mean(axis=1, keepdims=True))
    is_tight = is_over[of].any(axis=1) & (peak[:, 0] > 0)
    return givers[is_tight], limit[is_tight]
