"""Lot sizing by the solver: puts a yard group's problem to it, and checks what comes back."""

import hashlib
import math
from dataclasses import dataclass

import numpy as np

from yardplan import __version__
from yardplan.records.arrays import Bools, Floats
from yardplan.settings import Settings
from yardplan.solver import ScheduleProblem, solve_schedule
from yardplan.tasks.orders.layout import NEVER
from yardplan.tasks.orders.yard import Group, Yard

# Orders released within this time are sized as if the horizon did not end, and keep their
# published day and quantity unless a change saves this share of the cost of an order. A short
# horizon has a shorter such time.
_FIRM_DAYS = 28
_MOST_FIRM_SHARE = 1 / 8
_CHANGE_COST_SHARE = 0.1
# Automatic headroom is this many deviations of the group's stock. Headroom takes at most this share
# of the room that lots need, since a yard without it needs a delivery of everything every day.
_HEADROOM_DEVIATIONS = 2.0
_MOST_HEADROOM_SHARE = 0.5
# Without a history of use, a safety stock is taken to leave a risk of 5%.
_USUAL_SAFETY_FACTOR = 1.645


@dataclass(frozen=True)
class Optimum:
    delivery: Floats
    lower_bound: float
    # By day.
    headroom: Floats
    space_price: Floats
    fingerprint: str


def optimise(
    yard: Yard, group: Group, settings: Settings, *, can_move: bool, effort: float
) -> Optimum:
    """The cheapest deliveries that the solver finds, or the published ones if nothing has changed.

    The solver knows one delivery a day, and no waste. So a material keeps the rule if it comes
    several times a day, or if even its smallest deliveries would partly expire.
    """
    materials, published = yard.materials, group.published
    fingerprint = _fingerprint(yard, group, settings)
    previous = np.zeros(yard.demand.shape)
    np.add.at(
        previous,
        (published.deliveries.row, published.deliveries.day),
        published.deliveries.quantity,
    )
    follows_rule = materials.interval_days < 1
    netted = yard.net(follows_rule, can_move)
    space = yard.project(netted, as_planned=True)
    if (expiring := materials.expiring.copy()).any():
        yard.project(0, as_planned=True)
        follows_rule = follows_rule | (expiring > materials.expiring + 4 * materials.noise)
        netted = yard.net(follows_rule, can_move)
        space = yard.project(netted, as_planned=True)
    headroom = _headroom(yard, space, settings)
    if published.fingerprint == fingerprint and published.space_price is not None:
        return Optimum(
            previous, published.lower_bound, headroom, published.space_price, fingerprint
        )

    while (is_free := ~materials.follows_rule).any():
        problem = _problem(yard, is_free, netted, space + headroom, previous)
        solution = solve_schedule(problem, effort=effort)
        gave_way = not solution.fits or solution.safety_stock_given_up.any()
        if gave_way and (space <= yard.capacity).all():
            # The smallest deliveries fit, so nothing need give way.
            solution = solve_schedule(problem, effort=effort, start=netted[is_free])
        delivery, expiring = netted.copy(), materials.expiring.copy()
        delivery[is_free] = solution.receipts
        yard.project(delivery, as_planned=True)
        is_wasted = is_free & (materials.expiring > expiring + 4 * materials.noise)
        if not is_wasted.any():
            # What the solver does not see adds the same to every schedule's cost.
            lower_bound = yard.cost(delivery) - (solution.cost - solution.lower_bound)
            return Optimum(delivery, lower_bound, headroom, solution.multipliers, fingerprint)
        netted = yard.net_again(materials.follows_rule | is_wasted)
        space = yard.project(netted, as_planned=True)
    return Optimum(netted, yard.cost(netted), headroom, np.zeros(len(space)), fingerprint)


def _problem(
    yard: Yard, is_free: Bools, netted: Floats, taken: Floats, previous: Floats
) -> ScheduleProblem:
    """`yard` holds the projection of the `netted` deliveries, which with headroom take `taken`."""
    free, days = yard.materials[is_free], yard.within
    demand, stock, safety_stock = (
        yard.demand[is_free],
        days.stock[is_free],
        yard.safety_stock[is_free],
    )
    # Expiry and lost sales are known by now, and reach the solver as receipts of the next morning.
    receipts = (days.scheduled + days.assumed)[is_free]
    receipts[:, 1:] -= days.expired[is_free, :-1]
    if yard.is_lost:
        receipts[:, 1:] += (free.least_stock[:, None] + demand - stock)[:, :-1].clip(0)
        # Stock that is planned below zero will be zero, and so take that much more space.
        taken = taken - free.space_per_unit @ free.least_stock

    day = np.arange(yard.horizon_days)
    can_receive = days.next_receipt[is_free] == day
    if free.min_gap_days.max() > 1:
        # The shortest interval also runs from an order that was placed before, if stock lasts.
        is_needed = np.logical_or.accumulate(netted[is_free] > 0, axis=1)
        placed_day = np.maximum.accumulate(
            np.where(days.scheduled[is_free] > 0, day, -NEVER), axis=1
        )
        can_receive &= is_needed | (day >= placed_day + free.min_gap_days[:, None])
    firm_days = min(_FIRM_DAYS, math.ceil(_MOST_FIRM_SHARE * yard.horizon_days))
    guessed_deviation = safety_stock.max(axis=1).clip(0) / _USUAL_SAFETY_FACTOR
    return ScheduleProblem(
        demand,
        free.order_cost,
        free.holding_cost_per_day,
        yard.capacity - taken + (free.space_per_unit[:, None] * stock.clip(0)).sum(axis=0),
        space_per_unit=free.space_per_unit,
        opening_stock=free.opening_stock,
        scheduled_receipts=receipts,
        safety_stock=safety_stock,
        can_receive=can_receive,
        min_quantity=free.smallest,
        max_quantity=free.largest,
        multiple=free.multiple,
        min_interval=free.min_gap_days,
        shelf_life=np.where(free.life_days < NEVER, free.life_days, np.inf),
        demand_deviation=np.where(free.has_history, free.deviation, guessed_deviation),
        shortage_cost=free.shortage_cost,
        firm_periods=np.minimum(free.earliest_day + firm_days, yard.horizon_days),
        previous_receipts=previous[is_free] if previous.any() else None,
        change_cost=_CHANGE_COST_SHARE * free.order_cost,
        demand_after=free.demand_after,
    )


def _headroom(yard: Yard, least_space: Floats, settings: Settings) -> Floats:
    """The space to leave free on each day. It gives way before any safety stock does."""
    if np.isinf(yard.capacity):
        return np.zeros(yard.horizon_days)
    materials, room = yard.materials, (yard.capacity - least_space).clip(0) * (1 - 1e-9)
    if settings.orders.headroom != "auto":
        lots = materials.space_per_unit @ (materials.order_quantity * materials.is_stocked)
        most = np.maximum(_MOST_HEADROOM_SHARE * room, room - lots)
        return np.asarray(np.minimum(settings.orders.headroom * yard.capacity, most))

    # A day's stock is off by the forecast errors since the last review that could act on it. They
    # scale with the demand of those days, and are pooled as independent.
    day = np.arange(yard.horizon_days)
    window = np.minimum(materials.lead_days + settings.plan.review_days, yard.horizon_days)[:, None]
    end_day, before = np.maximum(day + 1, window), yard.days.demand_before
    used = np.take_along_axis(before, end_day, 1) - np.take_along_axis(before, end_day - window, 1)
    scale = used / np.maximum(window * materials.demand_per_day[:, None], 1e-100)
    # Without a history the error is a guess, which a lower stated safety stock overrules.
    guess = np.minimum(materials.deviation, yard.safety_stock.max(axis=1).clip(0))
    error = np.where(materials.has_history, materials.deviation, guess)
    # Stored early goods are counted at their mean, but a lot has either come early or not.
    lumpiness = materials.early_stock * (materials.order_quantity - materials.early_stock).clip(0)
    variance = (error**2 + lumpiness) * materials.space_per_unit**2 * materials.is_stocked
    deviation = np.sqrt((variance[:, None] * scale**2).sum(axis=0))
    return np.asarray(np.minimum(_HEADROOM_DEVIATIONS * deviation, _MOST_HEADROOM_SHARE * room))


def _fingerprint(yard: Yard, group: Group, settings: Settings) -> str:
    """Equal for two runs only if they put the same problem."""
    sections = settings.model_dump_json(include={"plan", "safety", "orders", "calendar"})
    digest = hashlib.sha256(f"{__version__} {yard.capacity} {sections}".encode())
    digest.update(yard.materials.demand_after.tobytes())
    for values in (group.materials, group.lines, group.lots, yard.demand, yard.safety_stock):
        digest.update(values.tobytes())
    return digest.hexdigest()[:16]
