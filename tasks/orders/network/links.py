"""The network by rows of `Parameters`, and what transfers and make orders draw along it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from yardplan.demand import daily_demand, days_after
from yardplan.records.arrays import Floats, Ints
from yardplan.records.network import Arcs, surplus_lanes
from yardplan.records.schedule import DRAW_COLUMNS
from yardplan.tasks.orders.parameters.items import Items
from yardplan.tasks.orders.records import Dated, summed_by_day
from yardplan.tasks.orders.situation import Situation


@dataclass(frozen=True)
class Links:
    """A *member* is a position in `rows`, and matrices have a line for each."""

    situation: Situation
    # The rows that are not bought, or that are at either end of a lane or a recipe; in order.
    rows: Ints
    # Between members.
    arcs: Arcs

    @classmethod
    def of(cls, situation: Situation) -> "Links":
        parameters, ends = situation.parameters, situation.inputs.arcs[["item", "from_item"]]
        linked = parameters.row_of_item[ends.to_numpy(np.int64).ravel()]
        rows = np.union1d(linked[linked >= 0], np.flatnonzero(~parameters.items.is_bought))
        arcs = Arcs.of(situation.inputs)
        arcs = replace(
            arcs, item=parameters.row_of_item[arcs.item], giver=parameters.row_of_item[arcs.giver]
        )
        arcs = arcs[(arcs.item >= 0) & (arcs.giver >= 0)].among(rows)
        return cls(situation, rows, arcs[np.argsort(arcs.item, kind="stable")])

    @cached_property
    def items(self) -> Items:
        return self.situation.parameters.items[self.rows]

    @cached_property
    def group(self) -> Ints:
        return self.situation.parameters.labels["group"].to_numpy(np.int64)[self.rows]

    @cached_property
    def level(self) -> Ints:
        return self.arcs.levels(len(self.rows))

    @cached_property
    def release_day(self) -> Ints:
        """By member and due day."""
        parameters = self.situation.parameters
        lead_days, kind = np.unique(self.items.terms.lead_days, return_inverse=True)
        due_days = np.arange(parameters.horizon_days)
        days = parameters.workdays.own_release(due_days, lead_days[:, None])
        return np.asarray(days.astype(np.int32)[kind])

    def drawn(self, delivery: Floats) -> Floats:
        """By member and day: what these deliveries take from it."""
        member, day = np.nonzero(delivery)
        orders = member, self.release_day[member, day], delivery[member, day]
        return summed_by_day(delivery.shape, draws_along(self.arcs, *orders)[1])

    def by_day(self, lines: Dated) -> Floats:
        """By member and day, of the lines that are a member's."""
        lines = lines[np.isin(lines.row, self.rows)]
        lines = replace(lines, row=self.rows.searchsorted(lines.row))
        return summed_by_day((len(self.rows), self.situation.parameters.horizon_days), lines)

    def as_lines(self, by_day: Floats) -> Dated:
        member, day = np.nonzero(by_day)
        return Dated(self.rows[member], day, by_day[member, day])


def draws_along(arcs: Arcs, item: Ints, release_day: Ints, quantity: Floats) -> tuple[Ints, Dated]:
    """What these orders take from their givers, and the position of each draw's order."""
    order, own = arcs.of_items(item)
    day = release_day[order]
    holds = (own.first_day <= day) & (day < own.end_day) & (own.quantity_per_unit > 0)
    return order[holds], Dated(own.giver, day, quantity[order] * own.quantity_per_unit)[holds]


def draw_rows(situation: Situation, orders: pd.DataFrame) -> pd.DataFrame:
    """`Schedule.draws`. An order has a from_item where it takes another site's surplus."""
    inputs, parameters = situation.inputs, situation.parameters
    item, quantity = orders["item"].to_numpy(np.int64), orders["quantity"].to_numpy(float)
    day = days_after(orders["release_on"], parameters.workdays.start)
    order, draws = draws_along(Arcs.of(inputs), item, day, quantity)
    sender = orders["from_item"].to_numpy(np.int64)
    moved = np.flatnonzero((sender >= 0) & (inputs.items["kind"] == "buy").to_numpy()[item])
    to_item, expected = _unplanned_draws(situation)
    draws = Dated.joined([draws, Dated(sender, day, quantity)[moved], expected])
    order = np.r_[order, moved]
    columns = *vars(draws).values(), np.r_[item[order], to_item], np.r_[order, to_item * 0 - 1]
    rows = pd.DataFrame(dict(zip(DRAW_COLUMNS, columns, strict=True)))
    is_planned = (parameters.row_of_item[draws.row] >= 0) & (draws.day < parameters.horizon_days)
    return rows[is_planned].sort_values(["item", "day"], kind="stable", ignore_index=True)


def _unplanned_draws(situation: Situation) -> tuple[Ints, Dated]:
    """Those of orders that the ERP system does not show yet, and of the items of held groups."""
    inputs, parameters, estimates = situation.inputs, situation.parameters, situation.estimates
    arcs, horizon_days = Arcs.of(inputs), parameters.horizon_days
    held = np.unique(arcs.item[parameters.row_of_item[arcs.item] < 0])
    demand = daily_demand(estimates.demand_plan, held, inputs.as_of, horizon_days)[:, :horizon_days]
    line, day = np.nonzero(demand)
    awaited = inputs.open_orders[inputs.open_orders["is_awaited"]]
    item = np.r_[held[line], awaited["item"].to_numpy(np.int64)]
    quantity = np.r_[demand[line, day], awaited["quantity"].to_numpy(float)]
    order, draws = draws_along(arcs, item, np.r_[day, np.zeros(len(awaited), np.int64)], quantity)
    lanes = surplus_lanes(inputs)
    moved = awaited.merge(lanes, on=["item", "from_site_id"])
    sender = moved["from_item"].to_numpy(np.int64)
    surplus = Dated(sender, 0 * sender, moved["quantity"].to_numpy(float))
    return np.r_[item[order], moved["item"].to_numpy(np.int64)], Dated.joined([draws, surplus])
