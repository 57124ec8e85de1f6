"""The planning parameters: what is fixed while orders are scheduled."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats, Ints
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy
from yardplan.settings import Settings
from yardplan.tasks.orders.layout import MATERIAL, NEVER, Records, records
from yardplan.tasks.orders.lots import lot_limits, whole_above, whole_below
from yardplan.tasks.orders.workdays import Workdays

_LONGEST_LEAD_TIME_DAYS = 36_500
# Exports round to about ten digits, and an order that comes back from one must still suffice.
_NOISE = 1e-9
# What adding up lots and taking them off again can leave, also of a material without demand.
_SUM_NOISE = 1e-13


@dataclass(frozen=True)
class Parameters:
    """The materials that get orders, by yard group. A *row* is a position among them."""

    # `MATERIAL` records. Later steps fill in the opening stock and what the projection finds.
    materials: Records
    # material_id, yard_group, name, unit, supplier_id, and group: the position in `groups`.
    labels: pd.DataFrame
    # Indexed by name: capacity, reserved_space, and has_plan, which is false if it is too small.
    groups: pd.DataFrame
    # Each row's position in `Inputs.materials`, and the reverse, with -1 for those left out.
    master_rows: Ints
    row_of_material: Ints
    horizon_days: int
    workdays: Workdays

    def planned_rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """An input table's rows for these materials, each with its material's `row`."""
        rows = self.row_of_material[table["material_id"].cat.codes.to_numpy()]
        return table.assign(row=rows)[rows >= 0]

    def keys(self, rows: Ints) -> pd.DataFrame:
        return self.labels[["material_id", "yard_group"]].take(rows).reset_index(drop=True)


def read_parameters(
    inputs: Inputs, estimates: Estimates, policy: Policy, settings: Settings
) -> Parameters:
    """Every yard group gets orders unless bad input holds it, even one that no policy fits."""
    groups = policy.yard_groups.set_index("yard_group").drop(list(inputs.held_groups))
    groups = groups[["capacity"]].assign(
        reserved_space=inputs.reserved_space.reindex(groups.index, fill_value=0.0),
        has_plan=groups["status"] == "planned",
    )
    group = groups.index.get_indexer(pd.Index(inputs.materials["yard_group"]))
    master_rows = np.argsort(group, kind="stable")[np.count_nonzero(group < 0) :]
    row_of_material = np.full(len(group), -1)
    row_of_material[master_rows] = np.arange(len(master_rows))
    master = inputs.materials.iloc[master_rows]
    labels = master[["material_id", "yard_group", "name", "unit", "supplier_id"]].assign(
        group=group[master_rows]
    )
    workdays = Workdays(inputs.as_of, settings.calendar, settings.plan)

    plan = policy.plan[["interval_days", "order_quantity"]].reindex(master_rows)
    materials = _materials(master.join([estimates.materials, plan]), workdays, settings)
    materials.is_stocked = policy.is_stocked[master_rows]
    consumers = inputs.consumption["material_id"].cat.codes.to_numpy()
    # Of the codes' own type, or numpy would copy the largest table's column to compare them.
    rows = master_rows.astype(consumers.dtype)
    materials.has_history = consumers.searchsorted(rows, "right") > consumers.searchsorted(rows)
    largest_safety_stock = policy.daily_safety_stock.max(axis=1, initial=0)[master_rows]
    horizon_days = settings.plan.horizon_days
    materials.noise = _NOISE * (materials.demand_per_day * horizon_days + largest_safety_stock)
    for supply in (inputs.stock, inputs.open_orders):
        codes, quantity = supply["material_id"].cat.codes, supply["quantity"].abs()
        materials.noise += _SUM_NOISE * np.bincount(codes, quantity, len(group))[master_rows]
    return Parameters(
        materials,
        labels.reset_index(drop=True),
        groups,
        master_rows,
        row_of_material,
        horizon_days,
        workdays,
    )


def _materials(table: pd.DataFrame, workdays: Workdays, settings: Settings) -> Records:
    def values(name: str, blank: Floats | float = 0.0) -> Floats:
        given = table[name].to_numpy(float, na_value=np.nan)
        return np.where(np.isnan(given), blank, given)

    horizon_days, demand_per_day = settings.plan.horizon_days, values("demand_per_day")
    holding_cost_per_day = values("holding_cost_per_year") / 365
    min_interval_days = values("min_interval_days")
    # The economic interval stands in where there is no plan.
    daily_holding_cost = np.maximum(holding_cost_per_day * demand_per_day, 1e-100)
    economic_days = np.sqrt(2 * values("order_cost") / daily_holding_cost)
    economic_days = np.maximum(economic_days, min_interval_days).clip(1, horizon_days)
    interval_days = values("interval_days", economic_days)
    lead_days = whole_above(values("planned_lead_time_days").clip(0, _LONGEST_LEAD_TIME_DAYS))
    lead_days = lead_days.astype(np.int64)
    # Goods that are stored early have begun to age by their due day.
    are_stored = (settings.safety.early_arrivals == "stored") & (demand_per_day > 0)
    stored_days = values("safety_lead_time_days") * are_stored
    return records(
        MATERIAL,
        len(table),
        order_cost=values("order_cost"),
        holding_cost_per_day=holding_cost_per_day,
        # Without a price, take that at which the accepted risk would be the cheapest.
        shortage_cost=values(
            "shortage_cost", holding_cost_per_day * interval_days / values("demand_risk")
        ),
        space_per_unit=values("space_per_unit"),
        least_stock=-np.inf,
        demand_per_day=demand_per_day,
        deviation=values("protection_deviation"),
        stated_safety_stock=values("safety_stock", values("min_safety_stock")),
        early_stock=demand_per_day * stored_days,
        stored_days=stored_days,
        min_interval_days=min_interval_days,
        # An interval of 2.5 days is kept by gaps of 2 and 3.
        min_gap_days=whole_below(min_interval_days).clip(0, horizon_days),
        interval_days=interval_days,
        order_quantity=values("order_quantity", demand_per_day * interval_days),
        lead_days=lead_days,
        earliest_day=workdays.on_or_after(workdays.first_release + lead_days),
        life_days=whole_above(values("shelf_life_days", 2.0 * NEVER) - stored_days).clip(1, NEVER),
        shelf_life_days=whole_above(values("shelf_life_days", NEVER)).clip(1, NEVER),
        **lot_limits(table),
    )
