"""Synthetic yard groups. This module needs only numpy, so the peers can be installed apart."""

import zlib
from itertools import product
from typing import NamedTuple

import numpy as np

PATTERNS = ("flat", "seasonal", "campaign")
# Room beyond the busiest period's demand, as a share of what all economic lots would add at once.
# Evenly staggered economic lots need a half.
YARDS = {"loose": 1.0, "tight": 0.5, "very_tight": 0.25}
# Materials and periods.
SIZES = ((10, 26), (20, 52), (50, 91), (200, 52), (50, 365))
# The solver's constants were chosen on seeds from 100 up, and never on this one.
HELD_OUT_SEED = 1


class Instance(NamedTuple):
    """The arguments of a `ScheduleProblem`. Demand, order cost and capacity are whole numbers."""

    demand: np.ndarray
    order_cost: np.ndarray
    holding_cost_per_period: np.ndarray
    capacity: float


def names(seed: int = HELD_OUT_SEED) -> list[str]:
    return [
        f"{pattern}-{yard}-{materials}-{periods}-{seed}"
        for (materials, periods), pattern, yard in product(SIZES, PATTERNS, YARDS)
    ]


def instance(name: str) -> Instance:
    """The instance called pattern-yard-materials-periods-seed, such as `flat-tight-10-26-1`."""
    pattern, yard, *numbers = name.split("-")
    materials, periods, _ = map(int, numbers)
    random = np.random.default_rng(zlib.crc32(name.encode()))
    mean = 100 * random.lognormal(0, 0.8, (materials, 1))
    demand = np.round(mean * demand_shape(pattern, materials, periods, random))
    # Up to 52 periods are weeks, and more are days.
    interval = random.uniform(*((2, 8) if periods <= 52 else (5, 30)), materials)
    holding_cost = np.round(random.uniform(0.05, 0.5, materials), 2)
    order_cost = np.ceil(holding_cost * mean[:, 0] * interval**2 / 2)
    room = YARDS[yard] * (mean[:, 0] * (interval - 1)).sum()
    return Instance(demand, order_cost, holding_cost, float(round(demand.sum(0).max() + room)))


def demand_shape(
    pattern: str, materials: int, periods: int, random: np.random.Generator
) -> np.ndarray:
    if pattern == "flat":
        return np.ones((materials, periods))
    noise = random.uniform(0.85, 1.15, (materials, periods))
    if pattern == "seasonal":
        phase = random.uniform(0, 2 * np.pi) + random.normal(0, 0.7, (materials, 1))
        return noise * (1 + 0.6 * np.sin(2 * np.pi * np.arange(periods) / periods + phase))
    cycle = random.integers(*((5, 13) if periods <= 52 else (20, 60)), (materials, 1))
    is_running = (np.arange(periods) + random.integers(0, cycle)) % cycle < 0.4 * cycle
    return noise * is_running / is_running.mean(axis=1, keepdims=True)
