"""Brings the published tables in PostgreSQL up to date, in one transaction.

Tables are emptied and filled, never dropped, so views and grants on them stay. DELETE, unlike
TRUNCATE, neither waits for readers nor shows them an empty table. `runs` and `plan_history` lose
only the runs that this warehouse published and has since deleted.
"""

import io
from contextlib import suppress
from typing import Any

import psycopg
import psycopg.sql
from pyarrow import csv

from yardplan.databases import ConnectError, ServerUnreachableError, connect_to_postgres
from yardplan.errors import PublishError
from yardplan.project import Project
from yardplan.tables.output import OutputColumn, OutputTable
from yardplan.tables.plan import PLAN_HISTORY, RUNS
from yardplan.tasks.publish.history import kept_run_ids, published_run_ids
from yardplan.tasks.publish.lineage import forget_rebuilt
from yardplan.tasks.publish.postgres_owner import Schema, address_of, require_own_schema
from yardplan.tasks.publish.tables import (
    REPORTING_TABLES,
    batches,
    column_list,
    history_query,
    published_query,
    quoted,
    stored_columns,
)
from yardplan.warehouse import Connection

_Database = psycopg.Connection[tuple[Any, ...]]

_NOT_UPDATED = "PostgreSQL was not updated"
# Stands in the comment of each of our tables. No other table is ever emptied.
_MARK = "Written by yardplan."
_TYPES = {"DOUBLE": "double precision", "FLOAT[]": "real[]", "VARCHAR": "text"}
# In the comment of `runs`, the project's address follows this.
_WRITER = " Project: "
LOCK_WAIT = "30s"
_LACKS_REPLICA_IDENTITY = """
    SELECT 1
    FROM pg_class
    JOIN pg_namespace ON pg_namespace.oid = relnamespace
    JOIN pg_publication_tables ON schemaname = nspname AND tablename = relname
    JOIN pg_publication USING (pubname)
    WHERE pg_class.oid = %s::regclass AND (pubdelete OR pubupdate)
        AND relreplident != 'f' AND pg_get_replica_identity_index(pg_class.oid) IS NULL
"""


class UnreachableError(PublishError, ConnectionError):
    """Worth trying again."""


def publish_to_postgres(
    warehouse: Connection,
    project: Project,
    connection_string: str,
    schema: str,
    take_over: str | None = None,
) -> list[str]:
    """Returns warnings. `take_over` is the run that the schema shows, if another project has it."""
    # Raised outside the handlers, so that no traceback holds the driver's own error.
    failure: PublishError
    names = {name: f"{quoted(schema)}.{quoted(name)}" for name in REPORTING_TABLES}
    try:
        with connect_to_postgres(connection_string) as database:
            _prepare_schema(database, schema)
            _prepare_table(database, REPORTING_TABLES[RUNS.name], names[RUNS.name])
            warnings = _claim(database, warehouse, project, schema, take_over)
            for table in REPORTING_TABLES.values():
                _prepare_table(database, table, names[table.name])
                _allow_replication(database, names[table.name])
                select = _make_room(database, warehouse, table, names[table.name])
                _copy_rows(database, warehouse, table, names[table.name], select)
        forget_rebuilt(project)
        return warnings
    except ConnectError as error:
        kind = UnreachableError if isinstance(error, ServerUnreachableError) else PublishError
        failure = kind(f"{_NOT_UPDATED}: {error}.")
    except psycopg.OperationalError as error:
        reason = error.diag.message_primary or "the connection was lost"
        failure = UnreachableError(f"{_NOT_UPDATED}: {reason}.")
    except psycopg.Error as error:
        reason = error.diag.message_primary or type(error).__name__
        failure = PublishError(f"{_NOT_UPDATED}: {reason}.")
    raise failure


def _prepare_schema(database: _Database, schema: str) -> None:
    database.execute("SELECT set_config('lock_timeout', %s, true)", [LOCK_WAIT])
    database.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [f"yardplan {schema}"])
    # IF NOT EXISTS would ask for the right to create a schema even where there is one.
    if not database.execute("SELECT 1 FROM pg_namespace WHERE nspname = %s", [schema]).fetchall():
        database.execute(f"CREATE SCHEMA {quoted(schema)}")


def _claim(
    database: _Database, warehouse: Connection, project: Project, schema: str, take_over: str | None
) -> list[str]:
    runs = f"{quoted(schema)}.{RUNS.name}"
    [(comment,)] = database.execute("SELECT obj_description(%s::regclass, 'pg_class')", [runs])
    [(shown,)] = database.execute(f"SELECT max(run_id) FILTER (WHERE is_current) FROM {runs}")
    run_ids = {run_id for (run_id,) in database.execute(f"SELECT run_id FROM {runs}")}
    description, _, writer = comment.partition(_WRITER)
    warnings = require_own_schema(
        project, Schema(schema, writer, run_ids, shown), published_run_ids(warehouse), take_over
    )
    if writer != address_of(project):
        # Only a table's owner may comment on it, and another role may do the writing.
        with suppress(psycopg.errors.InsufficientPrivilege), database.transaction():
            _comment(database, f"TABLE {runs}", f"{description}{_WRITER}{address_of(project)}")
    return warnings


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


def _allow_replication(database: _Database, name: str) -> None:
    """A table in a publication needs a replica identity before rows can be deleted from it.

    Ours have no key, so it is the whole row. Setting it waits for readers, and only the owner may,
    so it is done only where it is needed. An identity that the user gave the table stays.
    """
    if not database.execute(_LACKS_REPLICA_IDENTITY, [name]).fetchall():
        return
    statement = f"ALTER TABLE {name} REPLICA IDENTITY FULL"
    with suppress(psycopg.errors.InsufficientPrivilege):
        database.execute(statement)
        return
    raise PublishError(
        f"{_NOT_UPDATED}: {name} is in a publication but has no replica identity, and this user "
        f"does not own it. Have its owner run `{statement}`, and likewise for the other tables."
    )


def _comment(database: _Database, subject: str, comment: str) -> None:
    database.execute(f"COMMENT ON {subject} IS {psycopg.sql.quote(comment, database)}")


def _make_room(database: _Database, warehouse: Connection, table: OutputTable, name: str) -> str:
    """Delete the rows that are out of date. Returns the query for those to send."""

    def delete(run_ids: set[str]) -> None:
        if run_ids:
            listed = psycopg.sql.quote(list(run_ids), database)
            database.execute(f"DELETE FROM {name} WHERE run_id = ANY({listed})")

    if table.name == PLAN_HISTORY.name:
        # A run's history never changes, so only the difference is sent.
        there = {run_id for (run_id,) in database.execute(f"SELECT DISTINCT run_id FROM {name}")}
        kept = kept_run_ids(warehouse)
        delete((there - kept) & published_run_ids(warehouse))
        return history_query(kept - there)
    if table.name == RUNS.name:
        delete(published_run_ids(warehouse))
        database.execute(f"UPDATE {name} SET is_current = false WHERE is_current")
    else:
        database.execute(f"DELETE FROM {name}")
    return published_query(table)


def _copy_rows(
    database: _Database, warehouse: Connection, table: OutputTable, name: str, rows: str
) -> None:
    select = f"SELECT {', '.join(map(_as_postgres_reads_it, stored_columns(table)))} FROM ({rows})"
    statement = f"COPY {name} ({column_list(table)}) FROM STDIN (FORMAT csv)"
    with database.cursor().copy(statement) as copy:
        for batch in batches(warehouse, select):
            text = io.BytesIO()
            csv.write_csv(batch, text, csv.WriteOptions(include_header=False))
            copy.write(text.getvalue())


def _as_postgres_reads_it(column: OutputColumn) -> str:
    name = quoted(column.name)
    if column.sql_type.endswith("[]"):
        return f"translate(CAST({name} AS VARCHAR), '[]', '{{}}')"
    # PostgreSQL's text cannot hold a zero byte.
    return f"replace({name}, chr(0), '')" if column.sql_type == "VARCHAR" else name
