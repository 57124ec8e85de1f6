"""Opens the project's DuckDB warehouse, and brings its format up to date."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from yardplan.errors import WarehouseError
from yardplan.sql import migrations

Connection = duckdb.DuckDBPyConnection

LOCK_WAIT_SECONDS = 120
_LOCK_POLL_SECONDS = 0.2
# DuckDB's words on Unix, and on Windows.
_HELD_ELSEWHERE = ("Could not set lock", "already open in", "used by another process")


def connect(database: Path | str = ":memory:", *, read_only: bool = False) -> Connection:
    """A connection that never fetches an extension from the network, and prints nothing."""
    connection = duckdb.connect(
        database,
        read_only=read_only,
        config={"autoinstall_known_extensions": False, "autoload_known_extensions": False},
    )
    connection.execute("SET enable_progress_bar = false")
    return connection


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    connection.begin()
    try:
        yield
    except BaseException:
        # After a fatal error this fails too, and would hide the cause.
        with suppress(duckdb.Error):
            connection.rollback()
        raise
    connection.commit()


@contextmanager
def open_warehouse(file: Path) -> Iterator[Connection]:
    """The warehouse for writing, created or migrated as needed."""
    if file.exists():
        # Looked at read-only first, so that a newer release's file stays untouched.
        with _connect_when_free(file, read_only=True) as reader:
            _format_version(reader, file)
    else:
        _create(file)
    with _connect_when_free(file, read_only=False) as connection:
        _migrate(connection, file)
        yield connection


@contextmanager
def scratch_warehouse(file: Path) -> Iterator[Connection]:
    """A throwaway copy of the warehouse, for commands that must change nothing."""
    with tempfile.TemporaryDirectory(prefix="yardplan-") as folder:
        copy = Path(folder, file.name)
        if file.exists():
            # The open reader keeps writers out. Closing any handle on a file drops the process's
            # lock on it, so the log is copied first.
            with _connect_when_free(file, read_only=True) as reader:
                _format_version(reader, file)
                if _log_of(file).exists():
                    shutil.copyfile(_log_of(file), _log_of(copy))
                shutil.copyfile(file, copy)
        with open_warehouse(copy) as connection:
            yield connection


def _create(file: Path) -> None:
    """Under another name first: a file cut short within its header would never open again."""
    draft = file.with_name(f".{file.name}.draft")
    draft.unlink(missing_ok=True)
    connect(draft).close()
    # The log of a warehouse that was deleted must not be applied to its successor.
    _log_of(file).unlink(missing_ok=True)
    draft.replace(file)


def _log_of(file: Path) -> Path:
    return file.with_name(f"{file.name}.wal")


def _connect_when_free(file: Path, *, read_only: bool) -> Connection:
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            return connect(file, read_only=read_only)
        except duckdb.Error as error:
            if not any(words in str(error) for words in _HELD_ELSEWHERE):
                raise WarehouseError(f"{file} cannot be opened: {error}") from None
            if time.monotonic() > deadline:
                raise WarehouseError(
                    f"{file} is held by another program. Close it there; dashboards should read "
                    f"published/reporting.duckdb. {error}"
                ) from None
            time.sleep(_LOCK_POLL_SECONDS)


def _format_version(connection: Connection, file: Path) -> int:
    try:
        [(newest,)] = connection.execute("SELECT max(version) FROM schema_version").fetchall()
    except duckdb.CatalogException:
        return 0
    version = int(newest or 0)
    if version > len(migrations()):
        raise WarehouseError(
            f"{file} has format version {version}, from a newer yardplan; this release reads up "
            f"to {len(migrations())}. Upgrade yardplan. The file was not changed."
        )
    return version


def _migrate(connection: Connection, file: Path) -> None:
    current = _format_version(connection, file)
    for version, script in enumerate(migrations()[current:], start=current + 1):
        with transaction(connection):
            connection.execute(script)
            connection.execute("INSERT INTO schema_version VALUES (?)", [version])
