"""How kernels are compiled: without the GIL, and cached on disk where a folder is writable."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache, partial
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


def non_allocating(function: Function) -> Function:
    """Compile a kernel that allocates nothing, so that its calls skip reference counting."""
    return _compile(function, _nrt=False)


def c_function(function: Callable[..., Any], signature: Any) -> Any:
    """Compile a function that allocates nothing, at once, for calls through its `address`."""
    return _cached(partial(numba.cfunc, signature, error_model="numpy", _nrt=False), function)


def _compile(function: Function, **options: object) -> Function:
    compiler = partial(numba.njit, nogil=True, error_model="numpy", **options)
    return cast(Function, _cached(compiler, function))


def _cached(compiler: Callable[..., Any], function: Callable[..., Any]) -> Any:
    # numba's cache misses edits to callees in other files. It names its files after the
    # function, so the name carries a digest of every kernel that this module imports.
    imported = sorted(
        value.py_func.__qualname__ + _digest(inspect.getfile(value.py_func))
        for value in function.__globals__.values()
        if hasattr(value, "py_func") and value.py_func.__module__ != function.__module__
    )
    digest = hashlib.sha256("".join(imported).encode()).hexdigest()[:8]
    function.__qualname__ = f"{function.__name__}_{digest}"
    try:
        return compiler(cache=True)(function)
    except RuntimeError:  # No cache folder is writable.
        return compiler()(function)


@cache
def _digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
