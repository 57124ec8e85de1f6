"""The fits as rows of `fits` and `fit_histograms`."""

import json
from typing import Any

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, Ints, sums_before
from yardplan.tasks.fit.histograms import bin_columns
from yardplan.tasks.fit.lead_time.fallback import Fallback
from yardplan.tasks.fit.lead_time.history import HistoryFit
from yardplan.tasks.fit.lead_time.orders import Orders
from yardplan.tasks.fit.lead_time.predictive import PROBABILITIES
from yardplan.text import amount, counted

PEERS = {
    "other_sites": "the same material at other sites",
    "supplier": "its supplier's other materials",
    "yard_group": "the other materials of its yard group",
    "project": "the project's other materials",
}
_SHORT_HISTORY_ORDERS = 15
_NOTABLE_HALF_LIFE_DAYS = 1100
_MOST_BINS = 16
_FORMER_SUPPLIER = "Orders from a former supplier are left out."


def days_text(days: float) -> str:
    figure = amount(round(days, 1))
    return f"{figure} day{'' if figure == '1' else 's'}"


def describe_histories(
    fit: HistoryFit, orders: Orders, risk: Floats, has_changed_supplier: Bools
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of `fits` and of `fit_histograms`: one for each record with a history."""
    size = len(fit)
    histograms, distance = _histograms(orders, fit)
    facts = pd.DataFrame(
        {
            "family": np.where(fit.is_constant, "constant", "empirical"),
            "source": "history",
            "observations": orders.total(~orders.is_open, size).astype(np.int64),
            "censored": orders.total(orders.is_open, size).astype(np.int64),
            "mean": fit.mean_days,
            "fit_distance": distance,
            "on_due_day": orders.total(orders.is_on_due_day, size).astype(np.int64),
            "risk": risk,
            "quantile": fit.quantile_days[:, -1],
            "half_life": fit.half_life_days,
            "is_held": fit.is_held,
            "has_changed_supplier": has_changed_supplier,
        }
    )
    figures = pd.DataFrame(
        {
            "root_mean": fit.root_mean.round(4),
            "root_sd": fit.root_deviation.round(4),
            "effective_orders": fit.effective_orders.round(1),
            "half_life_days": fit.half_life_days.round(),
        }
    )
    parameters = figures.to_json(orient="records", lines=True).splitlines()
    for row in np.flatnonzero(fit.is_constant):
        parameters[row] = json.dumps({"days": fit.mean_days[row]})
    explanations = [_explanation(line) for line in facts.itertuples()]
    return facts.assign(parameters=parameters, explanation=explanations), histograms


def _explanation(line: Any) -> str:
    received, is_constant = line.observations, line.family == "constant"
    if is_constant:
        others = " other" if line.on_due_day else ""
        receipts = counted(received - line.on_due_day, f"{others} received order".strip())
        sentences = [f"All {receipts} took {days_text(line.mean)}."]
    else:
        waiting = f" and {line.censored:,} still open" if line.censored else ""
        sentences = [
            f"Going by {counted(received, 'received order')}{waiting}, an order takes "
            f"{days_text(line.mean)} on average, and {100 * line.risk:g}% of orders take more than "
            f"{days_text(line.quantile)}."
        ]
        if received < _SHORT_HISTORY_ORDERS:
            sentences.append("With so few orders the estimate is cautious.")
        if line.is_held:
            sentences.append("It is held at lead_time_days, or else at the supplier's usual time.")
        if line.half_life < _NOTABLE_HALF_LIFE_DAYS:
            months = counted(round(line.half_life / 30.4), "month")
            sentences.append(f"Lead times drift, so an order counts half as much after {months}.")
    if line.on_due_day:
        sentences.insert(not is_constant, _met_due_days(line.on_due_day))
    return " ".join(sentences + [_FORMER_SUPPLIER] * line.has_changed_supplier)


def _met_due_days(count: int) -> str:
    return (
        f"{counted(count, 'order')} came on the day asked for, which shows only that the supplier "
        "needed no longer."
    )


def describe_fallbacks(fallback: Fallback, items: Ints, on_due_day: Floats) -> pd.DataFrame:
    """One row for each of the given items. `on_due_day` counts the receipts of each."""
    rows = []
    line: Any
    for line in pd.DataFrame(vars(fallback[items])).assign(met=on_due_day.astype(int)).itertuples():
        mean, deviation, source, met = line.mean_days, line.deviation_days, line.source, line.met
        if source == "lead_time_days":
            spread = f"the spread of {PEERS[line.spread_source]}" if deviation else "no spread"
            basis = f"lead_time_days is used: {days_text(mean)}, with {spread}"
        elif source == "history":
            basis = f"one of the shortest times that it met is used: {days_text(mean)}"
        elif source == "none":
            basis = "nothing is known: it is planned as if it arrived on the day it is ordered"
        else:
            basis = f"the lead time is borrowed from {PEERS[source]}: {days_text(mean)} on average"
        parameters = (
            {"shape": round((mean / deviation) ** 2, 4), "scale": round(deviation**2 / mean, 4)}
            if deviation
            else {"days": mean}
        )
        origin = " from its present supplier" if line.has_changed_supplier else ""
        reason = f"{_met_due_days(met)} So" if met else f"No order has been received{origin}, so"
        family = "gamma" if deviation else "constant"
        rows.append((family, json.dumps(parameters), source, f"{reason} {basis}.", met, mean))
    columns = ["family", "parameters", "source", "explanation", "observations", "mean"]
    return pd.DataFrame(rows, columns=columns).assign(censored=0)


def _histograms(orders: Orders, fit: HistoryFit) -> tuple[pd.DataFrame, Floats]:
    """Bins of whole days that reach the risk quantile, and Kolmogorov's distance at their edges.

    An order that came on its due day is shared out among the bins up to that day, as the fit is.
    """
    exact, met, size = orders[orders.is_exact], orders[orders.is_on_due_day], len(fit)
    table = fit.quantile_days[:, :-1]
    first_day = -exact.largest(-exact.days, size)
    has_met = np.bincount(met.item, minlength=size) > 0
    first_day = np.where(has_met, np.minimum(first_day, np.floor(table[:, 1])), first_day)
    span = np.maximum(exact.largest(exact.days, size), np.ceil(fit.quantile_days[:, -1]))
    span += 1 - first_day
    count = orders.total(~orders.is_open, size)
    width = np.ceil(span / np.ceil(2 * np.sqrt(count)).clip(6, _MOST_BINS))
    bins = np.ceil(span / width).astype(np.int64)
    edges = first_day[:, None] + width[:, None] * np.arange(_MOST_BINS + 1)
    below = _share_below(edges - 0.5, table)
    fitted = np.diff(below)

    def counts(some: Orders) -> Floats:
        column = ((some.days - first_day[some.item]) // width[some.item]).astype(np.int64)
        cell = some.item * _MOST_BINS + column.clip(0, bins[some.item] - 1)
        return np.bincount(cell, minlength=size * _MOST_BINS).reshape(size, -1).astype(np.float64)

    shared = (counts(met) / fitted.cumsum(axis=1).clip(1e-9))[:, ::-1].cumsum(axis=1)[:, ::-1]
    observed = (counts(exact) + shared * fitted) / count[:, None]
    distance = np.abs(sums_before(observed) - below).max(axis=1)
    columns = bin_columns(edges, observed, fitted, bins)
    return pd.DataFrame({"measure": "days from order to receipt", **columns}), distance


def _share_below(days: Floats, quantile_days: Floats) -> Floats:
    """Reads each row's table of quantiles backwards, at that row's `days`."""
    offset = (quantile_days.max(initial=0) + 1) * np.arange(len(days))[:, None]
    lowest, highest = quantile_days[:, :1], quantile_days[:, -1:]
    share = np.interp(
        days.clip(lowest, highest) + offset,
        (quantile_days + offset).ravel(),
        np.tile(PROBABILITIES, len(days)),
    )
    return np.where(days < lowest, 0.0, share)
