"""Sorts each item's orders into the records of its sources and of suppliers that it has left."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from yardplan.batches import batch_slices
from yardplan.records.arrays import Bools
from yardplan.records.inputs import SOURCE_TERMS, Inputs
from yardplan.records.rows import rows_of
from yardplan.tasks.fit.lead_time.fallback import PeerGroups
from yardplan.tasks.fit.lead_time.orders import Orders, collect_orders

# Where `materials` names no supplier, it has changed once the newest order dates, so many or more,
# all went to one.
_SETTLED_DATES = 4
# If more items than this name a supplier and no order names any of them, the ids differ.
_FEW_MATERIALS = 3
# Tying receipts into orders takes several times their memory.
_ITEMS_PER_PART = 25_000


@dataclass(frozen=True)
class Records:
    """A record is one item's orders from one of its sources, or from one former supplier.

    The first records are those of `source_lines`, in their order. The others only lend to their
    supplier's items. In `orders`, `item` is the record's number.
    """

    orders: Orders
    peers: PeerGroups
    # By line: it has receipts from a former supplier.
    has_changed: Bools


def source_lines(inputs: Inputs) -> pd.DataFrame:
    """`Inputs.items`, and after them the same on the terms of each source but the main one."""
    others = inputs.sources[~inputs.is_main_source]
    if others.empty:
        return inputs.items
    lines = inputs.items.take(others["item"].to_numpy()).set_axis(others.index)
    return pd.concat([inputs.items, lines.assign(**others[list(SOURCE_TERMS)])], ignore_index=True)


def sort_into_records(inputs: Inputs, items: pd.DataFrame) -> Records:
    """`items` are the `source_lines`. One that names no supplier has that of its newest order."""
    size = len(items)
    orders, distinct = orders_by_line(inputs, items, inputs.as_of)
    stated, suppliers = distinct.get_indexer(pd.Index(items["supplier_id"])), len(distinct) + 1
    is_named = orders.supplier >= 0
    named = orders[is_named]
    # The last entry stands for no supplier.
    has_receipts = np.bincount(named.supplier[~named.is_open], minlength=suppliers) > 0
    is_in_orders = np.isin(stated, named.supplier)
    is_stated = (stated >= 0) & (is_in_orders.any() or (stated >= 0).sum() <= _FEW_MATERIALS)

    supplier = np.full(size, -1)
    supplier[named.item] = named.supplier
    supplier = np.where(is_stated | (supplier < 0), stated, supplier)
    pair = orders.item * suppliers + orders.supplier
    is_other = is_named & (orders.supplier != supplier[orders.item])
    last_other_age = -orders[is_other].largest(-orders.age_days[is_other], size)
    since = named[named.age_days < last_other_age[named.item]]
    is_former = is_other & (is_stated | (since.order_dates(size) >= _SETTLED_DATES))[orders.item]
    # A former supplier's record is better than nothing at all.
    can_do_without = has_receipts[supplier] | items["lead_time_days"].notna().to_numpy()
    is_former &= can_do_without[orders.item]

    former_pairs, former_record = np.unique(pair[is_former], return_inverse=True)
    record = orders.item.copy()
    record[is_former] = size + former_record
    yard_group = pd.factorize(items["yard_group"])[0].astype(np.int64)
    terms = items[["material_id", "supplier_id", "lead_time_days"]]
    material = (
        terms.groupby(list(terms), dropna=False).ngroup().where(terms.duplicated(keep=False), -1)
    )
    in_order = np.argsort(record, kind="stable") if len(former_pairs) else slice(None)
    return Records(
        orders=replace(orders, item=record)[in_order],
        peers=PeerGroups(
            supplier=np.append(supplier, former_pairs % suppliers),
            yard_group=np.append(yard_group, yard_group[former_pairs // suppliers]),
            material=np.pad(
                material.to_numpy(np.int64), (0, len(former_pairs)), constant_values=-1
            ),
        ),
        has_changed=orders.total(is_former & ~orders.is_open, size) > 0,
    )


def orders_by_line(inputs: Inputs, lines: pd.DataFrame, day: date) -> tuple[Orders, pd.Index]:
    """The orders, with a row of `lines` as their `item`, and the names of their suppliers.

    An order from none of its item's sources counts for the fallback supplier.
    """
    names = [rows["supplier_id"].dropna().drop_duplicates() for rows in (lines, inputs.lead_times)]
    distinct = pd.Index(pd.concat(names).astype("str").unique())
    slices = batch_slices(len(inputs.items) or 1, _ITEMS_PER_PART)
    parts = (rows_of(inputs.lead_times, part) for part in slices)
    orders = Orders.joined([collect_orders(rows, distinct, day) for rows in parts])
    if inputs.sources.empty:
        return orders, distinct
    stated, fallback = (
        distinct.get_indexer(pd.Index(ids))
        for ids in (lines["supplier_id"], inputs.fallback_suppliers)
    )
    pairs = pd.MultiIndex.from_arrays([lines["item"], stated])
    own, usual = (
        pairs.get_indexer(pd.MultiIndex.from_arrays([orders.item, supplier]))
        for supplier in (orders.supplier, fallback[orders.item])
    )
    line = np.where(own >= 0, own, usual)
    return replace(orders, item=line)[np.argsort(line, kind="stable")], distinct
