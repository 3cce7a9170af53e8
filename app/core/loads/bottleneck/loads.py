"""Exact comparison of loads, work x cost, inside kernels.

Doubles decide all but near-ties. Those go to fixed-point costs with so many digits that two loads
differ either by less than 2^62 last places, when they are equal, or by more than 2^93.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from app.core.compiling import non_allocating
from app.core.numbers import Floats, Ints

_LIMB_BITS = 31
_LIMB_MASK = (1 << _LIMB_BITS) - 1
_NOISE_LIMBS = 3
_FLOAT_ERROR = 2.0**-50


class Costs(NamedTuple):
    approximate: Floats
    limbs: Ints
    """(bidders, limbs): each cost in fixed point, lowest limb first, with two zero limbs on top."""

    @staticmethod
    def of(costs: Sequence[Fraction]) -> "Costs":
        point = 2 * max(cost.denominator for cost in costs).bit_length() + _NOISE_LIMBS * _LIMB_BITS
        fixed = [(cost.numerator << point) // cost.denominator for cost in costs]
        shifts = range(0, max(fixed).bit_length() + 2 * _LIMB_BITS, _LIMB_BITS)
        limbs = [[cost >> shift & _LIMB_MASK for shift in shifts] for cost in fixed]
        return Costs(np.array([float(cost) for cost in costs]), np.array(limbs, dtype=np.int64))

    def select(self, entries: Ints) -> "Costs":
        return Costs(self.approximate[entries], self.limbs[entries])


class Load(NamedTuple):
    """The exact number work x the bidder's cost."""

    work: int
    bidder: int


@non_allocating
def compare(costs: Costs, left: Load, right: Load) -> int:
    """The sign of left - right."""
    left_value = left.work * costs.approximate[left.bidder]
    right_value = right.work * costs.approximate[right.bidder]
    if abs(left_value - right_value) > _FLOAT_ERROR * left_value:
        return 1 if left_value > right_value else -1

    carry = digits = left_below = right_below = 0
    for place in range(costs.limbs.shape[1]):
        left_limb, right_limb = costs.limbs[left.bidder, place], costs.limbs[right.bidder, place]
        carry += (left.work & _LIMB_MASK) * left_limb + (left.work >> _LIMB_BITS) * left_below
        carry -= (right.work & _LIMB_MASK) * right_limb + (right.work >> _LIMB_BITS) * right_below
        if place == _NOISE_LIMBS - 1:
            carry += 1 << (_LIMB_BITS - 1)  # Round the noise to the nearest.
        elif place >= _NOISE_LIMBS:
            digits |= carry & _LIMB_MASK
        carry >>= _LIMB_BITS
        left_below, right_below = left_limb, right_limb
    if carry < 0:
        return -1
    return 1 if carry or digits else 0


@non_allocating
def most_work(costs: Costs, bidder: int, threshold: Load, strictly: bool, total: int) -> int:
    """The most work, up to `total`, with a load at most (or strictly below) the threshold.

    It is -1 if even no work is too much.
    """
    estimate = threshold.work * costs.approximate[threshold.bidder] / costs.approximate[bidder]
    if estimate * (1 - 4 * _FLOAT_ERROR) > total:
        return total
    # `within` surely keeps the threshold, and `beyond` surely does not.
    within = int(estimate * (1 - _FLOAT_ERROR)) if estimate else -1
    beyond = min(int(estimate * (1 + _FLOAT_ERROR)), total) + 1
    while beyond - within > 1:
        middle = (within + beyond) // 2
        if compare(costs, Load(middle, bidder), threshold) < (0 if strictly else 1):
            within = middle
        else:
            beyond = middle
    return min(within, total)
