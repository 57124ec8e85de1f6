"""Stock counts, rolled forward to the start of the plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from yardplan.compiling import compiled
from yardplan.demand import days_after, spread_over_days
from yardplan.findings import Finding
from yardplan.records.arrays import Bools, Floats, Ints, sum_by
from yardplan.records.columns import Columns
from yardplan.records.inputs import Inputs
from yardplan.records.periods import day_number
from yardplan.records.rows import Rows
from yardplan.tasks.orders.findings.listing import for_items
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.records import NEVER, Dated, records, unpacked
from yardplan.tasks.orders.shelf import Day, Days, Shelf, end_day, receive
from yardplan.text import counted

_OLDEST_COUNT_DAYS = 366


@dataclass(frozen=True)
class OpeningStock(Columns):
    # Below zero it is a backlog.
    usable: Floats
    blocked: Floats
    is_counted: Bools


class _Lot:
    row: int
    # Its last usable day.
    day: int
    quantity: float
    count_day: int


def roll_counts(
    inputs: Inputs, parameters: Parameters
) -> tuple[OpeningStock, Dated, list[Finding]]:
    """Each item's stock this morning, and its lots by their last usable day."""
    items, size = parameters.items, len(parameters.items)
    counts, findings = _current_lots(inputs, parameters)
    blocked = counts[~counts["is_usable"]]
    count_days = counts.groupby("row")["count_day"].agg(["min", "max"])
    first_count_day, count_day = count_days.reindex(range(size), fill_value=0).to_numpy(np.int64).T
    use = _past_use(inputs, parameters, first_count_day)
    receipts = _receipts_since(inputs, parameters, count_day, use.shape[1])

    usable = counts[counts["is_usable"]].sort_values(["row", "count_day"], kind="stable")
    lots = records(_Lot, len(usable), **{name: usable[name] for name in _Lot.__annotations__})
    left = records(_Lot, len(lots) + int(np.count_nonzero((receipts > 0) | (use < 0))))
    shelves, (expired, overdrawn) = records(Shelf, size, floor=-np.inf), np.zeros((2, size))
    days = records(Day, use.shape[1] + parameters.horizon_days + 1)
    kept = _roll(
        shelves, items.shelf_life_days, lots, use, receipts, days, left, expired, overdrawn
    )
    stock = OpeningStock(
        usable=shelves["on_hand"].copy(),
        blocked=sum_by(blocked["row"], blocked["quantity"].clip(0), size),
        is_counted=np.bincount(counts["row"], minlength=size) > 0,
    )
    findings += _rolled_forward(parameters, first_count_day)
    findings += _losses(parameters, expired, overdrawn, count_day)
    return stock, unpacked(Dated, left[:kept]), findings


def _current_lots(inputs: Inputs, parameters: Parameters) -> tuple[pd.DataFrame, list[Finding]]:
    stock = parameters.planned_rows(inputs.stock)
    start, rows = parameters.workdays.start, stock["row"].to_numpy()
    count_day = days_after(stock["counted_on"], start)
    # A count dated tomorrow is tonight's, or comes from a time zone further east.
    is_current = (count_day >= -_OLDEST_COUNT_DAYS) & (count_day <= 1)
    unusable_day = dict(zip(rows[~is_current], count_day[~is_current], strict=True))

    def message(row: int) -> str:
        why = "after the first day of the plan" if unusable_day[row] > 0 else "over a year old"
        day = parameters.workdays.text(unusable_day[row])
        return f"Its count of {day} is {why} and was not used. Give a current count."

    findings = for_items(parameters, np.unique(rows[~is_current]), "stock_count_unusable", message)
    count_day = np.minimum(count_day, 0)
    # A lot of unknown age is given the most that it can have left.
    last_day = np.where(
        stock["expires_on"].isna(),
        count_day + parameters.items.shelf_life_days[rows] - 1,
        days_after(stock["expires_on"], start),
    )
    return stock.assign(count_day=count_day, day=last_day)[is_current], findings


def _past_use(inputs: Inputs, parameters: Parameters, count_day: Ints) -> Floats:
    """Use by row and day, from the oldest count to yesterday; 0 before an item's own count.

    Recorded consumption comes first, then the newest plan for the day, then the coming mean.
    """
    days, items, item = -int(count_day.min(initial=0)), parameters.items, parameters.item_of_row
    if not days:
        return np.zeros((len(count_day), 0))
    start, unknown = inputs.as_of - timedelta(days), np.full(len(inputs.items), np.nan)
    plans = inputs.past_plans[inputs.past_plans["period_end"] >= pd.Timestamp(start)]
    plans = plans.sort_values("issued_on", kind="stable")
    use = spread_over_days(Rows.of(plans), start, days, unknown)[item]
    np.copyto(use, items.demand_per_day[:, None], where=np.isnan(use))
    if inputs.consumption.days:
        # Within the span of the records, a day without a row is a day without use.
        since, (first, end) = day_number(start), inputs.consumption.recorded_days()
        day = since + np.arange(days)
        is_recorded = (day >= first[item, None]) & (day < end[item, None])
        recent = Rows.joined([own[own.end_day > since] for own in inputs.consumption.batches()])
        by_day = spread_over_days(recent, start, days, np.zeros(len(unknown)))
        np.copyto(use, by_day[item], where=is_recorded & items.has_history[:, None])
    use[np.arange(-days, 0) < count_day[:, None]] = 0
    return use


def _receipts_since(
    inputs: Inputs, parameters: Parameters, count_day: Ints, past_days: int
) -> Floats:
    """By row and day. One from before an item's latest count may be in that count."""
    receipts = np.zeros((len(count_day), past_days))
    is_recent = inputs.lead_times["received_on"] >= parameters.workdays.start - past_days
    recorded = recorded_receipts(inputs.lead_times[is_recent], parameters)
    recent = recorded[recorded["day"] >= count_day[recorded["row"]]]
    cells = recent["row"].to_numpy(), recent["day"].to_numpy()
    np.add.at(receipts, cells, recent["quantity"].to_numpy())
    return receipts


def recorded_receipts(history: pd.DataFrame, parameters: Parameters) -> pd.DataFrame:
    """The rows of `lead_times` that say how much arrived, with the `day` on which it did."""
    is_known = (history["received_on"] < parameters.workdays.start) & history["quantity"].notna()
    receipts = parameters.planned_rows(history[is_known])
    return receipts.assign(day=days_after(receipts["received_on"], parameters.workdays.start))


@compiled
def _roll(
    shelves: Sequence[Shelf],
    shelf_life_days: Ints,
    lots: Sequence[_Lot],
    use: Floats,
    receipts: Floats,
    days: Days,
    left: Sequence[_Lot],
    expired: Floats,
    overdrawn: Floats,
) -> int:
    """Play the days since the counts. Returns how many lots it wrote to `left`.

    `days` is room to work in, and begins with the oldest count.
    """
    past, lot, count = use.shape[1], 0, 0
    for row in range(len(shelves)):
        shelf, backlog = shelves[row], 0.0
        shelf.first_lot, shelf.last_lot = NEVER, -1
        for day in range(past + 1):
            while lot < len(lots) and (lots[lot].row, lots[lot].count_day) == (row, day - past):
                # Use from before a lot was counted is not in its count.
                shelf.on_hand, backlog = max(shelf.on_hand, 0.0), min(lots[lot].quantity, 0.0)
                if lots[lot].day < lots[lot].count_day and not backlog:
                    expired[row] += lots[lot].quantity
                else:
                    receive(shelf, days, lots[lot].quantity, lots[lot].day + past)
                lot += 1
            if day < past:
                # A reversed receipt counts as use, and a return to stock as a receipt.
                arriving = max(receipts[row, day], 0.0) - min(use[row, day], 0.0)
                if arriving > 0:
                    receive(shelf, days, arriving, day + shelf_life_days[row] - 1)
                taken = max(use[row, day], 0.0) - min(receipts[row, day], 0.0)
                expired[row] += end_day(shelf, days, day, taken)
        # A backlog is believed only if it was counted. Any other shows that receipts are missing.
        if shelf.on_hand < 0 and not backlog:
            overdrawn[row], shelf.on_hand = -shelf.on_hand, 0.0
        for day in range(shelf.first_lot, shelf.last_lot + 1):
            if days[day].lot > 0:
                left[count].row, left[count].day = row, day - past
                left[count].quantity, days[day].lot = days[day].lot, 0.0
                count += 1
    return count


def _rolled_forward(parameters: Parameters, count_day: Ints) -> list[Finding]:
    rows = np.flatnonzero(count_day < 0)
    if not len(rows):
        return []
    message = (
        f"The stock of {counted(len(rows), 'material')} ({parameters.names(rows)}) was counted "
        f"before today, the oldest on {parameters.workdays.text(count_day.min())}. It was rolled "
        "forward by recorded consumption, or else by the plan, and by the receipts that "
        "`lead_times` gives with a quantity. An open order's `received_quantity` is taken to be "
        "in the count."
    )
    return [Finding("info", "stock_rolled_forward", message)]


def _losses(
    parameters: Parameters, expired: Floats, overdrawn: Floats, count_day: Ints
) -> list[Finding]:
    day, quantity, noise = parameters.workdays.text, parameters.quantity, parameters.items.noise

    def too_old(row: int) -> str:
        return (
            f"{quantity(row, expired[row])} of its stock expired before {day(0)}, and is left out "
            "of the projection. Clear it from the yard."
        )

    def used_up(row: int) -> str:
        return (
            f"Use since its count of {day(count_day[row])} exceeds the count and the known "
            f"receipts by {quantity(row, overdrawn[row])}, so its stock is taken as 0. Receipts "
            "may be missing: count it again before you order."
        )

    rows = np.flatnonzero(overdrawn > noise + 1e-9)
    return [
        *for_items(parameters, np.flatnonzero(expired > noise), "stock_expired", too_old),
        *for_items(parameters, rows, "stock_count_used_up", used_up),
    ]
