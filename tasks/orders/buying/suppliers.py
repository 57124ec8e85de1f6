"""What each supplier is paid, and how well it delivers."""

import numpy as np
import pandas as pd

from yardplan.records.inputs import Inputs
from yardplan.tasks.orders.buying.cash import YEAR_DAYS
from yardplan.tasks.orders.buying.prices import values_today

_LINE = ["item", "order_id", "supplier_id", "ordered_on", "due_on"]


def supplier_performance(inputs: Inputs, spend: pd.DataFrame) -> pd.DataFrame:
    """`spend` is the published table. A supplier with no material and no order has no row."""
    lines = _past_lines(inputs)
    delivered = lines[lines["is_delivered"]]
    past, dated = delivered.groupby("supplier_id"), lines.dropna(subset="due_on")
    planned = spend.groupby("supplier_id")[["on_order_value", "proposed_value", "unpriced_lines"]]
    planned_value = planned.sum()[["on_order_value", "proposed_value"]].sum(axis=1)
    unpriced = planned.sum()["unpriced_lines"]
    counts = {
        "materials": inputs.items.groupby("supplier_id")["material_id"].nunique(),
        "unpriced_lines": unpriced.add(past.size() - past["value"].count(), fill_value=0),
        "deliveries": past.size(),
        "dated_deliveries": dated.groupby("supplier_id").size(),
    }
    figures = {
        "spend": past["value"].sum(min_count=1),
        "planned_spend": planned_value.mask((planned_value == 0) & (unpriced > 0)),
        "on_time_share": dated.groupby("supplier_id")["is_on_time"].mean(),
        "promised_lead_time_days": past["promised_days"].mean(),
        "achieved_lead_time_days": past["achieved_days"].mean(),
    }
    rows = pd.DataFrame(counts | figures).fillna(dict.fromkeys(counts, 0))
    names = inputs.suppliers.set_index("supplier_id")["name"]
    return rows.assign(name=names).rename_axis("supplier_id").reset_index()


def _past_lines(inputs: Inputs) -> pd.DataFrame:
    """The order lines that were completed within a year, or fell due in it and are still open."""
    today, items = np.datetime64(inputs.as_of, "s"), inputs.items
    since = today - np.timedelta64(YEAR_DAYS, "D")
    rows = inputs.with_suppliers(_once_for_all_sites(inputs, inputs.lead_times))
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
    lines = lines.assign(is_delivered=is_delivered)[is_delivered | is_overdue]
    stated = items[["supplier_id", "lead_time_days"]].loc[lines["item"]].set_axis(lines.index)
    stated_days = stated["lead_time_days"].where(stated["supplier_id"] == lines["supplier_id"])
    return lines.assign(
        value=values_today(inputs, lines),
        is_on_time=lines["is_delivered"] & (lines["received_on"] <= lines["due_on"]),
        promised_days=(lines["due_on"] - lines["ordered_on"]).dt.days.fillna(stated_days),
        achieved_days=(lines["received_on"] - lines["ordered_on"]).dt.days,
    )


def _once_for_all_sites(inputs: Inputs, rows: pd.DataFrame) -> pd.DataFrame:
    """A past order without a site stands among the rows of each of its material's items."""
    material, ids = pd.factorize(inputs.items["material_id"])
    if len(ids) == len(material):
        return rows
    copy = rows.groupby(list(rows), dropna=False, sort=False).cumcount()
    return rows[~rows.assign(item=material[rows["item"]], copy=copy).duplicated()]
