"""Real powers in whole-number arithmetic: as precise as asked, and alike on every platform."""

from fractions import Fraction
from typing import TypeAlias

Binary: TypeAlias = tuple[int, int]
"""The number mantissa x 2^exponent."""

MANTISSA_BITS = 136
_HALVINGS = 8


class Power:
    """x -> x^p to 40 digits, for any p that a double can hold."""

    def __init__(self, p: Fraction) -> None:
        self._p = p
        self._point = MANTISSA_BITS + 32 + int(p).bit_length()
        self._ln2 = self._ln(2, 1)

    def __call__(self, base: Fraction | int) -> Binary:
        above, below = base.numerator, base.denominator
        if not above:
            return 0, 0
        twos = (above * above).bit_length() // 2 - (below * below).bit_length() // 2
        near_one = self._ln(above << max(0, -twos), below << max(0, twos))
        logarithm = (near_one + twos * self._ln2) * self._p.numerator // self._p.denominator
        whole, rest = divmod(logarithm, self._ln2)
        dropped = self._point - MANTISSA_BITS
        return (self._exp(rest) + (1 << dropped - 1)) >> dropped, whole - MANTISSA_BITS

    def _ln(self, above: int, below: int) -> int:
        """ln(above / below) in fixed point, by the series of 2 artanh."""
        point = self._point
        power = (abs(above - below) << point) // (above + below)
        square, total, odd = power * power >> point, 0, 1
        while power:
            total += power // odd
            power, odd = power * square >> point, odd + 2
        return 2 * total if above > below else -2 * total

    def _exp(self, x: int) -> int:
        """e^x in fixed point, for x from 0 to ln 2."""
        point = self._point
        total, term, order = 0, 1 << point, 1
        while term:
            total += term
            term, order = (term * x >> point + _HALVINGS) // order, order + 1
        for _ in range(_HALVINGS):
            total = total * total >> point
        return total
