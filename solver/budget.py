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
    exhausted: str = ""  # the cap that was hit, if any

    def tolerance(self, cost: Cost) -> Cost:
        """How far below `cost` a bound may lie; a little is kept back for rounding."""
        return cost * max(0.999 * self.gap / (1 + self.gap), ROUNDING / 2)

    def out_of_time(self) -> bool:
        return time.monotonic() >= self.deadline

    def spend(self, states: float) -> bool:
        """Takes `states` from the budget, or says that the search must stop."""
        self.states -= states
        if self.states < 0:
            self.exhausted = "state_limit"
        elif self.out_of_time():
            self.exhausted = "time_limit"
        return not self.exhausted
