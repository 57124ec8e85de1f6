"""Turns deliveries into the rows of `orders`."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yardplan.batches import batch_slices
from yardplan.tasks.orders.layout import Records
from yardplan.tasks.orders.lots import split
from yardplan.tasks.orders.parameters import Parameters

# There can be millions of orders, and splitting and dating them makes many temporary arrays.
_DELIVERIES_PER_BATCH = 200_000


def order_rows(parameters: Parameters, deliveries: Records) -> pd.DataFrame:
    rows = deliveries.row.repeat(deliveries.orders)
    columns: dict[str, NDArray[Any]] = {}
    filled = 0
    for batch in batch_slices(max(len(deliveries), 1), _DELIVERIES_PER_BATCH):
        part = _order_columns(parameters, deliveries[batch])
        for name, values in part.items():
            if name not in columns:
                columns[name] = np.empty(len(rows), values.dtype)
            columns[name][filled : filled + len(values)] = values
        filled += len(part["quantity"])
    return pd.concat([parameters.keys(rows), pd.DataFrame(columns, copy=False)], axis=1)


def _order_columns(parameters: Parameters, deliveries: Records) -> dict[str, NDArray[Any]]:
    counts, materials, workdays = deliveries.orders, parameters.materials, parameters.workdays
    orders = deliveries.repeat(counts)
    position = np.arange(len(orders)) - (counts.cumsum() - counts).repeat(counts)
    release_day = workdays.last_release(orders.day - materials.lead_days[orders.row])
    release_day[orders.is_late] = workdays.first_release
    return {
        "release_on": workdays.dates(release_day),
        "due_on": workdays.dates(orders.day),
        "needed_on": workdays.dates(orders.needed_day),
        "quantity": split(orders.quantity, materials.multiple[orders.row], orders.orders, position),
        "is_late": orders.is_late,
        "expected_shortfall": orders.shortfall * (position == 0),
    }
