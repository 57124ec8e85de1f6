"""The calendar, with days counted from the first day of the plan."""

from datetime import date

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yardplan.records.arrays import Ints
from yardplan.settings.calendar import WEEKDAYS, CalendarSettings

# Stands for "no such day", and sorts after every real one.
NEVER = 10**7


class Workdays:
    def __init__(self, as_of: date, settings: CalendarSettings) -> None:
        self.start = np.datetime64(as_of, "D")
        closed = [
            np.arange(np.datetime64(closure.first_day), np.datetime64(closure.last_day) + 1)
            for closure in settings.closures
        ]
        self._calendar = np.busdaycalendar(
            weekmask=[day in settings.working_days for day in WEEKDAYS],
            holidays=np.concatenate(closed) if closed else [],
        )

    def on_or_after(self, days: ArrayLike) -> Ints:
        dates = np.busday_offset(
            self.start + np.asarray(days), 0, "forward", busdaycal=self._calendar
        )
        return np.asarray(dates - self.start).astype(np.int64)

    def on_or_before(self, days: ArrayLike) -> Ints:
        dates = np.busday_offset(
            self.start + np.asarray(days), 0, "backward", busdaycal=self._calendar
        )
        return np.asarray(dates - self.start).astype(np.int64)

    def dates(self, days: Ints) -> NDArray[np.datetime64]:
        dates = self.start.astype("datetime64[s]") + days * np.timedelta64(86_400, "s")
        dates[days >= NEVER] = np.datetime64("NaT", "s")
        return np.asarray(dates)

    def text(self, day: int) -> str:
        return str(self.start + int(day))
