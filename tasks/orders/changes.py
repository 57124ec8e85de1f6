"""The rows of `order_changes`."""

import numpy as np
import pandas as pd

from yardplan.tasks.orders.netting import Decisions
from yardplan.tasks.orders.open_orders import OpenOrders
from yardplan.tasks.orders.terms import Terms
from yardplan.tasks.orders.workdays import NEVER


def change_rows(terms: Terms, orders: OpenOrders, decisions: Decisions) -> pd.DataFrame:
    lines = np.flatnonzero((decisions.wanted_day != orders.due_day) | (orders.due_day < 0))
    due, wanted, arrival = (
        orders.due_day[lines],
        decisions.wanted_day[lines],
        decisions.arrival_day[lines],
    )
    is_overdue, is_forgotten = due < 0, orders.expected_day[lines] == NEVER
    is_pulled, is_needed = wanted < due, wanted < NEVER
    cases = [
        (
            is_forgotten,
            "chase",
            "It is too long overdue to count on. Close it, or give it a new due day.",
        ),
        (
            is_overdue & ~is_needed,
            "chase",
            "It is overdue, and not needed within the horizon. Confirm or cancel it.",
        ),
        (is_overdue, "chase", "It is overdue. Have the supplier confirm a day."),
        (
            is_pulled & (wanted < arrival),
            "pull_in",
            "Stock runs low before it comes. Ask for it as soon as can be; the projection does "
            "not count on less than the lead time.",
        ),
        (
            is_pulled,
            "pull_in",
            "Stock would fall below the safety stock before it comes. This saves a new order.",
        ),
        (
            (arrival > due) & is_needed,
            "push_out",
            "It is not needed yet, and would overfill the yard or expire unused.",
        ),
        (
            arrival > due,
            "push_out",
            "It is not needed within the horizon, and would overfill the yard or expire unused. "
            "Push it out or cancel it.",
        ),
        (is_needed, "push_out", "Stock lasts until the suggested day without it."),
        (~is_needed, "push_out", "It is not needed within the horizon. Push it out or cancel it."),
    ]
    holds, actions, reasons = zip(*cases, strict=True)
    case = np.argmax(holds, axis=0)
    return terms.labels(orders.row[lines]).assign(
        order_id=orders.order_id.take(lines).array,
        action=pd.array(actions, dtype="str").take(case),
        due_on=terms.workdays.dates(due),
        suggested_due_on=terms.workdays.dates(wanted),
        projected_due_on=terms.workdays.dates(arrival),
        quantity=orders.quantity[lines],
        reason=pd.array(reasons, dtype="str").take(case),
    )
