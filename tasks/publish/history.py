"""Every kept run's tables, in the warehouse's `results` schema."""

from datetime import UTC, datetime, timedelta

import pandas as pd
import pyarrow as pa

from yardplan.records.results import RunResult, TablesOnDemand
from yardplan.settings.storage import HistorySettings
from yardplan.sql import query
from yardplan.tables.output import OutputTable
from yardplan.tables.published import RUN_TABLES
from yardplan.tasks.publish.tables import column_list, quoted
from yardplan.warehouse import Connection


def current_run_id(warehouse: Connection) -> str | None:
    run_id: str | None = warehouse.execute(query("publish/current_run")).fetchall()[0][0]
    return run_id


def kept_run_ids(warehouse: Connection) -> set[str]:
    return {run_id for (run_id,) in warehouse.execute("SELECT run_id FROM results.runs").fetchall()}


def published_run_ids(warehouse: Connection) -> set[str]:
    """Every run that this warehouse has published, also those that retention has deleted."""
    rows = warehouse.execute("SELECT run_id FROM results.publications").fetchall()
    return {run_id for (run_id,) in rows}


def kept_runs(warehouse: Connection) -> pd.DataFrame:
    """The published `runs` table, oldest first."""
    return warehouse.execute(query("publish/runs")).df()


def load_published_run(warehouse: Connection) -> RunResult | None:
    """The run that is published now, as `load_run` gives it."""
    run_id = current_run_id(warehouse)
    return None if run_id is None else load_run(warehouse, run_id)


def load_run(warehouse: Connection, run_id: str) -> RunResult:
    """Each table is read whenever it is asked for, so keep the warehouse open or call `loaded`."""
    tables = TablesOnDemand(lambda name: _load_table(warehouse, RUN_TABLES[name], run_id))
    return RunResult(run_id, tables)


def _load_table(warehouse: Connection, table: OutputTable, run_id: str) -> pd.DataFrame:
    names = ", ".join(map(quoted, table.column_names))
    select = f"SELECT {names} FROM results.{table.name} WHERE run_id = ?"
    rows = warehouse.sql(select, params=[run_id]).to_arrow_table()
    frame: pd.DataFrame = rows.to_pandas(date_as_object=False)
    for column in table.columns:
        if column.sql_type == "DATE":
            frame[column.name] = frame[column.name].astype("datetime64[s]")
        elif column.sql_type == "BIGINT" and rows[column.name].null_count:
            frame[column.name] = frame[column.name].astype("Int64")
    return frame


def store_run(warehouse: Connection, result: RunResult) -> None:
    for table in RUN_TABLES.values():
        frame = result.tables[table.name]
        rows = pa.table({name: _arrow_column(frame[name]) for name in table.column_names})
        warehouse.register("run_rows", rows)
        warehouse.execute(
            f"INSERT INTO results.{table.name} ({column_list(table)}) SELECT ?, * FROM run_rows",
            [result.run_id],
        )
        warehouse.unregister("run_rows")


def _arrow_column(values: "pd.Series[float]") -> pa.Array:
    column = pa.array(values, from_pandas=True)
    # pandas gives an empty column any type, most often float.
    return pa.nulls(len(column)) if column.null_count == len(column) else column


def record_publication(warehouse: Connection, run_id: str) -> None:
    warehouse.execute(
        "INSERT INTO results.publications "
        "SELECT coalesce(max(position), 0) + 1, ?, ? FROM results.publications",
        [run_id, utc_now()],
    )


def publication_number(warehouse: Connection) -> int:
    """How many times a plan has been published, rollbacks included."""
    return int(warehouse.execute("SELECT count(*) FROM results.publications").fetchall()[0][0])


def delete_expired_runs(warehouse: Connection, history: HistorySettings) -> None:
    limits = {
        "keep_runs": history.keep_runs,
        "started_since": utc_now() - timedelta(history.keep_days) if history.keep_days else None,
    }
    select = query("publish/expired_runs").format(runs=query("publish/runs"))
    if expired := [run_id for (run_id,) in warehouse.execute(select, limits).fetchall()]:
        for name in RUN_TABLES:
            warehouse.execute(f"DELETE FROM results.{name} WHERE run_id IN ?", [expired])


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)
