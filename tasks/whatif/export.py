"""Writes a run's tables as CSV files, with values exactly as they would be published."""

from pathlib import Path

import duckdb

from yardplan.errors import PublishError
from yardplan.records.results import RunResult
from yardplan.tables.plan import PLAN, PLAN_HISTORY
from yardplan.tables.published import PUBLISHED_TABLES
from yardplan.warehouse import connect


def write_csv_tables(result: RunResult, folder: Path) -> None:
    frames = {**result.tables, PLAN_HISTORY.name: result.tables[PLAN.name]}
    folder.mkdir(parents=True, exist_ok=True)
    with connect() as connection:
        for name, table in PUBLISHED_TABLES.items():
            connection.register("frame", frames[name].assign(run_id=result.run_id))
            columns = ", ".join(
                f'"{column.name}"::{column.sql_type} AS "{column.name}"' for column in table.columns
            )
            file = folder.resolve() / f"{name}.csv"
            try:
                connection.sql(f"SELECT run_id, {columns} FROM frame").write_csv(str(file))
            except duckdb.IOException as error:
                raise PublishError(f"{file} cannot be written: {error}") from None
