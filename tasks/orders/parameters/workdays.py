"""The calendar, with days counted from the first day of the plan."""

from datetime import date
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yardplan.records.arrays import Bools, Ints
from yardplan.records.inputs import ANY_DAY
from yardplan.settings.calendar import WEEKDAYS, CalendarSettings
from yardplan.settings.planning import PlanSettings
from yardplan.tasks.orders.records import NEVER

_Roll = Literal["forward", "backward"]


class Workdays:
    def __init__(self, as_of: date, settings: CalendarSettings, plan: PlanSettings) -> None:
        self.review_days, self._review_day = plan.review_days, plan.days_to_review(as_of)
        self.start = np.datetime64(as_of, "D")
        closed = [
            np.arange(np.datetime64(closure.first_day), np.datetime64(closure.last_day) + 1)
            for closure in settings.closures
        ]
        # A bit mask like a supplier's `delivery_days`.
        self.weekdays = sum(1 << WEEKDAYS.index(day) for day in set(settings.working_days))
        self._closed = np.concatenate(closed) if closed else np.array([], "datetime64[D]")
        self.first_release = int(self.next_release(np.array([0]))[0])

    def on_or_after(self, days: ArrayLike) -> Ints:
        return self._rolled(days, "forward")

    def on_or_before(self, days: ArrayLike) -> Ints:
        return self._rolled(days, "backward")

    def next_delivery(self, days: Ints, delivery_days: Ints, roll: _Roll = "forward") -> Ints:
        """The first working day from each of `days` on which its supplier delivers.

        `delivery_days` has an entry for each row of `days`.
        """
        rolled = self._rolled(days, roll)
        for weekdays in np.unique(delivery_days[delivery_days != ANY_DAY]).tolist():
            own = delivery_days == weekdays
            rolled[own] = self._rolled(days[own], roll, weekdays)
        return rolled

    def can_deliver(self, delivery_days: Ints, horizon_days: int) -> Bools:
        """By entry and day."""
        distinct, kind = np.unique(delivery_days, return_inverse=True)
        days = np.tile(np.arange(horizon_days), (len(distinct), 1))
        return np.asarray((self.next_delivery(days, distinct) == days)[kind])

    def last_release(self, days: Ints) -> Ints:
        """The last day up to each of `days` on which orders are released.

        A review that falls on a closed day is held on the next working day.
        """
        working_day = self.on_or_before(days)
        return self.on_or_after(working_day - (working_day - self._review_day) % self.review_days)

    def own_release(self, due_days: Ints, lead_days: Ints) -> Ints:
        """Of a transfer or a make order. One that catches up may go out between two reviews."""
        review = self.last_release(due_days - lead_days)
        is_between = self.on_or_after(review + lead_days) < due_days
        days = np.where(is_between, self.on_or_before(due_days - lead_days), review)
        return np.maximum(days, self.on_or_after(0))

    def next_release(self, days: Ints) -> Ints:
        """The first such day from each of `days` on."""
        # The last review may have fallen on a closed day, and so be held on that day or later.
        last_review = days - (days - self._review_day) % self.review_days
        held, following = (self.on_or_after(last_review + more) for more in (0, self.review_days))
        return np.where(held >= days, held, following)

    def next_receipts(self, lead_days: Ints, delivery_days: Ints, horizon_days: int) -> Ints:
        """By entry and day: the first day from then on which a new order can arrive.

        With a review every day that is any delivery day after the lead time. Otherwise an order
        is due a lead time after a review, as its safety stock assumes. The horizon's end is none.
        """
        pairs, kind = np.unique(lead_days * (ANY_DAY + 1) + delivery_days, return_inverse=True)
        lead_days, delivery_days = np.divmod(pairs, ANY_DAY + 1)
        days = np.arange(horizon_days + 1)
        if self.review_days == 1:
            releases = self.first_release + days
        else:
            reviews = self.on_or_after(days[self._review_day :: self.review_days])
            releases = np.append(self.first_release, reviews)
        due = self.next_delivery(releases + lead_days[:, None], delivery_days)
        due = np.minimum(due, horizon_days)
        receipts = np.full((len(lead_days), horizon_days + 1), horizon_days)
        np.put_along_axis(receipts, due, due, axis=1)
        return np.minimum.accumulate(receipts[:, ::-1], axis=1)[kind, ::-1]

    def _rolled(self, days: ArrayLike, roll: _Roll, weekdays: int = ANY_DAY) -> Ints:
        # Delivery days give way if the plant works on none of them.
        weekdays = weekdays & self.weekdays or self.weekdays
        weekmask = [bool(weekdays >> day & 1) for day in range(len(WEEKDAYS))]
        dates = np.busday_offset(self.start + np.asarray(days), 0, roll, weekmask, self._closed)
        return np.asarray(dates - self.start).astype(np.int64)

    def dates(self, days: Ints) -> NDArray[np.datetime64]:
        dates = self.start.astype("datetime64[s]") + days * np.timedelta64(86_400, "s")
        dates[days >= NEVER] = np.datetime64("NaT", "s")
        return np.asarray(dates)

    def text(self, day: int) -> str:
        return str(self.start + int(day))
