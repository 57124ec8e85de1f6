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

    def message(row: int) -> str:
        own = arcs.of_items(parameters.item_of_row[[row]])[1]
        givers = parameters.row_of_item[own.giver]
        # The emptiest of those that cannot be supplied at once.
        left = outlook.lowest[givers].clip(0) / np.maximum(own.quantity_per_unit, 1e-100)
        order = np.lexsort(
            (
                -items.terms.earliest_day[givers],
                ~results.items.stock.is_counted[givers],
                left // max(items.terms.multiple[row], 1e-6),
                givers < 0,
            )
        )
        until = items.held_up_day[row]
        rest = (
            f"is due by {day(until)}"
            if until < parameters.horizon_days
            else "is not due within the horizon"
        )
        outcome = "It does not run out for that."
        if runs_out[row]:
            outcome = f"It runs out on {day(outlook.stockout_day[row])}: hurry that, or use less."
        return (
            f"{parameters.names(givers[order[:1]])} has too little for all that is asked of it, so "
            f"what it is to get from there is cut or waits, and the rest {rest}. {outcome}"
        )

    rows = np.flatnonzero(items.held_up_day > 0)
    rows = rows[np.argsort(outlook.stockout_day[rows], kind="stable")]
    return [
        *for_items(parameters, rows[runs_out[rows]], "sender_short", message, "outlook"),
        *for_items(parameters, rows[~runs_out[rows]], "sender_short", message, "outlook", "info"),
    ]
