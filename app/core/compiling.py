"""How kernels are compiled: without the GIL, and cached on disk where a folder is writable."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function with numba on its first call."""
    return _compile(function)


def inlined(function: Function) -> Function:
    """Compile a small helper into each kernel that calls it."""
    return _compile(function, inline="always")


def lean(function: Function) -> Function:
    """Compile a kernel that allocates nothing, so that its calls skip reference counting."""
    return _compile(function, _nrt=False)


def _compile(function: Function, **options: object) -> Function:
    # numba's cache misses edits to callees in other files. It names its files after the
    # function, so the name carries a digest of every kernel that this module imports.
    imported = sorted(
        value.py_func.__qualname__ + _digest(inspect.getfile(value.py_func))
        for value in function.__globals__.values()
        if hasattr(value, "py_func") and value.py_func.__module__ != function.__module__
    )
    function.__qualname__ += "_" + hashlib.sha256("".join(imported).encode()).hexdigest()[:8]
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No cache folder is writable.
        return cast(Function, numba.njit(**options)(function))


@cache
def _digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
