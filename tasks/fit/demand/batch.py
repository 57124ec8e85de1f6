"""Fits one batch of items. Those with the same kind of period are each other's peers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats
from yardplan.records.demand_model import DemandModel
from yardplan.records.rows import Rows
from yardplan.tasks.fit.demand.calibration import calibrated, past_forecasts
from yardplan.tasks.fit.demand.exposure import History, prepare_history
from yardplan.tasks.fit.demand.forecast import forecast_rows
from yardplan.tasks.fit.demand.histograms import Histograms, compare_with_fit
from yardplan.tasks.fit.demand.model import INTERMITTENT_SHARE, Planning, demand_model
from yardplan.tasks.fit.demand.past_plans import planned_quantity
from yardplan.tasks.fit.demand.periods import Calendars, Series, regular_series
from yardplan.tasks.fit.demand.rare import counted_periods, peak_use
from yardplan.tasks.fit.demand.state_space import (
    CONSTANT_CV,
    Filtered,
    run_filters,
    with_borrowed_variance,
)


@dataclass(frozen=True)
class HistoryBatch:
    consumption: Rows
    past_plans: pd.DataFrame
    calendars: Calendars
    # In the order of `calendars`.
    planning: Planning
    as_of_day: int
    horizon_days: int


@dataclass(frozen=True)
class BatchFit:
    """The fits of the items that have one kind of period."""

    model: DemandModel
    # Indexed by row of `Inputs.items`: what the descriptions and findings are made from.
    facts: pd.DataFrame
    histograms: Histograms
    forecast: Rows
    # Spells without use that were left out.
    spells: Rows


def fit_batch(batch: HistoryBatch) -> list[BatchFit]:
    return [_fit_series(one, batch) for one in regular_series(batch.consumption, batch.calendars)]


def _fit_series(series: Series, batch: HistoryBatch) -> BatchFit:
    planning = batch.planning[np.searchsorted(batch.calendars.item, series.item)]
    later_edges = series.later_edges(batch.as_of_day + batch.horizon_days)
    periods = counted_periods(series, planning.plan_per_day * ~planning.is_forecast)
    history = prepare_history(
        series,
        periods,
        planned_quantity(batch.past_plans, series),
        later_edges,
        planning.is_forecast | ~planning.is_plan_flat,
    )
    is_active = history.is_seen & ((history.exposure > 0) | (history.use > 0))
    mean, mean_exposure = (
        (values * is_active).sum(axis=1, keepdims=True) / is_active.sum(axis=1, keepdims=True)
        for values in (history.use, history.exposure)
    )
    mean_exposure[mean_exposure == 0] = 1
    use, exposure = history.use / mean, history.exposure / mean_exposure
    # Periods between the history's end and today add to the doubt.
    unseen = max(int(np.searchsorted(later_edges, batch.as_of_day, side="right")) - 1, 0)
    later = ((0, 0), (0, unseen))
    filtered = run_filters(
        np.pad(use, later),
        np.pad(exposure, later),
        np.pad(is_active, later),
        np.pad(history.is_paused, later),
        series.period_days,
    )
    filtered, borrowed = with_borrowed_variance(filtered)
    path = filtered.path(len(later_edges) - 1 - unseen)

    facts = _facts(series, history, filtered, is_active, mean[:, 0]).assign(borrowed=borrowed)
    ahead = np.arange(path.shape[1]) * series.period_days <= planning.protection_days[:, None]
    facts["level"] = path.mean(axis=1, where=ahead)
    facts["booked_per_day"] = series.quantity.sum(axis=1) / (periods * series.period_days)
    believed = history.use * (history.is_seen | series.is_out_of_stock)
    facts["peak_use"] = peak_use(believed, planning.protection_days, series.period_days)
    model = demand_model(series, history, filtered, facts, planning)
    facts["uplift"] = model.uplift
    window = np.maximum(np.rint(planning.protection_days / series.period_days), 1).astype(np.int64)
    cases = past_forecasts(filtered, use, exposure, history.is_seen, window, model.growth_power)
    model = calibrated(model, cases, facts, planning)
    rate = path * history.later_exposure[:, unseen:] * (mean / mean_exposure)
    rate /= np.diff(later_edges[unseen:])
    # Planned changes are no part of the distribution that is shown, unless use is intermittent.
    is_net = facts["use_share"].to_numpy()[:, None] >= INTERMITTENT_SHARE
    shown = np.maximum(use + (1 - exposure) * is_net, 0) * mean
    edges, spells = np.broadcast_to(series.edges, (len(use), use.shape[1] + 1)), history.spells
    return BatchFit(
        model,
        facts,
        compare_with_fit(shown, is_active, model),
        forecast_rows(
            series.item[planning.is_forecast],
            rate[planning.is_forecast],
            later_edges[unseen:],
            planning.protection_days[planning.is_forecast],
            facts["has_weekdays"].to_numpy()[planning.is_forecast],
            range(batch.as_of_day, batch.as_of_day + batch.horizon_days),
        ),
        Rows(
            series.item[spells.line],
            edges[spells.line, spells.first],
            edges[spells.line, spells.end],
            np.zeros(len(spells)),
            np.ones(len(spells), bool),
        ),
    )


def _facts(
    series: Series, history: History, filtered: Filtered, is_active: Bools, mean: Floats
) -> pd.DataFrame:
    models, weight = filtered.models, filtered.weight
    periods = is_active.sum(axis=1)
    passing = models.variance * (1 - models.is_trend)
    scaled = weight * filtered.noise_variance
    facts = {
        "period_days": series.period_days,
        "periods": periods,
        "mean": mean,
        "use_share": np.count_nonzero(history.use * is_active, axis=1) / periods,
        "mean_per_day": mean * periods / history.is_seen.sum(axis=1) / series.period_days,
        "cv": np.sqrt(filtered.error_variance(np.ones(1))[:, 0]),
        "usual_level": np.maximum(filtered.usual_use, 1e-6),
        "level_error": np.sqrt((scaled * filtered.covariance[0]).sum(axis=1)),
        "correlation": weight @ (models.persistence * passing / (1 + passing)),
        "drift": np.sqrt(scaled @ models.level_step_variance * 30 / series.period_days),
        "trend": (weight * filtered.second_state) @ models.is_trend * 30 / series.period_days,
        "is_against_plans": history.is_against_plans,
        "bias": history.use_over_plan - 1,
        "has_weekdays": np.ptp(history.weekdays, axis=1) > 0,
        "is_seasonal": history.is_seasonal & ~history.is_against_plans,
        "out_of_stock": (series.is_out_of_stock & ~history.is_seen).sum(axis=1),
        "outlier": history.outlier,
        "usual_use": history.usual_use,
        "drops_outlier": history.drops_outlier,
    }
    facts["cv"] *= facts["cv"] > CONSTANT_CV
    return pd.DataFrame(facts, index=series.item)
