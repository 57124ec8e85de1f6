"""Walks through the horizon a day at a time, and decides all materials' deliveries together."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.orders import space
from yardplan.tasks.orders.arrivals import Arrivals
from yardplan.tasks.orders.cuts import cut_deliveries
from yardplan.tasks.orders.needs import Needs, expiring_before, find_needs, size_deliveries
from yardplan.tasks.orders.position import Position
from yardplan.tasks.orders.terms import Terms
from yardplan.tasks.orders.workdays import NEVER


@dataclass(frozen=True)
class Decisions:
    # By day and material: the proposed quantity, and the day from which it is needed.
    delivery: Floats
    needed_day: NDArray[np.int16]
    # By material: whether a delivery was cut to fit the yard.
    was_cut: Bools
    # By open order: the day it is counted on, and the day to ask for (NEVER: not in the horizon).
    arrival_day: Ints
    wanted_day: Ints
    # By material: the day since which the stock has been short at the horizon's end, or NEVER.
    short_since: Ints


def decide(terms: Terms, position: Position) -> Decisions:
    walk = _Walk(terms, position)
    for day in range(terms.horizon_days):
        walk.play(day)
    walk.arrivals.close()
    return Decisions(
        delivery=walk.delivery,
        needed_day=walk.needed_day,
        was_cut=walk.was_cut,
        arrival_day=walk.arrivals.arrival_day,
        wanted_day=walk.arrivals.wanted_day,
        short_since=walk.short_since,
    )


class _Walk:
    def __init__(self, terms: Terms, position: Position) -> None:
        self.terms, self.position = terms, position
        self.working_day_from = terms.workdays.on_or_after(np.arange(2 * terms.horizon_days + 1))
        self.min_gap_days = terms.min_gap_days
        self.delivery = np.zeros((terms.horizon_days, terms.count))
        self.needed_day = np.zeros(self.delivery.shape, dtype=np.int16)
        self.was_cut = np.zeros(terms.count, dtype=bool)
        self.short_since = np.full(terms.count, NEVER)
        # Of each material's latest delivery: its day, and what rounding added to it.
        self.delivered_day = np.full(terms.count, -1)
        self.surplus = np.zeros(terms.count)
        self.shelf = position.opening_shelf(terms)
        self.arrivals = Arrivals(terms, position.open_orders, self.shelf, self.short_since)

    def play(self, day: int) -> None:
        terms = self.terms
        assumed = self.position.assumed_on(day)
        rows = np.flatnonzero(assumed)
        self.shelf.receive(rows, assumed[rows], day + terms.life_days[rows] - 1)
        self.arrivals.receive_due(day)
        if self.working_day_from[day] == day:
            self._meet_needs(day)
        self._fit_yards(day, assumed + self.delivery[day])

        demand = terms.demand_on(day)
        is_short = self.shelf.on_hand - demand < terms.safety_stock - terms.noise
        self.short_since[~is_short] = NEVER
        self.short_since[is_short & (demand > 0) & (self.short_since == NEVER)] = day
        self.shelf.end_day(day, demand)

    def _meet_needs(self, day: int) -> None:
        """Pull open orders in while there are any that fit, and only then propose new ones."""
        can_order = self.terms.has_orders & (self.terms.earliest_day <= day)
        needs = self._needs(np.flatnonzero(can_order), day)
        while self.arrivals.pull_in(needs.rows, day):
            needs = self._needs(needs.rows, day)
        if len(needs.rows):
            self._propose(needs, day)

    def _needs(self, rows: Ints, day: int) -> Needs:
        end_day = np.minimum(self.working_day_from[day + 1], day + self.terms.life_days[rows])
        return find_needs(self.terms, self.shelf, rows, day, end_day)

    def _propose(self, needs: Needs, day: int) -> None:
        rows = needs.rows
        delivery, self.surplus[rows] = size_deliveries(
            self.terms,
            self.shelf,
            needs,
            day,
            next_chance=self._next_chance(rows, day, day),
            next_arrival=self.arrivals.next_arrival[rows],
            surplus=self.surplus[rows],
        )
        self.shelf.receive(rows, delivery, day + self.terms.life_days[rows] - 1)
        self.delivery[day, rows] = delivery
        self.needed_day[day, rows] = np.minimum(needs.day, self.short_since[rows])
        self.delivered_day[rows] = day

    def _next_chance(self, rows: Ints, day: int, delivered_day: Ints | int) -> Ints:
        """The day until which a delivery has to last, as no other may come before it."""
        allowed_day = np.maximum(delivered_day + self.min_gap_days[rows], day + 1)
        expiry_day = delivered_day + self.terms.life_days[rows]
        return np.asarray(np.minimum(self.working_day_from[allowed_day], expiry_day))

    def _fit_yards(self, day: int, delivered: Floats) -> None:
        """Cut, in hindsight, what was delivered but is not needed before the next chance.

        Stock has only fallen since, so what leaves the safety stock today left it on every day.
        """
        terms, shelf = self.terms, self.shelf
        taken = space.by_group(terms, space.space_taken(terms, day, shelf.on_hand, delivered))
        excess = space.excess_space(terms, taken)
        if not excess.any():
            return
        is_latest = self.delivered_day >= self.arrivals.last_arrival.clip(0)
        is_fresh = is_latest & (self.delivered_day + terms.life_days > day)
        rows = np.flatnonzero(is_fresh & (excess[terms.group] > 0) & (terms.space_per_unit > 0))
        delivered_day = self.delivered_day[rows]
        next_chance = self._next_chance(rows, day, delivered_day)
        spare = shelf.on_hand[rows] - terms.safety_stock[rows]
        spare -= terms.demand_between(rows, day, next_chance)
        spare -= expiring_before(terms, shelf, rows, day, next_chance)
        cut = cut_deliveries(terms, rows, self.delivery[delivered_day, rows], spare, excess)
        shelf.resize(rows, -cut, delivered_day + terms.life_days[rows] - 1)
        self.delivery[delivered_day, rows] -= cut
        self.was_cut[rows[cut > 0]] = True
