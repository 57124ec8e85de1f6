"""How long an order takes in a replay. Every method meets the same lead times."""

import numpy as np
import pandas as pd

from yardplan.flows.replay.history import History, item_rows
from yardplan.records.arrays import Floats, Ints
from yardplan.settings import Settings
from yardplan.tasks.fit.lead_time import fit_lead_times

# A real order speaks for the orders of this many days after it.
_REAL_ORDER_DAYS = 30


def lead_time_days(history: History, settings: Settings) -> Ints:
    """By day of release and item: the days that the supplier needs.

    That is the lead time of the real order placed last before it, if one is recent and went to
    the present supplier. Otherwise it
    is drawn from the distribution that all orders up to the end of the replay show.
    """
    hindsight = history.known_on(history.days)
    fitted = fit_lead_times(hindsight)
    chance = np.random.default_rng(settings.simulation.seed).random((history.days, history.size))
    days = np.empty(chance.shape)
    for row, quantiles in enumerate(fitted.quantile_days):
        days[:, row] = np.interp(chance[:, row], fitted.probabilities, quantiles)

    real = hindsight.lead_times.dropna(subset="received_on")
    supplier = history.items["supplier_id"].array[item_rows(real)]
    is_former = real["supplier_id"].notna() & pd.notna(supplier) & (real["supplier_id"] != supplier)
    real = real[~is_former & ~(real["quantity"] < 0)].sort_values(["ordered_on", "received_on"])
    ordered_day = history.day_numbers(real["ordered_on"])
    took: Floats = (real["received_on"] - real["ordered_on"]).dt.days.to_numpy(float)
    was_on_due_day = (real["received_on"] == real["due_on"]).to_numpy()
    drawn, rows = days.copy(), item_rows(real)
    for order in np.flatnonzero(ordered_day > -_REAL_ORDER_DAYS):
        cells = slice(max(ordered_day[order], 0), ordered_day[order] + _REAL_ORDER_DAYS)
        row = rows[order]
        # A delivery on the day asked for shows only that the supplier needed no longer.
        needed = (
            np.minimum(drawn[cells, row], took[order]) if was_on_due_day[order] else took[order]
        )
        days[cells, row] = needed
    return np.asarray(np.rint(days), dtype=np.int64)
