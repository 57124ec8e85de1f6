"""Simulates one batch of materials, on rings long enough for each one's lead time."""

from dataclasses import dataclass, replace

import numpy as np

from yardplan.batches import batch_slices
from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.simulate.players import Players
from yardplan.tasks.simulate.rings import Outcomes, Rules, play_rings

_SHORTEST_RING, _LONGEST_RING = 32, 1024
# Rings are independent, so their spread gives the sampling error.
_FEWEST_RINGS = 8
_CYCLES_PER_MOMENT = 4
# Keeps the working arrays in the processor's cache.
_CYCLES_AT_ONCE = 2**15


@dataclass(frozen=True)
class Batch:
    players: Players
    lead_time_probabilities: Floats
    stores_early_goods: bool
    cycles: int
    seed: tuple[int, int]


@dataclass(frozen=True)
class Service(Columns):
    stockout_risk: Floats
    standard_error: Floats
    fill_rate: Floats
    early_wait_days: Floats
    rings: Ints
    cycles: Ints


@dataclass(frozen=True)
class BatchResult:
    service: Service
    groups: Ints
    # (groups, moments): the space that the batch's materials took.
    space: Floats


def play_batch(batch: Batch) -> BatchResult:
    random = np.random.default_rng(batch.seed)
    players, ring_cycles = _on_rings(batch.players, batch.lead_time_probabilities)
    groups, group_line = np.unique(players.group, return_inverse=True)
    moments = batch.cycles // _CYCLES_PER_MOMENT
    space = np.zeros((len(groups), moments))
    # A plan without orders is one empty batch.
    services, order = [Service(*np.zeros((6, 0), np.int64))], [np.zeros(0, np.int64)]
    kinds = np.where(players.lump_size > 0, -ring_cycles, ring_cycles)
    for kind in np.unique(kinds):
        length = abs(int(kind))
        rings = max(-(-batch.cycles // length), _FEWEST_RINGS)
        rules = Rules(
            length, -(-moments // rings), batch.stores_early_goods, batch.lead_time_probabilities
        )
        members = np.flatnonzero(kinds == kind)
        for part in batch_slices(len(members), max(_CYCLES_AT_ONCE // (rings * length), 1)):
            own = members[part]
            outcomes = play_rings(players[own.repeat(rings)], rules, random)
            services.append(_service(outcomes, rings, length))
            order.append(own)
            stock = outcomes.stock.reshape(len(own), -1)[:, :moments]
            np.add.at(space, group_line[own], stock * players.space_per_unit[own, None])
    return BatchResult(Service.joined(services)[np.argsort(np.concatenate(order))], groups, space)


def _on_rings(players: Players, probabilities: Floats) -> tuple[Players, Ints]:
    """Hundreds of orders within one lead time are played as fewer, larger ones."""
    longest = players.lead_time_quantile_days[:, np.searchsorted(probabilities, 0.99)]
    span_days = np.maximum(longest, players.planned_lead_time_days)
    interval_days = np.maximum(players.interval_days, span_days / (_LONGEST_RING - 2))
    extra = players.demand_per_day * (interval_days - players.interval_days)
    cycles = 2 ** np.ceil(np.log2(span_days / interval_days + 1.5)).astype(np.int64)
    coarser = replace(players, interval_days=interval_days, order_up_to=players.order_up_to + extra)
    return coarser, np.maximum(cycles, _SHORTEST_RING)


def _service(outcomes: Outcomes, rings: int, ring_cycles: int) -> Service:
    short, demand, unmet, early_days = (
        values.reshape(-1, rings)
        for values in (
            outcomes.stockout_share,
            outcomes.demand,
            outcomes.unmet,
            outcomes.early_days,
        )
    )
    return Service(
        stockout_risk=short.mean(axis=1),
        standard_error=short.std(axis=1, ddof=1) / np.sqrt(rings),
        fill_rate=(1 - unmet.sum(axis=1) / np.maximum(demand.sum(axis=1), 1e-300)).clip(0, 1),
        early_wait_days=early_days.mean(axis=1),
        rings=np.full(len(short), rings),
        cycles=np.full(len(short), rings * ring_cycles),
    )
