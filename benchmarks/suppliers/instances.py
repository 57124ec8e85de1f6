"""Synthetic plants with suppliers, and the cost of a schedule. This module needs only numpy."""

import zlib
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.schedule.instances import HELD_OUT_SEED, PATTERNS, demand_shape

# For materials and periods: suppliers and yards. Up to 52 periods are weeks, and more are days.
SIZES = {(10, 26): (3, 1), (30, 52): (5, 2), (50, 91): (8, 3), (200, 52): (12, 5)}
LARGE_SIZES = {(2_000, 365): (50, 40), (20_000, 365): (500, 400)}
KINDS = tuple(product(("open", "tight"), ("list", "breaks"), ("drops", "loads")))
HOLDING_RATE_PER_YEAR = 0.25
# A quantity may miss a limit by this much, as the peers' do.
SLACK = 1e-4


class Instance(NamedTuple):
    """Quantities are whole numbers, and a unit takes one unit of space. No limit is infinity."""

    # By material; demand also by period.
    demand: np.ndarray
    order_cost: np.ndarray
    holding_cost_per_period: np.ndarray
    opening_stock: np.ndarray
    yard: np.ndarray
    # By material and offer. The first offer is the main one.
    supplier: np.ndarray
    lead_periods: np.ndarray
    list_price: np.ndarray
    break_quantity: np.ndarray
    break_price: np.ndarray
    # By supplier.
    delivery_cost: np.ndarray
    load_capacity: np.ndarray
    # By yard.
    capacity: np.ndarray


def names(seed: int = HELD_OUT_SEED) -> list[str]:
    return [
        "-".join(map(str, (PATTERNS[number % 3], *kind, *size, seed)))
        for number, (size, kind) in enumerate(product(SIZES, KINDS))
    ]


def instance(name: str) -> Instance:
    """The instance called, for example, `flat-tight-breaks-loads-10-26-1`.

    The parts are the demand pattern; open or tight yards; list prices or breaks; a cost for each
    drop or for each load; materials; periods; and the seed.
    """
    pattern, yards, prices, transport, *numbers = name.split("-")
    materials, periods, _ = map(int, numbers)
    supplier_count, yard_count = (SIZES | LARGE_SIZES)[materials, periods]
    periods_per_year, usual_demand, longest_lead = (52, 100, 2) if periods <= 52 else (365, 30, 7)
    random = np.random.default_rng(zlib.crc32(name.encode()))

    mean = usual_demand * random.lognormal(0, 0.8, materials)
    demand = np.round(mean[:, None] * demand_shape(pattern, materials, periods, random))
    price = 100 * random.lognormal(0, 0.5, materials)
    holding_cost = np.round(HOLDING_RATE_PER_YEAR * price / periods_per_year, 3)
    order_cost = np.round(random.uniform(50, 200, materials))
    yard = random.permutation(materials) % yard_count

    main = random.permutation(materials) % supplier_count
    second = (main + random.integers(1, supplier_count, materials)) % supplier_count
    dearer = np.column_stack([np.zeros(materials), random.uniform(0, 0.06, materials)])
    list_price = np.round(price[:, None] * (1 + dearer), 2)
    lead_periods = random.integers(0, longest_lead + 1, (materials, 2))
    delivery_cost = np.round(random.uniform(800, 3000, supplier_count))

    # The economic interval if all of a supplier's materials came together, and each one's lot.
    fixed = delivery_cost + np.bincount(main, order_cost)
    together = np.sqrt(2 * fixed / np.bincount(main, holding_cost * mean)).clip(1)
    interval = np.maximum(together[main], np.sqrt(2 * order_cost / (holding_cost * mean)))
    lot = mean * interval

    has_break = (random.random((materials, 2)) < 0.7) & (prices == "breaks")
    break_quantity = np.ceil(lot[:, None] * random.uniform(1, 2.5, (materials, 2)))
    discount = has_break * random.uniform(0.02, 0.05, (materials, 2))
    usual_delivery = together * np.bincount(main, mean)
    load_capacity = np.ceil(usual_delivery / random.uniform(0.8, 3, supplier_count))

    # The opening stock lasts at least until the quicker offer can deliver.
    before = np.arange(periods) < lead_periods.min(axis=1, keepdims=True)
    opening_stock = (demand * before).sum(axis=1) + np.round(
        random.uniform(0, 0.5, materials) * lot
    )
    least_stock = np.maximum(opening_stock[:, None] - demand.cumsum(axis=1) + demand, demand)
    # A tight yard has room for evenly staggered economic lots, and for no more.
    staggered = _sums(yard, demand).max(axis=1) + np.bincount(yard, lot - mean) / 2
    capacity = np.maximum(np.round(staggered), _sums(yard, least_stock).max(axis=1))

    return Instance(
        demand,
        order_cost,
        holding_cost,
        opening_stock,
        yard,
        np.column_stack([main, second]),
        lead_periods,
        list_price,
        np.where(has_break, break_quantity, np.inf),
        np.round(list_price * (1 - discount), 2),
        delivery_cost,
        np.where(transport == "loads", load_capacity, np.inf),
        np.where(yards == "tight", capacity, np.inf),
    )


def cost_of(plant: Instance, bought: np.ndarray) -> float:
    """The cost of the quantities `bought` (material, offer, period). Raises if a limit is broken.

    Of the price, only what is paid above the material's lowest counts, and all of it for goods
    that the horizon does not need.
    """
    is_line = bought > SLACK
    stock = plant.opening_stock[:, None] + (bought.sum(axis=1) - plant.demand).cumsum(axis=1)
    is_early = np.arange(bought.shape[2]) < plant.lead_periods[..., None]
    for limit, is_broken in {
        "demand": stock < -SLACK,
        "capacity": _sums(plant.yard, stock + plant.demand) > plant.capacity[:, None] + SLACK,
        "lead time": is_line & is_early,
        "one line a period": is_line.sum(axis=1) > 1,
    }.items():
        if is_broken.any():
            raise ValueError(f"the schedule breaks a limit: {limit}")
    delivered = _sums(plant.supplier, bought * is_line, len(plant.delivery_cost))
    loads = np.maximum(np.ceil((delivered - SLACK) / plant.load_capacity[:, None]), delivered > 0)
    reaches_break = bought >= plant.break_quantity[..., None] - SLACK
    price = np.where(reaches_break, plant.break_price[..., None], plant.list_price[..., None])
    lowest_price = plant.break_price.min(axis=1)
    waste = np.minimum(stock[:, -1], bought.sum(axis=(1, 2)))
    return float(
        plant.order_cost @ is_line.sum(axis=(1, 2))
        + plant.holding_cost_per_period @ (stock + plant.demand / 2).sum(axis=1)
        + plant.delivery_cost @ loads.sum(axis=1)
        + ((price - lowest_price[:, None, None]) * bought).sum()
        + lowest_price @ waste
    )


def _sums(group: np.ndarray, by_period: np.ndarray, count: int = 0) -> np.ndarray:
    sums = np.zeros((count or group.max() + 1, by_period.shape[-1]))
    np.add.at(sums, group, by_period)
    return sums
