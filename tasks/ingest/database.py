"""Tables that come from a query on PostgreSQL.

The connection string holds a password, and libpq quotes parts of it in its errors. So nothing that
is said while connecting is ever passed on; only the kind of failure is.
"""

import hashlib
import os
import time
from collections.abc import Iterator
from itertools import islice

import psycopg
import pyarrow as pa
import pyarrow.compute as pc
from psycopg.conninfo import conninfo_to_dict
from pyarrow import csv as arrow_csv

from yardplan.tasks.ingest.context import Context, UnreadableError
from yardplan.tasks.ingest.formats.sheet import STORED_NUMBER, Sheet, sheet_of_columns
from yardplan.tasks.ingest.limits import check_shape, check_unpacked_size

_CONNECT_TIMEOUT_SECONDS = 15
_CONNECT_ATTEMPTS = 3
_RETRY_SECONDS = 3
_BATCH_ROWS = 50_000
_FRACTIONS = {psycopg.postgres.types[name].oid for name in ("numeric", "float4", "float8")}
_CONNECTION_FAILURES = {
    "password": "the server did not accept the user name or password",
    "pg_hba": "the server does not admit this user from this machine",
    "does not exist": "the server knows no such database or user",
    "timeout": "the server did not answer in time",
    "resolve": "the host's name is unknown",
    "translate host": "the host's name is unknown",
    "refused": "no server listens at that address",
    "no such file": "no server listens at that address",
    "ssl": "the encrypted connection could not be set up",
    "database system is": "the server is starting or stopping",
    "too many": "the server has no connection free",
}
_PASSING_FAILURES = [
    _CONNECTION_FAILURES[words]
    for words in ("timeout", "refused", "database system is", "too many")
]


def run_query(context: Context) -> tuple[Sheet, str]:
    """The result as a sheet, and a hash of it that the order of its rows does not change."""
    source = context.source
    # The line end closes a comment at the end of the user's text.
    select = f"SELECT * FROM ({(source.query or '').strip().rstrip(';')}\n) AS source".encode()
    connection = _connect(context, _CONNECT_ATTEMPTS)
    try:
        connection.read_only = True
        connection.execute(
            "SELECT set_config('statement_timeout', %s, true), "
            "set_config('datestyle', 'ISO', true), set_config('extra_float_digits', '1', true)",
            [str(round(1000 * source.query_timeout_seconds))],
        )
        # Only a single statement can be prepared, so none can end the read-only transaction.
        columns = connection.execute(select + b" LIMIT 0", prepare=True).description or []
        batches = list(_csv_lines(connection, select, len(columns), context))
    except psycopg.Error as error:
        raise _query_failed(error, context) from None
    finally:
        connection.close()
    lines = pa.chunked_array(batches, pa.large_binary()).combine_chunks()
    names = [column.name for column in columns]
    digest = hashlib.sha256(repr([(column.name, column.type_code) for column in columns]).encode())
    digest.update(_joined(lines.sort()))
    fractions = [column.type_code in _FRACTIONS for column in columns]
    return sheet_of_columns(names, lambda: _columns(lines, fractions)), digest.hexdigest()


def _connect(context: Context, attempts: int) -> psycopg.Connection:
    variable = context.source.connection_env
    address = os.environ.get(variable, "").strip()
    if not address:
        raise UnreadableError(
            f"The environment variable {variable} is not set. Put the database's connection string "
            f"in it, or name another variable with {context.setting('connection_env')}.",
            "query_failed",
        )
    try:
        timeout = conninfo_to_dict(address).get("connect_timeout", _CONNECT_TIMEOUT_SECONDS)
        return psycopg.connect(
            address,
            connect_timeout=timeout,
            client_encoding="utf8",
            fallback_application_name="yardplan",
        )
    except (psycopg.ProgrammingError, ValueError):
        cause = "it is not a connection string such as postgresql://user:password@host/database"
    except psycopg.Error as error:
        said = str(error).lower()
        causes = (cause for words, cause in _CONNECTION_FAILURES.items() if words in said)
        cause = next(causes, "the connection failed")
    if attempts > 1 and cause in _PASSING_FAILURES:
        time.sleep(_RETRY_SECONDS)
        return _connect(context, attempts - 1)
    # Raised here, so that the driver's own error is not attached to it.
    raise UnreadableError(
        f"The database in {variable} cannot be reached: {cause}. Try the same string with psql.",
        "query_failed",
    )


def _query_failed(error: psycopg.Error, context: Context) -> UnreadableError:
    if isinstance(error, psycopg.errors.QueryCanceled):
        message = f"The query took too long. Raise {context.setting('query_timeout_seconds')}."
    elif said := error.diag.message_primary:
        message = (
            f"The query failed: {said}. It must be one SELECT that only reads; correct "
            f"{context.setting('query')}."
        )
    else:
        message = "The connection was lost during the query. Run again."
    return UnreadableError(message, "query_failed")


def _csv_lines(
    connection: psycopg.Connection, select: bytes, width: int, context: Context
) -> Iterator[pa.Array]:
    rows = size = 0
    with connection.cursor().copy(b"COPY (" + select + b") TO STDOUT (FORMAT csv)") as copy:
        lines = map(bytes, copy)
        while batch := list(islice(lines, _BATCH_ROWS)):
            rows, size = rows + len(batch), size + sum(map(len, batch))
            check_shape(rows, width, context.limits)
            check_unpacked_size(size, context.limits)
            yield pa.array(batch, pa.large_binary())


def _joined(lines: pa.Array) -> pa.Buffer:
    size = pc.sum(pc.binary_length(lines), min_count=0).as_py()
    return lines.buffers()[2][:size] if size else pa.py_buffer(b"")


def _columns(lines: pa.Array, fractions: list[bool]) -> list[pa.ChunkedArray]:
    names = [str(index) for index in range(len(fractions))]
    if not len(lines):
        return [pa.chunked_array([], pa.string()) for _ in names]
    table = arrow_csv.read_csv(
        pa.BufferReader(_joined(lines)),
        arrow_csv.ReadOptions(column_names=names),
        arrow_csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=False),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    return [
        _as_stored_numbers(column) if is_fraction else column
        for column, is_fraction in zip(table.columns, fractions, strict=True)
    ]


def _as_stored_numbers(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Kept as text, since a numeric id may have more digits than a double."""
    trimmed = pc.replace_substring_regex(column, r"\.0*$", "")
    return pc.replace_substring_regex(trimmed, r"^(.*\.)", STORED_NUMBER + r"\1")
