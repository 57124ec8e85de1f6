"""Writes reporting.duckdb."""

from pathlib import Path

from yardplan.tables.output import OutputTable
from yardplan.tasks.publish.tables import (
    REPORTING_TABLES,
    batches,
    column_definitions,
    literal,
    published_query,
    quoted,
    stored_columns,
)
from yardplan.warehouse import Connection, connect, transaction

# The drivers of BI tools embed DuckDB 1.x, which cannot read the default format.
_STORAGE_VERSION = "v1.0.0"


def write_reporting_database(warehouse: Connection, file: Path) -> None:
    # Its own connection: one transaction cannot write to two databases.
    with connect() as target:
        target.execute(
            f"ATTACH {literal(str(file))} AS reporting (STORAGE_VERSION '{_STORAGE_VERSION}')"
        )
        with transaction(target):
            target.execute(";".join(map(_definition, REPORTING_TABLES.values())))
        for table in REPORTING_TABLES.values():
            target.register("published_rows", batches(warehouse, published_query(table)))
            target.execute(f"INSERT INTO reporting.{table.name} FROM published_rows")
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
