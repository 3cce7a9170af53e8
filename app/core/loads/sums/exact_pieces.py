"""Exact sums of a piecewise-linear f, for kernels.

A sum is a row of signed limbs. Carries wait until two sums are compared, so a comparison takes a
few operations per limb, however many terms the sums have.
"""

from typing import NamedTuple

import numpy as np

from app.core.compiling import non_allocating
from app.core.loads.sums.term_cache import (
    LIMB_BITS,
    LIMB_MASK,
    MADE,
    Slots,
    TermCache,
    limbs,
    slot_of,
)
from app.core.loads.terms.integers import ConvexTerms
from app.core.numbers import Ints


class Pieces(NamedTuple):
    first_work: Ints
    """(bidders, pieces): the least work on each piece."""
    width: int
    """The limbs of a sum."""


NO_PIECES = Pieces(np.zeros((0, 0), np.int64), 0)


def pieces_for(terms: ConvexTerms, total_work: int) -> Pieces:
    first_work = [
        [min(-(-start // cost), total_work + 1) for start in terms.starts] for cost in terms.costs
    ]
    bits = (terms.slopes[-1] * max(terms.costs) * total_work).bit_length()
    return Pieces(np.array(first_work, np.int64), bits // LIMB_BITS + 1)


def cache_of_lines(terms: ConvexTerms, pieces: Pieces) -> TermCache:
    """By a piece, counted from 1: the term of a unit of work on it, then minus its intercept."""

    def line(piece: int, bidder: int) -> list[int]:
        rate, drop = terms.slopes[piece - 1] * terms.costs[bidder], -terms.intercepts[piece - 1]
        return limbs(rate, pieces.width) + limbs(drop, pieces.width)

    return TermCache(line, 2 * pieces.width)


@non_allocating
def add_piece(pieces: Pieces, lines: Slots, row: Ints, work: int, bidder: int, sign: int) -> None:
    """Add `sign` times the bidder's term to `row`, which has `pieces.width` limbs."""
    piece, count = 0, pieces.first_work.shape[1]
    while count > 1:
        half = count >> 1
        piece += half * (work >= pieces.first_work[bidder, piece + half])
        count -= half
    slot = slot_of(lines, piece + 1, bidder)
    low, high, carry = work & LIMB_MASK, work >> LIMB_BITS, 0
    for at in range(pieces.width):
        rate, drop = lines.rows[slot, MADE + at], lines.rows[slot, MADE + pieces.width + at]
        carry += low * rate
        row[at] += sign * ((carry & LIMB_MASK) - drop)
        carry = (carry >> LIMB_BITS) + high * rate


@non_allocating
def is_negative(row: Ints) -> bool:
    carry = 0
    for limb in row:
        carry = (carry + limb) >> LIMB_BITS
    return carry < 0
