"""Exact sums of numbers whose magnitudes lie too far apart for an int, such as loads to the 1e9."""

from dataclasses import dataclass

_DIGIT_BITS = 256
_DIGIT_MASK = (1 << _DIGIT_BITS) - 1


@dataclass(frozen=True, order=True, slots=True)
class Sparse:
    """A non-negative number in base 2^256, as its non-zero (place, digit) pairs from the top.

    That form is unique, and such tuples compare as the numbers do.
    """

    digits: tuple[tuple[int, int], ...] = ()

    @staticmethod
    def of(mantissa: int, exponent: int) -> "Sparse":
        """The number mantissa x 2^exponent."""
        place, shift = divmod(exponent, _DIGIT_BITS)
        return _carried({place: mantissa << shift})

    def __add__(self, other: "Sparse") -> "Sparse":
        places = dict(self.digits)
        for place, digit in other.digits:
            places[place] = places.get(place, 0) + digit
        return _carried(places)

    def minus(self, other: "Sparse") -> tuple[int, int]:
        """The difference as (mantissa, exponent), good to 250 bits however much cancels."""
        places = dict(self.digits)
        for place, digit in other.digits:
            places[place] = places.get(place, 0) - digit
        mantissa = lowest = 0
        for place in sorted(places, reverse=True):
            if mantissa:
                if lowest - place > 2 or abs(mantissa) > _DIGIT_MASK:
                    break
                mantissa <<= (lowest - place) * _DIGIT_BITS
            mantissa += places[place]
            lowest = place
        return mantissa, lowest * _DIGIT_BITS


def _carried(places: dict[int, int]) -> Sparse:
    digits = []
    for start in sorted(places):
        place, value = start, places[start]
        while value:
            if value & _DIGIT_MASK:
                digits.append((place, value & _DIGIT_MASK))
            place, value = place + 1, value >> _DIGIT_BITS
            if place in places:
                places[place] += value
                break
    return Sparse(tuple(reversed(digits)))
