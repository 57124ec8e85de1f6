"""What the plan said about each past period, on the day that period began.

The errors of these plans set the safety stock once they cover enough of the history. Until then
those of our own forecast stand in, and for a flat plan, which foresees no season, the season counts
as error.
"""

import numpy as np
import pandas as pd

from yardplan.demand import spread_over_days
from yardplan.records.arrays import Floats, Ints, sums_before
from yardplan.records.periods import day_numbers, to_date
from yardplan.records.rows import Rows
from yardplan.tasks.fit.demand.periods import Series


def planned_quantity(past_plans: pd.DataFrame, series: Series) -> Floats | None:
    """Shaped like `series.quantity`, and NaN where no plan covered the whole period in time."""
    if past_plans.empty:
        return None
    rows, issued_day = Rows.of(past_plans), day_numbers(past_plans["issued_on"])
    chosen = np.isin(rows.item, series.item)
    chosen &= issued_day < np.minimum(rows.end_day, series.edges.max())
    if not chosen.any():
        return None
    rows, issued_day = _without_superseded(rows[chosen], issued_day[chosen], series.period_days)
    lines, origin = len(series.item), int(series.edges.min())
    line = np.searchsorted(series.item, rows.item)
    edges = np.broadcast_to(series.edges - origin, (lines, series.edges.shape[1]))
    known_from = issued_day
    if series.period_days > 1:
        known_from = origin + _next_edge(edges, line, issued_day - origin)
    first_day = np.maximum(rows.first_day, known_from)
    share = (rows.end_day - first_day) / (rows.end_day - rows.first_day)
    in_time = Rows.in_stock(line, first_day, rows.end_day, rows.quantity * share)[share > 0]
    rate = spread_over_days(in_time, to_date(origin), int(edges.max()), np.full(lines, np.nan))
    if series.period_days == 1:
        return rate
    is_covered = _period_sums(np.isnan(rate).astype(np.float64), edges) == 0
    return np.where(is_covered, _period_sums(np.nan_to_num(rate), edges), np.nan)


def _without_superseded(rows: Rows, issued_day: Ints, period_days: float) -> tuple[Rows, Ints]:
    """In order of issue. Of the versions of a period that came well in time, the last is enough."""
    order = np.lexsort((issued_day, rows.end_day, rows.first_day, rows.item))
    rows, issued_day = rows[order], issued_day[order]
    same_period = (np.diff(rows.item) | np.diff(rows.first_day) | np.diff(rows.end_day)) == 0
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
    return np.diff(np.take_along_axis(sums_before(daily), edges, axis=1), axis=1)
