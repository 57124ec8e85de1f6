"""The reorder points of a network: a safety factor for each level, the best in hindsight."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from yardplan.flows.replay import outcomes
from yardplan.flows.replay.methods import ReorderPoint, TextbookFigures
from yardplan.flows.replay.plant import Plant, World
from yardplan.records.arrays import Floats, Ints, sum_by
from yardplan.records.network import YEAR_DAYS

# By item, from the unmet demand by day and item.
Shortfall = Callable[[Floats], Floats]
# From factors by group and level: better ones, if it knows any, and by group the shortfall beyond
# what is allowed and the cost.
_Trial = Callable[[Floats], tuple[Floats, Floats, Floats]]

_FIRST_Z = 2.0
_UPSTREAM_STEPS = (2, 1, 1, 0.5, 0.25)
_SHIFT_STEPS = (4, 2, 1, 0.5, 0.25, 0.12, 0.06, 0.03)
_LAST_STEPS = (1, 0.3, 0.15, 0.08, 0.04)


@dataclass(frozen=True)
class LevelSearch:
    """Looks for the cheapest factors. Groups share no goods, so one replay tries some for each."""

    world: World
    figures: dict[int, TextbookFigures]
    first_day: int
    # By item.
    level: Ints
    group: Ints
    shortfall: Shortfall
    # By group: the most shortfall that the rule may have; infinite where shortages have a price.
    allowed: Floats

    def best(self) -> Floats:
        """By group and level."""
        z = np.zeros((len(self.allowed), self.level.max() + 1))
        z[:, 0] = _FIRST_Z
        # Less stock upstream calls for more at level 0, so the two cannot be tried one by one.
        z = _descend(self._with_best_end, z, range(1, z.shape[1]), _UPSTREAM_STEPS)[0]
        return _descend(self._replayed, z, [0], _LAST_STEPS)[0]

    def follow(self, z: Floats) -> Plant:
        return Plant(self.world).follow(ReorderPoint(self.figures, z[self.group, self.level]))

    def _replayed(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        return self._shifting(z)(z)

    def _with_best_end(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """A shift is only a guide, so the factor that it suggests is replayed and shifted again."""
        z = _descend(self._shifting(z), z, [0], _SHIFT_STEPS)[0]
        return _descend(self._shifting(z), z, [0], _SHIFT_STEPS[2:])

    def _shifting(self, replayed_z: Floats) -> _Trial:
        """One replay tells of every z at level 0, which moves the stock there but not the lots."""
        plant, history, days = (
            self.follow(replayed_z),
            self.world.history,
            slice(self.first_day, None),
        )
        morning, evening = plant.morning_stock[days], plant.evening_stock[days]
        use, price = history.use[days], history.column("shortage_cost", 0)
        holding = history.column("holding_cost_per_year", 0) / YEAR_DAYS / 2
        rows = outcomes.by_material(plant, self.first_day)
        other_costs = outcomes.total_cost(rows) - rows["holding_cost"] - rows["shortage_cost"]
        deviation = np.mean([one.deviation for one in self.figures.values()], axis=0)

        def tried(z: Floats) -> tuple[Floats, Floats, Floats]:
            more = (z - replayed_z)[self.group, self.level] * deviation
            stock = (morning + more).clip(0)
            unmet, held = (use - stock).clip(0), stock + (evening + more).clip(0)
            cost = other_costs.to_numpy() + holding * held.sum(axis=0) + price * unmet.sum(axis=0)
            short, cost = (sum_by(self.group, one, len(z)) for one in (self.shortfall(unmet), cost))
            return z, (short - self.allowed).clip(0).round(6), cost

        return tried


def _descend(
    tried: _Trial, z: Floats, levels: Sequence[int], steps: Sequence[float]
) -> tuple[Floats, Floats, Floats]:
    """A compass search. Meeting the allowed shortfall comes before any saving."""
    z, excess, cost = tried(z)
    for step in steps:
        for level in levels:
            move = step * np.eye(z.shape[1])[level]
            for new_z, new_excess, new_cost in [tried(z + move), tried(z - move)]:
                is_better = (new_excess < excess) | ((new_excess == excess) & (new_cost < cost))
                z = np.where(is_better[:, None], new_z, z)
                excess, cost = np.where(is_better, (new_excess, new_cost), (excess, cost))
    return z, excess, cost
