"""Plans one yard group in three steps: netting, lot sizing and projection."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import cast

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns
from yardplan.settings import Settings
from yardplan.tables.orders import POSITION_SERIES
from yardplan.tasks.orders.lot_sizing.optimise import LotSizes, Proof, optimise
from yardplan.tasks.orders.netting.requirements import (
    Position,
    Requirements,
    gross_requirements,
    next_receipts,
)
from yardplan.tasks.orders.netting.supply import Supply, net
from yardplan.tasks.orders.parameters.open_orders import OpenOrders
from yardplan.tasks.orders.parameters.opening_stock import OpeningStock
from yardplan.tasks.orders.parameters.terms import rounded
from yardplan.tasks.orders.projection.curves import Curves, curves
from yardplan.tasks.orders.projection.deliveries import Deliveries, cost_of, deliveries_of
from yardplan.tasks.orders.projection.stock import Outlook, Projection, project
from yardplan.tasks.orders.records import NEVER, Dated, joined

# The solver's effort in a night's run, and in a replay, which plans at every review.
EFFORT, REPLAY_EFFORT = 1.0, 0.2
_EXTRA_SPACE_SHARE = 0.1
NOTABLY_CHEAPER = 0.999
_WEEKS = 26

Totals = dict[str, float | str | None]


@dataclass(frozen=True)
class Group:
    """All that is known of a yard group, apart from its demand."""

    position: Position
    # By item and day, as the policy sets it.
    safety_stock: Floats
    # False where no policy fits, so that there is no rule to follow.
    has_plan: bool
    # The published deliveries that can still be released; and their proof, if it is of today.
    published: Dated
    published_proof: Proof | None


@dataclass(frozen=True)
class ItemResults(Columns):
    stock: OpeningStock
    outlook: Outlook
    # If no open order is moved, and overdue ones never come.
    as_agreed: Outlook
    follows_rule: Bools
    was_cut: Bools
    # Totals over the horizon.
    demand: Floats
    assumed: Floats
    proposed: Floats
    demand_after: Floats
    # Its stock on the yard's fullest day, and its safety stock on `outlook.dip_day`.
    fullest_stock: Floats
    dip_level: Floats


@dataclass(frozen=True)
class MovedOrders(OpenOrders):
    """With their days from `Supply`."""

    arrival_day: Ints
    wanted_day: Ints


@dataclass(frozen=True)
class GroupResult:
    """Rows count from the group's first item."""

    items: ItemResults
    open_orders: MovedOrders
    deliveries: Deliveries
    # What else moves stock by a morning: open orders, assumed supply and expiry.
    movements: Dated
    curves: Curves
    # Columns of `projection`, and agreed_space: the space if no open order is moved.
    by_day: dict[str, Floats]
    # Columns of `schedules`.
    totals: Totals


def plan_group(group: Group, demand: Floats, settings: Settings) -> GroupResult:
    """`demand` is as `gross_requirements` takes it."""
    requirements = gross_requirements(group.position, demand, group.safety_stock)
    lots = net_and_size_lots(group, requirements, settings, EFFORT)
    supply = replace(lots.supply, delivery=rounded(lots.supply.delivery))
    projection = project(requirements, supply)
    lots = replace(lots, supply=supply)
    totals = totals_of(requirements, lots, projection) | network_gap(requirements, lots, settings)
    if group.has_plan:
        cost = cost_of(requirements, supply, projection)
        totals |= _by_rule(group, requirements, lots, cost, settings)
        if _is_tight(lots):
            totals |= _with_extra_space(group, requirements, lots, cost, settings)
    return result_of(requirements, lots, projection, totals)


def plan_deliveries(group: Group, demand: Floats, settings: Settings) -> Deliveries:
    """The same for a replay, which needs only the deliveries."""
    requirements = gross_requirements(group.position, demand, group.safety_stock)
    supply = net_and_size_lots(group, requirements, settings, REPLAY_EFFORT).supply
    return deliveries_of(requirements, supply, project(requirements, supply))


def is_by_rule(group: Group, settings: Settings) -> bool:
    return group.has_plan and settings.orders.method != "optimised"


def net_and_size_lots(
    group: Group, requirements: Requirements, settings: Settings, effort: float
) -> LotSizes:
    by_rule = is_by_rule(group, settings)
    # The solver knows only one delivery a day.
    netted = net(requirements, follows_rule=(requirements.items.interval_days < 1) | by_rule)
    if by_rule:
        return LotSizes(netted, headroom=np.zeros(requirements.horizon_days))
    return optimise(requirements, netted, group.published, group.published_proof, settings, effort)


def result_of(
    requirements: Requirements, lots: LotSizes, projection: Projection, totals: Totals
) -> GroupResult:
    supply, lines, as_agreed = lots.supply, requirements.open_orders, projection
    agreed_day = np.where(lines.due_day < 0, NEVER, lines.due_day)
    if (agreed_day != supply.arrival_day).any():
        as_agreed = project(requirements, replace(supply, arrival_day=agreed_day))
    dip_day = np.minimum(projection.outlook.dip_day, requirements.horizon_days - 1)
    items = ItemResults(
        stock=requirements.stock,
        outlook=projection.outlook,
        as_agreed=as_agreed.outlook,
        follows_rule=supply.follows_rule,
        was_cut=supply.was_cut,
        # Copies, as a view would keep its whole matrix in memory.
        demand=requirements.demand_before[:, -1].copy(),
        fullest_stock=projection.stock[:, projection.space.argmax()].copy(),
        assumed=requirements.assumed.sum(axis=1),
        proposed=supply.delivery.sum(axis=1) + requirements.fixed.sum(axis=1),
        demand_after=requirements.demand_after,
        dip_level=requirements.safety_stock[np.arange(len(dip_day)), dip_day],
    )
    moved = np.stack([projection.scheduled + requirements.assumed, -projection.expired], axis=1)
    row, is_expiry, day = np.nonzero(moved)
    return GroupResult(
        items,
        MovedOrders(**vars(lines), arrival_day=supply.arrival_day, wanted_day=supply.wanted_day),
        deliveries_of(requirements, supply, projection),
        Dated(row, day + is_expiry, moved[row, is_expiry, day]),
        curves(requirements, projection) | _position_series(requirements),
        by_day={
            "stock": projection.space,
            "agreed_space": as_agreed.space,
            "headroom": lots.headroom,
            "space_price": lots.proof.space_price if lots.proof else lots.headroom * np.nan,
        },
        totals=totals,
    )


def _position_series(requirements: Requirements) -> Curves:
    weekday = requirements.workdays.start.item().weekday()
    mondays = np.unique((7 * np.arange(_WEEKS + 1) - weekday).clip(0, requirements.horizon_days))
    weekly = np.diff(requirements.demand_before[:, mondays]).astype(np.float32)
    lines = requirements.open_orders
    spans = list(pairwise(lines.row.searchsorted(np.arange(len(weekly) + 1)).tolist()))
    columns = (column.astype(np.float32) for column in (lines.due_day, lines.quantity))
    by_item = ([column[first:end] for first, end in spans] for column in columns)
    return dict(zip(POSITION_SERIES, (list(weekly), *by_item), strict=True))


def totals_of(requirements: Requirements, lots: LotSizes, projection: Projection) -> Totals:
    items, cost = requirements.items, cost_of(requirements, lots.supply, projection)
    bound = lots.proof.lower_bound if lots.proof else np.nan
    rounding = 1e-9 * cost + requirements.horizon_days * items.holding_cost_per_day @ items.noise
    rows = np.flatnonzero(given_up := projection.outlook.given_up)
    missing = requirements.safety_stock[rows] + requirements.demand[rows] - projection.stock[rows]
    missing = missing.clip(0, given_up[rows, None])
    missing *= np.arange(requirements.horizon_days) >= items.terms.earliest_day[rows, None]
    return {
        "cost": cost,
        # Rounding the quantities moved the cost a little. Any more is for the audit to find.
        "lower_bound": cost if cost < bound <= cost + rounding else bound,
        "safety_stock_given_up": (missing * items.space_per_unit[rows, None]).sum(axis=0).max(),
        "fingerprint": lots.proof.fingerprint if lots.proof else None,
    }


def network_gap(requirements: Requirements, lots: LotSizes, settings: Settings) -> Totals:
    """The most that the settled items could save by themselves, beside the others' orders."""
    items, supply = requirements.items, lots.supply
    if not (lots.proof and items.is_settled.any()):
        return {}
    row, day = np.nonzero(supply.delivery * ~items.is_settled[:, None])
    alone = replace(
        requirements,
        items=replace(items, is_settled=~items.is_settled),
        settled=Dated(row, day, supply.delivery[row, day]),
        open_orders=replace(requirements.open_orders, expected_day=supply.arrival_day),
        next_receipt=next_receipts(
            replace(items, held_up_day=0 * items.held_up_day),
            requirements.workdays,
            requirements.horizon_days,
        ),
        can_move_open_orders=False,
    )
    netted = net(alone, follows_rule=items.interval_days < 1)
    proof = optimise(alone, netted, joined(Dated, []), None, settings, REPLAY_EFFORT).proof
    cost = cost_of(requirements, supply, project(requirements, supply, as_planned=True))
    gap = cost - proof.lower_bound if proof else 0.0
    return {"network_gap": gap * (gap > 1e-9 * cost)}


def _is_tight(lots: LotSizes) -> bool:
    return bool(lots.proof and lots.proof.space_price.any())


def _cost_again(
    group: Group, requirements: Requirements, start: Dated, settings: Settings
) -> float:
    """What the orders of a run would cost if `start` had been published."""
    group = replace(group, published=start, published_proof=None)
    supply = net_and_size_lots(group, requirements, settings, EFFORT).supply
    return cost_of(requirements, supply, project(requirements, supply))


def extra_space_for(capacity: float) -> float:
    return float(f"{_EXTRA_SPACE_SHARE * capacity:.2g}")


def _with_extra_space(
    group: Group, requirements: Requirements, lots: LotSizes, cost: float, settings: Settings
) -> Totals:
    """Plans as `whatif` would. The prices of space hold only for very small steps."""
    extra = extra_space_for(requirements.capacity)
    larger = replace(requirements, capacity=requirements.capacity + extra)
    row, day = np.nonzero(lots.supply.delivery)
    tonight = Dated(row, day, lots.supply.delivery[row, day])
    saving = cost - _cost_again(group, larger, tonight, settings)
    return {"extra_space": extra, "extra_space_saving": saving * (abs(saving) > 1e-9 * cost)}


def _by_rule(
    group: Group, requirements: Requirements, lots: LotSizes, cost: float, settings: Settings
) -> Totals:
    """What following the standing policy would cost, and why if that is less."""
    _, _, totals = follow_rule(requirements, lots.headroom)
    rule_cost = cast(float, totals["policy_cost"])

    def reason() -> str:
        def is_no_dearer(other: Requirements) -> bool:
            afresh = _cost_again(group, other, joined(Dated, []), settings)
            return NOTABLY_CHEAPER * afresh <= rule_cost

        if len(group.published) and is_no_dearer(requirements):
            return "published_orders"
        # In a roomy yard the solver is exact, so only its regard for later demand is left.
        ending = replace(requirements, demand_after=0 * requirements.demand_after)
        goes_on = requirements.demand_after.any()
        return "horizon" if goes_on and (not _is_tight(lots) or is_no_dearer(ending)) else "search"

    is_cheaper = rule_cost < NOTABLY_CHEAPER * cost
    why = (totals["policy_cheaper_reason"] or reason()) if is_cheaper else None
    return totals | {"policy_cheaper_reason": why}


def follow_rule(requirements: Requirements, headroom: Floats) -> tuple[Supply, Projection, Totals]:
    """The totals have a reason if the rule takes space that the orders may not."""
    supply = net(requirements, follows_rule=np.ones(len(requirements.items), bool))
    projection = project(requirements, supply)
    room = requirements.capacity * (1 + 1e-8) - projection.space
    reason = "overflow" if (room < 0).any() else "headroom"
    totals: Totals = {
        "policy_cost": cost_of(requirements, supply, projection),
        "policy_overflow_days": (room < 0).sum(),
        "policy_cheaper_reason": reason if (room < headroom).any() else None,
    }
    return supply, projection, totals
