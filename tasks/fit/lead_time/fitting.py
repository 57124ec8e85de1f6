"""Gives every material a lead time: from its own orders if it has any, or else a fallback."""

from dataclasses import replace

import numpy as np
import pandas as pd

from yardplan.batches import BatchMap, map_here
from yardplan.records.arrays import Bools, Floats
from yardplan.records.inputs import Inputs
from yardplan.records.lead_times import LeadTimeEstimate
from yardplan.tables.risk import FIT_HISTOGRAMS, FITS
from yardplan.tasks.fit.lead_time import describe
from yardplan.tasks.fit.lead_time.fallback import Kin, borrow
from yardplan.tasks.fit.lead_time.findings import fallback_findings, open_order_findings
from yardplan.tasks.fit.lead_time.forgotten import believed_days
from yardplan.tasks.fit.lead_time.history import fit_histories
from yardplan.tasks.fit.lead_time.orders import Orders, collect_orders
from yardplan.tasks.fit.lead_time.pooling import sum_of_others
from yardplan.tasks.fit.lead_time.predictive import PROBABILITIES


def fit_lead_times(inputs: Inputs, map_batches: BatchMap = map_here) -> LeadTimeEstimate:
    """The distribution of each material's next lead time, as it could be known on `as_of`."""
    rows = inputs.lead_times
    if "due_on" in rows:
        is_waiting = rows["received_on"].isna() & (rows["due_on"] >= pd.Timestamp(inputs.as_of))
        inputs = replace(
            inputs, lead_times=rows[(rows["received_on"] != rows["due_on"]) & ~is_waiting]
        )
    materials, size = inputs.materials, len(inputs.materials)
    risk = materials["lead_time_risk"].to_numpy(np.float64)
    stated_days = materials["lead_time_days"].to_numpy(np.float64)
    orders, kin = _orders_and_kin(inputs)
    orders = replace(orders, days=believed_days(orders, size))
    has_history = orders.total(~orders.is_open, size) > 0
    fitted, unfitted = np.flatnonzero(has_history), np.flatnonzero(~has_history)

    # The table of quantiles, with the risk quantile as its last column.
    days = np.full((size, len(PROBABILITIES) + 1), np.nan)
    mean_days = np.full(size, np.nan)
    fits, histograms = [], pd.DataFrame()
    if len(fitted):
        own = _orders_to_fit(orders, has_history)
        expected_days = np.where(np.isnan(stated_days), _supplier_days(orders, kin), stated_days)
        fit = fit_histories(
            own, risk[fitted], kin.peers[fitted], expected_days[fitted], map_batches
        )
        days[fitted] = np.column_stack(
            [fit.prediction.quantile_days, fit.prediction.risk_quantile_days]
        )
        mean_days[fitted] = fit.mean_days
        fits.append(describe.describe_histories(fit, own).set_index(fitted))
        histograms = describe.histograms(own, fit).set_index(fitted)

    deviation_days = _deviation(days[:, :-1])
    fallback = borrow(kin, stated_days, mean_days, deviation_days)
    if len(unfitted):
        days[unfitted] = fallback.quantiles(risk, ~has_history)
        mean_days[unfitted] = fallback.mean_days[unfitted]
        deviation_days[unfitted] = fallback.deviation_days[unfitted]
        fits.append(describe.describe_fallbacks(fallback, unfitted).set_index(unfitted))

    def published(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
        ids = materials["material_id"].to_numpy()[rows.index]
        rows = rows.assign(material_id=ids, variable="lead_time")
        return rows.reindex(columns=columns).reset_index(drop=True)

    all_fits = pd.concat(fits).sort_index() if fits else pd.DataFrame()
    return LeadTimeEstimate(
        mean_days=mean_days,
        risk_quantile_days=days[:, -1],
        probabilities=PROBABILITIES,
        quantile_days=days[:, :-1],
        fits=published(all_fits.assign(standard_deviation=deviation_days), FITS.column_names),
        histograms=published(histograms, FIT_HISTOGRAMS.column_names),
        findings=[
            *fallback_findings(inputs, fallback, ~has_history),
            *open_order_findings(inputs, orders, ~has_history, days[:, -1]),
        ],
    )


def _orders_and_kin(inputs: Inputs) -> tuple[Orders, Kin]:
    """A material's supplier is the one in `materials`, or else that of its newest order."""
    materials, size = inputs.materials, len(inputs.materials)
    names = [table["supplier_id"].astype("str") for table in (materials, inputs.lead_times)]
    numbers = pd.factorize(pd.concat(names))[0].astype(np.int64)
    orders = collect_orders(inputs.lead_times, numbers[size:], np.datetime64(inputs.as_of, "D"))
    named = orders[orders.supplier >= 0]
    newest = named[np.diff(named.material, append=-1) != 0]
    supplier = np.full(size, -1)
    supplier[newest.material] = newest.supplier
    return orders, Kin(
        supplier=np.where(numbers[:size] >= 0, numbers[:size], supplier),
        yard_group=pd.factorize(materials["yard_group"])[0].astype(np.int64),
    )


def _orders_to_fit(orders: Orders, has_history: Bools) -> Orders:
    """The orders that say something, with the materials that have a history numbered from 0."""
    own = orders[has_history[orders.material] & ~(orders.is_open & (orders.days == 0))]
    return replace(own, material=(np.cumsum(has_history) - 1)[own.material])


def _supplier_days(orders: Orders, kin: Kin) -> Floats:
    """The mean lead time of the supplier's other materials; NaN if there is none."""
    size = len(kin.supplier)
    received = orders[~orders.is_open]
    own = np.column_stack(
        [received.total(received.days, size), orders.total(~orders.is_open, size)]
    )
    days, count = sum_of_others(own, kin.peers).T
    known = (count > 0) & (kin.supplier >= 0)
    return np.asarray(np.divide(days, count, out=np.full(size, np.nan), where=known))


def _deviation(quantile_days: Floats) -> Floats:
    """The standard deviation of each tabulated distribution."""
    shifted = quantile_days - quantile_days[:, :1]
    low, high, share = shifted[:, :-1], shifted[:, 1:], np.diff(PROBABILITIES)
    mean = ((low + high) / 2 * share).sum(axis=1)
    squares = ((low**2 + low * high + high**2) / 3 * share).sum(axis=1)
    return np.asarray(np.sqrt((squares - mean**2).clip(0)))
