"""The families of lead-time distributions. A level and a spread pick one member of each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special, stats

from yardplan.records.arrays import Floats
from yardplan.tasks.fit.lead_time.moments import SHIFT_DAYS, Moments, to_root
from yardplan.tasks.fit.lead_time.orders import Orders

# No single order may rule a family out.
_LEAST_LOG_LIKELIHOOD = -30.0


@dataclass(frozen=True)
class _Standard:
    """A distribution with a shape and a scale, of the days plus `SHIFT_DAYS`."""

    name: str
    # Its weight before any data is seen.
    usual_share: float
    distribution: stats.rv_continuous
    # The logarithm of E[X ** power] at scale 1, given the shape.
    log_moment: Callable[[Floats, float], Floats]
    # Shapes from the least spread to the most.
    shapes: Floats
    # Of the root. The larger it is, the less a few orders say about the spread.
    excess_kurtosis: float = 0.0

    @cached_property
    def _log_spreads(self) -> Floats:
        excess = self.log_moment(self.shapes, 2 / 3) - 2 * self.log_moment(self.shapes, 1 / 3)
        return np.asarray(np.log(np.expm1(excess)) / 2)

    def member(self, level: Floats, spread: Floats) -> tuple[Floats, float, Floats]:
        """Scipy's shape, loc and scale of the member whose root has this level and spread."""
        shape = np.exp(np.interp(np.log(spread), self._log_spreads, np.log(self.shapes)))
        return shape, -SHIFT_DAYS, level**3 * np.exp(-3 * self.log_moment(shape, 1 / 3))

    def parameters(self, level: Floats, spread: Floats) -> dict[str, Floats]:
        shape, loc, scale = self.member(level, spread)
        return {"shape": shape, "loc": np.full_like(shape, loc), "scale": scale}

    def log_density(self, days: Floats, level: Floats, spread: Floats) -> Floats:
        return np.asarray(self.distribution.logpdf(days, *self.member(level, spread)))

    def survival(self, days: Floats, level: Floats, spread: Floats) -> Floats:
        return np.asarray(self.distribution.sf(days, *self.member(level, spread)))

    def days_at(self, scores: Floats, level: Floats, spread: Floats) -> Floats:
        """Quantiles at normal scores."""
        return np.asarray(self.distribution.isf(special.ndtr(-scores), *self.member(level, spread)))


class _Delayed:
    """A usual time and a delay on top: the root is a normal variable plus an exponential one.

    The standard families are nearly symmetric when their spread is small. A supplier who is seldom
    early and now and then very late is not.
    """

    name = "delayed"
    usual_share = 0.15

    def __init__(self, delay_ratio: float) -> None:
        deviation = np.hypot(1, delay_ratio)
        self._standard = stats.exponnorm(delay_ratio, -delay_ratio / deviation, 1 / deviation)
        self.excess_kurtosis = float(self._standard.stats("k"))
        self._values = np.linspace(-2.5, 30, 2000)
        self._scores = -special.ndtri(self._standard.sf(self._values))

    def parameters(self, level: Floats, spread: Floats) -> dict[str, Floats]:
        return {"root_mean": level, "root_sd": level * spread}

    def log_density(self, days: Floats, level: Floats, spread: Floats) -> Floats:
        root = to_root(days)
        of_root = self._standard.logpdf((root / level - 1) / spread)
        return np.asarray(of_root - np.log(3 * root**2 * level * spread))

    def survival(self, days: Floats, level: Floats, spread: Floats) -> Floats:
        return np.asarray(self._standard.sf((to_root(days) / level - 1) / spread))

    def days_at(self, scores: Floats, level: Floats, spread: Floats) -> Floats:
        root = level * (1 + spread * np.interp(scores, self._scores, self._values))
        return np.asarray(root**3 - SHIFT_DAYS)


FAMILIES: tuple[_Standard | _Delayed, ...] = (
    _Standard(
        "gamma",
        0.35,
        stats.gamma,
        lambda shape, power: np.log(special.poch(shape, power)),
        np.geomspace(2e5, 0.05, 400),
    ),
    _Standard(
        "lognormal",
        0.35,
        stats.lognorm,
        lambda shape, power: (shape * power) ** 2 / 2,
        np.geomspace(2e-3, 3, 400),
    ),
    _Standard(
        "weibull",
        0.15,
        stats.weibull_min,
        lambda shape, power: special.gammaln(1 + power / shape),
        np.geomspace(600, 0.25, 400),
    ),
    _Delayed(delay_ratio=2.0),
)


def log_likelihoods(orders: Orders, moments: Moments) -> Floats:
    """(materials, families). An open order gives the chance of taking at least its age."""
    size = len(moments.level)
    received, waiting = orders[~orders.is_open], orders[orders.is_open]
    level, spread = moments.level, moments.spread
    columns = []
    for family in FAMILIES:
        with np.errstate(over="ignore", divide="ignore"):
            of = received.material
            density = family.log_density(received.days, level[of], spread[of])
            of = waiting.material
            survival = np.log(family.survival(waiting.days - 0.5, level[of], spread[of]))
        columns.append(
            received.total(received.weight * density.clip(_LEAST_LOG_LIKELIHOOD), size)
            + waiting.total(waiting.weight * survival.clip(_LEAST_LOG_LIKELIHOOD), size)
        )
    # Two orders go into the level and the spread, and say nothing about the family.
    per_weight = (moments.effective_orders - 2).clip(0) / received.total(received.weight, size)
    return np.asarray(np.column_stack(columns) * per_weight[:, None])
