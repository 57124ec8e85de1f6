"""Each item's suppliers' terms as JSON, from which the next run tells what has changed."""

import json
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from yardplan.records.inputs import ANY_DAY, Inputs
from yardplan.settings.calendar import WEEKDAYS

_NAMES = {
    "lead_days": "planned_lead_time_days",
    "smallest": "min_order_quantity",
    "multiple": "order_multiple",
    **{name: name for name in ("share", "delivery_cost", "load_capacity", "min_order_value")},
}


def recorded_terms(inputs: Inputs, sources: pd.DataFrame) -> pd.Series:
    """By item that has any terms. `sources` is as `sources_on_terms` gives it.

    A price is a list of its from_quantity, valid_from, valid_to and unit_price.
    """
    prices = inputs.prices[~(inputs.prices["valid_to"] < pd.Timestamp(inputs.as_of))]
    has_terms = sources["delivery_cost"] + sources["min_order_value"] > 0
    has_terms |= sources["delivery_days"] != ANY_DAY
    has_terms |= sources["item"].duplicated()
    # An ended offer stays in the list, so that an item's terms do not come and go with the days.
    offers = inputs.prices.dropna(subset="supplier_id")
    varies = offers[["valid_from", "valid_to"]].notna().any(axis=1) | (offers["from_quantity"] > 0)
    items = np.union1d(sources["item"][has_terms], offers["item"][varies])
    prices = prices[prices["item"].isin(items)].dropna(subset="unit_price")
    days = [prices[name].dt.strftime("%Y-%m-%d").fillna("") for name in ("valid_from", "valid_to")]
    rows = zip(prices["from_quantity"].fillna(0), *days, prices["unit_price"], strict=True)
    lists = defaultdict(list)
    for item, supplier_id, row in zip(
        prices["item"], prices["supplier_id"].fillna(""), rows, strict=True
    ):
        lists[item, supplier_id].append(row)

    by_item: dict[int, dict[str, Any]] = defaultdict(dict)
    for one in sources[sources["item"].isin(items)].dropna(subset="supplier_id").to_dict("records"):
        terms = {name: one[column] for column, name in _NAMES.items() if one[column] > 0}
        if (mask := one["delivery_days"]) != ANY_DAY:
            weekdays = (day for bit, day in enumerate(WEEKDAYS) if mask >> bit & 1)
            terms["delivery_days"] = ",".join(weekdays)
        if one["is_fallback"] and (own := lists[one["item"], ""]):
            terms["unit_cost"] = own[-1][-1]
        terms["prices"] = sorted(lists[one["item"], one["supplier_id"]])
        by_item[one["item"]][one["supplier_id"]] = terms
    texts = {
        item: json.dumps(terms, ensure_ascii=False, separators=(",", ":"), sort_keys=True)
        for item, terms in by_item.items()
    }
    return pd.Series(texts, dtype="str")
