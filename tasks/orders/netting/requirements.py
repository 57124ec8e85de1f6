"""A yard group's gross requirements, and the supply that it has without any new order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from yardplan.compiling import compiled
from yardplan.demand import without_gaps
from yardplan.records.arrays import Floats, Ints, sums_before
from yardplan.records.columns import Columns
from yardplan.tasks.orders.parameters.items import Item, Items
from yardplan.tasks.orders.parameters.open_orders import OpenOrders
from yardplan.tasks.orders.parameters.opening_stock import OpeningStock
from yardplan.tasks.orders.parameters.sources import Sources
from yardplan.tasks.orders.parameters.terms import whole_below
from yardplan.tasks.orders.parameters.workdays import Workdays
from yardplan.tasks.orders.records import ByRow, Dated, FixedOrders, packed, records, summed_by_day
from yardplan.tasks.orders.shelf import Day, Shelf


@dataclass(frozen=True)
class Steering(Columns):
    """What an item's lots have to heed for the sake of its givers."""

    # By item and day, as `ScheduleProblem` takes them.
    extra_holding_cost: Floats
    most_received: Floats

    @classmethod
    def none(cls, count: int, horizon_days: int) -> "Steering":
        shape = count, horizon_days
        return cls(np.zeros(shape), np.full(shape, np.inf))


@dataclass(frozen=True)
class Position:
    """Where a yard group stands today. Rows count from its first item."""

    items: Items
    sources: Sources
    stock: OpeningStock
    # The usable stock by its last usable day, as far as that is within the horizon.
    lots: Dated
    # Netting may move a line's day, but never its quantity.
    open_orders: OpenOrders
    # Proposals that the buyer wants kept as they are, and transfers of other sites' surplus.
    fixed_orders: FixedOrders
    # In a network: the deliveries of the items that are settled, and what other items' orders take.
    settled: Dated
    draws: Dated
    steering: Steering | None
    # Less what held materials keep.
    capacity: float
    workdays: Workdays
    loses_unmet_demand: bool
    can_move_open_orders: bool

    def of_rows(self, rows: slice) -> "Position":
        by_row: dict[str, Any] = {
            name: lines.of_rows(rows)
            for name, lines in vars(self).items()
            if isinstance(lines, ByRow)
        }
        return replace(self, items=self.items[rows], stock=self.stock[rows], **by_row)


@dataclass(frozen=True)
class Requirements(Position):
    """What all three steps start from. Matrices are by item and day."""

    demand: Floats
    safety_stock: Floats
    # The supply that is taken to be on its way to an item without a count.
    assumed: Floats
    # These have one day more: the demand before each day, and `Day.next_receipt`.
    demand_before: Floats
    next_receipt: Ints
    # By item: the demand a day beyond the horizon.
    demand_after: Floats

    @property
    def horizon_days(self) -> int:
        return int(self.demand.shape[1])

    @cached_property
    def planning_floor(self) -> Floats:
        """With lost sales, a negative safety stock is planned for as if it were a backlog."""
        lowest = self.safety_stock.min(axis=1, initial=0)
        return np.where(self.loses_unmet_demand, lowest, -np.inf)

    @cached_property
    def item_records(self) -> Sequence[Item]:
        records: Sequence[Item] = packed(self.items)
        return records

    def scheduled(self, arrival_day: Ints) -> Floats:
        """What the open orders bring on each day. The extra day has all that comes later."""
        scheduled, lines = np.zeros(self.demand_before.shape), self.open_orders
        np.add.at(scheduled, (lines.row, arrival_day.clip(max=self.horizon_days)), lines.quantity)
        return scheduled

    @cached_property
    def fixed(self) -> Floats:
        """What the fixed orders bring on each day of the horizon."""
        return self.by_day(self.fixed_orders)

    def by_day(self, *lines: Dated) -> Floats:
        return summed_by_day(self.demand.shape, *lines)

    def start_walk(self, scheduled: Floats, floor: Floats) -> tuple[Any, Any]:
        """A `Shelf` for each item and its `Day` records, for one walk to change."""
        stock, days = self.stock, self._days.view(np.uint8).copy().view(self._days.dtype)
        days["scheduled"] = scheduled
        opening = {"on_hand": stock.usable, "blocked": stock.blocked, "floor": floor}
        return records(Shelf, len(stock), **opening), days

    @cached_property
    def _days(self) -> Any:
        before = self.demand_before
        days = records(Day, before.shape, demand_before=before, next_receipt=self.next_receipt)
        for name in ("demand", "safety_stock", "assumed", "fixed"):
            days[name][:, :-1] = getattr(self, name)
        days["lot"][self.lots.row, self.lots.day] = self.lots.quantity
        return days


def gross_requirements(position: Position, demand: Floats, safety_stock: Floats) -> Requirements:
    """All demand enters here, whatever its cause.

    `demand` runs `DAYS_AFTER` beyond the horizon, and is NaN where no plan covers it.
    """
    items, horizon_days = position.items, safety_stock.shape[1]
    demand = without_gaps(demand, items.demand_per_day)
    demand_after = demand[:, horizon_days:].mean(axis=1)
    demand = demand[:, :horizon_days] + summed_by_day(safety_stock.shape, position.draws)
    before = sums_before(demand)
    safety_stock = safety_stock * items.is_stocked[:, None].astype(float)
    is_lost = position.loses_unmet_demand
    _keep_usable(packed(items), demand, before, demand_after, safety_stock, is_lost)
    gross = Requirements(
        **vars(position),
        demand=demand,
        safety_stock=safety_stock,
        assumed=np.zeros(demand.shape),
        demand_before=before,
        next_receipt=next_receipts(items, position.workdays, horizon_days),
        demand_after=demand_after,
    )
    return _with_assumed_stock(gross)


def next_receipts(items: Items, workdays: Workdays, horizon_days: int) -> Ints:
    lead_days, delivery_days = items.terms.lead_days, items.terms.delivery_days
    next_receipt = workdays.next_receipts(lead_days, delivery_days, horizon_days)
    for row in np.flatnonzero(items.terms.is_refused | (items.held_up_day > 0)):
        first_day = min(max(items.terms.earliest_day[row], items.held_up_day[row]), horizon_days)
        next_receipt[row, :first_day] = first_day
    next_receipt[~items.is_stocked] = horizon_days
    return next_receipt


@compiled
def _keep_usable(
    items: Sequence[Item],
    demand: Floats,
    demand_before: Floats,
    demand_after: Floats,
    safety_stock: Floats,
    is_lost: bool,
) -> None:
    """Lower `safety_stock` where it would never be used."""
    horizon_days = safety_stock.shape[1]
    for row in range(len(items)):
        item, before, after = items[row], demand_before[row], demand_after[row]
        for day in range(horizon_days):
            level, to_come = safety_stock[row, day], before[horizon_days] - before[day + 1]
            if after == 0:
                # Where use ends, only a level that the user states outlasts it.
                level = min(level, max(to_come, item.stated_safety_stock))
                level = level if is_lost else max(level, -to_come)
            if item.life_days < horizon_days < day + item.life_days:
                # Its shelf life ends after the horizon, where only this stage knows the demand.
                usable = to_come + (day + item.life_days - horizon_days) * after
                level = min(level, max(usable, item.stated_safety_stock))
            if demand[row, day] == 0 and item.life_days < horizon_days:
                end_day = min(day + item.life_days, horizon_days)
                usable = before[end_day] - before[day] + (day + item.life_days - end_day) * after
                level = level if level <= usable else 0.0
            safety_stock[row, day] = level


def _with_assumed_stock(gross: Requirements) -> Requirements:
    """Without a count, assume the least that keeps the safety stock until a new order can arrive.

    It comes at the policy's interval, as it would have if the policy had been followed.
    """
    items, opening, assumed = gross.items, gross.stock.usable.copy(), gross.assumed.copy()
    rows = np.flatnonzero(~gross.stock.is_counted)
    scheduled = gross.scheduled(gross.open_orders.expected_day)
    scheduled[:, :-1] += gross.fixed
    needed = gross.demand_before[:, 1:] + gross.safety_stock
    opening[rows] = gross.safety_stock[rows, 0].clip(0)
    _assume_supply(gross.item_records, rows, opening, scheduled, needed, assumed)
    # The first lot is in stock already, unless deliveries are spread over the day.
    whole = rows[items.interval_days[rows] >= 1]
    opening[whole] += assumed[whole, 0]
    assumed[whole, 0] = 0
    ageing = rows[items.life_days[rows] <= gross.horizon_days + 1]
    lots = Dated.joined([gross.lots, Dated(ageing, items.life_days[ageing] - 1, opening[ageing])])
    stock = replace(gross.stock, usable=opening.clip(0) if gross.loses_unmet_demand else opening)
    return replace(gross, stock=stock, lots=lots, assumed=assumed)


@compiled
def _assume_supply(
    items: Sequence[Item],
    rows: Ints,
    opening: Floats,
    scheduled: Floats,
    needed: Floats,
    assumed: Floats,
) -> None:
    """Fills the `rows` of `assumed`. `needed` is the supply that each day needs from the start."""
    for row in rows:
        item, supply, latest = items[row], opening[row], 0
        end_day = min(item.terms.unrefused_day, needed.shape[1]) * item.is_stocked
        step_days = max(int(whole_below(item.interval_days)), 1)
        for day in range(end_day):
            latest = day if (end_day - day) % step_days == 0 else latest
            supply += scheduled[row, day]
            missing = needed[row, day] - supply
            if missing > item.noise:
                assumed[row, latest] += missing
                supply += missing
