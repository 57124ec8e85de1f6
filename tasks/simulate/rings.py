"""The order-up-to policy, played on rings of cycles.

A ring's last orders arrive in its first cycles, so it is in a steady state throughout and none
of it is lost to warming up. A cycle runs from one due date to the next. Each order replaces the
demand since the one before, orders may overtake each other, and unmet demand waits.
"""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Floats
from yardplan.records.columns import Columns
from yardplan.tasks.simulate.players import Players, between_knots
from yardplan.tasks.simulate.sampling import DemandPaths, sample_demand

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Outcomes(Columns):
    """One line a ring."""

    stockout_share: Floats
    demand: Floats
    unmet: Floats
    early_days: Floats
    # Stock on hand at a few random moments.
    stock: Floats


@dataclass(frozen=True)
class Rules:
    cycles: int
    moments: int
    stores_early_goods: bool
    lead_time_probabilities: Floats


def play_rings(players: Players, rules: Rules, random: np.random.Generator) -> Outcomes:
    interval = players.interval_days[:, None]
    whole, part = np.divmod(players.planned_lead_time_days[:, None] / interval, 1)
    demand = sample_demand(players, 1 - part, rules.cycles, random)
    late_days = _late_days(players, rules, random)
    delay = (late_days if rules.stores_early_goods else np.maximum(late_days, 0)) / interval
    due = np.arange(1, rules.cycles + 1) + whole
    arrival, quantity, supply = _receipts(demand, due + delay, players.order_up_to)

    # Stock is lowest just before a receipt, or at the end of a cycle.
    before = supply[:, :-1] - demand.until(arrival)
    offset = rules.cycles * np.arange(len(players))[:, None]
    cycle = np.ceil(arrival).astype(np.int64) - 1 + offset
    received = np.bincount(cycle.ravel(), quantity.ravel(), cycle.size).reshape(cycle.shape)
    at_end = supply[:, :1] + received.cumsum(axis=1) - demand.total[:, 1::2]
    zero = -_ROUNDING * players.order_up_to[:, None]
    is_short = at_end < zero
    is_short.ravel()[cycle[before < zero]] = True

    moment = rules.cycles * (1 - random.random((len(players), rules.moments)))
    receipts = np.searchsorted((arrival + offset).ravel(), moment + offset, side="right") - offset
    stock = np.take_along_axis(supply, receipts, axis=1) - demand.until(moment)
    return Outcomes(
        stockout_share=is_short.mean(axis=1),
        demand=demand.total[:, -1],
        # Whatever had to wait is handed out at some receipt.
        unmet=np.minimum(-before, quantity).sum(axis=1, where=before < zero),
        early_days=-np.minimum(late_days, 0).mean(axis=1),
        stock=np.maximum(stock, 0),
    )


def _late_days(players: Players, rules: Rules, random: np.random.Generator) -> Floats:
    late = players.lead_time_quantile_days - players.planned_lead_time_days[:, None]
    late[np.abs(late) < _ROUNDING] = 0
    ranks = random.random((len(players), rules.cycles))
    left, share = between_knots(rules.lead_time_probabilities, ranks)
    left += late.shape[1] * np.arange(len(late))[:, None]
    below = late.take(left)
    return np.asarray(below + share * (late.take(left + 1) - below))


def _receipts(
    demand: DemandPaths, arrival: Floats, order_up_to: Floats
) -> tuple[Floats, Floats, Floats]:
    """Their times and quantities in order, and the stock without demand after 0, 1, ... of them."""
    cycles = arrival.shape[1]
    quantity = demand.pieces[:, 0::2] + np.roll(demand.pieces[:, 1::2], 1, axis=1)
    laps = np.ceil(arrival / cycles) - 1
    arrival = arrival - laps * cycles
    opening = order_up_to - demand.pieces[:, -1] - np.einsum("lc,lc->l", laps, quantity)
    order = np.argsort(arrival, axis=1, kind="stable") + cycles * np.arange(len(arrival))[:, None]
    quantity = quantity.take(order)
    return arrival.take(order), quantity, np.column_stack([opening, quantity]).cumsum(axis=1)
