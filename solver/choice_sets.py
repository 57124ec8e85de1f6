"""The model as a multiple-choice knapsack problem, one for each yard group.

Each material has a set of choices, one for each allowed number of orders, and takes exactly one:

    minimise  sum of cost(choice)   subject to   sum of space(choice) <= capacity

A set can hold millions of choices, so it is kept as ranges of counts with a formula for each.
"""

from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from yardplan.solver.arrays import Floats, Ints, Mask, first_minimum, starts_of


class Plan(NamedTuple):
    """One option for each material of the choice sets."""

    orders: Floats
    cost: Floats
    space: Floats

    def where(self, keep: Mask, other: "Plan") -> "Plan":
        """This plan for the materials in `keep`, and `other` for the rest."""
        return Plan(
            np.where(keep, self.orders, other.orders),
            np.where(keep, self.cost, other.cost),
            np.where(keep, self.space, other.space),
        )

    def take(self, materials: Ints | Mask | slice) -> "Plan":
        return Plan(self.orders[materials], self.cost[materials], self.space[materials])


class CountRanges(NamedTuple):
    """Ranges of order counts m, from `fewest` to `most`, within each of which

        cost  = order_cost * m + base_cost  + cycle_cost  / m
        space =                  base_space + cycle_space / m

    A fixed safety stock gives a material one range; a curve, one for each straight stretch. Where
    the curve falls steeply the cycle terms are negative. Either way a priced range has a single
    valley, so its best count has a closed form, however many counts it holds.
    """

    fewest: Floats
    most: Floats
    order_cost: Floats
    base_cost: Floats
    cycle_cost: Floats
    base_space: Floats
    cycle_space: Floats

    def take(self, index: Ints | Mask | slice) -> "CountRanges":
        return CountRanges(*[column[index] for column in self])

    def clip(self, orders: Floats) -> Floats:
        """The nearest count in each range; the fewest where `orders` is NaN."""
        return np.minimum(np.fmax(orders, self.fewest), self.most)

    def at(self, orders: Floats) -> Plan:
        cost = self.order_cost * orders + self.base_cost + self.cycle_cost / orders
        return Plan(orders, cost, self.base_space + self.cycle_space / orders)

    def best_orders(self, multiplier: Floats | float) -> Floats:
        """The count that minimises cost + multiplier * space: the least m with m (m + 1) >= x."""
        x = (self.cycle_cost + multiplier * self.cycle_space) / self.order_cost
        return self.clip(np.ceil(np.sqrt(x + 0.25) - 0.5))

    def cheapest_within(self, space: Floats) -> Plan:
        """Each range's cheapest option in the given space; its cost is infinite if none fits."""
        needed = np.ceil(self.cycle_space / (space - self.base_space))
        orders = np.fmax(self.best_orders(0.0), np.where(self.cycle_space > 0, needed, 0.0))
        options = self.at(self.clip(orders))
        options.cost[options.space > space] = np.inf
        return options


class ChoiceSets:
    """The ranges of some whole groups, sorted by group, then material, then order count.

    Every sum runs over one group alone, so a group's numbers do not depend on its neighbours.
    """

    def __init__(
        self, ranges: CountRanges, range_counts: Ints, sizes: Ints, capacity: Floats, curved: bool
    ) -> None:
        self.curved = curved  # if not, each material has one range, with no negative term
        self.ranges = ranges
        self.range_counts = range_counts
        self.sizes = sizes
        self.capacity = capacity
        self.first_material = starts_of(sizes)
        self.group = np.arange(sizes.size).repeat(sizes)
        self.material = np.arange(range_counts.size)
        self.first_range, self.range_group = self.material, self.group
        if curved:
            self.material = self.material.repeat(range_counts)
            self.first_range = starts_of(range_counts)
            self.range_group = self.group[self.material]

    def total(self, values: Floats) -> Floats:
        """Sums over the materials of each group."""
        return np.add.reduceat(values, self.first_material)

    def lowest(self, candidates: Plan, score: Floats) -> Plan:
        """Of one candidate a range, each material's with the lowest score."""
        if not self.curved:
            return candidates
        return candidates.take(first_minimum(score, self.first_range, self.material))

    def best_at(self, multipliers: Floats) -> Plan:
        """The plan that minimises cost + multiplier * space, given a multiplier for each group."""
        multiplier = multipliers[self.range_group]
        best = self.ranges.at(self.ranges.best_orders(multiplier))
        return self.lowest(best, best.cost + multiplier * best.space) if self.curved else best

    def at(self, orders: Floats) -> Plan:
        """The options with these counts (materials on the last axis), or others if not allowed."""
        ranges = self.ranges
        if self.curved:
            # Counts stay below 2^40, so material and count fit one sorted key.
            keys = (self.material << 41) + ranges.most.astype(np.intp)
            found = keys.searchsorted((np.arange(self.group.size) << 41) + orders.astype(np.intp))
            ranges = ranges.take(np.minimum(found, self.first_range + self.range_counts - 1))
        return ranges.at(ranges.clip(orders))

    @cached_property
    def cheapest(self) -> Plan:
        """The plan that ignores the yard."""
        best = self.ranges.at(self.ranges.best_orders(0.0))
        return self.lowest(best, best.cost)

    @cached_property
    def smallest(self) -> Plan:
        """The plan that takes the least space."""
        ranges = self.ranges
        ends = ranges.at(np.where(ranges.cycle_space > 0, ranges.most, ranges.fewest))
        return self.lowest(ends, ends.space)

    def select(self, groups: Mask) -> Self:
        """The choice sets of some of the groups."""
        ranges = self.ranges.take(groups[self.range_group])
        counts = self.range_counts[groups[self.group]]
        return type(self)(ranges, counts, self.sizes[groups], self.capacity[groups], self.curved)

    def members(self, group: int) -> slice:
        """The materials of one group."""
        first = self.first_material[group]
        return slice(first, first + self.sizes[group])

    def alone(self, group: int) -> Self:
        """The choice sets of one group."""
        members, one = self.members(group), slice(group, group + 1)
        first, counts = self.first_range[members.start], self.range_counts[members]
        ranges = self.ranges.take(slice(first, first + counts.sum()))
        return type(self)(ranges, counts, self.sizes[one], self.capacity[one], self.curved)

    def narrowed(self, fewest: Floats, most: Floats) -> Self | None:
        """The same with new ends for the ranges, or None if that leaves a material no choice."""
        keep = fewest <= most
        counts = np.bincount(self.material[keep], minlength=self.group.size)
        if not counts.all():
            return None
        ranges = self.ranges._replace(fewest=fewest, most=most).take(keep)
        return type(self)(ranges, counts, self.sizes, self.capacity, self.curved)

    def rows(self, values: Floats, fill: float, width: int = 0) -> Floats:
        """Per-material values as a table with a row for each group, padded with `fill`."""
        place, largest = self._places
        table = np.empty((self.sizes.size, max(largest, width), *values.shape[1:]))
        table.fill(fill)
        table[self.group, place] = values
        return table

    @cached_property
    def _places(self) -> tuple[Ints, int]:
        place = np.arange(self.group.size) - self.first_material[self.group]
        return place, int(self.sizes.max())

    def shrink_until_it_fits(self, loose: Plan, tight: Plan, priority: Floats) -> Plan:
        """Moves materials from `loose` to `tight`, lowest priority first, until each group fits."""
        excess = self.total(loose.space) - self.capacity
        turns = self.rows(priority, np.inf).argsort(axis=1, kind="stable")
        row = np.arange(self.sizes.size)[:, None]
        saved = self.rows(loose.space - tight.space, 0.0)[row, turns].cumsum(axis=1)
        moves = np.empty(turns.shape, dtype=bool)
        moves[row, turns[:, :1]] = excess[:, None] > 0
        moves[row, turns[:, 1:]] = saved[:, :-1] < excess[:, None]
        plan = tight.where(moves[self.group, self._places[0]], loose)
        # Rounding in the running sum must never let an overfull plan through.
        return plan.where((self.total(plan.space) <= self.capacity)[self.group], tight)
