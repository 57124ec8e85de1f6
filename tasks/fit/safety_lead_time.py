"""How long before its due day each item's order is released."""

import numpy as np
import pandas as pd

from yardplan.demand import economic_interval_days
from yardplan.records.arrays import Bools, Floats
from yardplan.records.demand_model import DemandModel
from yardplan.records.lead_times import LeadTimeEstimate
from yardplan.settings import Settings
from yardplan.tasks.fit.lateness import Supply, cheapest_lead_time, lateness


def is_weighed(master: pd.DataFrame, lead_times: LeadTimeEstimate) -> Bools:
    """Whether the cost of a shortage, and not a stated risk, sets the safety lead time."""
    is_stated = master["is_lead_time_risk_stated"].to_numpy(bool)
    return np.asarray(_is_priced(master, lead_times) & ~is_stated)


def replacement_days(master: pd.DataFrame) -> Floats:
    """The time that it takes to replace a late order from another supplier."""
    days = master[["preparation_days", "alternative_purchase_days"]].sum(axis=1)
    return days.to_numpy(np.float64)


def planned_lead_times(
    master: pd.DataFrame,
    lead_times: LeadTimeEstimate,
    demand_per_day: Floats,
    model: DemandModel,
    settings: Settings,
) -> pd.DataFrame:
    """The lead-time columns of `Estimates.items`, for rows like those of `Inputs.items`."""
    supply = _supply(master, lead_times, demand_per_day, settings)
    probabilities = lead_times.probabilities
    risk = master["lead_time_risk"].to_numpy(float, copy=True)
    quantile_days = lead_times.risk_quantile_days.copy()
    weighed = is_weighed(master, lead_times) & (demand_per_day > 0)
    risk[weighed], quantile_days[weighed] = cheapest_lead_time(
        supply[weighed],
        probabilities,
        model[weighed],
        settings.plan.review_days,
        is_stored=settings.safety.early_arrivals == "stored",
    )
    by_risk = np.maximum(quantile_days - lead_times.mean_days, 0)
    safety_days = np.maximum(by_risk, replacement_days(master))
    planned_days = lead_times.mean_days + safety_days

    priced = _is_priced(master, lead_times)
    late_days, late_variance = np.zeros((2, len(master)))
    _, late_days[priced], late_variance[priced] = lateness(
        supply[priced], probabilities, np.ceil(planned_days[priced] - 1e-9)
    )
    columns = {
        "mean_lead_time_days": lead_times.mean_days,
        "safety_lead_time_days": safety_days,
        "safety_lead_time_rule": np.select(
            [safety_days > by_risk, weighed],
            ["alternative_purchase", "shortage_cost"],
            "lead_time_quantile",
        ),
        "planned_lead_time_days": planned_days,
        "late_risk": risk,
        "late_days": late_days,
        "late_variance": late_variance,
    }
    return pd.DataFrame(columns, index=master.index)


def _is_priced(master: pd.DataFrame, lead_times: LeadTimeEstimate) -> Bools:
    varies = lead_times.quantile_days[:, -1] > lead_times.quantile_days[:, 0]
    return np.asarray(master["shortage_cost"].notna().to_numpy() & varies)


def _supply(
    master: pd.DataFrame, lead_times: LeadTimeEstimate, demand_per_day: Floats, settings: Settings
) -> Supply:
    holding = master["holding_cost_per_year"].to_numpy(float) / 365 + 1e-100
    per_day = np.maximum(demand_per_day, 1e-100)
    economic_days = economic_interval_days(master["order_cost"].to_numpy(float), holding, per_day)
    cycle_days = np.fmax(economic_days, master["min_order_quantity"].to_numpy(float) / per_day)
    cycle_days = np.fmax(cycle_days, master["min_interval_days"].to_numpy(float))
    return Supply(
        lead_times.quantile_days,
        lead_times.mean_days,
        per_day,
        np.maximum(np.minimum(cycle_days, settings.plan.horizon_days), settings.plan.review_days),
        master["shortage_cost"].to_numpy(float) / holding,
        master["safety_stock"].isna().to_numpy()
        & ~(master["shelf_life_days"].to_numpy(float) < 2 * lead_times.mean_days),
    )
