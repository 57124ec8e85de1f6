"""The validated inputs, as they stood on one day."""

from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import Any, Self

import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Bools

# The yard group of materials that have none. Its one yard has an infinite capacity.
NO_YARD = "(no yard)"
HELD_MATERIAL_COLUMNS = {
    "material_id": "str",
    "yard_group": "str",
    "reserved_space": "float64",
    "is_idle": "bool",
    "reason": "str",
}
_COUNT_COLUMNS = {"material_id": "category", "counted_on": "datetime64[s]", "quantity": "float64"}


def _empty(dtypes: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(columns=list(dtypes)).astype(dtypes)


@dataclass(frozen=True)
class Inputs:
    """Only good rows are here, with quantities in each material's own unit.

    Dates are `datetime64[s]`, a `period_end` is inclusive, and a missing number is NaN. Outside
    `materials` and `held_materials`, `material_id` is a categorical whose codes are row numbers of
    `materials`, and rows are sorted by it and then by date. A table that was not supplied is empty.
    """

    as_of: date
    # Every column of the table, sorted by id. Defaults are filled in; holding_cost_per_year,
    # min_interval_days and both risks come from the settings where the file leaves them out.
    # yard_group (`NO_YARD` for none) and demand_source are never missing. is_demand_risk_stated
    # and is_lead_time_risk_stated are false where that risk is from the settings' section `safety`.
    materials: pd.DataFrame
    # yard_id, capacity, yard_group
    yards: pd.DataFrame
    # material_id, period_start, period_end, quantity: the newest plan for each day from as_of on,
    # plus what the production plan uses. A material's periods do not overlap, and a day in none of
    # them is not covered by any plan.
    demand_plan: pd.DataFrame
    # The same columns and issued_on: each plan version's rows for periods that began before as_of.
    # issued_on is the day from which the version was known. Periods that had ended by then are left
    # out, unless they follow a stock count. A long series of versions is thinned to one a week, or
    # a month further back.
    past_plans: pd.DataFrame
    # material_id, order_id, supplier_id, ordered_on, received_on (NaT: open), quantity, and due_on:
    # the day first asked for, or NaT.
    lead_times: pd.DataFrame
    # material_id, period_start, period_end, quantity: net use in periods that ended before as_of.
    # A material's periods do not overlap. Periods without use may have no row. in_stock is false
    # where a stock-out kept use below demand. Never write to its dates: they may be one array.
    consumption: pd.DataFrame
    # material_id, counted_on, quantity, expires_on, is_usable: lots, counted by the day after
    # as_of. A lot that is not usable still takes space. A negative quantity is a backlog, and is
    # then the material's only usable row.
    stock: pd.DataFrame
    # order_id, material_id, due_on, quantity, received_quantity: only what is not fully received.
    open_orders: pd.DataFrame
    # Yard groups that must not be planned from these inputs, each with the reason.
    held_groups: dict[str, str] = field(default_factory=dict)
    # Content hash by file name, of each load that contributed.
    input_hashes: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    # Materials that a bad row keeps from being planned; they are in no other table. Each keeps
    # reserved_space of its group's capacity. One that is_idle has no demand, so the plan is whole
    # without it; any other makes the run partial.
    held_materials: pd.DataFrame = field(default_factory=lambda: _empty(HELD_MATERIAL_COLUMNS))
    # material_id, counted_on, quantity: the usable total of every count up to as_of. Only replays
    # and backtests get it.
    past_stock: pd.DataFrame = field(default_factory=lambda: _empty(_COUNT_COLUMNS))
    # The factor of a what-if on demand. `demand_plan` includes it; a forecast has yet to.
    demand_scale: float = 1.0

    def only(self, is_kept: Bools) -> Self:
        """The inputs of some of the materials."""
        if is_kept.all():
            return self
        materials = self.materials[is_kept].reset_index(drop=True)
        changes: dict[str, Any] = {"materials": materials}
        for name in {one.name for one in fields(self)} - {"materials", "held_materials"}:
            table = getattr(self, name)
            if isinstance(table, pd.DataFrame) and "material_id" in table:
                ids = pd.Categorical(table["material_id"]).set_categories(materials["material_id"])
                changes[name] = table.assign(material_id=ids)[~ids.isna()].reset_index(drop=True)
        return replace(self, **changes)

    @property
    def reserved_space(self) -> pd.Series:
        """By yard group: the capacity that held materials keep. Other groups have no entry."""
        return self.held_materials.groupby("yard_group")["reserved_space"].sum()

    @property
    def held_material_ids(self) -> list[str]:
        """The held materials that have demand, and so lack a plan."""
        return list(self.held_materials.loc[~self.held_materials["is_idle"], "material_id"])
