"""Synthetic two-level networks, and what a schedule for one costs. No code of yardplan is used.

A name such as `store-added-lumpy-tight-18-0` gives the shape, whether the lower level adds value,
the demand, the givers' yard, the periods and the seed.
"""

import zlib
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

FACTORS = {
    "shape": ("store", "assembly", "shared"),
    "value": ("added", "same"),
    "demand": ("steady", "lumpy"),
    "yard": ("open", "tight"),
    "periods": ("12", "18", "24"),
}
_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Network:
    """By item, the givers first, and by period. Goods arrive in the morning, before any use."""

    is_store: bool
    # By giver and item: what one unit draws on the day of its release.
    draws: np.ndarray
    demand: np.ndarray
    lead_periods: np.ndarray
    order_cost: np.ndarray
    holding_cost_per_period: np.ndarray
    safety_stock: np.ndarray
    opening_stock: np.ndarray
    # Of the one yard that the givers share.
    capacity: float = np.inf

    @property
    def givers(self) -> int:
        return len(self.draws)

    @property
    def least_stock(self) -> np.ndarray:
        """Each evening. The safety stock is owed once an order can have arrived."""
        can_arrive = np.arange(self.demand.shape[1]) >= self.lead_periods[:, None]
        return self.safety_stock[:, None] * can_arrive

    def use(self, receipts: np.ndarray) -> np.ndarray:
        """Demand, and what the receipts draw a lead time before."""
        released = [
            np.pad(row[lead:], (0, lead))
            for row, lead in zip(receipts, self.lead_periods, strict=True)
        ]
        use = self.demand.copy()
        use[: self.givers] += self.draws @ np.array(released)
        return use

    def mornings(self, receipts: np.ndarray) -> np.ndarray:
        use = self.use(receipts)
        return self.opening_stock[:, None] + (receipts - use).cumsum(axis=1) + use

    def latest_receipts(self) -> np.ndarray:
        """Lot for lot: no schedule has received less by any day."""
        receipts = np.zeros(self.demand.shape)
        for _level in range(2):
            lacking = self.use(receipts).cumsum(axis=1) + self.least_stock
            receipts = np.diff((lacking - self.opening_stock[:, None]).clip(0), prepend=0)
        return receipts


def names(seed: int) -> list[str]:
    return ["-".join([*levels, str(seed)]) for levels in product(*FACTORS.values())]


def instance(name: str) -> Network:
    shape, value, pattern, yard, periods, _ = name.split("-")
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    rates = _rates(shape, rng)
    givers, users = rates.shape
    mean = rng.uniform(20, 100, users)
    if pattern == "steady":
        demand = rng.normal(1, 0.15, (users, int(periods))).clip(0)
    else:
        size = users, int(periods)
        demand = rng.gamma(3, 1 / 3, size) * (rng.random(size) < 0.4) / 0.4
    flow = np.r_[rates @ mean, mean]
    holding_cost = rng.uniform(0.02, 0.1, givers)
    markup = rng.uniform(1.3, 3, users) if value == "added" else 1
    holding_cost = np.r_[holding_cost, holding_cost @ rates * markup]
    economic_periods = np.exp(rng.uniform(np.log(1.5), np.log(8), len(flow)))
    network = Network(
        is_store=shape == "store",
        draws=np.pad(rates, ((0, 0), (givers, 0))),
        demand=np.pad((demand * mean[:, None]).round(), ((givers, 0), (0, 0))),
        lead_periods=np.r_[rng.integers(1, 5, givers), rng.integers(1, 3, users)],
        order_cost=holding_cost * flow * economic_periods**2 / 2,
        holding_cost_per_period=holding_cost,
        safety_stock=(flow * rng.choice([0, 0.5, 1], len(flow))).round(),
        opening_stock=np.zeros(len(flow)),
    )
    network = _with_opening_stock(network, (flow * rng.uniform(0, 2, len(flow))).round())
    if yard == "open":
        return network
    needed = network.mornings(network.latest_receipts())[:givers].sum(axis=0).max()
    wanted = (network.safety_stock + 0.6 * flow * economic_periods)[:givers].sum()
    return replace(network, capacity=float(np.ceil(max(1.1 * needed, wanted))))


def _rates(shape: str, rng: np.random.Generator) -> np.ndarray:
    if shape == "store":
        return np.ones((1, rng.integers(2, 6)))
    rates = rng.integers(1, 4, (rng.integers(2, 5), 1 if shape == "assembly" else 2)).astype(float)
    if shape == "shared":
        # Two components go into both products, and any other into one.
        rates[np.arange(2, len(rates)), rng.integers(0, 2, len(rates) - 2)] = 0
    return rates


def _with_opening_stock(network: Network, extra: np.ndarray) -> Network:
    """Enough until an order can arrive, and `extra`. A giver may have too little for whole lots."""
    is_early = np.arange(network.demand.shape[1]) < network.lead_periods[:, None]
    for _level in range(2):
        early_use = (network.use(network.latest_receipts()) * is_early).sum(axis=1)
        network = replace(network, opening_stock=network.safety_stock + early_use + extra)
    return network


def cost_of(network: Network, receipts: np.ndarray) -> float:
    """Of ordering and holding, less that of the safety stock, which would shrink each ratio."""
    mornings = network.mornings(receipts)
    evenings = mornings - network.use(receipts)
    is_early = np.arange(receipts.shape[1]) < network.lead_periods[:, None]
    faults = {
        "an order comes too soon": receipts[is_early].max() > _TOLERANCE,
        "stock is short": (network.least_stock - evenings).max() > _TOLERANCE,
        "the yard overflows": (
            mornings[: network.givers].sum(axis=0).max() > network.capacity + _TOLERANCE
        ),
    }
    if any(faults.values()):
        raise ValueError(" and ".join(fault for fault, is_found in faults.items() if is_found))
    held = ((mornings + evenings) / 2 - network.safety_stock[:, None]).sum(axis=1)
    orders = (receipts > _TOLERANCE).sum(axis=1)
    return float(network.order_cost @ orders + network.holding_cost_per_period @ held)
