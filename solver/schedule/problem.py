"""The input of the schedule solver, checked once and then read-only."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from yardplan.solver.arrays import Floats, Ints, Mask
from yardplan.solver.problem import ProblemError, as_numbers, refuse
from yardplan.solver.schedule.arguments import NOISE, checked, in_range, in_whole_multiples
from yardplan.solver.schedule.sources import Sources
from yardplan.solver.schedule.terms import Offers, Suppliers

# Without `demand_deviation`, a safety stock is taken to leave a risk of 5%.
_USUAL_SAFETY_FACTOR = 1.645
_STEERING = ("extra_holding_cost", "most_received")
_OPTIONAL = ("demand_deviation", "previous_receipts", "previous_suppliers", "yard", *_STEERING)
_UNLIMITED = ("capacity", "max_quantity", "shelf_life")


@dataclass(frozen=True, eq=False, init=False)
class ScheduleProblem:
    """Materials that share a yard or suppliers, with a demand for each period.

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
    - `offers`, `suppliers`: who sells each material, and on what terms. The cost then includes the
      loads, and what is paid above each material's lowest price.
    - `previous_suppliers`*: who brings the `previous_receipts`.
    - `yard`: the number of each material's yard, if there are several. `capacity` then has an
      entry, or a row of periods, for each yard.
    - `extra_holding_cost`*: what a unit in stock costs or saves elsewhere, such as at the site that
      sends it. Like `change_cost` it steers the choice, but is no part of the cost or the bound. It
      may not save more than holding costs.
    - `most_received`*: the most that new orders should have brought in, if one arrives in the
      period. It is kept, and gives way, as part of the shelf life. These two arguments cannot go
      with offers or several yards.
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
    offers: Offers | None
    suppliers: Suppliers | None
    previous_suppliers: Ints | None
    yard: Ints | None
    extra_holding_cost: Floats | None
    most_received: Floats | None
    # The offers and suppliers, ready for use. It is None for a single yard without them.
    sources: Sources | None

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
        offers: Offers | None = None,
        suppliers: Suppliers | None = None,
        previous_suppliers: ArrayLike | None = None,
        yard: ArrayLike | None = None,
        extra_holding_cost: ArrayLike | None = None,
        most_received: ArrayLike | None = None,
    ) -> None:
        given: dict[str, Any] = {name: value for name, value in locals().items() if name != "self"}
        given["demand"] = demand = as_numbers("demand", demand)
        if demand.ndim != 2 or demand.shape[1] == 0:
            raise ProblemError(
                "demand",
                f"has shape {demand.shape}, but must have a row for each material"
                " and a column for each period",
            )
        given |= {name: np.inf for name in _UNLIMITED if given[name] is None}
        for name, value in given.items():
            is_kept = name in ("offers", "suppliers") or (value is None and name in _OPTIONAL)
            if not (is_kept or (name == "capacity" and yard is not None)):
                value = checked(name, value, demand.shape)
            self.__dict__[name] = value
        smallest, largest = self.lot_limits
        refuse(
            "max_quantity",
            self.max_quantity,
            (largest < smallest) | (largest == 0),
            "which leaves no quantity above 0 that keeps min_quantity and multiple",
        )
        refuse("shelf_life", self.shelf_life, self.shelf_life < 1, "but must be at least 1")
        self.__dict__["sources"] = None
        if offers is not None or suppliers is not None or yard is not None:
            self._take_terms()
        for name in _STEERING:
            if self.sources and given[name] is not None:
                raise ProblemError(name, "cannot go with offers or several yards")
        if (extra := self.extra_holding_cost) is not None:
            is_negative = extra + self.holding_cost_per_period[:, None] < 0
            refuse("extra_holding_cost", extra, is_negative, "which saves more than holding costs")

    def _take_terms(self) -> None:
        """Check what only a problem with suppliers or several yards has."""
        offers = Offers([], []) if self.offers is None else self.offers
        suppliers = Suppliers() if self.suppliers is None else self.suppliers
        for name, given, kind in (("offers", offers, Offers), ("suppliers", suppliers, Suppliers)):
            if not isinstance(given, kind):
                raise ProblemError(name, f"is a {type(given).__name__}, not {kind.__name__}")
        periods = self.demand.shape[1]
        if self.yard is not None:
            capacity = in_range("capacity", self.capacity)
            count = len(capacity) if capacity.ndim else int(self.yard.max(initial=0)) + 1
            rule = f"but capacity has only {count} yards"
            refuse("yard", self.yard.astype(float), self.yard >= count, rule)
            self.__dict__["capacity"] = checked("capacity", capacity, (count, periods), "yard")
        if len(self.demand):
            sources = Sources(self, offers, suppliers.at_full_shape(offers, periods))
            can_receive = self.can_receive & sources.is_offered()
            self.__dict__.update(sources=sources, can_receive=can_receive)

    def of_yard(self, yard: int) -> tuple[Ints, "ScheduleProblem"]:
        """Its materials, and the problem of their requirements alone."""
        rows = np.flatnonzero(np.ones(len(self.demand)) if self.yard is None else self.yard == yard)
        kept = ("space_per_unit", "opening_stock", "scheduled_receipts", "safety_stock")
        arguments = {name: getattr(self, name)[rows] for name in (*kept, "can_receive")}
        return rows, ScheduleProblem(
            *(self.demand[rows], 0, 0),
            multiple=self.common_multiple[rows],
            demand_deviation=self.deviation()[rows],
            shortage_cost=self.shortage_cost[rows],
            **arguments,
        )

    @property
    def common_multiple(self) -> Floats:
        """By material: a quantity of which each of its orders is a multiple, or 0."""
        return self.sources.common_multiple if self.sources else self.multiple

    @cached_property
    def lot_limits(self) -> tuple[Floats, Floats]:
        """The least and the most that one order may hold, as multiples where there is one."""
        return in_whole_multiples(self.min_quantity, self.max_quantity, self.multiple)

    @cached_property
    def stock_without_orders(self) -> Floats:
        """The stock after each period's scheduled receipts, if nothing more is ordered."""
        closing = (self.scheduled_receipts - self.demand).cumsum(axis=1)
        return np.asarray(closing + self.demand + self.opening_stock[:, None])

    @cached_property
    def expires(self) -> Mask:
        """By material: whether a shelf life or `most_received` limits its receipts."""
        is_limited = self.most_received is not None and (self.most_received < np.inf).any(axis=1)
        return np.asarray((self.shelf_life < np.inf) | is_limited)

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

    def cost_of(self, receipts: ArrayLike, suppliers: ArrayLike = -1) -> float:
        """The cost of any schedule. A backlog costs and earns nothing.

        With offers, `suppliers` says who brings each receipt. A line for which no offer holds
        costs infinity.
        """
        if self.sources is None:
            return self.cost_from(self.orders_in(receipts), self.stock_after(receipts))
        receipts = checked("receipts", receipts, self.demand.shape)
        suppliers = checked("suppliers", suppliers, self.demand.shape)
        bill = self.sources.bill(receipts, suppliers, self.space_per_unit)
        cost = self.cost_from(bill.orders, self.stock_after(receipts))
        return cost + bill.cost + self.waste_of(receipts)

    def waste_of(self, receipts: Floats) -> float:
        """The value, at the lowest prices, of what is bought beyond `usable_total`."""
        price = self.sources.lowest_price if self.sources else 0.0
        return float(((receipts.sum(axis=1) - self.usable_total).clip(0) * price).sum())

    @cached_property
    def usable_total(self) -> Floats:
        """By material: what this horizon and another as long would use. More is waste.

        The smallest line that can be bought is never waste.
        """
        usable = self.in_multiples(self.requirements()[:, -1:])[:, 0]
        usable = usable + self.demand_after * self.demand.shape[1]
        return np.asarray(np.maximum(usable, self.sources.smallest_line if self.sources else 0.0))

    def cost_from(self, orders: Ints, stock: Floats) -> float:
        """The ordering and holding cost of a schedule whose orders and stock are at hand."""
        held = (np.maximum(stock, 0) + np.maximum(stock - self.demand, 0)).sum(axis=1) / 2
        return float(
            (self.order_cost * orders.sum(axis=1) + self.holding_cost_per_period * held).sum()
        )

    def space_of(self, stock: Floats) -> Floats:
        """The space that `stock` takes, in the shape of `capacity`."""
        return self.by_yard(np.maximum(stock, 0))

    def by_yard(self, quantity: Floats) -> Floats:
        """The same for quantities that may be negative."""
        space = self.space_per_unit[:, None] * quantity
        if self.yard is None:
            return np.asarray(space.sum(axis=0))
        sums = [np.bincount(self.yard, column, len(self.capacity)) for column in space.T]
        return np.ascontiguousarray(np.transpose(sums), float)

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
        if (rows := self.common_multiple.nonzero()[0]).size:
            step = self.common_multiple[rows, None]
            slack = np.minimum(self.tolerance[rows, None], step / 2)
            quantity[rows] = np.ceil((quantity[rows] - slack) / step) * step + 0.0
        return quantity

    def deviation(self) -> Floats:
        """`demand_deviation`, or what the largest safety stock implies."""
        if self.demand_deviation is not None:
            return self.demand_deviation
        return np.asarray(self.safety_stock.max(axis=1).clip(0) / _USUAL_SAFETY_FACTOR)
