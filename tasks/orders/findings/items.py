"""What a buyer should know about an item's planned orders and its projected stock."""

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.tasks.orders.findings.listing import caveat, for_items, soonest_first
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.parameters.terms import fewest_orders, orders_allowed_a_day
from yardplan.tasks.orders.projection.deliveries import MOST_ORDERS_A_DAY, Deliveries
from yardplan.tasks.orders.projection.stock import Outlook
from yardplan.tasks.orders.records import NEVER
from yardplan.tasks.orders.results import Results
from yardplan.tasks.orders.stockouts import shortfall, stockout_causes
from yardplan.text import amount, counted, some

_WELL_UNDER = 0.75
_VERBS = {"buy": "Order", "transfer": "Send", "make": "Start"}
_ADVICE_BY_CAUSE = {
    "not_stocked": "It is not ordered, as losing its demand costs less than stocking it.",
    "refusal": "Its orders have been refused.",
    "lead_time": "A new order cannot be counted on before {day}: hurry a delivery, buy elsewhere "
    "or use less.",
    "sender": "What it is supplied or made from is short: hurry that, or use less.",
    "planned": "That is planned: its safety stock is below zero, as more would not pay.",
    "calendar": "Its shelf life does not bridge the days without deliveries in `calendar`, "
    "`plan.review_days`, or its supplier's `delivery_days`.",
}


def about_stock(parameters: Parameters, results: Results, order_ids: pd.Series) -> list[Finding]:
    return [
        *_averted_stockouts(parameters, results, order_ids),
        *_stockouts(parameters, results),
        *_dips(parameters, results),
        *_expiries(parameters, results.items.outlook),
    ]


def about_orders(parameters: Parameters, results: Results) -> list[Finding]:
    return [
        *_late_orders(parameters, results.deliveries),
        *_broken_limits(parameters, results.deliveries),
        *_crowded(parameters, results.deliveries),
        *_short_horizon(parameters, results),
        *_cut_by_horizon(parameters, results),
    ]


def assumed_stock(parameters: Parameters, results: Results, *, has_counts: bool) -> list[Finding]:
    """Says what was assumed for the items without a count."""
    items, stock = results.items, results.items.stock
    if not has_counts and len(items):
        message = (
            "There is no stock table, or no usable count in it. Each material is assumed to hold "
            "its safety stock, and to have just enough more, in stock or on its way, to last until "
            "an order placed today can arrive; open orders count towards that. So no order shows "
            "as late, and real stock may be far off. Add a `stock` file before you place these "
            "orders. The table `outlook` gives the assumed quantities."
        )
        return [Finding("info", "stock_assumed", message)]

    def message_for(row: int) -> str:
        more = f", with {parameters.quantity(row, items.assumed[row])} on its way"
        return (
            f"It has no usable row in `stock`, so {parameters.quantity(row, stock.usable[row])} is "
            f"assumed to be in stock{more if items.assumed[row] else ''}: just enough to keep the "
            "safety stock until a new order can arrive on "
            f"{parameters.workdays.text(parameters.items.terms.unrefused_day[row])}. If it has "
            "none, it is short today. Add a row for it, with 0 if need be."
        )

    rows = np.flatnonzero(~stock.is_counted & ((items.demand > 0) | (stock.usable > 0)))
    return for_items(parameters, rows, "stock_assumed", message_for, "outlook")


def _stockouts(parameters: Parameters, results: Results) -> list[Finding]:
    outlook, day, terms = results.items.outlook, parameters.workdays.text, parameters.items.terms
    causes = stockout_causes(parameters, results)

    def refusal(row: int) -> str:
        short_day = max(outlook.stockout_day[row], terms.unrefused_day[row])
        due_day = parameters.workdays.on_or_before([short_day])
        release_day = parameters.workdays.last_release(due_day - terms.lead_days[row])[0]
        return (
            f"The refusal leaves it without stock from {day(short_day)}, as nothing new can come "
            f"before {day(terms.earliest_day[row])}. An order by {day(release_day)} would prevent "
            "that: withdraw the refusal, or give it an earlier `until`."
        )

    def message(row: int) -> str:
        advice = _ADVICE_BY_CAUSE[causes[row]].format(day=day(terms.earliest_day[row]))
        if parameters.items.is_managed[row] and causes[row] in ("lead_time", "calendar"):
            advice = "Its supplier manages it, and should be told now."
        extent = f"by as much as {parameters.quantity(row, -outlook.lowest[row])}"
        if outlook.lost[row]:
            extent = f"which loses {parameters.quantity(row, outlook.lost[row])}"
        return (
            f"Stock runs out on {day(outlook.stockout_day[row])}, and is short on "
            f"{counted(outlook.stockout_days[row], 'day')} up to "
            f"{day(outlook.last_stockout_day[row])}, {extent}. {advice}"
        )

    # Shortages that were chosen must not crowd out those that call for action.
    rows = soonest_first(outlook.stockout_day)
    is_chosen = (~parameters.items.is_stocked | (outlook.dip_day == NEVER))[rows]
    refused = rows[causes.eq("refusal").to_numpy()[rows]]
    return [
        *for_items(parameters, refused, "refusal_causes_stockout", refusal),
        *for_items(parameters, rows[~is_chosen], "projected_stockout", message, "outlook"),
        *for_items(parameters, rows[is_chosen], "planned_shortage", message, "outlook", "info"),
    ]


def _dips(parameters: Parameters, results: Results) -> list[Finding]:
    outlook, quantity, terms = results.items.outlook, parameters.quantity, parameters.items.terms

    def message(row: int) -> str:
        has_room = not outlook.given_up[row]
        cause = "before a delivery can restore it" if has_room else "as the yard has no room for it"
        if terms.unrefused_day[row] <= outlook.dip_day[row] < terms.earliest_day[row]:
            cause = "as its orders have been refused"
        elif terms.earliest_day[row] <= outlook.dip_day[row] < parameters.items.held_up_day[row]:
            cause = "as what it is supplied or made from is short"
        return (
            f"Stock falls below the safety stock of {quantity(row, results.items.dip_level[row])} "
            f"on {parameters.workdays.text(outlook.dip_day[row])}, and as low as "
            f"{quantity(row, max(outlook.lowest[row], 0))}, {cause}."
        )

    rows = soonest_first(outlook.dip_day)
    rows = rows[outlook.stockout_day[rows] == NEVER]
    return for_items(parameters, rows, "below_safety_stock", message, severity="info")


def _expiries(parameters: Parameters, outlook: Outlook) -> list[Finding]:
    day, quantity = parameters.workdays.text, parameters.quantity

    def message(row: int) -> str:
        first, last = day(outlook.expiry_day[row]), day(outlook.last_expiry_day[row])
        span = f"between {first} ({quantity(row, outlook.first_expiring[row])}) and {last}"
        return (
            f"{quantity(row, outlook.expiring[row])} will expire unused "
            f"{span if last != first else f'after {first}'}. The proposals allow for the loss. Use "
            "it sooner, pass it on, or buy in smaller lots."
        )

    rows = soonest_first(outlook.expiry_day)
    return for_items(parameters, rows, "projected_expiry", message, "outlook")


def _averted_stockouts(
    parameters: Parameters, results: Results, order_ids: pd.Series
) -> list[Finding]:
    """Stock-outs that would come, sooner or deeper, if open orders were left as they are."""
    outlook, agreed, day = results.items.outlook, results.items.as_agreed, parameters.workdays.text
    lines, arrival_day = results.open_orders, results.open_orders.arrival_day
    short = shortfall(agreed)
    is_moved = (arrival_day != lines.due_day) & (arrival_day < NEVER)

    def message(row: int) -> str:
        moved = np.flatnonzero(is_moved & (lines.row == row)).tolist()
        moves = [f"{order_ids.iat[line]} on {day(arrival_day[line])}" for line in moved]
        return (
            f"The projection counts on {some(moves)}, not on the day now agreed. Unless the "
            f"supplier confirms, stock runs out on {day(agreed.stockout_day[row])} and "
            f"is short by up to {parameters.quantity(row, short[row])}."
            f"{caveat(results.items.stock.is_counted, row)}"
        )

    rows = soonest_first(agreed.stockout_day)
    is_worse = agreed.stockout_day < outlook.stockout_day
    is_worse |= agreed.lowest < outlook.lowest - 2 * parameters.items.noise
    code = "stockout_unless_rescheduled"
    return for_items(parameters, rows[is_worse[rows]], code, message, "order_changes")


def _late_orders(parameters: Parameters, deliveries: Deliveries) -> list[Finding]:
    day, late = parameters.workdays.text, deliveries[deliveries.is_late]
    late = late[np.lexsort((late.needed_day, late.shortfall == 0))]

    lead_days = parameters.sources.term("lead_days", parameters.items.terms, late.row, late.source)

    def about(own: int) -> str:
        row, outcome = late.row[own], "The safety stock bridges the gap"
        if parameters.labels["is_giver"].iat[row]:
            outcome = "What draws on it may have to wait"
        if late.shortfall[own]:
            outcome = f"Expected shortfall: {parameters.quantity(row, late.shortfall[own])}"
        return (
            f"{_VERBS[parameters.labels['kind'].iat[row]]} "
            f"{parameters.quantity(row, late.quantity[own])} now: it is needed on "
            f"{day(late.needed_day[own])}, and with a lead time of "
            f"{counted(lead_days[own], 'day')} arrives on {day(late.day[own])}. {outcome}."
        )

    def message(row: int) -> str:
        """An item can have a late order with each of its suppliers."""
        own = np.flatnonzero(late.row == row)
        return " ".join(map(about, own[np.argsort(late.day[own])].tolist()))

    return for_items(parameters, pd.unique(late.row), "order_late", message, "orders")


def _broken_limits(parameters: Parameters, deliveries: Deliveries) -> list[Finding]:
    terms, quantity = parameters.items.terms, parameters.quantity

    def conflict(row: int) -> str:
        return (
            f"No multiple of {amount(terms.multiple[row])} lies between `min_order_quantity` and "
            f"`max_order_quantity`. Orders are {quantity(row, terms.smallest[row])}, above the "
            "maximum. Mend one of these, or `order_multiple`."
        )

    def too_many(row: int) -> str:
        return (
            f"At {quantity(row, terms.largest[row])} an order it needs more than "
            f"{MOST_ORDERS_A_DAY:,} orders on one day, so its orders are larger than that. Check "
            "`max_order_quantity`."
        )

    conflicting = np.intersect1d(
        np.flatnonzero(terms.has_conflicting_limits), deliveries.row[deliveries.source == 0]
    )
    capped = deliveries[deliveries.orders == MOST_ORDERS_A_DAY]
    capped = capped[fewest_orders(capped.quantity, terms.largest[capped.row]) > MOST_ORDERS_A_DAY]
    return [
        *for_items(parameters, conflicting, "order_limits_conflict", conflict),
        *for_items(parameters, np.unique(capped.row), "max_order_quantity_exceeded", too_many),
    ]


def _crowded(parameters: Parameters, deliveries: Deliveries) -> list[Finding]:
    terms, row, due_day = parameters.items.terms, deliveries.row, deliveries.day
    is_crowded = deliveries.orders > orders_allowed_a_day(terms.min_interval_days)[row]
    is_crowded[1:] |= (row[1:] == row[:-1]) & (np.diff(due_day) < terms.min_gap_days[row[1:]])
    is_crowded &= (due_day > parameters.items.held_up_day[row]) | (
        parameters.items.held_up_day[row] == 0
    )
    row, due_day = row[is_crowded], due_day[is_crowded]

    def message(own_row: int) -> str:
        days = due_day[row == own_row]
        cause = (
            "Within its maximum order and its shelf life, fewer would not keep the safety stock."
        )
        if parameters.items.held_up_day[own_row]:
            cause = "An earlier order has had to wait for what it is supplied or made from."
        return (
            f"On {counted(len(days), 'day')}, first on {parameters.workdays.text(days[0])}, its "
            "orders are due closer together than `min_interval_days` = "
            f"{amount(terms.min_interval_days[own_row])}. {cause}"
        )

    return for_items(parameters, np.unique(row), "min_interval_broken", message)


def _short_horizon(parameters: Parameters, results: Results) -> list[Finding]:
    earliest_day = parameters.items.terms.unrefused_day + parameters.labels["later_days"].to_numpy()
    has_demand = results.items.demand + results.items.demand_after > 0
    is_ordered = parameters.items.is_stocked & has_demand & ~parameters.items.is_managed
    if not len(rows := np.flatnonzero(is_ordered & (earliest_day >= parameters.horizon_days))):
        return []
    message = (
        f"For {counted(len(rows), 'material')} ({parameters.names(rows)}), an order placed today "
        "arrives after the horizon, so orders that should go out now may be missing. Raise "
        f"`plan.horizon_days` well above {earliest_day[rows].max():,}."
    )
    return [Finding("warning", "lead_time_beyond_horizon", message)]


def _cut_by_horizon(parameters: Parameters, results: Results) -> list[Finding]:
    """The rule's orders of today that are well under the usual size, as they end the horizon."""
    items, deliveries = parameters.items, results.deliveries
    first = deliveries[deliveries.day == items.terms.earliest_day[deliveries.row]]
    own, days_left = items[first.row], parameters.horizon_days - first.day
    is_cut = (days_left > 0) & (days_left < _WELL_UNDER * own.interval_days)
    is_cut &= (first.quantity < _WELL_UNDER * own.order_quantity) & ~own.is_managed
    if not len(rows := first.row[is_cut & results.items.follows_rule[first.row] & own.is_bought]):
        return []
    message = (
        f"For {counted(len(rows), 'material')} ({parameters.names(rows)}), the order to place now "
        "only covers the rest of the horizon, and is well under the plan's order quantity. If "
        "demand goes on, order that quantity, or raise `plan.horizon_days`."
    )
    return [Finding("info", "order_cut_by_horizon", message)]
