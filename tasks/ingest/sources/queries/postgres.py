"""A query on PostgreSQL, fetched through COPY."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import psycopg
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from yardplan.tasks.ingest.context import Context
from yardplan.tasks.ingest.formats.sheet import STORED_NUMBER, Sheet, sheet_of_columns
from yardplan.tasks.ingest.sources.limits import check_shape, check_unpacked_size
from yardplan.tasks.ingest.sources.queries.results import (
    BATCH_ROWS,
    connection_lost,
    content_hash,
    joined,
    query_failed,
    took_too_long,
)

_FRACTIONS = {psycopg.postgres.types[name].oid for name in ("numeric", "float4", "float8")}


def read_postgres(
    connection: psycopg.Connection[Any], query: str, context: Context, blanked: Callable[[str], str]
) -> tuple[Sheet, str]:
    """The result and its hash. Closes the connection."""
    # The line end closes a comment at the end of the user's text.
    select = f"SELECT * FROM ({query}\n) AS source".encode()
    try:
        connection.read_only = True
        connection.execute(
            "SELECT set_config('statement_timeout', %s, true), "
            "set_config('datestyle', 'ISO', true), set_config('extra_float_digits', '1', true)",
            [str(round(1000 * context.source.query_timeout_seconds))],
        )
        # Only a single statement can be prepared, so none can end the read-only transaction.
        columns = connection.execute(select + b" LIMIT 0", prepare=True).description or []
        batches = list(_csv_lines(connection, select, len(columns), context))
    except psycopg.errors.QueryCanceled:
        raise took_too_long(context) from None
    except psycopg.Error as error:
        if (said := error.diag.message_primary) and not connection.broken:
            raise query_failed(blanked(said), context) from None
        raise connection_lost() from None
    finally:
        connection.close()
    lines = pa.chunked_array(batches, pa.large_binary()).combine_chunks()
    fractions = [column.type_code in _FRACTIONS for column in columns]
    return (
        sheet_of_columns([column.name for column in columns], lambda: _columns(lines, fractions)),
        content_hash([(column.name, column.type_code) for column in columns], lines),
    )


def _csv_lines(
    connection: psycopg.Connection[Any], select: bytes, width: int, context: Context
) -> Iterator[pa.Array]:
    rows = size = 0
    with connection.cursor().copy(b"COPY (" + select + b") TO STDOUT (FORMAT csv)") as copy:
        lines = map(bytes, copy)
        while batch := list(islice(lines, BATCH_ROWS)):
            rows, size = rows + len(batch), size + sum(map(len, batch))
            check_shape(rows, width, context.limits)
            check_unpacked_size(size, context.limits)
            yield pa.array(batch, pa.large_binary())


def _columns(lines: pa.Array, fractions: list[bool]) -> list[pa.ChunkedArray]:
    names = [str(index) for index in range(len(fractions))]
    if not len(lines):
        return [pa.chunked_array([], pa.string()) for _ in names]
    table = arrow_csv.read_csv(
        pa.BufferReader(joined(lines)),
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
