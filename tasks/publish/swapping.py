"""Puts finished files in place so that a reader sees the old one or the new one, never a part."""

import os
import time
from contextlib import suppress
from pathlib import Path

# Virus scanners and indexers hold a file for a moment; Excel holds it until it is closed.
_WAITS_FOR_HOLDER_SECONDS = (0.1, 0.4, 1.0)


def flush_file(file: Path) -> None:
    with file.open("rb+") as handle:
        os.fsync(handle.fileno())


def flush_folder(folder: Path) -> None:
    # Windows and some network file systems cannot do this.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def swap_in(staged: Path, target: Path) -> str | None:
    """Replace `target`. If that cannot be, leave the new file beside it, and say so."""
    beside = stand_in_for(target)
    try:
        target.parent.mkdir(exist_ok=True)
        _replace_patiently(staged, target)
    except OSError as error:
        problem = f"{target} still shows an older plan: it cannot be replaced ({error.strerror})."
        try:
            staged.replace(beside)
        except OSError:
            return f"{problem} Close it in the program that has it open, and run again."
        return (
            f"{problem} If a program has it open, close it. The current plan is in {beside.name}."
        )
    with suppress(OSError):
        beside.unlink(missing_ok=True)
    return None


def remove(target: Path) -> str | None:
    """Delete `target`, or say that it cannot be."""
    try:
        stand_in_for(target).unlink(missing_ok=True)
        target.unlink(missing_ok=True)
    except OSError as error:
        return f"{target} is of an older plan, and cannot be deleted ({error.strerror})."
    return None


def stand_in_for(target: Path) -> Path:
    """Where the new file is left if `target` cannot be replaced."""
    return target.with_stem(f"{target.stem}.new")


def _replace_patiently(staged: Path, target: Path) -> None:
    for seconds in _WAITS_FOR_HOLDER_SECONDS:
        with suppress(PermissionError):
            _replace(staged, target)
            return
        time.sleep(seconds)
    _replace(staged, target)


def _replace(staged: Path, target: Path) -> None:
    # A reader that wrote to the old database left a log, which DuckDB would apply to the new one.
    target.with_name(f"{target.name}.wal").unlink(missing_ok=True)
    staged.replace(target)
