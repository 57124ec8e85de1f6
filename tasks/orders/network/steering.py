"""Puts the network to `echelons`, and returns what steers the lot sizing of each member."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from yardplan.batches import ITEMS_PER_BATCH, map_here
from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.orders.netting.requirements import Steering
from yardplan.tasks.orders.network.balances import Balances
from yardplan.tasks.orders.network.echelons import find_days
from yardplan.tasks.orders.network.links import Links
from yardplan.tasks.orders.network.room import draws_that_fit, room_for_lots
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
    items, (count, days) = links.items, published.shape
    rates = links.arcs.mean_rates(count, 0, days)
    room, usual_lots = room_for_lots(links)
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
        scratch = "receipts", "drawn", "price", "least_receipts", "least_drawn", "pending"
        net = Echelons(
            stages=stages,
            giver=own.indices.astype(np.int64),
            rate=own.data,
            stock=given.stock,
            safety_stock=given.safety_stock,
            can_receive=given.can_receive,
            release_day=links.release_day[members],
            most_drawn=most_drawn[members],
            best=published[members],
            extra_holding=np.zeros(given.stock.shape),
            most_received=np.zeros(given.stock.shape),
            work=Workspace.of(days),
            **{name: np.zeros(given.stock.shape) for name in scratch},
        )
        find_days(net, np.unique(part[members], return_counts=True)[1].cumsum())
        receipts[members], extra_holding[members] = net.best, net.extra_holding
        most_received[members] = net.most_received

    order = np.lexsort((-columns["order_cost"], links.level, part))
    for turn in range(_MOST_TIGHTENINGS + 1):
        ends = np.unique(part[order], return_counts=True)[1].cumsum()
        map_here(find, np.split(order, ends[:-1][np.diff(ends // ITEMS_PER_BATCH) > 0]))
        tight, limit = draws_that_fit(links, balances, room, receipts)
        if turn == _MOST_TIGHTENINGS or not len(tight):
            break
        most_drawn[tight] = np.minimum(most_drawn[tight], limit)
        order = order[np.isin(part[order], part[tight])]
    rounding = np.maximum(items.terms.multiple, items.terms.smallest) + items.noise
    return receipts, Steering(extra_holding, most_received + rounding[:, None])


def _stages(
    links: Links, balances: Balances, rates: csr_array, lots: Floats
) -> dict[str, np.ndarray]:
    items, can_receive = links.items, balances.can_receive
    per_day, holding = np.maximum(items.demand_per_day, _TINY), items.holding_cost_per_day
    is_pooled = (rates > 0) @ (items.deviation > 0).astype(float) > 1
    # A minimum order or interval is like the order cost at which it would be the cheapest.
    days = np.maximum(items.terms.smallest / per_day, items.terms.min_gap_days)
    days = days.clip(max=can_receive.shape[1])
    keeps = np.where(items.life_days < NEVER, per_day * items.life_days, np.inf)
    return {
        "order_cost": np.maximum(items.terms.order_cost, holding * per_day * (days**2 - 1) / 2),
        "holding_cost": holding,
        "credit": holding * np.where(is_pooled, _CREDIT_IF_POOLED, 1),
        "noise": items.noise,
        "first_day": np.where(can_receive.any(axis=1), can_receive.argmax(axis=1), NEVER),
        "largest": np.minimum(lots, keeps),
        "usual_lot": _USUAL_LOTS * items.order_quantity,
        "is_counted": links.situation.position.stock.is_counted[links.rows],
        "receivers": np.diff(rates.indptr),
    }
