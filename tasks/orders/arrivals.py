"""The open orders on their way: when each is taken in, and which day to ask its supplier for.

Nothing is counted on to change sooner than a new order could arrive. Within that time a
suggestion is only a request.
"""

import numpy as np

from yardplan.records.arrays import Bools, Ints
from yardplan.tasks.orders import space
from yardplan.tasks.orders.needs import first_short_day, usable_in_time
from yardplan.tasks.orders.open_orders import OpenOrders
from yardplan.tasks.orders.shelf import Shelf
from yardplan.tasks.orders.terms import Terms
from yardplan.tasks.orders.workdays import NEVER

# An order is worth pushing out if it is early by this much, and by half an interval.
_NOTABLY_EARLY_DAYS = 7
# One that cannot be counted on any sooner is worth hurrying if stock falls below this share of
# the safety stock. Smaller dips are what the safety stock is for.
_ALARMING_SHARE = 0.5


class Arrivals:
    """Each material's order lines are a queue. `shelf` and `short_since` are the caller's."""

    def __init__(self, terms: Terms, orders: OpenOrders, shelf: Shelf, short_since: Ints) -> None:
        self._terms, self._orders, self._shelf = terms, orders, shelf
        self._short_since = short_since
        # By line: the day it is counted on, and the day to ask for. NEVER: not in the horizon.
        self.arrival_day = orders.expected_day.copy()
        self.wanted_day = orders.expected_day.copy()
        # By material: the day its next line is expected (past, if that is held back), and the
        # day it last had one.
        self.next_arrival = np.full(terms.count, NEVER)
        self.last_arrival = np.full(terms.count, -1)
        self._next_line = np.searchsorted(orders.row, np.arange(terms.count))
        half_interval_days = terms.interval_days * terms.has_orders / 2
        self._early_days = np.maximum(half_interval_days, _NOTABLY_EARLY_DAYS).astype(np.int64)
        self._look_at_next_line(np.arange(terms.count))

    def receive_due(self, day: int) -> None:
        """Take the lines that are due, unless they are in the way and there is time to move."""
        terms = self._terms
        rows = np.flatnonzero(self.next_arrival == day)
        while len(rows):
            is_in_the_way = ~self._fits(rows, day)
            lasts_until = self._lasts_until(rows, day, is_in_the_way)
            can_wait = is_in_the_way & (lasts_until > day)
            is_early = can_wait | (lasts_until >= day + self._early_days[rows])
            self.wanted_day[self._next_line[rows]] = np.where(is_early, lasts_until, day)
            is_held = can_wait & (day > terms.earliest_day[rows])
            self._hold_back(rows[is_held])
            rows = rows[~is_held]
            self._take_next_line(rows, day)
            rows = rows[self.next_arrival[rows] == day]

    def pull_in(self, rows: Ints, day: int) -> bool:
        """Bring the next line of `rows` to today where that makes sense. False if nowhere."""
        terms = self._terms
        if not len(rows := rows[self.next_arrival[rows] < NEVER]):
            return False
        # Held back, or due before the next working day: no new order could save any room.
        is_at_hand = self.next_arrival[rows] < terms.workdays.on_or_after(day + 1)
        usual = terms.lots[rows].at_least(terms.order_quantity[rows])
        is_usual = self._orders.quantity[self._next_line[rows]] <= usual
        rows = rows[is_at_hand | is_usual | self._fits(rows, day)]
        self.wanted_day[self._next_line[rows]] = day
        self._take_next_line(rows, day)
        self.receive_due(day)
        return len(rows) > 0

    def close(self) -> None:
        """Hurry what is needed within the horizon and could not be counted on in it."""
        self._hurry(np.flatnonzero((self.next_arrival < NEVER) & (self._short_since < NEVER)))

    def _fits(self, rows: Ints, day: int) -> Bools:
        """Whether each next line, if it came today, would find room and be used in time."""
        terms, stock = self._terms, self._shelf.on_hand
        quantity = self._orders.quantity[self._next_line[rows]]
        taken = space.by_group(terms, space.space_taken(terms, day, stock, np.zeros(terms.count)))
        room = (terms.capacity * (1 + 1e-9) - taken).clip(0)[terms.group[rows]]
        added = (quantity + np.minimum(stock[rows], 0)) * terms.space_per_unit[rows]
        usable = usable_in_time(terms, rows, day, stock[rows])
        return np.asarray((added <= room) & (quantity <= usable + terms.noise[rows]))

    def _lasts_until(self, rows: Ints, day: int, is_in_the_way: Bools) -> Ints:
        """The last working day on which the next line would still be in time, or NEVER.

        Looking far ahead is dear. Where the answer cannot matter it is given as today.
        """
        terms, soon = self._terms, day + self._early_days[rows]
        spare = self._shelf.on_hand[rows] - terms.safety_stock[rows] + terms.noise[rows]
        may_be_early = spare.clip(0) >= terms.demand_between(rows, day, soon)
        # Near the horizon's end, an order may well be needed just after it.
        matters = is_in_the_way | (may_be_early & (soon <= terms.horizon_days))
        short_day = np.full(len(rows), day)
        short_day[matters] = first_short_day(terms, self._shelf, rows[matters], day)
        working_day = terms.workdays.on_or_before(np.minimum(short_day, terms.horizon_days))
        return np.where(short_day == NEVER, NEVER, working_day)

    def _hold_back(self, rows: Ints) -> None:
        """Their next lines, and those that fall due behind them, wait until they are needed."""
        if len(rows):
            orders = self._orders
            is_waiting = np.arange(len(orders.row)) >= self._next_line[orders.row]
            is_waiting &= np.isin(orders.row, rows)
            is_waiting &= orders.expected_day < self._terms.horizon_days
            self.arrival_day[is_waiting] = self.wanted_day[is_waiting] = NEVER

    def _take_next_line(self, rows: Ints, day: int) -> None:
        terms, lines = self._terms, self._next_line[rows]
        alarming = _ALARMING_SHARE * terms.safety_stock[rows] - 2 * terms.noise[rows]
        self._hurry(rows[(self._shelf.on_hand[rows] < alarming) & (self._short_since[rows] < day)])
        self.arrival_day[lines] = self.last_arrival[rows] = day
        self._shelf.receive(rows, self._orders.quantity[lines], day + terms.life_days[rows] - 1)
        self._next_line[rows] += 1
        self._look_at_next_line(rows)

    def _hurry(self, rows: Ints) -> None:
        # A later shortage is one of goods that do not keep, and coming sooner would not help.
        rows = rows[self._short_since[rows] < self._terms.earliest_day[rows]]
        workdays, lines = self._terms.workdays, self._next_line[rows]
        needed_day = workdays.on_or_before(self._short_since[rows]).clip(workdays.on_or_after(0))
        self.wanted_day[lines] = np.minimum(needed_day, self.wanted_day[lines])

    def _look_at_next_line(self, rows: Ints) -> None:
        orders = self._orders
        self.next_arrival[rows] = NEVER
        rows = rows[self._next_line[rows] < len(orders.row)]
        rows = rows[orders.row[self._next_line[rows]] == rows]
        self.next_arrival[rows] = orders.expected_day[self._next_line[rows]]
