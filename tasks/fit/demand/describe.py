"""The demand fits as rows of `fits` and `fit_histograms`."""

from typing import Any

import numpy as np
import pandas as pd

from yardplan.tables.risk import FIT_HISTOGRAMS, FITS
from yardplan.tasks.fit.demand.batch import BatchFit
from yardplan.tasks.fit.demand.fit import DemandFit
from yardplan.tasks.fit.demand.histograms import BINS
from yardplan.tasks.fit.demand.model import INTERMITTENT_SHARE
from yardplan.tasks.fit.histograms import bin_columns
from yardplan.text import counted

# Smaller effects are in the forecast and the safety stock too, but not worth a sentence.
_NOTABLE_CORRELATION = 0.2
_NOTABLE_SHARE = 0.02
_NOTABLE_SKEW = 0.2
_FEWEST_FOR_A_PATTERN = 12


def fit_rows(fit: DemandFit, items: pd.DataFrame) -> pd.DataFrame:
    """Rows of `fits`: one for each item."""
    parts = [_history_rows(part) for part in fit.parts]
    others = items.index.difference([row for part in parts for row in part.index])
    if len(others) or not parts:
        without_history = {
            "family": "constant",
            "parameters": "{}",
            "observations": 0,
            "source": "demand_plan",
            "mean": fit.demand_per_day[others],
            "standard_deviation": 0.0,
            "explanation": "There is no history of use to go by, so the plan is taken as certain.",
        }
        parts.append(pd.DataFrame(without_history, index=others))
    rows = pd.concat(parts).sort_index()
    rows = rows.assign(item=rows.index, variable="demand", censored=0)
    return rows.reindex(columns=FITS.stage_columns)


def histogram_rows(fit: DemandFit) -> pd.DataFrame:
    """Rows of `fit_histograms`: one for each item with a history of use."""
    frames = []
    for part in fit.parts:
        facts, shares = part.facts, part.histograms
        bins = BINS - (shares.observed_share[:, ::-1] > 0).argmax(axis=1)
        is_net = facts["is_against_plans"] | facts["is_seasonal"]
        is_net &= facts["use_share"] >= INTERMITTENT_SHARE
        measure = f"use per {_period_name(facts['period_days'].iloc[0])}"
        rows = {
            "item": facts.index,
            "variable": "demand",
            "measure": np.where(is_net, f"{measure}, with planned changes taken out", measure),
            **bin_columns(shares.bin_edges, shares.observed_share, shares.fitted_share, bins),
        }
        frames.append(pd.DataFrame(rows, index=facts.index))
    return pd.concat(frames) if frames else pd.DataFrame(columns=FIT_HISTOGRAMS.stage_columns)


def _period_name(days: float) -> str:
    for name, shortest, longest in (("day", 1, 1), ("week", 6.5, 7.5), ("month", 28.1, 31.5)):
        if shortest <= days <= longest:
            return name
    return "quarter" if 89 <= days <= 92 else f"{days:.0f}-day period"


def _history_rows(part: BatchFit) -> pd.DataFrame:
    shares = part.histograms
    facts = part.facts.assign(deviation=shares.deviation, skew=shares.skew, lot=part.model.lot)
    lines = list(facts.itertuples())
    family = np.select(
        [facts["use_share"] < INTERMITTENT_SHARE, shares.deviation == 0],
        ["intermittent gamma", "constant"],
        np.where(np.abs(shares.skew) < _NOTABLE_SKEW, "normal", "gamma"),
    )
    source = np.where(facts["is_against_plans"], "forecast_error", "consumption")
    rows = {
        "family": family,
        "parameters": [_parameters(line) for line in lines],
        "observations": facts["periods"],
        "source": np.where(facts["borrowed"] > 0, "similar_materials", source),
        "mean": facts["mean"],
        "standard_deviation": shares.deviation,
        "fit_distance": shares.distance,
        "bias": facts["bias"],
        "explanation": [_explanation(line) for line in lines],
    }
    return pd.DataFrame(rows, index=facts.index)


def _parameters(line: Any) -> str:
    return (
        f'{{"mean": {line.mean:.6g}, "sd": {line.deviation:.6g}, "skew": {line.skew:.3g}, '
        f'"period_days": {line.period_days:.6g}, "use_share": {line.use_share:.6g}, '
        f'"lot": {line.lot:.6g}, "correlation": {line.correlation:.3g}, '
        f'"drift_per_month": {line.drift:.3g}, "trend_per_month": {line.trend:.3g}, '
        f'"expected_over_plan": {line.uplift:.6g}}}'
    )


def _explanation(line: Any) -> str:
    period = _period_name(line.period_days)
    history = counted(line.periods, period)
    if line.use_share < INTERMITTENT_SHARE and not line.is_against_plans:
        used = round(line.use_share * line.periods)
        opening = f"Use is intermittent: there was some in {used:,} of {history}."
    elif line.deviation == 0 and not line.is_against_plans:
        opening = f"Use did not vary over {history}."
    else:
        basis = "the plans of the time" if line.is_against_plans else "what was expected"
        opening = f"Over {history}, use differed from {basis} by {line.cv:.0%} a {period}."
    shows_a_pattern = line.periods * line.use_share >= _FEWEST_FOR_A_PATTERN and line.cv > 0
    sentences = [opening]
    if line.borrowed:
        sentences.append("That is too short to rely on, so similar materials fill in.")
    if line.out_of_stock:
        sentences.append(f"Out of stock, and left out: {counted(line.out_of_stock, period)}.")
    if line.has_weekdays:
        sentences.append("The regular pattern of the week is not counted as noise.")
    if line.is_seasonal:
        sentences.append("Use follows the season.")
    if shows_a_pattern and line.correlation > _NOTABLE_CORRELATION:
        sentences.append(f"A high {period} tends to follow a high {period}.")
    if shows_a_pattern and line.drift > max(2 * _NOTABLE_SHARE, line.cv / 10):
        sentences.append(f"The level drifts by about {line.drift:.0%} a month.")
    if shows_a_pattern and abs(line.trend) > _NOTABLE_SHARE / 2:
        way = "rises" if line.trend > 0 else "falls"
        sentences.append(f"It {way} by about {abs(line.trend):.0%} of its mean a month.")
    if abs(line.bias) > _NOTABLE_SHARE:
        side = "above" if line.bias > 0 else "below"
        sentences.append(f"Where plans covered it, use ran {abs(line.bias):.0%} {side} them.")
    if line.uplift - 1 > _NOTABLE_SHARE:
        sentences.append(f"The safety stock allows for use {line.uplift - 1:.0%} above the plan.")
    return " ".join(sentences)
