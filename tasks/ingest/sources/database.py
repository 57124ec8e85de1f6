"""Tables that come from a query on a database."""

import os
import time
from collections.abc import Callable
from typing import TypeVar

from yardplan.databases import (
    ConnectError,
    ServerUnreachableError,
    connect_to_postgres,
    connect_to_url,
    is_postgres,
)
from yardplan.tasks.ingest.context import Context, UnreadableError
from yardplan.tasks.ingest.formats.sheet import Sheet
from yardplan.tasks.ingest.sources.queries.any_database import read_any_database
from yardplan.tasks.ingest.sources.queries.postgres import read_postgres

Connected = TypeVar("Connected")

_RETRY_SECONDS = (3, 3)


def run_query(context: Context) -> tuple[Sheet, str]:
    """The result as a sheet, and a hash of it that the order of its rows does not change."""
    variable = context.source.connection_env
    address = os.environ.get(variable, "").strip()
    if not address:
        raise UnreadableError(
            f"The environment variable {variable} is not set. Put the database's connection string "
            f"in it, or name another variable with {context.setting('connection_env')}.",
            "query_failed",
        )
    select = (context.source.query or "").strip().rstrip(";")
    try:
        if is_postgres(address):
            return read_postgres(_patiently(connect_to_postgres, address), select, context)
        return read_any_database(*_patiently(connect_to_url, address), select, context)
    except ConnectError as error:
        message = f"The database in {variable} was not read: {error}."
        raise UnreadableError(message, "query_failed") from None


def _patiently(connect: Callable[[str], Connected], address: str) -> Connected:
    for seconds in _RETRY_SECONDS:
        try:
            return connect(address)
        except ServerUnreachableError:
            time.sleep(seconds)
    return connect(address)
