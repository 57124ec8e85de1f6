"""The planning parameters of the items that get orders."""

from dataclasses import dataclass, field
from typing import Generic, TypeAlias

import numpy as np
import pandas as pd

from yardplan.demand import economic_interval_days
from yardplan.records.arrays import Ints, filled, sum_by
from yardplan.records.columns import Columns
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.network import Arcs, total_rates
from yardplan.records.results import Policy
from yardplan.settings import Settings
from yardplan.tasks.orders.parameters.sources import Sources
from yardplan.tasks.orders.parameters.terms import OrderTerms, order_terms, whole_above
from yardplan.tasks.orders.parameters.workdays import Workdays
from yardplan.tasks.orders.records import NEVER, Bool, Float, Int, joined
from yardplan.text import amount, some

# Exports round to about ten digits, and an order that comes back from one must still suffice.
_NOISE = 1e-9
# What adding up lots and taking them off again can leave, also of an item without demand.
_SUM_NOISE = 1e-13


@dataclass(frozen=True)
class Items(Columns, Generic[Float, Int, Bool]):
    terms: OrderTerms[Float, Int, Bool]
    # What is transferred or made has its deliveries settled before anything is bought. Until
    # `held_up_day` they wait for a giver that has too little.
    is_bought: Bool
    is_settled: Bool
    held_up_day: Int
    holding_cost_per_day: Float
    shortage_cost: Float
    space_per_unit: Float
    # A quantity below this is a rounding error.
    noise: Float
    demand_per_day: Float
    # Of demand over the lead time and a review period. Without a history it is a guess.
    deviation: Float
    has_history: Bool
    # The standing policy.
    is_stocked: Bool
    interval_days: Float
    order_quantity: Float
    stated_safety_stock: Float
    # Its supplier restocks it, by that policy, and may at any time bring it up to `kept_stock`.
    is_managed: Bool
    kept_stock: Float
    # How long goods that come early are stored before their due day, and the stock that this is.
    stored_days: Float
    early_stock: Float
    # With the day of arrival, or NEVER; and what an order has left of it on its due day.
    shelf_life_days: Int
    life_days: Int


Item: TypeAlias = Items[float, int, bool]


@dataclass(frozen=True)
class Parameters:
    """The items that get orders, by yard group. A *row* is a position among them."""

    items: Items
    # item, label, yard_group, name, unit, supplier_id and kind. The rows are sorted by group, the
    # position in `groups`, and by level, which is -1 for what is bought. If it is_giver, its goods
    # take up to later_days to reach their use.
    labels: pd.DataFrame
    # Indexed by name: capacity, reserved_space, and has_plan, which is false if it is too small.
    groups: pd.DataFrame
    # Each row's item, and the reverse, with -1 for the items that are left out.
    item_of_row: Ints
    row_of_item: Ints
    horizon_days: int
    workdays: Workdays
    sources: Sources = field(default_factory=lambda: joined(Sources, []))

    def planned_rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """An input table's rows for these items, each with its item's `row`."""
        rows = self.row_of_item[table["item"].to_numpy()]
        return table.assign(row=rows)[rows >= 0]

    def keys(self, rows: Ints) -> pd.DataFrame:
        return self.labels[["item", "yard_group"]].take(rows).reset_index(drop=True)

    def names(self, rows: Ints) -> str:
        return some(self.labels["label"].take(rows).tolist())

    def quantity(self, row: int, value: float) -> str:
        return f"{amount(value)} {self.labels['unit'].iat[row]}"


def read_parameters(
    inputs: Inputs, estimates: Estimates, policy: Policy, settings: Settings
) -> Parameters:
    """Every yard group gets orders unless bad input holds it, even one that no policy fits."""
    groups = policy.yard_groups.set_index("yard_group").drop(list(inputs.held_groups))
    groups = groups[["capacity"]].assign(
        reserved_space=inputs.reserved_space.reindex(groups.index, fill_value=0.0),
        has_plan=groups["status"] == "planned",
    )
    group = groups.index.get_indexer(pd.Index(inputs.items["yard_group"]))
    arcs = Arcs.of(inputs)
    level = np.where(inputs.items["kind"] == "buy", -1, arcs.levels(len(group)))
    item_of_row = np.lexsort((level, group))[np.count_nonzero(group < 0) :]
    row_of_item = np.full(len(group), -1)
    row_of_item[item_of_row] = np.arange(len(item_of_row))
    plan = policy.plan.reindex(columns=["interval_days", "order_quantity", "max_stock"])
    table = inputs.items.join(estimates.items).iloc[item_of_row].join(plan)
    labels = table[["item", "label", "yard_group", "name", "unit", "supplier_id", "kind"]]
    labels = labels.assign(group=group[item_of_row], level=level[item_of_row]).reset_index(
        drop=True
    )
    lead_days = whole_above(filled(estimates.items, "planned_lead_time_days", 0)).astype(np.int64)
    labels["is_giver"] = np.isin(item_of_row, arcs.giver)
    labels["later_days"] = arcs.days_after(lead_days)[item_of_row]
    workdays = Workdays(inputs.as_of, settings.calendar, settings.plan)
    items = _items(table, inputs, policy, workdays, settings)
    horizon_days = settings.plan.horizon_days
    return Parameters(items, labels, groups, item_of_row, row_of_item, horizon_days, workdays)


def _items(
    table: pd.DataFrame, inputs: Inputs, policy: Policy, workdays: Workdays, settings: Settings
) -> Items:
    item, horizon_days = table["item"].to_numpy(), settings.plan.horizon_days
    terms = order_terms(table, inputs, workdays, horizon_days)
    per_day = filled(table, "demand_per_day", 0)
    holding_cost = filled(table, "holding_cost_per_year", 0) / 365
    # The economic interval stands in where there is no plan.
    economic_days = economic_interval_days(terms.order_cost, holding_cost, per_day)
    economic_days = np.maximum(economic_days, terms.min_interval_days).clip(1, horizon_days)
    interval_days = filled(table, "interval_days", economic_days)
    # Without a price, take that at which the accepted risk would be the cheapest.
    implied_cost = holding_cost * interval_days / filled(table, "demand_risk", 0)
    are_stored = (settings.safety.early_arrivals == "stored") & (per_day > 0)
    stored_days = filled(table, "safety_lead_time_days", 0) * are_stored
    shelf_life_days = filled(table, "shelf_life_days", 2.0 * NEVER)
    noise = _NOISE * (per_day * horizon_days + policy.daily_safety_stock.highest[item])
    if len(arcs := Arcs.of(inputs)):
        rates = total_rates(arcs.mean_rates(len(inputs.items), 0, horizon_days))
        noise = (rates @ sum_by(item, noise, len(inputs.items)))[item]
    for rows in (inputs.stock, inputs.open_orders):
        supplied = np.bincount(rows["item"], rows["quantity"].abs(), len(inputs.items))
        noise += _SUM_NOISE * supplied[item]
    is_managed = table["managed_by"].eq("supplier").to_numpy(bool)
    return Items(
        terms=terms,
        is_bought=table["kind"].eq("buy").to_numpy(bool),
        is_settled=np.zeros(len(table), bool),
        held_up_day=np.zeros(len(table), np.int64),
        holding_cost_per_day=holding_cost,
        shortage_cost=filled(table, "shortage_cost", implied_cost),
        space_per_unit=filled(table, "space_per_unit", 0),
        noise=noise,
        demand_per_day=per_day,
        deviation=filled(table, "protection_deviation", 0),
        has_history=inputs.consumption.row_count[item] > 0,
        is_stocked=policy.is_stocked[item],
        interval_days=interval_days,
        order_quantity=filled(table, "order_quantity", per_day * interval_days),
        stated_safety_stock=filled(table, "safety_stock", filled(table, "min_safety_stock", 0)),
        is_managed=is_managed,
        kept_stock=filled(table, "max_stock", 0) * is_managed,
        stored_days=stored_days,
        early_stock=per_day * stored_days,
        shelf_life_days=whole_above(shelf_life_days).clip(1, NEVER).astype(np.int64),
        life_days=whole_above(shelf_life_days - stored_days).clip(1, NEVER).astype(np.int64),
    )
