"""Puts the network to `echelons`, and returns what steers the lot sizing of each member."""


import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from yardplan.batches import ITEMS_PER_BATCH, map_here
from yardplan.records.arrays import Floats, Ints, sum_by
from yardplan.tasks.orders.netting.requirements import Steering
from yardplan.tasks.orders.network.balances import Balances
from yardplan.tasks.orders.network.echelons import Echelons, Stage, find_days
from yardplan.tasks.orders.network.links import Links
from yardplan.tasks.orders.records import NEVER, records

# Stock at a giver can still go to whichever receiver turns out to need it. So where several have
# uncertain demand, taking it early is credited with only this share of the holding that it saves.
_CREDIT_IF_POOLED = 0.5


def steer(links: Links, balances: Balances, published: Floats) -> tuple[Floats, Steering]:
    """By member: receipts that disregard yards and lot rules, and the steering that follows."""
    items, count = links.situation.parameters.items[links.rows], len(links.rows)
    days, terms = published.shape[1], items.terms
    rates = links.arcs.mean_rates(count, 0, days)
    is_pooled = (rates > 0) @ (items.deviation > 0).astype(float) > 1
    own_days = _days_that_fit(links)
    longest_days, pairs = np.full(count, np.inf), coo_array(rates)
    np.minimum.at(longest_days, pairs.col, own_days[pairs.row])
    # A minimum order or interval is like the order cost at which it would be the cheapest.
    per_day = np.maximum(items.demand_per_day, 1e-100)
    least_days = np.maximum(terms.smallest / per_day, terms.min_gap_days).clip(0, days)
    columns = {
        "order_cost": np.maximum(
            terms.order_cost, items.holding_cost_per_day * per_day * (least_days**2 - 1) / 2
        ),
        "holding_cost": items.holding_cost_per_day,
        "credit": items.holding_cost_per_day * np.where(is_pooled, _CREDIT_IF_POOLED, 1),
        "noise": items.noise,
        "first_day": np.where(
            balances.can_receive.any(axis=1), balances.can_receive.argmax(axis=1), days
        ),
        "longest_days": np.minimum(np.minimum(own_days, longest_days), items.life_days).clip(1),
        "is_counted": links.situation.position.stock.is_counted[links.rows],
        "receivers": np.diff(rates.indptr),
    }
    part = connected_components(rates, directed=False)[1]
    order = np.lexsort((links.level, part))
    ends = np.bincount(part).cumsum()
    batch_ends = ends[np.diff(ends // ITEMS_PER_BATCH, append=NEVER) > 0]
    receipts, extra_holding = np.zeros((2, count, days))

    def find(members: Ints) -> None:
        own, scratch = rates[members][:, members].tocsc(), np.zeros((5, len(members), days))
        arcs = {"first_arc": own.indptr[:-1], "end_arc": own.indptr[1:]}
        stages = records(
            Stage,
            len(members),
            **arcs,
            **{name: values[members] for name, values in columns.items()},
        )
        given = balances[members]
        net = Echelons(
            *(stages, own.indices.astype(np.int64), own.data, given.stock, given.safety_stock),
            *(given.can_receive, links.release_day[members], published[members], *scratch),
            *(np.zeros((4, days + 1)), np.zeros((2, days + 1), np.int64)),
        )
        find_days(net, np.unique(part[members], return_counts=True)[1].cumsum())
        receipts[members], extra_holding[members] = net.best, net.extra_holding

    map_here(find, np.split(order, batch_ends[:-1]))
    kept_days = balances.safety_stock.max(axis=1).clip(0) / per_day
    return receipts, Steering(extra_holding, np.ceil(longest_days + kept_days).clip(1, NEVER))


def _days_that_fit(links: Links) -> Floats:
    """By member: the days in a lot, if all lots in its yard grew alike until it is full."""
    parameters, policy = links.situation.parameters, links.situation.policy
    items, group, groups = (
        parameters.items,
        parameters.labels["group"].to_numpy(),
        parameters.groups,
    )
    kept = policy.daily_safety_stock.highest[parameters.item_of_row] + items.early_stock
    lots, reserves = (
        sum_by(group, items.space_per_unit * stock, len(groups))
        for stock in (items.order_quantity, kept)
    )
    room = (groups["capacity"] - groups["reserved_space"]).to_numpy(float) - reserves
    growth = (room / np.maximum(lots, 1e-100)).clip(1)[group]
    return np.where(items.space_per_unit > 0, items.interval_days * growth, np.inf)[links.rows]
