"""Lets a kernel call another that it was not compiled with, through two addresses.

numba compiles a caller again, callees included, for every type of argument. A union of ranges
would so cost a compile for each mix of kinds. Here each kind is compiled once, as a C function of a
pointer to its argument, and the caller is compiled once for all of them.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from app.core.compiling import c_function, non_allocating
from app.core.numbers import Ints

_ARGUMENT_WORDS = 1024  # An array takes 7 or 9.
_functions: dict[Callable[..., bool], Any] = {}


class BoundKernel:
    """`entry(pointer)`, where `pointer[0]` is `argument`: a tuple of arrays, ints and such tuples.

    The addresses are valid for as long as this object lives. `entry` must allocate nothing.
    """

    def __init__(self, entry: Callable[[Any], bool], argument: tuple[Any, ...]) -> None:
        if entry not in _functions:
            pointer = numba.types.CPointer(numba.typeof(argument))
            _functions[entry] = c_function(entry, numba.types.int64(pointer))
        self._argument, self._memory = argument, np.zeros(_ARGUMENT_WORDS, np.int64)
        _write(self._memory, argument)
        self.addresses: tuple[int, int] = _functions[entry].address, self._memory.ctypes.data


@intrinsic  # type: ignore[untyped-decorator]
def call(_typing: Any, function: Any, argument: Any) -> Any:
    """In a kernel: what a `BoundKernel` returns, given its two addresses."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        word = ir.IntType(64)
        target = builder.inttoptr(values[0], ir.FunctionType(word, [word]).as_pointer())
        return builder.call(target, [values[1]])

    return numba.types.int64(function, argument), generate


@intrinsic  # type: ignore[untyped-decorator]
def _store(_typing: Any, address: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        if context.get_abi_sizeof(values[1].type) > 8 * _ARGUMENT_WORDS:
            raise TypeError("the argument is too large to bind")
        builder.store(values[1], builder.inttoptr(values[0], values[1].type.as_pointer()))
        return context.get_dummy_value()

    return numba.types.none(address, value), generate


@non_allocating
def _write(memory: Ints, argument: tuple[Any, ...]) -> None:
    _store(memory.ctypes.data, argument)
