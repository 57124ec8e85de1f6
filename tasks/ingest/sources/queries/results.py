"""What the ways of running a query share."""

import hashlib

import pyarrow as pa
import pyarrow.compute as pc

from yardplan.tasks.ingest.context import Context, UnreadableError

BATCH_ROWS = 50_000


def content_hash(columns: object, lines: pa.Array) -> str:
    """Of the columns' description and one binary line a row, in whatever order."""
    digest = hashlib.sha256(repr(columns).encode())
    digest.update(joined(lines.sort()))
    return digest.hexdigest()


def joined(lines: pa.Array) -> pa.Buffer:
    size = pc.sum(pc.binary_length(lines), min_count=0).as_py()
    return lines.buffers()[2][:size] if size else pa.py_buffer(b"")


def took_too_long(context: Context) -> UnreadableError:
    message = f"The query took too long. Raise {context.setting('query_timeout_seconds')}."
    return UnreadableError(message, "query_failed")


def connection_lost() -> UnreadableError:
    return UnreadableError("The connection was lost during the query. Run again.", "query_failed")


def query_failed(cause: str, context: Context) -> UnreadableError:
    return UnreadableError(
        f"The query failed: {cause.rstrip('.')}. It must be one SELECT that only reads; correct "
        f"{context.setting('query')}.",
        "query_failed",
    )
