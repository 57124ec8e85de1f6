"""At each origin, fits the lead times known then and compares with the orders placed next."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import special

from yardplan import progress
from yardplan.records.arrays import Bools
from yardplan.records.inputs import Inputs
from yardplan.tasks.fit.backtest.origins import Options, spread_origins
from yardplan.tasks.fit.backtest.scores import Backtest
from yardplan.tasks.fit.lead_time import fit_sources, source_lines
from yardplan.tasks.fit.lead_time.due_days import censor_at_due_days
from yardplan.tasks.fit.lead_time.forgotten import believed_days
from yardplan.tasks.fit.lead_time.orders import Orders
from yardplan.tasks.fit.lead_time.suppliers import orders_by_line
from yardplan.text import counted


def backtest_lead_times(inputs: Inputs, options: Options) -> Backtest:
    rows = inputs.lead_times
    if rows.empty:
        return Backtest("lead_time", notes=["There are no past orders. Add a lead_times table."])
    # The history may have been exported long before as_of, and says nothing of the time since.
    last_entry = rows[["ordered_on", "received_on"]].max().max().date()
    end = min(inputs.as_of, last_entry + timedelta(1))
    lines = source_lines(inputs)
    orders = censor_at_due_days(orders_by_line(inputs, lines, end)[0], len(lines))
    origins = sorted(set(options.origins)) or _origins(orders, end, options.least_history)

    parts = []
    for done, (origin, next_origin) in enumerate(pairwise([*origins, date.max])):
        progress.advance(done, len(origins), str(origin))
        until = min(next_origin, (origin + pd.DateOffset(years=1)).date())
        is_next = (orders.age_days <= (end - origin).days) & (orders.age_days > (end - until).days)
        forecast = _forecast(inputs.known_on(origin), options.least_history)
        parts.append(_cases(orders, is_next, forecast, end).assign(origin=origin))
    cases = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    if cases.empty or not cases["is_decided"].any():
        return Backtest("lead_time", notes=[_too_short(orders, options)])
    decided = cases[cases["is_decided"]]
    return Backtest("lead_time", decided, "days", _notes(decided, len(cases), options))


def _origins(orders: Orders, end: date, least_history: int) -> list[date]:
    """From the first day on which some item has enough receipts, to the newest order."""
    received = orders[~orders.is_open]
    days_ago = pd.Series(received.age_days - received.days).sort_values(ascending=False)
    enough = days_ago.groupby(received.item[days_ago.index]).nth(least_history - 1)
    if enough.empty:
        return []
    first = end - timedelta(float(enough.to_numpy().max()) - 1)
    return spread_origins(first, end - timedelta(float(orders.age_days.min())))


def _forecast(known: Inputs, least_history: int) -> pd.DataFrame:
    """One row for each of the `source_lines`; `normal` is NaN where its history is too short."""
    # Today's supplier need not be that of the day, so the orders say who it was.
    items, named = known.items, known.lead_times.dropna(subset="supplier_id")
    is_open = items["item"].isin(named["item"]) & ~items["item"].isin(known.sources["item"])
    known = replace(known, items=items.assign(supplier_id=items["supplier_id"].mask(is_open)))
    lines = source_lines(known)
    estimate = fit_sources(known, lines)
    orders, _ = orders_by_line(known, lines, known.as_of)
    received = orders[~orders.is_open]
    past = pd.Series(received.days).groupby(received.item).agg(["count", "mean", "std"])
    past = past[past["count"] >= least_history].reindex(range(len(lines)))
    risk = lines["lead_time_risk"].to_numpy()
    return pd.DataFrame(
        {
            "material_id": lines["label"].to_numpy(),
            "risk": risk,
            "planned": np.maximum(estimate.risk_quantile_days, estimate.mean_days),
            "normal": (past["mean"] - special.ndtri(risk) * past["std"]).to_numpy(np.float64),
        }
    )


def _cases(orders: Orders, is_next: Bools, forecast: pd.DataFrame, end: date) -> pd.DataFrame:
    """An order is judged only if it is older than both forecasts, whether it has arrived or not.

    Judging every order that has arrived would favour the quick ones. Where a supplier waits for
    due days, an order that allowed more than the planned time cannot test it.
    """
    believed = believed_days(orders, len(forecast))[is_next]
    placed = orders[is_next]
    cases = forecast.iloc[placed.item].reset_index(drop=True)
    first_late_day = np.floor(cases[["planned", "normal"]].max(axis=1)) + 1
    size = len(forecast)
    waits = orders.total(orders.is_on_due_day, size) > orders.total(~orders.is_open, size) / 2
    is_generous = waits[placed.item] & (placed.allowed_days > np.ceil(cases["planned"]))
    actual = np.where(placed.is_on_due_day, np.minimum(placed.days, cases["planned"]), placed.days)
    cases = cases.assign(
        starts_on=np.datetime64(end, "D") - placed.age_days.astype(np.int64),
        # A forgotten order is late, but its age must not swamp the losses.
        actual=np.where(placed.is_open, np.maximum(believed, first_late_day), actual),
        scale=1.0,
        is_open=placed.is_open,
        is_decided=(placed.age_days >= first_late_day) & ~is_generous,
    )
    return cases[cases["normal"].notna()]


def _notes(decided: pd.DataFrame, placed: int, options: Options) -> list[str]:
    notes = [
        "Each row tests the orders placed from that day until the next row's, for a year at most, "
        f"of materials that had {options.least_history} receipts or more by then."
    ]
    if undecided := placed - len(decided):
        notes.append(
            f"Left out as too recent to judge: {counted(undecided, 'order')}. That includes any "
            "that allowed more than the planned time to a supplier who waits for the due day."
        )
    if still_open := int(decided["is_open"].sum()):
        notes.append(f"Overdue, still open and counted as late: {counted(still_open, 'order')}.")
    return notes


def _too_short(orders: Orders, options: Options) -> str:
    most = int(np.bincount(orders.item[~orders.is_open]).max(initial=0))
    origin = "an --origin" if options.origins else "the first of some month"
    return (
        f"The history is too short. A material needs {options.least_history} received orders "
        f"before {origin}, and a later order that is old enough to judge. The most that any has "
        f"in all is {most:,}. Add older orders to lead_times, or lower --min-history."
    )
