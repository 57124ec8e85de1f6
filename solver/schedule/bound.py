"""Sets up the relaxation of a model, and keeps the best lower bound that it has given."""

import numpy as np

from yardplan.solver.arrays import Floats
from yardplan.solver.schedule.model import Model
from yardplan.solver.schedule.relaxation import dual_for, raise_bound

# Enough for the multipliers on the number of orders to settle.
_COUNT_ITERATIONS = 8
# In a group this small, it matters that no single lot can be larger than the yard.
_FEW_MATERIALS = 12
_FEW_MATERIALS_ITERATIONS = 40


class Bound:
    """A lower bound on a model's cost, with the multipliers behind it."""

    def __init__(self, model: Model, received: Floats) -> None:
        """Begin with the bound of an unlimited yard, in which `received` is the best schedule."""
        self._model = model
        self._highest, self._order_limits = _relaxed_rules(model, received)
        self._has_rules = model.network.materials["has_rules"].any()
        self._free = self._priced = self._without_prices(self._highest)
        self._scale = 0.0
        self.multipliers = np.zeros(len(model.limit))

    def begin_at(self, price: float, ordering_cost: float) -> None:
        """Prepare `raise_by`, with a first price and the cost of all orders at that price."""
        self._dual = dual_for(self._model.relaxed_limit, self._highest, self._order_limits, price)
        self.multipliers, self._scale = self._dual.multipliers, ordering_cost

    def raise_by(self, iterations: int) -> None:
        self._priced = raise_bound(self._model.network, self._dual, self._scale, iterations)

    def value(self) -> float:
        return max(self._priced, self._free) + self._model.fixed_cost

    def final_value(self, overflow: Floats) -> float:
        """The bound for a yard that is larger by `overflow`.

        The multipliers do not see that a material's lots must fit beside the others' least stock,
        so that they price all of the space. The bound itself may use that.
        """
        model = self._model
        extra = np.maximum(overflow - model.unavoidable_overflow, 0)
        best = max(self._free, self._priced - (self.multipliers * extra).sum())
        if self._scale and len(self._highest) <= _FEW_MATERIALS:
            limit = model.relaxed_limit + extra
            space = np.maximum(model.problem.space_per_unit[:, None], 1e-100)
            ceiling = model.network.required + (limit - model.least_space) / space
            ceiling = np.minimum.accumulate(ceiling[:, ::-1], axis=1)[:, ::-1]
            highest = np.minimum(self._highest, ceiling)
            dual = dual_for(limit, highest, self._order_limits, self.multipliers)
            priced = raise_bound(model.network, dual, self._scale / 10, _FEW_MATERIALS_ITERATIONS)
            best = max(best, priced, self._without_prices(highest))
        return max(float(best) + model.fixed_cost, 0.0)

    def _without_prices(self, highest: Floats) -> float:
        dual = dual_for(np.full(highest.shape[1], 1e100), highest, self._order_limits, 0.0)
        iterations = _COUNT_ITERATIONS if self._has_rules else 1
        return raise_bound(self._model.network, dual, 0.0, iterations)


def _relaxed_rules(model: Model, received: Floats) -> tuple[Floats, tuple[Floats, Floats, Floats]]:
    """What the bound keeps of the lot rules: highest levels, and limits on the number of orders.

    A limit that a material must break, as its own best schedule `received` shows, is left out.
    """
    problem, network = model.problem, model.network
    count, periods = received.shape
    highest = np.full(received.shape, np.inf)
    if not network.materials["has_rules"].any():
        return highest, (np.zeros(count), np.full(count, float(periods)), problem.order_cost)
    total, (smallest, largest) = network.required[:, -1], problem.lot_limits
    breaks_interval, breaks_shelf_life = model.broken_limits(received, model.orders_in(received))
    if (rows := (problem.expires & ~breaks_shelf_life).nonzero()[0]).size:
        highest[rows] = np.maximum.accumulate(network.fresh_limit[rows], axis=1)
    fewest = np.ceil(total / largest * (1 - 1e-6))
    interval = np.maximum(problem.min_interval * ~breaks_interval, 1)
    most = np.ceil(np.count_nonzero(problem.has_begun, axis=1) / interval)
    most = np.minimum(most, np.ceil(total / np.maximum(smallest, 1e-100)))
    return highest, (fewest, np.maximum(most, fewest), problem.order_cost)
