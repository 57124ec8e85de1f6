"""Cuts the items into batches of whole yard groups, and plans each batch on the machine's cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, groupby, pairwise, repeat

import numpy as np
import pandas as pd

from yardplan.batches import ITEMS_PER_BATCH, THREADS, BatchMap, OnDemand, Result
from yardplan.demand import DAYS_AFTER, days_after, spread_over_days
from yardplan.records.arrays import Floats, Ints
from yardplan.records.results import RunResult
from yardplan.records.rows import Rows
from yardplan.settings import Settings
from yardplan.tasks.orders.group import Group
from yardplan.tasks.orders.lot_sizing.optimise import Proof
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.parameters.sources import Lines
from yardplan.tasks.orders.records import Dated, joined
from yardplan.tasks.orders.situation import Situation

# Items without a limit on space have nothing to share, so they are planned this many at a time.
_UNLIMITED_PART = 250


@dataclass(frozen=True)
class GroupBatch:
    groups: list[Group]
    # The items are numbered through the groups.
    demand_plan: Rows
    # Several batches keep the cores busy by themselves.
    threads: int


def plan_batch(
    batch: GroupBatch, plan: Callable[[Group, Floats, Settings], Result], settings: Settings
) -> list[Result]:
    ends = np.cumsum([len(group.position.items) for group in batch.groups])
    start, days = batch.groups[0].position.workdays.start.item(), settings.plan.horizon_days
    unknown = np.full(ends[-1], np.nan)
    demand = spread_over_days(batch.demand_plan, start, days + DAYS_AFTER, unknown)
    with ThreadPoolExecutor(batch.threads) as threads:
        return list(threads.map(plan, batch.groups, np.split(demand, ends[:-1]), repeat(settings)))


def group_rows(parameters: Parameters) -> list[slice]:
    """The runs of rows that are planned together."""
    group_of_row = parameters.labels["group"].to_numpy()
    is_unlimited = np.isinf(parameters.groups["capacity"].to_numpy(float))[group_of_row]
    key = (group_of_row << 32) + parameters.labels["level"].to_numpy() * is_unlimited
    rank = np.arange(len(key)) - np.searchsorted(key, key)
    firsts = np.flatnonzero(np.where(is_unlimited, rank % _UNLIMITED_PART, rank) == 0)
    return [slice(*bounds) for bounds in pairwise([*firsts.tolist(), len(group_of_row)])]


def plan_runs(
    work: Callable[[Group, Floats, Settings], Result],
    situation: Situation,
    runs: Sequence[slice],
    published: Dated,
    proofs: dict[str, Proof],
    adapt: Callable[[slice, Group], Group],
    map_batches: BatchMap,
) -> list[Result]:
    """`runs` are some of `group_rows`. `published` is for all rows, and `proofs` by yard group."""
    if not runs:
        return []
    batches = _cut_into_batches(situation, runs, published, proofs, adapt)
    return list(
        chain(*map_batches(partial(plan_batch, plan=work, settings=situation.settings), batches))
    )


def _cut_into_batches(
    situation: Situation,
    runs: Sequence[slice],
    published: Dated,
    proofs: dict[str, Proof],
    adapt: Callable[[slice, Group], Group],
) -> Sequence[GroupBatch]:
    parameters, position = situation.parameters, situation.position
    plan, policy = situation.estimates.own_demand_plan, situation.policy
    table, group_of_row = parameters.groups, parameters.labels["group"].to_numpy()
    capacity = (table["capacity"] - table["reserved_space"]).clip(lower=0).tolist()
    has_plan, names = table["has_plan"].tolist(), table.index.tolist()
    period_row = parameters.row_of_item[plan["item"].to_numpy()]
    by_row = np.argsort(period_row, kind="stable")
    period_row = period_row[by_row]

    by_batch = [list(own) for _, own in groupby(runs, lambda rows: rows.start // ITEMS_PER_BATCH)]
    threads = THREADS if len(by_batch) == 1 else 1

    def group_of(rows: slice) -> Group:
        group = group_of_row[rows.start]
        own = replace(position.of_rows(rows), capacity=capacity[group])
        safety_stock = policy.daily_safety_stock[parameters.item_of_row[rows]]
        proof = proofs.get(names[group])
        plain = Group(own, safety_stock, has_plan[group], published.of_rows(rows), proof)
        return adapt(rows, plain)

    def batch_of(runs: list[slice]) -> GroupBatch:
        rows = np.r_[tuple(runs)]
        own = slice(*period_row.searchsorted([runs[0].start, runs[-1].stop]))
        is_own = np.isin(period_row[own], rows)
        periods = Rows.of(plan.iloc[by_row[own][is_own]])
        periods = replace(periods, item=rows.searchsorted(period_row[own][is_own]))
        return GroupBatch([group_of(rows) for rows in runs], periods, threads)

    return OnDemand(batch_of, by_batch)


def published_deliveries(situation: Situation, orders: pd.DataFrame | None) -> Lines:
    """Those of the published `orders` that can still be released. An `item` of -1 has gone.

    A supplier that is no longer among its item's has the source -1.
    """
    if orders is None:
        return joined(Lines, [])
    parameters, sourcing = situation.parameters, situation.sourcing
    item, start = orders["item"].to_numpy(), parameters.workdays.start
    row, day = np.append(parameters.row_of_item, -1)[item], days_after(orders["due_on"], start)
    is_open = (row >= 0) & (day < parameters.horizon_days) & (orders["release_on"] >= start)
    if "kind" in orders:
        # A transfer of surplus is no lot of the site that buys.
        kind = situation.inputs.items["kind"].array.take(item, allow_fill=True)
        is_open &= orders["kind"].astype("str").fillna("buy") == kind
    chosen = np.flatnonzero(is_open)
    chosen = chosen[np.argsort(row[chosen], kind="stable")]
    source: Ints = np.zeros(len(chosen), np.int16)
    if len(sourcing.sources):
        supplier_id = situation.inputs.with_suppliers(orders.take(chosen))["supplier_id"]
        source = sourcing.source_of(row[chosen], supplier_id)
    return Lines(row[chosen], day[chosen], orders["quantity"].to_numpy(float)[chosen], source)


def published_proofs(parameters: Parameters, previous: RunResult | None) -> dict[str, Proof]:
    """By yard group. Only a run of the same day can have had the same problem."""
    if previous is None or previous.tables["runs"]["as_of"].iloc[0] != parameters.workdays.start:
        return {}
    by_group = previous.tables["projection"].sort_values("day").groupby("yard_group")
    prices, schedules = dict(iter(by_group["space_price"])), published_schedules(previous)
    rows = schedules.query("status == 'planned'")
    # What suppliers charge is added to the bound later.
    charges = rows.reindex(columns=["delivery_cost", "price_premium"]).astype(float).sum(axis=1)
    rows = rows[["yard_group", "lower_bound", "fingerprint"]].assign(
        lower_bound=rows["lower_bound"] - charges
    )
    return {
        name: Proof(lower_bound, prices[name].to_numpy(float), fingerprint)
        for name, lower_bound, fingerprint in rows.itertuples(index=False)
    }


def published_schedules(previous: RunResult) -> pd.DataFrame:
    """With the bounds of the purchases alone, as the solver gave them."""
    rows = previous.tables["schedules"]
    return rows.assign(
        lower_bound=rows["lower_bound"] + rows["network_gap"].astype(float).fillna(0)
    )
