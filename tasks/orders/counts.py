"""Stock counts, rolled forward to the start of the plan."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.demand import days_after
from yardplan.findings import Finding
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.tasks.orders.notices import for_materials, names, quantity_of
from yardplan.tasks.orders.past_use import past_use
from yardplan.tasks.orders.shelf import Shelf
from yardplan.tasks.orders.terms import Terms
from yardplan.tasks.orders.workdays import NEVER
from yardplan.text import counted

_OLDEST_COUNT_DAYS = 366


@dataclass(frozen=True)
class Counts:
    is_counted: Bools
    # The lots in stock at the start of day 0.
    lot_row: Ints
    lot_quantity: Floats
    lot_last_day: Ints
    findings: list[Finding]


def roll_counts(inputs: Inputs, terms: Terms) -> Counts:
    lots, findings = _usable_lots(inputs, terms)
    count_days = lots.groupby("row")["count_day"].agg(["min", "max"])
    is_counted = np.isin(np.arange(terms.count), count_days.index)
    first_count_day, count_day = (
        count_days.reindex(range(terms.count), fill_value=0).to_numpy(np.int64).T
    )

    use = past_use(inputs, terms, first_count_day)
    past_days = len(use)
    shelf = Shelf(terms.count, past_days + terms.horizon_days)
    receipts = _receipts_since(inputs, terms, count_day, past_days)
    expired = _roll(shelf, terms, lots, use, receipts)
    overdrawn = shelf.forgive_backlog(np.arange(terms.count))
    rows, quantity, last_day = shelf.lots_from(past_days)

    findings += _rolled_forward(terms, first_count_day)
    findings += _expired(terms, expired) + _overdrawn(terms, overdrawn, count_day)
    return Counts(is_counted, rows, quantity, last_day - past_days, findings)


def _usable_lots(inputs: Inputs, terms: Terms) -> tuple[pd.DataFrame, list[Finding]]:
    stock = terms.planned_rows(inputs.stock)
    start, rows = terms.workdays.start, stock["row"].to_numpy()
    count_day = days_after(stock["counted_on"], start)
    # A count dated tomorrow is tonight's, or comes from a time zone further east.
    is_usable = (count_day >= -_OLDEST_COUNT_DAYS) & (count_day <= 1)
    unusable_day = dict(zip(rows[~is_usable].tolist(), count_day[~is_usable].tolist(), strict=True))
    findings = for_materials(
        terms,
        np.unique(rows[~is_usable]),
        "warning",
        "stock_count_unusable",
        lambda row: (
            f"Its count of {terms.workdays.text(unusable_day[row])} is "
            f"{'after the first day of the plan' if unusable_day[row] > 0 else 'over a year old'}"
            " and was not used. Give a current count."
        ),
    )
    count_day = np.minimum(count_day, 0)
    # A lot of unknown age is given the most that it can have left.
    last_day = np.where(
        stock["expires_on"].isna(),
        count_day + terms.life_days[rows] - 1,
        days_after(stock["expires_on"], start),
    )
    return stock.assign(count_day=count_day, last_day=last_day)[is_usable], findings


def _receipts_since(inputs: Inputs, terms: Terms, count_day: Ints, past_days: int) -> Floats:
    """By day and material. One from before a material's latest count may be in that count."""
    receipts = np.zeros((past_days, terms.count))
    recorded = recorded_receipts(inputs, terms)
    recent = recorded[recorded["day"] >= count_day[recorded["row"]]]
    np.add.at(
        receipts,
        (recent["day"].to_numpy(), recent["row"].to_numpy()),
        recent["quantity"].to_numpy(),
    )
    return receipts


def recorded_receipts(inputs: Inputs, terms: Terms) -> pd.DataFrame:
    """The rows of `lead_times` that say how much arrived, with the `day` on which it did."""
    history = inputs.lead_times
    is_known = (history["received_on"] < terms.workdays.start) & history["quantity"].notna()
    receipts = terms.planned_rows(history[is_known])
    return receipts.assign(day=days_after(receipts["received_on"], terms.workdays.start))


def _roll(shelf: Shelf, terms: Terms, lots: pd.DataFrame, use: Floats, receipts: Floats) -> Floats:
    """Play the past days on `shelf`, whose day 0 is the oldest count's. Returns what expired."""
    past_days = len(use)
    is_spoilt = lots["last_day"] < lots["count_day"]
    expired = np.zeros(terms.count)
    np.add.at(expired, lots["row"][is_spoilt].to_numpy(), lots["quantity"][is_spoilt].to_numpy())
    lots = lots[~is_spoilt]
    lots_by_day = lots.groupby(lots["count_day"] + past_days).indices
    row, quantity = lots["row"].to_numpy(), lots["quantity"].to_numpy()
    last_day = lots["last_day"].to_numpy().clip(max=NEVER) + past_days
    for day in range(past_days + 1):
        if (chosen := lots_by_day.get(day)) is not None:
            # Use from before a lot was counted is not in its count.
            shelf.forgive_backlog(np.unique(row[chosen]))
            shelf.receive_lots(row[chosen], quantity[chosen], last_day[chosen])
        if day < past_days:
            # A reversed receipt counts as use, and a return to stock as a receipt.
            arriving = receipts[day].clip(0) - use[day].clip(max=0)
            rows = np.flatnonzero(arriving)
            shelf.receive(rows, arriving[rows], day + terms.life_days[rows] - 1)
            expired += shelf.end_day(day, use[day].clip(0) - receipts[day].clip(max=0))
    return expired


def _rolled_forward(terms: Terms, count_day: Ints) -> list[Finding]:
    rows = np.flatnonzero(count_day < 0)
    if not len(rows):
        return []
    message = (
        f"The stock of {counted(len(rows), 'material')} ({names(terms, rows)}) was counted before "
        f"today, the oldest on {terms.workdays.text(count_day.min())}. It was rolled forward by "
        "recorded consumption, or else by the plan, and by the receipts that `lead_times` gives "
        "with a quantity. An open order's `received_quantity` is taken to be in the count."
    )
    return [Finding("info", "stock_rolled_forward", message)]


def _expired(terms: Terms, expired: Floats) -> list[Finding]:
    return for_materials(
        terms,
        np.flatnonzero(expired > terms.noise),
        "warning",
        "stock_expired",
        lambda row: (
            f"{quantity_of(terms, row, expired[row])} of its stock expired before "
            f"{terms.workdays.text(0)}, and is left out of the projection. Clear it from the yard."
        ),
    )


def _overdrawn(terms: Terms, overdrawn: Floats, count_day: Ints) -> list[Finding]:
    return for_materials(
        terms,
        np.flatnonzero(overdrawn > terms.noise + 1e-9),
        "warning",
        "stock_count_used_up",
        lambda row: (
            f"Use since its count of {terms.workdays.text(count_day[row])} exceeds the count and "
            f"the known receipts by {quantity_of(terms, row, overdrawn[row])}, so its stock is "
            "taken as 0. Receipts may be missing: count it again before you order."
        ),
    )
