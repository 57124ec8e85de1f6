"""Shortens the imports of Prefect, GX and scipy, which are half of a small run's time."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache


@contextmanager
def importing_quickly() -> Iterator[None]:
    """Importing makes little garbage, and looking for it takes a fifth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@cache
def freeze_imports() -> None:
    """Spare the garbage collector, and the interpreter's exit, a search through all imports.

    Once only: a second time would also keep for ever the garbage of the runs in between.
    """
    gc.freeze()
