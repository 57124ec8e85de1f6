"""Why each item runs out and by how much, for the table `outlook` and the findings alike."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.projection.stock import Outlook
from yardplan.tasks.orders.records import NEVER
from yardplan.tasks.orders.results import Results


def shortfall(outlook: Outlook) -> Floats:
    """Of an item that runs out: all its lost demand, or its largest backlog."""
    return np.where(outlook.lost > 0, outlook.lost, -outlook.lowest)


def needs_hurry_by_row(parameters: Parameters, results: Results) -> Bools:
    """By row: whether a stock-out comes, sooner or deeper, unless a supplier agrees to hurry."""
    outlook, agreed, lines = results.items.outlook, results.items.as_agreed, results.open_orders
    noise = 2 * parameters.items.noise
    is_worse = (agreed.stockout_day < outlook.stockout_day) | (agreed.lost > outlook.lost + noise)
    is_worse |= (agreed.stockout_day < NEVER) & (agreed.lowest < outlook.lowest - noise)
    is_pulled = np.isin(np.arange(len(noise)), lines.row[lines.arrival_day < lines.due_day])
    # While a new order could still replace an overdue one, nothing is running out.
    is_pressing = agreed.stockout_day < parameters.items.terms.earliest_day
    return np.asarray(is_worse & (is_pulled | is_pressing))


def stockout_causes(parameters: Parameters, results: Results) -> pd.Series:
    """By row, as `outlook.stockout_cause` has them."""
    outlook, terms = results.items.outlook, parameters.items.terms
    lasts, is_too_soon = outlook.stockout_day == NEVER, outlook.stockout_day < terms.earliest_day
    is_refused = (terms.earliest_day > terms.unrefused_day) & (outlook.dip_day < NEVER)
    # The first that holds is given.
    causes = {
        None: lasts & ~needs_hurry_by_row(parameters, results),
        "open_order": lasts,
        "not_stocked": ~parameters.items.is_stocked,
        "refusal": is_refused & is_too_soon & (outlook.last_stockout_day >= terms.unrefused_day),
        "lead_time": is_too_soon,
        "sender": outlook.stockout_day < parameters.items.held_up_day,
        "planned": outlook.dip_day == NEVER,
        "calendar": ~lasts,
    }
    case = np.argmax(list(causes.values()), axis=0)
    return pd.Series(pd.array(list(causes), dtype="str").take(case))
