"""What a transfer or a make order takes from its givers, how long it takes, and what it costs."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, Ints, filled, sum_by
from yardplan.records.inputs import Inputs
from yardplan.records.network import Arcs, total_rates
from yardplan.records.rows import Rows

# Less than this share of an order is rounding, and makes no shipment.
CRUMB = 1e-6


class Routes:
    """A route is a way to get an item: first each item's own, and then the surplus lanes."""

    def __init__(self, inputs: Inputs, start: date, days: int) -> None:
        items, size = inputs.items, len(inputs.items)
        arcs = Arcs.of(replace(inputs, as_of=start))
        # By item: its low-level code. By giver and item: what a unit draws, on average.
        self.level, self.rates = arcs.levels(size), arcs.mean_rates(size, 0, days)
        lanes = inputs.arcs[inputs.arcs["kind"] == "surplus"]
        supply = inputs.arcs[inputs.arcs["kind"] == "supply"].set_index("item")
        receiver, giver = (lanes[name].to_numpy(np.int64) for name in ("item", "from_item"))
        self._lanes = pd.MultiIndex.from_arrays([receiver, giver])
        self.size, self.has_surplus_lanes = size, len(lanes) > 0

        # By route.
        self.item = np.append(np.arange(size), receiver)
        self.kind = np.append(items["kind"].to_numpy(object), ["transfer"] * len(lanes))
        self.is_bought: Bools = self.kind == "buy"
        self.from_site_id = np.append(items["from_site_id"], items["site_id"].take(giver))
        stated_days = np.append(filled(items, "lead_time_days", 0), lanes["lead_time_days"])
        self.lead_time_days: Ints = np.ceil(stated_days - 1e-9).astype(np.int64)
        order_cost = filled(items, "order_cost", 0)
        self.order_cost = np.append(order_cost, filled(lanes, "order_cost", order_cost[receiver]))
        self.cost_per_unit = np.append(
            filled(supply.reindex(items.index), "cost_per_unit", 0),
            filled(lanes, "cost_per_unit", 0),
        )
        # Goods under way cost as much to hold as what went into them.
        holding = filled(items, "holding_cost_per_year", 0)
        self.holding_cost_per_year = np.append(self.rates.T @ holding, holding[giver])

        first_day, end_day = np.full(len(lanes), 0), np.full(len(lanes), days)
        rate, is_recipe = filled(lanes, "quantity_per_unit", 1), np.zeros(len(lanes), bool)
        surplus = Arcs(size + np.arange(len(lanes)), giver, rate, first_day, end_day, is_recipe)
        # Here an arc's `item` is a route.
        self._arcs = Arcs.joined([arcs, surplus])

    def of(self, item: Ints, from_item: Ints) -> Ints:
        """The route of each order. `from_item` is -1 unless it is a transfer."""
        lane = self._lanes.get_indexer(pd.MultiIndex.from_arrays([item, from_item]))
        return np.where(lane < 0, item, self.size + lane)

    def draws(self, route: Ints, quantity: Floats, day: int) -> Floats:
        """By giver: what these orders take on that day."""
        by_route, arcs = sum_by(route, quantity, len(self.item)), self._arcs
        return sum_by(arcs.giver, self._rates_on(day) * by_route[arcs.item], self.size)

    def possible_share(self, route: Ints, quantity: Floats, stock: Floats, day: int) -> Floats:
        """By order: the share that its scarcest giver has, if each shares out in proportion."""
        arcs, is_needed = self._arcs, self._rates_on(day) > 0

        def shares(wanted: Floats) -> Floats:
            asked = self.draws(route, wanted, day)
            cover = np.divide(stock, asked, out=1.0 * (stock > 0), where=asked > 0)
            share = np.ones(len(self.item))
            np.minimum.at(share, arcs.item[is_needed], cover[arcs.giver[is_needed]])
            return np.asarray(share[route])

        # An order that lacks one component altogether claims none of the others.
        can_start = shares(quantity) > CRUMB
        return shares(quantity * can_start) * can_start

    def path_days(self, lead_time_days: Floats) -> Floats:
        """By item: the lead times along its longest path from a supplier."""
        giver, item = self.rates.nonzero()
        wait_days = np.zeros(self.size)
        for _ in range(self.level.max()):
            np.maximum.at(wait_days, item, (wait_days + lead_time_days)[giver])
        return wait_days + lead_time_days

    def pooled(self, use: Rows) -> Rows:
        """Each item's own use plus what the use of others takes of it, period by period."""
        total = total_rates(self.rates).tocoo()
        shares = pd.DataFrame({"giver": total.row, "item": total.col, "rate": total.data})
        rows = pd.DataFrame(vars(use)).merge(shares)
        rows = rows.assign(quantity=rows["quantity"] * rows["rate"])
        # Where periods differ in length, a longer one counts on the day that it ends.
        rows = rows.groupby(["giver", "end_day"], as_index=False).agg(
            {"first_day": "max", "quantity": "sum"}
        )
        first_day = np.fmax(rows["first_day"], rows.groupby("giver")["end_day"].shift())
        giver, first, end = (
            np.asarray(one, np.int64) for one in (rows["giver"], first_day, rows["end_day"])
        )
        return Rows.in_stock(giver, first, end, rows["quantity"].to_numpy(float))

    def _rates_on(self, day: int) -> Floats:
        arcs = self._arcs
        return arcs.quantity_per_unit * ((arcs.first_day <= day) & (day < arcs.end_day))
