"""Imputes use for consumption rows that were set aside, lest their periods read as no use.

One empty day in a steady history can double a safety stock. Only periods that are left without
any row are filled, so a bad row that was one too many changes nothing.
"""

from dataclasses import dataclass, replace

import numpy as np

from yardplan.records.arrays import Floats, Ints, sum_by
from yardplan.records.periods import Periods
from yardplan.tasks.validate.checks.faults import Faults

# The good periods on either side from which a stand-in is taken.
_NEIGHBOURS = 3
# March is the same kind of period as February.
_LONGEST_RATIO = 31 / 28


@dataclass(frozen=True)
class RejectedUse:
    """The rows that were set aside, by what is still known of them."""

    dated: Periods
    # By material: its rows without a usable date.
    undated_count: Floats
    # The first days of rows without a usable id.
    ownerless_days: Ints
    # By material: where the good rows end of all that are exported with it.
    last_day: Ints


def read_rejected_use(faults: Faults, source: Ints) -> RejectedUse | None:
    staging = faults.staging
    rows = staging.frame("consumption/rejected_rows", {"date_checks": faults.date_check_ids()})
    if rows.empty:
        return None
    item, is_dated = rows["item"].to_numpy(np.int64), rows["is_dated"].to_numpy(bool)
    first_day, last_day = rows[["first_day", "last_day"]].to_numpy(np.int64).T
    is_owned = item >= 0
    ends, item_count = staging.frame("consumption/last_day"), len(source)
    reach = np.zeros(source.max(initial=0) + 1, np.int64)
    np.maximum.at(reach, source[ends["item"].to_numpy(int)], ends["last_day"].to_numpy(np.int64))
    return RejectedUse(
        dated=Periods.of(item, first_day, last_day)[is_owned & is_dated],
        undated_count=sum_by(item[is_owned], ~is_dated[is_owned], item_count),
        ownerless_days=first_day[~is_owned & is_dated],
        last_day=reach[source],
    )


def imputed_use(use: Periods, rejected: RejectedUse) -> Periods:
    """Typical use for periods that rejected rows left empty. `use` is in order and disjoint."""
    gaps = _gaps(use, rejected.last_day)
    named = _distinct(rejected.dated.within(gaps))
    empty = Periods.joined(named, _only_places(gaps.without(named), use, rejected))
    if not len(empty):
        return empty
    before = np.searchsorted(use.start, empty.start) - 1
    # A longer period among short ones would make the whole history look coarser.
    is_alike = empty.days <= _LONGEST_RATIO * use.days[before]
    empty, before = empty[is_alike], before[is_alike]
    return replace(empty, quantity=_typical_rate(use, before) * empty.days)


def _gaps(use: Periods, last_day: Ints) -> Periods:
    """The days without a row, from each material's first row to the end of the history."""
    end = Periods.of(use.item, last_day[use.item], last_day[use.item]).stop
    stop = np.minimum(np.append(use.start[1:], end[-1:]), end)
    return replace(use, start=use.stop, stop=stop)[stop > use.stop]


def _distinct(periods: Periods) -> Periods:
    periods = periods[np.unique(periods.start, return_index=True)[1]]
    return periods[~periods.overlapping()]


def _only_places(gaps: Periods, use: Periods, rejected: RejectedUse) -> Periods:
    """The gaps of materials that have no more of them than rows without a date or id explain."""
    item, item_count = gaps.item, len(rejected.undated_count)
    period_days = use.days[np.searchsorted(use.start, gaps.start) - 1]
    lacking = sum_by(item, np.round(gaps.days / period_days), item_count)
    # A row without an id may be any material's, so it explains one gap at most.
    is_met = np.isin(gaps.first_day, rejected.ownerless_days)
    explained = rejected.undated_count + (sum_by(item, is_met, item_count) > 0)
    return gaps[((explained > 0) & (lacking <= explained))[item]]


def _typical_rate(use: Periods, before: Ints) -> Floats:
    """The median of the nearest periods' rates. It is one of them, so whole counts stay whole."""
    around = before[:, None] + np.arange(1 - _NEIGHBOURS, 1 + _NEIGHBOURS)
    inside = around.clip(0, len(use) - 1)
    is_own = (around == inside) & (use.item[inside] == use.item[before, None])
    rates = np.sort(np.where(is_own, use.quantity[inside] / use.days[inside], np.inf), axis=1)
    return np.asarray(rates[np.arange(len(rates)), is_own.sum(axis=1) // 2].clip(0))
