"""Adds the demand plan to what the production plan needs, and settles what is left to forecast."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Bools
from yardplan.records.periods import to_date
from yardplan.records.rows import Rows
from yardplan.tables.inputs import CONSUMPTION, DEMAND_PLAN, PRODUCTION_PLAN
from yardplan.tasks.validate import snapshots
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.network.arcs import checked_arcs, drawn_by, lane_arcs
from yardplan.tasks.validate.plans.explosion import explode
from yardplan.tasks.validate.plans.reading import read_plan
from yardplan.tasks.validate.plans.recent_use import RecentUse
from yardplan.tasks.validate.plans.review import Review
from yardplan.tasks.validate.plans.versions import Version
from yardplan.tasks.validate.report import until_then


@dataclass(frozen=True)
class Demand:
    """`Inputs.demand_plan`, `Inputs.past_plans`, `Inputs.arcs`, and two columns of the items."""

    plan: pd.DataFrame
    past_plans: pd.DataFrame
    source: pd.Series
    arcs: pd.DataFrame
    has_output_plan: Bools


def read_demand(master: Master, use: RecentUse, keeps_stock: Bools, needs_plan: bool) -> Demand:
    """Read the stock first. `keeps_stock` marks the items that need orders even without demand."""
    staging, direct, lanes = master.staging, read_plan(master, DEMAND_PLAN), lane_arcs(master)
    plan, past, has_plan = direct.laid.plan, direct.past, direct.is_mentioned
    versions, is_output = direct.versions, np.zeros(len(has_plan), bool)
    explosion = explode(master, lanes, has_plan | use.was_ever_used | keeps_stock)
    for production in explosion.productions:
        plan, past = production.added_to(plan), production.added_to_past(past)
        has_plan, versions = has_plan | production.is_used, direct.versions + production.versions
        is_output |= production.is_output
    arcs = checked_arcs(master, lanes, *explosion.arcs)
    source = _sources(master, arcs, has_plan, use)
    is_planned = (source == "plan").to_numpy()

    review = Review(master, direct)
    review.report()
    within_horizon = plan.between(*staging.horizon)
    is_covered = np.bincount(within_horizon.item, minlength=len(source)) > 0
    is_forecast = ~is_planned & use.was_ever_used
    is_drawn = drawn_by(arcs, is_covered | is_forecast)
    if needs_plan and not is_covered.any() and not _is_explained(master, is_planned):
        is_in_use = is_planned & (use.per_day > 0) & ~is_drawn
        _report_no_plan(master, versions, is_in_use, bool(is_forecast.any()))
    if is_covered.any() or is_forecast.any():
        is_part = master.items.index.isin(arcs["from_item"][arcs["kind"] == "recipe"])
        # What is drawn still lacks its own demand, if a plan of its own has run out.
        lacks_own = has_plan & ~is_part & (use.per_day > 0)
        has_purpose = is_output | master.items.index.isin(arcs["from_item"])
        needs_none = has_purpose & ~has_plan & (use.per_day == 0)
        is_missing = ~is_covered & ~is_forecast & ~needs_none & (lacks_own | ~is_drawn)
        review.report_missing(is_missing, use.per_day)
        review.report_far_from_use(within_horizon[~is_part[within_horizon.item]], use)
    is_stale = needs_plan & (staging.horizon[0] - use.last_day > staging.policy.stale_plan_days)
    for last_day in np.unique(use.last_day[is_stale & is_forecast]):
        review.for_all(
            np.flatnonzero(is_forecast & (use.last_day == last_day)),
            "warning",
            "history_stale",
            f"the forecast rests on consumption that ends on {to_date(last_day)}. Export it up "
            "to today, or choose another day with --as-of.",
        )
    review.for_all(
        np.flatnonzero(is_forecast & master.items["demand_source"].isna() & ~master.is_held()),
        "info",
        "demand_forecast",
        "no plan has ever covered them, so their demand is forecast from their consumption.",
    )
    return Demand(Rows.of_periods(plan).table(), past, source, arcs, is_output)


def _sources(master: Master, arcs: pd.DataFrame, has_plan: Bools, use: RecentUse) -> pd.Series:
    """A plan above a part explains its recorded use. One beyond a lane does not explain the
    sender's, which leaves the transfers out.
    """
    stated = master.items["demand_source"]
    has_plan = has_plan & (stated != "forecast").to_numpy()
    is_below = drawn_by(arcs, has_plan)
    parts = arcs["from_item"][(arcs["kind"] == "recipe") & (has_plan | is_below)[arcs["item"]]]
    is_planned = has_plan | stated.index.isin(parts) | (is_below & ~use.was_ever_used)
    return stated.fillna(pd.Series(np.where(is_planned, "plan", "forecast"), dtype="str"))


def _is_explained(master: Master, is_planned: Bools) -> bool:
    """Whether other findings already tell why no material has demand."""
    staging = master.staging
    if staging.report.stops and staging.has_rows(PRODUCTION_PLAN):
        return True
    if any(snapshots.is_unreadable(staging, one) for one in (PRODUCTION_PLAN, CONSUMPTION)):
        return True
    is_held = master.is_held()
    return bool(is_held[is_planned].all() if is_planned.any() else staging.report.held_materials)


def _report_no_plan(
    master: Master, versions: list[Version], is_in_use: Bools, has_forecast: bool
) -> None:
    """Stops the run, unless others can be forecast: then the materials `is_in_use` are held."""
    staging = master.staging
    loads = [*staging.loads_of(DEMAND_PLAN), *staging.loads_of(PRODUCTION_PLAN)]
    if not has_forecast and not any(load.row_count and not load.replaced for load in loads):
        why = (
            "A plan needs demand, and there is neither a production_plan nor consumption of a "
            f"known material before {staging.run.as_of}."
        )
        snapshots.stop_for_missing(staging, DEMAND_PLAN, why)
        return
    as_of, last_day = map(to_date, staging.horizon)
    dated = [one for one in versions if one.in_force and one.last_day]
    latest = max(dated, key=lambda one: one.last_day or as_of, default=None)
    if latest is None or latest.first_day is None or latest.last_day is None:
        cause = "No plan with usable rows had been issued by then."
    elif latest.last_day < as_of or latest.first_day > last_day:
        cause = f"The latest runs from {latest.first_day} to {latest.last_day}."
    else:
        cause = "The rows for those days are bad, or their ids are not in materials or recipes."
    message = (
        f"No demand plan covers any day from {as_of} to {last_day}. {cause} Supply a plan for "
        'those days, choose another day with --as-of, or set `defaults.demand_source = "forecast"` '
        "to plan from consumption."
    )
    held = list(master.index[is_in_use]) if has_forecast else []
    message += until_then(held, "material")
    finding = Finding("error", "no_demand_plan", message, latest.load.file if latest else None)
    if not has_forecast:
        staging.report.stop(finding)
    elif held:
        staging.report.add(finding)
        staging.report.hold_materials(held, finding)
