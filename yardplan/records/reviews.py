"""For how long after its lead time an order must last."""

import numpy as np

from yardplan.records.arrays import Floats
from yardplan.records.inputs import ANY_DAY, Inputs
from yardplan.settings import Settings
from yardplan.settings.calendar import WEEKDAYS

_ROUNDING = 1e-9


def review_days_of(inputs: Inputs, lead_days: Floats, settings: Settings) -> Floats:
    """By item: `plan.review_days`, and the longest wait for its main supplier's delivery day.

    To the safety stock, a supplier that comes on Tuesdays is a plant that orders once a week.
    """
    period, days = settings.plan.review_days, np.zeros(len(inputs.items))
    working = sum(1 << WEEKDAYS.index(day) for day in set(settings.calendar.working_days))
    masks = inputs.suppliers.set_index("supplier_id")["delivery_days"]
    masks = masks[~(masks & working).isin([0, working])] & working
    if masks.empty:
        return days + period
    mask = inputs.items["supplier_id"].map(masks).fillna(ANY_DAY).to_numpy(np.int64)
    first_review = inputs.as_of.weekday() + settings.plan.days_to_review(inputs.as_of)
    first_due = first_review + np.ceil(lead_days - _ROUNDING).astype(np.int64)
    # By mask and weekday: the days until the next delivery.
    ahead = (np.arange(7)[:, None] + np.arange(7)) % 7
    wait = (np.arange(ANY_DAY + 1)[:, None, None] >> ahead & 1).argmax(axis=2)
    for review in range(7):
        days = np.maximum(days, wait[mask, (first_due + review * period) % 7])
    return days + period
