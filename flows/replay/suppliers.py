"""When an order comes in a replay. Every method meets the same lead times."""

import numpy as np
import pandas as pd

from yardplan.flows.replay.history import History
from yardplan.records.arrays import Floats, Ints
from yardplan.records.inputs import ANY_DAY
from yardplan.settings import Settings
from yardplan.tasks.fit.lead_time import fit_sources, source_lines
from yardplan.tasks.orders.parameters.workdays import Workdays

# A real order speaks for the orders of this many days after it.
_REAL_ORDER_DAYS = 30


class DeliveryDays:
    """The working days on which each supplier comes: all of them, if it would never come else."""

    def __init__(self, history: History, settings: Settings) -> None:
        masks = history.inputs.suppliers.set_index("supplier_id")["delivery_days"]
        self._mask = history.sources["supplier_id"].map(masks).fillna(ANY_DAY).to_numpy(np.int64)
        self._workdays = Workdays(history.start, settings.calendar, settings.plan)

    def on_or_after(self, days: Ints, source: Ints) -> Ints:
        """`source` has each day's row of `History.sources`."""
        return self._workdays.next_delivery(days, self._mask[source])


def lead_time_days(history: History, settings: Settings) -> Ints:
    """By day of release and source that may get orders: the days that the supplier needs.

    That is the lead time of the real order placed last before it, if one is recent and went to
    that supplier. Otherwise it is drawn from the distribution that the supplier's orders up to
    the end of the replay show. What is transferred or made takes its stated time.
    """
    hindsight = history.known_on(history.days)
    lines, random = source_lines(hindsight), np.random.default_rng(settings.simulation.seed)
    fitted = fit_sources(hindsight, lines)
    # A second source leaves the draws of the main ones as they are.
    counts = history.size, len(lines) - history.size
    chance = np.hstack([random.random((history.days, count)) for count in counts])
    days = np.empty(chance.shape)
    for row, quantiles in enumerate(fitted.quantile_days):
        days[:, row] = np.interp(chance[:, row], fitted.probabilities, quantiles)

    real = hindsight.lead_times.dropna(subset="received_on")
    source = history.source_of(real)
    real = real.assign(source=np.where(source < len(lines), source, real["item"]))
    supplier = lines["supplier_id"].array[real["source"].to_numpy()]
    is_former = real["supplier_id"].notna() & pd.notna(supplier) & (real["supplier_id"] != supplier)
    real = real[~is_former & ~(real["quantity"] < 0)].sort_values(["ordered_on", "received_on"])
    ordered_day = history.day_numbers(real["ordered_on"])
    took: Floats = (real["received_on"] - real["ordered_on"]).dt.days.to_numpy(float)
    was_on_due_day = (real["received_on"] == real["due_on"]).to_numpy()
    drawn, rows = days.copy(), real["source"].to_numpy()
    for order in np.flatnonzero(ordered_day > -_REAL_ORDER_DAYS):
        cells = slice(max(ordered_day[order], 0), ordered_day[order] + _REAL_ORDER_DAYS)
        row = rows[order]
        # A delivery on the day asked for shows only that the supplier needed no longer.
        needed = (
            np.minimum(drawn[cells, row], took[order]) if was_on_due_day[order] else took[order]
        )
        days[cells, row] = needed
    if routes := history.routes:
        inside = np.flatnonzero(~routes.is_bought[: history.size])
        days[:, inside] = routes.lead_time_days[inside]
    return np.asarray(np.rint(days), dtype=np.int64)
