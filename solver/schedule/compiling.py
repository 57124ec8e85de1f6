"""Compiles the hot loops with numba, and keeps the result on disk.

The loops allocate nothing and use no fast-math, so they compile quickly, run without Python's
global lock, and round alike on every machine.
"""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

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
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))


@cache
def _checksum(folder: Path) -> int:
    """Of the files in `folder` that hold compiled functions."""
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    return zlib.crc32(b"".join(s for s in sources if b"@compiled" in s or b"@inner" in s))
