"""The answer of the schedule solver."""

from dataclasses import dataclass, field

import numpy as np

from yardplan.solver.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class ScheduleSolution:
    """A schedule, the proof of its quality, and whatever had to give way.

    Matrices have a row for each material and a column for each period. With several yards, what
    is by period has a row for each yard.

    - `cost`, `lower_bound`: no schedule that gives way only where this one does costs less than the
      bound.
    - `receipts`, `orders`, `stock`: matrices of what new orders bring in, how many orders that
      takes, and the stock after receipts.
    - `shortage`: a matrix of the backlog at the end of a period.
    - `safety_stock`, `safety_stock_given_up`: matrices of what the schedule was held to, and of
      what that lacks of the problem's because the yard is too small.
    - `space_used`, `overflow`: by period, the space that stock takes after receipts, and the part
      of it beyond the capacity.
    - `multipliers`: by period, what one more unit of space would take off the bound.
    - `breaks_min_interval`, `breaks_shelf_life`: by material, whether that limit had to give way.
    - `supplier`: a matrix of who brings each receipt, or -1.

    These are empty without suppliers:

    - `loads`, `missing_value`: by supplier and period, the loads that new orders add, and what they
      lack of the supplier's minimum value.
    - `missing_share`: by row of `Offers`, the quantity that its supplier lacks of its share.
    """

    receipts: Floats
    orders: Ints
    stock: Floats
    cost: float
    lower_bound: float
    multipliers: Floats
    space_used: Floats
    overflow: Floats
    shortage: Floats
    safety_stock: Floats
    safety_stock_given_up: Floats
    breaks_min_interval: Mask
    breaks_shelf_life: Mask
    supplier: Ints = field(default_factory=lambda: np.empty((0, 0), np.intp))
    loads: Ints = field(default_factory=lambda: np.empty((0, 0), np.intp))
    missing_value: Floats = field(default_factory=lambda: np.empty((0, 0)))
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
