"""The planned lead time from each of an item's suppliers."""

import numpy as np
import pandas as pd

from yardplan.records.inputs import Inputs
from yardplan.records.lead_times import LeadTimeEstimate
from yardplan.settings import Settings
from yardplan.tasks.fit.demand.fit import DemandFit
from yardplan.tasks.fit.lead_time.describe import days_text
from yardplan.tasks.fit.safety_lead_time import planned_lead_times

_DAYS = ["mean_lead_time_days", "planned_lead_time_days"]


def planned_sources(
    inputs: Inputs,
    of_items: pd.DataFrame,
    lines: pd.DataFrame,
    of_lines: LeadTimeEstimate,
    demand: DemandFit,
    settings: Settings,
) -> pd.DataFrame:
    """`Estimates.sources`, from the planned lead times `of_items` and the `source_lines`."""
    days = of_items[_DAYS].to_numpy(np.float64)[inputs.sources["item"]]
    if len(days):
        others = slice(len(of_items), None)
        item = lines["item"].to_numpy(np.int64)[others]
        per_day, model = demand.demand_per_day[item], demand.model[item]
        planned = planned_lead_times(lines[others], of_lines.only(others), per_day, model, settings)
        days[~inputs.is_main_source] = planned[_DAYS]
    return inputs.sources.assign(**dict(zip(_DAYS, days.T, strict=True)))


def with_other_sources(fits: pd.DataFrame, inputs: Inputs, sources: pd.DataFrame) -> pd.DataFrame:
    """The rows of `fits` are the main suppliers', so their explanations name the others."""
    others = sources[~inputs.is_main_source]
    if others.empty:
        return fits
    days = others["planned_lead_time_days"].round(1).map(days_text)
    listed = (days + " from " + others["supplier_id"] + ", ").groupby(others["item"]).sum().str[:-2]
    main = inputs.items["supplier_id"][listed.index]
    more = " That is from " + main + ". The planned lead time is " + listed + "."
    return fits.assign(explanation=fits["explanation"] + fits["item"].map(more).fillna(""))
