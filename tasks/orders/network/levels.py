"""Settles every transfer and make order, so that only purchases are left to plan.

The levels are planned from the use towards the suppliers, each with the lot sizing and the yards of
any other orders. Shortages are then shared out from the suppliers towards the use, and the givers
whose draws have changed are planned again.
"""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, Result
from yardplan.demand import days_after
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.results import RunResult
from yardplan.settings import Settings
from yardplan.tasks.orders import batching
from yardplan.tasks.orders.group import Group, net_and_size_lots
from yardplan.tasks.orders.netting.requirements import Steering, gross_requirements
from yardplan.tasks.orders.network.balances import Balances, balances_of
from yardplan.tasks.orders.network.catching_up import bring_forward, keep_waiting
from yardplan.tasks.orders.network.links import Links, draw_rows
from yardplan.tasks.orders.network.shortages import Shipping
from yardplan.tasks.orders.network.steering import steer
from yardplan.tasks.orders.network.surplus import surplus_transfers, with_transfers
from yardplan.tasks.orders.parameters.terms import rounded
from yardplan.tasks.orders.records import NEVER, Dated
from yardplan.tasks.orders.situation import Situation
from yardplan.tasks.orders.sourcing.offers import quickest_terms
from yardplan.tasks.orders.tables import with_kinds

_MOST_ROUNDS, _CATCH_UPS = 10, 2


def with_network(
    situation: Situation,
    published: Dated,
    previous: RunResult | None,
    effort: float,
    map_batches: BatchMap,
) -> Situation:
    """With its position's settled deliveries, transfers of surplus and draws."""
    links = Links.of(situation)
    if not len(links.rows):
        return situation
    network = _Network(links, published, effort, map_batches)
    balances = network.balances()
    digest = hashlib.sha256(balances.digest.tobytes())
    digest.update(pd.util.hash_pandas_object(situation.inputs.arcs).to_numpy().tobytes())
    fingerprint = digest.hexdigest()[:16]
    if previous and previous.tables["runs"]["network_fingerprint"].eq(fingerprint).any():
        network.repeat(previous.tables["outlook"])
        balances = network.balances()
    else:
        balances = network.settle(balances)
    stock = balances.stock - links.drawn(network.delivery)
    has_orders = np.asarray(network.delivery.any(axis=1))
    surplus = surplus_transfers(links, stock, balances.safety_stock, has_orders)
    return replace(with_transfers(network.situation(), surplus), network_fingerprint=fingerprint)


class _Network:
    """Matrices are by member and day."""

    def __init__(
        self, links: Links, published: Dated, effort: float, map_batches: BatchMap
    ) -> None:
        self.links, self.published = links, published
        self.effort, self.map_batches = effort, map_batches
        self.given = situation = links.situation
        self.runs = batching.group_rows(situation.parameters)
        self.is_bought = links.items.is_bought
        self.delivery = np.zeros((len(links.rows), situation.parameters.horizon_days))
        self.held_up_day = np.zeros(len(links.rows), np.int64)
        # What is drawn whatever is planned counts like the giver's own use.
        fixed = draw_rows(situation, with_kinds(situation, situation.fixed_rows))
        item, day, quantity = (fixed[name].to_numpy() for name in ("item", "day", "quantity"))
        self.fixed_draws = Dated(situation.parameters.row_of_item[item], day, quantity)

    def situation(self, is_open: Bools | bool = False) -> Situation:
        """With the deliveries so far, but for those of the members that are open."""
        links, given = self.links, self.given
        is_settled = ~given.parameters.items.is_bought
        held_up_day = np.zeros(len(is_settled), np.int64)
        is_settled[links.rows] &= ~np.asarray(is_open)
        held_up_day[links.rows] = self.held_up_day * is_settled[links.rows]
        items = replace(given.parameters.items, is_settled=is_settled, held_up_day=held_up_day)
        settled = links.as_lines(self.delivery * is_settled[links.rows, None])
        draws = Dated.joined([self.fixed_draws, links.as_lines(links.drawn(self.delivery))])
        position = replace(given.position, items=items, settled=settled, draws=draws.by_row())
        return replace(given, parameters=replace(given.parameters, items=items), position=position)

    def balances(self) -> Balances:
        everyone = np.ones(len(self.links.rows), bool)
        parts = self._map(balances_of, self.situation(), everyone)
        balances = Balances.joined([part[rows] for rows, part in parts])
        balances.stock[:] -= self.links.by_day(self.fixed_draws).cumsum(axis=1)
        return balances

    def repeat(self, outlook: pd.DataFrame) -> None:
        """Takes the published orders, as nothing has changed."""
        parameters = self.given.parameters
        self.delivery = rounded(self.links.by_day(self.published)) * ~self.is_bought[:, None]
        waited = outlook.dropna(subset="held_up_until")
        waited = waited[waited["status"] == "planned"]
        member = self.links.rows.searchsorted(
            parameters.row_of_item[self.given.inputs.items_of(waited)]
        )
        self.held_up_day[member] = days_after(waited["held_up_until"], parameters.workdays.start)

    def settle(self, balances: Balances) -> Balances:
        """Returns the balances that go with the settled deliveries."""
        links, is_open = self.links, ~self.is_bought
        published = rounded(links.by_day(self.published))
        guess, steering = steer(links, balances, published)
        self.delivery = guess * is_open[:, None]
        supplied_from, planned_for = self._supplied_from(), np.full(self.delivery.shape, np.nan)
        # Smaller draws leave any other giver with more stock, so its old orders are enough.
        position = self.given.position
        may_lose_stock = ~position.stock.is_counted | (position.items.life_days < NEVER)
        may_lose_stock[position.lots.row] = True
        rounds, catch_ups = _MOST_ROUNDS * (1 + may_lose_stock[links.rows]), 0
        for turn in count():
            is_open = ~self.is_bought & (turn < rounds)
            for level in np.unique(links.level[is_open]).tolist():
                drawn = links.drawn(self.delivery)
                is_chosen = is_open & (links.level == level) & (drawn != planned_for).any(axis=1)
                if is_chosen.any():
                    self._plan(is_chosen, is_open & (links.level > level) & (turn == 0), steering)
                    planned_for[is_chosen] = drawn[is_chosen]
            balances = self.balances()
            shipping = Shipping(links, balances, supplied_from, self.delivery, self.held_up_day)
            if shipping.share_out(~self.is_bought & (turn + 1 < rounds)):
                continue
            keep_waiting(shipping, published)
            # The givers must be planned again after it.
            catch_ups += 1
            if catch_ups > _CATCH_UPS or turn + 1 >= _MOST_ROUNDS or not bring_forward(shipping):
                break
        return balances

    def _plan(self, is_chosen: Bools, is_to_come: Bools, steering: Steering) -> None:
        """What is to come shares their yards, with the draws that were guessed."""
        links, situation = self.links, self.situation(is_chosen | is_to_come)
        # A draw that has to wait is never lost.
        is_lost = situation.position.loses_unmet_demand and not links.level[is_chosen].any()

        def steered(rows: slice, group: Group) -> Group:
            members = slice(*links.rows.searchsorted([rows.start, rows.stop]))
            own = Steering.none(rows.stop - rows.start, self.delivery.shape[1])
            for name, values in vars(steering[members]).items():
                getattr(own, name)[links.rows[members] - rows.start] = values
            position = replace(group.position, steering=own, loses_unmet_demand=is_lost)
            return replace(group, position=position)

        parts = self._map(partial(_deliveries, effort=self.effort), situation, is_chosen, steered)
        delivery = np.concatenate([part[rows] for rows, part in parts])
        self._take(np.flatnonzero(is_chosen), delivery)

    def _take(self, members: Ints, delivery: Floats) -> None:
        """One that was held up gets no more, until then, than its share was.

        Else it would ask again for what it cannot get, and each new cut would cost its receivers.
        """
        lines = np.flatnonzero(self.held_up_day[members])
        waited, asked = members[lines], delivery[lines].cumsum(axis=1)
        noise = self.given.parameters.items.noise[self.links.rows[waited], None]
        share = self.delivery[waited].cumsum(axis=1)
        is_early = np.arange(asked.shape[1]) < self.held_up_day[waited, None]
        is_denied = is_early & (asked > share + noise)
        granted = np.diff(np.where(is_denied, share, asked), prepend=0)
        still_waits = is_denied.any(axis=1)
        delivery[lines[still_waits]] = rounded(granted * (granted > noise))[still_waits]
        self.delivery[members] = delivery
        self.held_up_day[waited] *= still_waits

    def _map(
        self,
        work: Callable[[Group, Floats, Settings], Result],
        situation: Situation,
        is_chosen: Bools,
        adapt: Callable[[slice, Group], Group] = lambda _, group: group,
    ) -> list[tuple[Ints, Result]]:
        """For each run of rows that has chosen members: their positions in it, and its result."""
        rows = self.links.rows[is_chosen]
        own = [
            rows[slice(*rows.searchsorted([run.start, run.stop]))] - run.start for run in self.runs
        ]
        runs = [run for run, members in zip(self.runs, own, strict=True) if len(members)]
        results = batching.plan_runs(
            work, situation, runs, self.published, {}, adapt, self.map_batches
        )
        return list(zip(filter(len, own), results, strict=True))

    def _supplied_from(self) -> Ints:
        """By member: the day from which any draw can be met. Stock that is assumed always can."""
        situation, rows = self.given, self.links.rows
        items, sourcing = situation.parameters.items, situation.sourcing
        is_free = (items.interval_days >= 1) & (items.life_days == NEVER) & ~items.is_managed
        is_free &= situation.settings.orders.method == "optimised"
        first_day = quickest_terms(
            items.terms, sourcing.sources, sourcing.offers, is_free
        ).earliest_day
        is_assumed = ~situation.position.stock.is_counted & ~items.terms.is_refused
        return np.where(items.is_bought, first_day * ~is_assumed, NEVER)[rows]


def _deliveries(group: Group, demand: Floats, settings: Settings, effort: float) -> Floats:
    requirements = gross_requirements(group.position, demand, group.safety_stock)
    return rounded(net_and_size_lots(group, requirements, settings, effort).supply.delivery)
