"""What each supplier is paid, and how well it delivers."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Ints
from yardplan.records.inputs import Inputs
from yardplan.records.network import YEAR_DAYS
from yardplan.tasks.orders.buying.prices import values_today
from yardplan.tasks.orders.buying.terms import all_sources

_LINE = ["item", "order_id", "supplier_id", "ordered_on", "due_on"]
_MATERIALS_PER_BATCH = 2500


def supplier_performance(inputs: Inputs, spend: pd.DataFrame) -> pd.DataFrame:
    """`spend` is the published table. A supplier with no material and no order has no row."""
    sources = all_sources(inputs)[["item", "supplier_id", "lead_time_days"]]
    past = _past_sums(inputs, sources)
    planned = spend.groupby("supplier_id")[["on_order_value", "proposed_value", "unpriced_lines"]]
    planned_value = planned.sum()[["on_order_value", "proposed_value"]].sum(axis=1)
    unpriced = planned.sum()["unpriced_lines"]
    counts = {
        "materials": inputs.with_ids(sources).groupby("supplier_id")["material_id"].nunique(),
        "unpriced_lines": unpriced.add(past["deliveries"] - past["priced"], fill_value=0),
        "deliveries": past["deliveries"],
        "dated_deliveries": past["dated"],
    }
    figures = {
        "spend": past["value"].where(past["priced"] > 0),
        "planned_spend": planned_value.mask((planned_value == 0) & (unpriced > 0)),
        "on_time_share": past["on_time"] / past["dated"],
        "promised_lead_time_days": past["promised_days"] / past["promised"],
        "achieved_lead_time_days": past["achieved_days"] / past["deliveries"],
    }
    rows = pd.DataFrame(counts | figures).fillna(dict.fromkeys(counts, 0))
    names = inputs.suppliers.set_index("supplier_id")["name"]
    return rows.assign(name=names).rename_axis("supplier_id").reset_index()


def _past_sums(inputs: Inputs, sources: pd.DataFrame) -> pd.DataFrame:
    """By supplier. The history is read in batches of whole materials, as it can be long."""
    ids, fallback = inputs.items["material_id"], inputs.fallback_suppliers
    material = pd.factorize(ids)[0]
    stated = sources.set_index(["item", "supplier_id"])["lead_time_days"]
    parts = []
    for batch in range(material.max(initial=0) // _MATERIALS_PER_BATCH + 1):
        is_own = material // _MATERIALS_PER_BATCH == batch
        rows = inputs.lead_times[is_own[inputs.lead_times["item"]]]
        if len(material) > material.max(initial=0) + 1:
            rows = _once_for_all_sites(rows, material)
        unnamed = fallback.take(rows["item"].to_numpy()).set_axis(rows.index)
        lines = _past_lines(inputs, rows.assign(supplier_id=rows["supplier_id"].fillna(unnamed)))
        stated_days = lines.join(stated, on=["item", "supplier_id"])["lead_time_days"]
        is_delivered, is_dated = lines["is_delivered"], lines["due_on"].notna()
        promised_days = (lines["due_on"] - lines["ordered_on"]).dt.days.fillna(stated_days)
        value = pd.Series(values_today(inputs, lines), lines.index).where(is_delivered)
        figures = {
            "deliveries": is_delivered,
            "dated": is_dated,
            "on_time": is_delivered & (lines["received_on"] <= lines["due_on"]),
            "value": value,
            "priced": value.notna(),
            "promised_days": promised_days.where(is_delivered),
            "promised": is_delivered & promised_days.notna(),
            "achieved_days": (lines["received_on"] - lines["ordered_on"]).dt.days.where(
                is_delivered
            ),
        }
        parts.append(pd.DataFrame(figures).groupby(lines["supplier_id"]).sum())
    return pd.concat(parts).groupby(level=0).sum()


def _past_lines(inputs: Inputs, rows: pd.DataFrame) -> pd.DataFrame:
    """The order lines that were completed within a year, or fell due in it and are still open."""
    today = np.datetime64(inputs.as_of, "s")
    since = today - np.timedelta64(YEAR_DAYS, "D")
    rows = rows.dropna(subset="supplier_id")
    rows = rows.assign(
        is_open=rows["received_on"].isna(),
        # A reversal delivers nothing.
        received_on=rows["received_on"].mask(rows["quantity"] < 0),
    )
    by_line = rows.groupby(_LINE, dropna=False, sort=False)
    lines = by_line.agg(received_on=("received_on", "max"), is_open=("is_open", "max"))
    lines = lines.assign(quantity=by_line["quantity"].sum(min_count=1)).reset_index()
    is_delivered = ~lines["is_open"] & (lines["received_on"] >= since) & ~(lines["quantity"] <= 0)
    is_overdue = lines["is_open"] & (lines["due_on"] >= since) & (lines["due_on"] < today)
    return lines.assign(is_delivered=is_delivered)[is_delivered | is_overdue]


def _once_for_all_sites(rows: pd.DataFrame, material: Ints) -> pd.DataFrame:
    """A past order without a site stands among the rows of each of its material's items."""
    copy = rows.groupby(list(rows), dropna=False, sort=False).cumcount()
    return rows[~rows.assign(item=material[rows["item"]], copy=copy).duplicated()]
