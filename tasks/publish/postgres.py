"""Brings the published tables in PostgreSQL up to date, in one transaction.

Tables are emptied and filled, never dropped, so views and grants on them stay. DELETE, unlike
TRUNCATE, neither waits for readers nor shows them an empty table.
"""

import io

import psycopg
import psycopg.sql
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from pyarrow import csv

from yardplan.errors import PublishError
from yardplan.tables.output import OutputColumn, OutputTable
from yardplan.tables.plan import PLAN_HISTORY
from yardplan.tasks.publish.tables import (
    REPORTING_TABLES,
    batches,
    column_list,
    published_query,
    quoted,
    stored_columns,
)
from yardplan.warehouse import Connection

_Database = psycopg.Connection[tuple[object, ...]]

_NOT_UPDATED = "PostgreSQL was not updated"
# Ends the comment of each of our tables. No other table is ever emptied.
_MARK = "Written by yardplan."
_TYPES = {"DOUBLE": "double precision", "FLOAT[]": "real[]", "VARCHAR": "text"}
_CONNECTION_DEFAULTS = {
    "application_name": "yardplan",
    "connect_timeout": "10",
    "keepalives_idle": "30",
    "tcp_user_timeout": "120000",
}
LOCK_WAIT = "30s"
# libpq's own words quote the connection string, and a misplaced password with it.
_REFUSALS = {
    "password": "the server refused the user name or password",
    "pg_hba.conf": "the server's pg_hba.conf does not admit this machine",
    "does not exist": "the server has no such database or user",
    "permission denied": "the user may not connect to this database",
    "certificate": "the server's certificate was not accepted",
}


class UnreachableError(PublishError, ConnectionError):
    """Worth trying again."""


def publish_to_postgres(warehouse: Connection, connection_string: str, schema: str) -> None:
    # Raised outside the handlers, so that no traceback holds the driver's own error.
    failure: PublishError
    try:
        with _connect(connection_string) as database:
            _prepare_schema(database, schema)
            for table in REPORTING_TABLES.values():
                name = f"{quoted(schema)}.{quoted(table.name)}"
                _prepare_table(database, table, name)
                _fill_table(database, warehouse, table, name)
        return
    except psycopg.OperationalError as error:
        reason = error.diag.message_primary or "the connection was lost"
        failure = UnreachableError(f"{_NOT_UPDATED}: {reason}.")
    except psycopg.Error as error:
        reason = error.diag.message_primary or type(error).__name__
        failure = PublishError(f"{_NOT_UPDATED}: {reason}.")
    raise failure


def _connect(connection_string: str) -> _Database:
    failure: PublishError
    try:
        given = conninfo_to_dict(connection_string)
        options = {**_CONNECTION_DEFAULTS, **given, "client_encoding": "UTF8"}
        return psycopg.connect(make_conninfo(**options))  # type: ignore[arg-type]
    except psycopg.OperationalError as error:
        refusal = next((ours for words, ours in _REFUSALS.items() if words in str(error)), None)
        failure = (
            PublishError(f"{_NOT_UPDATED}: {refusal}.")
            if refusal
            else UnreachableError(f"{_NOT_UPDATED}: the server cannot be reached.")
        )
    except (psycopg.Error, ValueError):
        failure = PublishError(
            f"{_NOT_UPDATED}: the connection string is not valid. Write it as "
            "postgresql://USER:PASSWORD@HOST:PORT/DATABASE, with special characters "
            "percent-encoded."
        )
    raise failure


def _prepare_schema(database: _Database, schema: str) -> None:
    database.execute("SELECT set_config('lock_timeout', %s, true)", [LOCK_WAIT])
    database.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [f"yardplan {schema}"])
    # IF NOT EXISTS would ask for the right to create a schema even where there is one.
    if not database.execute("SELECT 1 FROM pg_namespace WHERE nspname = %s", [schema]).fetchall():
        database.execute(f"CREATE SCHEMA {quoted(schema)}")


def _prepare_table(database: _Database, table: OutputTable, name: str) -> None:
    found = database.execute(
        "SELECT attname, obj_description(attrelid, 'pg_class') FROM pg_attribute "
        "WHERE attrelid = to_regclass(%s) AND NOT attisdropped",
        [name],
    ).fetchall()
    if not found:
        database.execute(f"CREATE TABLE {name} ()")
        _comment(database, f"TABLE {name}", f"{table.description} {_MARK}")
    elif _MARK not in str(found[0][1]):
        raise PublishError(
            f"{_NOT_UPDATED}: {name} is someone else's table, as its comment lacks the words "
            f"'{_MARK}' Choose another `publish.postgres_schema`."
        )
    present = {column_name for column_name, _ in found}
    for column in stored_columns(table):
        if column.name not in present:
            kind = _TYPES.get(column.sql_type, column.sql_type)
            database.execute(f"ALTER TABLE {name} ADD COLUMN {quoted(column.name)} {kind}")
            _comment(database, f"COLUMN {name}.{quoted(column.name)}", column.description)


def _comment(database: _Database, subject: str, comment: str) -> None:
    database.execute(f"COMMENT ON {subject} IS {psycopg.sql.quote(comment, database)}")


def _fill_table(database: _Database, warehouse: Connection, table: OutputTable, name: str) -> None:
    already_there: list[object] = []
    if table.name == PLAN_HISTORY.name:
        # A run's history never changes, so only the difference is sent.
        kept = {
            run_id for (run_id,) in warehouse.execute("SELECT run_id FROM results.runs").fetchall()
        }
        there = {run_id for (run_id,) in database.execute(f"SELECT DISTINCT run_id FROM {name}")}
        already_there = list(kept & there)
        if there - kept:
            expired = psycopg.sql.quote(list(there - kept), database)
            database.execute(f"DELETE FROM {name} WHERE run_id = ANY({expired})")
    else:
        database.execute(f"DELETE FROM {name}")
    select = (
        f"SELECT {', '.join(map(_as_postgres_reads_it, stored_columns(table)))} "
        f"FROM ({published_query(table)}) WHERE run_id NOT IN (SELECT unnest(?::VARCHAR[]))"
    )
    statement = f"COPY {name} ({column_list(table)}) FROM STDIN (FORMAT csv)"
    with database.cursor().copy(statement) as copy:
        for batch in batches(warehouse, select, already_there):
            text = io.BytesIO()
            csv.write_csv(batch, text, csv.WriteOptions(include_header=False))
            copy.write(text.getvalue())


def _as_postgres_reads_it(column: OutputColumn) -> str:
    name = quoted(column.name)
    if column.sql_type.endswith("[]"):
        return f"translate(CAST({name} AS VARCHAR), '[]', '{{}}')"
    # PostgreSQL's text cannot hold a zero byte.
    return f"replace({name}, chr(0), '')" if column.sql_type == "VARCHAR" else name
