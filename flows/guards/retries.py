"""Tells transient faults from lasting ones, and puts a disk's faults into words."""

import errno
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import duckdb

from yardplan.errors import InputError, PublishError, WarehouseError, YardplanError
from yardplan.project import Project
from yardplan.warehouse import is_damage

Result = TypeVar("Result")

# After each transient fault of a stage.
RETRY_DELAYS_SECONDS = [1.0, 4.0]
_NO_ROOM = [os.strerror(code) for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)]


def causes(error: BaseException | None) -> Iterator[BaseException]:
    """The error, and those that led to it."""
    while error is not None:
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)


def _lack_of_room(error: BaseException) -> str | None:
    # DuckDB and XlsxWriter pass on the system's words, but not its error number.
    said = " ".join(str(cause) for cause in causes(error))
    return next((words for words in [*_NO_ROOM, "not enough space"] if words in said), None)


def is_transient(error: BaseException) -> bool:
    """True for a network or a share that faltered; false for bad data, a full disk or a bug."""
    if isinstance(error, InputError) or any(map(is_damage, causes(error))):
        return False
    faltered = any(isinstance(cause, OSError | duckdb.IOException) for cause in causes(error))
    return faltered and not _lack_of_room(error)


def retrying(work: Callable[[], Result]) -> Result:
    """Without Prefect, what a task's retries do with it."""
    for delay_seconds in RETRY_DELAYS_SECONDS:
        try:
            return work()
        except Exception as error:
            if not is_transient(error):
                raise
        time.sleep(delay_seconds)
    return work()


@contextmanager
def explaining_storage_faults(project: Project) -> Iterator[None]:
    kept = "The last published plan is unchanged."
    try:
        yield
    except YardplanError:
        raise
    except Exception as error:
        if words := _lack_of_room(error):
            raise PublishError(
                f"There is no room to write in {project.root} or the temporary folder ({words}). "
                f"{kept} Free some space and run again."
            ) from error
        if isinstance(error, OSError):
            place = error.filename or project.root
            raise PublishError(f"{place}: {error.strerror or error}. {kept}") from error
        if isinstance(error, duckdb.IOException | duckdb.FatalException):
            raise WarehouseError(f"A database in {project.root} failed: {error} {kept}") from error
        raise
