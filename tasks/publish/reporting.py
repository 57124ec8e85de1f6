"""Writes reporting.duckdb.

Only `plan_history` grows from night to night. So the new file starts as a copy of the published one
where that is just as we left it, and gains only the runs that it lacks.
"""

import hashlib
import shutil
from pathlib import Path

import duckdb

from yardplan.tables.output import OutputTable
from yardplan.tables.plan import PLAN_HISTORY, RUNS
from yardplan.tasks.publish.history import kept_run_ids
from yardplan.tasks.publish.tables import (
    REPORTING_TABLES,
    batches,
    column_definitions,
    history_query,
    literal,
    published_query,
    quoted,
    stored_columns,
)
from yardplan.warehouse import Connection, connect_alike, remove_database, transaction

# The drivers of BI tools embed DuckDB 1.x, which cannot read the default format.
_STORAGE_VERSION = "v1.0.0"
_CURRENT_TABLES = [table for table in REPORTING_TABLES.values() if table is not PLAN_HISTORY]


def write_reporting_database(warehouse: Connection, file: Path, published: Path) -> None:
    """Write `file`, which is to replace `published`."""
    if not _write_from_published(warehouse, file, published):
        remove_database(file)
        with _attached(warehouse, file) as target:
            target.execute(_definition(PLAN_HISTORY))
            _fill(warehouse, target, kept_run_ids(warehouse))
    warehouse.execute("DELETE FROM results.reporting_file")
    warehouse.execute("INSERT INTO results.reporting_file VALUES (?)", [_signature(file)])


def _write_from_published(warehouse: Connection, file: Path, published: Path) -> bool:
    """False if that cannot be done, or would leave the file mostly empty."""
    written = warehouse.execute("SELECT signature FROM results.reporting_file").fetchall()
    try:
        if written != [(_signature(published),)]:
            return False
        shutil.copyfile(published, file)
        if written != [(_signature(published),)]:
            return False
        with _attached(warehouse, file) as target:
            kept = kept_run_ids(warehouse)
            there = {row[0] for row in target.execute(f"FROM reporting.{RUNS.name}").fetchall()}
            if len(there - kept) >= len(there & kept):
                return False
            for table in _CURRENT_TABLES:
                target.execute(f"DROP TABLE reporting.{table.name}")
            if expired := list(there - kept):
                target.execute(
                    f"DELETE FROM reporting.{PLAN_HISTORY.name} WHERE run_id IN ?", [expired]
                )
            # Frees their blocks for the new rows.
            target.execute("CHECKPOINT reporting")
            _fill(warehouse, target, kept - there)
    except (OSError, duckdb.IOException):
        return False
    return True


def _signature(file: Path) -> str:
    """Changes when a program writes to the file, or a release defines its tables otherwise."""
    status = file.stat()
    facts = [status.st_size, status.st_mtime_ns, *map(_definition, REPORTING_TABLES.values())]
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def _attached(warehouse: Connection, file: Path) -> Connection:
    # Its own connection: one transaction cannot write to two databases.
    return connect_alike(warehouse).execute(
        f"SET temp_directory = {literal(f'{file}.tmp')};"
        f"ATTACH {literal(str(file))} AS reporting (STORAGE_VERSION '{_STORAGE_VERSION}')"
    )


def _fill(warehouse: Connection, target: Connection, run_ids: set[str]) -> None:
    """Add the tables of the current run, and the history of these runs."""
    selects = {table.name: published_query(table) for table in _CURRENT_TABLES}
    selects[PLAN_HISTORY.name] = history_query(run_ids)
    with transaction(target):
        target.execute(";".join(map(_definition, _CURRENT_TABLES)))
    for name, select in selects.items():
        target.register("published_rows", batches(warehouse, select))
        target.execute(f"INSERT INTO reporting.{name} FROM published_rows")
    # Closing would checkpoint too, but hides a failure, and the log does not travel along.
    target.execute("CHECKPOINT reporting")


def _definition(table: OutputTable) -> str:
    name = f"reporting.main.{table.name}"
    return ";".join(
        [
            f"CREATE TABLE {name} ({column_definitions(table)})",
            f"COMMENT ON TABLE {name} IS {literal(table.description)}",
            *(
                f"COMMENT ON COLUMN {name}.{quoted(column.name)} IS {literal(column.description)}"
                for column in stored_columns(table)
            ),
        ]
    )
