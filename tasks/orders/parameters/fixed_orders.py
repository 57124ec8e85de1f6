"""The proposals that the buyer has fixed. They are not placed yet, and stay as they are."""

import numpy as np
import pandas as pd

from yardplan.demand import days_after
from yardplan.findings import Finding
from yardplan.records.inputs import Inputs, in_force
from yardplan.records.network import surplus_lanes
from yardplan.tasks.orders.findings.listing import for_items
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.parameters.terms import whole_above
from yardplan.tasks.orders.records import FixedOrders
from yardplan.tasks.orders.sourcing.reading import Sourcing, with_own_suppliers


def read_fixed_orders(
    inputs: Inputs, parameters: Parameters, sourcing: Sourcing
) -> tuple[FixedOrders, pd.DataFrame, list[Finding]]:
    """As netting takes them, and as rows of `orders`. `parameters` has the main terms."""
    fixed = parameters.planned_rows(in_force(inputs.decisions, "fixed"))
    fixed = fixed.sort_values(["row", "due_on"], kind="stable", ignore_index=True)
    fixed = with_own_suppliers(inputs, fixed) if len(inputs.sources) else fixed
    workdays, terms = parameters.workdays, parameters.items.terms
    row, day = fixed["row"].to_numpy(np.int64), days_after(fixed["due_on"], workdays.start)
    lead_days, soonest_day = (
        sourcing.term(name, terms, row, fixed["supplier_id"])
        for name in ("lead_days", "unrefused_day")
    )
    lanes = surplus_lanes(inputs)
    lane = fixed[["item", "from_site_id"]].merge(lanes, "left") if len(fixed) else lanes[:0]
    is_moved = lane["from_item"].notna().to_numpy()
    lead_days[is_moved] = whole_above(lane["lead_time_days"].to_numpy(float)[is_moved])
    soonest_day[is_moved] = workdays.on_or_after(workdays.first_release + lead_days[is_moved])
    release_day = workdays.last_release(day - lead_days)
    is_late = release_day < workdays.first_release
    orders = parameters.keys(row).assign(
        **fixed[["quantity", "due_on", "proposal_id", "supplier_id"]],
        release_on=workdays.dates(release_day.clip(workdays.first_release, None).clip(None, day)),
        is_late=is_late,
        is_fixed=True,
        **({"from_item": lane["from_item"]} if len(lanes) else {}),
    )
    order_cost = np.where(is_moved, lane["order_cost"], terms.order_cost[row])

    def message(own_row: int) -> str:
        first = int(row.searchsorted(own_row))
        return (
            f"The fixed order of {parameters.quantity(own_row, fixed['quantity'].iat[first])} is "
            f"not placed yet. The plan counts on it for {workdays.text(day[first])}, although a "
            f"new order would arrive on {workdays.text(soonest_day[first])}. Place it "
            "now if the supplier confirms that day, or give it a later one."
        )

    findings = for_items(parameters, np.unique(row[is_late]), "fixed_order_late", message, "orders")
    return (
        FixedOrders(row, day, fixed["quantity"].to_numpy(float), order_cost.astype(float)),
        orders,
        findings,
    )
