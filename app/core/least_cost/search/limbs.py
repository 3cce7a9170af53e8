"""Vectors of whole numbers of any width, so that no comparison of costs ever rounds.

A vector of n numbers is an array of shape (limbs, n). A limb is a digit in base 2^60, and the most
significant comes first. Prices and sizes of a few digits each need one limb.
"""

import numpy as np

from app.core.compiling import non_allocating
from app.core.numbers import Ints

BITS = 60
_LIMB = 2**BITS - 1
_HALF = 2**30 - 1
_DIGITS, _DIGIT_BITS = 4, 12
"""Of the radix sort. An even number of passes ends in the array that it began in."""
_FEW = 500
"""Fewer numbers than this are sorted sooner by comparisons than by their digits."""


def limb_count(bits: int) -> int:
    return -(-bits // BITS)


def number_at(vector: Ints, index: int) -> int:
    number = 0
    for limb in vector[:, index].tolist():
        number = (number << BITS) + limb
    return number


def plus_product(base: Ints, factor: int, works: Ints, extra: int = 0) -> Ints:
    """base x 2^(60 extra) + factor x works. It must fit in `extra` more limbs than `base` has.

    `base` may be the plain sum of two vectors, whose carries are still in their limbs.
    """
    count = len(base) + extra
    digits = [factor >> BITS * place & _LIMB for place in reversed(range(count))]
    total = np.empty((count, len(works)), np.int64)
    _multiply_add(base, np.array(digits, np.int64), works, np.zeros_like(works), total)
    return total


@non_allocating
def _multiply_add(base: Ints, factor: Ints, works: Ints, carries: Ints, total: Ints) -> None:
    """Fills `total`. Limbs and works are multiplied by halves, so every sum stays below 2^63."""
    for limb in range(len(factor) - 1, -1, -1):
        high, low = factor[limb] >> 30 & _HALF, factor[limb] & _HALF
        has_base, added, digits = limb < len(base), base[min(limb, len(base) - 1)], total[limb]
        for index in range(len(works)):
            work_high, work_low = works[index] >> 30 & 2**32 - 1, works[index] & _HALF
            middle = high * work_low + low * work_high
            digit = low * work_low + ((middle & _HALF) << 30) + carries[index]
            digit += added[index] * has_base
            carries[index] = high * work_high + (middle >> 30) + (digit >> BITS)
            digits[index] = digit & _LIMB


def ascending(vector: Ints) -> Ints:
    """The indices by rising value, and equal values by rising index.

    Sorting words that hold a number's leading bits and its index is several times quicker than an
    indirect sort. Only numbers that differ in their other bits alone are then sorted in full.
    """
    count = vector.shape[1]
    shift = max(64 - _DIGITS * _DIGIT_BITS, count.bit_length())
    words = vector[0] >> shift << shift
    words |= np.arange(count)
    if count < _FEW:
        words.sort()
    else:
        counts = np.zeros((_DIGITS, 2**_DIGIT_BITS), np.uint32)
        _radix_sort(words, shift, counts, np.empty_like(words))
    order: Ints = words & (2**shift - 1)
    words >>= shift
    tied = np.flatnonzero(words[1:] == words[:-1])
    left, right = order[tied], order[tied + 1]
    undecided = tied[(vector.take(left, axis=1) != vector.take(right, axis=1)).any(axis=0)]
    if len(undecided):
        is_mixed = np.zeros(count + 1, np.bool_)
        runs = np.cumsum(np.append(0, words[1:] != words[:-1]))
        is_mixed[runs[undecided]] = True
        places = np.flatnonzero(is_mixed[runs])
        order[places] = order[places][np.lexsort(vector.take(order[places], axis=1)[::-1])]
    return order


@non_allocating
def _radix_sort(words: Ints, shift: int, counts: np.ndarray, spare: Ints) -> None:
    """Sorts `words` stably by their bits from `shift` up. `counts` is zeroed, a row per digit."""
    mask = 2**_DIGIT_BITS - 1
    for word in words:
        for digit in range(_DIGITS):
            counts[digit, word >> shift + digit * _DIGIT_BITS & mask] += 1
    for digit in range(_DIGITS):
        places, before, low = counts[digit], 0, shift + digit * _DIGIT_BITS
        for value in range(len(places)):
            places[value], before = before, before + places[value]
        for word in words:
            value = word >> low & mask
            spare[places[value]] = word
            places[value] += 1
        words, spare = spare, words


def largest(vector: Ints) -> int:
    """The index of a largest value."""
    indices = np.flatnonzero(vector[0] == vector[0].max())
    for limbs in vector[1:]:
        indices = indices[limbs[indices] == limbs[indices].max()]
    return int(indices[0])
