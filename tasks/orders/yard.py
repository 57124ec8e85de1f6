"""One yard group over the horizon: its materials' days, and the two walks through them."""

from dataclasses import dataclass

import numpy as np

from yardplan.compiling import compiled
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.orders import netting, shelf
from yardplan.tasks.orders.layout import DAY, Records, records
from yardplan.tasks.orders.lots import order_counts, whole_below
from yardplan.tasks.orders.workdays import Workdays

# Use beyond the horizon is the mean of this many days of the plan. Days that the plan does not
# cover go on like the horizon's last weeks.
DAYS_AFTER = 91
_LAST_DAYS = 28


@dataclass(frozen=True)
class Published:
    """A yard group's part of the published run."""

    # `DATED` records, with days counted from today.
    deliveries: Records
    fingerprint: str | None = None
    lower_bound: float = np.nan
    space_price: Floats | None = None


@dataclass(frozen=True)
class Group:
    """What is known of a yard group, apart from its demand. Rows count from its first material."""

    materials: Records
    lines: Records
    lots: Records
    safety_stock: Floats
    # Less what held materials keep.
    capacity: float
    has_plan: bool
    is_optimised: bool
    published: Published


class Yard:
    """`days` holds a `DAY` record for each material and day; `within` leaves out the extra day."""

    def __init__(self, group: Group, demand: Floats, workdays: Workdays, is_lost: bool) -> None:
        """`demand` runs `DAYS_AFTER` beyond the horizon, and is NaN where no plan covers it."""
        self.materials, self.lines = group.materials.copy(), group.lines.copy()
        self.capacity, self.is_lost = group.capacity, is_lost
        self.horizon_days = horizon_days = demand.shape[1] - DAYS_AFTER
        materials, every_day = self.materials, np.arange(horizon_days + 1)
        self._next_working = workdays.on_or_after(every_day)
        self._last_working = workdays.on_or_before(every_day)

        self.demand, after = demand[:, :horizon_days], demand[:, horizon_days:]
        np.copyto(self.demand, materials.demand_per_day[:, None], where=np.isnan(self.demand))
        going_on = self.demand[:, -_LAST_DAYS:].mean(axis=1, keepdims=True)
        materials.demand_after = np.where(np.isnan(after), going_on, after).mean(axis=1)

        self.days = records(DAY, (len(materials), horizon_days + 1))
        self.within = self.days[:, :-1]
        self.within.demand = self.demand
        self.days.demand_before[:, 1:] = self.demand.cumsum(axis=1)
        self.safety_stock = group.safety_stock.astype(float)
        _settle_safety_stock(materials, self.days, self.safety_stock, is_lost)
        lead_days, kind = np.unique(materials.lead_days, return_inverse=True)
        self.days.next_receipt = workdays.next_receipts(lead_days, horizon_days)[kind]
        self.days.next_receipt[~materials.is_stocked] = horizon_days
        self.days.opening_lot[group.lots.row, group.lots.day] = group.lots.quantity

        rows = np.arange(len(materials))
        materials.first_line = np.searchsorted(self.lines.row, rows)
        materials.end_line = np.searchsorted(self.lines.row, rows, "right")
        self._schedule(self.lines.expected_day)
        _assume_stock(materials, self.days)
        # With lost sales, a negative safety stock is planned for as if it were a backlog.
        self._planning_floor = self.safety_stock.min(axis=1, initial=0) if is_lost else -np.inf
        if is_lost:
            materials.opening_stock = materials.opening_stock.clip(0)

    def net(self, follows_rule: Bools | bool, can_move: bool) -> Floats:
        """Deliveries by material and day. Also decides the days of the open orders."""
        materials, lines = self.materials, self.lines
        materials.follows_rule, materials.least_stock = follows_rule, self._planning_floor
        lines.arrival_day = lines.wanted_day = lines.expected_day
        self._schedule(lines.expected_day)
        self.days.delivery = 0
        calendar = self._next_working, self._last_working
        scratch = np.empty(len(materials))
        netting.net(materials, self.days, lines, *calendar, self.capacity, can_move, scratch)
        return np.array(self.within.delivery)

    def net_again(self, follows_rule: Bools) -> Floats:
        """`net`, with the open orders on the days that were decided before."""
        decided, self.lines = self.lines, self.lines.copy()
        self.lines.expected_day = decided.arrival_day
        delivery = self.net(follows_rule, can_move=False)
        self.lines = decided
        return delivery

    def project(
        self, delivery: Floats | float, arrival_day: Ints | None = None, *, as_planned: bool = False
    ) -> Floats:
        """The space taken on each day. The stock is left in `days`, its summary in `materials`.

        Open orders come as the last netting decided, unless `arrival_day` says otherwise.
        """
        loses_all = self.is_lost and not as_planned
        self.materials.least_stock = 0.0 if loses_all else self._planning_floor
        self._schedule(self.lines.arrival_day if arrival_day is None else arrival_day)
        self.within.delivery = delivery
        space = np.zeros(self.horizon_days)
        shelf.project(self.materials, self.days, space)
        return space

    def cost(self, delivery: Floats) -> float:
        """Ordering plus holding cost of the deliveries that were projected last."""
        materials, (row, day) = self.materials, np.nonzero(delivery)
        ordering = materials.order_cost[row] * order_counts(materials, row, delivery[row, day])
        return float(ordering.sum() + (materials.holding_cost_per_day * materials.stock_days).sum())

    def _schedule(self, arrival_day: Ints) -> None:
        scheduled = self.days.scheduled
        scheduled[:] = 0
        day = np.minimum(arrival_day, self.horizon_days)
        np.add.at(scheduled, (self.lines.row, day), self.lines.quantity)


@compiled
def _settle_safety_stock(
    materials: Records, all_days: Records, safety_stock: Floats, is_lost: bool
) -> None:
    """Keep no safety stock that would never be used, and copy the rest into `all_days`."""
    horizon_days = safety_stock.shape[1]
    for row in range(len(materials)):
        material, days = materials[row], all_days[row]
        for day in range(horizon_days):
            level = safety_stock[row, day] * material.is_stocked
            if material.demand_after == 0:
                # Where use ends, only a level that the user states outlasts it.
                to_come = days[horizon_days].demand_before - days[day + 1].demand_before
                level = min(level, max(to_come, material.stated_safety_stock))
                level = level if is_lost else max(level, -to_come)
            if material.life_days < horizon_days < day + material.life_days:
                # Its shelf life ends after the horizon, where only this stage knows the demand.
                usable = days[horizon_days].demand_before - days[day + 1].demand_before
                usable += (day + material.life_days - horizon_days) * material.demand_after
                level = min(level, max(usable, material.stated_safety_stock))
            if days[day].demand == 0 and material.life_days < horizon_days:
                end_day = min(day + material.life_days, horizon_days)
                usable = days[end_day].demand_before - days[day].demand_before
                usable += (day + material.life_days - end_day) * material.demand_after
                level = level if level <= usable else 0.0
            safety_stock[row, day] = days[day].safety_stock = level


@compiled
def _assume_stock(materials: Records, all_days: Records) -> None:
    """Without a count, assume the least that keeps the safety stock until a new order can arrive.

    It comes at the policy's interval, as it would have if the policy had been followed.
    """
    for row in range(len(materials)):
        material, days = materials[row], all_days[row]
        if material.is_counted:
            continue
        opening = max(days[0].safety_stock, 0.0)
        end_day = min(material.earliest_day, len(days) - 1) * material.is_stocked
        step_days = max(int(whole_below(material.interval_days)), 1)
        supply, latest = opening, days[0]
        for day in range(end_day):
            latest = days[day] if (end_day - day) % step_days == 0 else latest
            supply += days[day].scheduled
            missing = days[day + 1].demand_before + days[day].safety_stock - supply
            if missing > material.noise:
                latest.assumed += missing
                supply += missing
        # The first lot is in stock already, unless deliveries are spread over the day.
        if material.interval_days >= 1:
            opening, days[0].assumed = opening + days[0].assumed, 0.0
        material.opening_stock = opening
        if material.life_days <= len(days):
            days[material.life_days - 1].opening_lot = opening
