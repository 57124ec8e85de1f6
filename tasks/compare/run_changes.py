"""Finds the stock-outs and the near orders that are new, gone, switched, moved or resized."""

import numpy as np
import pandas as pd

from yardplan.records.ids import are_among
from yardplan.records.results import RunResult
from yardplan.records.sites import keys_of
from yardplan.records.stockouts import stockouts_of
from yardplan.tables.orders import RUN_CHANGES
from yardplan.tasks.compare.order_causes import explained
from yardplan.tasks.compare.shifts import moved_share
from yardplan.tasks.compare.stale import Tables

# Later orders may move freely, and nobody acts on them yet.
_NEAR = pd.Timedelta(days=14)
# Less than this is the drift of an ordinary night.
_NOTABLE_DAYS = 3
_NOTABLE_SHARES = {"order": 0.1, "stockout": 0.5}
_IDS = ["material_id", "site_id"]
_SIDES = ("_before", "_after")
_CHANGES = ("new", "switched", "moved", "resized", "gone")
_READ = ("runs", "outlook", "plan", "yard_groups", "projection", "decisions", "network")


def run_changes(tables: Tables, previous: RunResult | None) -> pd.DataFrame:
    if previous is None:
        return pd.DataFrame(columns=RUN_CHANGES.column_names)
    # The earlier orders are cut down before the other tables are read, as all are large.
    today = tables["runs"]["as_of"].iloc[0]
    near = _near_orders(previous.tables["orders"], tables["orders"], today)
    before = {name: previous.tables[name] for name in _READ}
    # Only in a network are they needed whole, to tell what they drew.
    before["orders"] = previous.tables["orders"] if len(before["network"]) else pd.DataFrame()
    orders, unplaced = _orders(near, before, tables)
    rows = pd.concat([_stockouts(before, tables), orders], ignore_index=True)
    # A stale row says nothing of today.
    outlook = tables["outlook"]
    rows = rows[~keys_of(rows).isin(keys_of(outlook[outlook["status"] == "stale"]))]
    rows = rows.assign(
        is_order=rows["subject"] == "order",
        rank=rows["change"].map(_CHANGES.index),
        day=rows["release_on"].fillna(rows["day_after"]).fillna(rows["day_before"]),
    ).sort_values(["is_order", "rank", "day", *_IDS], ignore_index=True)
    rows = explained(rows, before, tables, unplaced)
    return rows.assign(position=np.arange(1, len(rows) + 1))


def _stockouts(before: Tables, after: Tables) -> pd.DataFrame:
    old, new = (
        stockouts_of(tables["outlook"])
        .rename(columns={"runs_out_on": "day", "shortfall": "quantity"})
        .astype(dict.fromkeys(_IDS, "str"))[[*_IDS, "day", "quantity"]]
        for tables in (before, after)
    )
    both = old.merge(new, "outer", _IDS, suffixes=_SIDES)
    # One that has begun is dated today, night after night.
    expected_on = both["day_before"].clip(lower=after["runs"]["as_of"].iloc[0])
    return _classified(both, "stockout", expected_on)


def _near_orders(earlier: pd.DataFrame, orders: pd.DataFrame, today: pd.Timestamp) -> pd.DataFrame:
    """Each proposal of either run beside itself in the other, if it is near in one of them."""
    # A purchase that becomes a transfer has gone for the buyer, and is new to the dispatcher.
    same = [*_IDS, "proposal_id", "kind", "from_site_id"]
    texts = [*same, "supplier_id"]
    old, new = (
        rows[[*texts, "release_on", "due_on", "quantity", "is_late"]]
        .astype(dict.fromkeys(texts, "str"))
        .rename(columns={"due_on": "day"})
        for rows in (earlier, orders)
    )
    if old["proposal_id"].isna().any():
        old = _with_nearest_ids(old, new)
    is_near = [rows["release_on"] <= today + _NEAR for rows in (old, new)]
    near_ids = pd.concat([old["proposal_id"][is_near[0]], new["proposal_id"][is_near[1]]]).dropna()
    old, new = (
        rows[near | are_among(rows["proposal_id"], near_ids)]
        for rows, near in zip((old, new), is_near, strict=True)
    )
    # An earlier release gave its orders no kind.
    return old.fillna({"kind": "buy"}).merge(
        new.fillna({"kind": "buy"}), "outer", same, suffixes=_SIDES
    )


def _orders(both: pd.DataFrame, before: Tables, after: Tables) -> tuple[pd.DataFrame, pd.Series]:
    """The changes; and by material, the day of an order that was due to be placed and was not."""
    today, decisions = after["runs"]["as_of"].iloc[0], after["decisions"]
    was_due = both["release_on_before"] <= today
    # One that was not placed on its day slips with the days, or to the next day for ordering.
    slipped_to = both["release_on_after"].where(both["is_late_after"].eq(True).fillna(False), today)
    slip = (slipped_to - both["release_on_before"]).where(was_due, pd.Timedelta(0))
    placed_ids = decisions.loc[decisions["decision"] == "placed", "proposal_id"].dropna()
    is_placed = both["proposal_id"].isin(placed_ids)
    is_placed |= was_due & _is_on_order(both, before["outlook"], after["outlook"], today)
    both["release_on"] = both["release_on_after"].fillna(both["release_on_before"])
    rows = both[~(is_placed & both["day_after"].isna())]
    unplaced = both[(both["release_on_before"] < today) & ~is_placed]
    return (
        _classified(rows, "order", (both["day_before"] + slip)[rows.index]),
        unplaced["release_on_before"].groupby(keys_of(unplaced)).min(),
    )


def _with_nearest_ids(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """An earlier release gave its orders no ids."""
    old, new = (rows.assign(key=keys_of(rows)).sort_values("day") for rows in (old, new))
    nearest = pd.merge_asof(
        old[["key", "day"]],
        new[["key", "day", "proposal_id"]].assign(new_day=new["day"]),
        on="day",
        by="key",
        direction="nearest",
    ).set_axis(old.index)
    ids = nearest["proposal_id"][(nearest["new_day"] - nearest["day"]).abs().sort_values().index]
    found = ids.mask(ids.duplicated())
    return old.assign(proposal_id=old["proposal_id"].fillna(found)).drop(columns="key")


def _is_on_order(
    orders: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame, today: pd.Timestamp
) -> pd.Series:
    """Whether the ERP system now shows about that much more on order, or it has come already."""
    keys = keys_of(orders)
    old, new = (rows.set_axis(keys_of(rows)).reindex(keys.unique()) for rows in (before, after))
    lines = old[["starts_on", "open_order_days", "open_order_quantities"]].dropna()
    lines = lines.explode(["open_order_days", "open_order_quantities"]).dropna()
    was_due = lines["open_order_days"].astype(float) < (today - lines["starts_on"]).dt.days
    received = lines.loc[was_due, "open_order_quantities"].astype(float).groupby(level=0).sum()
    added = (new["on_order"] - old["on_order"]).add(received, fill_value=0)
    is_ordered = added.reindex(keys).to_numpy(float) >= orders["quantity_before"] / 2
    return (orders["day_before"] <= today) | is_ordered


def _classified(both: pd.DataFrame, subject: str, expected_on: pd.Series) -> pd.DataFrame:
    quantities = (both[f"quantity{side}"].to_numpy(float) for side in _SIDES)
    shifts = (both["day_after"] - day for day in (both["day_before"], expected_on))
    suppliers = both.reindex(columns=[f"supplier_id{side}" for side in _SIDES])
    holds = {
        "new": both["day_before"].isna(),
        "gone": both["day_after"].isna(),
        "switched": suppliers.notna().all(axis=1) & suppliers.iloc[:, 0].ne(suppliers.iloc[:, 1]),
        "moved": np.logical_and(*(shift.dt.days.abs() >= _NOTABLE_DAYS for shift in shifts)),
        "resized": moved_share(*quantities) > _NOTABLE_SHARES[subject],
    }
    change = np.select(list(map(np.asarray, holds.values())), list(holds), "")
    return both.assign(subject=subject, change=change).query("change != ''")
