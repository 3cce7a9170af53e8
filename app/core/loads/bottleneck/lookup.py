"""Search of a sorted array in about constant time, through a table of buckets."""

from typing import NamedTuple

import numpy as np

from app.core.compiling import inlined
from app.core.numbers import Ints


class Lookup(NamedTuple):
    values: Ints
    """Ascending and non-negative."""
    below: Ints
    """How many values lie below each bucket."""
    shift: int
    """A value's bucket is value >> shift."""

    @staticmethod
    def of(values: Ints) -> "Lookup":
        largest = int(values[-1])
        shift = max(0, largest.bit_length() - len(values).bit_length() - 1)
        counts = np.bincount((values >> shift) + 1)
        return Lookup(np.ascontiguousarray(values), np.cumsum(counts), shift)


@inlined
def count_at_most(lookup: Lookup, limit: int) -> int:
    """How many of the values are at most `limit`."""
    if limit < 0:
        return 0
    bucket = min(limit >> lookup.shift, len(lookup.below) - 2)
    low: int = lookup.below[bucket]
    high: int = lookup.below[bucket + 1]
    while low < high:
        middle = (low + high) >> 1
        if lookup.values[middle] <= limit:
            low = middle + 1
        else:
            high = middle
    return low
