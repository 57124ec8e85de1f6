"""Gives each proposal an id that it keeps from night to night."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Ints
from yardplan.records.ids import ID_BITS, are_among, short_ids
from yardplan.records.inputs import Inputs
from yardplan.records.periods import day_numbers
from yardplan.records.sites import keys_of

# A proposal that moves further than this in one run is another one.
_MOST_SHIFT_DAYS = 21


def with_proposal_ids(
    orders: pd.DataFrame, published: pd.DataFrame | None, inputs: Inputs
) -> pd.DataFrame:
    """A proposal takes the id of the published one that is due nearest to it.

    Any other's follows from its material, site and due day, so equal inputs give equal ids. The
    id of an order that was placed or fixed goes to no other.
    """
    decisions, keys = inputs.decisions, _keys(orders)
    taken = decisions.loc[decisions["decision"].isin(["placed", "fixed"]), "proposal_id"]
    ids = pd.Series(index=orders.index, dtype="str")
    if published is not None:
        earlier = published["proposal_id"].astype("str")
        is_free = earlier.notna() & (published["item"] >= 0)
        # A decided proposal is matched too, so that the one beside it keeps its own id.
        match = _mutually_nearest(keys, _keys(published[is_free]))
        ids[:] = earlier[is_free].array.take(match, allow_fill=True)
        ids = ids.mask(ids.isin(taken))
    of_item = pd.util.hash_array(keys_of(inputs.items).to_numpy(object))
    seeds = of_item[orders["item"]] + (keys & (2**32 - 1)).astype(np.uint64)
    while len(new := np.flatnonzero(ids.isna())):
        seeds[new] = pd.util.hash_array(seeds[new])
        made = short_ids("P", seeds[new])
        # A hash table of all the texts would take more memory than the orders do.
        known = ids.dropna() if 2 * len(new) > len(ids) else ids[are_among(ids, made)]
        is_repeated = pd.Series(seeds[new] & np.uint64(2**ID_BITS - 1)).duplicated()
        is_used = is_repeated | made.isin(taken) | are_among(made, known)
        ids.iloc[new] = made.mask(is_used).array
    return orders.assign(proposal_id=ids)


def _keys(orders: pd.DataFrame) -> Ints:
    """The item, the place among its orders of that day, and the due day, in one number."""
    keys = (orders["item"].to_numpy(np.int64) << 32) + day_numbers(orders["due_on"])
    by_key = np.argsort(keys, kind="stable")
    keys[by_key] += (np.arange(len(keys)) - keys[by_key].searchsorted(keys[by_key])) << 22
    return np.asarray(keys)


def _mutually_nearest(keys: Ints, others: Ints) -> Ints:
    """For each key the position of another, if each is the other's nearest; else -1."""
    if not len(keys) or not len(others):
        return np.full(len(keys), -1)
    nearest = _nearest(keys, others)
    is_mutual = _nearest(others, keys)[nearest] == np.arange(len(keys))
    return np.where(is_mutual & (abs(others[nearest] - keys) <= _MOST_SHIFT_DAYS), nearest, -1)


def _nearest(keys: Ints, others: Ints) -> Ints:
    order = np.argsort(others, kind="stable")
    after = others[order].searchsorted(keys)
    below, above = order[(after - 1).clip(0)], order[after.clip(max=len(order) - 1)]
    is_below = abs(others[below] - keys) <= abs(others[above] - keys)
    return np.asarray(np.where(is_below, below, above))
