"""Opens the project's DuckDB warehouse, and brings its format up to date.

DuckDB lets one process write to a file, and none read it meanwhile. So a command that only reads
works on a snapshot while a run has the warehouse open.
"""

import ctypes
import gc
import os
import platform
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Protocol

import duckdb
import pyarrow as pa

from yardplan.errors import WarehouseError
from yardplan.sql import migrations
from yardplan.temporary import temporary_folder

Connection = duckdb.DuckDBPyConnection

LOCK_WAIT_SECONDS = 120
_LOCK_POLL_SECONDS = 0.2
_IDLE_MEMORY_MB = 200
# In a smaller project, releasing memory would only cost time.
FEWEST_ROWS_TO_RELEASE = 50_000_000
# DuckDB's words on Unix, and on Windows.
_HELD_ELSEWHERE = ("Could not set lock", "already open in", "used by another process")
_DAMAGE = re.compile(
    "Corrupt (database|WAL)|not a valid DuckDB database|Could not read enough bytes|"
    "Could not read all bytes|Failure while replaying WAL|Failed to deserialize",
    re.IGNORECASE,
)
# The file's three headers. A checkpoint writes to free blocks, and then changes one of these.
_HEADER_BYTES = 3 * 4096


class Limits(Protocol):
    """What DuckDB may use, as `[storage]` gives it. None leaves DuckDB's own choice."""

    @property
    def memory_limit_mb(self) -> int | None: ...
    @property
    def threads(self) -> int | None: ...


def connect(database: Path | str = ":memory:", *, read_only: bool = False) -> Connection:
    """A connection that never fetches an extension from the network, and prints nothing."""
    connection = duckdb.connect(
        database,
        read_only=read_only,
        config={"autoinstall_known_extensions": False, "autoload_known_extensions": False},
    )
    # In a notebook without ipywidgets, DuckDB refuses even to switch the bar off, but shows none.
    with suppress(duckdb.InvalidInputException):
        connection.execute("SET enable_progress_bar = false")
    return connection


def connect_alike(warehouse: Connection) -> Connection:
    """A connection to an empty database in memory, under the warehouse's limits."""
    connection = connect()
    for name in ("memory_limit", "threads"):
        [(value,)] = warehouse.execute("SELECT current_setting(?)", [name]).fetchall()
        connection.execute(f"SET {name} = '{value}'")
    return connection


def release_memory(connection: Connection, limits: Limits | None) -> None:
    """In a large project, hand cached blocks and freed memory back to the system.

    DuckDB, Arrow and numpy each have an allocator of their own, and none can use another's spare.
    """
    [(row_count,)] = connection.execute("SELECT sum(row_count) FROM loads").fetchall()
    if (row_count or 0) < FEWEST_ROWS_TO_RELEASE:
        return
    gc.collect()
    pa.default_memory_pool().release_unused()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
    # DuckDB does both when its limit is lowered. It refuses if more than that is in use.
    with suppress(duckdb.OutOfMemoryException):
        connection.execute(f"SET memory_limit = '{_IDLE_MEMORY_MB}MB'")
    connection.execute("RESET memory_limit")
    # Some versions of DuckDB apply the default only when it is set.
    connection.execute("SET memory_limit = current_setting('memory_limit')")
    _apply(limits, connection)


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    """Commit at the end of the block, or undo all of it."""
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
def open_warehouse(file: Path, limits: Limits | None = None) -> Iterator[Connection]:
    """The warehouse for writing, created or migrated as needed."""
    with _explaining_faults(file), _open(file, file, limits) as connection:
        yield connection


@contextmanager
def scratch_warehouse(file: Path, limits: Limits | None = None) -> Iterator[Connection]:
    """A throwaway copy of the warehouse, for commands that must change nothing. Takes no lock."""
    with _explaining_faults(file), temporary_folder() as folder:
        copy = folder / file.name
        if file.exists():
            _copy_committed(file, copy)
        with _open(copy, file, limits) as connection:
            yield connection


@contextmanager
def snapshot(file: Path, limits: Limits | None = None) -> Iterator[Connection]:
    """As `scratch_warehouse`, but in the format that the file has."""
    with _explaining_faults(file), temporary_folder() as folder:
        copy = folder / file.name
        _copy_committed(file, copy)
        with _connect_when_free(copy, file, read_only=False) as connection:
            _apply(limits, connection)
            yield connection


@contextmanager
def read_warehouse(file: Path) -> Iterator[Connection]:
    """The warehouse in today's format, for a few quick queries. It never waits for a run."""
    try:
        reader = connect(file, read_only=True)
    except duckdb.Error:
        pass
    else:
        with _explaining_faults(file), reader:
            if _format_version(reader, file) == len(migrations()):
                yield reader
                return
    with scratch_warehouse(file) as copy:
        yield copy


def _copy_committed(file: Path, copy: Path) -> None:
    """Copy what has been committed, also while another process writes.

    DuckDB never overwrites a block that the headers or the log refer to. So the copy is whole if
    neither changed while it was made. Do not call this in the process that writes: closing any
    handle on a file drops the process's lock on it.
    """
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            before = _committed_state(file)
            remove_database(copy)
            for log in logs_of(file):
                shutil.copyfile(log, copy.with_name(copy.name + log.name.removeprefix(file.name)))
            shutil.copyfile(file, copy)
            if _committed_state(file) == before:
                return
        except FileNotFoundError:
            # A checkpoint may have removed the log.
            if not file.exists():
                raise
        except PermissionError:
            # Windows lets nobody read a file that DuckDB has open.
            if os.name != "nt":
                raise
        if time.monotonic() > deadline:
            raise WarehouseError(f"{file} kept changing, so it could not be copied. Try again.")
        time.sleep(_LOCK_POLL_SECONDS)


def _committed_state(file: Path) -> list[object]:
    with file.open("rb") as stream:
        headers = stream.read(_HEADER_BYTES)
    logs = [(log.name, log.stat()) for log in logs_of(file)]
    return [headers, file.stat().st_ino, [(n, s.st_size, s.st_mtime_ns) for n, s in logs]]


def logs_of(file: Path) -> list[Path]:
    """A database's write-ahead logs, which hold commits that the file itself does not yet."""
    return sorted(log for log in file.parent.iterdir() if log.name.startswith(f"{file.name}.wal"))


def draft_of(file: Path) -> Path:
    """Where a database is written before one rename makes it `file`."""
    return file.with_name(f".{file.name}.draft")


def remove_database(file: Path) -> None:
    """With its logs, which must not be applied to a successor."""
    for path in (file, *logs_of(file)):
        path.unlink(missing_ok=True)


def is_damage(error: BaseException) -> bool:
    """Whether DuckDB found a file's content to be broken, which trying again does not mend."""
    return isinstance(error, duckdb.Error) and bool(_DAMAGE.search(str(error)))


@contextmanager
def _explaining_faults(file: Path) -> Iterator[None]:
    try:
        yield
    except duckdb.OutOfMemoryException:
        raise WarehouseError(
            "DuckDB ran out of memory. Raise `storage.memory_limit_mb`, or lower "
            "`storage.threads`. The published plan is unchanged."
        ) from None
    except duckdb.Error as error:
        if not is_damage(error):
            raise
        raise _damaged(file) from None


def _damaged(file: Path) -> WarehouseError:
    return WarehouseError(
        f"{file} is damaged and cannot be opened or read, as after a disk fault or a copy that was "
        "cut short. The plan in published/ is unchanged. Restore a backup with `yardplan restore "
        f"{file.parent} BACKUP_FILE`. Without one, move {file.name} away: the next run then starts "
        "anew from the inbox, without earlier runs and earlier versions of files."
    )


@contextmanager
def _open(file: Path, known_as: Path, limits: Limits | None) -> Iterator[Connection]:
    if file.exists():
        # Looked at read-only first, so that a newer release's file stays untouched.
        with _connect_when_free(file, known_as, read_only=True) as reader:
            _format_version(reader, known_as)
    else:
        _create(file)
    with _connect_when_free(file, known_as, read_only=False) as connection:
        _apply(limits, connection)
        _migrate(connection, known_as)
        yield connection


def _apply(limits: Limits | None, connection: Connection) -> None:
    if limits and limits.memory_limit_mb:
        connection.execute(f"SET memory_limit = '{limits.memory_limit_mb}MB'")
    if limits and limits.threads:
        connection.execute(f"SET threads = {limits.threads}")


def _create(file: Path) -> None:
    """Under another name first: a file cut short within its header would never open again."""
    draft = draft_of(file)
    remove_database(draft)
    connect(draft).close()
    remove_database(file)
    draft.replace(file)


def _connect_when_free(file: Path, known_as: Path, *, read_only: bool) -> Connection:
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            return connect(file, read_only=read_only)
        except duckdb.Error as error:
            if is_damage(error) or isinstance(error, duckdb.InternalException):
                raise _damaged(known_as) from None
            if not any(words in str(error) for words in _HELD_ELSEWHERE):
                raise WarehouseError(f"{known_as} cannot be opened: {error}") from None
            if time.monotonic() > deadline:
                raise WarehouseError(
                    f"{known_as} is held by another program. Close it there; dashboards should "
                    f"read published/reporting.duckdb. {error}"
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
