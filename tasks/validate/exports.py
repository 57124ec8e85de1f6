"""Decides which exports of a history count, and which of two is the newer."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from yardplan.findings import Finding
from yardplan.tables.inputs import CONSUMPTION, LEAD_TIMES, PURCHASE_ORDERS, RECEIPTS, InputTable
from yardplan.tasks.validate.days import stage_days
from yardplan.tasks.validate.loads import Load
from yardplan.tasks.validate.staging import Staging

# Which rows of an overwritten export still count. An order that was open in it never closes.
_KEPT = {
    CONSUMPTION.name: "kept_before IS NULL OR period_start < kept_before",
    LEAD_TIMES.name: "kept_before IS NULL OR received_on < kept_ending_before "
    "OR (ordered_on < kept_before AND received_on IS NOT NULL)",
    RECEIPTS.name: "kept_before IS NULL OR received_on <= kept_before",
    PURCHASE_ORDERS.name: "true",
}
# A window that seems to move this far may only have lost a row with a wrong year.
_SUSPECT_MOVE_DAYS = 45
_LEAST_DENSITY = 0.1
_LONGEST_PAUSE_DAYS = 14


@dataclass(frozen=True)
class Window:
    first_start: date
    last_start: date
    first_end: date
    last_day: date
    row_count: int


@dataclass(frozen=True)
class Export:
    load: Load
    window: Window
    # What overwrote it, where that was a later window rather than a correction.
    rolled_into: Window | None = None


def choose_exports(staging: Staging, table: InputTable) -> list[Export]:
    """Oldest first. Of files that came together, the one that reaches further is the newer."""
    loads = staging.loads_of(table)
    if not loads:
        return []
    stage_days(staging, table)
    found = staging.execute("histories/date_ranges", table=table.name).fetchall()
    windows = {load_id: Window(*window) for load_id, *window in found}
    if table is PURCHASE_ORDERS:
        # A line that has left the list still dates its receipts, so overwritten exports count too.
        known = [load for load in loads if load.known] or loads
        exports = [Export(load, windows[load.load_id]) for load in known if load.row_count]
    else:
        by_file = sorted(loads, key=lambda load: (load.file, -load.scan_id))
        exports = [
            export
            for _, versions in groupby(by_file, key=lambda load: load.file)
            for export in _of_one_file(staging, table, list(versions), windows)
        ]
    return sorted(
        exports, key=lambda export: (export.load.scan_id, export.window.last_day, export.load.order)
    )


def stage_exports(staging: Staging, table: InputTable, exports: list[Export], cells: str) -> None:
    successors = [export.rolled_into for export in exports]
    staging.stage(
        table,
        [export.load for export in exports],
        cells=cells,
        kept=_KEPT[table.name],
        kept_before=("DATE", [window and window.first_start for window in successors]),
        kept_ending_before=("DATE", [window and window.first_end for window in successors]),
    )


def holes_between(exports: list[Export], as_of: date) -> Iterator[Finding]:
    """A lost export reads as weeks without use."""
    dated = [export for export in exports if export.window.first_start > date.min]
    reach = None
    for export in sorted(dated, key=lambda export: export.window.first_start):
        begins = export.window.first_start
        if reach and (min(begins, as_of) - reach).days > _LONGEST_PAUSE_DAYS:
            message = (
                f"No export covers the days between {reach} and {begins}, where this one begins. "
                "They count as days without use. If there was use, export them too."
            )
            yield Finding("warning", "history_has_hole", message, export.load.file)
        reach = max(reach or date.min, export.window.last_day)


def _of_one_file(
    staging: Staging, table: InputTable, newest_first: list[Load], windows: dict[int, Window]
) -> list[Export]:
    if newest_first[0].replaced:
        return []
    exports: list[Export] = []
    successor: Window | None = None
    filled = (load for load in newest_first if load.row_count)
    for _, of_scan in groupby(filled, key=lambda load: load.scan_id):
        sheets = list(of_scan)
        whole = _spanning([windows[load.load_id] for load in sheets])
        if successor is None or _has_rolled(staging, table, sheets, whole, successor):
            exports += [Export(load, windows[load.load_id], successor) for load in sheets]
            successor = whole
    file = newest_first[0].file
    if exports and all(export.load.replaced for export in exports):
        message = (
            "It has no rows now, so its earlier rows still count. To withdraw them, list it in "
            "`validation.ignore_files`."
        )
        staging.report.add(Finding("warning", "history_emptied", message, file))
    if exports and exports[-1].rolled_into:
        message = (
            f"It was overwritten with a later window, so its earlier rows from "
            f"{exports[-1].window.first_start} on are kept. If they were wrong, set "
            "`validation.keep_rolled_history = false`."
        )
        staging.report.add(Finding("info", "history_rolled", message, file))
    return exports


def _spanning(windows: list[Window]) -> Window:
    return Window(
        min(window.first_start for window in windows),
        max(window.last_start for window in windows),
        min(window.first_end for window in windows),
        max(window.last_day for window in windows),
        sum(window.row_count for window in windows),
    )


def _has_rolled(
    staging: Staging, table: InputTable, sheets: list[Load], old: Window, new: Window
) -> bool:
    """Whether the new content both begins and ends later, and so is no correction of the old."""
    moved_days = max((new.first_start - old.first_start).days, (new.first_end - old.first_end).days)
    # Many days bring no receipt, and losing the oldest would open their orders again.
    ends_later = new.last_day > old.last_day or (table is RECEIPTS and new.last_day == old.last_day)
    if not staging.policy.keep_rolled_history or moved_days <= 0 or not ends_later:
        return False
    # The same orders with other receipt days.
    if (new.first_start, new.last_start) == (old.first_start, old.last_start):
        return False
    left_days = (new.first_start - old.first_start).days
    if left_days <= _SUSPECT_MOVE_DAYS or new.first_start > old.last_start:
        return True
    (left,) = staging.rows(
        "histories/rows_before_day",
        {"load_ids": [load.load_id for load in sheets], "day": new.first_start},
        table=table.name,
    )
    rows_per_day = new.row_count / ((new.last_day - new.first_start).days + 1)
    return bool(left["row_count"] >= _LEAST_DENSITY * rows_per_day * left_days)
