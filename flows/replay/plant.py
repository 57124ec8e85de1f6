"""A plant that places one method's orders, receives them, and serves the real use."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from yardplan.flows.replay.history import History
from yardplan.flows.replay.routes import CRUMB, Routes
from yardplan.flows.replay.suppliers import DeliveryDays
from yardplan.records.arrays import Bools, Floats, Ints, sum_by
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
    # The entry of `History.routes`. Without it, no order takes a surplus lane.
    route: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    def __post_init__(self) -> None:
        for name in ("source", "route"):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, self.item)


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
    """Each day begins with the review, if one is due. Then come receipts, use, draws and expiry.

    Goods that overfill a yard are still received. Each part of a transfer or make order that leaves
    pays the order cost, and a transfer starts its shelf life anew where it arrives.
    """

    def __init__(self, world: World) -> None:
        history = self.history = world.history
        self.world = world
        self.workdays = Workdays(history.start, world.settings.calendar, world.settings.plan)
        # Below zero it is a backlog.
        self.stock = world.opening_stock.copy()
        self.orders, self.arrival_day = world.opening_orders, world.opening_arrival_day
        # Transfers and make orders that wait for their goods. A part that starts joins `orders`.
        self.waiting = self.orders[:0]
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
        """Stock plus open orders, less what is owed to others, on the morning of `day`."""
        position, waiting = self.stock + self._by_material(self.arrival_day >= day), self.waiting
        if routes := self.history.routes:
            position += sum_by(waiting.item, waiting.quantity, len(position))
            position -= routes.draws(waiting.route, waiting.quantity, day)
        return position

    def cancel_waiting(self) -> None:
        self.waiting = self.waiting[:0]

    @property
    def is_bought(self) -> Bools:
        """By order."""
        routes = self.history.routes
        return routes.is_bought[self.orders.route] if routes else np.ones(len(self.orders), bool)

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
            lines["supplier_id"] = lines["supplier_id"].where(self.is_bought)
        if routes := history.routes:
            for name, by_route in (("kind", routes.kind), ("from_site_id", routes.from_site_id)):
                lines[name] = pd.Series(by_route, dtype="str").array.take(orders.route)
        return lines

    def inputs_on(self, day: int) -> Inputs:
        """What a run would read on that morning: the history so far, and this plant's books."""
        known = self.history.known_on(day)
        real = known.lead_times[known.lead_times["ordered_on"] < self.history.dates(0)]
        is_open, lines = self.arrival_day >= day, self.order_lines()
        lines = lines.assign(received_on=lines["received_on"].mask(is_open), received_quantity=0.0)
        is_own = np.arange(len(lines)) >= len(self.world.opening_orders)
        own = lines[is_own & self.is_bought].reindex(columns=real.columns)
        past_orders = pd.concat([rows for rows in (real, own) if len(rows)] or [real])
        open_orders = (
            lines[is_open].assign(is_awaited=False).reindex(columns=known.open_orders.columns)
        )
        return replace(
            known,
            lead_times=past_orders.sort_values(["item", "ordered_on"], ignore_index=True),
            stock=self._lots(day).reindex(columns=known.stock.columns),
            open_orders=open_orders.sort_values(["item", "due_on"], ignore_index=True),
        )

    def _place(self, orders: Orders) -> None:
        orders = orders[(orders.release_day < self.history.days) & (orders.quantity > 0)]
        if routes := self.history.routes:
            is_bought = routes.is_bought[orders.route]
            self.waiting = Orders.joined([self.waiting, orders[~is_bought]])
            orders = orders[is_bought]
        if not len(orders):
            return
        arrival_day = (
            orders.release_day + self.world.lead_time_days[orders.release_day, orders.source]
        )
        if self.world.settings.safety.early_arrivals == "wait":
            arrival_day = np.maximum(arrival_day, orders.due_day)
        self._send(orders, self.world.delivery_days.on_or_after(arrival_day, orders.source))

    def _send(self, orders: Orders, arrival_day: Ints) -> None:
        self.orders = Orders.joined([self.orders, orders])
        self.arrival_day = np.append(self.arrival_day, arrival_day)

    def _draw(self, routes: Routes, day: int) -> Floats:
        """Starts as much of the waiting orders as there are goods for. By item, what that takes."""
        waiting, size = self.waiting, len(self.stock)
        wanted = waiting.quantity * (waiting.release_day <= day)
        if not wanted.any() or self.workdays.on_or_after(day) > day:
            return np.zeros(size)
        arrival_day = day + routes.lead_time_days[waiting.route]
        if self.world.settings.safety.early_arrivals == "wait":
            arrival_day = np.maximum(arrival_day, waiting.due_day)
        arrival_day = self.workdays.on_or_after(arrival_day)
        free = self.stock + self.received[day] - self.history.use[day]
        drawn, sent = np.zeros(size), np.zeros(len(waiting))
        # A further round hands on what came without a lead time, or what others could not use.
        while (is_open := wanted - sent > CRUMB * wanted).any():
            rest = (wanted - sent) * is_open
            at_once = sum_by(waiting.item, sent * (arrival_day == day), size)
            stock = (free + at_once - drawn).clip(0)
            part = rest * routes.possible_share(waiting.route, rest, stock, day)
            if not (part > CRUMB * wanted).any():
                break
            sent += part
            drawn = routes.draws(waiting.route, sent, day)
        left = waiting.quantity - sent
        self.waiting = replace(waiting, quantity=left)[left > CRUMB * waiting.quantity]
        self.received[day] += sum_by(waiting.item, sent * (arrival_day == day), size)
        self._ship(routes, day, replace(waiting, quantity=sent, due_day=arrival_day)[sent > 0])
        return drawn

    def _ship(self, routes: Routes, day: int, parts: Orders) -> None:
        """Parts that leave and arrive together are one order, up to the largest allowed."""
        keys, shipment = np.unique(parts.due_day * len(routes.item) + parts.route, False, True)
        due_day, route = np.divmod(keys, len(routes.item))
        quantity = sum_by(shipment, parts.quantity, len(keys))
        largest = self.history.column("max_order_quantity", np.inf)[routes.item[route]]
        count = np.ceil(quantity / largest - 1e-9).clip(1).astype(np.int64)
        orders = Orders(routes.item[route], 0 * keys + day, due_day, quantity / count, route=route)
        orders = orders[np.arange(len(keys)).repeat(count)]
        self._send(orders, orders.due_day)

    def _play(self, day: int) -> None:
        use = self.history.use[day]
        self.received[day] = self._by_material(self.arrival_day == day)
        drawn = self._draw(self.history.routes, day) if self.history.routes else 0.0
        # Use below zero is a return to stock.
        arriving = self.received[day] - use.clip(max=0)
        before = self._taken_in[day] if day else self.stock.clip(0)
        self._taken_in[day + 1] = before + arriving
        stock = self.morning_stock[day] = self.stock + arriving
        self.unmet[day] = (use - stock.clip(0)).clip(0)
        stock = stock - use.clip(0) - drawn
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
            "is_consigned": False,
        }
        return pd.DataFrame(lots).sort_values("item", kind="stable", ignore_index=True)
