"""The tables `network` and `pegging`: what draws on what, and what each order is for.

An item's receipts and needs are each laid end to end, oldest first. An order serves the needs
that lie beside it: first in, first out.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yardplan.demand import days_after, spread_over_days
from yardplan.records.arrays import Floats, Ints, sum_by, sums_before
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.rows import Rows, rows_of

_PURPOSES = ("use", "order", "expiry", "stock")
_USE, _ORDER, _EXPIRY, _STOCK = range(len(_PURPOSES))
_CELLS_PER_BATCH = 500_000
# A smaller share of an order is a rounding error.
_NOISE = 1e-6


def network_rows(inputs: Inputs, draws: pd.DataFrame) -> pd.DataFrame:
    """A recipe that changes is given as it holds today, or else as it first will."""
    arcs = inputs.arcs[~(inputs.arcs["valid_to"] < pd.Timestamp(inputs.as_of))]
    if arcs.empty:
        return pd.DataFrame()
    arcs = arcs.sort_values(["item", "valid_from"], na_position="first")
    arcs = arcs.drop_duplicates(["item", "from_item", "kind"], ignore_index=True)
    drawn = draws.groupby(["to_item", "item"])["quantity"].sum()
    pairs = pd.MultiIndex.from_frame(arcs[["item", "from_item"]])
    days_to_make = arcs["item"].map(inputs.items["lead_time_days"])
    return arcs[["item", "kind", "quantity_per_unit"]].assign(
        **_ids(inputs, "from", arcs["from_item"].to_numpy(np.int64)),
        lead_time_days=arcs["lead_time_days"].fillna(days_to_make),
        quantity=drawn.reindex(pairs, fill_value=0.0).to_numpy(),
    )


def pegging_rows(
    inputs: Inputs,
    estimates: Estimates,
    orders: pd.DataFrame,
    draws: pd.DataFrame,
    outlook: pd.DataFrame,
    movements: pd.DataFrame,
    horizon_days: int,
) -> pd.DataFrame:
    """For every order of an item in a network. Its parts add up to its quantity."""
    members = np.union1d(inputs.arcs["item"], inputs.arcs["from_item"])
    is_pegged = np.isin(orders["item"], members)
    if not is_pegged.any():
        return pd.DataFrame()
    today, count = np.datetime64(inputs.as_of), len(inputs.items)
    proposed = orders[["item", "quantity"]].assign(
        day=days_after(orders["due_on"], today), order=np.arange(len(orders))
    )
    opening = outlook[["item"]].assign(day=0, quantity=outlook["opening_stock"])
    others = pd.concat([opening, movements[movements["quantity"] > 0]]).assign(order=-1)
    receipts = _in_turn(others[others["quantity"] > 0], proposed[is_pegged])
    # What has expired by a morning went on the evening before.
    expiry = movements[movements["quantity"] < 0]
    expiry = expiry.assign(day=expiry["day"] - 1, quantity=-expiry["quantity"], purpose=_EXPIRY)
    rest = pd.DataFrame({"item": np.arange(count), "day": horizon_days, "quantity": np.inf})
    needs = _in_turn(
        draws.assign(purpose=_ORDER, day=draws["day"].clip(0, horizon_days - 1)),
        *(rows.assign(order=-1, to_item=-1) for rows in (expiry, rest.assign(purpose=_STOCK))),
    )
    backlog = sum_by(outlook["item"], (-outlook["opening_stock"]).clip(lower=0), count)
    has_losses = sum_by(outlook["item"], outlook["lost_demand"].fillna(0), count) > 0
    per_day = estimates.items["demand_per_day"].to_numpy(float)
    parts, step = [], max(_CELLS_PER_BATCH // horizon_days, 1)
    for first in np.unique(members // step) * step:
        batch = slice(first, min(first + step, count))
        plan = Rows.of_batch(estimates.own_demand_plan, batch)
        use = spread_over_days(plan, inputs.as_of, horizon_days, per_day[batch])
        use[:, 0] += backlog[batch]
        coming, going = (
            (own := rows_of(rows, batch)).assign(row=own["item"] - first)
            for rows in (receipts, needs)
        )
        used_before = sums_before(use)
        if (losing := has_losses[batch]).any():
            lost = _by_day(going, use.shape) + use - _by_day(coming, use.shape)
            used_before[losing] -= np.maximum.accumulate(sums_before(lost[losing]), axis=1)
        parts += _matched(coming[coming["order"] >= 0], going, used_before)
    rows = pd.concat(parts, ignore_index=True)
    order, ids = rows["order"].to_numpy(), orders["proposal_id"].astype("str").array
    is_dated = rows["purpose"] != _STOCK
    return pd.DataFrame(
        {
            "item": orders["item"].to_numpy()[order],
            "proposal_id": ids.take(order),
            "purpose": pd.array(_PURPOSES, dtype="str").take(rows["purpose"].to_numpy()),
            **_ids(inputs, "for", rows["to_item"].to_numpy()),
            "for_proposal_id": ids.take(rows["for_order"].to_numpy(), allow_fill=True),
            **{
                name: pd.Series(today + rows[day].to_numpy(), dtype="datetime64[s]").where(is_dated)
                for name, day in (("needed_on", "day"), ("needed_until", "last_day"))
            },
            "quantity": rows["quantity"],
        }
    )


def _in_turn(*tables: pd.DataFrame) -> pd.DataFrame:
    """By item and day, each row with the quantity of its item that comes `before` it."""
    rows = pd.concat(tables, ignore_index=True).astype({"item": "int64", "day": "int64"})
    rows = rows.iloc[np.lexsort((rows["day"], rows["item"]))].reset_index(drop=True)
    finite = rows["quantity"].replace(np.inf, 0.0).astype(float)
    return rows.assign(before=finite.groupby(rows["item"]).cumsum() - finite)


def _by_day(rows: pd.DataFrame, shape: tuple[int, ...]) -> Floats:
    rows = rows[rows["day"] < shape[1]]
    cell = rows["row"] * shape[1] + rows["day"].clip(lower=0)
    return sum_by(cell, rows["quantity"], shape[0] * shape[1]).reshape(shape)


def _matched(orders: pd.DataFrame, needs: pd.DataFrame, used_before: Floats) -> list[pd.DataFrame]:
    """The orders' parts for `needs`; and for their items' own use, which is all between those."""
    row, start, size = (orders[name].to_numpy() for name in ("row", "before", "quantity"))
    need_row, need_day, before = (needs[name].to_numpy() for name in ("row", "day", "before"))
    # A day's own use comes first.
    last_column = used_before.shape[1] - 1
    need_start = before + used_before[need_row, (need_day + 1).clip(0, last_column)]
    need_end, noise = need_start + needs["quantity"].to_numpy(float), _NOISE * size
    first = _keys(need_row, need_end).searchsorted(_keys(row, start), "right")
    counts = (_keys(need_row, need_start).searchsorted(_keys(row, start + size)) - first).clip(0)
    of = np.arange(len(row)).repeat(counts)
    need = np.arange(len(of)) + (first - counts.cumsum() + counts)[of]
    shared = np.minimum(need_end[need], (start + size)[of]) - np.maximum(
        need_start[need], start[of]
    )
    for_needs = pd.DataFrame(
        {
            "order": orders["order"].to_numpy()[of],
            "for_order": needs["order"].to_numpy(np.int64)[need],
            **{name: needs[name].to_numpy(np.int64)[need] for name in ("purpose", "to_item")},
            **dict.fromkeys(("day", "last_day"), need_day[need]),
            "quantity": shared,
        }
    )
    used = size - sum_by(of, shared, len(row))
    used_earlier = np.minimum(start, need_start[first]) - before[first]
    days = _keys(np.arange(len(used_before))[:, None], used_before[:, 1:]).ravel()
    first_day, last_day = (
        (days.searchsorted(_keys(row, level)) - row * last_column).clip(0, last_column - 1)
        for level in (used_earlier + noise, used_earlier + used - noise)
    )
    for_use = orders[["order"]].assign(
        for_order=-1, purpose=_USE, to_item=-1, day=first_day, last_day=last_day, quantity=used
    )
    return [for_use[used > 2 * noise], for_needs[shared > noise[of]]]


def _keys(row: Ints, position: Floats) -> NDArray[np.complex128]:
    """Complex numbers sort by their real part first, so one search serves all items."""
    keys = np.empty(position.shape, np.complex128)
    keys.real, keys.imag = row, position
    return keys


def _ids(inputs: Inputs, prefix: str, item: Ints) -> dict[str, pd.Series]:
    return {
        f"{prefix}_{name}": pd.Series(
            inputs.items[name].astype("str").array.take(item, allow_fill=True)
        )
        for name in ("material_id", "site_id")
    }
