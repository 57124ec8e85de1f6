"""Fits each material's lead time from its past orders."""

import numpy as np
import pandas as pd
from scipy import special

from yardplan.batches import BatchMap, map_here
from yardplan.records.inputs import Inputs
from yardplan.records.lead_times import LeadTimeEstimate
from yardplan.tables.risk import FIT_HISTOGRAMS, FITS
from yardplan.tasks.estimate.lead_time.orders import collect_orders

__all__ = ["fit_lead_times"]


def fit_lead_times(inputs: Inputs, map_batches: BatchMap = map_here) -> LeadTimeEstimate:
    materials, receipts = inputs.materials, inputs.lead_times
    size = len(materials)
    orders = collect_orders(
        receipts, pd.factorize(receipts["supplier_id"])[0], np.datetime64(inputs.as_of, "D")
    )
    orders = orders[~orders.is_open]
    count = np.bincount(orders.material, minlength=size)
    mean = np.bincount(orders.material, orders.days, size) / count.clip(1)
    squares = np.bincount(orders.material, (orders.days - mean[orders.material]) ** 2, size)
    spread = np.sqrt(squares / (count - 1).clip(1))
    mean = np.where(count > 0, mean, materials["lead_time_days"].fillna(0))
    probabilities = np.linspace(0, 1, 101)
    scores = special.ndtri(probabilities.clip(0.001, 0.999))
    fits = pd.DataFrame(
        {
            "material_id": materials["material_id"],
            "variable": "lead_time",
            "family": np.where(spread > 0, "normal", "constant"),
            "parameters": "{}",
            "observations": count,
            "censored": 0,
            "source": np.where(count > 0, "history", "lead_time_days"),
            "mean": mean,
            "standard_deviation": spread,
            "explanation": "From the received orders, or else from lead_time_days.",
        }
    )
    return LeadTimeEstimate(
        mean_days=mean,
        risk_quantile_days=mean - spread * special.ndtri(materials["lead_time_risk"].to_numpy()),
        probabilities=probabilities,
        quantile_days=(mean[:, None] + spread[:, None] * scores).clip(0),
        fits=fits.reindex(columns=FITS.column_names),
        histograms=pd.DataFrame(columns=FIT_HISTOGRAMS.column_names),
        findings=[],
    )
