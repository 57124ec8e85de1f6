"""The lower bound: Lagrangian relaxation of all that ties one material to another.

A line needs its delivery, and in the relaxation pays a part λ of the delivery's cost instead. The
parts of a delivery add up to its cost, so each material is a Wagner–Whitin problem by itself, with
a choice of source for each line, and the sum of their optima is a lower bound. Yards, loads,
minimum values, minimum quantities and shares get multipliers that change the cost of a unit and of
a line. Shelf lives and shortest intervals are left out.

The parts follow the multiplicative weights method (Arora, Hazan and Kale 2012): a material that
uses a delivery bears more of it next time. The other multipliers follow their subgradients.
"""

from typing import Any, NamedTuple

import numpy as np

from yardplan.compiling import compiled, inlined, inner, intp, span
from yardplan.solver.arrays import Floats
from yardplan.solver.schedule.joint.envelope import Rays, least_cost, rays_for
from yardplan.solver.schedule.joint.tables import Plan, Records, Tables, records

# A row's minimum quantity has one multiplier for each of this many parts of the horizon.
_SEASONS = 8
Q = np.zeros(20)


class Dual(NamedTuple):
    # By source and period: its weight in the delivery's cost.
    weight: Floats
    sources: Records
    # By supplier and period.
    deliveries: Records
    # By yard and period, with one period more.
    yards: Records
    work: Rays
    knobs: Floats


def dual_for(tables: Tables, plan: Plan, limit: Floats) -> Dual:
    """`limit` is the space for new receipts. The yards' prices start from those of `plan`."""
    periods, sources = tables.required.shape[1], tables.sources
    materials, suppliers = tables.materials[sources["material"]], tables.suppliers
    total = tables.required[sources["material"], -1]
    rate = np.maximum(total / periods, 1e-100)
    lot = np.sqrt(2 * materials["lot_cost"] * rate / np.maximum(materials["holding_cost"], 1e-100))
    lot = np.minimum(np.maximum(lot, rate), periods * rate)
    holding = materials["holding_cost"] * rate
    economic_lot = np.sqrt(2 * materials["order_cost"] * rate**2 / np.maximum(holding, 1e-200))
    largest = sources["largest"].clip(1e-100, 1e100)
    period = np.arange(periods)
    is_offered = (sources["first_period"][:, None] <= period) & tables.can_receive[sources["material"]]
    is_offered &= plan.deliveries["can_deliver"].astype(bool)[sources["supplier"]]
    is_offered &= period <= sources["last_period"][:, None]
    is_offered &= np.pad(tables.required < tables.required[:, -1:], ((0, 0), (1, 0)), constant_values=True)[sources["material"], :-1] & (total > 0)[:, None]
    return Dual(
        is_offered * (holding + 1e-9 * holding.max() + 1e-100)[:, None],
        records(
            len(sources),
            growth=1.0,
            lines=0.0,
            bought=0.0,
            share_price=0.0,
            share=sources["share"] * total,
            share_step=materials["lot_cost"] / lot + sources["subsidy"] + 1e-100,
            # With a maximum, this part of the order cost is spread over its units.
            spread=1 - (largest / np.maximum(economic_lot, largest)).clip(0, 1) ** 2,
        ),
        records(
            plan.deliveries.shape,
            # The part of a load's cost that its space bears, and the multiplier of the minimum value.
            load_part=0.5 * (suppliers["loads_per_space"] > 0)[:, None],
            value_price=0.0,
            most_value_price=_most_value_price(tables),
            # The sum of the weights, and the cost and the price of space that follow.
            weight=1.0,
            per_weight=0.0,
            space_price=0.0,
            # What the materials ask of it, and the running mean of its use.
            use=0.0,
            space=0.0,
            value=0.0,
            mean_use=0.0,
        ),
        records(
            (len(limit), periods + 1),
            limit=np.pad(limit, ((0, 0), (0, 1))),
            price=np.pad(plan.price, ((0, 0), (0, 1))),
            price_to_end=0.0,
            added=0.0,
            excess=0.0,
        ),
        rays_for(tables),
        Q,
    )


def _most_value_price(tables: Tables) -> Floats:
    """Above this, it would pay to buy without end, only for the value."""
    periods, sources, rows = tables.required.shape[1], tables.sources, tables.rows
    most = np.zeros((len(tables.suppliers), periods))
    most[tables.suppliers["min_value"] > 0] = 1.0
    source = sources.repeat(sources["end_row"] - sources["first_row"])
    chosen = (tables.suppliers["min_value"][source["supplier"]] > 0) & (rows["price"] > 0)
    material, rows = tables.materials[source["material"][chosen]], rows[chosen]
    is_waste = material["usable_total"] <= tables.required[source["material"][chosen], -1]
    surplus_cost = material["holding_cost"][:, None] * np.arange(periods, 0, -1)
    surplus_cost += (rows["premium"] + is_waste * material["lowest_price"])[:, None]
    np.minimum.at(most, source["supplier"][chosen], surplus_cost / rows["price"][:, None])
    return most


@compiled
def raise_bound(
    tables: Tables, plan: Plan, dual: Dual, iterations: int, step: float, decay: float
) -> float:
    """The best bound of so many iterations, each with a step of `decay` times the last."""
    best = -np.inf
    for iteration in range(iterations):
        value = _set_prices(tables, plan, dual)
        for i in range(len(tables.materials)):
            if tables.required[i, -1] > 0:
                cost, line, level = _wagner_whitin(tables, plan, dual, i)
                _note_lines(tables, dual, i, line, level, step)
                value += cost
        best = max(best, value)
        for s in range(len(tables.suppliers)):
            if tables.suppliers[s].is_joint:
                _move_supplier(tables, plan, dual, s, step, dual.knobs[3] / (iteration + dual.knobs[3]))
        for y in range(len(plan.yards)):
            if plan.yards[y].is_limited:
                _move_yard(plan.yards[y], dual.yards[y], step, dual.knobs)
        step *= decay
    return best


@inlined
def _set_prices(tables: Tables, plan: Plan, dual: Dual) -> float:
    """Work out what the materials pay. Returns the part of the bound that is none of theirs."""
    value, periods = 0.0, tables.required.shape[1]
    for yard in dual.yards:
        for t in range(periods - 1, -1, -1):
            yard[t].price_to_end = yard[t + 1].price_to_end + yard[t].price
            value -= yard[t].price * yard[t].limit
    for s in range(len(tables.suppliers)):
        supplier, deliveries = tables.suppliers[s], dual.deliveries[s]
        if not supplier.is_joint:
            continue
        for own in deliveries:
            own.per_weight, own.weight = 1 / own.weight, 1e-200
        # No weight may fall so low that it could not recover.
        least = dual.knobs[0] / (supplier.end_source - supplier.first_source)
        for o in tables.by_supplier[supplier.first_source : supplier.end_source]:
            weight, growth = dual.weight[o], dual.sources[o].growth
            for t in span(intp(0), periods):
                if weight[t] > 0:
                    weight[t] = max(weight[t] * growth * deliveries[t].per_weight, least)
                    deliveries[t].weight += weight[t]
        for t in range(periods):
            own, delivery = deliveries[t], plan.deliveries[s, t]
            own.space_price = own.load_part * supplier.delivery_cost * supplier.loads_per_space
            cost = own.value_price * max(delivery.least_value, 0.0)
            if delivery.booked_loads == 0:
                cost += (1 - own.load_part) * supplier.delivery_cost
            value += own.space_price * delivery.booked_space * (delivery.booked_loads > 0)
            value -= own.load_part * supplier.delivery_cost * delivery.booked_loads
            own.per_weight, own.use, own.space, own.value = cost / own.weight, 0.0, 0.0, 0.0
    return value


@inlined
def _wagner_whitin(tables: Tables, plan: Plan, dual: Dual, i: int) -> tuple[float, int, float]:
    """As `least_cost`, for material `i` at the present multipliers."""
    material, required, work = tables.materials[i], tables.required[i], dual.work
    yard, periods = dual.yards[material.yard], len(required)
    first_row, shares = tables.sources[material.first_source].first_row, 0.0
    for o in span(material.first_source, material.end_source):
        source, own, weight = tables.sources[o], dual.sources[o], dual.weight[o]
        deliveries, order_cost = dual.deliveries[source.supplier], material.order_cost * (1 - own.spread)
        per_unit = material.order_cost * own.spread / source.largest if own.spread else 0.0
        shares += own.share_price * own.share
        for r in range(source.first_row, source.end_row):
            row, fixed, slope = tables.rows[r], work.line_cost[r - first_row], work.unit_cost[r - first_row]
            work.rows[r - first_row].smallest = row.smallest * (row.smallest > source.multiple)
            base = per_unit + row.premium - own.share_price
            for t in span(intp(0), periods):
                delivery = deliveries[t]
                is_offered = weight[t] > 0 and row.first_period <= intp(t) <= row.last_period
                fixed[t] = order_cost + weight[t] * delivery.per_weight if is_offered else np.inf
                space_price = yard[t].price_to_end + delivery.space_price
                slope[t] = base + material.holding_cost * (periods - intp(t)) + material.space * space_price - delivery.value_price * row.price
    rows = tables.sources[material.end_source - 1].end_row - first_row
    cost, ray, level = least_cost(work, rows, required, material.tolerance, material.usable_total, material.lowest_price)
    return cost + shares, ray, level


@inlined
def _note_lines(tables: Tables, dual: Dual, i: int, last: int, level: float, step: float) -> None:
    """Add the material's lines to the subgradients, and move the multipliers that are its own."""
    material, required = tables.materials[i], tables.required[i]
    yard = dual.yards[material.yard]
    for own in dual.sources[material.first_source : material.end_source]:
        own.lines, own.bought = 0.0, 0.0
    while last >= 0:
        line = dual.work.rays[last]
        row = tables.rows[tables.sources[material.first_source].first_row + line.row]
        t, o, quantity = line.period, row.source, level - line.level
        delivery = dual.deliveries[tables.sources[o].supplier, t]
        delivery.use += dual.weight[o, t] / delivery.weight
        delivery.space += material.space * quantity
        delivery.value += row.price * quantity
        yard[t].added += material.space * quantity
        dual.weight[o, t] *= 1 + step
        dual.sources[o].lines += 1
        dual.sources[o].bought += quantity
        last, level = line.before, line.level
    for own in dual.sources[material.first_source : material.end_source * material.has_shares]:
        lacking = (own.share - own.bought) / required[-1]
        own.share_price = max(own.share_price + step * own.share_step * lacking, 0.0)


@inlined
def _move_supplier(tables: Tables, plan: Plan, dual: Dual, s: int, step: float, newest: float) -> None:
    """Each multiplier follows its own subgradient, and their sum over the horizon."""
    supplier, deliveries, knobs = tables.suppliers[s], dual.deliveries[s], dual.knobs
    use, loads, value = 0.0, 0.0, 0.0
    for own in deliveries:
        use, loads, value = use + own.use, loads + own.space * supplier.loads_per_space, value + own.value
        own.mean_use += newest * (own.use - own.mean_use)
    for o in tables.by_supplier[supplier.first_source : supplier.end_source]:
        source = dual.sources[o]
        source.growth = 1 + knobs[4] * step * (source.lines - use) / max(source.lines, use, 1.0)
    overload = (loads - use) / max(loads, use, 1.0)
    value = value / supplier.min_value if supplier.min_value > 0 else use
    lacking = (use - value) / max(use, value, 1.0)
    for t in range(len(deliveries)):
        own, delivery = deliveries[t], plan.deliveries[s, t]
        if supplier.loads_per_space > 0:
            excess = own.space * supplier.loads_per_space - own.use
            if delivery.booked_loads:
                excess += own.use + delivery.booked_space * supplier.loads_per_space - delivery.booked_loads
            change = knobs[5] * min(max(excess, -1.0), 1.0) + knobs[6] * overload
            own.load_part = min(max(own.load_part + step * change, 0.0), 1.0)
        if supplier.min_value > 0:
            missing = (own.use * delivery.least_value - own.value) / supplier.min_value
            change = (knobs[7] * max(missing, -1.0) + knobs[8] * lacking) * supplier.weight / supplier.min_value
            own.value_price = min(max(own.value_price + step * change, 0.0), own.most_value_price)


@inlined
def _move_yard(yard: Any, days: Records, step: float, knobs: Floats) -> None:
    used, norm = 0.0, 0.0
    for day in days[:-1]:
        used, day.added = used + day.added, 0.0
        excess = max(used - day.limit, -yard.lots)
        day.excess += knobs[9] * (excess - day.excess)
        norm += excess * excess * (day.price > 0 or excess > 0)
    norm = np.sqrt(norm / len(days)) + knobs[11] * yard.lots
    for day in days[:-1]:
        day.price = max(day.price + knobs[10] * step * yard.price * day.excess / norm, 0.0)
