"""Runs a user's SELECT on a few tables, in a process of its own.

DuckDB is locked so that the query reaches no file, network or extension. Its own limits do not
hold for every query, so the process has a hard limit on memory too, and is killed when time is up.
"""

import os
import subprocess
import sys
from collections.abc import Mapping

import duckdb
import pyarrow as pa

# For Python and its libraries.
_SPARE_MB = 1000
_PLAIN_TYPES = ("VARCHAR", "DOUBLE", "FLOAT", "INTEGER", "BIGINT", "DECIMAL", "DATE")
_REFUSED, _OUT_OF_MEMORY = 3, 4
_KEPT_VARIABLES = ("PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH", "HOME", "APPDATA", "SYSTEMROOT")


class QueryError(Exception):
    """DuckDB refused the query. The message is DuckDB's."""


def select(
    query: str, tables: Mapping[str, pa.Table], seconds: float, memory_mb: float
) -> pa.Table:
    """The result of `query`, which finds the tables under their names.

    Raises `QueryError`, `TimeoutError` or `MemoryError`.
    """
    cells = {"query": [query], "memory_mb": [int(memory_mb) + 1], "names": [list(tables)]}
    environment = {name: os.environ[name] for name in _KEPT_VARIABLES if name in os.environ}
    try:
        done = subprocess.run(
            [sys.executable, "-P", __file__],
            input=_packed(pa.table(cells), *tables.values()),
            capture_output=True,
            timeout=seconds,
            env=environment | {"ARROW_DEFAULT_MEMORY_POOL": "system", "OPENBLAS_NUM_THREADS": "1"},
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise TimeoutError from None
    # A library that is refused memory may abort the process.
    if done.returncode == _OUT_OF_MEMORY or done.returncode < 0:
        raise MemoryError
    if done.returncode:
        raise QueryError(done.stderr.decode(errors="replace"))
    return pa.ipc.open_stream(done.stdout).read_all()


def _packed(*tables: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    for table in tables:
        with pa.ipc.new_stream(sink, table.schema) as writer:
            writer.write_table(table)
    return bytes(sink.getvalue())


def _answer(request: pa.Buffer) -> pa.Table:
    stream = pa.BufferReader(request)
    query, memory_mb, names = pa.ipc.open_stream(stream).read_all().to_pylist()[0].values()
    tables = {name: pa.ipc.open_stream(stream).read_all() for name in names}
    if sys.platform == "linux":
        import resource

        most_bytes = (memory_mb + _SPARE_MB) * 10**6 + 2 * request.size
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
    # One thread keeps the rows in the same order from run to run.
    database = duckdb.connect(
        config={
            "threads": 1,
            "memory_limit": f"{memory_mb}MB",
            "temp_directory": "",
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
        }
    )
    for name, table in tables.items():
        database.register(name, table)
    database.execute(
        "SET python_enable_replacements = false; SET enable_progress_bar = false; "
        "SET enable_external_access = false; SET lock_configuration = true"
    )
    if [each.type for each in database.extract_statements(query)] != [duckdb.StatementType.SELECT]:
        raise duckdb.InvalidInputException("It must be a single SELECT.")
    result = database.sql(query)
    cells = (
        f"#{number}" if str(kind).split("(")[0] in _PLAIN_TYPES else f"#{number}::VARCHAR"
        for number, kind in enumerate(result.types, start=1)
    )
    return result.project(", ".join(cells)).to_arrow_table().rename_columns(result.columns)


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(_packed(_answer(pa.py_buffer(sys.stdin.buffer.read()))))
    except (MemoryError, duckdb.OutOfMemoryException):
        sys.exit(_OUT_OF_MEMORY)
    except (duckdb.Error, OSError) as error:
        sys.stderr.buffer.write(str(error).encode())
        sys.exit(_REFUSED)
