"""Gross demand: an item's own, and what others are expected to draw on it."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from yardplan.batches import batch_slices
from yardplan.demand import daily_demand
from yardplan.records.arrays import Floats, Ints
from yardplan.records.inputs import Inputs
from yardplan.records.network import Arcs, own_use_share
from yardplan.records.periods import day_number
from yardplan.records.rows import Rows
from yardplan.tasks.fit.demand.fit import DemandFit
from yardplan.tasks.fit.network.pooling import pooled


def as_components_see(inputs: Inputs, lead_days: Floats, horizon_days: int) -> Inputs:
    """A component's recorded use is judged against all that the plans need of it.

    Its past plans have only its own part, and so are left out.
    """
    arcs = Arcs.of(inputs)
    if not arcs.is_recipe.any():
        return inputs
    members, components = arcs.members, np.unique(arcs.giver[arcs.is_recipe])
    own = daily_demand(inputs.demand_plan, members, inputs.as_of, horizon_days)
    gross = _exploded(arcs.among(members), own, lead_days[members])
    return replace(
        inputs,
        demand_plan=_replaced(
            inputs, inputs.demand_plan, components, gross[members.searchsorted(components)]
        ),
        past_plans=inputs.past_plans[~inputs.past_plans["item"].isin(components)],
    )


def with_draws(
    inputs: Inputs, fit: DemandFit, lead_days: Floats, protection_days: Floats, horizon_days: int
) -> tuple[DemandFit, pd.DataFrame]:
    """The fit of gross demand, and `Estimates.plan_without_draws`."""
    arcs, share = Arcs.of(inputs), own_use_share(inputs)
    members, givers = arcs.members, np.unique(arcs.giver)
    forecast = fit.forecast.assign(quantity=fit.forecast["quantity"] * share[fit.forecast["item"]])
    is_forecast = (inputs.items["demand_source"] == "forecast").to_numpy()
    plan = inputs.demand_plan[~is_forecast[inputs.demand_plan["item"]]]
    plan = pd.concat([rows for rows in (plan, forecast) if len(rows)] or [plan])
    own = daily_demand(plan, members, inputs.as_of, horizon_days)
    gross = _exploded(arcs.among(members), own, lead_days[members])
    own, gross = (demand[members.searchsorted(givers)] for demand in (own, gross))
    own[:, horizon_days:] = gross[:, horizon_days:]
    per_day = fit.demand_per_day.copy()
    per_day[givers] = gross[:, :horizon_days].mean(axis=1)
    model = pooled(inputs, fit, share, per_day, protection_days, horizon_days)
    gross_plan = _replaced(inputs, plan, givers, gross)
    return DemandFit(model, per_day, forecast, gross_plan, fit.parts), _replaced(
        inputs, plan, givers, own
    )


def _exploded(arcs: Arcs, own: Floats, lead_days: Floats) -> Floats:
    """By item and day. Each item draws its own demand a lead time earlier, as it comes."""
    gross, (count, days) = own.copy(), own.shape
    level = arcs.levels(count)[arcs.item]
    for turn in np.unique(level):
        of_level = arcs[level == turn]
        for batch in batch_slices(len(of_level)):
            some = of_level[batch]
            day = np.arange(days) + np.rint(lead_days[some.item, None]).astype(np.int64)
            drawn = gross[some.item[:, None], day.clip(0, days - 1)] * some.rates_by_day(days)
            givers, giver = np.unique(some.giver, return_inverse=True)
            gross[givers] += csr_array((np.ones(len(some)), (giver, range(len(some))))) @ drawn
    return gross


def _replaced(inputs: Inputs, plan: pd.DataFrame, items: Ints, demand: Floats) -> pd.DataFrame:
    """`plan`, in which these items have a period for each run of days with equal `demand`."""
    line, first = np.nonzero(np.diff(demand, prepend=np.nan) != 0)
    end = np.where(np.diff(line, append=-1) == 0, np.roll(first, -1), demand.shape[1])
    today, quantity = day_number(inputs.as_of), demand[line, first] * (end - first)
    periods = Rows.in_stock(items[line], today + first, today + end, quantity)
    both = Rows.joined([Rows.of(plan[~plan["item"].isin(items)]), periods])
    return both[np.argsort(both.item, kind="stable")].table()
