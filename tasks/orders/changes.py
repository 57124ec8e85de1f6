"""The rows of `order_changes`."""

import numpy as np
import pandas as pd

from yardplan.tasks.orders.layout import NEVER, Records
from yardplan.tasks.orders.parameters import Parameters


def change_rows(parameters: Parameters, lines: Records, order_ids: pd.Series) -> pd.DataFrame:
    is_changed = (lines.wanted_day != lines.due_day) | (lines.due_day < 0)
    lines = lines[is_changed]
    due, wanted, arrival = lines.due_day, lines.wanted_day, lines.arrival_day
    is_overdue, is_forgotten = due < 0, lines.expected_day == NEVER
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
    return parameters.keys(lines.row).assign(
        order_id=order_ids[is_changed].array,
        action=pd.array(actions, dtype="str").take(case),
        due_on=parameters.workdays.dates(due),
        suggested_due_on=parameters.workdays.dates(wanted),
        projected_due_on=parameters.workdays.dates(arrival),
        quantity=lines.quantity,
        reason=pd.array(reasons, dtype="str").take(case),
    )
