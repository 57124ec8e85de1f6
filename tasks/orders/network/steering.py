"""Puts the network to `echelons`, and returns what steers the lot sizing of each member."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from yardplan.batches import ITEMS_PER_BATCH, map_here
from yardplan.records.arrays import Floats, Ints, sum_by
from yardplan.tasks.orders.netting.requirements import Steering
from yardplan.tasks.orders.network.balances import Balances
from yardplan.tasks.orders.network.echelons import find_days
from yardplan.tasks.orders.network.links import Links
from yardplan.tasks.orders.network.stage_lots import Echelons, Stage, Workspace
from yardplan.tasks.orders.records import NEVER, records

# Stock at a giver can still go to whichever receiver turns out to need it. So where several have
# uncertain demand, taking it early is credited with only this share of the holding that it saves.
_CREDIT_IF_POOLED = 0.5
# Up to so many usual lots at once may be taken from a safety stock.
_USUAL_LOTS = 1.5
_MOST_TIGHTENINGS = 4
_TINY = 1e-100


def steer(links: Links, balances: Balances, published: Floats) -> tuple[Floats, Steering]:
    """By member: receipts that disregard the lot rules, and the steering that follows from them."""
    parameters, (count, days) = links.situation.parameters, published.shape
    rates = links.arcs.mean_rates(count, 0, days)
    room, usual_lots = _room_for_lots(links)
    columns = _stages(links, balances, rates, usual_lots)
    most_drawn = np.full((count, days), np.inf)
    part = connected_components(rates, directed=False)[1]
    receipts, extra_holding, most_received = np.zeros((3, count, days))

    def find(members: Ints) -> None:
        own, given = rates[members][:, members].tocsc(), balances[members]
        fields = {name: values[members] for name, values in columns.items()}
        stages = records(
            Stage, len(members), first_arc=own.indptr[:-1], end_arc=own.indptr[1:], **fields
        )
        net = Echelons(
            *(stages, own.indices.astype(np.int64), own.data, given.stock, given.safety_stock),
            *(
                given.can_receive,
                links.release_day[members],
                most_drawn[members],
                published[members],
            ),
            *np.zeros((8, len(members), days)),
            Workspace.of(days),
        )
        find_days(net, np.unique(part[members], return_counts=True)[1].cumsum())
        receipts[members], extra_holding[members] = net.best, net.extra_holding
        most_received[members] = net.most_received

    order = np.lexsort((-columns["order_cost"], links.level, part))
    for turn in range(_MOST_TIGHTENINGS + 1):
        ends = np.unique(part[order], return_counts=True)[1].cumsum()
        map_here(find, np.split(order, ends[:-1][np.diff(ends // ITEMS_PER_BATCH) > 0]))
        tight, limit = _draws_that_fit(links, balances, room, receipts)
        if turn == _MOST_TIGHTENINGS or not len(tight):
            break
        most_drawn[tight] = np.minimum(most_drawn[tight], limit)
        order = order[np.isin(part[order], part[tight])]
    terms = parameters.items.terms[links.rows]
    rounding = np.maximum(terms.multiple, terms.smallest) + parameters.items.noise[links.rows]
    return receipts, Steering(extra_holding, most_received + rounding[:, None])


def _stages(
    links: Links, balances: Balances, rates: csr_array, lots: Floats
) -> dict[str, np.ndarray]:
    items, can_receive = links.situation.parameters.items[links.rows], balances.can_receive
    per_day, holding = np.maximum(items.demand_per_day, _TINY), items.holding_cost_per_day
    is_pooled = (rates > 0) @ (items.deviation > 0).astype(float) > 1
    # A minimum order or interval is like the order cost at which it would be the cheapest.
    days = np.maximum(items.terms.smallest / per_day, items.terms.min_gap_days).clip(
        0, can_receive.shape[1]
    )
    return {
        "order_cost": np.maximum(items.terms.order_cost, holding * per_day * (days**2 - 1) / 2),
        "holding_cost": holding,
        "credit": holding * np.where(is_pooled, _CREDIT_IF_POOLED, 1),
        "noise": items.noise,
        "first_day": np.where(can_receive.any(axis=1), can_receive.argmax(axis=1), NEVER),
        "largest": np.where(
            items.life_days < NEVER, np.minimum(lots, per_day * items.life_days), lots
        ),
        "usual_lot": _USUAL_LOTS * items.order_quantity,
        "is_counted": links.situation.position.stock.is_counted[links.rows],
        "receivers": np.diff(rates.indptr),
    }


def _room_for_lots(links: Links) -> tuple[Floats, Floats]:
    """By yard group; and by member its part, by the usual lots or by demand, whichever is more."""
    parameters, policy = links.situation.parameters, links.situation.policy
    items, group, groups = (
        parameters.items,
        parameters.labels["group"].to_numpy(),
        parameters.groups,
    )

    def space_of(stock: Floats) -> Floats:
        return sum_by(group, items.space_per_unit * stock, len(groups))

    kept = policy.daily_safety_stock.highest[parameters.item_of_row] + items.early_stock
    kept = np.maximum(kept, items.kept_stock) + links.situation.position.stock.blocked
    room = (groups["capacity"] - groups["reserved_space"]).to_numpy(float) - space_of(kept)
    shares = (
        lot / (space_of(lot)[group] + _TINY) for lot in (items.order_quantity, items.demand_per_day)
    )
    lot = np.maximum(room[group] * (np.maximum(*shares) + _TINY), items.demand_per_day + _TINY)
    own_use = links.situation.estimates.items["own_demand_per_day"].to_numpy(float)[
        parameters.item_of_row
    ]
    return room - space_of(own_use), np.where(items.space_per_unit > 0, lot, np.inf)[links.rows]


def _draws_that_fit(
    links: Links, balances: Balances, room: Floats, receipts: Floats
) -> tuple[Ints, Floats]:
    """The givers whose yard is too small for what is drawn, and by day the most that would fit.

    Goods lie in the yard on the morning on which they leave. Its givers all get the same share of
    their busiest day, beside the stock that is there anyway.
    """
    parameters, givers = links.situation.parameters, np.unique(links.arcs.giver)
    space, group = (
        parameters.items.space_per_unit[links.rows],
        parameters.labels["group"].to_numpy()[links.rows],
    )
    givers = givers[(space[givers] > 0) & (room[group[givers]] < np.inf)]
    groups, of = np.unique(group[givers], return_inverse=True)
    by_group = csr_array((space[givers], (of, np.arange(len(givers)))), (len(groups), len(givers)))
    drawn, room = links.drawn(receipts)[givers], room[groups, None]
    there = (balances.stock - balances.safety_stock)[givers] - drawn.cumsum(axis=1) + drawn
    there, peak = there.clip(0), drawn.max(axis=1, keepdims=True)
    is_over = by_group @ np.maximum(drawn, there) > np.maximum(room, by_group @ there) * (1 + 1e-9)
    at_once = (by_group @ drawn).max(axis=1, keepdims=True) / (by_group @ peak + _TINY)
    share = np.ones(is_over.shape)
    for _ in range(3):
        is_there = there > share[of] * peak
        left = room - by_group @ (there * is_there)
        share = np.minimum(share, left / (at_once * (by_group @ (peak * ~is_there)) + _TINY))
    limit = np.maximum(np.maximum(share[of] * peak, there), drawn.mean(axis=1, keepdims=True))
    is_tight = is_over.any(axis=1)[of] & (peak[:, 0] > 0)
    return givers[is_tight], limit[is_tight]
