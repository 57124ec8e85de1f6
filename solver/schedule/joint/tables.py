"""What the compiled loops know of a problem with suppliers, and the schedule that they change.

As in `model.py`, a material's *level* is all that new orders have brought in so far.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from yardplan.solver.arrays import Floats, Ints, Mask
from yardplan.solver.schedule.arguments import NOISE
from yardplan.solver.schedule.network import fresh_limits
from yardplan.solver.schedule.problem import ScheduleProblem
from yardplan.solver.schedule.sources import Sources

Records = NDArray[Any]

# A supplier with a share counts as cheaper by this part of its premium. At its true price, ever
# larger lots from the others would put its turn off.
_SHARE_SUBSIDY = 0.9


class Tables(NamedTuple):
    materials: Records
    sources: Records
    rows: Records
    # The last supplier stands for none.
    suppliers: Records
    # The sources by supplier, and the materials by yard.
    by_supplier: Ints
    by_yard: Ints
    # By material and period. The last three have no columns where they do not apply.
    required: Floats
    can_receive: Mask
    fresh_limit: Floats
    previous: Floats
    # That of the previous schedule's next line, or -1.
    previous_source: Ints


class Plan(NamedTuple):
    """A schedule, and the penalties under which it is judged."""

    # By material and period: the level after receipts, and the source of the line or -1.
    level: Floats
    source: Ints
    # By supplier and period.
    deliveries: Records
    yards: Records
    # By yard and period: the space that is left, and its price.
    room: Floats
    price: Floats


def records(shape: int | tuple[int, int], **fields: Any) -> Records:
    """An array with these fields, which are of floats or else of integers."""
    kinds = [(n, float if np.asarray(v).dtype.kind == "f" else np.intp) for n, v in fields.items()]
    made = np.empty(shape, kinds)
    for name, values in fields.items():
        made[name] = values
    return made


def build_tables(problem: ScheduleProblem, sources: Sources, required: Floats) -> Tables:
    count, periods = required.shape
    supplier = sources.supplier % (len(sources.suppliers.delivery_cost) + 1)
    premium = sources.price - sources.lowest_price[sources.material[sources.source]]
    first_row = sources.first_row[:-1]
    is_usable = sources.first_period <= sources.last_period
    own_premium = np.minimum.reduceat(np.where(is_usable, premium, np.inf), first_row)
    least_premium = np.minimum.reduceat(own_premium, sources.first_source[:-1])[sources.material]
    has_share = (sources.share > 0) & (own_premium < np.inf)
    own_premium[~has_share] = least_premium[~has_share] = 0
    suppliers = _suppliers(problem, sources, supplier, required[:, -1] / periods)
    materials = _materials(problem, sources, suppliers[supplier], premium, required[:, -1])
    nothing = np.empty((count, 0))
    previous, previous_source = nothing, nothing.astype(np.intp)
    if problem.previous_receipts is not None:
        previous = problem.previous_receipts[:, : materials["firm_periods"].max()].copy()
        previous_source = _next_sources(problem, sources)[:, : previous.shape[1]].copy()
    return Tables(
        materials,
        records(
            len(supplier),
            material=sources.material,
            supplier=supplier,
            first_row=first_row,
            end_row=sources.first_row[1:],
            first_period=np.minimum.reduceat(
                np.where(is_usable, sources.first_period, periods), first_row
            ),
            last_period=np.maximum.reduceat(sources.last_period, first_row),
            # It is always tried, so that there is some schedule.
            first_need=(required > 0).argmax(axis=1)[sources.material],
            multiple=sources.multiple,
            largest=sources.largest,
            share=sources.share,
            share_owed=sources.share_owed,
            subsidy=_SHARE_SUBSIDY * (own_premium - least_premium),
        ),
        records(
            len(premium),
            source=sources.source,
            price=sources.price,
            premium=premium,
            smallest=sources.smallest,
            first_period=sources.first_period,
            last_period=sources.last_period,
        ),
        suppliers,
        supplier.argsort(kind="stable"),
        materials["yard"].argsort(kind="stable"),
        required,
        problem.can_receive.copy(),
        fresh_limits(problem) if materials["expires"].any() else nothing,
        previous,
        previous_source,
    )


def empty_plan(tables: Tables, sources: Sources, yards: Records, limit: Floats) -> Plan:
    """`recount` makes it agree with whatever levels and sources are written into it."""
    terms = sources.suppliers

    def with_none(matrix: Records, value: float) -> Records:
        return np.vstack([matrix, np.full(limit.shape[1], value, matrix.dtype)])

    deliveries = records(
        (len(tables.suppliers), limit.shape[1]),
        # Of the new lines.
        lines=0,
        space=0.0,
        value=0.0,
        # A move of the search makes a delivery OPEN or CLOSED for a while.
        gate=0,
        can_deliver=with_none(terms.can_deliver, True),
        booked_loads=with_none(sources.booked_loads().astype(float), 0),
        booked_space=with_none(terms.booked_space, 0),
        least_value=with_none(
            terms.min_order_value[:, None] * (1 - NOISE / 2) - terms.booked_value, 0
        ),
    )
    level = np.zeros(tables.required.shape)
    source = np.full(level.shape, -1, np.intp)
    return Plan(level, source, deliveries, yards, limit.copy(), np.zeros(limit.shape))


def _suppliers(
    problem: ScheduleProblem, sources: Sources, supplier: Ints, per_period: Floats
) -> Records:
    terms, material = sources.suppliers, sources.material
    delivery_cost, least = np.append(terms.delivery_cost, 0), np.append(terms.min_order_value, 0)
    count = np.bincount(supplier, minlength=len(least))

    def total(by_material: Floats) -> Floats:
        shared = by_material / np.diff(sources.first_source)
        return np.bincount(supplier, shared[material], len(least)).astype(float)

    # A minimum value costs about the holding of the stock that it brings.
    holding = total(problem.holding_cost_per_period * per_period)
    periods = least / np.maximum(total(sources.lowest_price * per_period), 1e-100)
    periods = np.minimum(periods, problem.demand.shape[1])
    value_cost = holding * periods * periods / 2 + total(problem.order_cost) / np.maximum(count, 1)
    value_cost = (value_cost + delivery_cost + 1e-6 * least) * (least > 0)
    return records(
        len(least),
        delivery_cost=delivery_cost,
        loads_per_space=1 / np.append(terms.load_capacity, np.inf) * (delivery_cost > 0),
        min_value=least,
        is_joint=(delivery_cost > 0) | (least > 0),
        # What a delivery is likely to cost, in one way or another.
        weight=np.maximum(delivery_cost, value_cost),
        first_source=count.cumsum() - count,
        end_source=count.cumsum(),
        # The search sets these: see `delivery_cost`.
        steepness=1.0,
        missing_step=0.0,
        missing_square=0.0,
    )


def _materials(
    problem: ScheduleProblem, sources: Sources, suppliers: Records, premium: Floats, total: Floats
) -> Records:
    """`suppliers` is by source, and `premium` by row."""
    count, periods = problem.demand.shape
    first_source, holding = sources.first_source[:-1], problem.holding_cost_per_period
    first_row = sources.first_row[first_source]
    part = suppliers["weight"] / (suppliers["end_source"] - suppliers["first_source"])
    # Its order cost with its part of a delivery's, which gives the scale of its choices.
    lot_cost = problem.order_cost + np.minimum.reduceat(part, first_source)

    # Beyond the horizon, the best of its rows that still hold is bought in economic lots.
    material, use = sources.material[sources.source], np.maximum(problem.demand_after, 1e-100)
    fixed, rate = (problem.order_cost[material] + part[sources.source]), use[material]
    interval = np.sqrt(2 * fixed / np.maximum(holding[material] * rate, 1e-200))
    interval = np.maximum(np.minimum(interval, 2 * periods), problem.min_interval[material])
    interval = np.minimum(np.maximum(interval, 1), problem.shelf_life[material])
    lot = np.maximum(np.minimum(rate * interval, sources.largest[sources.source]), sources.smallest)
    cost_after = fixed * rate / np.maximum(lot, 1e-200) + holding[material] * lot / 2
    last = np.maximum.reduceat(sources.last_period, first_row)[material]
    cost_after = np.where(sources.last_period == last, cost_after + premium * rate, np.inf)

    is_firm = problem.previous_receipts is not None
    has_shares = np.logical_or.reduceat(sources.share > 0, first_source)
    highest_premium = np.maximum.reduceat(premium, first_row)
    whole_cost = lot_cost + np.maximum.reduceat(suppliers["weight"], first_source)
    whole_cost += (holding * periods + highest_premium) * np.maximum(total, sources.smallest_line)
    return records(
        count,
        order_cost=problem.order_cost,
        holding_cost=holding,
        space=problem.space_per_unit,
        yard=0 if problem.yard is None else problem.yard,
        tolerance=problem.tolerance,
        first_source=first_source,
        end_source=sources.first_source[1:],
        lowest_price=sources.lowest_price,
        multiple=sources.common_multiple,
        has_prices=highest_premium > 0,
        usable_total=problem.usable_total,
        lot_cost=lot_cost,
        # More than any schedule of it costs.
        whole_cost=whole_cost + 1e-9 * whole_cost.max() + 1e-30,
        has_shares=has_shares,
        min_interval=np.minimum(problem.min_interval, periods).astype(np.intp),
        expires=problem.shelf_life < np.inf,
        firm_periods=np.minimum(problem.firm_periods, periods).astype(np.intp),
        change_cost=problem.change_cost * is_firm,
        demand_after=problem.demand_after,
        cost_after=np.minimum.reduceat(cost_after, first_row),
        # The search sets these: what it costs to break a limit, or to change a firm line.
        breach_cost=0.0,
        firmness=0.0,
        is_planned=False,
    )


def sources_of(sources: Sources, receipts: Floats, suppliers: Ints | None) -> Ints:
    """Each line's source, or -1. Without `suppliers`, that is the material's first."""
    material, period = receipts.nonzero()
    source = np.full(receipts.shape, -1, np.intp)
    source[material, period] = (
        sources.first_source[material]
        if suppliers is None
        else sources.find(material, suppliers[material, period])
    )
    return source


def _next_sources(problem: ScheduleProblem, sources: Sources) -> Ints:
    if problem.previous_receipts is None or problem.previous_suppliers is None:
        return np.full(problem.demand.shape, -1, np.intp)
    source = sources_of(sources, problem.previous_receipts, problem.previous_suppliers)
    periods = source.shape[1]
    line = np.where(source >= 0, np.arange(periods, dtype=np.intp), periods - 1)
    return np.take_along_axis(source, np.minimum.accumulate(line[:, ::-1], axis=1)[:, ::-1], 1)
