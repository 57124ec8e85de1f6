"""What a buyer should know about a material's proposals and its projected stock."""

import numpy as np

from yardplan.findings import Finding
from yardplan.records.arrays import Ints
from yardplan.tasks.orders.notices import for_materials, names, quantity_of, soonest_first
from yardplan.tasks.orders.position import Position
from yardplan.tasks.orders.projection import Projection
from yardplan.tasks.orders.proposals import MOST_ORDERS_A_DAY, Deliveries, orders_allowed_a_day
from yardplan.tasks.orders.terms import Terms
from yardplan.tasks.orders.workdays import NEVER
from yardplan.text import amount, counted, some

_WELL_UNDER = 0.75


def stockouts(terms: Terms, projection: Projection) -> list[Finding]:
    day = terms.workdays.text

    def message(row: int) -> str:
        first_day = projection.stockout_day[row]
        short_days = np.flatnonzero(projection.left_after(terms, row) < -2 * terms.noise[row])
        if first_day < terms.earliest_day[row]:
            advice = (
                f"A new order cannot be counted on before {day(terms.earliest_day[row])}: hurry a "
                "delivery, buy elsewhere or use less."
            )
        else:
            advice = "Its shelf life does not bridge the days without deliveries in `calendar`."
        return (
            f"Stock runs out on {day(first_day)}, and is short on "
            f"{counted(len(short_days), 'day')} up to {day(short_days[-1])}, by as much as "
            f"{quantity_of(terms, row, -projection.lowest[row])}. {advice}"
        )

    rows = soonest_first(projection.stockout_day, NEVER)
    return for_materials(terms, rows, "warning", "projected_stockout", message, listed_in="outlook")


def dips(terms: Terms, projection: Projection) -> list[Finding]:
    rows = soonest_first(projection.dip_day, NEVER)
    return for_materials(
        terms,
        rows[projection.stockout_day[rows] == NEVER],
        "info",
        "below_safety_stock",
        lambda row: (
            f"Stock falls below the safety stock of "
            f"{quantity_of(terms, row, terms.safety_stock[row])} on "
            f"{terms.workdays.text(projection.dip_day[row])}, and as low as "
            f"{quantity_of(terms, row, max(projection.lowest[row], 0))}, before a delivery can "
            "restore it."
        ),
    )


def expiries(terms: Terms, projection: Projection) -> list[Finding]:
    day = terms.workdays.text

    def message(row: int) -> str:
        expired = projection.expired[:, row]
        days = np.flatnonzero(expired)
        when = f"after {day(days[0])}"
        if len(days) > 1:
            first = quantity_of(terms, row, expired[days[0]])
            when = f"between {day(days[0])} ({first}) and {day(days[-1])}"
        return (
            f"{quantity_of(terms, row, expired.sum())} will expire unused {when}. The proposals "
            "allow for the loss. Use it sooner, pass it on, or buy in smaller lots."
        )

    rows = soonest_first(projection.expiry_day, NEVER)
    return for_materials(terms, rows, "warning", "projected_expiry", message, listed_in="outlook")


def averted_stockouts(
    terms: Terms, position: Position, arrival_day: Ints, followed: Projection, ignored: Projection
) -> list[Finding]:
    """Stock-outs that would come, sooner or deeper, if open orders were left as they are."""
    orders = position.open_orders

    def message(row: int) -> str:
        lines = np.flatnonzero(
            (orders.row == row) & (arrival_day != orders.due_day) & (arrival_day < NEVER)
        )
        moves = [
            f"{orders.order_id.iat[line]} on {terms.workdays.text(arrival_day[line])}"
            for line in lines.tolist()
        ]
        return (
            f"The projection counts on {some(moves)}, not on the day now agreed. Unless the "
            f"supplier confirms, stock runs out on {terms.workdays.text(ignored.stockout_day[row])}"
            f" and is short by up to {quantity_of(terms, row, -ignored.lowest[row])}."
            f"{position.caveat(row)}"
        )

    rows = soonest_first(ignored.stockout_day, NEVER)
    is_worse = ignored.stockout_day < followed.stockout_day
    is_worse |= ignored.lowest < followed.lowest - 2 * terms.noise
    code = "stockout_unless_rescheduled"
    return for_materials(
        terms, rows[is_worse[rows]], "warning", code, message, listed_in="order_changes"
    )


def late_orders(terms: Terms, deliveries: Deliveries) -> list[Finding]:
    day, late = terms.workdays.text, np.flatnonzero(deliveries.is_late)
    late = late[np.lexsort((deliveries.needed_day[late], deliveries.shortfall[late] == 0))]
    delivery_of = dict(zip(deliveries.row[late].tolist(), late.tolist(), strict=True))

    def message(row: int) -> str:
        own = delivery_of[row]
        outcome = "The safety stock bridges the gap"
        if shortfall := deliveries.shortfall[own]:
            outcome = f"Expected shortfall: {quantity_of(terms, row, shortfall)}"
        return (
            f"Order {quantity_of(terms, row, deliveries.quantity[own])} now: it is needed on "
            f"{day(deliveries.needed_day[own])}, and with a lead time of "
            f"{counted(terms.lead_days[row], 'day')} arrives on {day(deliveries.due_day[own])}. "
            f"{outcome}."
        )

    return for_materials(
        terms, deliveries.row[late], "warning", "order_late", message, listed_in="orders"
    )


def broken_limits(terms: Terms, deliveries: Deliveries) -> list[Finding]:
    lots, row = terms.lots, deliveries.row
    contradictory = for_materials(
        terms,
        np.flatnonzero(lots.is_contradictory & terms.has_orders),
        "warning",
        "order_limits_conflict",
        lambda row: (
            f"No multiple of {amount(lots.multiple[row])} lies between `min_order_quantity` and "
            f"`max_order_quantity`. Orders are {quantity_of(terms, row, lots.smallest[row])}, "
            "above the maximum. Mend one of these, or `order_multiple`."
        ),
    )
    capped = np.flatnonzero(deliveries.orders == MOST_ORDERS_A_DAY)
    capped = capped[
        lots[row[capped]].fewest_orders(deliveries.quantity[capped]) > MOST_ORDERS_A_DAY
    ]
    oversized = for_materials(
        terms,
        np.unique(row[capped]),
        "warning",
        "max_order_quantity_exceeded",
        lambda row: (
            f"At {quantity_of(terms, row, lots.largest[row])} an order it needs more than "
            f"{MOST_ORDERS_A_DAY:,} orders on one day, so its orders are larger than that. Check "
            "`max_order_quantity`."
        ),
    )
    return contradictory + oversized + _crowded(terms, deliveries)


def _crowded(terms: Terms, deliveries: Deliveries) -> list[Finding]:
    row, due_day = deliveries.row, deliveries.due_day
    is_crowded = deliveries.orders > orders_allowed_a_day(terms)[row]
    is_crowded[1:] |= (row[1:] == row[:-1]) & (np.diff(due_day) < terms.min_gap_days[row[1:]])
    row, due_day = row[is_crowded], due_day[is_crowded]

    def message(own_row: int) -> str:
        days = due_day[row == own_row]
        return (
            f"On {counted(len(days), 'day')}, first on {terms.workdays.text(days[0])}, its orders "
            f"are due closer together than `min_interval_days` = "
            f"{amount(terms.min_interval_days[own_row])}. Within its maximum order and its shelf "
            "life, fewer would not keep the safety stock."
        )

    return for_materials(terms, np.unique(row), "warning", "min_interval_broken", message)


def short_horizon(terms: Terms) -> list[Finding]:
    rows = np.flatnonzero(terms.has_orders & (terms.earliest_day >= terms.horizon_days))
    if not len(rows):
        return []
    message = (
        f"For {counted(len(rows), 'material')} ({names(terms, rows)}), an order placed today "
        "arrives after the horizon, so orders that should go out now may be missing. Raise "
        f"`plan.horizon_days` well above {terms.earliest_day[rows].max():,}."
    )
    return [Finding("warning", "lead_time_beyond_horizon", message)]


def cut_by_horizon(terms: Terms, deliveries: Deliveries) -> list[Finding]:
    """Orders to place now that are well under the usual size, as they only finish the horizon."""
    row, due_day = deliveries.row, deliveries.due_day
    is_first = np.flatnonzero(due_day == terms.earliest_day[row])
    row, due_day, quantity = row[is_first], due_day[is_first], deliveries.quantity[is_first]
    days_left = terms.horizon_days - due_day
    is_cut = (days_left > 0) & (days_left < _WELL_UNDER * terms.interval_days[row])
    rows = row[is_cut & (quantity < _WELL_UNDER * terms.order_quantity[row])]
    if not len(rows):
        return []
    message = (
        f"For {counted(len(rows), 'material')} ({names(terms, rows)}), the order to place now "
        "only covers the rest of the horizon, and is well under the plan's order quantity. If "
        "demand goes on, order that quantity, or raise `plan.horizon_days`."
    )
    return [Finding("info", "order_cut_by_horizon", message)]
