"""Moves stock that one site will not need to a site that would otherwise buy."""

import heapq
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, filled
from yardplan.records.inputs import ANY_DAY
from yardplan.records.network import YEAR_DAYS, surplus_lanes
from yardplan.tasks.orders.network.echelons import LEAST_HOLDING_SHARE
from yardplan.tasks.orders.network.links import Links
from yardplan.tasks.orders.parameters.terms import first_releases, rounded, whole_above, whole_below
from yardplan.tasks.orders.records import NEVER, Dated, FixedOrders
from yardplan.tasks.orders.situation import Situation
from yardplan.units import is_indivisible


@dataclass
class Transfer:
    row: int
    from_item: int
    lead_days: int
    order_cost: float
    day: int
    needed_day: int
    quantity: float
    shortfall: float


def surplus_transfers(
    links: Links, stock: Floats, safety_stock: Floats, has_orders: Bools
) -> list[Transfer]:
    """`stock` is by member and day, after all draws and without new orders.

    A site can spare what it does not need for a year. Whoever runs low first gets a usual lot, and
    so on. A lot joins the one before it where holding it costs less than another transfer.
    """
    situation, parameters = links.situation, links.situation.parameters
    items, days, need = parameters.items[links.rows], parameters.horizon_days, safety_stock - stock
    idle = np.minimum(-need, stock).min(axis=1) - items.demand_per_day * max(YEAR_DAYS - days, 0)
    idle *= situation.position.stock.is_counted[links.rows] & ~items.is_managed & ~has_orders
    lanes = _lanes_by_member(links, idle > items.noise, need.max(axis=1) > items.noise)
    capacity = parameters.groups["capacity"].to_numpy(float)[parameters.labels["group"]][links.rows]
    may_join = (np.isinf(capacity) | (items.space_per_unit == 0)) & (items.life_days == NEVER)
    holding, transfers, latest = items.holding_cost_per_day, [], dict[int, Transfer]()

    def needed_day(member: int) -> int:
        is_low = need[member] > items.noise[member]
        return int(is_low.argmax()) if is_low.any() else NEVER

    def take(member: int, day: int, lane: Any) -> float:
        """The quantity that comes along this lane."""
        lot_days = max(int(min(items.interval_days[member], items.life_days[member])), 1)
        wanted, spare = need[member, day : day + lot_days].max(), idle[lane.sender]
        if lane.is_whole:
            wanted, spare = whole_above(wanted), whole_below(spare + items.noise[lane.sender])
        if (quantity := float(min(wanted, spare))) <= items.noise[member]:
            return 0.0
        due_day = int(lane.due_days[max(lane.due_days.searchsorted(day, "right") - 1, 0)])
        added = max(holding[member] - holding[lane.sender], LEAST_HOLDING_SHARE * holding[member])
        last, saved = latest.get(lane.Index), items.terms.order_cost[member] * (quantity >= wanted)
        is_cheap = last and added * quantity * (due_day - last.day) <= lane.order_cost
        if last and (last.day == due_day or (may_join[member] and is_cheap)):
            last.quantity += quantity
        elif lane.order_cost <= quantity * lane.saving_per_unit + saved:
            shortfall = max((need[member] - safety_stock[member])[due_day - 1], 0.0) * (
                day < due_day
            )
            terms = lane.from_item, lane.lead_days, lane.order_cost
            transfers.append(
                Transfer(links.rows[member], *terms, due_day, day, quantity, shortfall)
            )
            latest[lane.Index] = transfers[-1]
        else:
            return 0.0
        idle[lane.sender] -= quantity
        return quantity

    waiting = sorted((needed_day(member), member) for member in lanes)
    while waiting and waiting[0][0] < NEVER:
        day, member = heapq.heappop(waiting)
        if quantity := next(filter(None, (take(member, day, lane) for lane in lanes[member])), 0):
            need[member] -= quantity
            heapq.heappush(waiting, (needed_day(member), member))
    return transfers


def _lanes_by_member(links: Links, has_idle: Bools, has_need: Bools) -> dict[Any, list[Any]]:
    """Those that are of use and cost less than buying, the cheapest first."""
    inputs, parameters = links.situation.inputs, links.situation.parameters
    lanes, row_of_item = surplus_lanes(inputs), parameters.row_of_item
    lanes = lanes[(row_of_item[lanes["item"]] >= 0) & (row_of_item[lanes["from_item"]] >= 0)]
    member, sender = (
        links.rows.searchsorted(row_of_item[lanes[end]]) for end in ("item", "from_item")
    )
    master = inputs.items.iloc[lanes["item"].to_numpy()]
    lanes = lanes.assign(
        member=member,
        sender=sender,
        lead_days=whole_above(lanes["lead_time_days"].to_numpy(float)).astype(np.int64),
        saving_per_unit=filled(master, "unit_cost", np.inf) - lanes["cost_per_unit"],
        is_whole=master["unit"].map(is_indivisible).to_numpy(),
    )
    lanes = lanes[has_idle[sender] & has_need[member] & (lanes["saving_per_unit"] > 0)]
    if lanes.empty:
        return {}
    workdays, days, lead_days = (
        parameters.workdays,
        parameters.horizon_days,
        lanes["lead_days"].to_numpy(),
    )
    receipts = workdays.next_receipts(lead_days, np.full(len(lanes), ANY_DAY), days)
    first_days = first_releases(inputs, workdays)[lanes["item"]] + lead_days
    due_days = [
        np.unique(own[first:][own[first:] < days])
        for own, first in zip(receipts, first_days, strict=True)
    ]
    lanes = lanes.assign(due_days=pd.Series(due_days, lanes.index, object))[
        [len(own) > 0 for own in due_days]
    ]
    lanes = lanes.sort_values(["cost_per_unit", "order_cost", "lead_days"], kind="stable")
    return {member: list(own.itertuples()) for member, own in lanes.groupby("member")}


def with_transfers(situation: Situation, transfers: list[Transfer]) -> Situation:
    """The receivers take them like fixed orders, and plan their purchases around them."""
    if not transfers:
        return situation
    parameters, position, table = situation.parameters, situation.position, pd.DataFrame(transfers)
    row, from_item, lead_days, order_cost, day, needed_day, quantity, shortfall = (
        table[name].to_numpy() for name in table
    )
    workdays, quantity = parameters.workdays, rounded(quantity)
    release_day = workdays.last_release(day - lead_days)
    rows = parameters.keys(row).assign(
        quantity=quantity,
        release_on=workdays.dates(release_day),
        due_on=workdays.dates(day),
        needed_on=workdays.dates(needed_day),
        is_late=(needed_day < day) & (release_day == workdays.first_release),
        expected_shortfall=shortfall,
        is_fixed=False,
        from_item=from_item,
    )
    fixed = FixedOrders.joined([position.fixed_orders, FixedOrders(row, day, quantity, order_cost)])
    by_row = np.argsort(fixed.row, kind="stable")
    rows = pd.concat([situation.fixed_rows, rows]) if len(situation.fixed_rows) else rows
    sent = Dated(parameters.row_of_item[from_item], release_day, quantity)
    position = replace(
        position, fixed_orders=fixed[by_row], draws=Dated.joined([position.draws, sent]).by_row()
    )
    return replace(
        situation, position=position, fixed_rows=rows.take(by_row).reset_index(drop=True)
    )
