"""The rows of `outlook`, `projection` and `schedules`."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats
from yardplan.tasks.orders.curves import Curves
from yardplan.tasks.orders.layout import NEVER, Records
from yardplan.tasks.orders.parameters import Parameters


def outlook_rows(parameters: Parameters, lines: Records, curves: Curves) -> pd.DataFrame:
    materials, dates = parameters.materials, parameters.workdays.dates

    def open_quantity(is_chosen: Bools) -> Floats:
        return np.bincount(lines.row, lines.quantity * is_chosen, len(materials)).astype(float)

    return parameters.labels.drop(columns="group").assign(
        space_per_unit=materials.space_per_unit,
        starts_on=dates(np.zeros(len(materials), dtype=np.int64)),
        opening_stock=materials.opening_stock,
        opening_stock_assumed=~materials.is_counted,
        assumed_receipts=materials.assumed,
        on_order=open_quantity(lines.expected_day < NEVER),
        open_order_receipts=open_quantity(lines.arrival_day < parameters.horizon_days),
        proposed_receipts=materials.proposed,
        demand=materials.demand,
        expiring=materials.expiring,
        first_expiry_on=dates(materials.expiry_day),
        closing_stock=np.where(
            abs(materials.on_hand) > 2 * materials.noise, materials.on_hand, 0.0
        ),
        first_stockout_on=dates(materials.stockout_day),
        largest_backlog=np.where(
            (materials.stockout_day < NEVER) & (materials.least_stock < 0), -materials.lowest, 0.0
        ),
        lost_demand=materials.lost,
        blocked_stock=materials.blocked_stock,
        safety_stock_given_up=materials.given_up,
        **{name: pd.Series(arrays, dtype=object) for name, arrays in curves.items()},
    )


def projection_rows(parameters: Parameters, by_day: dict[str, Floats]) -> pd.DataFrame:
    """`by_day` holds matrices with a row for each group."""
    groups, days = parameters.groups, parameters.horizon_days
    capacity = groups["capacity"].replace(np.inf, np.nan).to_numpy(float)
    return pd.DataFrame(
        {
            "yard_group": groups.index.repeat(days),
            "day": parameters.workdays.dates(np.tile(np.arange(days), len(groups))),
            "capacity": capacity.repeat(days),
            **{name: by_day[name].ravel() for name in ("stock", "headroom", "space_price")},
        }
    )


def schedule_rows(totals: pd.DataFrame) -> pd.DataFrame:
    """`totals` has a row for each part of a yard group that was planned by itself."""
    by_group = totals.groupby("yard_group")
    rows = by_group[
        ["cost", "lower_bound", "policy_cost", "policy_overflow_days", "safety_stock_given_up"]
    ].sum(min_count=1)
    excess = rows["cost"] - rows["lower_bound"]
    return rows.assign(
        method=np.where(rows["lower_bound"].isna(), "policy", "optimised"),
        gap=(excess / rows["lower_bound"].clip(lower=0)).mask(excess == 0, 0.0),
        fingerprint=by_group["fingerprint"].first().where(by_group.size() == 1),
    ).reset_index()
