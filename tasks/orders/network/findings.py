"""What a planner should know about orders that wait for another site, or for parts."""

import numpy as np

from yardplan.findings import Finding
from yardplan.records.network import Arcs
from yardplan.tasks.orders.findings.listing import for_items
from yardplan.tasks.orders.results import Results
from yardplan.tasks.orders.situation import Situation


def held_up_orders(situation: Situation, results: Results) -> list[Finding]:
    """Warnings where the wait ends in a stock-out. Else the safety stock is doing its work."""
    parameters, outlook = situation.parameters, results.items.outlook
    items, day, arcs = parameters.items, parameters.workdays.text, Arcs.of(situation.inputs)
    runs_out = (outlook.stockout_day < items.held_up_day) & (
        outlook.last_stockout_day >= items.terms.earliest_day
    )
    supplied_day = np.maximum(items.terms.earliest_day, items.held_up_day)

    def scarcest_giver(row: int) -> str:
        """The emptiest, and of those the last to be supplied."""
        own = arcs.of_items(parameters.item_of_row[[row]])[1]
        givers = parameters.row_of_item[own.giver]
        left = outlook.lowest[givers].clip(0) / np.maximum(own.quantity_per_unit, 1e-100)
        least = max(items.terms.multiple[row], items.demand_per_day[row], 1e-6)
        order = np.lexsort((-supplied_day[givers], left // least, givers < 0))
        return parameters.names(givers[order[:1]])

    def message(row: int) -> str:
        until, giver = items.held_up_day[row], scarcest_giver(row)
        rest = "The rest is not due within the horizon."
        if until < parameters.horizon_days:
            rest = f"The rest is due by {day(until)}."
        outcome = "It does not run out for that."
        if runs_out[row]:
            outcome = (
                f"It runs out on {day(outlook.stockout_day[row])}: hurry {giver}, or use less."
            )
        return f"Its orders are cut or wait, as {giver} has too little for all. {rest} {outcome}"

    rows = np.flatnonzero(items.held_up_day > 0)
    rows = rows[np.argsort(outlook.stockout_day[rows], kind="stable")]
    return [
        *for_items(parameters, rows[runs_out[rows]], "sender_short", message, "outlook"),
        *for_items(parameters, rows[~runs_out[rows]], "sender_short", message, "outlook", "info"),
    ]
