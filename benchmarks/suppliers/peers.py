"""HiGHS, SCIP and CP-SAT on the facility-location form of a schedule problem with suppliers.

    python -m benchmarks.suppliers.peers RESULTS.json PEER [NAME ...]

They run as in `benchmarks.schedule.peers`. Each schedule that a peer finds is costed again from its
quantities, which relieves it of empty lines, idle loads and discounts that it did not claim.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from benchmarks.schedule.peers import Model, main
from benchmarks.suppliers.instances import Instance, cost_of, instance, names

# A line gets columns of its own as far ahead as if it bore this many even shares of a delivery.
DELIVERY_SHARES = 3


def facility_location(plant: Instance) -> Model:
    """A binary for each line (offer, price tier, period), and what it gives to each later period.

    Each such part needs its line, and each line its delivery. A material has at most one line a
    period. Parts for distant periods are not dropped, but share one column (Van Vyve and Wolsey's
    approximate extended formulation). So the model is exact, and far smaller than the full one.

    CP-SAT takes all columns as whole numbers. Without yards, breaks and loads, some best schedule
    splits no period's demand, so a part is a share, and binary there. Otherwise it is a quantity.
    """
    materials, periods = plant.demand.shape
    left = np.maximum(plant.opening_stock[:, None] - plant.demand.cumsum(axis=1) + plant.demand, 0)
    need = np.maximum(plant.demand - left, 0)
    held_anyway = (left + need - plant.demand / 2).sum(axis=1)
    bought_in = {}

    def true_cost(value_of: Callable[[int], float]) -> float:
        bought = np.zeros((materials, 2, periods))
        for quantity, line in bought_in.items():
            bought[line] += value_of(quantity)
        # A peer's tolerance may let a crumb through, and then its own figure stands.
        with suppress(ValueError):
            return cost_of(plant, bought)
        return np.inf

    model = Model(float(plant.holding_cost_per_period @ held_anyway), [], [], [], [], true_cost)
    column = model.add_column
    limits = (plant.capacity, plant.break_quantity, plant.load_capacity)
    may_split = any(np.isfinite(limit).any() for limit in limits)

    def add_row(terms: dict[int, float], upper: float = 0, is_equation: bool = False) -> None:
        lower = upper if is_equation else -np.inf
        model.rows.append((lower, list(terms), [*map(float, terms.values())], float(upper)))

    deliveries = [[column(cost, 1, True) for _ in range(periods)] for cost in plant.delivery_cost]
    carried, received = defaultdict(dict), defaultdict(dict)
    for material, use in enumerate(need):
        holding, lowest = plant.holding_cost_per_period[material], plant.break_price[material].min()
        breaks = plant.break_quantity[material]
        most = use.sum() + breaks[np.isfinite(breaks)].max(initial=0)
        met, pooled, lines_in = defaultdict(dict), defaultdict(dict), defaultdict(dict)
        for offer, supplier in enumerate(plant.supplier[material]):
            tiers = [(0, plant.list_price[material, offer])]
            if np.isfinite(breaks[offer]):
                tiers.append((breaks[offer], plant.break_price[material, offer]))
            borne = min(1, DELIVERY_SHARES / max(1, (plant.supplier[:, 0] == supplier).sum()))
            fixed = plant.order_cost[material] + borne * plant.delivery_cost[supplier]
            for first in range(plant.lead_periods[material, offer], periods):
                own_lines = {}
                for least, price in tiers:
                    end = first + _reach(use[first:], fixed / holding, least)
                    largest = max(use[first:].sum(), least)
                    line = column(plant.order_cost[material], 1, True)
                    quantity = column(price - lowest, largest)
                    parts = {quantity: -1}
                    for period in first + np.flatnonzero(use[first:end]):
                        unit = 1 if may_split else use[period]
                        part = column(holding * (period - first) * unit, use[period] / unit)
                        parts[part] = met[period][part] = unit
                        add_row({part: 1, line: -use[period] / unit})
                    if distant := max(use[end:].sum(), least):
                        part = column(holding * (end - first), distant)
                        parts[part] = pooled[end][part] = 1
                        add_row({part: 1, line: -distant})
                    add_row(parts, is_equation=True)
                    if least:
                        add_row({line: least, quantity: -1})
                    own_lines[line] = lines_in[first][line] = 1
                    carried[supplier, first][quantity] = 1
                    received[plant.yard[material], first][quantity] = 1
                    bought_in[quantity] = material, offer, first
                add_row({**own_lines, deliveries[supplier][first]: -1})
        pool = {}
        for period in range(periods):
            if len(lines_in[period]) > 1:
                add_row(lines_in[period], 1)
            drawn, kept = column(0, use[period]), column(holding, most)
            add_row({**met[period], drawn: 1}, use[period], is_equation=True)
            add_row({**pool, **pooled[period], drawn: -1, kept: -1}, is_equation=True)
            pool = {kept: 1}
        # What is left at the end was bought only to reach a break.
        surplus = column(lowest, most - use.sum())
        add_row({**pool, **pooled[periods], surplus: -1}, is_equation=True)

    for (supplier, period), quantities in carried.items():
        if np.isfinite(load := plant.load_capacity[supplier]):
            most_loads = np.ceil(sum(model.largest[quantity] for quantity in quantities) / load)
            more = column(plant.delivery_cost[supplier], most_loads, True)
            add_row({**quantities, deliveries[supplier][period]: -load, more: -load})
    for yard in np.flatnonzero(np.isfinite(plant.capacity)):
        is_in, before = plant.yard == yard, {}
        used = [-plant.opening_stock[is_in].sum(), *plant.demand[is_in].sum(axis=0)]
        for period in range(periods):
            stock = column(0, plant.capacity[yard])
            add_row({**received[yard, period], **before, stock: -1}, used[period], is_equation=True)
            before = {stock: 1}
    return model


def _reach(use: np.ndarray, unit_periods: float, least: float) -> int:
    """The periods that a lot covers until it holds `least`, and a second lot would pay."""
    for count in range(1, len(use)):
        later = use[count::-1].cumsum()[::-1]
        if (np.arange(count + 1) * later).max() > unit_periods and use[:count].sum() >= least:
            return count
    return len(use)


if __name__ == "__main__":
    main(__spec__.name, lambda name: facility_location(instance(name)), names())
