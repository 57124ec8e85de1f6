"""What a planner should know about orders that wait for another site, or for parts."""

import numpy as np

from yardplan.findings import Finding
from yardplan.records.arrays import Ints
from yardplan.records.network import Arcs
from yardplan.tasks.orders.findings.listing import for_items
from yardplan.tasks.orders.results import Results
from yardplan.tasks.orders.situation import Situation
from yardplan.text import counted


def held_up_orders(situation: Situation, results: Results) -> list[Finding]:
    """A note for each item that waits, and a warning for each giver that makes others run out."""
    parameters, outlook = situation.parameters, results.items.outlook
    items, day = parameters.items, parameters.workdays.text
    rows = np.flatnonzero(items.held_up_day > 0)
    if not len(rows):
        return []
    rows = rows[np.argsort(outlook.stockout_day[rows], kind="stable")]
    runs_out = outlook.stockout_day < items.held_up_day
    runs_out &= outlook.last_stockout_day >= items.terms.earliest_day
    waits_for, short = _scarcest_givers(situation, results), rows[runs_out[rows]]
    cause = short
    while (waits_for[cause] != cause).any():
        cause = waits_for[cause]

    def note(row: int) -> str:
        giver, until = parameters.names(waits_for[[row]]), items.held_up_day[row]
        rest = f"by {day(until)}" if until < parameters.horizon_days else "after the horizon"
        outcome = "It does not run out for that."
        if runs_out[row]:
            outcome = f"It runs out on {day(outlook.stockout_day[row])}."
        return (
            f"Its orders are cut or wait, as {giver} has too little. The rest is due {rest}. "
            f"{outcome}"
        )

    def warning(row: int) -> str:
        own = short[cause == row]
        return (
            f"It has too little for the transfers and make orders that draw on it, which leaves "
            f"{counted(len(own), 'material')} short from {day(outlook.stockout_day[own[0]])}: "
            f"{parameters.names(own)}. Hurry its supply, or use less."
        )

    causes = cause[np.sort(np.unique(cause, return_index=True)[1])]
    return [
        *for_items(parameters, causes, "holds_up_orders", warning),
        *for_items(parameters, rows, "sender_short", note, "outlook", "info"),
    ]


def _scarcest_givers(situation: Situation, results: Results) -> Ints:
    """By row: the giver that is emptied first, or the row itself if none holds it up."""
    parameters, stock = situation.parameters, results.items.stock
    items, arcs = parameters.items, Arcs.of(situation.inputs)
    row, giver = parameters.row_of_item[arcs.item], parameters.row_of_item[arcs.giver]
    least = np.maximum(items.terms.multiple, items.demand_per_day)[row] * arcs.quantity_per_unit
    is_emptied = results.items.outlook.lowest[giver] < least
    supplied_day = np.maximum(items.terms.earliest_day, items.held_up_day)[giver]
    lasts_days = stock.usable[giver].clip(0) / (items.demand_per_day[giver] + 1e-100)
    is_in_time = (lasts_days >= supplied_day) | ~stock.is_counted[giver]
    order = np.lexsort((-supplied_day, lasts_days, is_in_time, ~is_emptied))
    # One that was planned again for later draws waits no more, but could not have been sooner.
    is_blocked = is_emptied & ~is_in_time & (lasts_days <= items.terms.earliest_day[row])
    order = order[((row >= 0) & (giver >= 0) & (is_blocked | (items.held_up_day[row] > 0)))[order]]
    waiting, first = np.unique(row[order], return_index=True)
    waits_for = np.arange(len(items))
    waits_for[waiting] = giver[order][first]
    return waits_for
