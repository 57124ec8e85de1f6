"""Moves stock that one site will not need to a site that would otherwise buy."""

import heapq
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, Ints, filled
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


@dataclass
class _Lane:
    # The sender as a member of the network, and as an item.
    sender: int
    from_item: int
    lead_days: int
    order_cost: float
    # Against buying.
    saving_per_unit: float
    is_whole: bool
    due_days: Ints
    latest: Transfer | None = None


def surplus_transfers(
    links: Links, stock: Floats, safety_stock: Floats, has_orders: Bools
) -> list[Transfer]:
    """`stock` is by member and day, after all draws and without new orders.

    A site can spare what it does not need for a year. Whoever runs low first gets a usual lot, and
    so on.
    """
    moves = _Moves(links, stock, safety_stock, has_orders)
    noise = moves.items.noise
    lanes = _lanes_by_member(links, moves.idle > noise, moves.need.max(axis=1) > noise)
    waiting = sorted((moves.needed_day(member), member) for member in lanes)
    while waiting and waiting[0][0] < NEVER:
        day, member = heapq.heappop(waiting)
        if any(moves.send_lot(member, day, lane) for lane in lanes[member]):
            heapq.heappush(waiting, (moves.needed_day(member), member))
    return moves.transfers


class _Moves:
    """The transfers so far, and by member what is still idle, or needed by each day."""

    def __init__(
        self, links: Links, stock: Floats, safety_stock: Floats, has_orders: Bools
    ) -> None:
        parameters, is_counted = (
            links.situation.parameters,
            links.situation.position.stock.is_counted,
        )
        self.rows, self.transfers = links.rows, list[Transfer]()
        self.items = items = links.items
        self.need, self.safety_stock = safety_stock - stock, safety_stock
        later_use = items.demand_per_day * max(YEAR_DAYS - parameters.horizon_days, 0)
        self.idle = np.minimum(-self.need, stock).min(axis=1) - later_use
        self.idle *= is_counted[links.rows] & ~items.is_managed & ~has_orders
        capacity = parameters.groups["capacity"].to_numpy(float)[parameters.labels["group"]]
        has_room = np.isinf(capacity[links.rows]) | (items.space_per_unit == 0)
        self.may_come_early = has_room & (items.life_days == NEVER)

    def needed_day(self, member: int) -> int:
        is_low = self.need[member] > self.items.noise[member]
        return int(is_low.argmax()) if is_low.any() else NEVER

    def send_lot(self, member: int, needed_day: int, lane: _Lane) -> bool:
        """False if the sender has nothing left, or too little to pay for a transfer."""
        items, need = self.items, self.need[member]
        lot_days = max(min(int(items.interval_days[member]), int(items.life_days[member])), 1)
        wanted, spare = need[needed_day : needed_day + lot_days].max(), self.idle[lane.sender]
        if lane.is_whole:
            wanted, spare = whole_above(wanted), whole_below(spare + items.noise[lane.sender])
        if (quantity := float(min(wanted, spare))) <= items.noise[member]:
            return False
        day = int(lane.due_days[max(int(lane.due_days.searchsorted(needed_day, "right")) - 1, 0)])
        saved_order_cost = items.terms.order_cost[member] * (quantity >= wanted)
        if lane.latest and self._may_join(member, lane, quantity, day - lane.latest.day):
            lane.latest.quantity += quantity
        elif lane.order_cost <= quantity * lane.saving_per_unit + saved_order_cost:
            backlog = max(need[day - 1] - self.safety_stock[member, day - 1], 0.0)
            terms = self.rows[member], lane.from_item, lane.lead_days, lane.order_cost
            lane.latest = Transfer(*terms, day, needed_day, quantity, backlog * (needed_day < day))
            self.transfers.append(lane.latest)
        else:
            return False
        self.idle[lane.sender] -= quantity
        need -= quantity
        return True

    def _may_join(self, member: int, lane: _Lane, quantity: float, days_early: int) -> bool:
        """A lot joins the one before it where holding it costs less than another transfer."""
        here, there = self.items.holding_cost_per_day[[member, lane.sender]]
        holding_cost = max(here - there, LEAST_HOLDING_SHARE * here) * quantity * days_early
        return not days_early or bool(
            self.may_come_early[member] and holding_cost <= lane.order_cost
        )


def _lanes_by_member(links: Links, has_idle: Bools, has_need: Bools) -> dict[int, list[_Lane]]:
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
    lanes = lanes.sort_values(["cost_per_unit", "order_cost", "lead_days"], kind="stable")
    by_member = defaultdict(list)
    names = ["sender", "from_item", "lead_days", "order_cost", "saving_per_unit", "is_whole"]
    terms: list[Any] = lanes[names].to_dict("records")
    for receiver, own, days in zip(lanes["member"], terms, _due_days(links, lanes), strict=True):
        if len(days):
            by_member[receiver].append(_Lane(**own, due_days=days))
    return by_member


def _due_days(links: Links, lanes: pd.DataFrame) -> list[Ints]:
    """For each lane, the days within the horizon on which a transfer can arrive."""
    if lanes.empty:
        return []
    parameters, lead_days = links.situation.parameters, lanes["lead_days"].to_numpy()
    workdays, days = parameters.workdays, parameters.horizon_days
    receipts = workdays.next_receipts(lead_days, np.full(len(lanes), ANY_DAY), days)
    first_days = first_releases(links.situation.inputs, workdays)[lanes["item"]] + lead_days
    return [
        np.unique(own[(own >= first) & (own < days)])
        for own, first in zip(receipts, first_days, strict=True)
    ]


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
