"""Subset sums of a few jobs, by meeting in the middle (Horowitz and Sahni, 1974).

The sums of each half of the jobs are listed in order, by merging. One sweep up the first list and
down the second then passes the nearest sums on both sides of a target. For k jobs that takes
2^(k/2) steps.
"""

import numpy as np

from app.core.compiling import kernel
from app.core.numbers import Floats, Ints

MOST_JOBS = 20
NO_SUM = 2**62


@kernel
def nearest_sums(sizes: Ints, target: int) -> tuple[int, int, int]:
    """The greatest sum up to the target, its jobs as bits, and the least sum from the target on."""
    half = len(sizes) // 2
    low_sums, low_bits = _sums(sizes[:half])
    high_sums, high_bits = _sums(sizes[half:])
    below, bits, above = 0, 0, NO_SUM
    low, high = 0, len(high_sums) - 1
    while low < len(low_sums) and high >= 0 and below < target:
        total = low_sums[low] + high_sums[high]
        if total > target:
            above = min(above, total)
            high -= 1
            continue
        if total > below:
            below, bits = total, low_bits[low] | high_bits[high] << half
        low += 1
    return below, bits, target if below == target else above


@kernel
def _sums(sizes: Ints) -> tuple[Ints, Ints]:
    """All subset sums in ascending order, and the jobs of each as bits."""
    sums, bits = np.zeros(1 << len(sizes), np.int64), np.zeros(1 << len(sizes), np.int64)
    for job in range(len(sizes)):
        # Merged in place from the top, the sums with this job and those without it.
        without = with_it = (1 << job) - 1
        for place in range((2 << job) - 1, -1, -1):
            if with_it < 0:
                break
            if without >= 0 and sums[without] > sums[with_it] + sizes[job]:
                sums[place], bits[place] = sums[without], bits[without]
                without -= 1
            else:
                sums[place], bits[place] = sums[with_it] + sizes[job], bits[with_it] | 1 << job
                with_it -= 1
    return sums, bits


@kernel
def sums_around(size: Ints, lot_start: Ints, lots: Ints, flows: Floats) -> tuple[Ints, Ints]:
    """For each flow, two works between which no subset of its lot's jobs lies.

    They are equal where the flow may be such a subset. Where too many jobs could be part of it,
    they are the whole numbers on either side. A lot's sizes descend.
    """
    belows, aboves = np.empty(len(lots), np.int64), np.empty(len(lots), np.int64)
    for at in range(len(lots)):
        sizes = size[lot_start[lots[at]] : lot_start[lots[at] + 1]]
        total, slack = sizes.sum(), 1e-6 + 1e-12 * flows[at]
        floor = min(total, max(0, int(np.floor(flows[at] + slack))))
        ceiling = min(total, max(floor, int(np.ceil(flows[at] - slack))))
        is_mirrored = 2 * floor > total  # Fewer jobs can be among those that it leaves.
        low, high = (total - ceiling, total - floor) if is_mirrored else (floor, ceiling)
        first = len(sizes)
        while first > 0 and sizes[first - 1] <= high and len(sizes) - first <= MOST_JOBS:
            first -= 1
        if len(sizes) - first <= MOST_JOBS:
            below, _, above = nearest_sums(sizes[first:], low)
            if above < high:
                above = nearest_sums(sizes[first:], high)[2]
            low, high = below, min(above, sizes[first - 1] if first else total)
        belows[at], aboves[at] = (total - high, total - low) if is_mirrored else (low, high)
    return belows, aboves
