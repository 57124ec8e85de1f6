"""Temporary folders that do not pile up when processes are killed."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_LOCK = "in-use.lock"
# Made once the lock is held, so that no folder is taken for abandoned at its birth.
_CONTENT = "content"


@contextmanager
def temporary_folder(parent: Path | None = None) -> Iterator[Path]:
    """An empty folder, hidden in `parent` or else in the system's temporary folder.

    It is locked while in use. Those beside it whose lock is free were left by a kill, and go first.
    """
    prefix = ".yardplan-" if parent else "yardplan-"
    own = Path(tempfile.mkdtemp(prefix=prefix, dir=parent))
    try:
        with FileLock(own / _LOCK):
            for other in own.parent.glob(f"{prefix}*"):
                # Also raised for a lock that is held.
                with suppress(OSError):
                    _remove_if_abandoned(other, own.stat().st_uid)
            (own / _CONTENT).mkdir()
            yield own / _CONTENT
    finally:
        _remove(own)


def _remove_if_abandoned(folder: Path, user_id: int) -> None:
    if folder.is_symlink() or folder.stat().st_uid != user_id or not (folder / _CONTENT).is_dir():
        return
    with FileLock(folder / _LOCK, blocking=False):
        _remove(folder / _CONTENT)
    _remove(folder)


def _remove(folder: Path) -> None:
    # Once its lock is free, its owner and another process may both be removing it.
    shutil.rmtree(folder, ignore_errors=True)
