"""The validated inputs, as they stood on one day."""

from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from yardplan.findings import Finding


@dataclass(frozen=True)
class Inputs:
    """Only good rows are here, with quantities in each material's own unit.

    Dates are `datetime64[s]`, a `period_end` is inclusive, and a missing number is NaN. Outside
    `materials`, `material_id` is a categorical whose codes are row numbers of `materials`, and
    rows are sorted by it and then by date. A table that was not supplied is empty.
    """

    as_of: date
    # Every column of the table, sorted by id. Defaults are filled in; holding_cost_per_year,
    # min_interval_days and both risks come from the settings where the file leaves them out.
    materials: pd.DataFrame
    # yard_id, capacity, yard_group
    yards: pd.DataFrame
    # material_id, period_start, period_end, quantity: the newest plan for each day from as_of on.
    # A material's periods do not overlap, and a day in none of them is not covered by any plan.
    demand_plan: pd.DataFrame
    # The same columns and issued_on: each plan version's rows for periods that began before as_of.
    # issued_on is the day from which the version was known. Periods that had ended by then are left
    # out, unless they follow a stock count. A long series of versions is thinned to one a week, or
    # a month further back.
    past_plans: pd.DataFrame
    # material_id, order_id, supplier_id, ordered_on, received_on (NaT: open), quantity
    lead_times: pd.DataFrame
    # material_id, period_start, period_end, quantity: net use in periods that ended before as_of.
    # A material's periods do not overlap. Periods without use may have no row.
    consumption: pd.DataFrame
    # material_id, counted_on, quantity, expires_on: lots, counted by the day after as_of.
    stock: pd.DataFrame
    # order_id, material_id, due_on, quantity, received_quantity: only what is not fully received.
    open_orders: pd.DataFrame
    # Yard groups that must not be planned from these inputs, each with the reason.
    held_groups: dict[str, str] = field(default_factory=dict)
    # Content hash by file name, of each load that contributed.
    input_hashes: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
