"""Chooses the supplier, day and quantity of every line for yard groups that suppliers connect.

1. Each part is netted in its batch, and hands in a draft: its share of the solver's arguments.
2. The drafts of connected items are stacked and solved, each bundle by itself.
3. The parts are projected in their batches again, with these lots given.

So only the solver's arguments are in memory for all items at once.
"""

import hashlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from yardplan.batches import THREADS, BatchMap, Result, grouped
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.orders import batching
from yardplan.tasks.orders.buying.prices import priced
from yardplan.tasks.orders.group import Group
from yardplan.tasks.orders.lot_sizing.optimise import Proof
from yardplan.tasks.orders.parameters.sources import Lines
from yardplan.tasks.orders.records import NEVER
from yardplan.tasks.orders.situation import Situation
from yardplan.tasks.orders.sourcing import parts
from yardplan.tasks.orders.sourcing.joint import Bookings, Bundle, Solved
from yardplan.tasks.orders.sourcing.parts import Draft, Lots, Part, SettledPart
from yardplan.tasks.orders.sourcing.sets import Sets, connected_sets
from yardplan.tasks.orders.tables import with_kinds


@dataclass(frozen=True)
class Request:
    """What to plan. Arrays are by yard group, and a set of groups is chosen whole."""

    is_chosen: Bools
    published: Lines
    # Those of a run of the same day, by the group's name.
    proofs: dict[str, Proof] = field(default_factory=dict)
    extra_space: Floats | None = None
    sees_beyond_horizon: bool = True


@dataclass(frozen=True)
class Settlement:
    # By the first row of each part.
    lots: dict[int, Lots]
    # By yard group. A set's cost less its bound stands with its first group.
    gap: Floats
    fingerprint: dict[int, str]
    # Whether the problem is the published one, whose orders and proof therefore stand.
    is_repeated: Bools


class Coordinator:
    def __init__(self, situation: Situation, effort: float, map_batches: BatchMap) -> None:
        self.situation, self.effort, self.map_batches = situation, effort, map_batches
        self.parameters, self.sourcing = situation.parameters, situation.sourcing
        groups, self.group = self.parameters.groups, self.parameters.labels["group"].to_numpy()
        is_optimised = ~groups["has_plan"] | (situation.settings.orders.method == "optimised")
        self.sets: Sets = connected_sets(self.parameters, self.sourcing, is_optimised.to_numpy())
        self.runs = batching.group_rows(self.parameters)

    def runs_of(self, is_chosen: Bools) -> list[slice]:
        return [rows for rows in self.runs if is_chosen[self.group[rows.start]]]

    def settle(self, request: Request) -> Settlement:
        """The first two steps."""
        first_group, runs = self.sets.first_group, self.runs_of(request.is_chosen)
        is_wasteful, gap = np.zeros(len(self.group), bool), np.zeros(len(first_group))
        if not runs:
            return Settlement({}, gap, {}, request.is_chosen)
        drafts = self._drafts(request, runs, is_wasteful)
        digests = self._digests(runs, drafts)
        is_repeated = self._recall(request, digests, is_wasteful)
        lots: dict[int, Lots] = {}
        is_open = request.is_chosen & ~is_repeated
        stale = [rows for rows in runs if is_wasteful[rows].any()]
        while True:
            drafts |= self._drafts(request, stale, is_wasteful)
            gap[is_open] = 0
            lots |= self._solve(request, open_runs := self.runs_of(is_open), drafts, gap)
            # The solver knows no waste, so an item goes back to the rule if its lots would expire.
            if not (stale := self._mark_wasteful(request, open_runs, lots, is_wasteful)):
                break
            is_open = np.isin(first_group, first_group[[self.group[rows.start] for rows in stale]])
        for rows in self.runs_of(is_repeated):
            own, proof = drafts[rows.start].lots, request.proofs[self._name(rows.start)]
            price = None if own.space_price is None else proof.space_price
            # What a supplier brings of its own accord is not published.
            managed = own.lines[self.parameters.items.is_managed[rows][own.lines.row]]
            lines = Lines.joined([request.published.of_rows(rows), managed])
            lots[rows.start] = replace(own, lines=lines, space_price=price)
        # A rerun has to know who went back to the rule, and only solving can tell.
        for row in np.flatnonzero(is_wasteful):
            digests[self.group[row]] += f"+{row - self.group.searchsorted(self.group[row])}"
        return Settlement(lots, gap, digests, is_repeated)

    def plan(
        self,
        work: Callable[..., Result],
        request: Request,
        runs: Sequence[slice],
        lots: dict[int, Lots],
        is_compared: Bools | None = None,
    ) -> list[Result]:
        """The third step. A part without `lots` is planned by itself."""

        def settled(rows: slice, group: Group) -> Group:
            if rows.start not in lots:
                return group
            compared = is_compared is not None and bool(is_compared[self.group[rows.start]])
            return SettledPart(
                **vars(group),
                offers=self.sourcing.offers.of_rows(rows),
                longest_waits=self.sourcing.longest_waits.of_rows(rows),
                lots=lots[rows.start],
                is_compared=compared,
            )

        return self._map(work, request, runs, settled)

    def arrival_days(self, runs: list[slice], lots: dict[int, Lots]) -> Ints:
        """By open order: the day that these parts count on, or else the expected one."""
        lines = self.situation.position.open_orders
        days = lines.expected_day.copy()
        for rows in runs:
            own = slice(*lines.row.searchsorted([rows.start, rows.stop]))
            days[own] = lots[rows.start].supply.arrival_day
        return days

    def _map(
        self,
        work: Callable[..., Result],
        request: Request,
        runs: Sequence[slice],
        adapt: Callable[[slice, Group], Group],
    ) -> list[Result]:
        def adapted(rows: slice, group: Group) -> Group:
            if request.extra_space is not None:
                capacity = group.position.capacity + request.extra_space[self.group[rows.start]]
                group = replace(group, position=replace(group.position, capacity=capacity))
            return adapt(rows, group)

        given = request.published, request.proofs
        return batching.plan_runs(work, self.situation, runs, *given, adapted, self.map_batches)

    def _drafts(self, request: Request, runs: list[slice], is_wasteful: Bools) -> dict[int, Draft]:
        def part(rows: slice, group: Group) -> Part:
            return Part(
                **vars(group),
                offers=self.sourcing.offers.of_rows(rows),
                is_joint=self.sets.bundle[rows] >= 0,
                is_wasteful=is_wasteful[rows],
                sees_beyond_horizon=request.sees_beyond_horizon,
                effort=self.effort,
            )

        drafts = self._map(parts.draft, request, runs, part)
        return {rows.start: one for rows, one in zip(runs, drafts, strict=True)}

    def _solve(
        self, request: Request, runs: list[slice], drafts: dict[int, Draft], gap: Floats
    ) -> dict[int, Lots]:
        """Adds each set's gap to `gap`."""
        if not runs:
            return {}
        lots = {rows.start: drafts[rows.start].lots for rows in runs}
        bookings, firsts = self._bookings(runs, lots), np.array(list(lots))
        free = np.concatenate([first + drafts[first].rows for first in lots])
        by_bundle = free[np.argsort(self.sets.bundle[free], kind="stable")]
        bundles = np.split(by_bundle, np.flatnonzero(np.diff(self.sets.bundle[by_bundle])) + 1)

        def solve(rows: Ints) -> Solved:
            own = np.unique(firsts[firsts.searchsorted(rows, "right") - 1]).tolist()
            bundle = Bundle(self.parameters, self.sourcing, rows, {one: drafts[one] for one in own})
            return bundle.solve(request.published, bookings, self.effort)

        # The largest first, so that the threads finish together.
        bundles = sorted(filter(len, bundles), key=len, reverse=True)
        with ThreadPoolExecutor(THREADS) as threads:
            solved = list(threads.map(solve, bundles))
        set_of_row = self.sets.first_group[self.group]
        np.add.at(gap, set_of_row[firsts], [drafts[first].gap for first in lots])
        for bundle, one in zip(bundles, solved, strict=True):
            gap[set_of_row[bundle[0]]] += one.gap

        lines = Lines.joined([one.lots.lines.shifted(first) for first, one in drafts.items()])
        lines = Lines.joined([lines[~np.isin(lines.row, free)], *(one.lines for one in solved)])
        lines = lines[np.argsort(lines.row, kind="stable")]
        prices = {group: price for one in solved for group, price in one.space_price.items()}
        for rows in runs:
            own = lots[rows.start]
            price = prices.get(self.group[rows.start], own.space_price)
            lots[rows.start] = replace(own, lines=lines.of_rows(rows), space_price=price)
        return lots

    def _mark_wasteful(
        self, request: Request, runs: list[slice], lots: dict[int, Lots], is_wasteful: Bools
    ) -> list[slice]:
        """Returns the parts in which it has marked an item."""
        may_expire = (self.parameters.items.life_days < NEVER) & (self.sets.bundle >= 0)
        runs = [rows for rows in runs if may_expire[rows].any()]
        stale = []
        for rows, found in zip(runs, self.plan(parts.wasteful, request, runs, lots), strict=True):
            if (found := found & may_expire[rows]).any():
                is_wasteful[rows] |= found
                stale.append(rows)
        return stale

    def _bookings(self, runs: list[slice], lots: dict[int, Lots]) -> Bookings:
        """Open orders, fixed ones, and the lines of the items that follow the rule."""
        own = [
            one.lines[one.supply.follows_rule[one.lines.row]].shifted(first)
            for first, one in lots.items()
        ]
        lines, sourcing = Lines.joined(own), self.sourcing
        lines = lines[np.isin(lines.row, sourcing.sources.row)]
        price = np.append(sourcing.offers.unit_price, np.nan)[sourcing.offers.find(lines)]
        by_rule = Bookings(
            sourcing.contracts.account[sourcing.sources.entry(lines.row, lines.source)],
            lines.day,
            lines.quantity * self.parameters.items.space_per_unit[lines.row],
            lines.quantity * price,
        )
        placed, fixed = self._commitments
        booked = Bookings.joined(
            [replace(placed, day=self.arrival_days(runs, lots)), fixed, by_rule]
        )
        return booked[(booked.day < self.parameters.horizon_days) & (booked.account >= 0)]

    @cached_property
    def _commitments(self) -> tuple[Bookings, Bookings]:
        """The open orders and the fixed ones. A new purchase order gains no value from an old."""
        situation, space = self.situation, self.parameters.items.space_per_unit
        placed, fixed = situation.position.open_orders, situation.position.fixed_orders
        placed_with = self.sourcing.account_of(placed.row, situation.open_rows["supplier_id"])
        fixed_with, value = np.empty(0, np.int64), np.empty(0)
        if len(fixed):
            rows = priced(with_kinds(situation, situation.fixed_rows), situation.inputs)
            fixed_with = self.sourcing.account_of(fixed.row, rows["supplier_id"])
            fixed_with = np.where(rows["kind"] == "buy", fixed_with, -1)
            value = rows["value"].to_numpy(float)
        return (
            Bookings(
                placed_with,
                placed.expected_day,
                placed.quantity * space[placed.row],
                0 * placed.quantity,
            ),
            Bookings(fixed_with, fixed.day, fixed.quantity * space[fixed.row], value),
        )

    def _digests(self, runs: list[slice], drafts: dict[int, Draft]) -> dict[int, str]:
        """By yard group: equal in two runs only if its whole set had the same problem."""
        sources, offers = self.sourcing.sources, self.sourcing.offers
        of_set = {}
        for first, own in grouped(
            runs, lambda rows: self.sets.first_group[self.group[rows.start]]
        ).items():
            digest = hashlib.sha256()
            for rows in own:
                digest.update(drafts[rows.start].fingerprint.encode())
                digest.update(
                    self._terms_hash[
                        slice(*sources.row.searchsorted([rows.start, rows.stop]))
                    ].tobytes()
                )
                for column in vars(offers.of_rows(rows)).values():
                    digest.update(column.tobytes())
            of_set[first] = digest.hexdigest()[:16]
        groups = (self.group[rows.start] for rows in runs)
        return {group: of_set[self.sets.first_group[group]] for group in groups}

    @cached_property
    def _terms_hash(self) -> Ints:
        """By source: of all that the solver learns about it, but for its prices."""

        def hashed(columns: dict[str, object], *left_out: str) -> Ints:
            rows = pd.DataFrame(columns).drop(columns=list(left_out))
            return np.asarray(pd.util.hash_pandas_object(rows, index=False)).view(np.int64)

        sourcing, booked = self.sourcing, Bookings.joined(list(self._commitments))
        of_account, booked = (
            hashed(vars(sourcing.accounts), "key").copy(),
            booked[booked.account >= 0],
        )
        np.add.at(of_account, booked.account, hashed(vars(booked), "account"))
        own = {
            "account": of_account[sourcing.contracts.account],
            "id": sourcing.supplier_id,
            "is_main": sourcing.sources.is_main,
        }
        return hashed(vars(sourcing.contracts) | vars(sourcing.sources.terms) | own)

    def _recall(self, request: Request, digests: dict[int, str], is_wasteful: Bools) -> Bools:
        """By yard group: whether its set is as published. If so, marks its wasteful items."""
        names, first_group = self.parameters.groups.index, self.sets.first_group
        marks = {}
        for group, digest in digests.items():
            proof = request.proofs.get(names[group])
            published, *ranks = str(proof and proof.fingerprint).split("+")
            if published == digest:
                marks[group] = self.group.searchsorted(group) + np.array(ranks, np.int64)
        changed = first_group[[group for group in digests if group not in marks]]
        is_repeated = request.is_chosen & ~np.isin(first_group, changed)
        for group in np.flatnonzero(is_repeated).tolist():
            is_wasteful[marks[group]] = True
        return np.asarray(is_repeated)

    def _name(self, row: int) -> str:
        return str(self.parameters.groups.index[self.group[row]])
