"""Sampled demand over rings of cycles. Time is in cycles: cycle c runs from c to c + 1."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Floats, Ints
from yardplan.tasks.simulate.players import Players


@dataclass(frozen=True)
class DemandPaths:
    """One line a ring. Each cycle is in two pieces: before its order is released, and after."""

    # How far into a cycle the order is released; above 0.
    release: Floats
    # (rings, 2 x cycles): each piece's demand, and the total up to its end.
    pieces: Floats
    total: Floats
    # For lumpy demand: each piece's number of lumps, and a random place of them within it.
    lumps: tuple[Ints, Floats] | None

    def until(self, time: Floats) -> Floats:
        """Total demand up to each time, which is above 0."""
        cycle = np.ceil(time) - 1
        within = time - cycle
        is_after = within > self.release
        to_come = np.where(
            is_after, (1 - within) / np.maximum(1 - self.release, 1e-300), 1 - within / self.release
        )
        lines, columns = self.pieces.shape
        piece = 2 * cycle.astype(np.int64) + is_after + columns * np.arange(lines)[:, None]
        if self.lumps is not None:
            count, place = (values.take(piece) for values in self.lumps)
            to_come = np.floor(to_come * count + place) / np.maximum(count, 1)
        return np.asarray(self.total.take(piece) - to_come * self.pieces.take(piece))


def sample_demand(
    players: Players, release: Floats, cycles: int, random: np.random.Generator
) -> DemandPaths:
    """`players` has one line a ring; all of them are lumpy, or none."""
    days = np.tile(np.hstack([release, 1 - release]) * players.interval_days[:, None], cycles)
    lumps = None
    if players.lump_size.any():
        count = _lump_counts(players, days, random)
        spread = np.maximum(players.lump_squared_cv[:, None], 1e-24)
        pieces = random.standard_gamma(count / spread) * spread * players.lump_size[:, None]
        lumps = count, random.random(count.shape)
    else:
        rate = players.demand_per_day[:, None]
        scale = np.maximum(players.variance_per_day[:, None] / rate, 1e-24 * rate)
        pieces = random.standard_gamma(days * (rate / scale)) * scale
    return DemandPaths(release, pieces, pieces.cumsum(axis=1), lumps)


def _lump_counts(players: Players, days: Floats, random: np.random.Generator) -> Ints:
    """Negative binomial where lumps cluster, and binomial where they are more even than chance."""
    per_day = players.demand_per_day / players.lump_size
    dispersion = players.variance_per_day / players.lump_size**2 / per_day - players.lump_squared_cv
    mean = days * per_day[:, None]
    count = np.empty(days.shape, np.int64)
    clusters = dispersion > 0.999
    excess = np.maximum(dispersion[clusters, None] - 1, 1e-9)
    count[clusters] = random.poisson(random.standard_gamma(mean[clusters] / excess) * excess)
    chance = np.minimum(1 - dispersion[~clusters, None], 1)
    occasions = np.floor(mean[~clusters].cumsum(axis=1) / chance + random.random(chance.shape))
    count[~clusters] = random.binomial(np.diff(occasions, prepend=0).astype(np.int64), chance)
    return count
