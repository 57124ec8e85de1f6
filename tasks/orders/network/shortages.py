"""Shares out what a giver has, where its receivers' orders ask for more.

Its own use comes first. The rest goes, in proportion within each step: to what keeps the receivers
from running out until more can come, then to their safety stocks, and then to their full lots.
"""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.orders.network.balances import Balances
from yardplan.tasks.orders.network.links import Links
from yardplan.tasks.orders.parameters.terms import rounded, whole_above, whole_below

# Of a day's use: the smallest part of an order that is ever sent.
_LEAST_SHARE = 0.05


@dataclass(frozen=True)
class Shipping:
    """By member. `share_out` changes the last two in place."""

    links: Links
    balances: Balances
    # From this day on a purchase can meet any draw. The horizon's end for what is not bought.
    supplied_from: Ints
    delivery: Floats
    # The due day of its last order that had to wait, or 0.
    held_up_day: Ints

    def share_out(self) -> bool:
        """Cuts and delays deliveries until no giver is overdrawn. True if it had to."""
        links, was_cut = self.links, False
        noise = links.situation.parameters.items.noise[links.rows]
        drawn = links.drawn(self.delivery)
        for level in range(links.level.max(initial=0), 0, -1):
            givers = np.flatnonzero(links.level == level)
            available = self._available(givers)
            is_short = (drawn[givers].cumsum(axis=1) > available + noise[givers, None]).any(axis=1)
            for giver, own in zip(givers[is_short], available[is_short], strict=True):
                self._share(giver, own, drawn, noise[giver])
            if is_short.any():
                before, drawn = drawn, links.drawn(self.delivery)
                was_cut |= not np.allclose(before, drawn, 1e-10, 0)
        return was_cut

    def _stock(self, members: Ints, delivery: Floats) -> Floats:
        """Without what is drawn. Use that was lost need not be made up."""
        stock = self.balances.stock[members] + delivery.cumsum(axis=1)
        if self.links.situation.position.loses_unmet_demand:
            stock[:, 1:] -= np.minimum.accumulate(stock.clip(max=0), axis=1)[:, :-1]
        return stock

    def _available(self, givers: Ints) -> Floats:
        """By giver and day: the most that may have been drawn by then."""
        stock = self._stock(givers, self.delivery[givers]).clip(0)
        stock[np.arange(stock.shape[1]) >= self.supplied_from[givers, None]] = np.inf
        return np.minimum.accumulate(stock[:, ::-1], axis=1)[:, ::-1]

    def _share(self, giver: int, available: Floats, drawn: Floats, noise: float) -> None:
        links, days = self.links, len(available)
        arcs = links.arcs[links.arcs.giver == giver]
        members, of = np.unique(arcs.item, return_inverse=True)
        items = links.situation.parameters.items[links.rows[members]]
        by_release = np.zeros((len(members), days))
        np.add.at(by_release, of, arcs.rates_by_day(days))
        release, can_receive = links.release_day[members], self.balances.can_receive[members]
        rate, delivery = np.take_along_axis(by_release, release, axis=1), self.delivery[members]
        passed_on, day = drawn[members].cumsum(axis=1), np.arange(days)
        safety_stock = self.balances.safety_stock[members]
        # Without a count, what it takes until its first receipt is assumed to be there.
        own = links.situation.position
        assumed_days = (
            own.items.terms.unrefused_day[links.rows[giver]]
            * ~own.stock.is_counted[links.rows[giver]]
        )
        low = np.maximum(safety_stock - items.demand_per_day[:, None], safety_stock.clip(max=0))
        while True:
            taken = np.bincount(release.ravel(), (rate * delivery).ravel(), days).cumsum()
            if assumed_days:
                available = np.maximum(available, taken[min(assumed_days, days) - 1])
            if not (is_over := taken > available + noise).any():
                break
            # The days on which just this much is there.
            there = available[is_over.argmax()]
            first, end = (
                available.searchsorted(there),
                available.searchsorted(there + noise / 2, "right"),
            )
            first = max(first, assumed_days)
            is_asked = (release >= first) & (release < end) & (rate > 0)
            asked, can_follow = delivery * is_asked, can_receive & (release >= end)
            delivery -= asked
            stock = self._stock(members, delivery) - passed_on
            is_exposed = _from_first(asked > 0) & ~_from_first(can_follow)
            without = self.balances.stock[members] + delivery.cumsum(axis=1) - passed_on
            without += ((stock - without) * ~_from_first(asked > 0)).max(axis=1, keepdims=True)
            steps = [
                (level - without).max(axis=1, where=is_exposed, initial=0)
                for level in (safety_stock.clip(max=0), safety_stock)
            ]
            granted = _granted(
                there - (taken[first - 1] if first else 0.0),
                np.column_stack([*steps, asked.sum(axis=1)]).clip(
                    0, asked.sum(axis=1, keepdims=True)
                ),
                (rate * (asked > 0)).max(axis=1),
                items.terms.multiple,
            )
            kept = (granted[:, None] - (asked.cumsum(axis=1) - asked)).clip(0, asked)
            # Less than a day's use is worth an order only against a stock-out.
            least = items.demand_per_day * np.where(steps[0] > 0, _LEAST_SHARE, 1) + items.noise
            kept *= kept >= np.minimum(least[:, None], asked - items.noise[:, None])
            delivery += kept
            # The rest comes when it is needed, or with the next order.
            rest = (asked - kept).sum(axis=1)
            is_low = self._stock(members, delivery) - passed_on < low - items.noise[:, None]
            is_due = _from_first(is_low & _from_first(can_follow))
            last_chance = (day * (can_follow & ~np.pad(is_due, ((0, 0), (1, 0)))[:, :-1])).max(
                axis=1
            )
            next_order = np.where(can_follow & (delivery > 0), day, days).min(axis=1)
            due_day = np.where(is_due.any(axis=1), np.minimum(last_chance, next_order), next_order)
            follows = np.flatnonzero((rest > items.noise) & (due_day < days))
            delivery[follows, due_day[follows]] += rest[follows]
            cut = members[rest > 0]
            self.held_up_day[cut] = np.maximum(self.held_up_day[cut], due_day[rest > 0])
        self.delivery[members] = rounded(delivery)


def _from_first(is_so: Bools) -> Bools:
    return np.logical_or.accumulate(is_so, axis=1)


def _granted(there: float, steps: Floats, rate: Floats, multiple: Floats) -> Floats:
    """By receiver, in its multiples. `steps` has a column for each of its rising claims."""
    step, granted = np.where(multiple > 0, multiple, 1.0), np.zeros(len(rate))
    for claim in steps.T:
        claim = np.where(multiple > 0, whole_above(claim / step) * step, claim)
        more = (claim - granted).clip(0)
        left = max(there - rate @ granted, 0.0)
        if rate @ more <= left:
            granted += more
            continue
        share = more * left / (rate @ more)
        whole = np.where(multiple > 0, whole_below(share / step) * step, share)
        granted += whole
        for receiver in np.argsort((whole - share) / step, kind="stable").tolist():
            is_open = multiple[receiver] > 0 and whole[receiver] < more[receiver]
            if is_open and rate @ granted + rate[receiver] * step[receiver] <= there * (1 + 1e-12):
                granted[receiver] += step[receiver]
        break
    return granted
