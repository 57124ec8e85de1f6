"""Connects to the user's database servers, for queries and for publishing alike.

A connection string holds a password, and drivers quote parts of it in their errors. So nothing that
is said while connecting is ever passed on; only the kind of failure is.
"""

import re
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from yardplan.errors import YardplanError

if TYPE_CHECKING:
    import psycopg
    from sqlalchemy import URL
    from sqlalchemy.pool import PoolProxiedConnection

_CONNECT_TIMEOUT_SECONDS = 10
_POSTGRES_DEFAULTS = {
    "fallback_application_name": "yardplan",
    "connect_timeout": str(_CONNECT_TIMEOUT_SECONDS),
    "keepalives_idle": "30",
    "tcp_user_timeout": "120000",
}
_SCHEME = re.compile(r"(\w+)(\+\w+)?://")
_NOT_VALID = (
    "the connection string is not valid. Write it as postgresql://USER:PASSWORD@HOST:PORT/DATABASE "
    "or another SQLAlchemy URL, with special characters percent-encoded"
)
# By the drivers' words. Trying again mends none of these.
_REFUSALS = {
    "pg_hba": "the server's pg_hba.conf does not admit this user from this machine",
    "password|login failed|logon denied": "the server refused the user name or password",
    "does not exist|unknown database": "the server has no such database or user",
    "permission denied|access denied": "the user may not connect to this database",
    "certificate": "the server's certificate was not accepted",
    "unable to open database file": "there is no such database file, or it may not be read",
    "driver manager": "the ODBC driver that it names is not installed",
}
_OUTAGES = {
    "timeout|timed out": "it did not answer in time",
    "resolve|translate host|service not known": "its name is unknown",
    "refused|no such file": "nothing listens at its address",
    "database system is": "it is starting or stopping",
    "too many": "it has no connection free",
    "ssl": "the encrypted connection could not be set up",
}


class ConnectError(YardplanError):
    """No connection was made. The message is the cause, as a clause that holds no secret."""


class ServerUnreachableError(ConnectError):
    """Worth trying again."""


def is_postgres(connection_string: str) -> bool:
    """True for PostgreSQL's URLs, with any driver, and for libpq's `host=... dbname=...`."""
    scheme = _SCHEME.match(connection_string)
    return scheme is None or scheme[1] in ("postgresql", "postgres")


def connect_to_postgres(connection_string: str) -> "psycopg.Connection[tuple[Any, ...]]":
    """Always through psycopg, whose COPY is many times faster than rows, whatever the URL names."""
    import psycopg
    from psycopg.conninfo import conninfo_to_dict, make_conninfo

    if not is_postgres(connection_string):
        raise ConnectError("the connection string names another kind of database")
    if scheme := _SCHEME.match(connection_string):
        connection_string = f"postgresql://{connection_string[scheme.end() :]}"
    try:
        given = conninfo_to_dict(connection_string)
        options = {**_POSTGRES_DEFAULTS, **given, "client_encoding": "UTF8"}
        return psycopg.connect(make_conninfo(**options))  # type: ignore[arg-type]
    except psycopg.OperationalError as error:
        failure = _failure(error)
    except (psycopg.Error, ValueError):
        failure = ConnectError(_NOT_VALID)
    # Raised here, so that the driver's own error is not attached to it.
    raise failure


def connect_to_url(connection_string: str) -> "tuple[PoolProxiedConnection, URL]":
    """A DB-API connection to any SQLAlchemy URL, and the URL in parts."""
    from sqlalchemy import NullPool, create_engine, make_url
    from sqlalchemy.exc import ArgumentError, NoSuchModuleError

    try:
        url = _with_defaults(make_url(connection_string))
        return create_engine(url, poolclass=NullPool).raw_connection(), url
    except ImportError as error:
        failure = ConnectError(f"its driver is missing: install the Python package {error.name}")
    except NoSuchModuleError:
        failure = ConnectError("install the SQLAlchemy dialect for this kind of database")
    except (ArgumentError, ValueError, TypeError):
        failure = ConnectError(_NOT_VALID)
    except Exception as error:
        # Drivers share no base class for their errors.
        failure = _failure(error)
    raise failure


def _with_defaults(url: "URL") -> "URL":
    if url.drivername in ("mysql", "mariadb") and find_spec("MySQLdb") is None:
        url = url.set(drivername=f"{url.drivername}+pymysql")
    if url.drivername.endswith(("+pymysql", "+mysqldb")):
        defaults = {"connect_timeout": str(_CONNECT_TIMEOUT_SECONDS), "charset": "utf8mb4"}
        return url.set(query={**defaults, **url.query})
    if url.get_backend_name() == "sqlite" and url.database and "uri" not in url.query:
        # SQLite would create a file that is not there.
        address = Path(url.database).absolute().as_uri()
        return url.set(database=address, query={**url.query, "uri": "true", "mode": "ro"})
    return url


def _failure(error: Exception) -> ConnectError:
    said = str(error).lower()
    # Host and user stand in quotes, and may hold any of our words.
    said = re.sub(r"""(?<=[ @])("[^" ]*"|'[^' ]*')""", "", said)
    for words, cause in _REFUSALS.items():
        if re.search(words, said):
            return ConnectError(cause)
    detail = next((f": {cause}" for words, cause in _OUTAGES.items() if re.search(words, said)), "")
    return ServerUnreachableError(f"the server cannot be reached{detail}")


def without_secrets(message: str, url: "URL") -> str:
    """A server's message, with each part of the connection string blanked out."""
    options = [value for values in url.normalized_query.values() for value in values]
    parts = [url.username, url.host, url.database, *(o for o in options if len(o) > 7)]
    if url.password:
        message = message.replace(url.password, "***")
    for part in filter(None, parts):
        message = re.sub(rf"(?<!\w){re.escape(part)}(?!\w)", "***", message)
    return message
