"""Fits one batch of materials. Those with the same kind of period are each other's peers."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns
from yardplan.records.demand_model import WINDOW_DAYS, DemandModel
from yardplan.tasks.fit.demand.calibration import PastForecasts, bias_factor, spread_factors
from yardplan.tasks.fit.demand.exposure import History, prepare_history
from yardplan.tasks.fit.demand.forecast import forecast_rows
from yardplan.tasks.fit.demand.histograms import Histograms, compare_with_fit
from yardplan.tasks.fit.demand.past_plans import planned_quantity
from yardplan.tasks.fit.demand.periods import Calendars, Series, finished_rows, regular_series
from yardplan.tasks.fit.demand.rows import Rows
from yardplan.tasks.fit.demand.state_space import Filtered, run_filters

# A material with fewer forecast errors than this borrows the missing ones from its peers.
ENOUGH_ERRORS = 4
# Use is intermittent if a smaller share of the periods has any.
INTERMITTENT_SHARE = 0.9
# The peers' skewness counts like this many errors of a material's own.
_PEER_SKEW_AS_ERRORS = 30
_GAMMA_SKEW_RATIO = 2.0
# Materials that are used in fewer periods than this are calibrated apart from the others.
_RARE_SHARE = 0.5
# The past holds too few cases of rarer risks, and says little about the spread nearer the middle.
_CALIBRATED_RISKS = (0.005, 0.2)
# Below this coefficient of variation, differences are rounding.
_CONSTANT_CV = 1e-4


@dataclass(frozen=True)
class Planning(Columns):
    """What the fit needs to know of each material besides its history."""

    is_forecast: Bools
    plan_per_day: Floats
    is_plan_flat: Bools
    protection_days: Floats
    demand_risk: Floats
    order_cost: Floats
    holding_cost_per_day: Floats
    shortage_cost: Floats


@dataclass(frozen=True)
class Batch:
    consumption: pd.DataFrame
    past_plans: pd.DataFrame
    calendars: Calendars
    # In the order of `calendars`.
    planning: Planning
    as_of_day: int
    horizon_days: int


@dataclass(frozen=True)
class BatchFit:
    """The fits of the materials that have one kind of period."""

    model: DemandModel
    # Indexed by row of `Inputs.materials`: what the descriptions and findings are made from.
    facts: pd.DataFrame
    histograms: Histograms
    forecast: Rows
    # Spells without use that were left out.
    spells: Rows


def fit_batch(batch: Batch) -> list[BatchFit]:
    rows = finished_rows(batch.consumption, batch.as_of_day)
    return [_fit_series(series, batch) for series in regular_series(rows, batch.calendars)]


def _fit_series(series: Series, batch: Batch) -> BatchFit:
    planning = batch.planning[np.searchsorted(batch.calendars.material, series.material)]
    later_edges = series.later_edges(batch.as_of_day + batch.horizon_days)
    history = prepare_history(
        series,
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
    filtered, borrowed = _with_borrowed_variance(filtered)
    path = filtered.path(len(later_edges) - 1 - unseen)

    facts = _facts(series, history, filtered, is_active, mean[:, 0]).assign(borrowed=borrowed)
    ahead = np.arange(path.shape[1]) * series.period_days <= planning.protection_days[:, None]
    facts["level"] = path.mean(axis=1, where=ahead)
    model = _model(series, history, filtered, facts, planning)
    facts["uplift"] = model.uplift
    window = np.maximum(np.rint(planning.protection_days / series.period_days), 1).astype(np.int64)
    cases = _past_forecasts(filtered, use, exposure, history.is_seen, window, model.growth_power)
    model, bias = _calibrated(model, cases, facts, planning)
    path *= bias[:, None]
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
            series.material[planning.is_forecast],
            rate[planning.is_forecast],
            later_edges[unseen:],
            planning.protection_days[planning.is_forecast],
            facts["has_weekdays"].to_numpy()[planning.is_forecast],
            range(batch.as_of_day, batch.as_of_day + batch.horizon_days),
        ),
        Rows(
            series.material[spells.line],
            edges[spells.line, spells.first],
            edges[spells.line, spells.end],
            np.zeros(len(spells)),
            np.ones(len(spells), bool),
        ),
    )


def _with_borrowed_variance(filtered: Filtered) -> tuple[Filtered, Floats]:
    """Also how many errors each material borrowed."""
    is_known = filtered.errors >= ENOUGH_ERRORS
    borrowed = np.maximum(ENOUGH_ERRORS - filtered.errors, 0) * is_known.any()
    if not borrowed.any():
        return filtered, borrowed
    peers = np.median(filtered.noise_variance[is_known], axis=0)
    variance = filtered.noise_variance
    variance = variance + (peers - variance) * borrowed[:, None] / ENOUGH_ERRORS
    return replace(filtered, noise_variance=variance), borrowed


def _facts(
    series: Series, history: History, filtered: Filtered, is_active: Bools, mean: Floats
) -> pd.DataFrame:
    models, weight = filtered.models, filtered.weight
    periods = is_active.sum(axis=1)
    passing = models.variance * (1 - models.is_trend)
    scaled = weight * filtered.noise_variance
    days = np.minimum(series.periods, series.quantity.shape[1]) * series.period_days
    facts = {
        "period_days": series.period_days,
        "periods": periods,
        "mean": mean,
        "use_share": np.count_nonzero(history.use * is_active, axis=1) / periods,
        "mean_per_day": mean * periods / history.is_seen.sum(axis=1) / series.period_days,
        "booked_per_day": series.quantity.sum(axis=1) / days,
        "cv": np.sqrt(filtered.error_variance(np.ones(1))[:, 0]),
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
    facts["cv"] *= facts["cv"] > _CONSTANT_CV
    return pd.DataFrame(facts, index=series.material)


def _model(
    series: Series, history: History, filtered: Filtered, facts: pd.DataFrame, planning: Planning
) -> DemandModel:
    mean, share, cv = (facts[name].to_numpy() for name in ("mean", "use_share", "cv"))
    variance = filtered.error_variance(WINDOW_DAYS / series.period_days)
    is_intermittent = share < INTERMITTENT_SHARE
    occasions = -np.log1p(-share * is_intermittent)
    errors = filtered.errors + facts["borrowed"].to_numpy()
    return DemandModel(
        uplift=np.where(planning.is_forecast, 1, _uplift(facts, planning.plan_per_day)),
        variance=variance * (mean**2 * (cv > 0))[:, None],
        usual_per_day=np.maximum(filtered.usual_use, 1e-6) * mean / series.period_days,
        # More demand than before means larger periods, or more of them where most are idle.
        growth_power=1 + ((share - 0.5) / 0.2).clip(0, 1),
        rebound=np.zeros(len(mean)),
        weekday_variance=_weekday_variance(
            history.weekdays, ~planning.is_forecast & ~history.is_against_plans
        ),
        skew_ratio=_skew_ratio(
            filtered, cv / np.maximum(filtered.usual_use, 1e-6), is_intermittent
        ),
        demand_per_occasion=np.divide(mean, occasions, out=0 * mean, where=is_intermittent),
        lot=_lots(series.quantity, is_intermittent),
        freedom=np.maximum(errors, 2),
    )


def _past_forecasts(
    filtered: Filtered, use: Floats, exposure: Floats, is_seen: Bools, window: Ints, power: Floats
) -> PastForecasts:
    first = np.minimum(filtered.origins, use.shape[1])
    end = np.minimum(first + window[:, None], use.shape[1])

    def in_window(values: Floats | Bools) -> Floats:
        before = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0)))
        return np.asarray(np.take_along_axis(before, end, axis=1) - before[:, first])

    level, variance = filtered.at_origins(window)
    foreseen, usual = in_window(exposure), filtered.usual_use_until + 1e-6
    scale = level * foreseen / window[:, None] / usual
    is_judged = (in_window(is_seen) == window[:, None]) & (filtered.errors_until >= ENOUGH_ERRORS)
    stride = np.diff(filtered.origins).max(initial=1)
    return PastForecasts(
        forecast=level * foreseen,
        variance=variance * scale * np.maximum(scale, 1) ** (power[:, None] - 1),
        dip=(usual - level).clip(0) * foreseen,
        actual=in_window(use),
        weight=(is_judged & (variance > _CONSTANT_CV**2)) * np.minimum(stride / window[:, None], 1),
    )


def _calibrated(
    model: DemandModel, cases: PastForecasts, facts: pd.DataFrame, planning: Planning
) -> tuple[DemandModel, Floats]:
    """The model with its variance corrected, and a factor for each material's forecast."""
    days, per_day = planning.protection_days[:, None], model.usual_per_day
    interval_days = np.sqrt(
        2 * planning.order_cost / (planning.holding_cost_per_day * per_day + 1e-100)
    )
    holding = planning.holding_cost_per_day * np.maximum(interval_days, days[:, 0] / 2)
    risk = holding / (holding + planning.shortage_cost + 1e-100)
    risk = np.where(np.isnan(risk), planning.demand_risk, risk).clip(*_CALIBRATED_RISKS)
    mean = per_day[:, None] * days
    excess = model.distribution(days, mean, risk[:, None]).quantile(risk[:, None]) - mean
    score = (excess / np.sqrt(model.variance_over(days, mean) + 1e-300))[:, 0].clip(0.5)

    bias, stretch, rebound = np.ones((3, len(model)))
    is_rare = facts["use_share"].to_numpy() < _RARE_SHARE
    for peers in (is_rare, ~is_rare):
        bias[peers] = factor = bias_factor(cases[peers])
        own = replace(cases[peers], forecast=cases.forecast[peers] * factor)
        stretch[peers], rebound[peers] = spread_factors(own, score[peers], risk[peers])
    usual = per_day * facts["period_days"].to_numpy() / facts["mean"].to_numpy()
    level = np.maximum(facts["level"].to_numpy(), 0.05 * usual)
    dip = (usual / level - 1).clip(0) * planning.is_forecast
    return replace(
        model, variance=model.variance * stretch[:, None] ** 2, rebound=rebound * dip**2
    ), bias


def _uplift(facts: pd.DataFrame, plan_per_day: Floats) -> Floats:
    """How far above the plan to expect demand; never below it. Levels are relative to the mean.

    Older plans show it directly. Without them, a plan between the mean of the history and its
    recent level is read as a stale average, and one outside as knowledge of a change.
    """
    level = facts["level"].to_numpy()
    plan = plan_per_day / facts["mean_per_day"].to_numpy()
    stale = np.maximum(plan.clip(np.minimum(level, 1), np.maximum(level, 1)), 1e-9)
    planned = np.where(facts["is_against_plans"], 1 / np.maximum(1 + facts["bias"], 1e-100), stale)
    excess = np.maximum(level - planned, 0)
    # An excess well within the level's own uncertainty is mostly chance.
    believed = excess**3 / np.maximum(excess**2 + facts["level_error"].to_numpy() ** 2, 1e-100)
    return np.asarray(1 + believed / planned)


def _skew_ratio(filtered: Filtered, cv: Floats, is_intermittent: Bools) -> Floats:
    """Each material's own skewness, drawn towards its peers'. Intermittent sizes are gamma."""
    errors = filtered.errors * ~is_intermittent
    own = np.divide(filtered.skew, cv, out=np.zeros(len(cv)), where=cv > 0)
    votes = errors * np.minimum(cv, 0.5) ** 2
    peers = (votes @ own + _GAMMA_SKEW_RATIO) / (votes.sum() + 1)
    ratio = peers + (own - peers) * errors / (errors + _PEER_SKEW_AS_ERRORS)
    return np.where(is_intermittent, _GAMMA_SKEW_RATIO, ratio)


def _weekday_variance(factors: Floats, is_unplanned: Bools) -> Floats:
    """Of runs of 0 to 7 days that start on any day."""
    factors = factors / np.maximum(factors.mean(axis=1, keepdims=True), 1e-100)
    total = np.tile(factors - 1, 2).cumsum(axis=1)
    runs = [(total[:, days : days + 7] - total[:, :7]).var(axis=1) for days in range(7)]
    return np.column_stack([*runs, runs[0]]) * is_unplanned[:, None]


def _lots(use: Floats, is_intermittent: Bools) -> Floats:
    """The smallest use if all are multiples of it, else 1 if all are whole, else 0."""
    lots = np.zeros(len(use))
    lines: Ints = np.flatnonzero(is_intermittent)
    sizes = use[lines]
    smallest = sizes.min(axis=1, where=sizes > 0, initial=np.inf)
    # One or two sizes are multiples of the smallest by chance.
    for lot, fewest in ((np.ones(len(lines)), 1), (smallest, 5)):
        multiples = sizes / lot[:, None]
        fits = (np.abs(multiples - np.rint(multiples)).max(axis=1) < 1e-6) & (smallest >= lot)
        fits &= np.count_nonzero(sizes, axis=1) >= fewest
        lots[lines[fits]] = lot[fits]
    return lots
