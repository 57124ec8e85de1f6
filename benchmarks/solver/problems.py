"""Synthetic problems: the recipe of Tang, Liu and Liu (2008), and a harder, more varied kind."""

from collections.abc import Iterator

import numpy as np

from yardplan.solver import Problem

# The paper's base data are not public. These are made up, for a mill that uses 18 million tonnes
# of ore a year: tonnes a day, cost an order, holding cost a tonne and year, days of safety stock.
BASE_MATERIALS = np.array(
    [
        (16_000, 90_000, 24, 25),  # sinter fines
        (12_000, 85_000, 27, 30),  # high-grade fines
        (9_000, 70_000, 30, 25),  # lump ore
        (7_000, 60_000, 38, 28),  # pellets
        (5_300, 50_000, 28, 35),  # concentrate
        (9_500, 65_000, 60, 30),  # hard coking coal
        (6_000, 50_000, 45, 28),  # semi-soft coking coal
        (5_000, 40_000, 40, 22),  # injection coal
        (3_000, 25_000, 28, 20),  # steam coal
        (6_500, 12_000, 6, 15),  # limestone
        (3_200, 9_000, 7, 18),  # dolomite
        (700, 5_000, 9, 25),  # serpentine
        (450, 4_000, 8, 20),  # silica sand
        (350, 15_000, 50, 40),  # manganese ore
        (220, 8_000, 300, 35),  # ferromanganese
        (90, 6_000, 340, 40),  # ferrosilicon
    ],
    dtype=float,
)
# The paper does not list its 103 structures either. Ours give each group two materials or more.
STRUCTURES = [
    (materials, groups)
    for materials in (4, 10, 16, *range(20, 201, 10))
    for groups in (2, 3, 5, 8, 10)
    if materials >= 2 * groups
]


def paper_problem(materials: int, groups: int, seed: int) -> Problem:
    random = np.random.default_rng([materials, groups, seed])
    base = BASE_MATERIALS[random.integers(len(BASE_MATERIALS), size=materials)]
    demand, order_cost, holding, cover_days = base.T
    shelf_life = random.uniform(60, 365, materials)
    safety_stock = demand * cover_days * random.uniform(0.5, 1.5, materials)
    demand = demand * random.uniform(0.8, 3, materials)
    # The recipe can, rarely, draw a safety stock that outlives its shelf life.
    shelf_life = np.maximum(shelf_life, safety_stock / demand + 1)
    group = random.permutation(materials) % groups
    return Problem(
        demand_per_day=demand,
        order_cost=order_cost * random.uniform(0.5, 1.5, materials),
        holding_cost_per_year=holding * random.uniform(0.5, 1.5, materials),
        safety_stock=safety_stock,
        group=group,
        capacity=np.bincount(group, safety_stock) * random.uniform(1.05, 1.1, groups),
        shelf_life_days=shelf_life,
    )


def paper_problems(each: int = 10) -> Iterator[Problem]:
    """`each` problems of every structure."""
    for materials, groups in STRUCTURES:
        for seed in range(each):
            yield paper_problem(materials, groups, seed)


def curve_problem(materials: int, groups: int, seed: int = 0) -> Problem:
    """Demands over four orders of magnitude, with smooth and saw-shaped safety-stock curves."""
    random = np.random.default_rng([materials, groups, seed])
    demand = np.exp(random.normal(3, 2, materials))
    order_cost = np.exp(random.normal(6, 1, materials))
    holding = np.exp(random.normal(2, 1, materials))
    knots = np.append(0, np.geomspace(1, 365, 39))
    lead_days, variation = random.uniform(3, 60, materials), random.uniform(0.1, 2, materials)
    curve = 2.33 * (demand * variation)[:, None] * np.sqrt(knots + lead_days[:, None])
    lump = (demand * random.uniform(2, 30, materials))[:, None]
    mean = demand[:, None] * (knots + lead_days[:, None])
    saw = np.ceil((mean + curve) / lump) * lump - mean
    curve = np.where(random.random((materials, 1)) < 0.3, saw, curve)
    group = random.permutation(materials) % groups
    cycle = np.minimum(np.sqrt(2 * order_cost * demand * 365 / holding), 365 * demand)
    least, cycles = np.bincount(group, curve[:, 1] + demand), np.bincount(group, cycle)
    return Problem(
        demand_per_day=demand,
        order_cost=order_cost,
        holding_cost_per_year=holding,
        safety_stock=demand * random.uniform(0, 7, materials) * (curve[:, 1] > 7 * demand),
        group=group,
        capacity=least + cycles * random.uniform(0.2, 1.2, groups),
        min_interval_days=1,
        curve_interval_days=knots,
        curve_safety_stock=curve,
    )
