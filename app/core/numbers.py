"""Exact readings of users' numbers, and the integer grid on which work is counted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from app.core.errors import InputError

Number: TypeAlias = int | float | Fraction | Decimal
Ratio: TypeAlias = tuple[int, int]
"""Numerator and denominator: a Fraction without the cost of making one per job."""
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

# Products of three numbers in this interval stay far inside a double's range.
SMALLEST = Fraction(1, 10**30)
LARGEST = Fraction(10**30)
# Kernels add up to three works in an int64.
MAX_TOTAL_WORK = 2**61


def exact(value: Number, field: str) -> Fraction:
    """The number's value. A float means its shortest decimal spelling, so 0.1 is one tenth."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, int | float | Fraction | Decimal):
        raise InputError(field, f"is a {type(value).__name__}; give a number")
    if isinstance(value, float):
        value = Decimal(repr(value))
    if isinstance(value, Decimal) and not (value.is_finite() and abs(value.adjusted()) < 400):
        raise InputError(field, "is not a finite number in a double's range; give one that is")
    return Fraction(value)


def positive(value: Number, field: str) -> Fraction:
    """The exact value of a cost, a speed or a reserve."""
    number = exact(value, field)
    if number <= 0:
        raise InputError(field, "must be positive; give a number above 0")
    if not SMALLEST <= number <= LARGEST:
        raise InputError(field, "must lie between 1e-30 and 1e30; use another unit")
    return number


def cost_of_speed(speed: Number, field: str = "speed") -> Fraction:
    """The cost per unit of work of a machine with this speed: speed 3 is cost 1/3 exactly."""
    return 1 / positive(speed, field)


@dataclass(frozen=True, eq=False)
class Grid:
    """Job sizes as whole multiples of `unit`, in the order given."""

    sizes: Ints
    unit: Fraction
    is_rounded: bool


def to_grid(sizes: Sequence[Ratio]) -> Grid:
    """Scale non-negative sizes to integers: exactly if they fit, else to a power of ten.

    The grid depends on the multiset of sizes alone. When it rounds, its unit is below 1e-17 of
    the total, and a positive size stays positive.
    """
    denominator = 1
    for divisor in {below for _, below in sizes}:
        denominator = math.lcm(denominator, divisor)
        if denominator.bit_length() > 256:
            return _round_to_grid(sizes)
    scaled = [above * (denominator // below) for above, below in sizes]
    common = math.gcd(*scaled)
    if sum(scaled) // common > MAX_TOTAL_WORK:
        return _round_to_grid(sizes)
    whole = np.array([size // common for size in scaled], dtype=np.int64)
    return Grid(whole, Fraction(common, denominator), is_rounded=False)


def _round_to_grid(sizes: Sequence[Ratio]) -> Grid:
    total = Fraction(math.fsum(above / below for above, below in sizes))
    unit = Fraction(1, 10**50)
    while total > unit * 2 * 10**18:
        unit *= 10
    down, up = unit.as_integer_ratio()
    rounded = [
        above and max(1, (2 * above * up + below * down) // (2 * below * down))
        for above, below in sizes
    ]
    return Grid(np.array(rounded, dtype=np.int64), unit, is_rounded=True)
