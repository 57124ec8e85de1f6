"""Puts batches of whole yard groups to the solver, and returns its answers as frames."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from yardplan.batches import ITEMS_PER_BATCH, BatchMap
from yardplan.errors import InputError
from yardplan.records.arrays import Floats, filled
from yardplan.settings import Settings
from yardplan.solver import Problem, ProblemError, solve


@dataclass(frozen=True)
class Groups:
    """Yard groups to solve. `items` has `yard_group` and the solver's per-item fields."""

    items: pd.DataFrame
    capacity: pd.Series
    curve_interval_days: Floats
    curve_safety_stock: Floats


@dataclass(frozen=True)
class Answer:
    # Indexed like `Groups.items`. `conflict` says why an item allows no plan, if so.
    items: pd.DataFrame
    # Indexed by yard group.
    groups: pd.DataFrame


def solve_groups(groups: Groups, settings: Settings, map_batches: BatchMap) -> Answer:
    answers = map_batches(partial(_solve_batch, settings=settings), _batches(groups))
    return Answer(
        items=pd.concat([answer.items for answer in answers]).sort_index(),
        groups=pd.concat([answer.groups for answer in answers]),
    )


def _batches(groups: Groups) -> list[Groups]:
    group_of_item = groups.items["yard_group"]
    sizes = group_of_item.value_counts().reindex(groups.capacity.index, fill_value=0)
    batch_of_group = (sizes.cumsum() - sizes) // ITEMS_PER_BATCH
    batches = []
    for _, capacity in groups.capacity.groupby(batch_of_group):
        chosen = group_of_item.isin(capacity.index).to_numpy()
        curves = groups.curve_safety_stock[chosen]
        batches.append(Groups(groups.items[chosen], capacity, groups.curve_interval_days, curves))
    return batches or [groups]


def _solve_batch(batch: Groups, settings: Settings) -> Answer:
    solution = solve(_problem(batch, settings), settings.solver.method, settings.solver.gap)
    conflicts = np.full(len(batch.items), None, dtype=object)
    for conflict in solution.conflicts:
        conflicts[conflict.material] = conflict.message
    items = {
        "orders": solution.orders,
        "interval_days": solution.interval_days,
        "order_quantity": solution.order_quantity,
        "max_stock": solution.max_stock,
        "ordering_cost": solution.ordering_cost,
        "holding_cost": solution.holding_cost,
        "limited_by": solution.limited_by,
        "conflict": conflicts,
    }
    groups = {
        "solver_status": solution.group_status,
        "peak_stock": solution.group_peak_space,
        "shortfall": solution.group_shortfall,
        "shadow_price": solution.shadow_price_per_year,
        "cost": solution.group_cost,
        "lower_bound": solution.group_lower_bound,
        "gap": solution.group_gap,
    }
    return Answer(
        pd.DataFrame(items, index=batch.items.index),
        pd.DataFrame(groups, index=batch.capacity.index),
    )


def _problem(batch: Groups, settings: Settings) -> Problem:
    items, curves = batch.items, batch.curve_safety_stock
    values = partial(filled, items)
    # A flat curve is a plain safety stock, which the solver handles in closed form.
    is_flat = bool((curves == curves[:, :1]).all())
    lowest = curves[:, 0] if is_flat else 0.0
    try:
        return Problem(
            demand_per_day=values("demand_per_day"),
            order_cost=values("order_cost"),
            holding_cost_per_year=values("holding_cost_per_year"),
            safety_stock=np.maximum(values("reserve_floor"), lowest),
            group=batch.capacity.index.get_indexer(pd.Index(items["yard_group"])),
            capacity=batch.capacity.to_numpy(float),
            shelf_life_days=values("shelf_life_days", np.inf),
            space_per_unit=values("space_per_unit"),
            horizon_days=settings.plan.horizon_days,
            min_order_quantity=values("min_order_quantity", 0),
            max_order_quantity=values("max_order_quantity", np.inf),
            min_interval_days=values("min_interval_days"),
            curve_interval_days=None if is_flat else batch.curve_interval_days,
            curve_safety_stock=None if is_flat else curves,
        )
    except ProblemError as error:
        raise InputError(f"The solver refused its input: {error}") from error
