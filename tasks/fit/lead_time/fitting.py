"""Gives every item a lead time: from its own orders if they show one, or else a fallback."""

from dataclasses import replace

import numpy as np
import pandas as pd

from yardplan.batches import batch_slices
from yardplan.records.arrays import Floats, Ints, filled
from yardplan.records.inputs import Inputs
from yardplan.records.lead_times import LeadTimeEstimate
from yardplan.tables.risk import FIT_HISTOGRAMS, FITS
from yardplan.tasks.fit.lead_time import describe
from yardplan.tasks.fit.lead_time.due_days import censor_at_due_days, shown_days
from yardplan.tasks.fit.lead_time.fallback import borrow
from yardplan.tasks.fit.lead_time.findings import fallback_findings, open_order_findings
from yardplan.tasks.fit.lead_time.forgotten import believed_days
from yardplan.tasks.fit.lead_time.history import fit_histories
from yardplan.tasks.fit.lead_time.orders import Orders
from yardplan.tasks.fit.lead_time.predictive import PROBABILITIES
from yardplan.tasks.fit.lead_time.suppliers import sort_into_records, source_lines

# Records learn from those that are fitted with them. More than this would only take more memory.
_RECORDS_PER_FIT = 25_000


def fit_lead_times(inputs: Inputs) -> LeadTimeEstimate:
    """The distribution of each item's next lead time, as it could be known on `as_of`."""
    return fit_sources(inputs, source_lines(inputs)).only(slice(len(inputs.items)))


def fit_sources(inputs: Inputs, items: pd.DataFrame) -> LeadTimeEstimate:
    """The same, with an entry in the arrays for each of the `source_lines`."""
    records = sort_into_records(inputs, items)
    peers, size, own = records.peers, len(records.peers.supplier), slice(len(items))
    extra = (0, size - len(items))
    risk = np.pad(filled(items, "lead_time_risk"), extra, constant_values=0.5)
    stated_days = np.pad(filled(items, "lead_time_days"), extra, constant_values=np.nan)
    has_changed = np.pad(records.has_changed, extra)
    orders = censor_at_due_days(records.orders, size)
    del records
    orders = replace(orders, days=believed_days(orders, size))
    shown = shown_days(orders, size)
    has_history = orders.total(orders.is_exact, size) > 0
    fitted, unfitted = np.flatnonzero(has_history), np.flatnonzero(~has_history)

    # The table of quantiles, with the risk quantile as its last column.
    days = np.full((size, len(PROBABILITIES) + 1), np.nan)
    mean_days = np.full(size, np.nan)
    supplier_days = _days_of_others(orders, peers.supplier)
    is_stale = has_changed & ~np.isnan(supplier_days)
    expected_days = np.where(np.isnan(stated_days) | is_stale, supplier_days, stated_days)
    elsewhere_days = _days_of_others(orders, peers.material)
    expected_days = np.fmin(
        np.where(np.isnan(elsewhere_days), expected_days, elsewhere_days), shown
    )
    is_telling = ~(orders.is_open & (orders.days == 0))
    fits, histograms = [], []
    for part in (fitted[batch] for batch in batch_slices(len(fitted), _RECORDS_PER_FIT)):
        telling = orders[is_telling & np.isin(orders.item, part)]
        telling = replace(telling, item=np.searchsorted(part, telling.item))
        fit = fit_histories(telling, risk[part], peers.group[part], expected_days[part])
        days[part], mean_days[part] = fit.quantile_days, fit.mean_days
        rows, shares = describe.describe_histories(fit, telling, risk[part], has_changed[part])
        fits.append(rows.set_index(part))
        histograms.append(shares.set_index(part))

    deviation_days = _deviation(days[:, :-1])
    fallback = borrow(peers, stated_days, shown, has_changed, mean_days, deviation_days)
    # How suppliers vary says nothing about a lane, or about the time to make something.
    is_bought = (inputs.items["kind"] == "buy").to_numpy()[items["item"]]
    fallback.deviation_days[own] *= is_bought
    fallback.spread_source[own][~is_bought] = ""
    if len(unfitted):
        days[unfitted] = fallback.quantiles(risk, ~has_history)
        mean_days[unfitted] = fallback.mean_days[unfitted]
        deviation_days[unfitted] = fallback.deviation_days[unfitted]
        met = orders.total(orders.is_on_due_day, size)[unfitted]
        fits.append(describe.describe_fallbacks(fallback, unfitted, met).set_index(unfitted))

    def published(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
        rows = rows[rows.index < len(inputs.items)]
        rows = rows.assign(item=rows.index, variable="lead_time")
        return rows.reindex(columns=columns).reset_index(drop=True)

    all_fits = pd.concat(fits).sort_index() if fits else pd.DataFrame()
    all_histograms = pd.concat(histograms) if histograms else pd.DataFrame()
    own_orders = orders[: orders.item.searchsorted(len(items))]
    return LeadTimeEstimate(
        mean_days=mean_days[own],
        risk_quantile_days=days[own, -1],
        probabilities=PROBABILITIES,
        quantile_days=days[own, :-1],
        fits=published(all_fits.assign(standard_deviation=deviation_days), FITS.stage_columns),
        histograms=published(all_histograms, FIT_HISTOGRAMS.stage_columns),
        findings=[
            *fallback_findings(inputs, items, fallback[own], ~has_history[own]),
            *open_order_findings(inputs, items, own_orders, ~has_history[own], days[own, -1]),
        ],
    )


def _days_of_others(orders: Orders, group: Ints) -> Floats:
    """The mean lead time of the other records of each one's group; NaN if there is none."""
    size, is_exact = len(group), orders.is_exact
    days, count = (
        np.bincount(group + 1, own)[group + 1] - own
        for own in (orders.total(orders.days * is_exact, size), orders.total(is_exact, size))
    )
    known = (count > 0) & (group >= 0)
    return np.asarray(np.divide(days, count, out=np.full(size, np.nan), where=known))


def _deviation(quantile_days: Floats) -> Floats:
    """The standard deviation of each tabulated distribution."""
    shifted = quantile_days - quantile_days[:, :1]
    low, high, share = shifted[:, :-1], shifted[:, 1:], np.diff(PROBABILITIES)
    mean = (low + high) / 2 @ share
    return np.asarray(np.sqrt(((low**2 + low * high + high**2) / 3 @ share - mean**2).clip(0)))
