"""The lower bound: Lagrangian relaxation of all that ties one material to another.

A line needs its delivery, and in the relaxation pays a part λ of the delivery's cost instead. The
parts of a delivery add up to its cost, so each material is a Wagner–Whitin problem by itself, and
the sum of their optima is a lower bound. Yards, loads, minimum values and shares get multipliers
that change the cost of a unit and of a line. Shelf lives and shortest intervals are left out.

The parts follow the multiplicative weights method (Arora, Hazan and Kale 2012): a material that
uses a delivery bears more of it next time. The other multipliers follow their subgradients.
"""

from typing import Any, NamedTuple

import numpy as np

from yardplan.compiling import compiled, inlined, intp, span
from yardplan.solver.arrays import Floats
from yardplan.solver.schedule.joint.envelope import Rays, least_cost, rays_for
from yardplan.solver.schedule.joint.tables import Plan, Records, Tables, records

# No weight falls below this share of an even one, from where it could not recover.
_LEAST_WEIGHT = 1e-3
# The steps of the other multipliers, and of all weights of a source, relative to that of a weight.
_LOAD_STEP, _VALUE_STEP, _SPACE_STEP, _SOURCE_STEP = 0.5, 0.3, 0.7, 0.08
# The mean use of a delivery is of about the last fifth of the iterations.
_RECENCY = 8


class Dual(NamedTuple):
    # By source and period: its weight in the delivery's cost, or 0 if it is not offered.
    weight: Floats
    sources: Records
    # By supplier and period.
    deliveries: Records
    # By yard and period, with one period more.
    yards: Records
    work: Rays


def dual_for(tables: Tables, plan: Plan, limit: Floats) -> Dual:
    """`limit` is the space for new receipts. The yards' prices start from those of `plan`."""
    required, sources, periods = tables.required, tables.sources, tables.required.shape[1]
    row, period = sources["material"], np.arange(periods)
    materials, total = tables.materials[row], required[row, -1]
    rate = np.maximum(total / periods, 1e-100)
    holding = np.maximum(materials["holding_cost"] * rate, 1e-200)
    lot = rate * np.sqrt(2 * materials["lot_cost"] / holding).clip(1, periods)
    economic_lot = rate * np.sqrt(2 * materials["order_cost"] / holding)
    largest = sources["largest"].clip(1e-100, 1e100)
    is_wanted = tables.can_receive & (np.pad(required[:, :-1], ((0, 0), (1, 0))) < required[:, -1:])
    is_offered = is_wanted[row] & plan.deliveries["can_deliver"].astype(bool)[sources["supplier"]]
    is_offered &= sources["first_period"][:, None] <= period
    is_offered &= period <= sources["last_period"][:, None]
    return Dual(
        is_offered * (holding + 1e-9 * holding.max())[:, None],
        records(
            len(sources),
            growth=1.0,
            lines=0.0,
            bought=0.0,
            # The quantity that it is owed, and its multiplier.
            share=sources["share"] * total,
            share_price=0.0,
            share_step=materials["lot_cost"] / lot + sources["subsidy"],
            # With a maximum, this part of the order cost is spread over the units of an order.
            spread=1 - (largest / np.maximum(economic_lot, largest)) ** 2,
        ),
        records(
            plan.deliveries.shape,
            # The part of a load's cost that its space bears, and the multiplier of its value.
            load_part=0.5 * (tables.suppliers["loads_per_space"] > 0)[:, None],
            value_price=0.0,
            most_value_price=_most_value_price(tables),
            # The sum of the weights, and what a unit of weight and of space pay.
            weight=1.0,
            per_weight=0.0,
            space_price=0.0,
            # What the materials ask of it. Each one's use counts by its weight.
            space=0.0,
            value=0.0,
            use=0.0,
            mean_use=0.0,
        ),
        records(
            (len(limit), periods + 1),
            limit=np.pad(limit, ((0, 0), (0, 1))),
            price=np.pad(plan.price, ((0, 0), (0, 1))),
            price_to_end=0.0,
            space=0.0,
        ),
        rays_for(tables),
    )


def _most_value_price(tables: Tables) -> Floats:
    """Above this, it would pay to buy without end, only for the value."""
    periods, has_minimum = tables.required.shape[1], tables.suppliers["min_value"] > 0
    most = np.outer(has_minimum, np.ones(periods))
    supplier = tables.sources["supplier"][tables.rows["source"]]
    is_counted = has_minimum[supplier] & (tables.rows["price"] > 0)
    rows = tables.rows[is_counted]
    row = tables.sources["material"][rows["source"]]
    material = tables.materials[row]
    is_waste = material["usable_total"] <= tables.required[row, -1]
    surplus_cost = material["holding_cost"][:, None] * np.arange(periods, 0, -1)
    surplus_cost += (rows["premium"] + is_waste * material["lowest_price"])[:, None]
    np.minimum.at(most, supplier[is_counted], surplus_cost / rows["price"][:, None])
    return most


@compiled
def raise_bound(
    tables: Tables, plan: Plan, dual: Dual, iterations: int, step: float, decay: float
) -> float:
    """The best bound of so many iterations, each with a step of `decay` times the last."""
    best = -np.inf
    for iteration in range(iterations):
        value = 0.0
        for days in dual.yards:
            for t in range(len(days) - 2, -1, -1):
                days[t].price_to_end = days[t + 1].price_to_end + days[t].price
                value -= days[t].price * days[t].limit
        for s in range(len(tables.suppliers)):
            value += _share_out(tables, plan, dual, s) if tables.suppliers[s].is_joint else 0.0
        for i in range(len(tables.materials)):
            if tables.required[i, -1] > 0:
                cost, ray, level = _wagner_whitin(tables, dual, i)
                _note_lines(tables, dual, i, ray, level, step)
                value += cost
        best = max(best, value)
        for s in range(len(tables.suppliers)):
            if tables.suppliers[s].is_joint:
                _move_supplier(tables, plan, dual, s, step, _RECENCY / (iteration + _RECENCY))
        for y in range(len(plan.yards)):
            if plan.yards[y].is_limited:
                _move_yard(plan.yards[y], dual.yards[y], step)
        step *= decay
    return best


@inlined
def _share_out(tables: Tables, plan: Plan, dual: Dual, s: int) -> float:
    """Work out what a line pays. Returns what the room in booked loads takes off the bound."""
    supplier, deliveries, value = tables.suppliers[s], dual.deliveries[s], 0.0
    for own in deliveries:
        own.per_weight, own.weight = 1 / own.weight, 1e-200
    least = _LEAST_WEIGHT / max(supplier.end_source - supplier.first_source, 1)
    for o in tables.by_supplier[supplier.first_source : supplier.end_source]:
        weight, growth = dual.weight[o], dual.sources[o].growth
        for t in span(intp(0), len(weight)):
            if weight[t] > 0:
                weight[t] = max(weight[t] * growth * deliveries[t].per_weight, least)
                deliveries[t].weight += weight[t]
    for t in range(len(deliveries)):
        own, delivery = deliveries[t], plan.deliveries[s, t]
        own.space_price = own.load_part * supplier.delivery_cost * supplier.loads_per_space
        cost = own.value_price * max(delivery.least_value, 0.0)
        if delivery.booked_loads:
            value += own.space_price * delivery.booked_space
            value -= own.load_part * supplier.delivery_cost * delivery.booked_loads
        else:
            cost += (1 - own.load_part) * supplier.delivery_cost
        own.per_weight, own.use, own.space, own.value = cost / own.weight, 0.0, 0.0, 0.0
    return value


@inlined
def _wagner_whitin(tables: Tables, dual: Dual, i: int) -> tuple[float, int, float]:
    """As `least_cost`, for material `i` at the present multipliers."""
    material, required, work = tables.materials[i], tables.required[i], dual.work
    days, periods, rows, shares = dual.yards[material.yard], len(required), intp(0), 0.0
    for o in span(material.first_source, material.end_source):
        source, own, weight = tables.sources[o], dual.sources[o], dual.weight[o]
        deliveries, shares = dual.deliveries[source.supplier], shares + own.share_price * own.share
        order_cost = material.order_cost * (1 - own.spread)
        per_unit = material.order_cost * own.spread / max(source.largest, 1e-100) - own.share_price
        for row in tables.rows[source.first_row : source.end_row]:
            fixed, slope = work.line_cost[rows], work.unit_cost[rows]
            work.rows[rows].smallest = row.smallest * (row.smallest > material.multiple)
            for t in span(intp(0), periods):
                delivery = deliveries[t]
                is_offered = weight[t] > 0 and row.first_period <= intp(t) <= row.last_period
                fixed[t] = order_cost + weight[t] * delivery.per_weight if is_offered else np.inf
                slope[t] = (
                    (per_unit + row.premium - delivery.value_price * row.price)
                    + material.holding_cost * (periods - intp(t))
                    + material.space * (days[t].price_to_end + delivery.space_price)
                )
            rows += 1
    cost, ray, level = least_cost(
        work, rows, required, material.tolerance, material.usable_total, material.lowest_price
    )
    return cost + shares, ray, level


@inlined
def _note_lines(tables: Tables, dual: Dual, i: int, last: int, level: float, step: float) -> None:
    """Add the material's lines to the subgradients, and move the multipliers that are its own."""
    material = tables.materials[i]
    sources = dual.sources[material.first_source : material.end_source]
    for own in sources:
        own.lines, own.bought = 0.0, 0.0
    while last >= 0:
        ray = dual.work.rays[last]
        row = tables.rows[tables.sources[material.first_source].first_row + ray.row]
        t, o, quantity = ray.period, row.source, level - ray.level
        delivery = dual.deliveries[tables.sources[o].supplier, t]
        delivery.use += dual.weight[o, t] / delivery.weight
        delivery.space += material.space * quantity
        delivery.value += row.price * quantity
        dual.yards[material.yard, t].space += material.space * quantity
        dual.weight[o, t] *= 1 + step * tables.suppliers[tables.sources[o].supplier].is_joint
        dual.sources[o].lines += 1
        dual.sources[o].bought += quantity
        last, level = ray.before, ray.level
    for own in sources:
        lacking = (own.share - own.bought) / tables.required[i, -1]
        own.share_price = max(own.share_price + step * own.share_step * lacking, 0.0)


@inlined
def _move_supplier(
    tables: Tables, plan: Plan, dual: Dual, s: int, step: float, newest: float
) -> None:
    """A source that has more lines than the others bears more of every delivery."""
    supplier, deliveries, use, value = tables.suppliers[s], dual.deliveries[s], 0.0, 0.0
    per_value = 1 / supplier.min_value if supplier.min_value > 0 else 0.0
    for own in deliveries:
        use, value = use + own.use, value + own.value * per_value
        own.mean_use += newest * (own.use - own.mean_use)
    for o in tables.by_supplier[supplier.first_source : supplier.end_source]:
        lines = dual.sources[o].lines
        dual.sources[o].growth = 1 + _SOURCE_STEP * step * (lines - use) / max(lines, use, 1.0)
    lacking = (use - value) / max(use, value, 1.0)
    for t in range(len(deliveries)):
        own, delivery = deliveries[t], plan.deliveries[s, t]
        if supplier.loads_per_space > 0:
            excess = (own.space + delivery.booked_space) * supplier.loads_per_space
            excess -= delivery.booked_loads if delivery.booked_loads else own.use
            change = _LOAD_STEP * step * min(max(excess, -1.0), 1.0)
            own.load_part = min(max(own.load_part + change, 0.0), 1.0)
        missing = max((own.use * delivery.least_value - own.value) * per_value, -1.0)
        change = _VALUE_STEP * step * (missing + lacking) * supplier.weight * per_value
        own.value_price = min(max(own.value_price + change, 0.0), own.most_value_price)


@inlined
def _move_yard(yard: Any, days: Records, step: float) -> None:
    used, norm = 0.0, 0.0
    for day in days[:-1]:
        used += day.space
        day.space = excess = max(used - day.limit, -yard.lots)
        norm += excess * excess * (day.price > 0 or excess > 0)
    scale = _SPACE_STEP * step * yard.price / (np.sqrt(norm / len(days)) + yard.lots / 50)
    for day in days[:-1]:
        day.price, day.space = max(day.price + scale * day.space, 0.0), 0.0
