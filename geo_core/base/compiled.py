"""Compiles the engine's inner loops to machine code, which runs outside Python's lock.

The code is kept on disk until its file changes, or a number or compiled function that the file
imports by name. Indices are not checked unless NUMBA_BOUNDSCHECK=1, and NUMBA_DISABLE_JIT=1 runs it
all as plain Python.
"""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
# Without fastmath, so that no sum depends on the processor.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_versions: dict[int, tuple[float, int]] = {}  # by each function's id: its file's time, and imports


def compiled(function: Function) -> Function:
    # numba watches only the function's own file, but names what it keeps after the function.
    function.__qualname__ += f"_{_imports(function):08x}"
    try:
        return _noted(numba.njit(function, cache=True, **_OPTIONS), function)
    except RuntimeError:  # no folder can be written to
        return _noted(numba.njit(function, **_OPTIONS), function)


def compilable(function: Function) -> Function:
    """Stays plain Python, and is compiled into the loops that call it."""
    return _noted(register_jitable(**_OPTIONS)(function), function)


def _noted(made: Any, function: Function) -> Function:
    _versions[id(made)] = Path(function.__code__.co_filename).stat().st_mtime, _imports(function)
    return cast(Function, made)


def _imports(function: Function) -> int:
    """A checksum of the numbers and compiled functions that its module holds so far."""
    held = [
        value if isinstance(value, int | float) else _versions[id(value)]
        for value in function.__globals__.values()
        if isinstance(value, int | float)
        or (id(value) in _versions and value.__module__ != function.__module__)
    ]
    return zlib.crc32(repr(held).encode())
