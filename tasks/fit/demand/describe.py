"""The demand fits as rows of `fits` and `fit_histograms`."""

import json
from typing import Any

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats
from yardplan.tables.risk import FIT_HISTOGRAMS, FITS
from yardplan.tasks.fit.demand import memory
from yardplan.tasks.fit.demand.families import PARAMETERS
from yardplan.tasks.fit.demand.fit import DemandFit, PooledHistory
from yardplan.tasks.fit.demand.model import Model
from yardplan.tasks.fit.demand.sizes import BINS
from yardplan.tasks.fit.histograms import bin_columns
from yardplan.text import counted

# Smaller effects are in the buffer too, but not worth a sentence.
_NOTABLE_CORRELATION = 0.2
_NOTABLE_SHARE = 0.02
_FEWEST_FOR_A_PATTERN = 12


def fit_rows(fit: DemandFit, material_ids: pd.Series, demand_per_day: Floats) -> pd.DataFrame:
    parts = [_plan_rows(fit, demand_per_day)]
    if fit.pooled is not None:
        parts.append(_history_rows(fit.pooled, fit.model, demand_per_day))
    rows = pd.concat([part for part in parts if len(part)] or parts).sort_index()
    rows = rows.assign(material_id=material_ids, variable="demand", censored=0)
    return rows.reindex(columns=FITS.column_names)


def histogram_rows(fit: DemandFit, material_ids: pd.Series) -> pd.DataFrame:
    if fit.pooled is None:
        return pd.DataFrame(columns=FIT_HISTOGRAMS.column_names)
    history = fit.pooled.history
    shapes = history.shapes
    bins = BINS - (shapes.observed_share[:, ::-1] > 0).argmax(axis=1)
    is_net = history.is_against_plans & ~history.is_lumpy
    rows = {
        "material_id": material_ids.to_numpy()[history.material],
        "variable": "demand",
        "measure": [
            f"use per {_period_name(days)}" + ", with planned changes taken out" * net
            for days, net in zip(history.period_days.tolist(), is_net.tolist(), strict=True)
        ],
        **bin_columns(shapes.bin_edges, shapes.observed_share, shapes.fitted_share, bins),
    }
    return pd.DataFrame(rows, index=history.material).sort_index()


def _period_name(days: float) -> str:
    for name, shortest, longest in (("day", 1, 1), ("week", 6.5, 7.5), ("month", 28.1, 31.5)):
        if shortest <= days <= longest:
            return name
    return "quarter" if 89 <= days <= 92 else f"{days:.0f}-day period"


def _history_rows(pooled: PooledHistory, model: Model, demand_per_day: Floats) -> pd.DataFrame:
    history, weights = pooled.history, pooled.beliefs.weights
    planned = demand_per_day[history.material]
    expected = model.expected_per_day[history.material]
    steps = (weights * history.noise_variance) @ memory.STEP_VARIANCE
    facts = pd.DataFrame(
        {
            "family": np.array(list(PARAMETERS))[history.shapes.family],
            "first": history.shapes.parameters[:, 0],
            "second": history.shapes.parameters[:, 1],
            "observations": history.periods,
            "period_days": history.period_days,
            "use_share": history.sizes.count / history.periods,
            "lot": history.sizes.lot * history.is_lumpy,
            "is_lumpy": history.is_lumpy,
            "is_against_plans": history.is_against_plans,
            "has_weekdays": history.weekday_variance[:, 1] > 0,
            "borrowed": pooled.beliefs.borrowed > 0,
            "cv": np.sqrt(history.squared_cv),
            "correlation": weights @ memory.CORRELATION,
            "drift": np.sqrt(steps * 30 / history.period_days),
            "uplift": np.divide(expected, planned, out=np.ones(len(planned)), where=planned > 0)
            - 1,
            "bias": history.use_over_plan - 1,
        },
        index=history.material,
    )
    lines = list(facts.itertuples())
    shape = facts["family"].mask(facts["second"] == 0, "constant")
    source = np.where(history.is_against_plans, "forecast_error", "consumption")
    return facts.assign(
        family=shape.mask(facts["is_lumpy"], "intermittent " + shape),
        parameters=[_parameters(line) for line in lines],
        source=np.where(facts["borrowed"], "similar_materials", source),
        mean=history.mean_per_period,
        standard_deviation=history.mean_per_period * facts["cv"],
        fit_distance=history.shapes.distance,
        explanation=[_explanation(line) for line in lines],
    )


def _parameters(line: Any) -> str:
    first, second = PARAMETERS[line.family]
    return (
        f'{{"{first}": {line.first:.6g}, "{second}": {line.second:.6g}, '
        f'"period_days": {line.period_days:.6g}, "use_share": {line.use_share:.6g}, '
        f'"lot": {line.lot:.6g}, "correlation": {line.correlation:.6g}, '
        f'"drift_per_month": {line.drift:.6g}, "expected_over_plan": {1 + line.uplift:.6g}}}'
    )


def _explanation(line: Any) -> str:
    period = _period_name(line.period_days)
    history = counted(line.observations, period)
    if line.is_against_plans:
        opening = (
            f"Over {history}, use differed from the plans of the time by {line.cv:.0%} a {period}."
        )
    elif line.is_lumpy:
        opening = f"Use is intermittent: there was some in {line.use_share:.0%} of {history}."
    elif line.cv == 0:
        opening = f"Use did not vary over {history}."
    else:
        opening = f"Over {history}, use varied by {line.cv:.0%} from its mean."
    sentences = [opening]
    if line.borrowed:
        sentences.append("That is too short to rely on, so similar materials fill in.")
    if line.has_weekdays:
        sentences.append("The regular pattern of the week is not counted as noise.")
    shows_a_pattern = line.observations * line.use_share >= _FEWEST_FOR_A_PATTERN
    if shows_a_pattern and line.correlation > _NOTABLE_CORRELATION:
        sentences.append(f"A high {period} tends to follow a high {period}.")
    if shows_a_pattern and line.drift > max(2 * _NOTABLE_SHARE, line.cv / 10):
        sentences.append(f"The level drifts by about {line.drift:.0%} a month.")
    if abs(line.bias) > _NOTABLE_SHARE:
        side = "above" if line.bias > 0 else "below"
        sentences.append(
            f"Use ran {abs(line.bias):.0%} {side} those plans."
            if line.is_against_plans
            else f"Where plans covered it, use ran {abs(line.bias):.0%} {side} them."
        )
    if line.uplift > _NOTABLE_SHARE:
        sentences.append(f"The buffer allows for use {line.uplift:.0%} above the plan.")
    return " ".join(sentences)


def _plan_rows(fit: DemandFit, demand_per_day: Floats) -> pd.DataFrame:
    plan = fit.plan
    mean = demand_per_day[plan.material] * plan.period_days
    deviation = mean * np.sqrt(plan.squared_cv)
    rows = {
        "family": np.where(deviation > 0, "gamma", "constant"),
        "parameters": [
            json.dumps({"mean": round(m, 6), "sd": round(sd, 6), "period_days": round(days, 2)})
            for m, sd, days in np.column_stack([mean, deviation, plan.period_days]).tolist()
        ],
        "observations": plan.periods,
        "source": "demand_plan",
        "mean": mean,
        "standard_deviation": deviation,
        "explanation": [
            f"There is no history of use to go by. The plan's own periods vary by {cv:.0%}."
            if cv > 0
            else "There is no history of use to go by, and the plan does not vary."
            for cv in np.sqrt(plan.squared_cv).tolist()
        ],
    }
    return pd.DataFrame(rows, index=plan.material)
