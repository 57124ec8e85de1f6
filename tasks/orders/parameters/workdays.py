"""The calendar, with days counted from the first day of the plan."""

from datetime import date
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yardplan.records.arrays import Ints
from yardplan.settings.calendar import WEEKDAYS, CalendarSettings
from yardplan.settings.planning import PlanSettings
from yardplan.tasks.orders.records import NEVER


class Workdays:
    def __init__(self, as_of: date, settings: CalendarSettings, plan: PlanSettings) -> None:
        self.review_days, self._review_day = plan.review_days, plan.days_to_review(as_of)
        self.start = np.datetime64(as_of, "D")
        closed = [
            np.arange(np.datetime64(closure.first_day), np.datetime64(closure.last_day) + 1)
            for closure in settings.closures
        ]
        self._weekmask = [day in settings.working_days for day in WEEKDAYS]
        self._closed = np.concatenate(closed) if closed else np.array([], "datetime64[D]")
        self.first_release = int(self.next_release(np.array([0]))[0])

    def on_or_after(self, days: ArrayLike) -> Ints:
        return self._rolled(days, "forward")

    def on_or_before(self, days: ArrayLike) -> Ints:
        return self._rolled(days, "backward")

    def last_release(self, days: Ints) -> Ints:
        """The last day up to each of `days` on which orders are released.

        A review that falls on a closed day is held on the next working day.
        """
        working_day = self.on_or_before(days)
        return self.on_or_after(working_day - (working_day - self._review_day) % self.review_days)

    def next_release(self, days: Ints) -> Ints:
        """The first such day from each of `days` on."""
        # The last review may have fallen on a closed day, and so be held on that day or later.
        last_review = days - (days - self._review_day) % self.review_days
        held, following = (self.on_or_after(last_review + more) for more in (0, self.review_days))
        return np.where(held >= days, held, following)

    def next_receipts(self, lead_days: Ints, horizon_days: int) -> Ints:
        """By lead time and day: the first day from then on which a new order can arrive.

        With a review every day that is any working day after the lead time. Otherwise an order
        is due a lead time after a review, as its safety stock assumes. The horizon's end is none.
        """
        days = np.arange(horizon_days + 1)
        if self.review_days == 1:
            due = self.on_or_after(self.first_release + lead_days[:, None] + days)
        else:
            reviews = self.on_or_after(days[self._review_day :: self.review_days])
            due = self.on_or_after(np.append(self.first_release, reviews) + lead_days[:, None])
        due = np.minimum(due, horizon_days)
        receipts = np.full((len(lead_days), horizon_days + 1), horizon_days)
        np.put_along_axis(receipts, due, due, axis=1)
        return np.minimum.accumulate(receipts[:, ::-1], axis=1)[:, ::-1]

    def _rolled(self, days: ArrayLike, roll: Literal["forward", "backward"]) -> Ints:
        dates = self.start + np.asarray(days)
        dates = np.busday_offset(dates, 0, roll, self._weekmask, self._closed)
        return np.asarray(dates - self.start).astype(np.int64)

    def dates(self, days: Ints) -> NDArray[np.datetime64]:
        dates = self.start.astype("datetime64[s]") + days * np.timedelta64(86_400, "s")
        dates[days >= NEVER] = np.datetime64("NaT", "s")
        return np.asarray(dates)

    def text(self, day: int) -> str:
        return str(self.start + int(day))
