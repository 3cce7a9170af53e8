"""Turns nested named tuples of arrays into a topology's flat, named arrays, and back."""

from collections.abc import Mapping
from functools import cache
from typing import Any, TypeVar, get_type_hints

import numpy as np
from numpy.typing import NDArray

Shape = TypeVar("Shape", bound=tuple[Any, ...])


def flatten(name: str, value: Any) -> dict[str, NDArray[Any]]:
    """The arrays and integers in `value`, each under `name` and its dotted path."""
    if not hasattr(value, "_fields"):
        return {name: np.atleast_1d(value)}
    parts = (flatten(f"{name}.{field}", part) for field, part in value._asdict().items())
    return {key: array for part in parts for key, array in part.items()}


def restore(name: str, shape: type[Shape], arrays: Mapping[str, NDArray[Any]]) -> Shape:
    """The named tuple of class `shape` that was flattened under `name`."""
    parts: list[Any] = []
    for field, kind in _fields(shape).items():
        key = f"{name}.{field}"
        if hasattr(kind, "_fields"):
            parts.append(restore(key, kind, arrays))
        elif kind is int:
            parts.append(int(arrays[key][0]))
        else:  # numba would compile its kernels again for read-only arrays.
            parts.append(np.require(arrays[key], requirements=["C", "W", "A"]))
    return shape(*parts)


@cache
def _fields(shape: type) -> dict[str, Any]:
    return get_type_hints(shape)
