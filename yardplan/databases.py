"""Connects to the user's database servers, for queries and for publishing alike.

A connection string holds a password, and drivers quote parts of it in their errors. So nothing that
is said while connecting is ever passed on; only the kind of failure is.
"""

import re
import ssl
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from yardplan.errors import YardplanError

if TYPE_CHECKING:
    import psycopg
    from sqlalchemy import URL, Dialect
    from sqlalchemy.pool import PoolProxiedConnection

_CONNECT_TIMEOUT_SECONDS = 10
# For drivers that wait for ever on a server that accepts a connection and says nothing.
_LOGIN_LIMIT_SECONDS = 90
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
_BAD_ARGUMENT = "the driver does not accept an option in the connection string or its arguments"
_BAD_LOGIN = "the server refused the user name or password"
_BAD_CERTIFICATE = "the server's certificate was not accepted"
_NO_DATABASE = "the server has no such database or user"
_NO_ACCESS = "the user may not connect to this database"
_NO_FILE = "a certificate or key file is missing, or cannot be read or unlocked"
_NO_ODBC_DRIVER = "the ODBC driver that it names is not installed"
_LOCKED = "the account is locked, or its password has expired"

# Trying again mends no refusal. By the driver's package, then by the code of its error.
_MYSQL_REFUSALS = {
    "1044": _NO_ACCESS,
    "1049": _NO_DATABASE,
    "1130": "the server does not admit this machine",
    "3159": "the server admits only encrypted connections",
    **dict.fromkeys(("1045", "1698"), _BAD_LOGIN),
    **dict.fromkeys(("1820", "1862", "3118", "4151"), _LOCKED),
}
_REFUSAL_CODES = {
    **dict.fromkeys(("pymysql", "MySQLdb", "mysql"), _MYSQL_REFUSALS),
    "pymssql": {"18456": _BAD_LOGIN, "4060": _NO_ACCESS, "18486": _LOCKED, "18487": _LOCKED},
    "pyodbc": {"28000": _BAD_LOGIN, "IM002": _NO_ODBC_DRIVER},
    "oracledb": {"ORA-01017": _BAD_LOGIN, "ORA-28000": _LOCKED, "ORA-28001": _LOCKED},
}
# libpq gives no code for a failed connection, and other drivers give one code for many causes.
# Whole phrases, since "does not exist" alone is also said of files, and of servers that are down.
_REFUSALS = {
    "pg_hba.conf (entry|rejects)": "the server's pg_hba.conf does not admit this user from this "
    "machine",
    "password authentication failed|no password supplied|login failed for user"
    "|incorrect username or password": _BAD_LOGIN,
    "jwt token is invalid": "the server refused the key",
    "authentication failed for user|requires a valid client certificate": "the server refused "
    "the login",
    r"\b(database|role) +does not exist": _NO_DATABASE,
    "permission denied for database|not permitted to log in": _NO_ACCESS,
    "(certificate|private key|key) file|(read|load|parse|decrypt) (the )?private key": _NO_FILE,
    "certificate verify failed|server certificate for": _BAD_CERTIFICATE,
    "server does not support ssl|ssl is required but": "the server offers no encryption",
    "invalid .*value|invalid port|socket path +is too long": _BAD_ARGUMENT,
    "unable to open database file": "there is no such database file, or it may not be read",
    "driver manager.*can't open lib": _NO_ODBC_DRIVER,
}
_OUTAGES = {
    "timeout|timed out": "it did not answer in time",
    "resolve|translate host|service not known|name resolution": "its name is unknown",
    "refused|no such file": "nothing listens at its address",
    "database system is|shutdown in progress": "it is starting or stopping",
    "too many|connection slots|max_user_connections": "it has no connection free",
    "unreachable|no route|server is unavailable": "the network does not lead to it",
    "closed the connection|lost connection|reset by peer": "it hung up",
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


def connect_to_postgres(
    connection_string: str, arguments: Mapping[str, Any] | None = None
) -> "psycopg.Connection[tuple[Any, ...]]":
    """Always through psycopg, whose COPY is many times faster than rows, whatever the URL names."""
    import psycopg
    from psycopg.conninfo import conninfo_to_dict, make_conninfo

    if not is_postgres(connection_string):
        raise ConnectError("the connection string names another kind of database")
    invalid = _NOT_VALID
    try:
        given = conninfo_to_dict(_for_libpq(connection_string))
        invalid = _BAD_ARGUMENT
        # libpq spells true as 1.
        given |= {k: int(v) if isinstance(v, bool) else v for k, v in (arguments or {}).items()}
        options = {**_POSTGRES_DEFAULTS, **given, "client_encoding": "UTF8"}
        return psycopg.connect(make_conninfo(**options))  # type: ignore[arg-type]
    except psycopg.OperationalError as error:
        failure = _failure(error)
    except (psycopg.Error, ValueError, TypeError):
        failure = ConnectError(invalid)
    # Raised here, so that the driver's own error is not attached to it.
    raise failure


def _for_libpq(connection_string: str) -> str:
    scheme = _SCHEME.match(connection_string)
    return f"postgresql://{connection_string[scheme.end() :]}" if scheme else connection_string


def connect_to_url(
    connection_string: str, arguments: Mapping[str, Any]
) -> "tuple[PoolProxiedConnection, Dialect]":
    """A DB-API connection to any SQLAlchemy URL. `arguments` go to the driver's `connect`."""
    from sqlalchemy import NullPool, create_engine, make_url
    from sqlalchemy.exc import ArgumentError, NoSuchModuleError

    invalid = _NOT_VALID
    try:
        url = _with_defaults(make_url(connection_string))
        engine = create_engine(url, poolclass=NullPool, connect_args=dict(arguments))
        invalid = _BAD_ARGUMENT
        return _within_login_limit(engine.raw_connection), engine.dialect
    except ImportError as error:
        failure = ConnectError(f"its driver is missing: install the Python package {error.name}")
    except NoSuchModuleError:
        failure = ConnectError("install the SQLAlchemy dialect for this kind of database")
    except (ArgumentError, ValueError, TypeError):
        failure = ConnectError(invalid)
    except Exception as error:
        # Drivers share no base class for their errors.
        failure = _failure(error)
    raise failure


def _within_login_limit(connect: "Callable[[], PoolProxiedConnection]") -> "PoolProxiedConnection":
    connected: Future[PoolProxiedConnection] = Future()

    def log_in() -> None:
        try:
            connected.set_result(connect())
        except Exception as error:
            connected.set_exception(error)

    threading.Thread(target=log_in, daemon=True).start()
    return connected.result(_LOGIN_LIMIT_SECONDS)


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
    code = _code(error)
    if cause := _REFUSAL_CODES.get(type(error).__module__.partition(".")[0], {}).get(code):
        return ConnectError(cause)
    # Drivers wrap the errors of their sockets, but not those of files that they open.
    if isinstance(error, FileNotFoundError | PermissionError | IsADirectoryError | ssl.SSLError):
        return ConnectError(_NO_FILE)
    said = f"{type(error).__name__}: {' '.join(_texts(error.args)) or error}".lower()
    # Names stand in quotes, and may hold any of our words.
    said = re.sub(r"""(?<=[ @])("[^"\n]*"|'[^' ]*')""", "", said)
    for words, cause in _REFUSALS.items():
        if re.search(words, said):
            return ConnectError(cause)
    for words, cause in _OUTAGES.items():
        if re.search(words, said):
            return ServerUnreachableError(f"the server cannot be reached: {cause}")
    kind = f"{type(error).__name__} {code}".strip()
    return ServerUnreachableError(f"the connection failed, with the driver's {kind}")


def _code(error: Exception) -> str:
    """The driver's code for the error, or nothing."""
    first = error.args[0] if error.args else None
    # pymssql wraps the code and the message in a tuple.
    first = first[0] if isinstance(first, tuple) and first else first
    code = getattr(first, "full_code", None) or getattr(error, "errno", None) or first
    is_code = isinstance(code, int) or re.fullmatch(r"[A-Z]{3}-\d+|[A-Z\d]{2}\d{3}", str(code))
    return str(code) if is_code else ""


def without_secrets(message: str, connection_string: str, arguments: Mapping[str, Any]) -> str:
    """A server's message, with each part of the connection string and each argument blanked out."""
    if is_postgres(connection_string):
        from psycopg.conninfo import conninfo_to_dict

        options: dict[str, Any] = conninfo_to_dict(_for_libpq(connection_string))
        password, *names = (options.pop(k, None) for k in ("password", "user", "host", "dbname"))
    else:
        from sqlalchemy import make_url

        url = make_url(connection_string)
        options, password = dict(url.query), url.password
        names = [url.username, url.host, url.database]
    parts = [*names, *_texts(arguments), *(text for text in _texts(options) if len(text) > 7)]
    if password:
        message = message.replace(password, "***")
    for part in sorted(filter(None, parts), key=len, reverse=True):
        message = re.sub(rf"(?<!\w){re.escape(part)}(?!\w)", "***", message)
    return message


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, bytes):
        yield value.decode("utf-8", "replace")
    elif isinstance(value, Mapping | list | tuple):
        for inner in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(inner)
