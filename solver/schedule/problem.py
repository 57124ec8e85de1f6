"""The input of the schedule solver, checked once and then read-only."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from yardplan.solver.arrays import Floats, Ints, Mask
from yardplan.solver.problem import LARGEST_VALUE, ProblemError, as_numbers, refuse

# Quantities this close, as a share of their size, are the same: 2.1 is seven lots of 0.3.
NOISE = 1e-9
# Without `demand_deviation`, a safety stock is taken to leave a risk of 5%.
_USUAL_SAFETY_FACTOR = 1.645

_BY_PERIOD = ("capacity", "can_receive")
_MATRICES = ("demand", "scheduled_receipts", "safety_stock", "can_receive", "previous_receipts")
_MAY_BE_NEGATIVE = ("capacity", "opening_stock", "scheduled_receipts", "safety_stock")
_MAY_BE_INFINITE = ("capacity", "max_quantity", "shelf_life")
_WHOLE = ("min_interval", "shelf_life", "firm_periods")


@dataclass(frozen=True, eq=False, init=False)
class ScheduleProblem:
    """Materials that share one yard, with a demand for each period.

    With receipts x, demand d and I the stock after a period's receipts, the problem is

        minimise    Σ order_cost × orders + holding_cost_per_period × (I − d / 2)
        subject to  I − d ≥ safety_stock                    each material and period
                    Σ space_per_unit × I ≤ capacity         each period

    which is multi-item lot sizing with a shared storage bound (Dixon and Poh 1990).

    `demand` has a row for each material and a column for each period. Elsewhere a number stands
    for all, and a list has one entry a material; for `capacity` and `can_receive`, one a period.
    Arguments marked * may also be a matrix like `demand`.

    - `order_cost`, `holding_cost_per_period`: of one order, and of one unit in stock.
    - `capacity`, `space_per_unit`: the yard's space, and how much of it a unit takes.
    - `opening_stock`: a negative one is a backlog.
    - `scheduled_receipts`*: goods already on order. A negative one is a write-off.
    - `safety_stock`*: the least stock at the end of a period. A negative one allows a backlog.
    - `can_receive`*: whether a new order can arrive in the period.
    - `min_quantity`, `max_quantity`, `multiple`: the limits of one order. A receipt above the
      maximum is several orders.
    - `min_interval`: the fewest periods from one order to the next.
    - `shelf_life`: the periods in which a receipt can be used, that of its arrival included.
    - `demand_deviation`, `shortage_cost`: the forecast error that the safety stock covers, and the
      cost of a unit short. They decide whose safety stock goes if the yard is too small.
    - `firm_periods`: how many of the first periods hold receipts that are about to be ordered.
    - `previous_receipts`*, `change_cost`: an earlier schedule, and the saving that it takes to
      change the receipt of one firm period.
    - `demand_after`: the use in each period beyond the horizon. Receipts in the firm periods are
      sized as if the horizon did not end.
    """

    demand: Floats
    order_cost: Floats
    holding_cost_per_period: Floats
    capacity: Floats
    space_per_unit: Floats
    opening_stock: Floats
    scheduled_receipts: Floats
    safety_stock: Floats
    can_receive: Mask
    min_quantity: Floats
    max_quantity: Floats
    multiple: Floats
    min_interval: Floats
    shelf_life: Floats
    demand_deviation: Floats | None
    shortage_cost: Floats
    firm_periods: Floats
    previous_receipts: Floats | None
    change_cost: Floats
    demand_after: Floats

    def __init__(
        self,
        demand: ArrayLike,
        order_cost: ArrayLike,
        holding_cost_per_period: ArrayLike,
        capacity: ArrayLike | None = np.inf,
        *,
        space_per_unit: ArrayLike = 1.0,
        opening_stock: ArrayLike = 0.0,
        scheduled_receipts: ArrayLike = 0.0,
        safety_stock: ArrayLike = 0.0,
        can_receive: ArrayLike = True,
        min_quantity: ArrayLike = 0.0,
        max_quantity: ArrayLike = np.inf,
        multiple: ArrayLike = 0.0,
        min_interval: ArrayLike = 0.0,
        shelf_life: ArrayLike = np.inf,
        demand_deviation: ArrayLike | None = None,
        shortage_cost: ArrayLike = 1.0,
        firm_periods: ArrayLike = 0.0,
        previous_receipts: ArrayLike | None = None,
        change_cost: ArrayLike = 0.0,
        demand_after: ArrayLike = 0.0,
    ) -> None:
        given: dict[str, Any] = {name: value for name, value in locals().items() if name != "self"}
        given["demand"] = demand = as_numbers("demand", demand)
        if demand.ndim != 2 or demand.shape[1] == 0:
            raise ProblemError(
                "demand",
                f"has shape {demand.shape}, but must have a row for each material"
                " and a column for each period",
            )
        for name, value in given.items():
            if value is None and name in _MAY_BE_INFINITE:
                value = np.inf
            is_absent = value is None and name in ("demand_deviation", "previous_receipts")
            self.__dict__[name] = None if is_absent else checked(name, value, demand.shape)
        smallest, largest = self.lot_limits
        refuse(
            "max_quantity",
            self.max_quantity,
            (largest < smallest) | (largest == 0),
            "which leaves no quantity above 0 that keeps min_quantity and multiple",
        )
        refuse("shelf_life", self.shelf_life, self.shelf_life < 1, "but must be at least 1")

    @cached_property
    def lot_limits(self) -> tuple[Floats, Floats]:
        """The least and the most that one order may hold, as multiples where there is one."""
        has_multiple = self.multiple > 0
        if not has_multiple.any():
            return self.min_quantity, self.max_quantity
        step = np.where(has_multiple, self.multiple, 1.0)
        smallest = np.ceil(self.min_quantity / step - NOISE) * step
        largest = np.floor(self.max_quantity / step + NOISE) * step
        return (
            np.where(has_multiple, smallest, self.min_quantity),
            np.where(has_multiple, largest, self.max_quantity),
        )

    @cached_property
    def stock_without_orders(self) -> Floats:
        """The stock after each period's scheduled receipts, if nothing more is ordered."""
        closing = (self.scheduled_receipts - self.demand).cumsum(axis=1)
        return np.asarray(closing + self.demand + self.opening_stock[:, None])

    @cached_property
    def has_begun(self) -> Mask:
        """Whether a new order can have arrived by each period."""
        return np.logical_or.accumulate(self.can_receive, axis=1)

    @cached_property
    def tolerance(self) -> Floats:
        """For each material, the quantity up to which a need is only rounding error."""
        return np.asarray(NOISE * (self.demand.sum(axis=1) + np.abs(self.safety_stock).max(axis=1)))

    def stock_after(self, receipts: ArrayLike) -> Floats:
        """The stock after each period's receipts; below zero it is a backlog."""
        receipts = checked("receipts", receipts, self.demand.shape)
        return np.asarray(self.stock_without_orders + receipts.cumsum(axis=1))

    def orders_in(self, receipts: ArrayLike) -> Ints:
        """How many orders each receipt takes: one, unless it is above the maximum."""
        receipts = checked("receipts", receipts, self.demand.shape)
        orders = np.ceil(receipts / self.lot_limits[1][:, None] * (1 - NOISE))
        return np.asarray(np.maximum(orders, receipts > 0), dtype=np.intp)

    def cost_of(self, receipts: ArrayLike) -> float:
        """The ordering and holding cost of any schedule. A backlog costs and earns nothing."""
        return self.cost_from(self.orders_in(receipts), self.stock_after(receipts))

    def cost_from(self, orders: Ints, stock: Floats) -> float:
        """`cost_of` for a schedule whose orders and stock are at hand."""
        held = (np.maximum(stock, 0) + np.maximum(stock - self.demand, 0)).sum(axis=1) / 2
        return float(
            (self.order_cost * orders.sum(axis=1) + self.holding_cost_per_period * held).sum()
        )

    def space_of(self, stock: Floats) -> Floats:
        """The space that `stock` takes in each period."""
        return np.asarray((self.space_per_unit[:, None] * np.maximum(stock, 0)).sum(axis=0))

    def least_space(self) -> Floats:
        """The space in use in each period if all goods come at their last chance."""
        return self.space_of(self.stock_without_orders + self.in_multiples(self.requirements()))

    def requirements(self, safety_stock: Floats | None = None) -> Floats:
        """The net requirements: the least that new orders must have brought in by each period.

        A need falls on the last period up to it in which the material can receive. Before the
        first such period nothing can be done, and the requirement is 0.
        """
        safety_stock = self.safety_stock if safety_stock is None else safety_stock
        need = safety_stock + self.demand - self.stock_without_orders
        is_rounding = need <= self.tolerance[:, None]
        if self.can_receive.all():
            need[is_rounding] = 0
            return np.maximum.accumulate(need, axis=1)
        need[is_rounding | ~self.has_begun] = 0
        need = np.maximum.accumulate(need, axis=1)
        need[:, :-1][~self.can_receive[:, 1:]] = np.inf
        return np.minimum.accumulate(need[:, ::-1], axis=1)[:, ::-1]

    def in_multiples(self, quantity: Floats) -> Floats:
        """Each material's row of `quantity`, rounded up to its multiple."""
        quantity = quantity.copy()
        if (rows := self.multiple.nonzero()[0]).size:
            step = self.multiple[rows, None]
            slack = np.minimum(self.tolerance[rows, None], step / 2)
            quantity[rows] = np.ceil((quantity[rows] - slack) / step) * step + 0.0
        return quantity

    def deviation(self) -> Floats:
        """`demand_deviation`, or what the largest safety stock implies."""
        if self.demand_deviation is not None:
            return self.demand_deviation
        return np.asarray(self.safety_stock.max(axis=1).clip(0) / _USUAL_SAFETY_FACTOR)


def checked(field: str, given: Any, shape: tuple[int, ...]) -> Any:
    """A read-only copy of an argument at its full shape, or a `ProblemError`."""
    materials, periods = shape
    is_matrix = field in _MATRICES or field in ("receipts", "start")
    count, each = (periods, "period") if field in _BY_PERIOD else (materials, "material")
    values = _flags(given) if field == "can_receive" else _in_range(field, given)
    if values.shape not in ((), (count,), shape if is_matrix else ()):
        also = f", or have the shape {shape} of demand" if is_matrix else ""
        raise ProblemError(
            field,
            f"has shape {values.shape}, but must be one value, or one for each {each} ({count})"
            + also,
        )
    full = np.empty(shape if is_matrix else count, bool if field == "can_receive" else float)
    full[...] = values[:, None] if is_matrix and values.ndim == 1 and each == "material" else values
    full.flags.writeable = False
    return full


def _flags(given: Any) -> Mask:
    try:
        if (flags := np.asarray(given)).dtype == bool:
            return flags
    except ValueError:
        pass
    values = as_numbers("can_receive", given)
    refuse("can_receive", values, (values != 0) & (values != 1), "but must be true or false")
    return np.asarray(values == 1)


def _in_range(field: str, given: Any) -> Floats:
    if given is None:
        raise ProblemError(field, "is required")
    values = as_numbers(field, given)
    lowest = -LARGEST_VALUE if field in _MAY_BE_NEGATIVE else 0
    highest = np.inf if field in _MAY_BE_INFINITE else LARGEST_VALUE
    if values.size == 0:
        return values
    least, most = (values.min(), values.max()) if values.ndim else (values.item(),) * 2
    if not lowest <= float(least) <= float(most) <= highest:
        values = values.astype(float)
        refuse(field, values, np.isnan(values), "but must be a number")
        refuse(field, values, values > highest, f"but must be at most {highest:g}")
        refuse(field, values, values < lowest, f"but must be at least {lowest:g}")
    if field in _WHOLE and (values.ndim or least != 0):
        refuse(field, values, values != np.floor(values), "but must be a whole number of periods")
    return values
