"""Stacks the drafts of connected items into one problem with their offers, and solves it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints, sum_by
from yardplan.records.columns import Columns
from yardplan.solver import Offers, ScheduleProblem, ScheduleSolution, Suppliers, solve_schedule
from yardplan.tasks.orders.lot_sizing.optimise import CHANGE_COST_SHARE, firm_periods
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.parameters.sources import Lines
from yardplan.tasks.orders.parameters.terms import fewest_orders
from yardplan.tasks.orders.records import NEVER
from yardplan.tasks.orders.sourcing.parts import Draft
from yardplan.tasks.orders.sourcing.reading import Sourcing
from yardplan.tasks.orders.sourcing.waiting import MOST_DAYS, Waits

# A change to a near order must also save this share of the value of a usual line.
_CHANGE_VALUE_SHARE = 0.002


@dataclass(frozen=True)
class Bookings(Columns):
    """Lines that come whatever the solver does."""

    account: Ints
    day: Ints
    space: Floats
    # What counts towards the minimum value, or NaN without a price.
    value: Floats


@dataclass(frozen=True)
class Solved:
    lines: Lines
    gap: float
    # By yard group.
    space_price: dict[int, Floats]


class Bundle:
    """The free items of one joint problem. `drafts` has each of their parts by its first row."""

    def __init__(
        self, parameters: Parameters, sourcing: Sourcing, rows: Ints, drafts: dict[int, Draft]
    ) -> None:
        self.parameters, self.sourcing, self.rows, self.drafts = parameters, sourcing, rows, drafts
        group = parameters.labels["group"].to_numpy()
        self.groups, self.yard = np.unique(group[rows], return_inverse=True)
        self.yard_drafts = list({group[first]: one for first, one in drafts.items()}.values())
        self.entries = _entries_of(sourcing.sources.row, rows)
        self.contracts = sourcing.contracts[self.entries]
        self.accounts, self.supplier = np.unique(self.contracts.account, return_inverse=True)
        # By entry.
        self.material = rows.searchsorted(sourcing.sources.row[self.entries])
        self.offers = sourcing.offers[_entries_of(sourcing.offers.row, rows)]
        parts = (one.lots.lines.shifted(first) for first, one in drafts.items())
        self.netted = self._own(Lines.joined(list(parts)))

    def solve(self, published: Lines, bookings: Bookings, effort: float) -> Solved:
        problem = self._problem(self._own(published), bookings)
        solution = solve_schedule(problem, effort=effort)
        if (gave_way := self._gave_way(solution)).any():
            # The smallest deliveries fit these yards, so nothing need give way.
            receipts, supplier = self._matrices(self._with_any_source(self.netted))
            is_kept = ~gave_way[self.yard]
            receipts[is_kept] = solution.receipts[is_kept]
            supplier[is_kept] = solution.supplier[is_kept]
            again = solve_schedule(problem, effort=effort, start=receipts, start_suppliers=supplier)
            solution = min(solution, again, key=_harm)
        lines = self._lines(solution)
        gap = solution.cost - solution.lower_bound + self._unforeseen_cost(lines)
        return Solved(
            lines, gap, dict(zip(self.groups.tolist(), solution.multipliers, strict=True))
        )

    def _problem(self, published: Lines, bookings: Bookings) -> ScheduleProblem:
        pieces = [
            (one.arguments, np.isin(first + one.rows, self.rows))
            for first, one in self.drafts.items()
        ]
        arguments = {
            name: np.concatenate([own[name][is_chosen] for own, is_chosen in pieces])
            for name in pieces[0][0]
        }
        self._add_terms(arguments)
        if len(published := published[published.source >= 0]):
            arguments["previous_receipts"], arguments["previous_suppliers"] = self._matrices(
                published
            )
        suppliers = self._suppliers(bookings)
        stated = self.parameters.items.stated_safety_stock[self.rows]
        waits = self._waits(published, suppliers.is_booked)
        arguments["safety_stock"] = waits.lowered(arguments["safety_stock"], stated)
        offers, entry = self.offers, self._entry(self.offers.row, self.offers.source)
        return ScheduleProblem(
            **arguments,
            yard=self.yard,
            capacity=np.array([one.capacity for one in self.yard_drafts]),
            offers=Offers(
                self.material[entry],
                self.supplier[entry],
                offers.planned_price,
                min_quantity=offers.min_quantity,
                multiple=self.sourcing.sources.terms.multiple[self.entries[entry]],
                first_period=np.where(offers.last_day < 0, NEVER, offers.first_day),
                last_period=offers.last_day.clip(0),
                share=self.contracts.share[entry],
                share_owed=self.contracts.share_owed[entry],
            ),
            suppliers=suppliers,
        )

    def _add_terms(self, arguments: dict[str, Any]) -> None:
        """A sourced item has its limits in its offers, and more at stake in a change."""
        material, offers, count = self.material, self.offers, len(self.rows)
        arguments["min_quantity"][material] = arguments["multiple"][material] = 0
        arguments["max_quantity"][material] = self.contracts.max_quantity
        # What the slowest source would have to release soon is near too.
        horizon_days = self.parameters.horizon_days
        earliest_day = self.sourcing.sources.terms.earliest_day[self.entries]
        firm = firm_periods(earliest_day, horizon_days) * (earliest_day < horizon_days)
        np.maximum.at(arguments["firm_periods"], material, firm)
        delivery_part, price = np.zeros(count), np.zeros(count)
        each = self.sourcing.accounts.delivery_cost[self.accounts] / np.bincount(self.supplier)
        np.maximum.at(delivery_part, material, each[self.supplier])
        np.maximum.at(price, self.rows.searchsorted(offers.row), offers.planned_price)
        value = price * self.parameters.items.order_quantity[self.rows]
        arguments["change_cost"] += CHANGE_COST_SHARE * delivery_part + _CHANGE_VALUE_SHARE * value

    def _suppliers(self, bookings: Bookings) -> Suppliers:
        accounts, days = self.sourcing.accounts[self.accounts], self.parameters.horizon_days
        booked, count = bookings[np.isin(bookings.account, self.accounts)], len(accounts)
        supplier = self.accounts.searchsorted(booked.account)
        lines, space, value = (
            sum_by(supplier * days + booked.day, values, count * days).reshape(count, days)
            for values in (np.ones(len(booked)), booked.space, booked.value)
        )
        # Nobody can tell what a delivery is worth if one of its lines has no price.
        is_unpriced = ~self.contracts.is_priced & np.isin(self.rows[self.material], self.netted.row)
        least = accounts.min_order_value * (sum_by(self.supplier, is_unpriced, count) == 0)
        return Suppliers(
            accounts.delivery_cost,
            load_capacity=accounts.load_capacity,
            min_order_value=least,
            can_deliver=self.parameters.workdays.can_deliver(accounts.delivery_days, days),
            is_booked=lines > 0,
            booked_space=space,
            booked_value=np.where(np.isnan(value), least[:, None], value),
        )

    def _waits(self, published: Lines, is_booked: Bools) -> Waits:
        """By material, for the main supplier's next delivery that is booked or was proposed."""
        comes = np.pad(is_booked, ((0, 0), (0, MOST_DAYS + 1)))
        own = published[np.isin(published.row, self.rows[self.material])]
        comes[self.supplier[self._entry(own.row, own.source)], own.day] = True
        entry = np.flatnonzero(self.sourcing.may_wait[self.entries])
        first_day = self.sourcing.sources.terms.earliest_day[self.entries[entry]]
        days = first_day.clip(max=is_booked.shape[1])[:, None] + np.arange(MOST_DAYS + 1)
        waiting_days = comes[self.supplier[entry, None], days].argmax(axis=1)
        return Waits(self.material[entry], first_day, first_day + waiting_days)

    def _gave_way(self, solution: ScheduleSolution) -> Bools:
        """By yard, of those that the smallest deliveries fit."""
        gave_way = np.asarray(solution.overflow.any(axis=1))
        gave_way[self.yard[solution.safety_stock_given_up.any(axis=1)]] = True
        return np.asarray(gave_way & [one.fits for one in self.yard_drafts])

    def _own(self, lines: Lines) -> Lines:
        return lines[_entries_of(lines.row, self.rows)]

    def _entry(self, row: Ints, source: Ints) -> Ints:
        """The position among `entries`, for rows that have any."""
        return np.asarray(self.material.searchsorted(self.rows.searchsorted(row)) + source)

    def _matrices(self, lines: Lines) -> tuple[Floats, Ints]:
        shape, material = (
            (len(self.rows), self.parameters.horizon_days),
            self.rows.searchsorted(lines.row),
        )
        receipts, supplier = np.zeros(shape), np.full(shape, -1)
        np.add.at(receipts, (material, lines.day), lines.quantity)
        own = lines[is_sourced := np.isin(material, self.material)]
        supplier[material[is_sourced], own.day] = self.supplier[self._entry(own.row, own.source)]
        return receipts, supplier

    def _lines(self, solution: ScheduleSolution) -> Lines:
        material, day = np.nonzero(solution.receipts)
        supplier, source = solution.supplier[material, day], np.zeros(len(day), np.int64)
        keys, own = self.material * len(self.accounts) + self.supplier, supplier >= 0
        order = keys.argsort()
        entry = order[keys[order].searchsorted((material * len(self.accounts) + supplier)[own])]
        source[own] = entry - self.material.searchsorted(material[own])
        return Lines(self.rows[material], day, solution.receipts[material, day], source)

    def _with_any_source(self, lines: Lines) -> Lines:
        """Each line from the first source that offers it."""
        source = lines.source
        for tried in range(int(self.offers.source.max(initial=0)), -1, -1):
            is_offered = self.offers.find(replace(lines, source=0 * source + tried)) >= 0
            source = np.where(is_offered, tried, source)
        return replace(lines, source=source)

    def _unforeseen_cost(self, lines: Lines) -> float:
        """The solver takes the cheapest price that a line reaches, but the largest break counts."""
        terms = self.parameters.items.terms
        largest = self.sourcing.sources.term("largest", terms, lines.row, lines.source)
        each = replace(lines, quantity=lines.quantity / fewest_orders(lines.quantity, largest))
        excess = np.append(self.offers.unit_price - self.offers.planned_price, 0)
        return float(np.nansum(excess[self.offers.find(each)] * lines.quantity))


def _harm(solution: ScheduleSolution) -> tuple[float, float]:
    return float(solution.overflow.sum()), float(solution.safety_stock_given_up.sum())


def _entries_of(row: Ints, chosen: Ints) -> Ints:
    """Where the sorted `row` has one of the `chosen`."""
    first, end = row.searchsorted(chosen), row.searchsorted(chosen, "right")
    counts = end - first
    return np.asarray(np.arange(counts.sum()) + (end - counts.cumsum()).repeat(counts))
