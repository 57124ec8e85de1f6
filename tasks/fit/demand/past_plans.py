"""What the plan said about each past period, on the day that period began."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.fit.demand.periods import Series
from yardplan.tasks.fit.demand.rows import Rows, day_numbers


@dataclass(frozen=True)
class PastPlans(Columns):
    rows: Rows
    issued_day: Ints

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        return cls(Rows.of(table), day_numbers(table["issued_on"]))

    def of_materials(self, materials: Ints) -> Self:
        return self[self.rows.span_of(materials)]


def planned_quantity(plans: PastPlans, series: Series) -> Floats | None:
    """Shaped like `series.quantity`, and NaN where no plan covered the whole period in time."""
    chosen = np.isin(plans.rows.material, series.material)
    chosen &= plans.issued_day < np.minimum(plans.rows.end_day, series.edges.max())
    if not chosen.any():
        return None
    rows, issued_day = _without_superseded(
        plans.rows[chosen], plans.issued_day[chosen], series.period_days
    )
    line = np.searchsorted(series.material, rows.material)
    origin = series.edges.min()
    edges = np.broadcast_to(series.edges - origin, (len(series.material), series.edges.shape[1]))
    day_count = int(edges.max())
    known_from = issued_day - origin
    if series.period_days > 1:
        known_from = _next_edge(edges, line, known_from)
    first_day = np.maximum(rows.first_day - origin, known_from).clip(0, day_count)
    days = (np.minimum(rows.end_day - origin, day_count) - first_day).clip(0)

    # Rows are in order of issue, so on each day the highest row number is the newest plan.
    newest = np.full((len(edges), day_count), -1)
    cells = np.arange(days.sum()) + np.repeat(
        line * day_count + first_day - days.cumsum() + days, days
    )
    np.maximum.at(newest.ravel(), cells, np.repeat(np.arange(len(rows)), days))
    rate = np.append(rows.quantity / (rows.end_day - rows.first_day), np.nan)[newest]
    if series.period_days == 1:
        return np.asarray(rate)
    is_covered = _period_sums(np.isnan(rate).astype(np.float64), edges) == 0
    return np.where(is_covered, _period_sums(np.nan_to_num(rate), edges), np.nan)


def _without_superseded(rows: Rows, issued_day: Ints, period_days: float) -> tuple[Rows, Ints]:
    """In order of issue. Of the versions of a period that came well in time, the last is enough."""
    order = np.lexsort((issued_day, rows.end_day, rows.first_day, rows.material))
    rows, issued_day = rows[order], issued_day[order]
    same_period = (np.diff(rows.material) | np.diff(rows.first_day) | np.diff(rows.end_day)) == 0
    is_superseded = same_period & (issued_day[1:] <= rows.first_day[1:] - 1.5 * (period_days - 1))
    kept = np.flatnonzero(~np.append(is_superseded, False))
    kept = kept[np.argsort(issued_day[kept], kind="stable")]
    return rows[kept], issued_day[kept]


def _next_edge(edges: Ints, line: Ints, day: Ints) -> Ints:
    """A plan issued within a period has seen part of it, so it counts from the next."""
    stride = int(edges.max()) + 1
    day = day.clip(0, edges[line, -1])
    spread_out = (edges + stride * np.arange(len(edges))[:, None]).ravel()
    return np.asarray(spread_out[np.searchsorted(spread_out, day + stride * line)] - stride * line)


def _period_sums(daily: Floats, edges: Ints) -> Floats:
    total = np.pad(daily.cumsum(axis=1), ((0, 0), (1, 0)))
    return np.diff(np.take_along_axis(total, edges, axis=1), axis=1)
