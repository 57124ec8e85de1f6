"""The answer of the schedule solver."""

from dataclasses import dataclass, field

import numpy as np

from yardplan.solver.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class ScheduleSolution:
    """A schedule, the proof of its quality, and whatever had to give way.

    Matrices have a row for each material and a column for each period. With several yards, what
    is by period has a row for each yard.
    """

    # Matrices: what new orders bring in, how many orders that takes, and the stock after receipts.
    receipts: Floats
    orders: Ints
    stock: Floats
    cost: float
    # No schedule that gives way only where this one does can cost less.
    lower_bound: float
    # By period: what one more unit of space would take off the bound.
    multipliers: Floats
    # By period: the space that stock takes after receipts, and the part of it beyond the capacity.
    space_used: Floats
    overflow: Floats
    # Matrices: the backlog at the end of a period, the safety stock that the schedule was held to,
    # and what that lacks of the problem's because the yard is too small.
    shortage: Floats
    safety_stock: Floats
    safety_stock_given_up: Floats
    # By material.
    breaks_min_interval: Mask
    breaks_shelf_life: Mask
    # A matrix: who brings each receipt, or -1.
    supplier: Ints = field(default_factory=lambda: np.empty((0, 0), np.intp))
    # The rest is empty without suppliers.
    # By supplier and period: the loads that new orders add, and what they lack of its minimum.
    loads: Ints = field(default_factory=lambda: np.empty((0, 0), np.intp))
    missing_value: Floats = field(default_factory=lambda: np.empty((0, 0)))
    # By row of `Offers`: the quantity that its supplier lacks of its share.
    missing_share: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def gap(self) -> float:
        """(cost − lower bound) / lower bound: the most that a better schedule could save."""
        if self.cost == self.lower_bound:
            return 0.0
        return self.cost / self.lower_bound - 1 if self.lower_bound > 0 else float("inf")

    @property
    def fits(self) -> bool:
        """Whether the stock is within the capacity in every period."""
        return not self.overflow.any()
