"""The results of all yard groups, joined for the published tables and the findings."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats
from yardplan.tables.orders import POSITION_SERIES, SCHEDULES
from yardplan.tasks.orders.batching import group_rows
from yardplan.tasks.orders.group import GroupResult, ItemResults, MovedOrders
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.projection.curves import CURVES, Curves
from yardplan.tasks.orders.projection.deliveries import Deliveries
from yardplan.tasks.orders.records import ByRow, Dated, joined

Entries = TypeVar("Entries", bound=ByRow)


@dataclass(frozen=True)
class Results:
    """Like `GroupResult`, with the rows of `Parameters`."""

    items: ItemResults
    open_orders: MovedOrders
    deliveries: Deliveries
    movements: Dated
    curves: Curves
    # By group and day, with the space that held materials keep.
    by_day: dict[str, Floats]
    # A row for each part of a yard group that was planned by itself.
    totals: pd.DataFrame


def join_results(parameters: Parameters, groups: list[GroupResult]) -> Results:
    table = parameters.groups
    group = parameters.labels["group"].to_numpy()[[rows.start for rows in group_rows(parameters)]]
    by_day = {}
    for name in ("stock", "agreed_space", "headroom", "space_price"):
        by_day[name] = np.zeros((len(table), parameters.horizon_days))
        for position, one in zip(group, groups, strict=True):
            by_day[name][position] += one.by_day[name]
    for name in ("stock", "agreed_space"):
        by_day[name] += table["reserved_space"].to_numpy(float)[:, None]
    totals = pd.DataFrame([one.totals for one in groups], columns=SCHEDULES.column_names)
    return Results(
        joined(ItemResults, [one.items for one in groups]),
        join_rows(parameters, MovedOrders, [one.open_orders for one in groups]),
        join_rows(parameters, Deliveries, [one.deliveries for one in groups]),
        join_rows(parameters, Dated, [one.movements for one in groups]),
        {
            name: [path for one in groups for path in one.curves[name]]
            for name in CURVES + POSITION_SERIES
        },
        by_day,
        totals.assign(yard_group=table.index[group]),
    )


def join_rows(parameters: Parameters, kind: type[Entries], parts: list[Entries]) -> Entries:
    runs = zip(parts, group_rows(parameters), strict=True)
    return joined(kind, [part.shifted(rows.start) for part, rows in runs])
