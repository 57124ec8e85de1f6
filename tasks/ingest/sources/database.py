"""Tables that come from a query on a database."""

import json
import os
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from yardplan.databases import (
    ConnectError,
    ServerUnreachableError,
    connect_to_postgres,
    connect_to_url,
    is_postgres,
    without_secrets,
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
    arguments = _connect_arguments(context)
    blanked = partial(without_secrets, connection_string=address, arguments=arguments)
    try:
        if is_postgres(address):
            connection = _patiently(partial(connect_to_postgres, address, arguments))
            return read_postgres(connection, select, context, blanked)
        connected = _patiently(partial(connect_to_url, address, arguments))
        return read_any_database(*connected, select, context, blanked)
    except ConnectError as error:
        message = f"The database in {variable} was not read: {error}."
        raise UnreadableError(message, "query_failed") from None


def _connect_arguments(context: Context) -> dict[str, Any]:
    if (variable := context.source.connect_args_env) is None:
        return {}
    try:
        arguments = json.loads(os.environ.get(variable, ""))
    except ValueError:
        # Not raised from here: the parser's error holds the text.
        arguments = None
    if not isinstance(arguments, dict):
        fault = "does not hold a JSON object" if variable in os.environ else "is not set"
        raise UnreadableError(
            f"The environment variable {variable} {fault}. Put the driver's arguments in it, such "
            f'as {{"private_key_file": "/keys/erp.p8"}}, or remove '
            f"{context.setting('connect_args_env')}.",
            "query_failed",
        )
    return arguments


def _patiently(connect: Callable[[], Connected]) -> Connected:
    for seconds in _RETRY_SECONDS:
        try:
            return connect()
        except ServerUnreachableError:
            time.sleep(seconds)
    return connect()
