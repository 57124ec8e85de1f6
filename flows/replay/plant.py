"""A plant that places one method's orders, receives them, and serves the real use."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from yardplan.flows.replay.history import History
from yardplan.flows.replay.suppliers import DeliveryDays
from yardplan.records.arrays import Floats, Ints, sum_by
from yardplan.records.columns import Columns
from yardplan.records.inputs import Inputs
from yardplan.settings import Settings
from yardplan.tasks.orders.parameters.workdays import Workdays


@dataclass(frozen=True)
class Orders(Columns):
    """One entry an order. Days are counted from the start of the replay."""

    item: Ints
    release_day: Ints
    due_day: Ints
    quantity: Floats
    # The row of `History.sources`. Without it, each order goes to its item's main supplier.
    source: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    def __post_init__(self) -> None:
        if not len(self.source):
            object.__setattr__(self, "source", self.item)


@dataclass(frozen=True)
class World:
    """All that is the same for every method."""

    history: History
    settings: Settings
    # By day of release and source: the days that the supplier needs.
    lead_time_days: Ints
    opening_stock: Floats
    # The real orders that were on their way at the start, and the days on which they came.
    opening_orders: Orders
    opening_arrival_day: Ints

    @cached_property
    def delivery_days(self) -> DeliveryDays:
        return DeliveryDays(self.history, self.settings)


class Method(Protocol):
    """A way of ordering."""

    def __call__(self, plant: "Plant", day: int, /) -> Orders:
        """The orders to release from this review until the next."""


class Plant:
    """Each day begins with the review, if one is due. Then come receipts, use and expiry."""

    def __init__(self, world: World) -> None:
        history = self.history = world.history
        self.world = world
        self.workdays = Workdays(history.start, world.settings.calendar, world.settings.plan)
        # Below zero it is a backlog.
        self.stock = world.opening_stock.copy()
        self.orders, self.arrival_day = world.opening_orders, world.opening_arrival_day
        # By day and item. Stock is that after the day's receipts, and that at its end.
        by_day = np.zeros((5, history.days, history.size))
        self.morning_stock, self.evening_stock, self.unmet, self.expired, self.received = by_day
        self._life_days = np.ceil(history.column("shelf_life_days", 1e6).clip(1, 1e6)).astype(int)
        # Row d is all that came in before day d, with the opening stock counted on day 0.
        self._taken_in = np.zeros((history.days + 1, history.size))

    def follow(self, method: Method) -> "Plant":
        """Play every day of the history."""
        for day in range(self.history.days):
            if day % self.world.settings.plan.review_days == 0:
                self._place(method(self, day))
            self._play(day)
        return self

    def position(self, day: int) -> Floats:
        """Stock plus open orders, on the morning of `day`."""
        is_open = self.arrival_day >= day
        return self.stock + self._by_material(is_open)

    def order_lines(self) -> pd.DataFrame:
        """Every order so far, with the day on which it comes."""
        history, orders = self.history, self.orders
        lines = pd.DataFrame(
            {
                "item": orders.item,
                "order_id": pd.Series([f"replay {n}" for n in range(len(orders))], dtype="str"),
                "ordered_on": history.dates(orders.release_day),
                "due_on": history.dates(orders.due_day),
                "received_on": history.dates(self.arrival_day),
                "quantity": orders.quantity,
            }
        )
        if history.has_terms:
            lines["supplier_id"] = history.sources["supplier_id"].array.take(orders.source)
        return lines

    def inputs_on(self, day: int) -> Inputs:
        """What a run would read on that morning: the history so far, and this plant's books."""
        known = self.history.known_on(day)
        real = known.lead_times[known.lead_times["ordered_on"] < self.history.dates(0)]
        is_open, lines = self.arrival_day >= day, self.order_lines()
        lines = lines.assign(received_on=lines["received_on"].mask(is_open), received_quantity=0.0)
        own = lines[len(self.world.opening_orders) :].reindex(columns=real.columns)
        past_orders = pd.concat([rows for rows in (real, own) if len(rows)] or [real])
        open_orders = lines[is_open].reindex(columns=known.open_orders.columns)
        return replace(
            known,
            lead_times=past_orders.sort_values(["item", "ordered_on"], ignore_index=True),
            stock=self._lots(day).reindex(columns=known.stock.columns),
            open_orders=open_orders.sort_values(["item", "due_on"], ignore_index=True),
        )

    def _place(self, orders: Orders) -> None:
        orders = orders[(orders.release_day < self.history.days) & (orders.quantity > 0)]
        if not len(orders):
            return
        arrival_day = (
            orders.release_day + self.world.lead_time_days[orders.release_day, orders.source]
        )
        if self.world.settings.safety.early_arrivals == "wait":
            arrival_day = np.maximum(arrival_day, orders.due_day)
        self.orders = Orders.joined([self.orders, orders])
        arrival_day = self.world.delivery_days.on_or_after(arrival_day, orders.source)
        self.arrival_day = np.append(self.arrival_day, arrival_day)

    def _play(self, day: int) -> None:
        use = self.history.use[day]
        self.received[day] = self._by_material(self.arrival_day == day)
        # Use below zero is a return to stock.
        arriving = self.received[day] - use.clip(max=0)
        before = self._taken_in[day] if day else self.stock.clip(0)
        self._taken_in[day + 1] = before + arriving
        stock = self.morning_stock[day] = self.stock + arriving
        self.unmet[day] = (use - stock.clip(0)).clip(0)
        stock = stock - use.clip(0)
        if self.world.settings.safety.unmet_demand == "lost":
            stock = stock.clip(0)
        # The oldest is used first, so what exceeds the receipts that still keep has expired.
        too_old = self._taken_in[(day + 2 - self._life_days).clip(0), np.arange(len(stock))]
        self.expired[day] = (stock - (self._taken_in[day + 1] - too_old)).clip(0) * (too_old > 0)
        self.stock = self.evening_stock[day] = stock - self.expired[day]

    def _by_material(self, is_chosen: np.ndarray) -> Floats:
        orders = self.orders
        return sum_by(orders.item[is_chosen], orders.quantity[is_chosen], len(self.stock))

    def _lots(self, day: int) -> pd.DataFrame:
        """The stock as counted that morning: by day of receipt where it can expire."""
        history = self.history
        has_lots = ~np.isnan(history.column("shelf_life_days")) & (self.stock > 0) & (day > 0)
        ageing, others = np.flatnonzero(has_lots), np.flatnonzero(~has_lots)
        taken_in = self._taken_in[: day + 1, ageing]
        left = np.diff((taken_in - (taken_in[-1] - self.stock[ageing])).clip(0), axis=0)
        received_day, column = np.nonzero(left)
        rows = ageing[column]
        last_days = history.dates(received_day + self._life_days[rows] - 1)
        lots = {
            "item": np.append(others, rows),
            "counted_on": np.repeat(history.dates(day), len(others) + len(rows)),
            "quantity": np.append(self.stock[others], left[received_day, column]),
            "expires_on": np.append(np.full(len(others), "NaT", "datetime64[s]"), last_days),
            "is_usable": True,
        }
        return pd.DataFrame(lots).sort_values("item", kind="stable", ignore_index=True)
