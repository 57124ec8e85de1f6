"""The validated inputs, as they stood on one day."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Self

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Bools, Ints
from yardplan.records.consumption import Consumption
from yardplan.records.periods import day_number
from yardplan.records.sites import GroupIds, keys_of, with_group_labels

# The yard group of items that have none. Its one yard has an infinite capacity.
NO_YARD = "(no yard)"
# The state of a decision whose row is bad. It is not published, and puts the proposals in doubt.
UNREAD = "unread"
HELD_MATERIAL_COLUMNS = {
    "material_id": "str",
    "site_id": "str",
    "label": "str",
    "yard_group": "str",
    "reserved_space": "float64",
    "is_idle": "bool",
    "reason": "str",
}
TABLES_BY_ITEM = (
    *("demand_plan", "past_plans", "lead_times", "stock", "past_stock", "open_orders"),
    *("prices", "sources", "decisions", "arcs"),
)
PRICE_COLUMNS = {
    "item": "int32",
    "supplier_id": "str",
    "from_quantity": "float64",
    "valid_from": "datetime64[s]",
    "valid_to": "datetime64[s]",
    "unit_price": "float64",
    "currency": "str",
    "rate": "float64",
}
# In delivery_days, bit 0 is Monday.
ANY_DAY = 0b1111111
SUPPLIER_COLUMNS = {
    **dict.fromkeys(("supplier_id", "name"), "str"),
    **dict.fromkeys(("min_order_value", "delivery_cost", "load_capacity"), "float64"),
    "delivery_days": "int64",
}
# What `Inputs.items` has of an item's main supplier, and `Inputs.sources` of each.
SOURCE_TERMS = {
    "supplier_id": "str",
    **dict.fromkeys(("lead_time_days", "min_order_quantity", "order_multiple"), "float64"),
    "order_unit": "str",
    "units_per_order_unit": "float64",
    "currency": "str",
}
SOURCE_COLUMNS = {"item": "int32", **SOURCE_TERMS, "share": "float64", "is_fallback": "bool"}
DECISION_COLUMNS = {
    "item": "int32",
    **dict.fromkeys(("proposal_id", "decision", "supplier_id", "order_id", "state"), "str"),
    "from_site_id": "str",
    **dict.fromkeys(("decided_on", "due_on", "until"), "datetime64[s]"),
    "quantity": "float64",
}
ARC_COLUMNS = {
    **dict.fromkeys(("item", "from_item"), "int32"),
    "kind": "str",
    "quantity_per_unit": "float64",
    **dict.fromkeys(("valid_from", "valid_to"), "datetime64[s]"),
    **dict.fromkeys(("lead_time_days", "order_cost", "cost_per_unit"), "float64"),
}
_COUNT_COLUMNS = {"item": "int32", "counted_on": "datetime64[s]", "quantity": "float64"}


def empty_table(dtypes: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(columns=list(dtypes)).astype(dtypes)


@dataclass(frozen=True)
class Inputs:
    """Only good rows are here, with quantities in each material's own unit.

    The stages plan *items*. An item is a material at a site, and is known by its row number in
    `items`. The other tables give that number in the column `item`, and are sorted by it and then
    by date. Dates are `datetime64[s]`, a `period_end` is inclusive, and a missing number is NaN. A
    table that was not supplied is empty.
    """

    as_of: date
    # item, site_id, label (what messages call it) and every column of `materials`, sorted by id.
    # Defaults are filled in; holding_cost_per_year, min_interval_days and both risks come from the
    # settings where the file leaves them out. yard_group (`NO_YARD` for none) and demand_source are
    # never missing. is_demand_risk_stated and is_lead_time_risk_stated are false where that risk is
    # from the settings' section `safety`. The terms of the item's offer are filled in: its
    # supplier_id, lead time and order unit, and its limits, in the material's unit. All costs are
    # in the project's currency. units_per_order_unit is missing only where order_unit is.
    # kind is `buy`, `transfer` or `make`. Only what is bought has a supplier's terms. What is
    # transferred has the from_site_id, lead time and order cost of its supply lane.
    # has_output_plan is true of a product of the production plan.
    items: pd.DataFrame
    # yard_id, capacity, yard_group, site_id. Here and in every stage, yard_group is a label that
    # tells the groups of several sites apart: see `group_ids`.
    yards: pd.DataFrame
    # item, period_start, period_end, quantity: the newest plan for each day from as_of on, plus
    # what the production plan uses. An item's periods do not overlap, and a day in none of them is
    # not covered by any plan. What other items draw along `arcs` is not in it.
    demand_plan: pd.DataFrame
    # The same columns and issued_on: each plan version's rows for periods that began before as_of.
    # issued_on is the day from which the version was known. Periods that had ended by then are left
    # out, unless they follow a stock count. A long series of versions is thinned to one a week, or
    # a month further back.
    past_plans: pd.DataFrame
    # item, order_id, supplier_id, ordered_on, received_on (NaT: open), quantity, and due_on: the
    # day first asked for, or NaT.
    lead_times: pd.DataFrame
    # Net use in periods that ended before as_of.
    consumption: Consumption
    # item, counted_on, quantity, expires_on, is_usable: lots, counted by the day after as_of. A lot
    # that is not usable still takes space. A negative quantity is a backlog, and is then the item's
    # only usable row. One that is_consigned is still its supplier's.
    stock: pd.DataFrame
    # order_id, item, due_on, quantity, received_quantity, supplier_id: only what is not fully
    # received. A transfer has a from_site_id. One that is_awaited was placed, but the ERP system
    # does not show it yet, so what it draws is still in the counts.
    open_orders: pd.DataFrame
    # Yard groups that must not be planned from these inputs, each with the reason.
    held_groups: dict[str, str] = field(default_factory=dict)
    # Content hash by file name, of each load that contributed.
    input_hashes: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    # Materials that a bad row keeps from being planned; they are no items. Each keeps
    # reserved_space of its group's capacity. One that is_idle has no demand, so the plan is whole
    # without it; any other makes the run partial.
    held_materials: pd.DataFrame = field(default_factory=lambda: empty_table(HELD_MATERIAL_COLUMNS))
    # item, counted_on, quantity: the usable total of every count up to as_of. Only replays and
    # backtests get it.
    past_stock: pd.DataFrame = field(default_factory=lambda: empty_table(_COUNT_COLUMNS))
    # The factor of a what-if on demand. `demand_plan` includes it; a forecast has yet to.
    demand_scale: float = 1.0
    group_ids: GroupIds = field(default_factory=dict)
    # The published table of that name.
    reconciliation: pd.DataFrame = field(default_factory=pd.DataFrame)
    # What a buyer pays, for the material's unit and in the project's currency. A row holds for an
    # order of at least from_quantity that is released within its days, where NaT is open. One unit
    # of the supplier's currency is worth rate. A row without a supplier_id is the item's own price,
    # which holds where no offer does. A `unit_cost` from `[defaults]` is no price.
    prices: pd.DataFrame = field(default_factory=lambda: empty_table(PRICE_COLUMNS))
    # One row for each supplier that may get an item's orders, for the items that have several.
    # The main supplier, which `items` names and the safety stock follows, is among them. The one
    # that is_fallback can always be used, at the item's own price where it has none; any other only
    # where one of its own prices holds. The limits are the material's and the offer's together, in
    # the material's unit. lead_time_days is as stated, and share is a fraction.
    sources: pd.DataFrame = field(default_factory=lambda: empty_table(SOURCE_COLUMNS))
    # min_order_value and delivery_cost are in the project's currency. delivery_days is a bit mask.
    suppliers: pd.DataFrame = field(default_factory=lambda: empty_table(SUPPLIER_COLUMNS))
    # The project's, if the settings or the prices name one.
    currency: str | None = None
    # As the published table of that name. Placed orders that count are in `open_orders` too.
    decisions: pd.DataFrame = field(default_factory=lambda: empty_table(DECISION_COLUMNS))
    # How each item draws on another, from_item: kind is a lane's, or `recipe`. quantity_per_unit is
    # in that one's unit, and holds for the orders that are released within its days, where NaT is
    # open. Only lanes have a lead time and costs. Only `surplus` lanes can form a cycle.
    arcs: pd.DataFrame = field(default_factory=lambda: empty_table(ARC_COLUMNS))

    def __post_init__(self) -> None:
        """One wrong number would give an item another's stock, and no audit could tell."""
        count = len(self.items)
        numberings = (self.items.index, self.items["item"], np.arange(len(self.consumption)))
        if not all(np.array_equal(numbers, np.arange(count)) for numbers in numberings):
            raise ValueError("The items have lost their numbers. Leave some out with `only`.")
        if self.items.duplicated(["material_id", "site_id"]).any():
            raise ValueError("A material is among the items twice at one site.")
        for name in TABLES_BY_ITEM:
            item = getattr(self, name)["item"].to_numpy()
            if item.dtype.kind != "i" or (len(item) and not 0 <= item[0] <= item[-1] < count):
                raise ValueError(f"`{name}` has rows whose `item` is not the number of an item.")
            if (item[1:] < item[:-1]).any():
                raise ValueError(f"`{name}` is not sorted by item.")

    def only(self, is_kept: Bools) -> Self:
        """The inputs of some of the items, which are numbered anew."""
        if is_kept.all():
            return self
        number = np.cumsum(is_kept, dtype=np.int32) - 1
        tables: dict[str, Any] = {"consumption": self.consumption.only(is_kept)}
        for name in ("items", *TABLES_BY_ITEM):
            table = getattr(self, name)
            table = table[is_kept[table["item"]]].reset_index(drop=True)
            tables[name] = table.assign(item=number[table["item"]])
        arcs = tables["arcs"][is_kept[tables["arcs"]["from_item"]]].reset_index(drop=True)
        tables["arcs"] = arcs.assign(from_item=number[arcs["from_item"]])
        return replace(self, **tables)

    def known_on(self, day: date) -> Self:
        """The history as it stood on the morning of an earlier day, for backtests and replays.

        It has no stock, open orders or demand plan; `past_plans` has all that had been issued.
        """
        today = np.datetime64(day, "s")
        orders = self.lead_times[self.lead_times["ordered_on"] < today]
        has_arrived = orders["received_on"] < today
        orders = orders.assign(received_on=orders["received_on"].where(has_arrived))
        return replace(
            self,
            as_of=day,
            past_plans=self.past_plans[self.past_plans["issued_on"] <= today],
            # A reversal that is yet to come is not an open order.
            lead_times=orders[has_arrived | ~(orders["quantity"] < 0)].reset_index(drop=True),
            consumption=self.consumption.ended_by(day_number(day)),
            demand_plan=self.demand_plan[:0],
            stock=self.stock[:0],
            past_stock=self.past_stock[:0],
            open_orders=self.open_orders[:0],
            decisions=self.decisions[:0],
            findings=[],
        )

    def with_ids(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A stage's rows, with the material and the site that each one's `item` stands for."""
        if "item" not in rows:
            return rows
        item = rows["item"].to_numpy(np.int64)
        ids = {name: self.items[name].array.take(item) for name in ("material_id", "site_id")}
        return rows.assign(**ids)

    def with_suppliers(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows that name no supplier_id get that of their `item`."""
        usual = self.items["supplier_id"].take(rows["item"].to_numpy()).set_axis(rows.index)
        return rows.assign(supplier_id=rows.get("supplier_id", usual).astype("str").fillna(usual))

    @property
    def fallback_suppliers(self) -> pd.Series:
        """By item: the supplier that can always be used, and that is meant where none is named."""
        fallbacks = self.sources[self.sources["is_fallback"]].set_index("item")["supplier_id"]
        return fallbacks.reindex(self.items.index).fillna(self.items["supplier_id"])

    @property
    def is_main_source(self) -> Bools:
        """By row of `sources`."""
        main = self.items["supplier_id"].array.take(self.sources["item"].to_numpy())
        return np.asarray(self.sources["supplier_id"] == main)

    def with_main_sources(self, chosen: pd.DataFrame) -> Self:
        """Each of these pairs of item and supplier_id that is a source becomes the main one."""
        if chosen.empty:
            return self
        rows = self.sources[~self.is_main_source].merge(chosen[["item", "supplier_id"]])
        if rows.empty:
            return self
        items = self.items.copy(deep=False)
        for name, kind in SOURCE_TERMS.items():
            items[name] = items[name].astype(pd.api.types.pandas_dtype(kind))
            items.loc[rows["item"].to_numpy(), name] = rows[name].array
        return replace(self, items=items)

    def with_id(self, finding: Finding) -> Finding:
        """Like `with_ids`, for a finding."""
        if finding.item is None:
            return finding
        material_id, site_id = (
            self.items[name].iat[finding.item] for name in ("material_id", "site_id")
        )
        return replace(
            finding, material_id=material_id, site_id=None if pd.isna(site_id) else site_id
        )

    def as_labelled(self, published: pd.DataFrame) -> pd.DataFrame:
        """An earlier run's rows with today's labels of groups. A row from before its material had
        a site gets the only one.
        """
        if {"material_id", "site_id"} <= set(published) and self.items["site_id"].notna().any():
            today = pd.concat([self.items, self.held_materials])[["material_id", "site_id"]]
            only = today.drop_duplicates("material_id", keep=False).set_index("material_id")
            sites = published["material_id"].map(only["site_id"]).astype("str")
            published = published.assign(site_id=published["site_id"].astype("str").fillna(sites))
        return with_group_labels(published, self.group_ids)

    def items_of(self, published: pd.DataFrame) -> Ints:
        """The reverse of `with_ids`: each row's item, or -1 if it has none today."""
        codes, ids = pd.factorize(keys_of(published))
        return np.asarray(pd.Index(keys_of(self.items)).get_indexer(ids)[codes], np.int64)

    @property
    def reserved_space(self) -> pd.Series:
        """By yard group: the capacity that held materials keep. Other groups have no entry."""
        return self.held_materials.groupby("yard_group")["reserved_space"].sum()

    @property
    def held_material_ids(self) -> list[str]:
        """The labels of the held materials that have demand, and so lack a plan."""
        return list(self.held_materials.loc[~self.held_materials["is_idle"], "label"])


def in_force(decisions: pd.DataFrame, decision: str) -> pd.DataFrame:
    """The rows of `Inputs.decisions` of this kind that the plan has to keep to."""
    return decisions[(decisions["decision"] == decision) & (decisions["state"] == "in_force")]
