"""The published tables as every destination gets them, read from the warehouse."""

from collections.abc import Collection
from dataclasses import replace

import pyarrow as pa

from yardplan.sql import query
from yardplan.tables.output import RUN_ID, OutputColumn, OutputTable, flag, moment
from yardplan.tables.plan import PLAN_HISTORY, RUNS
from yardplan.tables.published import PUBLISHED_TABLES
from yardplan.warehouse import Connection

_ROWS_PER_BATCH = 50_000

_RUNS_WITH_STANDING = replace(
    RUNS,
    columns=(
        *RUNS.columns,
        flag("is_current", "The other tables show this run: the newest, unless rolled back."),
        moment("published_at", "When it was last published, in UTC."),
    ),
)
REPORTING_TABLES = {**PUBLISHED_TABLES, RUNS.name: _RUNS_WITH_STANDING}


def stored_columns(table: OutputTable) -> tuple[OutputColumn, ...]:
    return (RUN_ID, *table.columns)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def column_list(table: OutputTable) -> str:
    return ", ".join(quoted(column.name) for column in stored_columns(table))


def column_definitions(table: OutputTable) -> str:
    return ", ".join(f"{quoted(c.name)} {c.sql_type}" for c in stored_columns(table))


def published_query(table: OutputTable) -> str:
    """The query on the warehouse that gives one of `REPORTING_TABLES`."""
    if table.name == RUNS.name:
        source = f"({query('publish/runs')})"
    elif table.name == PLAN_HISTORY.name:
        source = "results.plan"
    else:
        source = f"results.{table.name} WHERE run_id = ({query('publish/current_run')})"
    return f"SELECT {column_list(table)} FROM {source}"


def history_query(run_ids: Collection[str]) -> str:
    """The query that gives these runs' rows of `plan_history`."""
    # Literals, so that DuckDB skips the other runs' row groups.
    listed = ", ".join(map(literal, run_ids)) or "NULL"
    return f"{published_query(PLAN_HISTORY)} WHERE run_id IN ({listed})"


def batches(warehouse: Connection, select: str) -> pa.RecordBatchReader:
    return warehouse.sql(select).to_arrow_reader(_ROWS_PER_BATCH)
