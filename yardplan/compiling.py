"""Compiles the hot loops with numba, and keeps the result on disk.

The loops use no fast-math and run without Python's global lock, so they round alike on every
machine and share its cores. This module imports nothing else of ours, as the solver needs it.
"""

import re
import sys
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
_IMPORT = re.compile(r"^(?:from|import) ([\w.]+)(?: import (\([^)]*|.*))?", re.MULTILINE)


def compiled(function: Function, *, allocates: bool = False) -> Function:
    """For a function that Python calls. Numba caches it beside the source, or for the user."""
    # Numba copies constants and callees into the code, but would not notice when they change.
    function.__qualname__ += f"_{_checksum(function.__module__):08x}"
    options: dict[str, Any] = _OPTIONS | {"nogil": True, "_nrt": allocates}
    try:
        return cast(Function, numba.njit(function, cache=True, **options))
    except RuntimeError:  # no folder can be written, so each process compiles for itself
        return cast(Function, numba.njit(function, **options))


def allocating(function: Function) -> Function:
    """Like `compiled`, for a function that makes arrays. That takes longer to compile."""
    return compiled(function, allocates=True)


def inner(function: Function) -> Function:
    """For a function that only compiled functions call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(Function, numba.njit(function, **options))


def small(function: Function) -> Function:
    """Like `inner`, but copied into each caller as machine code, where a call would cost more."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(function, **options))


def inlined(function: Function) -> Function:
    """For a function with one compiled caller. Compiling it as part of that one saves time."""
    return cast(Function, numba.njit(function, inline="always", **_OPTIONS))


@inner
def span(begin: int, end: int) -> Any:
    """`range` with unsigned numbers, which spare each indexing the test for a negative index."""
    return range(np.uintp(begin), np.uintp(end))


@cache
def _checksum(module: str) -> int:
    """Of a module's source, and of all that it imports from its package, directly or not."""
    package, sources, waiting = module.partition(".")[0], dict[str, str](), [module]
    while waiting:
        name = waiting.pop()
        if name not in sources and name in sys.modules and name.partition(".")[0] == package:
            sources[name] = Path(str(sys.modules[name].__file__)).read_text("utf-8")
            for parent, names in _IMPORT.findall(sources[name]):
                waiting += [parent, *(f"{parent}.{one}" for one in re.findall(r"\w+", names))]
    return zlib.crc32("".join(sources.values()).encode())
