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
from yardplan.solver.schedule.joint.tables import Plan, Records, Tables, records

# A row's minimum quantity has one multiplier for each of this many parts of the horizon.
_SEASONS = 8
Q = np.zeros(20)


class Dual(NamedTuple):
    # By source and period: its weight in the delivery's cost.
    weight: Floats
    sources: Records
    # By row and season: the multiplier of its minimum, for a unit.
    minimum_price: Floats
    # By supplier and period.
    deliveries: Records
    # By yard and period, with one period more.
    yards: Records
    # Scratch arrays: the lower envelope of the cost lines, and by period the line that covers it.
    hull: Records
    chosen: Records
    knobs: Floats


def dual_for(tables: Tables, plan: Plan, limit: Floats) -> Dual:
    """`limit` is the space for new receipts. The yards' prices start from those of `plan`."""
    periods, sources = tables.required.shape[1], tables.sources
    materials, suppliers = tables.materials[sources["material"]], tables.suppliers
    total = tables.required[sources["material"], -1]
    rate = np.maximum(total / periods, 1e-100)
    lot = np.sqrt(2 * materials["lot_cost"] * rate / np.maximum(materials["holding_cost"], 1e-100))
    lot = np.minimum(np.maximum(lot, rate), periods * rate)
    source = np.arange(len(sources)).repeat(sources["end_row"] - sources["first_row"])
    smallest = np.maximum(tables.rows["smallest"], 1e-100)
    # At this price, the minimum is the economic lot.
    minimum_price = materials["holding_cost"][source] * smallest / (2 * rate[source])
    minimum_price = (minimum_price - materials["lot_cost"][source] / smallest).clip(0)
    holding = materials["holding_cost"] * rate
    economic_lot = np.sqrt(2 * materials["order_cost"] * rate**2 / np.maximum(holding, 1e-200))
    largest = sources["largest"].clip(1e-100, 1e100)
    period = np.arange(periods)
    is_offered = (sources["first_period"][:, None] <= period) & tables.can_receive[sources["material"]]
    is_offered &= period <= sources["last_period"][:, None]
    is_offered &= np.pad(tables.required < tables.required[:, -1:], ((0, 0), (1, 0)), constant_values=True)[sources["material"], :-1] & (total > 0)[:, None]
    line = {"slope": 0.0, "intercept": 0.0, "period": 0, "row": 0, "source": 0}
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
        minimum_price.repeat(_SEASONS).reshape(-1, _SEASONS),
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
        records(periods * np.add.reduceat(np.ones(len(source), int), sources["first_row"][tables.materials["first_source"]]).max() + 1, **line),
        records(periods, **line),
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
    for _ in range(iterations):
        value = _set_prices(tables, plan, dual)
        for i in range(len(tables.materials)):
            if tables.required[i, -1] > 0:
                value += _wagner_whitin(tables, plan, dual, i)
                _note_lines(tables, dual, i, step)
        best = max(best, value)
        for s in range(len(tables.suppliers)):
            if tables.suppliers[s].is_joint:
                _move_supplier(tables, plan, dual, s, step)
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
def _wagner_whitin(tables: Tables, plan: Plan, dual: Dual, i: int) -> float:
    """The material's least cost. `chosen` gets the line that covers each period.

    The cost of covering a level with one last line is linear in that level, so the best is on the
    lower envelope of those cost lines (Wagelmans, van Hoesel and Kolen 1992).
    """
    material, required, hull = tables.materials[i], tables.required[i], dual.hull
    yard, periods, head, tail = dual.yards[material.yard], len(required), intp(0), intp(0)
    level, cost, total = 0.0, 0.0, required[-1]
    waste = material.lowest_price * (material.usable_total <= total)
    for t in range(periods):
        if level == total:
            dual.chosen[t] = dual.chosen[t - 1]
            continue
        holding = material.holding_cost * (periods - t) + material.space * yard[t].price_to_end
        season = t * _SEASONS // periods
        for o in span(material.first_source, material.end_source):
            source, own = tables.sources[o], dual.sources[o]
            if dual.weight[o, t] == 0 or not plan.deliveries[source.supplier, t].can_deliver:
                continue
            delivery = dual.deliveries[source.supplier, t]
            fixed = material.order_cost * (1 - own.spread) + dual.weight[o, t] * delivery.per_weight
            per_unit = holding + material.space * delivery.space_price
            if own.spread > 0:
                per_unit += material.order_cost * own.spread / source.largest
            for r in span(source.first_row, source.end_row):
                row = tables.rows[r]
                if row.first_period <= t <= row.last_period:
                    slope = per_unit + row.premium - delivery.value_price * row.price
                    # Stock beyond the need must not pay.
                    minimum_price = max(min(dual.minimum_price[r, season], slope + waste), 0.0)
                    slope -= minimum_price + own.share_price
                    intercept = cost + fixed + minimum_price * row.smallest - slope * level
                    place, tail = _insert(hull, head, tail, level, slope, intercept)
                    if place >= 0:
                        hull[place].period, hull[place].row, hull[place].source = t, r, o
        if required[t] > level:
            level = required[t]
            cost = hull[head].intercept + hull[head].slope * level
            while head + 1 < tail and hull[head + 1].intercept + hull[head + 1].slope * level <= cost:
                head += 1
                cost = hull[head].intercept + hull[head].slope * level
            dual.chosen[t] = hull[head]
        elif t:
            dual.chosen[t] = dual.chosen[t - 1]
    for own in dual.sources[material.first_source : material.end_source]:
        cost += own.share_price * own.share
    return float(cost)


@inner
def _insert(
    hull: Records, head: int, tail: int, level: float, slope: float, intercept: float
) -> tuple[int, int]:
    """Add a line to the envelope from `level` on. Returns its place, or -1, and the new tail."""
    left = tail
    while left > head and hull[left - 1].slope <= slope:
        left -= 1
    right = left
    if right < tail:
        flatter = hull[right]
        if flatter.intercept + flatter.slope * level <= intercept + slope * level:
            return -1, tail
        if left > head:
            steeper = hull[left - 1]
            if _is_covered(steeper.slope, steeper.intercept, slope, intercept, flatter.slope, flatter.intercept):
                return -1, tail
        right += flatter.slope == slope
        while right + 1 < tail:
            one, two = hull[right], hull[right + 1]
            if not _is_covered(slope, intercept, one.slope, one.intercept, two.slope, two.intercept):
                break
            right += 1
    while left > head:
        two = hull[left - 1]
        if intercept + slope * level > two.intercept + two.slope * level:
            one = hull[left - 2]
            if left - 1 == head or not _is_covered(
                one.slope, one.intercept, two.slope, two.intercept, slope, intercept
            ):
                break
        left -= 1
    shift = left + 1 - right
    if shift > 0:
        for k in range(tail - 1, right - 1, -1):
            hull[k + 1] = hull[k]
    elif shift < 0:
        for k in range(right, tail):
            hull[k + shift] = hull[k]
    hull[left].slope, hull[left].intercept = slope, intercept
    return left, tail + shift


@inner
def _is_covered(m1: float, c1: float, m2: float, c2: float, m3: float, c3: float) -> bool:
    """Whether the second of three lines, by falling slope m, is nowhere the lowest."""
    return (c3 - c2) * (m1 - m2) <= (c2 - c1) * (m2 - m3)


@inlined
def _note_lines(tables: Tables, dual: Dual, i: int, step: float) -> None:
    """Add the material's lines to the subgradients, and move the multipliers that are its own."""
    material, required = tables.materials[i], tables.required[i]
    periods, yard, knobs = len(required), dual.yards[material.yard], dual.knobs
    for own in dual.sources[material.first_source : material.end_source]:
        own.lines, own.bought = 0.0, 0.0
    end = periods
    while end > 0 and required[end - 1] > 0:
        line = dual.chosen[end - 1]
        t, o, row = line.period, line.source, tables.rows[line.row]
        quantity = required[end - 1] - (required[t - 1] if t else 0.0)
        delivery = dual.deliveries[tables.sources[o].supplier, t]
        delivery.use += dual.weight[o, t] / delivery.weight
        delivery.space += material.space * quantity
        delivery.value += row.price * quantity
        yard[t].added += material.space * quantity
        dual.weight[o, t] *= 1 + step
        dual.sources[o].lines += 1
        dual.sources[o].bought += quantity
        if row.smallest > 0:
            prices = dual.minimum_price[line.row]
            lacking = max(1 - quantity / row.smallest, -1.0)
            scale = material.holding_cost * periods * min(row.smallest / required[-1], 1.0)
            scale += material.lot_cost / max(row.smallest, quantity)
            season = t * _SEASONS // periods
            prices[season] = max(prices[season] * (1 + knobs[2] * step * lacking) + knobs[1] * step * scale * lacking, 0.0)
        end = t
    for own in dual.sources[material.first_source : material.end_source * material.has_shares]:
        lacking = (own.share - own.bought) / required[-1]
        own.share_price = max(own.share_price + step * own.share_step * lacking, 0.0)


@inlined
def _move_supplier(tables: Tables, plan: Plan, dual: Dual, s: int, step: float) -> None:
    """Each multiplier follows its own subgradient, and their sum over the horizon."""
    supplier, deliveries, knobs = tables.suppliers[s], dual.deliveries[s], dual.knobs
    use, loads, value = 0.0, 0.0, 0.0
    for own in deliveries:
        use, loads, value = use + own.use, loads + own.space * supplier.loads_per_space, value + own.value
        own.mean_use += knobs[3] * (own.use - own.mean_use)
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
