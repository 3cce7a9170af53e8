"""Exact terms for kernels, in limbs: the digits of a long integer, the lowest first.

Python makes each number when a kernel first asks for it, so that exact terms are defined in one
place, and only those that a near-tie needs are ever made.
"""

import ctypes
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.core.compiling import non_allocating
from app.core.loads.pointers import call
from app.core.numbers import Ints

LIMB_BITS = 31  # Two limbs hold a work, and the product of two fits an int64.
LIMB_MASK = (1 << LIMB_BITS) - 1
_MOST_SLOTS = 1 << 16
_MOST_WORDS = 1 << 21
# The most slots over the golden ratio, which keeps different bidders' small keys apart.
_STRIDE = 40503
# The columns of `Slots.rows`. The numbers that were made start at the last.
_KEY, _BIDDER, MADE = range(3)


class Slots(NamedTuple):
    """What a kernel sees of a `TermCache`."""

    rows: Ints
    """(slots, MADE + width): a positive key and a bidder, then the numbers made for them."""
    unanswered: Ints
    """(1,): how many calls to Python have failed."""
    address: int


class TermCache:
    """A direct-mapped cache of `make(key, bidder)`, which gives up to `width` numbers.

    It serves one thread. Call `check` after each kernel that used it.
    """

    def __init__(self, make: Callable[[int, int], list[int]], width: int) -> None:
        count = min(_MOST_SLOTS, 1 << (_MOST_WORDS // width).bit_length())
        rows, unanswered = np.zeros((count, MADE + width), np.int64), np.zeros(1, np.int64)
        errors = self._errors = list[BaseException]()

        def fill(slot: int) -> int:
            try:
                numbers = make(rows.item(slot, _KEY), rows.item(slot, _BIDDER))
                rows[slot, MADE : MADE + len(numbers)] = numbers
                unanswered[0] -= 1
            except BaseException as error:  # No exception can pass through a kernel.
                errors.append(error)
            return 0

        self._fill = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(fill)
        self.slots = Slots(rows, unanswered, ctypes.cast(self._fill, ctypes.c_void_p).value or 0)

    def check(self) -> None:
        """Raise whatever kept a number from being made. The kernel's answer is then worthless."""
        if self._errors:
            raise self._errors[0]
        if self.slots.unanswered[0]:  # Only a signal can strike outside the `try`.
            raise KeyboardInterrupt


def limbs(number: int, count: int) -> list[int]:
    return [number >> shift & LIMB_MASK for shift in range(0, count * LIMB_BITS, LIMB_BITS)]


@non_allocating
def slot_of(slots: Slots, key: int, bidder: int) -> int:
    """The row that holds the numbers of this key and bidder, until the next call."""
    mixed = key + (key >> 13) * 4099 + (key >> 31) * 1_000_003 + bidder * _STRIDE
    slot = mixed & (len(slots.rows) - 1)
    if slots.rows[slot, _KEY] != key or slots.rows[slot, _BIDDER] != bidder:
        refill(slots, slot, key, bidder)
    return slot


@non_allocating
def refill(slots: Slots, slot: int, key: int, bidder: int) -> None:
    slots.rows[slot, _KEY], slots.rows[slot, _BIDDER] = key, bidder
    slots.unanswered[0] += 1
    if slots.unanswered[0] == 1:
        call(slots.address, slot)
