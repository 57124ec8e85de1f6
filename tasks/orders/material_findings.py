"""What a buyer should know about a material's planned orders and its projected stock."""

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.tasks.orders.layout import NEVER, Records
from yardplan.tasks.orders.lots import MOST_ORDERS_A_DAY, fewest_orders, orders_allowed_a_day
from yardplan.tasks.orders.notices import caveat, for_materials, names, quantity_of, soonest_first
from yardplan.tasks.orders.parameters import Parameters
from yardplan.text import amount, counted, some

_WELL_UNDER = 0.75


def about_stock(parameters: Parameters, lines: Records, order_ids: pd.Series) -> list[Finding]:
    return [
        *_averted_stockouts(parameters, lines, order_ids),
        *_stockouts(parameters),
        *_dips(parameters),
        *_expiries(parameters),
    ]


def about_orders(parameters: Parameters, deliveries: Records) -> list[Finding]:
    return [
        *_late_orders(parameters, deliveries),
        *_broken_limits(parameters, deliveries),
        *_crowded(parameters, deliveries),
        *_short_horizon(parameters),
        *_cut_by_horizon(parameters, deliveries),
    ]


def _stockouts(parameters: Parameters) -> list[Finding]:
    materials, day = parameters.materials, parameters.workdays.text

    def message(row: int) -> str:
        material = materials[row]
        if not material.is_stocked:
            advice = "It is not ordered, as losing its demand costs less than stocking it."
        elif material.stockout_day < material.earliest_day:
            advice = (
                f"A new order cannot be counted on before {day(material.earliest_day)}: hurry a "
                "delivery, buy elsewhere or use less."
            )
        elif material.dip_day == NEVER:
            advice = "That is planned: its safety stock is below zero, as more would not pay."
        else:
            advice = (
                "Its shelf life does not bridge the days without deliveries in `calendar` or "
                "`plan.review_days`."
            )
        extent = f"by as much as {quantity_of(parameters, row, -material.lowest)}"
        if material.lost:
            extent = f"which loses {quantity_of(parameters, row, material.lost)}"
        return (
            f"Stock runs out on {day(material.stockout_day)}, and is short on "
            f"{counted(material.stockout_days, 'day')} up to {day(material.last_stockout_day)}, "
            f"{extent}. {advice}"
        )

    # Shortages that were chosen must not crowd out those that call for action.
    is_chosen = ~materials.is_stocked | (materials.dip_day == NEVER)
    rows = soonest_first(materials.stockout_day, NEVER)
    return [
        *for_materials(
            parameters,
            rows[~is_chosen[rows]],
            "warning",
            "projected_stockout",
            message,
            listed_in="outlook",
        ),
        *for_materials(
            parameters,
            rows[is_chosen[rows]],
            "info",
            "planned_shortage",
            message,
            listed_in="outlook",
        ),
    ]


def _dips(parameters: Parameters) -> list[Finding]:
    materials = parameters.materials

    def message(row: int) -> str:
        material = materials[row]
        cause = (
            "as the yard has no room for it"
            if material.given_up
            else "before a delivery can restore it"
        )
        return (
            "Stock falls below the safety stock of "
            f"{quantity_of(parameters, row, material.dip_level)} on "
            f"{parameters.workdays.text(material.dip_day)}, and as low as "
            f"{quantity_of(parameters, row, max(material.lowest, 0))}, {cause}."
        )

    rows = soonest_first(materials.dip_day, NEVER)
    rows = rows[materials.stockout_day[rows] == NEVER]
    return for_materials(parameters, rows, "info", "below_safety_stock", message)


def _expiries(parameters: Parameters) -> list[Finding]:
    materials, day = parameters.materials, parameters.workdays.text

    def message(row: int) -> str:
        material = materials[row]
        when = f"after {day(material.expiry_day)}"
        if material.last_expiry_day > material.expiry_day:
            first = quantity_of(parameters, row, material.first_expiring)
            when = (
                f"between {day(material.expiry_day)} ({first}) and {day(material.last_expiry_day)}"
            )
        return (
            f"{quantity_of(parameters, row, material.expiring)} will expire unused {when}. The "
            "proposals allow for the loss. Use it sooner, pass it on, or buy in smaller lots."
        )

    rows = soonest_first(materials.expiry_day, NEVER)
    return for_materials(
        parameters, rows, "warning", "projected_expiry", message, listed_in="outlook"
    )


def _averted_stockouts(
    parameters: Parameters, lines: Records, order_ids: pd.Series
) -> list[Finding]:
    """Stock-outs that would come, sooner or deeper, if open orders were left as they are."""
    materials, day = parameters.materials, parameters.workdays.text
    is_moved = (lines.arrival_day != lines.due_day) & (lines.arrival_day < NEVER)

    def message(row: int) -> str:
        moves = [
            f"{order_ids.iat[line]} on {day(lines.arrival_day[line])}"
            for line in np.flatnonzero(is_moved & (lines.row == row)).tolist()
        ]
        return (
            f"The projection counts on {some(moves)}, not on the day now agreed. Unless the "
            f"supplier confirms, stock runs out on {day(materials.agreed_stockout_day[row])} and "
            f"is short by up to {quantity_of(parameters, row, -materials.agreed_lowest[row])}."
            f"{caveat(parameters, row)}"
        )

    rows = soonest_first(materials.agreed_stockout_day, NEVER)
    is_worse = materials.agreed_stockout_day < materials.stockout_day
    is_worse |= materials.agreed_lowest < materials.lowest - 2 * materials.noise
    code = "stockout_unless_rescheduled"
    return for_materials(
        parameters, rows[is_worse[rows]], "warning", code, message, listed_in="order_changes"
    )


def _late_orders(parameters: Parameters, deliveries: Records) -> list[Finding]:
    day, late = parameters.workdays.text, deliveries[deliveries.is_late]
    late = late[np.lexsort((late.needed_day, late.shortfall == 0))]

    def message(row: int) -> str:
        (delivery,) = late[late.row == row]
        outcome = "The safety stock bridges the gap"
        if delivery.shortfall:
            outcome = f"Expected shortfall: {quantity_of(parameters, row, delivery.shortfall)}"
        return (
            f"Order {quantity_of(parameters, row, delivery.quantity)} now: it is needed on "
            f"{day(delivery.needed_day)}, and with a lead time of "
            f"{counted(parameters.materials.lead_days[row], 'day')} arrives on "
            f"{day(delivery.day)}. {outcome}."
        )

    return for_materials(parameters, late.row, "warning", "order_late", message, listed_in="orders")


def _broken_limits(parameters: Parameters, deliveries: Records) -> list[Finding]:
    materials = parameters.materials
    contradictory = for_materials(
        parameters,
        np.intersect1d(np.flatnonzero(materials.has_conflicting_limits), deliveries.row),
        "warning",
        "order_limits_conflict",
        lambda row: (
            f"No multiple of {amount(materials.multiple[row])} lies between `min_order_quantity` "
            "and `max_order_quantity`. Orders are "
            f"{quantity_of(parameters, row, materials.smallest[row])}, above the maximum. Mend one "
            "of these, or `order_multiple`."
        ),
    )
    capped = deliveries[deliveries.orders == MOST_ORDERS_A_DAY]
    needed = fewest_orders(capped.quantity, materials.largest[capped.row])
    return contradictory + for_materials(
        parameters,
        np.unique(capped.row[needed > MOST_ORDERS_A_DAY]),
        "warning",
        "max_order_quantity_exceeded",
        lambda row: (
            f"At {quantity_of(parameters, row, materials.largest[row])} an order it needs more "
            f"than {MOST_ORDERS_A_DAY:,} orders on one day, so its orders are larger than that. "
            "Check `max_order_quantity`."
        ),
    )


def _crowded(parameters: Parameters, deliveries: Records) -> list[Finding]:
    materials, row, due_day = parameters.materials, deliveries.row, deliveries.day
    is_crowded = deliveries.orders > orders_allowed_a_day(materials)[row]
    is_crowded[1:] |= (row[1:] == row[:-1]) & (np.diff(due_day) < materials.min_gap_days[row[1:]])
    row, due_day = row[is_crowded], due_day[is_crowded]

    def message(own_row: int) -> str:
        days = due_day[row == own_row]
        return (
            f"On {counted(len(days), 'day')}, first on {parameters.workdays.text(days[0])}, its "
            "orders are due closer together than `min_interval_days` = "
            f"{amount(materials.min_interval_days[own_row])}. Within its maximum order and its "
            "shelf life, fewer would not keep the safety stock."
        )

    return for_materials(parameters, np.unique(row), "warning", "min_interval_broken", message)


def _short_horizon(parameters: Parameters) -> list[Finding]:
    materials = parameters.materials
    is_ordered = materials.is_stocked & (materials.demand + materials.demand_after > 0)
    rows = np.flatnonzero(is_ordered & (materials.earliest_day >= parameters.horizon_days))
    if not len(rows):
        return []
    message = (
        f"For {counted(len(rows), 'material')} ({names(parameters, rows)}), an order placed today "
        "arrives after the horizon, so orders that should go out now may be missing. Raise "
        f"`plan.horizon_days` well above {materials.earliest_day[rows].max():,}."
    )
    return [Finding("warning", "lead_time_beyond_horizon", message)]


def _cut_by_horizon(parameters: Parameters, deliveries: Records) -> list[Finding]:
    """The rule's orders of today that are well under the usual size, as they end the horizon."""
    first = deliveries[deliveries.day == parameters.materials.earliest_day[deliveries.row]]
    own, days_left = parameters.materials[first.row], parameters.horizon_days - first.day
    is_cut = own.follows_rule & (days_left > 0) & (days_left < _WELL_UNDER * own.interval_days)
    rows = first.row[is_cut & (first.quantity < _WELL_UNDER * own.order_quantity)]
    if not len(rows):
        return []
    message = (
        f"For {counted(len(rows), 'material')} ({names(parameters, rows)}), the order to place now "
        "only covers the rest of the horizon, and is well under the plan's order quantity. If "
        "demand goes on, order that quantity, or raise `plan.horizon_days`."
    )
    return [Finding("info", "order_cut_by_horizon", message)]
