"""Plans the orders of each yard group in a batch, and sums up the stock that follows."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from yardplan.demand import spread_over_days
from yardplan.records.arrays import Floats
from yardplan.settings import Settings
from yardplan.tasks.orders.curves import Curves, curves
from yardplan.tasks.orders.layout import DATED, DELIVERY, NEVER, Records, records
from yardplan.tasks.orders.lots import at_least, order_counts, rounded
from yardplan.tasks.orders.optimise import optimise
from yardplan.tasks.orders.workdays import Workdays
from yardplan.tasks.orders.yard import DAYS_AFTER, Group, Yard

# The solver's effort in a night's run, and in a replay, which plans at every review.
_EFFORT = 1.0
_REPLAY_EFFORT = 0.2
# Each thread holds a group's daily arrays.
_MOST_THREADS = 8


@dataclass(frozen=True)
class Batch:
    groups: list[Group]
    # Periods of demand. The materials are numbered through the groups.
    demand_plan: pd.DataFrame


@dataclass
class Outcome:
    """A group's result. Rows count from its first material. A replay gets the first two only."""

    materials: Records
    deliveries: Records
    lines: Records = None
    # `DATED` records of what else moves stock by a morning: open orders, assumed supply, expiry.
    movements: Records = None
    curves: Curves = field(default_factory=dict)
    # Columns of `projection`, and agreed_space: the space if no open order is moved.
    by_day: dict[str, Floats] = field(default_factory=dict)
    # Columns of `schedules`.
    totals: dict[str, float | str | None] = field(default_factory=dict)


def plan_batch(
    batch: Batch, workdays: Workdays, settings: Settings, *, is_replay: bool
) -> list[Outcome]:
    days = settings.plan.horizon_days + DAYS_AFTER
    demand = spread_over_days(batch.demand_plan, workdays.start.item(), days, np.nan)
    ends = np.cumsum([len(group.materials) for group in batch.groups])

    def plan(group: Group, own_demand: Floats) -> Outcome:
        yard = Yard(group, own_demand, workdays, settings.safety.unmet_demand == "lost")
        return (_orders_only if is_replay else _orders_and_stock)(yard, group, settings)

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
        return list(threads.map(plan, batch.groups, np.split(demand, ends[:-1])))


def _orders_only(yard: Yard, group: Group, settings: Settings) -> Outcome:
    if group.is_optimised:
        effort = _REPLAY_EFFORT
        delivery = optimise(yard, group, settings, can_move=False, effort=effort).delivery
    else:
        delivery = yard.net(follows_rule=True, can_move=False)
    yard.project(delivery)
    return Outcome(yard.materials, _deliveries(yard, delivery))


def _orders_and_stock(yard: Yard, group: Group, settings: Settings) -> Outcome:
    materials, nothing = yard.materials, np.zeros(yard.horizon_days)
    by_day = {"headroom": nothing, "space_price": nothing + np.nan}
    policy_cost = overflow_days = lower_bound = np.nan
    fingerprint = None
    if group.has_plan:
        delivery = yard.net(follows_rule=True, can_move=True)
        overflow_days = (yard.project(delivery) > yard.capacity * (1 + 1e-8)).sum()
        policy_cost = yard.cost(delivery)
    if group.is_optimised:
        optimum = optimise(yard, group, settings, can_move=True, effort=_EFFORT)
        delivery, lower_bound, fingerprint = (
            optimum.delivery,
            optimum.lower_bound,
            optimum.fingerprint,
        )
        by_day = {"headroom": optimum.headroom, "space_price": optimum.space_price}
    delivery[delivery > 0] = rounded(delivery[delivery > 0])

    # First with open orders on their agreed days, and overdue ones never arriving.
    agreed_day = np.where(yard.lines.due_day < 0, NEVER, yard.lines.due_day)
    by_day["agreed_space"] = by_day["stock"] = yard.project(delivery, agreed_day)
    materials.agreed_stockout_day, materials.agreed_lowest = (
        materials.stockout_day,
        materials.lowest,
    )
    if (agreed_day != yard.lines.arrival_day).any():
        by_day["stock"] = yard.project(delivery)

    days, rows = yard.within, np.arange(len(materials))
    materials.demand, materials.proposed = yard.days.demand_before[:, -1], delivery.sum(axis=1)
    materials.assumed = days.assumed.sum(axis=1)
    materials.fullest_stock = days.stock[:, by_day["stock"].argmax()]
    materials.dip_level = yard.days.safety_stock[
        rows, np.minimum(materials.dip_day, yard.horizon_days)
    ]
    cost = yard.cost(delivery)
    rounding = 1e-9 * cost + yard.horizon_days * materials.holding_cost_per_day @ materials.noise
    totals: dict[str, float | str | None] = {
        "cost": cost,
        # Rounding the quantities moved the cost a little. Any more is for the audit to find.
        "lower_bound": cost if cost < lower_bound <= cost + rounding else lower_bound,
        "policy_cost": policy_cost,
        "policy_overflow_days": overflow_days,
        "safety_stock_given_up": _space_given_up(yard),
        "fingerprint": fingerprint,
    }
    moved = np.stack([days.scheduled + days.assumed, -days.expired], axis=1)
    row, is_expiry, day = np.nonzero(moved)
    quantity = moved[row, is_expiry, day]
    movements = records(DATED, len(row), row=row, day=day + is_expiry, quantity=quantity)
    deliveries = _deliveries(yard, delivery)
    return Outcome(materials, deliveries, yard.lines, movements, curves(yard), by_day, totals)


def _space_given_up(yard: Yard) -> float:
    rows = np.flatnonzero(yard.materials.given_up)
    materials, days = yard.materials[rows], yard.within[rows]
    missing = (days.safety_stock + days.demand - days.stock).clip(0, materials.given_up[:, None])
    missing *= np.arange(yard.horizon_days) >= materials.earliest_day[:, None]
    return float((missing * materials.space_per_unit[:, None]).sum(axis=0).max())


def _deliveries(yard: Yard, delivery: Floats) -> Records:
    """`DELIVERY` records by row and day, from the projection that `yard` holds."""
    materials = yard.materials
    row, day = np.nonzero(delivery)
    eve = yard.days[row, day - 1]
    unmet = eve.demand - eve.stock
    if yard.is_lost:
        # All that was lost since the material's last delivery.
        lost = (yard.demand - yard.within.stock).clip(0).cumsum(axis=1)[row, day - 1] * (day > 0)
        unmet = np.where(np.diff(row, prepend=-1) == 0, np.diff(lost, prepend=0), lost)
    within = records(
        DELIVERY,
        len(row),
        row=row,
        day=day,
        quantity=delivery[row, day],
        needed_day=yard.days.needed_day[row, day],
        shortfall=np.where(day > 0, unmet, -materials.opening_stock[row]),
    )
    beyond = _beyond_horizon(yard)
    listed = np.insert(within, np.searchsorted(row, beyond.row), beyond).view(np.recarray)
    row, day = listed.row, listed.day
    listed.shortfall[listed.shortfall <= 2 * materials.noise[row]] = 0
    listed.is_late = (listed.needed_day < day) & (day == materials.earliest_day[row])
    listed.orders = order_counts(materials, row, listed.quantity)
    return listed


def _beyond_horizon(yard: Yard) -> Records:
    """Where no order can arrive within the horizon, a known need still gets one today."""
    materials, lines = yard.materials, yard.lines
    is_coming = (lines.expected_day >= yard.horizon_days) & (lines.expected_day < NEVER)
    coming = np.bincount(lines.row, lines.quantity * is_coming, len(materials))
    missing = yard.safety_stock[:, -1] - materials.on_hand - coming
    if yard.is_lost:
        missing += materials.demand_after * (materials.earliest_day + 1 - yard.horizon_days)
    # Assumed stock lasts just until an order placed today arrives.
    runs_out = (
        ~materials.is_counted & (missing >= -2 * materials.noise) & (materials.demand_after > 0)
    )
    is_short = (materials.short_since < NEVER) & (missing > 2 * materials.noise)
    is_beyond = materials.is_stocked & (materials.earliest_day >= yard.horizon_days)
    rows = np.flatnonzero(is_beyond & (runs_out | is_short))
    # Where demand only begins after the horizon, the policy has no order quantity.
    later_lot = materials.demand_after * np.minimum(materials.interval_days, materials.life_days)
    usual = np.where(materials.order_quantity > 0, materials.order_quantity, later_lot)
    wanted = np.where(runs_out, usual, missing)
    return records(
        DELIVERY,
        len(rows),
        row=rows,
        day=materials.earliest_day[rows],
        quantity=[at_least(materials[row], wanted[row]) for row in rows],
        needed_day=np.minimum(materials.short_since, materials.earliest_day)[rows],
        shortfall=(materials.lost - materials.on_hand)[rows],
    )
