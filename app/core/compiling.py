"""How kernels are compiled: without the GIL, and cached on disk where a folder is writable."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.ccallback import CFunc

Function = TypeVar("Function", bound=Callable[..., Any])

_CACHE_FORMAT = "labelled"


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
    options = {"error_model": "numpy", "_nrt": False}
    compiled = CFunc(_renamed(function), (signature.args, signature.return_type), {}, options)
    _enable_caching(compiled)
    compiled.compile()
    return compiled


def _compile(function: Function, **options: object) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(_renamed(function))
    if compiled is not function:  # As it is under NUMBA_DISABLE_JIT.
        _enable_caching(compiled)
        _ignore_literals(compiled)
    return cast(Function, compiled)


def _ignore_literals(compiled: Any) -> None:
    """numba would compile a callee again for each constant, such as 0 or True, that it is given."""
    template = compiled.get_call_template
    compiled.get_call_template = lambda types, keywords: template(
        tuple(map(numba.types.unliteral, types)), keywords
    )


def _renamed(function: Function) -> Function:
    """numba's cache misses edits to callees in other files. It names its files after the function,
    so the name carries a digest of every kernel that the function's module imports.
    """
    imported = sorted(
        value.py_func.__qualname__ + _digest(inspect.getfile(value.py_func))
        for value in function.__globals__.values()
        if hasattr(value, "py_func") and value.py_func.__module__ != function.__module__
    )
    digest = hashlib.sha256("".join([_CACHE_FORMAT, *imported]).encode()).hexdigest()[:8]
    function.__qualname__ = f"{function.__name__}_{digest}"
    return function


def _enable_caching(compiled: Any) -> None:
    with suppress(RuntimeError):  # No cache folder is writable.
        compiled.enable_caching()
        compiled._cache._cache_file = _LabelledFiles(compiled._cache._cache_file)


class _LabelledFiles:
    """A kernel's cache files, made safe for processes that compile at the same time.

    numba writes an index that numbers a kernel's signatures, and then the file with that number,
    under no lock. So the index may point to the code of another signature or of an older source,
    and running that corrupts memory. Here each file says what it holds, and a wrong one is a miss.
    """

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def save(self, key: object, code: object) -> None:
        self._files.save(key, (self._label(key), code))

    def load(self, key: object) -> object:
        label, code = self._files.load(key) or (None, None)
        return code if label == self._label(key) else None

    def _label(self, key: object) -> object:
        return key, self._files._source_stamp, numba.__version__


@cache
def _digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
