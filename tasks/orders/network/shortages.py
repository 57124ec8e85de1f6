"""Shares out what a giver has, where its receivers' orders ask for more.

Its own use comes first. The rest goes, in proportion within each step: to what keeps the receivers
from running out until more can come, then to their safety stocks, and then to their full lots.
"""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints, sums_before
from yardplan.tasks.orders.network.balances import Balances
from yardplan.tasks.orders.network.links import Links
from yardplan.tasks.orders.parameters.terms import rounded, whole_above, whole_below
from yardplan.tasks.orders.records import NEVER

# Of a day's use: the smallest part of an order that is ever sent.
LEAST_SHARE = 0.05


@dataclass(frozen=True)
class Shipping:
    """By member. The last two are changed in place."""

    links: Links
    balances: Balances
    # From this day on a purchase can meet any draw. It is NEVER for what is not bought.
    supplied_from: Ints
    delivery: Floats
    # The due day of its last order that had to wait, or 0.
    held_up_day: Ints

    def share_out(self, is_planned_again: Bools) -> bool:
        """Cuts and delays deliveries until no giver is overdrawn. True if it had to."""
        links, was_cut = self.links, False
        noise = links.items.noise
        drawn = links.drawn(self.delivery)
        for level in range(links.level.max(initial=0), 0, -1):
            givers = np.flatnonzero(links.level == level)
            available, is_fresh_start = self._available(givers, drawn[givers], is_planned_again)
            is_over = drawn[givers].cumsum(axis=1) > available + noise[givers, None]
            for line in np.flatnonzero(is_over.any(axis=1)).tolist():
                receivers = _Receivers(self, givers[line], drawn)
                receivers.share(available[line], is_fresh_start[line], noise[givers[line]])
            if is_over.any():
                before, drawn = drawn, links.drawn(self.delivery)
                was_cut |= not np.allclose(before, drawn, 1e-10, 0)
        return was_cut

    def stock(self, members: Ints, delivery: Floats, may_lose: Bools | bool = True) -> Floats:
        """Without what is drawn. Use that was lost on the days that `may_lose` is not made up."""
        stock: Floats = self.balances.stock[members] + delivery.cumsum(axis=1)
        if self.links.situation.position.loses_unmet_demand:
            stock[:, 1:] -= np.minimum.accumulate(stock.clip(max=0) * may_lose, axis=1)[:, :-1]
        return stock

    def _available(
        self, givers: Ints, drawn: Floats, is_planned_again: Bools
    ) -> tuple[Floats, Bools]:
        """By giver and day: the most that may have been drawn by then, and whether it is a fresh
        start, on which nothing would be gained from a cut of earlier draws.

        That is so after an expiry, and on the day of the first receipt of a giver without a count:
        until then, all that it needs is assumed to be there.
        """
        position, rows = self.links.situation.position, self.links.rows[givers]
        day, is_counted = np.arange(drawn.shape[1]), position.stock.is_counted[rows]
        assumed_days = (position.items.terms.unrefused_day[rows] * ~is_counted)[:, None]
        is_fresh_start = (self.balances.expired[givers] > 0) | (day == assumed_days)
        settled = np.maximum.accumulate(sums_before(drawn)[:, :-1] * is_fresh_start, axis=1)
        most = np.maximum(self.stock(givers, self.delivery[givers]), settled)
        # An order that waits may fall under a recipe that takes more, which a new plan will bring.
        items = position.items[rows]
        will_cover = is_planned_again[givers] & items.is_stocked & (items.life_days == NEVER)
        will_cover &= (self.balances.safety_stock[givers] >= 0).all(axis=1)
        caught_up_day = np.maximum(items.terms.earliest_day, self.held_up_day[givers])
        supplied_from = np.where(will_cover, caught_up_day, self.supplied_from[givers])
        most[(day < assumed_days) | (day >= supplied_from[:, None])] = np.inf
        return np.minimum.accumulate(most[:, ::-1], axis=1)[:, ::-1], is_fresh_start


class _Receivers:
    """All that draw on one giver. Matrices are by receiver and due day."""

    def __init__(self, shipping: Shipping, giver: int, drawn: Floats) -> None:
        links, days = shipping.links, drawn.shape[1]
        arcs = links.arcs[links.arcs.giver == giver]
        members, of = np.unique(arcs.item, return_inverse=True)
        rate_by_release = np.zeros((len(members), days))
        np.add.at(rate_by_release, of, arcs.rates_by_day(days))
        self.shipping, self.members = shipping, members
        self.items = links.items[members]
        self.release_day, self.delivery = links.release_day[members], shipping.delivery[members]
        self.rate = np.take_along_axis(rate_by_release, self.release_day, axis=1)
        self.passed_on: Floats = drawn[members].cumsum(axis=1)
        self.safety_stock = shipping.balances.safety_stock[members]

    def share(self, available: Floats, is_fresh_start: Bools, noise: float) -> None:
        """Takes one stretch of days after another, in each of which no more comes to the giver."""
        release_day, days = self.release_day, len(available)
        fresh_since = np.maximum.accumulate(np.arange(days) * is_fresh_start)
        while True:
            taken = np.bincount(release_day.ravel(), (self.rate * self.delivery).ravel(), days)
            if not (is_over := taken.cumsum() > available + noise).any():
                break
            there = available[day := is_over.argmax()]
            first = max(available.searchsorted(there), fresh_since[day])
            end = available.searchsorted(there + noise / 2, "right")
            asked = self.delivery * ((release_day >= first) & (release_day < end) & (self.rate > 0))
            can_follow = self.shipping.balances.can_receive[self.members] & (release_day >= end)
            self.delivery -= asked
            kept = self._kept(asked, can_follow, there - taken[:first].sum())
            self.delivery += kept
            self._send_later((asked - kept).sum(axis=1), can_follow)
        self.shipping.delivery[self.members] = rounded(self.delivery)

    def _stock(self, may_lose: Bools | bool = True) -> Floats:
        return self.shipping.stock(self.members, self.delivery, may_lose) - self.passed_on

    def _kept(self, asked: Floats, can_follow: Bools, there: float) -> Floats:
        """The parts of the orders that go as they were asked for, the earliest first."""
        items, total, has_asked = self.items, asked.sum(axis=1), _from_first(asked > 0)
        stock, is_exposed = self._stock(~has_asked), has_asked & ~_from_first(can_follow)
        for_use, for_safety = (
            (level - stock).max(axis=1, where=is_exposed, initial=0).clip(max=total)
            for level in (self.safety_stock.clip(max=0), self.safety_stock)
        )
        rate = (self.rate * (asked > 0)).max(axis=1)
        granted = _granted(there, [for_use, for_safety, total], rate, items.terms.multiple)
        kept = (granted[:, None] - sums_before(asked)[:, :-1]).clip(0, asked)
        # Less than a day's use is worth an order only against a stock-out.
        least = items.demand_per_day * np.where(for_use > 0, LEAST_SHARE, 1) + items.noise
        return np.asarray(kept * (kept >= np.minimum(least[:, None], asked - items.noise[:, None])))

    def _send_later(self, rest: Floats, can_follow: Bools) -> None:
        """With the next order, or sooner if the safety stock would lack more than a day's use."""
        items, days, safety_stock = self.items, can_follow.shape[1], self.safety_stock
        low = np.maximum(safety_stock - items.demand_per_day[:, None], safety_stock.clip(max=0))
        is_low = (self._stock() < low - items.noise[:, None]) & _from_first(can_follow)
        day, low_day = np.arange(days), _first_day(is_low)
        last_chance = (day * (can_follow & (day <= low_day[:, None]))).max(axis=1)
        due_day = _first_day(can_follow & (self.delivery > 0))
        due_day = np.where(low_day < days, np.minimum(last_chance, due_day), due_day)
        follows = np.flatnonzero((rest > items.noise) & (due_day < days))
        self.delivery[follows, due_day[follows]] += rest[follows]
        np.maximum.at(self.shipping.held_up_day, self.members, due_day * (rest > 0))


def _from_first(is_so: Bools) -> Bools:
    return np.logical_or.accumulate(is_so, axis=1)


def _first_day(is_so: Bools) -> Ints:
    """The horizon's end, if there is none."""
    return np.asarray(np.where(is_so.any(axis=1), is_so.argmax(axis=1), is_so.shape[1]))


def _granted(there: float, claims: list[Floats], rate: Floats, multiple: Floats) -> Floats:
    """By receiver, in its multiples. Of the rising claims, the first that fails is shared."""
    step, granted = np.where(multiple > 0, multiple, 1.0), np.zeros(len(rate))
    for claim in claims:
        more = (np.where(multiple > 0, whole_above(claim / step) * step, claim) - granted).clip(0)
        left = max(there - rate @ granted, 0.0)
        if rate @ more <= left:
            granted += more
            continue
        share = more * left / (rate @ more)
        whole = np.where(multiple > 0, whole_below(share / step) * step, share)
        granted += whole
        # What rounding has left goes to those that lost most by it.
        for receiver in np.argsort((whole - share) / step, kind="stable").tolist():
            is_open = multiple[receiver] > 0 and whole[receiver] < more[receiver]
            if is_open and rate @ granted + rate[receiver] * step[receiver] <= there * (1 + 1e-12):
                granted[receiver] += step[receiver]
        break
    return granted
