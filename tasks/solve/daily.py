"""The safety stock of each day, which follows the coming demand.

- It is there in full on the first day of use, also after a pause.
- After the first lead time and review period it includes the order's margin.
- It keeps to the limits by peak use and by shelf life.
- It runs down where use ends or pauses for long, so the last day of use has no reserve.
- `emergency_purchase_days` stands for the demand of the next so many days.
- A level that `materials` states is held on every day, with or without demand.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np

from yardplan.demand import spread_over_days
from yardplan.records.arrays import Bools, Floats, Ints, sums_before
from yardplan.records.columns import Columns
from yardplan.records.demand_model import DemandModel
from yardplan.records.rows import Rows
from yardplan.settings import Settings
from yardplan.tasks.solve.review import PlanningParameters, review_safety_stock

# Use has ended, or its season has, if none is expected for so long.
_LONG_PAUSE_DAYS = 120


@dataclass(frozen=True)
class Standing(Columns):
    """Each item's safety stock at its mean demand, in its parts."""

    model: DemandModel
    terms: PlanningParameters
    demand_per_day: Floats
    for_demand: Floats
    is_reviewed: Bools
    emergency_days: Floats
    # The level that `materials` states, or -inf; and whether it replaces the other parts.
    stated: Floats
    is_given: Bools


@dataclass(frozen=True)
class SafetyStockBatch:
    standing: Standing
    # Its items are the lines of `standing`.
    demand_plan: Rows
    as_of: date
    settings: Settings


def daily_safety_stock(batch: SafetyStockBatch) -> Floats:
    """(items, horizon days). A day's stock covers the errors of the window that ends on it."""
    standing, settings = batch.standing, batch.settings
    model, horizon_days = standing.model, settings.plan.horizon_days
    daily = spread_over_days(batch.demand_plan, batch.as_of, horizon_days, standing.demand_per_day)
    review_days = standing.terms.review_days[:, None]
    days = standing.terms.lead_time_days[:, None] + review_days
    window = days.astype(np.int64)
    total = _Total(daily, window)
    day = np.arange(horizon_days)[None, :]

    # Today, and when use begins after a pause, the window is the first one of the use to come.
    is_idle = total.between(day - window + 1, day + 1) <= 0
    begins = np.pad(is_idle, ((0, 0), (1, 0)), constant_values=True)[:, :-1] & ~is_idle
    began = np.maximum.accumulate(np.where(begins, day, 0), axis=1)
    first = np.maximum(day - window + 1, began)
    protected = total.between(first, first + window) * ~is_idle

    # The first window decides today's orders, so its safety stock is exact. Later ones are scaled.
    nearest = protected[np.arange(len(daily)), begins.argmax(axis=1)] / days[:, 0]
    is_other = standing.is_reviewed & ~np.isclose(nearest, standing.demand_per_day, 1e-9, 0)
    per_day = np.where(is_other, nearest, standing.demand_per_day)[:, None]
    for_demand = standing.for_demand.copy()
    for_demand[is_other] = review_safety_stock(
        model[is_other],
        standing.terms[is_other],
        nearest[is_other],
        is_lost=settings.safety.unmet_demand == "lost",
    ).quantity
    uplift = model.uplift[:, None]
    variance = model.variance_over(days, protected * uplift)
    scale = np.sqrt(variance / (model.variance_over(days, per_day * days * uplift) + 1e-300))
    for_noise = for_demand[:, None] - (uplift - 1) * per_day * days
    # The first window says whether to order, and the later days how much.
    cycle_days = standing.terms.cycle_days(per_day[:, 0])[:, None]
    margin = model.order_margin(per_day, cycle_days, review_days)
    is_later = day >= window + settings.plan.days_to_review(batch.as_of)
    stock = for_noise * scale + (uplift - 1) * protected
    peak = np.maximum(model.peak_use[:, None], protected * uplift) + 1e-300
    by_peak = standing.terms.times_peak_use[:, None] * peak - protected
    stock = np.where(standing.is_reviewed[:, None], np.minimum(stock, by_peak), stock)
    stock = np.maximum(
        stock + margin * scale * standing.is_reviewed[:, None] * is_later, -protected
    )
    usable_days = standing.terms.usable_days[:, None]
    if (ages := usable_days < np.inf).any():
        usable = total.after(day, np.where(ages, usable_days, 0))
        stock = np.where(ages, np.minimum(stock, usable), stock)

    # Run down where use ends: hold no more than what is still to be used.
    to_come = total.between(day + 1, day + 1 + np.maximum(window, _LONG_PAUSE_DAYS))
    stock = np.minimum(stock, to_come * np.maximum(stock / np.maximum(protected, 1e-300), 1))
    if standing.emergency_days.any():
        emergency = total.after(day, standing.emergency_days[:, None])
        stock = np.where(standing.emergency_days[:, None] > 0, np.maximum(stock, emergency), stock)
    stated = standing.stated[:, None]
    return np.where(standing.is_given[:, None], stated, np.maximum(stock, stated))


class _Total:
    """Sums of daily demand. Beyond the horizon, demand goes on as in its last window or month."""

    def __init__(self, daily: Floats, window: Ints) -> None:
        self.days = daily.shape[1]
        self.before = sums_before(daily)
        last = np.maximum(window, 28).clip(max=self.days)
        earlier = np.take_along_axis(self.before, self.days - last, axis=1)
        self.later_per_day = (self.before[:, -1:] - earlier) / last

    def between(self, first_day: Ints, end_day: Ints) -> Floats:
        return self._until(end_day) - self._until(first_day)

    def after(self, day: Ints, days: Floats) -> Floats:
        """Of the `days` that follow `day`, which need not be whole."""
        whole, part = np.divmod(np.minimum(days, 1e9), 1)
        end = day + 1 + whole.astype(np.int64)
        return np.asarray(self.between(day + 1, end) + part * self.between(end, end + 1))

    def _until(self, day: Ints) -> Floats:
        within = np.take_along_axis(self.before, day.clip(0, self.days), axis=1)
        return np.asarray(within + self.later_per_day * (day - self.days).clip(0))
