"""Compiles the hot loops with numba, and keeps the result on disk.

The loops allocate nothing and use no fast-math, so they compile quickly, run without Python's
global lock, and round alike on every machine.
"""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# What to add to an unsigned index: a plain 1 would make it signed again.
ONE = np.uintp(1)

# Numba compiles a function again for each literal that it is called with, so arguments are cast.
if TYPE_CHECKING:
    intp, bool_ = int, bool
else:
    intp, bool_ = np.intp, np.bool_

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def compiled(function: Function) -> Function:
    """For a function that Python calls. Numba caches it beside the source, or for the user."""
    # Numba would not notice a change in another file whose functions this one calls.
    function.__qualname__ += f"_{_checksum(Path(function.__code__.co_filename).parent):08x}"
    try:
        return cast(Function, numba.njit(function, cache=True, nogil=True, **_OPTIONS))
    except RuntimeError:  # no folder can be written, so each process compiles for itself
        return cast(Function, numba.njit(function, nogil=True, **_OPTIONS))


def inner(function: Function) -> Function:
    """For a function that only compiled functions call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(Function, numba.njit(function, **options))


def inlined(function: Function) -> Function:
    """For a function with one compiled caller. Compiling it as part of that one saves time."""
    return cast(Function, numba.njit(function, inline="always", **_OPTIONS))


@inner
def span(begin: int, end: int) -> Any:
    """`range` with unsigned numbers, which spare each indexing the test for a negative index."""
    return range(np.uintp(begin), np.uintp(end))


@cache
def _checksum(folder: Path) -> int:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    return zlib.crc32(b"".join(s for s in sources if b"@compiled" in s or b"@inner" in s))
