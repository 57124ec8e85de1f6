"""Who may supply each item and on what terms, and whether contracts get their shares."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Ints
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import ANY_DAY, SOURCE_TERMS, Inputs
from yardplan.records.schedule import Schedule
from yardplan.settings import Settings
from yardplan.settings.calendar import WEEKDAYS
from yardplan.tasks.audit.rules import Rules, broken_by, is_named
from yardplan.units import is_indivisible, is_measure_of_bulk

_LONGEST_LEAD_TIME_DAYS = 36_500
# Wider than the stage's, which then names every miss that is found here.
_SHARE_TOLERANCE = 1e-7


def sources_of(inputs: Inputs, estimates: Estimates, settings: Settings) -> pd.DataFrame:
    """The rows of `Inputs.sources`, and then one for each other item.

    They have lead_days, weekdays as a bit mask, is_main, is_packed, and the least that a line is.
    """
    rows = inputs.items[["item", *SOURCE_TERMS]].assign(
        lead_days=estimates.items["planned_lead_time_days"], is_main=True, is_fallback=True
    )
    if len(inputs.sources):
        several = inputs.sources.assign(
            lead_days=estimates.sources["planned_lead_time_days"].to_numpy(),
            is_main=inputs.is_main_source,
        )
        rows = pd.concat([several, rows[~rows["item"].isin(several["item"])]], ignore_index=True)
    stated = rows["supplier_id"].map(inputs.suppliers.set_index("supplier_id")["delivery_days"])
    weekdays = stated.astype(float).fillna(ANY_DAY).astype(np.int64)
    working = sum(1 << WEEKDAYS.index(day) for day in set(settings.calendar.working_days))
    packs = [unit for unit in rows["order_unit"].dropna().unique() if not is_measure_of_bulk(unit)]
    units = inputs.items["unit"]
    is_piece = units.isin([unit for unit in units.dropna().unique() if is_indivisible(unit)])
    is_packed = rows["order_unit"].isin(packs)
    steps = [
        rows["min_order_quantity"],
        rows["order_multiple"].fillna(rows["item"].map(is_piece).astype(float)),
        rows["units_per_order_unit"].where(is_packed),
    ]
    terms = inputs.suppliers[["delivery_cost", "min_order_value"]].gt(0).any(axis=1)
    return rows.assign(
        has_delivery_terms=rows["supplier_id"].isin(inputs.suppliers["supplier_id"][terms]),
        lead_days=np.ceil(rows["lead_days"].clip(0, _LONGEST_LEAD_TIME_DAYS) - 1e-9),
        # Delivery days give way if the plant works on none of them.
        weekdays=weekdays.where(weekdays & working > 0, ANY_DAY),
        is_packed=is_packed,
        least=pd.concat(steps, axis=1).max(axis=1),
    )


def source_of(sources: pd.DataFrame, lines: pd.DataFrame, key: str = "supplier_id") -> Ints:
    """For each line's item and `key`, the row of `sources`, or -1."""
    both = pd.concat([sources[key], lines.reindex(columns=[key])[key]], ignore_index=True)
    supplier, ids = pd.factorize(both)
    keys = np.concatenate([sources["item"], lines["item"]], dtype=np.int64) * (len(ids) + 1)
    keys += supplier + 1
    return np.asarray(pd.Index(keys[: len(sources)]).get_indexer(pd.Index(keys[len(sources) :])))


def share_rules(inputs: Inputs, schedule: Schedule, source: Ints, horizon_days: int) -> Rules:
    contracts, orders = inputs.sources.dropna(subset="share"), schedule.orders
    counts = orders["item"].isin(contracts["item"])
    counts &= orders["due_on"] < np.datetime64(inputs.as_of) + horizon_days
    quantity = orders["quantity"][counts]
    by_item = quantity.groupby(orders["item"][counts])
    total, largest = (contracts["item"].map(one) for one in (by_item.sum(), by_item.max()))
    got = quantity.groupby(source[counts]).sum().reindex(contracts.index, fill_value=0)
    is_missed = got + largest < (contracts["share"] - _SHARE_TOLERANCE) * total
    is_missed &= ~is_named(contracts["item"], "item", schedule.findings, "share_missed")
    return broken_by({"suppliers get their shares": contracts["item"][is_missed]})
