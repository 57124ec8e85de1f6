"""What is fixed while orders are scheduled: the policy, the demand, the yards and the calendar."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.demand import daily_demand
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.records.results import Policy
from yardplan.settings import Settings
from yardplan.tasks.orders.lots import Lots, whole_above, whole_below
from yardplan.tasks.orders.workdays import NEVER, Workdays

_LONGEST_LEAD_TIME_DAYS = 36_500


@dataclass(frozen=True)
class Terms:
    """Arrays have one entry a row of the plan; matrices one row a day. Day 0 is `as_of`."""

    plan: pd.DataFrame
    horizon_days: int
    workdays: Workdays
    # Row d is the demand before day d, so there is one row more than there are days.
    demand_before: Floats
    safety_stock: Floats
    # Both are 0 unless early goods are stored.
    early_stock: Floats
    stored_days: Floats
    has_orders: Bools
    # The horizon where there are no orders.
    interval_days: Floats
    order_quantity: Floats
    min_interval_days: Floats
    lots: Lots
    lead_days: Ints
    # The first day on which a new order can arrive.
    earliest_day: Ints
    # Days on which a receipt can be used, that of its arrival included; NEVER if it keeps.
    life_days: Ints
    # Quantities below this are rounding noise.
    noise: Floats
    space_per_unit: Floats
    # Index into `group_names` and `capacity`.
    group: Ints
    group_names: pd.Index
    capacity: Floats
    # The plan's row for each row of `Inputs.materials`; -1 if it is not planned.
    row_of_material: Ints

    @property
    def count(self) -> int:
        return len(self.plan)

    @property
    def min_gap_days(self) -> Ints:
        """Whole days between deliveries: an interval of 2.5 is kept by gaps of 2 and 3."""
        return whole_below(self.min_interval_days).clip(0, self.horizon_days).astype(np.int64)

    def demand_on(self, day: int) -> Floats:
        return np.asarray(self.demand_before[day + 1] - self.demand_before[day])

    def demand_between(self, rows: Ints, first_day: int, end_day: Ints) -> Floats:
        until_end = self.demand_before[np.minimum(end_day, self.horizon_days), rows]
        return np.asarray(until_end - self.demand_before[first_day, rows])

    def planned_rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """An input table's rows for planned materials, with the plan's row number as `row`."""
        rows = self.row_of_material[table["material_id"].cat.codes.to_numpy()]
        return table.assign(row=rows)[rows >= 0]

    def labels(self, rows: Ints) -> pd.DataFrame:
        return self.plan[["material_id", "yard_group"]].take(rows).reset_index(drop=True)


def read_terms(inputs: Inputs, policy: Policy, settings: Settings) -> Terms:
    horizon_days = settings.plan.horizon_days
    groups = policy.yard_groups[policy.yard_groups["status"] == "planned"]
    plan = policy.plan[policy.plan["yard_group"].isin(groups["yard_group"])]
    master_rows = plan.index.to_numpy(np.int64)
    materials = inputs.materials.iloc[master_rows]
    row_of_material = np.full(len(inputs.materials), -1)
    row_of_material[master_rows] = np.arange(len(plan))

    def values(name: str, blank: float = 0.0) -> Floats:
        return np.asarray(plan[name].astype(float).fillna(blank), dtype=np.float64)

    demand_before = np.zeros((horizon_days + 1, len(plan)))
    np.cumsum(daily_demand(inputs, horizon_days)[master_rows].T, axis=0, out=demand_before[1:])
    workdays = Workdays(inputs.as_of, settings.calendar)
    lead_time_days = values("planned_lead_time_days").clip(0, _LONGEST_LEAD_TIME_DAYS)
    lead_days = whole_above(lead_time_days).astype(np.int64)
    # Goods that are stored early have begun to age by their due day.
    stored_days = np.where(values("early_stock") > 0, values("safety_lead_time_days"), 0.0)
    shelf_life_days = materials["shelf_life_days"].to_numpy(float) - stored_days
    life_days = np.nan_to_num(whole_above(shelf_life_days), nan=NEVER).clip(1, NEVER)
    group_names = pd.Index(groups["yard_group"])
    return Terms(
        plan=plan.reset_index(drop=True),
        horizon_days=horizon_days,
        workdays=workdays,
        demand_before=demand_before,
        safety_stock=values("safety_stock"),
        early_stock=values("early_stock"),
        stored_days=stored_days,
        has_orders=values("orders") > 0,
        interval_days=values("interval_days", horizon_days),
        order_quantity=values("order_quantity"),
        min_interval_days=materials["min_interval_days"].to_numpy(float),
        lots=Lots.of(materials),
        lead_days=lead_days,
        earliest_day=workdays.on_or_after(workdays.on_or_after(0) + lead_days),
        life_days=life_days.astype(np.int64),
        noise=1e-11 * (demand_before[-1] + values("safety_stock")),
        space_per_unit=values("space_per_unit"),
        group=group_names.get_indexer(pd.Index(plan["yard_group"])).astype(np.int64),
        group_names=group_names,
        capacity=groups["capacity"].to_numpy(float),
        row_of_material=row_of_material,
    )
