"""At each origin, sets each item's stock level as it could be known, against the use since."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
from scipy import special

from yardplan import progress
from yardplan.records.inputs import Inputs
from yardplan.records.periods import day_number
from yardplan.tasks.fit.backtest.origins import Options, spread_origins
from yardplan.tasks.fit.backtest.scores import Backtest
from yardplan.tasks.fit.demand.fit import demand_levels
from yardplan.tasks.fit.demand.past_plans import planned_quantity
from yardplan.tasks.fit.demand.periods import (
    DAYS_PER_MONTH,
    Series,
    batch_calendars,
    regular_series,
)
from yardplan.text import amount

# Eight daily rows are no basis for a forecast.
_LEAST_HISTORY_DAYS = 56


def backtest_demand(inputs: Inputs, options: Options) -> Backtest:
    if not inputs.consumption.days:
        return Backtest("demand", notes=["There is no past use. Add a consumption table."])
    history = list(_series(inputs))
    origins = sorted(set(options.origins)) or _origins(history, options)
    parts = []
    for done, origin in enumerate(origins):
        progress.advance(done, len(origins), str(origin))
        parts.append(_cases(inputs.known_on(origin), history, options))
    parts = [part for part in parts if len(part)]
    if not parts:
        return Backtest("demand", notes=[_too_short(history, options)])

    cases = pd.concat(parts, ignore_index=True)
    units = cases["unit"].unique()
    if len(units) == 1:
        return Backtest("demand", cases.assign(scale=1.0), str(units[0]), _notes(cases, options))
    # Tonnes and pieces cannot be added up.
    scale = cases["past_per_day"] * cases["window_days"]
    return Backtest("demand", cases.assign(scale=scale), "times mean use", _notes(cases, options))


def _series(inputs: Inputs) -> Iterator[Series]:
    """The history in the periods that the fit uses, a batch of items at a time."""
    for calendars in batch_calendars(inputs.consumption):
        yield from regular_series(inputs.consumption.read(calendars.items), calendars)


def _window_periods(series: Series, options: Options) -> int:
    return max(round(options.exposure_days / series.period_days), 1)


def _least_periods(series: Series, options: Options) -> int:
    return max(options.least_history, int(np.ceil(_LEAST_HISTORY_DAYS / series.period_days)))


def _origins(history: list[Series], options: Options) -> list[date]:
    """From the first day with enough history to the last with a whole window after it."""
    firsts, lasts, window_days = [], [], []
    for series in history:
        window = _window_periods(series, options)
        testable = int(series.periods.max()) - _least_periods(series, options)
        if testable >= window:
            firsts.append(int(series.edges[:, -1 - testable].min()))
            lasts.append(int(series.edges[:, -1 - window].max()))
            window_days.append(window * series.period_days)
    if not firsts:
        return []
    first, last = (date(1970, 1, 1) + timedelta(day) for day in (min(firsts), max(lasts)))
    return spread_origins(first, last, max(round(max(window_days) / DAYS_PER_MONTH), 1))


def _cases(known: Inputs, history: list[Series], options: Options) -> pd.DataFrame:
    """Of `history`, the forecasts use only the calendar of the periods to come."""
    plans = known.past_plans
    pasts = [_past(series, options) for series in _series(known)]
    windows = [_window(series, day_number(known.as_of), plans, options) for series in history]
    if not pasts:
        return pd.DataFrame()
    cases = pd.concat(pasts).join(pd.concat(windows), how="inner").sort_index()
    if cases.empty:
        return cases

    forecast = cases["plan"].fillna(cases["past_per_day"] * cases["window_days"])
    everyone = range(len(known.items))
    risk = known.items["demand_risk"].to_numpy(np.float64)
    levels = demand_levels(
        known,
        (cases["plan"] / cases["window_days"]).reindex(everyone).to_numpy(np.float64),
        cases["window_days"].reindex(everyone, fill_value=1.0).to_numpy(np.float64),
        risk,
    )
    rows = cases.index.to_numpy()
    deviation = cases["deviation"] * np.sqrt(cases["window_days"] / cases["period_days"])
    return cases.assign(
        origin=known.as_of,
        material_id=known.items["label"].to_numpy()[rows],
        unit=known.items["unit"].to_numpy()[rows],
        risk=risk[rows],
        planned=levels[rows],
        normal=forecast - special.ndtri(risk[rows]) * deviation,
    )


def _past(series: Series, options: Options) -> pd.DataFrame:
    """Mean and standard deviation since first use, of the items with enough history."""
    count, columns = series.periods, series.quantity.shape[1]
    edges = np.broadcast_to(series.edges, (len(count), columns + 1))
    total = series.quantity.sum(axis=1)
    squares = (series.quantity - (total / count)[:, None]) ** 2
    squares = squares.sum(axis=1, where=np.arange(columns) >= (columns - count)[:, None])
    past = pd.DataFrame(
        {
            "past_per_day": total / (edges[:, -1] - edges[np.arange(len(count)), columns - count]),
            "deviation": np.sqrt(squares / (count - 1).clip(1)),
            "period_days": series.period_days,
        },
        index=series.item,
    )
    return past[count >= _least_periods(series, options)]


def _window(series: Series, origin_day: int, plans: pd.DataFrame, options: Options) -> pd.DataFrame:
    """Use and plan over whole periods, from the first that begins on or after the origin."""
    periods = _window_periods(series, options)
    edges = np.broadcast_to(series.edges, (len(series.item), series.edges.shape[1]))
    first = (edges < origin_day).sum(axis=1)
    lines = np.flatnonzero((first > 0) & (first + periods < edges.shape[1]))
    columns = first[lines, None] + np.arange(periods + 1)
    window = replace(
        series,
        item=series.item[lines],
        edges=edges[lines[:, None], columns],
        quantity=series.quantity[lines[:, None], columns[:, :-1]],
    )
    plan = planned_quantity(plans, window) if len(lines) else None
    return pd.DataFrame(
        {
            "starts_on": window.edges[:, 0].astype("datetime64[D]"),
            "window_days": (window.edges[:, -1] - window.edges[:, 0]).astype(np.float64),
            "actual": window.quantity.sum(axis=1),
            "plan": np.full(len(lines), np.nan) if plan is None else plan.sum(axis=1),
        },
        index=window.item,
    )


def _notes(cases: pd.DataFrame, options: Options) -> list[str]:
    shortest, longest = (amount(days) for days in cases["window_days"].agg(["min", "max"]))
    days = shortest if shortest == longest else f"{shortest} to {longest}"
    return [
        f"Each row tests the use over the next {days} days (whole periods of the history), of "
        f"materials that had {options.least_history} periods of history or more by then.",
        f"The forecast is the demand plan then in force in {cases['plan'].notna().mean():.0%} of "
        "cases. Otherwise it is yardplan's own, and the normal formula's is the mean until then.",
    ]


def _too_short(history: list[Series], options: Options) -> str:
    longest = max((series.periods.max() * series.period_days for series in history), default=0)
    origin = (
        "an --origin (within its last four years)" if options.origins else "the first of some month"
    )
    return (
        f"The history is too short. A material needs {options.least_history} periods of use, and "
        f"{_LEAST_HISTORY_DAYS} days at least, before {origin}, and {options.exposure_days:g} days "
        f"after it. The longest history is {longest:,.0f} days in all. Add older consumption, or "
        "lower --min-history or --exposure-days."
    )
