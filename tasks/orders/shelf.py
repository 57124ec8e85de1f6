"""The stock of many materials, used earliest expiry first."""

import numpy as np

from yardplan.records.arrays import Floats, Ints

_ROWS_PER_BATCH = 256


class Shelf:
    """Stock by last usable day, over a span of days.

    Use is not taken from the lots day by day. It adds up as a debt, which a lot pays on its last
    day; what the debt leaves of that lot has expired. A debt beyond all lots is a backlog.
    """

    def __init__(self, materials: int, days: int) -> None:
        self.days = days
        self.on_hand = np.zeros(materials)
        # Whether it has had a lot that expires within the span.
        self.is_ageing = np.zeros(materials, dtype=bool)
        # The extra row holds what outlasts the span.
        self._lots = np.zeros((days + 1, materials))
        self._debt = np.zeros(materials)
        self._latest_expiry = np.full(materials, -1)

    def receive(self, rows: Ints, quantity: Floats, last_day: Ints) -> None:
        """Add one lot to each of `rows`, which must differ."""
        last_day = np.minimum(last_day, self.days)
        # A lot that jumps the queue must not pay for use from before it came.
        self._settle(rows[last_day < self._latest_expiry[rows]])
        self._latest_expiry[rows] = np.maximum(self._latest_expiry[rows], last_day)
        self.is_ageing[rows[last_day < self.days]] = True
        self.resize(rows, quantity, last_day)

    def receive_lots(self, rows: Ints, quantity: Floats, last_day: Ints) -> None:
        """Add any number of lots a material."""
        last_day = np.minimum(last_day, self.days)
        self._settle(np.unique(rows[self._debt[rows] > 0]))
        np.maximum.at(self._latest_expiry, rows, last_day)
        self.is_ageing[rows[last_day < self.days]] = True
        np.add.at(self._lots, (last_day, rows), quantity)
        np.add.at(self.on_hand, rows, quantity)

    def resize(self, rows: Ints, change: Floats, last_day: Ints) -> None:
        """Change the newest lot, as if it had come in that size."""
        self._lots[np.minimum(last_day, self.days), rows] += change
        self.on_hand[rows] += change

    def end_day(self, day: int, use: Floats) -> Floats:
        """Take the day's use, and return what expires that night."""
        self._debt += use
        paid = np.minimum(self._debt, self._lots[day])
        expired = np.asarray(self._lots[day] - paid)
        self._debt -= paid
        self._lots[day] = 0
        self.on_hand -= use + expired
        return expired

    def forgive_backlog(self, rows: Ints) -> Floats:
        """Set stock below zero to zero, and return by how much each rose."""
        backlog = np.maximum(-self.on_hand[rows], 0)
        self._debt[rows] -= backlog
        self.on_hand[rows] += backlog
        return backlog

    def outflow(self, rows: Ints, day: int, use_so_far: Floats) -> Floats:
        """Use and expiry until each coming day's use is over, if nothing more arrives.

        `use_so_far` has one row a day from `day` on, and one column for each of `rows`.
        """
        outflow = use_so_far.copy()
        ageing = np.flatnonzero(self.is_ageing[rows])
        if len(outflow) > 1 and len(ageing):
            chosen = rows[ageing]
            past_date = self._lots[day : day + len(outflow) - 1, chosen].cumsum(axis=0)
            unused = past_date - self._debt[chosen] - use_so_far[:-1, ageing]
            outflow[1:, ageing] += np.maximum.accumulate(unused.clip(0), axis=0)
        return outflow

    def lots_from(self, day: int) -> tuple[Ints, Floats, Ints]:
        """Row, quantity and last day of each lot that is left at the start of `day`."""
        self._settle(np.flatnonzero(self._debt > 0))
        days, rows = np.nonzero(self._lots[day:] > 0)
        return rows, self._lots[day + days, rows], day + days

    def _settle(self, rows: Ints) -> None:
        """Pay the debt from the lots in hand, earliest first."""
        for first in range(0, len(rows), _ROWS_PER_BATCH):
            batch = rows[first : first + _ROWS_PER_BATCH]
            lots = self._lots[:, batch]
            stocked = lots.cumsum(axis=0)
            left = np.minimum(lots, (stocked - self._debt[batch]).clip(0))
            self._lots[:, batch] = left
            self._debt[batch] = (self._debt[batch] - stocked[-1]).clip(0)
            self._latest_expiry[batch] = ((left > 0) * np.arange(len(left))[:, None]).max(axis=0)
