"""A query on any database that SQLAlchemy has a dialect for, fetched as rows."""

import math
import re
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing, suppress
from decimal import Decimal
from importlib import import_module
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from yardplan.tasks.ingest.context import Context, UnreadableError
from yardplan.tasks.ingest.formats.sheet import Sheet, cell_text, sheet_of_columns
from yardplan.tasks.ingest.sources.limits import check_shape, check_unpacked_size
from yardplan.tasks.ingest.sources.queries.results import (
    BATCH_ROWS,
    connection_lost,
    content_hash,
    query_failed,
    took_too_long,
)

if TYPE_CHECKING:
    from sqlalchemy import Dialect
    from sqlalchemy.engine.interfaces import DBAPICursor
    from sqlalchemy.pool import PoolProxiedConnection

_READ_ONLY = {
    "mysql": "SET SESSION TRANSACTION READ ONLY",
    "mariadb": "SET SESSION TRANSACTION READ ONLY",
    "sqlite": "PRAGMA query_only = true",
    "oracle": "SET TRANSACTION READ ONLY",
}
# Each is tried, as a MariaDB server also answers to mysql:// and knows only its own time limit.
_MYSQL_LIMITS = (
    "SET max_statement_time = {seconds}",
    "SET max_execution_time = {milliseconds}",
    "SET sql_select_limit = {rows}",
)
_LIMITS = {
    "mysql": _MYSQL_LIMITS,
    "mariadb": _MYSQL_LIMITS,
    "snowflake": ("ALTER SESSION SET STATEMENT_TIMEOUT_IN_SECONDS = {whole_seconds}",),
}
# For a server to report that it gave up.
_GRACE_SECONDS = 2
_COMMENTS_AND_QUOTES = re.compile(
    r"""--[^\n]*|/\*.*?\*/|'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]""", re.DOTALL
)


def read_any_database(
    connection: "PoolProxiedConnection",
    dialect: "Dialect",
    query: str,
    context: Context,
    blanked: Callable[[str], str],
) -> tuple[Sheet, str]:
    """The result and its hash. Closes the connection, and commits nothing."""
    # Few drivers can limit a query's time, so we wait for a thread that can be left behind.
    fetched: Future[pa.Table] = Future()

    def fetch() -> None:
        try:
            with closing(connection):
                _require_one_select(query, context)
                _restrain(connection, dialect.name, context)
                with closing(_streaming_cursor(connection)) as cursor:
                    table = _text_table(cursor, query, context)
            fetched.set_result(table)
        except Exception as error:
            fetched.set_exception(error)

    deadline = time.monotonic() + context.source.query_timeout_seconds
    threading.Thread(target=fetch, daemon=True).start()
    try:
        table = fetched.result(context.source.query_timeout_seconds + _GRACE_SECONDS)
    except UnreadableError:
        raise
    except Exception as error:
        # Drivers share no base class for their errors.
        if isinstance(error, TimeoutError) or time.monotonic() >= deadline:
            raise took_too_long(context) from None
        if dialect.is_disconnect(error, None, None):  # type: ignore[arg-type]
            raise connection_lost() from None
        said = str(error.args[-1]) if error.args else type(error).__name__
        raise query_failed(blanked(said), context) from None
    ends = pa.scalar("\n", pa.large_string()), pa.scalar("\x1f", pa.large_string())
    cells = [column.cast(pa.large_string()) for column in table.columns]
    lines = pc.binary_join_element_wise(*cells, *ends).cast(pa.large_binary()).combine_chunks()
    names = table.column_names
    return sheet_of_columns(names, lambda: table.columns), content_hash(names, lines)


def _require_one_select(query: str, context: Context) -> None:
    """A guard against slips, where the database has no read-only mode."""
    words = _COMMENTS_AND_QUOTES.sub(" ", query).rstrip("; \t\r\n")
    if not re.match(r"[\s(]*(select|with)\b", words, re.IGNORECASE) or ";" in words:
        raise query_failed("it was not sent", context)


def _restrain(connection: "PoolProxiedConnection", backend: str, context: Context) -> None:
    cursor, seconds = connection.cursor(), context.source.query_timeout_seconds
    limits = {
        "seconds": seconds,
        "milliseconds": math.ceil(1000 * seconds),
        "whole_seconds": math.ceil(seconds),
        # One more than allowed, so that a result is refused and never cut short.
        "rows": context.limits.max_rows + 1,
    }
    for statement in _LIMITS.get(backend, ()):
        with suppress(Exception):
            cursor.execute(statement.format(**limits))
    if backend == "sqlite":
        deadline = time.monotonic() + seconds
        connection.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
    if backend in _READ_ONLY:
        cursor.execute(_READ_ONLY[backend])


def _streaming_cursor(connection: "PoolProxiedConnection") -> "DBAPICursor":
    # MySQL's drivers hold the whole result in memory, unless they are asked for this kind.
    driver = type(connection.dbapi_connection).__module__.partition(".")[0]
    if driver in ("pymysql", "MySQLdb"):
        return connection.cursor(import_module(f"{driver}.cursors").SSCursor)
    return connection.cursor()


def _text_table(cursor: "DBAPICursor", query: str, context: Context) -> pa.Table:
    cursor.execute(query)
    if not cursor.description:
        raise query_failed("it gives no rows", context)
    names = [str(column[0]) for column in cursor.description]
    batches, rows, size = [], 0, 0
    while fetched := cursor.fetchmany(BATCH_ROWS):
        columns = [pa.array(map(_text, cells), pa.string()) for cells in zip(*fetched, strict=True)]
        batches.append(pa.record_batch(columns, names))
        rows, size = rows + len(fetched), size + batches[-1].nbytes
        check_shape(rows, len(names), context.limits)
        check_unpacked_size(size, context.limits)
    return pa.Table.from_batches(batches, pa.schema([(name, pa.string()) for name in names]))


def _text(value: object) -> str:
    match value:
        # An id that is stored as a decimal must not gain a fraction.
        case Decimal() if value.is_finite() and value == value.to_integral_value():
            return str(int(value))
        # BIT(1), which MySQL has for a flag.
        case b"\x00" | b"\x01":
            return str(int(value == b"\x01"))
        case bytes():
            return value.decode("utf-8", "backslashreplace")
    return cell_text(value)
