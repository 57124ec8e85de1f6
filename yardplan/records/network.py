"""The network of supply lanes and recipes, as arrays. Surplus lanes stand apart from it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, eye_array

from yardplan.records.arrays import Bools, Floats, Ints, sum_by
from yardplan.records.columns import Columns
from yardplan.records.inputs import Inputs
from yardplan.records.periods import day_number, day_numbers

YEAR_DAYS = 365
_FAR_DAYS = 10**5
# Lots and yield move a year's issues by this much, so less than that is no use of its own.
_LEAST_OWN_SHARE = 0.1


@dataclass(frozen=True)
class Arcs(Columns):
    """`item` draws on `giver`. Sorted by item; days count from the as-of day."""

    item: Ints
    giver: Ints
    quantity_per_unit: Floats
    # The first release day on which it holds, and the day after the last.
    first_day: Ints
    end_day: Ints
    is_recipe: Bools

    @classmethod
    def of(cls, inputs: Inputs) -> Self:
        rows, today = inputs.arcs[inputs.arcs["kind"] != "surplus"], day_number(inputs.as_of)
        first, last = (day_numbers(rows[name]) - today for name in ("valid_from", "valid_to"))
        return cls(
            rows["item"].to_numpy(np.int64),
            rows["from_item"].to_numpy(np.int64),
            rows["quantity_per_unit"].to_numpy(np.float64),
            np.where(rows["valid_from"].isna(), -_FAR_DAYS, first),
            np.where(rows["valid_to"].isna(), _FAR_DAYS, last + 1),
            (rows["kind"] == "recipe").to_numpy(bool),
        )

    def levels(self, count: int) -> Ints:
        """By item, the low-level code of MRP: 0 if nothing draws on it, else above all that do."""
        return self.days_after(np.ones(count, np.int64))

    def days_after(self, days: Ints) -> Ints:
        """By item: the longest sum of `days` along the items that its goods go through."""
        after = np.zeros(len(days), np.int64)
        while (after[self.giver] < (after + days)[self.item]).any():
            np.maximum.at(after, self.giver, (after + days)[self.item])
        return after

    @property
    def members(self) -> Ints:
        """The items at either end of an arc, in order."""
        return np.union1d(self.item, self.giver)

    def among(self, members: Ints) -> Self:
        """With the items numbered by their position in the sorted `members`."""
        item, giver = members.searchsorted(self.item), members.searchsorted(self.giver)
        return replace(self, item=item, giver=giver)

    def rates_by_day(self, days: int) -> Floats:
        day = np.arange(days)
        holds = (self.first_day[:, None] <= day) & (day < self.end_day[:, None])
        return self.quantity_per_unit[:, None] * holds

    def of_items(self, item: Ints) -> tuple[Ints, Self]:
        """The arcs of each of these items, and for each arc the position of its item."""
        first = self.item.searchsorted(item)
        counts = self.item.searchsorted(item, "right") - first
        position = np.arange(len(item)).repeat(counts)
        return position, self[
            np.arange(len(position)) + (first - counts.cumsum() + counts)[position]
        ]

    def mean_rates(self, count: int, first_day: int, end_day: int) -> csr_array:
        """By giver and item: what a unit draws, on average over these release days."""
        days = self.end_day.clip(first_day, end_day) - self.first_day.clip(first_day, end_day)
        rate = self.quantity_per_unit * days / (end_day - first_day)
        rates = csr_array((rate, (self.giver, self.item)), (count, count))
        rates.eliminate_zeros()
        return rates


def surplus_lanes(inputs: Inputs) -> pd.DataFrame:
    """item, from_item, from_site_id, lead_time_days, order_cost and cost_per_unit."""
    lanes, items = inputs.arcs[inputs.arcs["kind"] == "surplus"], inputs.items
    own_cost = items["order_cost"].to_numpy(float)[lanes["item"]]
    return lanes[["item", "from_item", "lead_time_days"]].assign(
        from_site_id=items["site_id"].array.take(lanes["from_item"].to_numpy()),
        order_cost=np.where(lanes["order_cost"].isna(), own_cost, lanes["order_cost"]),
        cost_per_unit=lanes["cost_per_unit"].fillna(0),
    )


def total_rates(rates: csr_array) -> csr_array:
    """By giver and item: what a unit draws along all paths, and 1 of itself."""
    total = step = csr_array(eye_array(rates.shape[0]))
    while (step := csr_array(rates @ step)).nnz:
        total = csr_array(total + step)
    return total


def own_use_share(inputs: Inputs) -> Floats:
    """By item: the part of its recorded use that the recipes and their products' use leave."""
    arcs, count = Arcs.of(inputs), len(inputs.items)
    if not arcs.is_recipe.any():
        return np.ones(count)
    first_day, end_day = inputs.consumption.recorded_days()
    since, used = np.maximum(first_day, end_day - YEAR_DAYS), np.zeros(count)
    for rows in inputs.consumption.batches():
        days = (rows.end_day - np.maximum(rows.first_day, since[rows.item])).clip(0)
        used += sum_by(rows.item, rows.quantity * days / (rows.end_day - rows.first_day), count)
    used = used.clip(0) / (end_day - since).clip(1)
    by_recipe, by_lane = (
        arcs[chosen].mean_rates(count, -YEAR_DAYS, 0)
        for chosen in (arcs.is_recipe, ~arcs.is_recipe)
    )
    supplied = used
    for _ in range(arcs.levels(count).max()):
        supplied = np.maximum(used, by_recipe @ supplied) + by_lane @ supplied
    explained = by_recipe @ supplied
    share = 1 - explained / np.maximum(used, 1e-100)
    return np.where(used > 0, share * (share >= _LEAST_OWN_SHARE), 1.0)
