"""Joins the good rows of all consumption exports into periods that do not overlap."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import numpy.typing as npt

from yardplan.findings import Finding
from yardplan.records.arrays import Ints, sum_by
from yardplan.records.consumption import Consumption
from yardplan.records.periods import Periods, day_number, to_date
from yardplan.records.rows import Rows
from yardplan.tasks.validate.exports import Export
from yardplan.tasks.validate.imputation import RejectedUse, imputed_use
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.sorted_use import sorted_use
from yardplan.tasks.validate.staging import Staging
from yardplan.text import counted


@dataclass
class _Tally:
    """Counts periods of some kind, and keeps the first as an example."""

    count: int = 0
    example: Periods = field(default_factory=Periods.joined)

    def add(self, periods: Periods) -> None:
        if not self.count:
            self.example = periods[np.arange(min(len(periods), 1))]
        self.count += len(periods)


def net_use(
    master: Master, exports: Sequence[Export], rejected: RejectedUse | None, source: Ints
) -> Consumption:
    staging = master.staging
    restated, overlapping, filled = _Tally(), _Tally(), _Tally()
    stock_outs = _stock_outs(staging)

    def netted(rows: Periods) -> Rows:
        use = _one_row_a_period(rows, restated)
        is_tangled = use.overlapping()
        if is_tangled.any():
            untangled = _untangled(use[is_tangled], exports, overlapping)
            use = Periods.joined(use[~is_tangled], untangled).in_order()
        if rejected and len(typical := imputed_use(use, rejected)):
            filled.add(typical)
            use = Periods.joined(use, typical).in_order()
        net = Rows.of_periods(use)
        if len(stock_outs):
            net.is_out_of_stock[use.meetings(stock_outs)[0]] = True
        return net

    consumption = Consumption.of(
        map(netted, sorted_use(staging, len(exports))), len(source), source
    )
    staging.report.findings += _findings(master, exports, restated, overlapping, filled)
    return consumption


def _stock_outs(staging: Staging) -> Periods:
    if not staging.select("FROM raw.consumption WHERE NOT in_stock LIMIT 1"):
        return Periods.joined()
    item, first_day, last_day = staging.frame("consumption/stock_outs").to_numpy(np.int64).T
    return Periods.of(item, first_day, last_day).union()


def _one_row_a_period(rows: Periods, restated: _Tally) -> Periods:
    """Rows of one period add up within an export; between exports, the newest counts."""
    if _begins_period(rows).all():
        return rows
    firsts = np.flatnonzero(_begins_period(rows) | (np.diff(rows.label, prepend=-1) != 0))
    sums = replace(rows[firsts], quantity=np.add.reduceat(rows.quantity, firsts))
    is_newest = _begins_period(sums)
    differs = ~np.isclose(sums.quantity[1:], sums.quantity[:-1])
    restated.add(sums[:-1][is_newest[:-1] & ~is_newest[1:] & differs])
    return sums[is_newest]


def _begins_period(rows: Periods) -> npt.NDArray[np.bool_]:
    changes = np.diff(rows.start, prepend=-1) | np.diff(rows.stop, prepend=-1)
    return np.asarray(changes != 0)


def _untangled(rows: Periods, exports: Sequence[Export], overlapping: _Tally) -> Periods:
    """An older period that meets newer ones keeps only its days outside their exports' windows."""
    kept = windows = Periods.joined()
    for rank in np.unique(rows.label)[::-1]:
        own = rows[rows.label == rank]
        overlapping.add(own[own.overlapping()])
        own = own.added_up()
        own = replace(own, label=np.arange(len(own)))
        is_met = np.isin(own.label, own.meetings(kept)[0])
        remainder = _remainder(own, is_met, kept, windows)
        kept = Periods.joined(kept, own[~is_met], remainder).in_order()
        window = exports[rank].window
        first_day, last_day = day_number(window.first_start), day_number(window.last_day)
        windows = Periods.joined(windows, Periods.of(own.hull().item, first_day, last_day))
        windows = windows.union()
    return kept


def _remainder(
    own: Periods, is_met: npt.NDArray[np.bool_], newer: Periods, windows: Periods
) -> Periods:
    """What the newer rows leave of each period's total, or its share by days if they exceed it."""
    pieces = own[is_met].without(windows)
    _, theirs = newer.meetings(own)
    told_anew = sum_by(theirs, newer.within(own).quantity, len(own))
    left = (own.quantity - told_anew)[pieces.label]
    share = pieces.days / sum_by(pieces.label, pieces.days, len(own))[pieces.label]
    return replace(pieces, quantity=np.where(left >= 0, left * share, pieces.quantity))


def _findings(
    master: Master, exports: Sequence[Export], restated: _Tally, overlapping: _Tally, filled: _Tally
) -> Iterator[Finding]:
    def example(tally: _Tally) -> str:
        material_id = master.index[tally.example.item[0]]
        return f"such as {material_id} from {to_date(tally.example.first_day[0])}"

    if restated.count:
        yield Finding(
            "info",
            "history_restated",
            f"It restates {counted(restated.count, 'period')} of an older export, "
            f"{example(restated)}; the newer quantity counts. If the two should add up, put them "
            "in one file or sheet.",
            exports[restated.example.label[0]].load.file,
        )
    if overlapping.count:
        yield Finding(
            "warning",
            "periods_overlap",
            f"{counted(overlapping.count, 'period')} overlap others of the same material, "
            f"{example(overlapping)}, and are added up. Check that period_end is the period's "
            "last day, and that no row is a total.",
            exports[overlapping.example.label[0]].load.file,
        )
    if filled.count:
        yield Finding(
            "info",
            "use_filled_in",
            f"Rows that were set aside left {counted(filled.count, 'period')} of consumption "
            f"empty, {example(filled)}. Typical use of the periods around stands in, lest they "
            "read as no use. Correct the rows to have the real quantities count.",
        )
