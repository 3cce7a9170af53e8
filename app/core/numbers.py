"""Exact readings of users' numbers, and the integer grid on which work is counted."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from app.core.errors import InputError

Number: TypeAlias = int | float | Fraction | Decimal
Ratio: TypeAlias = tuple[int, int]
"""Numerator and denominator: a Fraction without the cost of making one per job."""
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]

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


def ratio_of(value: Number, field: str) -> Ratio:
    """As `exact`, but quick enough for every job of a large auction."""
    if type(value) is int:
        return value, 1
    if type(value) is float and math.isfinite(value):
        return Decimal(repr(value)).as_integer_ratio()
    return exact(value, field).as_integer_ratio()


def exact_sum(values: Iterable[Number]) -> Fraction:
    """The sum of valid numbers. Decimals have few denominators, so each is added up by itself."""
    sums: Counter[int] = Counter()
    for value in values:
        above, below = ratio_of(value, "size")
        sums[below] += above
    return sum((Fraction(above, below) for below, above in sums.items()), Fraction(0))


def positive(value: Number, field: str) -> Fraction:
    """The exact value of a cost, a speed or a reserve."""
    number = exact(value, field)
    if number <= 0:
        raise InputError(field, "must be positive; give a number above 0")
    if not SMALLEST <= number <= LARGEST:
        raise InputError(field, "must lie between 1e-30 and 1e30; use another unit")
    return number


def non_negative(value: Number, field: str) -> Fraction:
    """The exact value of a capacity, or of a point of f."""
    number = exact(value, field)
    if number < 0:
        raise InputError(field, "is negative; give 0 or more")
    return positive(number, field) if number else number


def count_of(value: int, field: str) -> int:
    """A number of bidders."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < 1:
        raise InputError(field, "must be a whole number of at least 1")
    return int(value)


def cost_of_speed(speed: Number, field: str = "speed") -> Fraction:
    """The cost per unit of work of a machine with this speed: speed 3 is cost 1/3 exactly."""
    return 1 / positive(speed, field)


class SizeErrors(NamedTuple):
    """How far the true sizes lie from their rounded ones, as ratios of at least 1."""

    above: Fraction
    below: Fraction
    below_but_dust: Fraction
    dust: int
    """How many jobs are under half a unit, and count as a whole one."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Job sizes as whole multiples of `unit`, in the order given."""

    sizes: Ints
    unit: Fraction
    errors: SizeErrors | None = None
    """None if the sizes are exact."""

    @property
    def is_rounded(self) -> bool:
        return self.errors is not None


def to_grid(sizes: Sequence[Ratio], *, upward: bool = False) -> Grid:
    """Scale non-negative sizes to integers: exactly if they fit, else to a power of ten.

    The grid depends on the multiset of sizes alone. When it rounds, its unit is below 1e-17 of
    the total, and a positive size stays positive. It rounds to the nearest unit, or `upward`.
    """
    denominator = 1
    for divisor in {below for _, below in sizes}:
        denominator = math.lcm(denominator, divisor)
        if denominator.bit_length() > 256:
            return _round_to_grid(sizes, upward)
    scaled = [above * (denominator // below) for above, below in sizes]
    common = math.gcd(*scaled)
    if sum(scaled) // common > MAX_TOTAL_WORK:
        return _round_to_grid(sizes, upward)
    whole = np.array([size // common for size in scaled], dtype=np.int64)
    return Grid(whole, Fraction(common, denominator))


def _round_to_grid(sizes: Sequence[Ratio], upward: bool) -> Grid:
    total = Fraction(math.fsum(above / below for above, below in sizes))
    unit = Fraction(1, 10**50)
    while total > unit * 2 * 10**18:
        unit *= 10
    down, up = unit.as_integer_ratio()
    in_units = [(above * up, below * down) for above, below in sizes]
    rounded = [
        above and max(1, -(-above // below) if upward else (2 * above + below) // (2 * below))
        for above, below in in_units
    ]
    return Grid(np.array(rounded, dtype=np.int64), unit, _size_errors(in_units, rounded))


def _size_errors(in_units: Sequence[Ratio], rounded: Sequence[int]) -> SizeErrors:
    dust = [Fraction(above, below) for above, below in in_units if 0 < 2 * above < below]
    errors = [
        (above - whole * below) / (whole * below)
        for (above, below), whole in zip(in_units, rounded, strict=True)
        if 2 * above >= below
    ]
    margin = 1 + Fraction(1, 2**52)  # Each error was itself rounded to a double.
    above = 1 + margin * Fraction(max(0, max(errors)))
    below = 1 / (1 + margin * Fraction(min(0, min(errors))))
    return SizeErrors(above, max(below, 1 / min(dust, default=Fraction(1))), below, len(dust))
