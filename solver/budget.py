"""When a search may stop."""

import time
from dataclasses import dataclass
from typing import TypeVar

from yardplan.solver.arrays import ROUNDING, Floats

Cost = TypeVar("Cost", float, Floats)


@dataclass
class Budget:
    """The gap to reach, and the time and the states that are left to reach it in."""

    gap: float
    deadline: float
    states: float
    exhausted: bool = False

    def tolerance(self, cost: Cost) -> Cost:
        """How far below `cost` a bound may lie; a little is kept back for rounding."""
        return cost * max(0.999 * self.gap / (1 + self.gap), ROUNDING / 2)

    def for_one_group(self) -> "Budget":
        """Each group has its own count of states, so that its result is its own."""
        return Budget(self.gap, self.deadline, self.states)

    def with_time_share(self, share: float) -> "Budget":
        now = time.monotonic()
        return Budget(self.gap, now + share * (self.deadline - now), self.states)

    def out_of_time(self) -> bool:
        return time.monotonic() >= self.deadline

    def spend(self, states: float) -> bool:
        """Takes `states` from the budget, or says that the search must stop."""
        self.states -= states
        self.exhausted = self.states < 0 or self.out_of_time()
        return not self.exhausted
