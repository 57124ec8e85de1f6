"""The steps before and after a joint solve, for one yard group or one part of an unlimited one."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.settings import Settings
from yardplan.tasks.orders import group as alone
from yardplan.tasks.orders.group import Group, GroupResult, Totals
from yardplan.tasks.orders.lot_sizing import optimise
from yardplan.tasks.orders.lot_sizing.optimise import LotSizes, Proof
from yardplan.tasks.orders.netting.requirements import Requirements, gross_requirements
from yardplan.tasks.orders.netting.supply import Supply, net
from yardplan.tasks.orders.parameters.sources import Lines
from yardplan.tasks.orders.parameters.terms import rounded
from yardplan.tasks.orders.projection.deliveries import Deliveries, cost_of, deliveries_of
from yardplan.tasks.orders.projection.stock import project
from yardplan.tasks.orders.records import Dated, joined
from yardplan.tasks.orders.sourcing.offers import OfferRows, with_offers
from yardplan.tasks.orders.sourcing.waiting import Waits


@dataclass(frozen=True)
class Lots:
    """`LotSizes` without its matrices."""

    lines: Lines
    # Its `delivery` is empty.
    supply: Supply
    headroom: Floats
    # By day. The rule gives none.
    space_price: Floats | None
    # By item: what expires even with the smallest deliveries.
    least_expiring: Floats

    def supply_for(self, requirements: Requirements) -> Supply:
        shape, lines = requirements.demand.shape, self.lines
        delivery, source = np.zeros(shape), np.zeros(shape, np.int64)
        np.add.at(delivery, (lines.row, lines.day), lines.quantity)
        source[lines.row, lines.day] = lines.source
        return replace(self.supply, delivery=rounded(delivery), source=source)


@dataclass(frozen=True)
class Part(Group):
    """Before the joint solve."""

    offers: OfferRows
    # By item: whether it is in a joint problem, and whether such a problem made it waste goods.
    is_joint: Bools
    is_wasteful: Bools
    sees_beyond_horizon: bool
    effort: float


@dataclass(frozen=True)
class SettledPart(Group):
    offers: OfferRows
    longest_waits: Waits
    lots: Lots
    # Whether the costs of other ways to order are wanted too.
    is_compared: bool


@dataclass(frozen=True)
class Draft:
    """A part's share of the joint problems. Until they are solved, `rows` get lot for lot."""

    lots: Lots
    rows: Ints
    # Arguments of `ScheduleProblem` for these rows.
    arguments: dict[str, Any]
    capacity: Floats
    # Whether the smallest deliveries fit the yard.
    fits: bool
    # Cost less bound of the items that were solved by themselves.
    gap: float
    fingerprint: str


@dataclass(frozen=True)
class ComparedResult(GroupResult):
    """With the deliveries behind policy_cost and cost_alone, which have yet to be charged."""

    by_rule: Deliveries
    by_itself: Deliveries


def draft(part: Part, demand: Floats, settings: Settings) -> Draft:
    gross = gross_requirements(part.position, demand, part.safety_stock)
    fingerprint = optimise.fingerprint_of(gross, settings)
    if not part.sees_beyond_horizon:
        gross = replace(gross, demand_after=0 * gross.demand_after)
    by_rule = alone.is_by_rule(part, settings)
    follows_rule = (gross.items.interval_days < 1) | part.is_wasteful | by_rule
    follows_rule |= gross.items.is_managed | gross.items.is_settled
    while True:
        requirements = with_offers(gross, part.offers, ~follows_rule)
        netted = net(requirements, follows_rule)
        least = project(requirements, netted, as_planned=True)
        if not (more := optimise.wasteful(requirements, netted, least) & ~follows_rule).any():
            break
        follows_rule = follows_rule | more
    headroom = optimise.headroom_for(requirements, least.space, settings) * (not by_rule)
    is_free, gap = part.is_joint & ~follows_rule, 0.0
    arguments = optimise.problem_arguments(requirements, is_free, least, netted)
    capacity = optimise.room_for(requirements, is_free, least, headroom)
    if not (part.is_joint | follows_rule).all():
        # Space is unlimited here, so the other items have nothing to do with the joint ones.
        own = optimise.optimise(
            requirements, netted, part.published, None, settings, part.effort, part.is_joint
        )
        netted, planned = own.supply, project(requirements, own.supply, as_planned=True)
        gap = cost_of(requirements, netted, planned) - (own.proof.lower_bound if own.proof else 0)
    row, day = np.nonzero(netted.delivery)
    lots = Lots(
        Lines(row, day, netted.delivery[row, day], np.zeros(len(row), np.int64)),
        replace(netted, delivery=np.empty(0)),
        headroom,
        space_price=None if by_rule else 0 * headroom,
        least_expiring=least.outlook.expiring,
    )
    fits = bool((least.space <= requirements.capacity).all())
    return Draft(lots, np.flatnonzero(is_free), arguments, capacity, fits, gap, fingerprint)


def wasteful(part: SettledPart, demand: Floats, _: Settings) -> Bools:
    """By item: whether the solver's lots would partly expire, which it does not know."""
    gross = gross_requirements(part.position, demand, part.safety_stock)
    projection = project(gross, part.lots.supply_for(gross), as_planned=True)
    is_more = optimise.wastes_more(gross, projection, part.lots.least_expiring)
    return is_more & ~part.lots.supply.follows_rule


def costed(part: SettledPart, demand: Floats, _: Settings) -> tuple[Deliveries, float]:
    """The deliveries, and their ordering plus holding cost."""
    gross = gross_requirements(part.position, demand, part.safety_stock)
    return _costed(gross, part.lots.supply_for(gross))


def _costed(gross: Requirements, supply: Supply) -> tuple[Deliveries, float]:
    projection = project(gross, supply)
    return deliveries_of(gross, supply, projection), cost_of(gross, supply, projection)


def plan_deliveries(group: Group, demand: Floats, settings: Settings) -> Deliveries:
    if isinstance(group, SettledPart):
        return costed(group, demand, settings)[0]
    return alone.plan_deliveries(group, demand, settings)


def plan_group(group: Group, demand: Floats, settings: Settings) -> GroupResult:
    """Like that of a group by itself. The bound of a settled part is worked out for its set."""
    if not isinstance(group, SettledPart):
        return alone.plan_group(group, demand, settings)
    gross, given = gross_requirements(group.position, demand, group.safety_stock), group.lots
    supply = given.supply_for(gross)
    proof = None if given.space_price is None else Proof(0.0, given.space_price, "")
    lots, projection = LotSizes(supply, given.headroom, proof), project(gross, supply)
    # A dip that waits for a delivery is reported, but nothing was given up for it.
    requirements = with_offers(gross, group.offers, ~supply.follows_rule)
    waits = group.longest_waits[~supply.follows_rule[group.longest_waits.row]]
    floor = waits.lowered(requirements.safety_stock, gross.items.stated_safety_stock)
    requirements = replace(requirements, safety_stock=floor)
    given_up = project(requirements, supply).outlook.given_up
    projection = replace(projection, outlook=replace(projection.outlook, given_up=given_up))
    result = alone.result_of(
        gross,
        lots,
        projection,
        alone.totals_of(requirements, lots, projection) | alone.network_gap(gross, lots, settings),
    )
    if not group.is_compared:
        return result
    by_rule = joined(Deliveries, [])
    totals: Totals = {}
    if group.has_plan:
        rule_supply, rule_projection, totals = alone.follow_rule(gross, given.headroom)
        by_rule = deliveries_of(gross, rule_supply, rule_projection)
    afresh = replace(group, published=joined(Dated, []), published_proof=None)
    by_itself, cost = _costed(
        gross, alone.net_and_size_lots(afresh, gross, settings, alone.EFFORT).supply
    )
    result = replace(result, totals=result.totals | totals | {"cost_alone": cost})
    return ComparedResult(**vars(result), by_rule=by_rule, by_itself=by_itself)
