"""What the plant really held and had on order, as far as its counts and receipts tell."""

import numpy as np
import pandas as pd

from yardplan.flows.replay.history import History, item_rows
from yardplan.flows.replay.plant import Orders
from yardplan.records.arrays import Floats, Ints
from yardplan.records.periods import day_number
from yardplan.records.rows import rows_of

# The receipts cover the replay if the project has one within so many days of its start, or before.
_FIRST_RECEIPT_DAYS = 7


class RealStock:
    """Counts are rolled back and forth by the recorded use and receipts, where both are known.

    Without recorded receipts, stock is taken to run straight from one count to the next.
    """

    def __init__(self, history: History) -> None:
        self.history = history
        inputs = history.inputs
        receipts = inputs.lead_times.dropna(subset=["received_on", "quantity"])
        self._receipts = receipts
        counts = _counts(history)
        # Beyond the recorded use, nothing can be rolled.
        recorded, start = inputs.consumption.days, day_number(history.start)
        first_day, end_day = recorded.start - start, recorded.stop - start
        received = self._received_between(first_day, end_day)
        net = np.pad(
            (received - history.use_between(first_day, end_day)).cumsum(0), ((1, 0), (0, 0))
        )
        self.received = received[-first_day:][: history.days]
        # Rolling back to before the export of receipts begins would show stock that never was.
        is_covered = received[: -first_day + _FIRST_RECEIPT_DAYS].any()
        self.has_receipts = np.asarray((self.received > 0).any(axis=0) & is_covered)
        # What a site sent to others is in no record, so its count cannot be rolled.
        self.has_receipts[inputs.arcs["from_item"][inputs.arcs["kind"] == "supply"]] = False

        # By day and item: stock at the start of the day, and of the day after the last.
        self.stock = np.full((history.days + 1, history.size), np.nan)
        days = np.arange(history.days + 1)
        for row in np.unique(item_rows(counts)):
            own = rows_of(counts, slice(row, row + 1))
            count_day, quantity = history.day_numbers(own["counted_on"]), own["quantity"].to_numpy()
            # A count of the week after the use ends is near enough.
            is_near = (count_day >= first_day) & (count_day <= end_day + 7)
            if self.has_receipts[row] and is_near.any():
                rolled = net[:, row]
                unexplained = quantity - rolled[count_day.clip(first_day, end_day) - first_day]
                self.stock[:, row] = rolled[days - first_day] + np.interp(
                    days, count_day[is_near], unexplained[is_near]
                )
            elif ((count_day >= 0) & (count_day <= history.days)).sum() > 1:
                self.stock[:, row] = np.interp(days, count_day, quantity)
        # Stock far below zero means that the records do not add up.
        self.stock[
            :, self.stock.min(axis=0) < -history.use_between(0, history.days).sum(axis=0) / 10
        ] = np.nan
        self.is_known = ~np.isnan(self.stock[0])
        # A count on the first day needs no rolling.
        first = counts[history.day_numbers(counts["counted_on"]) == 0]
        self.opening = np.where(self.has_receipts, self.stock[0].clip(0), np.nan)
        self.opening[item_rows(first)] = first["quantity"]

    def opening_orders(self) -> tuple[Orders, Ints]:
        """The orders on their way to the items whose opening stock is known, and arrivals."""
        history, today = self.history, self.history.dates(0)
        rows = self._receipts
        rows = rows[(rows["ordered_on"] < today) & (rows["received_on"] >= today)]
        rows = rows[(rows["quantity"] > 0) & ~np.isnan(self.opening)[item_rows(rows)]]
        due_on = rows["due_on"].fillna(rows["received_on"])
        orders = Orders(
            item_rows(rows),
            history.day_numbers(rows["ordered_on"]),
            history.day_numbers(due_on),
            rows["quantity"].to_numpy(float),
            history.source_of(rows),
        )
        return orders, history.day_numbers(rows["received_on"])

    def _received_between(self, first_day: int, end_day: int) -> Floats:
        day = self.history.day_numbers(self._receipts["received_on"])
        rows = self._receipts[(day >= first_day) & (day < end_day)]
        received = np.zeros((end_day - first_day, self.history.size))
        cells = (self.history.day_numbers(rows["received_on"]) - first_day, item_rows(rows))
        np.add.at(received, cells, rows["quantity"].to_numpy())
        return received


def _counts(history: History) -> pd.DataFrame:
    """Usable stock by item and day of counting."""
    lots = history.inputs.past_stock
    if lots.empty:
        lots = history.inputs.stock
        lots = lots.assign(quantity=lots["quantity"] * lots["is_usable"])
    return lots.groupby(["item", "counted_on"])[["quantity"]].sum().reset_index()
