"""How old each input table is, and how old it usually gets before new data comes."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from pathlib import Path

from yardplan.findings import INPUT_LATE, INPUT_OVERDUE, Finding
from yardplan.settings.inputs import InputSettings
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.text import counted
from yardplan.warehouse import Connection

# The day that a row tells of. Other tables are as old as the last change in their content.
_ROW_DAY = {
    "stock": "counted_on",
    "consumption": "coalesce(period_end, period_start)",
    "demand_plan": "issued_on",
    "production_plan": "issued_on",
    "lead_times": "unnest([ordered_on, received_on])",
    "purchase_orders": "ordered_on",
    "receipts": "received_on",
}
# People edit these in bursts, and a few edits are no rhythm.
_MASTER_DATA = ("materials", "yards", "recipes", "suppliers", "offers")
_FEWEST_DELIVERIES, _FEWEST_MASTER_DELIVERIES = 3, 10
_RECENT_DELIVERIES = 21
_LONG_WEEKEND_DAYS = 4
# Until deliveries show a rhythm, daily use may well be exported once a month.
_MONTHLY_EXPORT_DAYS = 45
# Of the last few scans that brought new content, so that the work does not grow with the years.
_RECENT_LOADS = """
    WITH changed AS (
        FROM loads WHERE table_name = ?
        QUALIFY content_hash IS DISTINCT FROM lag(content_hash) OVER (ORDER BY load_id)
    )
    SELECT load_id, file, loaded_as_of, loaded_at, row_count, replaced_in_scan IS NOT NULL
    FROM changed
    QUALIFY dense_rank() OVER (ORDER BY scan_id DESC) <= ?
    ORDER BY load_id
"""


@dataclass(frozen=True)
class InputAge:
    """The age of one input table's newest data, on a given day."""

    table: str
    # Of the newest data. All three are None if the table has none.
    file: str | None
    dated_on: date | None
    age_days: int | None
    max_age_days: int | None
    # The age beyond which the table is late by its own rhythm; None if it shows none.
    late_after_days: int | None = None

    @property
    def is_overdue(self) -> bool:
        if self.max_age_days is None:
            return False
        return self.age_days is None or self.age_days > self.max_age_days

    @property
    def is_late(self) -> bool:
        """Only without `max_age_days`, which says exactly what the user expects."""
        if self.max_age_days is not None or self.age_days is None or not self.late_after_days:
            return False
        return self.age_days > self.late_after_days

    def finding(self) -> Finding | None:
        setting = f"`inputs.{self.table}.max_age_days`"
        if self.age_days is None:
            what = f"There is no {self.table} data"
        else:
            age = counted(self.age_days, "day")
            what = f"The newest {self.table} data is from {self.dated_on}, {age} old"
        if self.is_overdue:
            message = (
                f"{what}, and {setting} is {self.max_age_days}. Check the export or query that "
                "supplies it before you act on this plan."
            )
            return Finding("error", INPUT_OVERDUE, message, self.file)
        if self.is_late:
            message = (
                f"{what}, which is far older than usual. Check the export or query that supplies "
                f"it, or say what age is right with {setting}."
            )
            return Finding("warning", INPUT_LATE, message, self.file)
        return None


@dataclass(frozen=True)
class _Delivery:
    """A load that brought other content than the one before it."""

    file: str
    loaded_as_of: date
    is_overwritten: bool
    # The days that it tells of, in order.
    days: list[date]


def input_ages(
    warehouse: Connection, inbox: Path, settings: InputSettings, as_of: date
) -> list[InputAge]:
    """One for each table that has data on `as_of`, or a `max_age_days`."""
    ages = []
    for table in INPUT_TABLES:
        max_age_days = settings.of(table).max_age_days
        if deliveries := _deliveries(warehouse, inbox, table, as_of):
            newest = max(reversed(deliveries), key=lambda d: (not d.is_overwritten, d.days[-1]))
            dated_on = newest.days[-1]
            age_days = max((as_of - dated_on).days, 0)
            late_after_days = _late_after_days(table, deliveries)
            ages.append(
                InputAge(table, newest.file, dated_on, age_days, max_age_days, late_after_days)
            )
        elif max_age_days is not None:
            ages.append(InputAge(table, None, None, None, max_age_days))
    return ages


def _deliveries(warehouse: Connection, inbox: Path, table: str, as_of: date) -> list[_Delivery]:
    loads = warehouse.execute(_RECENT_LOADS, [table, _RECENT_DELIVERIES]).fetchall()
    row_days = _row_days(warehouse, table, first_load_id=loads[0][0]) if loads else {}
    is_plan = INPUT_TABLES[table].versioning == "plan"
    # Stock may be counted on the morning after. Later days are mistakes, or not yet known.
    latest = as_of + timedelta(1)
    deliveries = []
    for load_id, file, loaded_as_of, loaded_at, row_count, is_overwritten in loads:
        if load_id in row_days:
            days = [day for day in row_days[load_id] if day <= latest]
        elif table not in _ROW_DAY or (is_plan and row_count):
            days = [min(loaded_as_of - _age_when_loaded(inbox / file, loaded_at), as_of)]
        else:
            days = []
        if days:
            deliveries.append(_Delivery(file, loaded_as_of, is_overwritten, days))
    return deliveries


def _row_days(warehouse: Connection, table: str, first_load_id: int) -> dict[int, list[date]]:
    if table not in _ROW_DAY:
        return {}
    return dict(
        warehouse.execute(
            "SELECT load_id, list(day ORDER BY day) "
            f"FROM (SELECT DISTINCT load_id, {_ROW_DAY[table]} AS day FROM raw.{table} "
            "WHERE load_id >= ?) WHERE day IS NOT NULL GROUP BY load_id",
            [first_load_id],
        ).fetchall()
    )


def _age_when_loaded(file: Path, loaded_at: datetime) -> timedelta:
    """Whole days for which a file had lain in the inbox; 0 for a query or a remote file."""
    with suppress(OSError, ValueError):
        written_at = datetime.fromtimestamp(file.stat().st_mtime, UTC).replace(tzinfo=None)
        return timedelta(max((loaded_at - written_at).days, 0))
    return timedelta(0)


def _late_after_days(table: str, deliveries: list[_Delivery]) -> int | None:
    # A buyer with nothing to order decides nothing.
    if table == "decisions":
        return None
    every_day = {day for delivery in deliveries for day in delivery.days}
    # Each count and each version of a plan was an export, even where one file holds them all.
    is_history = INPUT_TABLES[table].versioning == "history"
    export_days = {delivery.days[-1] for delivery in deliveries} if is_history else every_day
    fewest = _FEWEST_MASTER_DELIVERIES if table in _MASTER_DATA else _FEWEST_DELIVERIES
    if len(export_days) >= fewest:
        return _usual_delay_days(deliveries) + max(2 * _gap_days(export_days), _LONG_WEEKEND_DAYS)
    if table == "consumption" and len(every_day) >= fewest:
        return max(2 * _gap_days(every_day), _MONTHLY_EXPORT_DAYS)
    return None


def _gap_days(days: set[date]) -> int:
    """A long but usual gap, such as a weekend: nine in ten of the recent ones are no longer."""
    gaps = sorted((b - a).days for a, b in pairwise(sorted(days)[-_RECENT_DELIVERIES:]))
    return gaps[round(0.9 * (len(gaps) - 1))]


def _usual_delay_days(deliveries: list[_Delivery]) -> int:
    """How old the data already is when it comes. Files loaded all at once do not show that."""
    recent = deliveries[-_RECENT_DELIVERIES:]
    if len({delivery.loaded_as_of for delivery in recent}) < _FEWEST_DELIVERIES:
        return 0
    return max(min((delivery.loaded_as_of - delivery.days[-1]).days for delivery in recent), 0)
