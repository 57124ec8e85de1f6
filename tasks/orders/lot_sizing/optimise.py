"""Lot sizing by the solver: puts a yard group's problem to it, and checks what comes back."""

import hashlib
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yardplan import __version__
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.settings import Settings
from yardplan.solver import ScheduleProblem, solve_schedule
from yardplan.tasks.orders.netting.requirements import Requirements
from yardplan.tasks.orders.netting.supply import Supply, net
from yardplan.tasks.orders.projection.deliveries import cost_of
from yardplan.tasks.orders.projection.stock import Projection, project
from yardplan.tasks.orders.records import NEVER, Dated, packed

# Orders released within this time are sized as if the horizon did not end, and keep their
# published day and quantity unless a change saves this share of the cost of an order. A short
# horizon has a shorter such time.
_FIRM_DAYS = 28
_MOST_FIRM_SHARE = 1 / 8
CHANGE_COST_SHARE = 0.1
# Automatic headroom is this many deviations of the group's stock. Headroom takes at most this share
# of the room that lots need, since a yard without it needs a delivery of everything every day.
_HEADROOM_DEVIATIONS = 2.0
_MOST_HEADROOM_SHARE = 0.5
# Without a history of use, a safety stock is taken to leave a risk of 5%.
_USUAL_SAFETY_FACTOR = 1.645


@dataclass(frozen=True)
class Proof:
    lower_bound: float
    # By day.
    space_price: Floats
    # Equal for two runs only if they put the same problem.
    fingerprint: str


@dataclass(frozen=True)
class LotSizes:
    supply: Supply
    # By day: the space that was left free on purpose.
    headroom: Floats
    # The rule gives none.
    proof: Proof | None = None


def optimise(
    requirements: Requirements,
    netted: Supply,
    published: Dated,
    published_proof: Proof | None,
    settings: Settings,
    effort: float,
    is_left_out: Bools | bool = False,
) -> LotSizes:
    """The cheapest deliveries that the solver finds, or the published ones if nothing has changed.

    The solver knows no waste, so an item goes back to the rule if its lots would partly expire.
    """

    def projected(supply: Supply) -> Projection:
        return project(requirements, supply, as_planned=True)

    fingerprint, least = fingerprint_of(requirements, settings), projected(netted)
    previous = requirements.by_day(published)
    if least.outlook.expiring.any():
        netted = net(requirements, netted.follows_rule | wasteful(requirements, netted, least))
        least = projected(netted)
    headroom = headroom_for(requirements, least.space, settings)
    if published_proof and published_proof.fingerprint == fingerprint:
        # What a supplier brings of its own accord is not published.
        previous[requirements.items.is_managed] = netted.delivery[requirements.items.is_managed]
        return LotSizes(replace(netted, delivery=previous), headroom, published_proof)

    steering = requirements.steering
    while (is_free := ~(netted.follows_rule | is_left_out)).any():
        problem = ScheduleProblem(
            **problem_arguments(requirements, is_free, least, netted),
            capacity=room_for(requirements, is_free, least, headroom),
            previous_receipts=previous[is_free] if previous.any() else None,
            **(vars(steering[is_free]) if steering else {}),
        )
        solution = solve_schedule(problem, effort=effort)
        gave_way = not solution.fits or solution.safety_stock_given_up.any()
        if gave_way and (least.space <= requirements.capacity).all():
            # The smallest deliveries fit, so nothing need give way.
            solution = solve_schedule(problem, effort=effort, start=netted.delivery[is_free])
        delivery = netted.delivery.copy()
        delivery[is_free] = solution.receipts
        supply = replace(netted, delivery=delivery)
        projection = projected(supply)
        is_wasted = is_free & wastes_more(requirements, projection, least.outlook.expiring)
        if not is_wasted.any():
            # What the solver does not see adds the same to every schedule's cost.
            gap = solution.cost - solution.lower_bound
            bound = cost_of(requirements, supply, projection) - gap
            return LotSizes(supply, headroom, Proof(bound, solution.multipliers, fingerprint))
        netted = _netted_again(requirements, netted, netted.follows_rule | is_wasted)
        least = projected(netted)
    proof = Proof(cost_of(requirements, netted, least), 0 * headroom, fingerprint)
    return LotSizes(netted, headroom, proof)


def wastes_more(requirements: Requirements, projection: Projection, expiring: Floats) -> Bools:
    return projection.outlook.expiring > expiring + 4 * requirements.items.noise


def wasteful(requirements: Requirements, netted: Supply, least: Projection) -> Bools:
    """By item: whether even its smallest deliveries would partly expire."""
    if not least.outlook.expiring.any():
        return np.zeros(len(requirements.items), bool)
    idle = project(requirements, replace(netted, delivery=0 * netted.delivery), as_planned=True)
    return wastes_more(requirements, least, idle.outlook.expiring)


def _netted_again(requirements: Requirements, before: Supply, follows_rule: Bools) -> Supply:
    """With the open orders on the days that were decided before."""
    lines = replace(requirements.open_orders, expected_day=before.arrival_day)
    supply = net(replace(requirements, open_orders=lines, can_move_open_orders=False), follows_rule)
    return replace(supply, arrival_day=before.arrival_day, wanted_day=before.wanted_day)


def room_for(
    requirements: Requirements, is_free: Bools, least: Projection, headroom: Floats
) -> Floats:
    """By day: the space that the free items may take. `least` has the smallest deliveries."""
    space_per_unit, taken = requirements.items.space_per_unit[is_free], least.space + headroom
    if requirements.loses_unmet_demand:
        # Stock that is planned below zero will be zero, and so take that much more space.
        taken -= space_per_unit @ requirements.planning_floor[is_free]
    own = (space_per_unit[:, None] * least.stock[is_free].clip(0)).sum(axis=0)
    return np.asarray(requirements.capacity - taken + own)


def firm_periods(earliest_day: Ints, horizon_days: int) -> Ints:
    firm_days = min(_FIRM_DAYS, math.ceil(_MOST_FIRM_SHARE * horizon_days))
    return np.minimum(earliest_day + firm_days, horizon_days)


def problem_arguments(
    requirements: Requirements, is_free: Bools, least: Projection, netted: Supply
) -> dict[str, Any]:
    """Those of `ScheduleProblem` that are by item. `least` is the projection of `netted`."""
    horizon_days = requirements.horizon_days
    free, demand = requirements.items[is_free], requirements.demand[is_free]
    stock, safety_stock = least.stock[is_free], requirements.safety_stock[is_free]
    terms = free.terms
    # Expiry and lost sales are known by now, and reach the solver as receipts of the next morning.
    receipts = (least.scheduled + requirements.assumed + requirements.fixed)[is_free]
    receipts[:, 1:] -= least.expired[is_free, :-1]
    if requirements.loses_unmet_demand:
        floor = requirements.planning_floor[is_free]
        receipts[:, 1:] += (floor[:, None] + demand - stock)[:, :-1].clip(0)

    day = np.arange(horizon_days)
    can_receive = requirements.next_receipt[is_free, :-1] == day
    if (terms.min_gap_days > 1).any():
        # The shortest interval also runs from an order that was placed before, if stock lasts.
        is_needed = np.logical_or.accumulate(netted.delivery[is_free] > 0, axis=1)
        is_placed = (least.scheduled + requirements.fixed)[is_free] > 0
        placed_day = np.maximum.accumulate(np.where(is_placed, day, -NEVER), axis=1)
        can_receive &= is_needed | (day >= placed_day + terms.min_gap_days[:, None])
    guessed_deviation = safety_stock.max(axis=1).clip(0) / _USUAL_SAFETY_FACTOR
    return {
        "demand": demand,
        "order_cost": terms.order_cost,
        "holding_cost_per_period": free.holding_cost_per_day,
        "space_per_unit": free.space_per_unit,
        "opening_stock": requirements.stock.usable[is_free],
        "scheduled_receipts": receipts,
        "safety_stock": safety_stock,
        "can_receive": can_receive,
        "min_quantity": terms.smallest,
        "max_quantity": terms.largest,
        "multiple": terms.multiple,
        "min_interval": terms.min_gap_days,
        "shelf_life": np.where(free.life_days < NEVER, free.life_days, np.inf),
        "demand_deviation": np.where(free.has_history, free.deviation, guessed_deviation),
        "shortage_cost": free.shortage_cost,
        "firm_periods": firm_periods(terms.earliest_day, horizon_days),
        "change_cost": CHANGE_COST_SHARE * terms.order_cost,
        "demand_after": requirements.demand_after[is_free],
    }


def headroom_for(requirements: Requirements, least_space: Floats, settings: Settings) -> Floats:
    """The space to leave free on each day. It gives way before any safety stock does."""
    items, capacity, horizon_days = requirements.items, requirements.capacity, len(least_space)
    if np.isinf(capacity):
        return np.zeros(horizon_days)
    room = (capacity - least_space).clip(0) * (1 - 1e-9)
    if settings.orders.headroom != "auto":
        lots = items.space_per_unit @ (items.order_quantity * items.is_stocked)
        most = np.maximum(_MOST_HEADROOM_SHARE * room, room - lots)
        return np.asarray(np.minimum(settings.orders.headroom * capacity, most))

    # A day's stock is off by the forecast errors since the last review that could act on it. They
    # scale with the demand of those days, and are pooled as independent.
    window = np.minimum(items.terms.lead_days + settings.plan.review_days, horizon_days)[:, None]
    end_day, before = np.maximum(np.arange(horizon_days) + 1, window), requirements.demand_before
    used = np.take_along_axis(before, end_day, 1) - np.take_along_axis(before, end_day - window, 1)
    scale = used / np.maximum(window * items.demand_per_day[:, None], 1e-100)
    # Without a history the error is a guess, which a lower stated safety stock overrules.
    guess = np.minimum(items.deviation, requirements.safety_stock.max(axis=1).clip(0))
    error = np.where(items.has_history, items.deviation, guess)
    # Stored early goods are counted at their mean, but a lot has either come early or not.
    lumpiness = items.early_stock * (items.order_quantity - items.early_stock).clip(0)
    variance = (error**2 + lumpiness) * items.space_per_unit**2 * items.is_stocked
    deviation = np.sqrt((variance[:, None] * scale**2).sum(axis=0))
    return np.asarray(np.minimum(_HEADROOM_DEVIATIONS * deviation, _MOST_HEADROOM_SHARE * room))


def fingerprint_of(requirements: Requirements, settings: Settings) -> str:
    sections = settings.model_dump_json(include={"plan", "safety", "orders", "calendar"})
    digest = hashlib.sha256(f"{__version__} {requirements.capacity} {sections}".encode())
    for name in ("items", "stock", "lots", "open_orders", "fixed_orders", "settled"):
        digest.update(packed(getattr(requirements, name)).tobytes())
    for name in ("demand", "demand_after", "safety_stock"):
        digest.update(getattr(requirements, name).tobytes())
    return digest.hexdigest()[:16]
