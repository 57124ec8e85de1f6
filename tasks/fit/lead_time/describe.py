"""The fits as rows of `fits` and `fit_histograms`."""

import json
import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from yardplan.records.arrays import Ints
from yardplan.tasks.fit.histograms import bin_columns
from yardplan.tasks.fit.lead_time.empirical import share_below
from yardplan.tasks.fit.lead_time.fallback import Fallback
from yardplan.tasks.fit.lead_time.families import FAMILIES
from yardplan.tasks.fit.lead_time.history import HistoryFit
from yardplan.tasks.fit.lead_time.orders import Orders
from yardplan.tasks.fit.lead_time.predictive import PROBABILITIES, Beliefs
from yardplan.text import amount, counted

KIN = {
    "supplier": "its supplier's other materials",
    "yard_group": "the other materials of its yard group",
    "project": "the project's other materials",
}
_FAMILY_NAMES = (*(family.name for family in FAMILIES), "empirical")
_SHAPES = {
    "gamma": "A gamma curve fits them best.",
    "lognormal": "A lognormal curve fits them best.",
    "weibull": "A Weibull curve fits them best.",
    "delayed": "Most take the usual time, and some are much delayed.",
    "empirical": "No standard curve fits them well, so they are used much as they are.",
}
_SHORT_HISTORY_ORDERS = 15
_NOTABLE_HALF_LIFE_DAYS = 1100
_NOTABLE_WIDENING = 1.05
_MOST_BINS = 16


class _Facts(NamedTuple):
    family: str
    observations: int
    censored: int
    mean: float
    risk: float
    quantile: float
    curve: dict[str, float]
    weights: list[float]
    effective_orders: float
    half_life: float
    widening: float
    least_planned: float


def days_text(days: float) -> str:
    figure = amount(round(days, 1))
    return f"{figure} day{'' if figure == '1' else 's'}"


def describe_histories(fit: HistoryFit, orders: Orders) -> pd.DataFrame:
    """One row for each material with a history."""
    beliefs, empirical_share = fit.beliefs, fit.prediction.empirical_share
    size = len(beliefs)
    parametric = beliefs.family_belief * (1 - empirical_share[:, None])
    weights = np.column_stack([parametric, empirical_share])
    best = np.where(empirical_share > 0.5, len(FAMILIES), beliefs.family_belief.argmax(axis=1))
    facts = pd.DataFrame(
        {
            "family": np.where(fit.is_constant, "constant", np.take(_FAMILY_NAMES, best)),
            "observations": orders.total(~orders.is_open, size).astype(np.int64),
            "censored": orders.total(orders.is_open, size).astype(np.int64),
            "mean": fit.mean_days,
            "fit_distance": fit.prediction.fit_distance,
            "risk": beliefs.risk,
            "quantile": fit.prediction.risk_quantile_days,
            "curve": _curves(beliefs, best),
            "weights": weights.round(3).tolist(),
            "effective_orders": beliefs.effective_orders,
            "half_life": fit.half_life_days,
            "widening": beliefs.drift_widening,
            "least_planned": beliefs.least_planned_days,
        }
    )
    rows = [_Facts(*row) for row in zip(*(facts[n].tolist() for n in _Facts._fields), strict=True)]
    return facts.assign(
        source="history",
        parameters=[_parameters(row) for row in rows],
        explanation=[_explanation(row, has_others=size > 1) for row in rows],
    )


def _curves(beliefs: Beliefs, best: Ints) -> list[dict[str, float]]:
    """The parameters of each material's best family; none where that is the empirical one."""
    curves: list[dict[str, float]] = [{} for _ in best]
    for number, family in enumerate(FAMILIES):
        chosen = np.flatnonzero(best == number)
        columns = family.parameters(beliefs.level[chosen], beliefs.spread[chosen])
        values = np.column_stack(list(columns.values())).round(4).tolist()
        for material, row in zip(chosen, values, strict=True):
            curves[material] = dict(zip(columns, row, strict=True))
    return curves


def _parameters(fit: _Facts) -> str:
    if fit.family == "constant":
        return json.dumps({"days": fit.mean})
    return json.dumps(
        {
            **fit.curve,
            "family_weights": dict(zip(_FAMILY_NAMES, fit.weights, strict=True)),
            "effective_orders": round(fit.effective_orders, 1),
            "half_life_days": round(fit.half_life) if math.isfinite(fit.half_life) else None,
            "drift_widening": round(fit.widening, 3),
        }
    )


def _explanation(fit: _Facts, *, has_others: bool) -> str:
    received = counted(fit.observations, "received order")
    if fit.family == "constant":
        return f"All {received} took {days_text(fit.mean)}."
    still_open = f" and {fit.censored:,} still open" if fit.censored else ""
    sentences = [
        f"Going by {received}{still_open}, an order takes {days_text(fit.mean)} on average, "
        f"and {100 * fit.risk:g}% of orders take more than {days_text(fit.quantile)}."
    ]
    if fit.observations >= _SHORT_HISTORY_ORDERS:
        sentences.append(_SHAPES[fit.family])
    else:
        others = ", and leans on similar materials" if has_others else ""
        sentences.append(f"With so few orders the estimate is cautious{others}.")
    if fit.quantile == fit.least_planned > 0:
        sentences.append("It is held at lead_time_days, or else at the supplier's usual time.")
    if fit.half_life < _NOTABLE_HALF_LIFE_DAYS:
        months = counted(round(fit.half_life / 30.4), "month")
        sentences.append(f"Lead times drift, so an order counts half as much after {months}.")
    if fit.widening >= _NOTABLE_WIDENING:
        sentences.append(
            f"Past orders strayed further than earlier ones suggested, so the spread is "
            f"{fit.widening - 1:.0%} wider."
        )
    return " ".join(sentences)


def describe_fallbacks(fallback: Fallback, materials: Ints) -> pd.DataFrame:
    """One row for each of the given materials."""
    rows = []
    for mean, deviation, source, spread_source in zip(
        fallback.mean_days[materials].tolist(),
        fallback.deviation_days[materials].tolist(),
        fallback.source[materials].tolist(),
        fallback.spread_source[materials].tolist(),
        strict=True,
    ):
        if source == "lead_time_days":
            spread = f"the spread of {KIN[spread_source]}" if deviation else "no spread"
            basis = f"lead_time_days is used: {days_text(mean)}, with {spread}"
        elif source == "none":
            basis = "nothing is known: it is planned as if it arrived on the day it is ordered"
        else:
            basis = f"the lead time is borrowed from {KIN[source]}: {days_text(mean)} on average"
        parameters = (
            {"shape": round((mean / deviation) ** 2, 4), "scale": round(deviation**2 / mean, 4)}
            if deviation
            else {"days": mean}
        )
        explanation = f"No order has been received, so {basis}."
        rows.append(
            ("gamma" if deviation else "constant", json.dumps(parameters), source, explanation)
        )
    return pd.DataFrame(rows, columns=["family", "parameters", "source", "explanation"]).assign(
        observations=0, censored=0, mean=fallback.mean_days[materials]
    )


def histograms(orders: Orders, fit: HistoryFit) -> pd.DataFrame:
    """Received orders in bins of whole days that reach as far as the risk quantile."""
    received, size = orders[~orders.is_open], len(fit.mean_days)
    first_day = -received.largest(-received.days, size)
    span = np.maximum(
        received.largest(received.days, size), np.ceil(fit.prediction.risk_quantile_days)
    )
    span += 1 - first_day
    count = np.bincount(received.material)
    width = np.ceil(span / np.ceil(2 * np.sqrt(count)).clip(6, _MOST_BINS))
    bins = np.ceil(span / width).astype(np.int64)

    edges = first_day[:, None] + width[:, None] * np.arange(_MOST_BINS + 1)
    column = (received.days - first_day[received.material]) // width[received.material]
    cell = received.material * _MOST_BINS + column.astype(np.int64)
    observed = np.bincount(cell, minlength=size * _MOST_BINS).reshape(size, -1) / count[:, None]
    material = np.repeat(np.arange(size), _MOST_BINS + 1)
    below = share_below(edges.ravel() - 0.5, material, PROBABILITIES, fit.prediction.quantile_days)
    fitted = np.diff(below.reshape(size, -1))
    columns = bin_columns(edges, observed, fitted, bins)
    return pd.DataFrame({"measure": "days from order to receipt", **columns})
