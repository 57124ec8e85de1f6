"""Plays the plan against sampled demand and lead times.

Demand is sampled at its mean rate, from the fit. So this tests the policy (floors, overrides, late
orders), while a replay or a backtest tests the fit. A large project plays fewer cycles an item,
which leaves a point or two of noise in `stockout_risk` unless `simulation.cycles` is raised.
"""

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, batch_slices, map_here
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy, Simulation
from yardplan.records.reviews import review_days_of
from yardplan.settings import Settings
from yardplan.tasks.simulate.batch import (
    BatchResult,
    Service,
    SimulatedItems,
    SimulationBatch,
    parameters_of,
    play_batch,
)
from yardplan.tasks.simulate.findings import missed_promises, overflowing_yards

__all__ = ["simulate"]

_CYCLES_IN_ALL = 2**22
_FEWEST_CYCLES, _MOST_CYCLES = 2**8, 2**14


def simulate(
    inputs: Inputs,
    estimates: Estimates,
    policy: Policy,
    settings: Settings,
    map_batches: BatchMap = map_here,
) -> Simulation:
    """Plays each item's ordering loop, and counts stock-outs and overflowing yards."""
    stocked = policy.plan[policy.is_stocked[policy.plan.index]]
    plan = stocked[stocked["orders"] > 0]
    rows = plan.index.to_numpy(int)
    groups = policy.yard_groups[policy.yard_groups["status"] == "planned"]
    lead_time_days = estimates.lead_times.quantile_days[rows]
    if is_network := "wait_days" in estimates.items:
        # Each item is played by itself, so the wait for its givers counts as lead time.
        wait_days = estimates.items["wait_days"].fillna(0).to_numpy(float)[rows]
        lead_time_days = lead_time_days + wait_days[:, None]
        plan = plan.assign(planned_lead_time_days=plan["planned_lead_time_days"] + wait_days)
        for level in ("reorder_point", "order_up_to"):
            plan[level] += plan["demand_per_day"] * wait_days
    longest_days = np.maximum(lead_time_days[:, -2], plan["planned_lead_time_days"].to_numpy(float))
    planned_days = estimates.items["planned_lead_time_days"].to_numpy(float)
    review_days = review_days_of(inputs, planned_days, settings)[rows]
    master = inputs.items.iloc[rows]
    items = SimulatedItems(
        pd.Index(groups["yard_group"]).get_indexer(pd.Index(plan["yard_group"])).astype(np.int64),
        plan["space_per_unit"].to_numpy(float),
        parameters_of(plan, master, estimates.demand[rows], longest_days, review_days, settings),
        lead_time_days,
    )
    cycles = settings.simulation.cycles or _default_cycles(len(plan))
    batches = [
        SimulationBatch(items[part], estimates.lead_times.probabilities, settings, cycles, number)
        for number, part in enumerate(batch_slices(len(plan)) or [slice(0)])
    ]
    results = map_batches(play_batch, batches)
    seen = Service.joined([result.service for result in results])
    service = plan[["item", "yard_group"]].assign(
        promised_risk=(plan["demand_risk"] + plan["lead_time_risk"]).clip(upper=1),
        stockout_risk=seen.stockout_risk,
        fill_rate=seen.fill_rate,
        early_wait_days=seen.early_wait_days,
        cycles=seen.cycles,
    )
    overflow = _overflow_risk(
        results, groups, stocked[stocked["orders"] == 0], inputs.reserved_space
    )
    # The risk is promised where a material is used, and not where it is only handed on.
    is_used = (
        estimates.items["own_demand_per_day"].to_numpy()[rows] > 0 if is_network else slice(None)
    )
    missed = missed_promises(plan[is_used], seen[is_used], settings)
    return Simulation(
        service=service.reset_index(drop=True),
        overflow_risk=overflow,
        findings=[*missed, *overflowing_yards(overflow)],
    )


def _default_cycles(item_count: int) -> int:
    return int(np.clip(_CYCLES_IN_ALL // max(item_count, 1), _FEWEST_CYCLES, _MOST_CYCLES))


def _overflow_risk(
    results: list[BatchResult], groups: pd.DataFrame, unordered: pd.DataFrame, reserved: pd.Series
) -> dict[str, float]:
    """Each item is seen on a day of its own: their cycles are taken to be out of step."""
    space = np.zeros((len(groups), results[0].space.shape[1]))
    for result in results:
        space[result.groups] += result.space
    at_rest = (unordered["max_stock"] * unordered["space_per_unit"]).groupby(
        unordered["yard_group"]
    )
    taken = at_rest.sum().add(reserved, fill_value=0)
    space += taken.reindex(groups["yard_group"], fill_value=0).to_numpy(float)[:, None]
    is_over = space > groups["capacity"].to_numpy(float)[:, None] * (1 + 1e-9)
    return dict(zip(groups["yard_group"], is_over.mean(axis=1).tolist(), strict=True))
