"""Exact sums of the terms of a norm, for kernels.

Such a sum can have billions of bits, so it is never worked out. It is a row that lists its terms:
their count, then a work and a bidder for each, the largest load first. Bidders with equal bids go
by one number, so that their terms are seen to be equal. The row's tails are the sums, in doubles,
of its terms from each one on.

Two sums are compared in three stages, each only if the one before cannot tell.

1. The terms that both have cancel. That proves ties between equal bidders, and uncovers what a
   giant's term had drowned.
2. The tails are compared, from the largest term that remains.
3. What remains is added in limbs, from the largest term, until the rest cannot change the sign.
   Long terms are first tried with their leading limbs alone.
"""

import math
from typing import NamedTuple

import numpy as np

from app.core.compiling import inlined, non_allocating
from app.core.in_range.market import Market
from app.core.loads.sums.term_cache import (
    LIMB_BITS,
    Slots,
    TermCache,
    limbs,
    refill,
    slot_of,
)
from app.core.loads.terms.doubles import EXCESS, FloatTerms, add, term
from app.core.loads.terms.integers import PowerTerms
from app.core.numbers import Floats, Ints

# Above this p, loads in the order of their doubles may have terms that are far out of order, and
# a term's exponent may not fit an int64. Python then does the third stage.
_LARGEST_P = 2.0**48
LISTS = 6
# Enough for any rounded term in full. A true power of a cost can have thousands.
LEADING_LIMBS = 10
_UNSURE = 2


class Powers(NamedTuple):
    """The constants of a norm's comparisons, and their working memory."""

    costs: Floats
    lead: float
    """A load this many times all others' has a term above their sum."""
    lists: Ints
    """(LISTS, 3): for each row to be added up, its number, a cursor, and a saved cursor."""
    heads: Floats
    """(LISTS,): the load at each cursor."""
    remains: Ints
    """(terms, 3): a work, a bidder, and how often that term is left after cancelling, signed."""
    total: Ints
    """The limbs of the third stage, the highest first. All 0 between comparisons."""


def powers_for(market: Market, terms: FloatTerms, most_terms: int, width: int) -> Powers:
    """For sums of up to `most_terms` terms, each of up to `width` limbs."""
    lead = math.pow(2 * most_terms, 1 / terms.p) * (1 + 2.0**-48)
    return Powers(
        np.array(market.costs, np.float64),
        lead,
        np.zeros((LISTS, 3), np.int64),
        np.zeros(LISTS),
        np.zeros((2 * most_terms + 1, 3), np.int64),
        np.zeros((2 * most_terms + 1) * (width + 5), np.int64),
    )


def limbs_per_term(terms: PowerTerms) -> int:
    return terms.mantissa_bits // LIMB_BITS + 2


def cache_of_powers(terms: PowerTerms, remains: Ints, most_limbs: int) -> TermCache:
    """By a work: the place of its term's top limb, the limbs kept and those cut, then the limbs.

    Asked for a work of -n, it tells instead whether the first n `remains` add up to less than 0.
    """

    def make(work: int, bidder: int) -> list[int]:
        if work < 0:
            sides = [terms.zero, terms.zero]
            for some_work, some_bidder, times in remains[:-work].tolist():
                for _ in range(abs(times)):
                    sides[times < 0] += terms.term(some_work, some_bidder)
            return [sides[0] < sides[1]]
        mantissa, exponent = terms.binary(work, bidder)
        place, shift = divmod(exponent, LIMB_BITS)
        count = -(-(mantissa.bit_length() + shift) // LIMB_BITS)
        kept = min(count, most_limbs)
        leading = mantissa << shift >> (count - kept) * LIMB_BITS
        return [place + count - 1, kept, count - kept, *limbs(leading, kept)]

    return TermCache(make, 3 + most_limbs)


@non_allocating
def add_power(
    terms: FloatTerms, costs: Floats, row: Ints, tails: Floats, work: int, bidder: int
) -> None:
    """Put the bidder's term in its place in `row`, and mend the row's `tails`.

    Both need room for one more term: `row` has 1 + 2 x terms entries, and `tails` terms + 1.
    """
    load, own = work * costs[bidder], term(terms, work, terms.costs[bidder])
    at = row[0]
    tails[at + 1] = 0.0
    while at and row[2 * at - 1] * costs[row[2 * at]] < load:
        row[2 * at + 1], row[2 * at + 2] = row[2 * at - 1], row[2 * at]
        tails[at] = tails[at - 1]
        at -= 1
    row[2 * at + 1], row[2 * at + 2] = work, bidder
    row[0] += 1
    for above in range(at + 1):
        tails[above] = add(terms, tails[above], own)


@inlined
def is_below_zero(
    powers: Powers, terms: FloatTerms, caches: tuple[Slots, Slots], rows: Ints, tails: Floats
) -> bool:
    """Whether the rows named in `powers.lists` add up to less than 0. Mutates `powers`.

    `caches` hold the terms' leading limbs, and all their limbs.
    The lists come in pairs, of which the first is added and the second taken away. They are
    merged by load. Equal terms have equal loads, so only a run of equal loads can cancel.
    """
    lists, heads, remains, costs = powers.lists, powers.heads, powers.remains, powers.costs
    for pair in range(0, LISTS, 2):
        lists[pair, 1] = lists[pair + 1, 1] = 0
        _skip_shared(costs, rows, lists, heads, pair)

    count, run, last = 0, 0, np.inf
    while True:
        best = 0
        for some in range(1, LISTS):
            best = some if heads[some] > heads[best] else best
        load = heads[best]
        if load != last:
            if count == 0:
                for some in range(LISTS):
                    lists[some, 2] = lists[some, 1]
            elif run == 0:  # The run that has just ended is the first that did not cancel.
                if count == 1 and load * powers.lead < last:
                    return bool(remains[0, 2] < 0)
                added = taken = 0.0
                for pair in range(0, LISTS, 2):
                    added = add(terms, added, tails[lists[pair, 0], lists[pair, 2]])
                    taken = add(terms, taken, tails[lists[pair + 1, 0], lists[pair + 1, 2]])
                if max(added, taken) > min(added, taken) * terms.error_factor:
                    return added < taken
            run, last = count, load
        if load == 0:
            break

        row, at = lists[best, 0], 2 * lists[best, 1]
        work, bidder = rows[row, at + 1], rows[row, at + 2]
        lists[best, 1] += 1
        _skip_shared(costs, rows, lists, heads, best & ~1)
        found = run
        while found < count and (remains[found, 0] != work or remains[found, 1] != bidder):
            found += 1
        if found == count:
            remains[found, 0], remains[found, 1], remains[found, 2] = work, bidder, 0
            count += 1
        remains[found, 2] += 1 - 2 * (best & 1)
        if remains[found, 2] == 0:
            count -= 1
            for column in range(3):
                remains[found, column] = remains[count, column]

    if count == 0:
        return False
    if terms.p > _LARGEST_P:
        refill(caches[0], 0, -count, 0)
        return bool(caches[0].rows[0, 2])
    sign = _sign_at_one_bid(terms, remains, count) if terms.form == EXCESS else _UNSURE
    if sign == _UNSURE:
        sign = _sign_in_limbs(powers, caches[0], count)
    if sign == _UNSURE:
        sign = _sign_in_limbs(powers, caches[1], count)
    return sign < 0


@inlined
def _skip_shared(costs: Floats, rows: Ints, lists: Ints, heads: Floats, pair: int) -> None:
    """Move a pair's cursors past the terms that both have next, and set their `heads`."""
    one, other = lists[pair, 0], lists[pair + 1, 0]
    at, beside = lists[pair, 1], lists[pair + 1, 1]
    while (
        at < rows[one, 0]
        and beside < rows[other, 0]
        and rows[one, 2 * at + 1] == rows[other, 2 * beside + 1]
        and rows[one, 2 * at + 2] == rows[other, 2 * beside + 2]
    ):
        at, beside = at + 1, beside + 1
    lists[pair, 1], lists[pair + 1, 1] = at, beside
    for some in range(pair, pair + 2):
        row, at, heads[some] = lists[some, 0], lists[some, 1], 0.0
        if at < rows[row, 0]:
            heads[some] = rows[row, 2 * at + 1] * costs[rows[row, 2 * at + 2]]


@non_allocating
def _sign_at_one_bid(terms: FloatTerms, remains: Ints, count: int) -> int:
    """Near p = 1, the sign of the sum of the first `count` remains, or `_UNSURE`.

    The excess form leaves out the linear part of the least bid only. But terms that all have one
    bid compare as they would at any other, so they can be weighed at the least.
    """
    added = taken = 0.0
    for at in range(count):
        if remains[at, 1] != remains[0, 1]:
            return _UNSURE
        value = remains[at, 2] * term(terms, remains[at, 0], terms.excess_p)
        added, taken = added + max(value, 0.0), taken + max(-value, 0.0)
    if max(added, taken) <= min(added, taken) * terms.error_factor:
        return _UNSURE
    return 1 if added > taken else -1


@non_allocating
def _sign_in_limbs(powers: Powers, cache: Slots, count: int) -> int:
    """The exact sign of the sum of the first `count` remains, or `_UNSURE` if cut limbs matter.

    Limbs are kept between minus and plus half the base, so the highest that is not 0 has the
    total's sign. Once it lies two places above a term, all that are left cannot outweigh it.
    """
    total, half = powers.total, 1 << LIMB_BITS - 1
    origin = highest = end = 0  # The place of total[0], and the span that may not be 0.
    cut = len(total)  # The highest limb below which some term was cut.
    for at in range(count):
        slot = slot_of(cache, powers.remains[at, 0], powers.remains[at, 1])
        place, length = cache.rows[slot, 2], cache.rows[slot, 3]
        if highest == end and cut < len(total):
            break
        if highest == end:
            origin, highest, end = place + 3, 3, 3
        if origin - place > highest + 2 or cache.unanswered[0]:
            break
        limb, index, carry = 0, origin - place + length, 0
        end, cut = max(end, index), min(cut, index - 1) if cache.rows[slot, 4] else cut
        while limb < length or carry:
            index -= 1
            carry += total[index]
            if limb < length:
                carry += powers.remains[at, 2] * cache.rows[slot, 5 + limb]
            above = (carry + half) >> LIMB_BITS
            total[index], carry, limb = carry - (above << LIMB_BITS), above, limb + 1
        highest = min(highest, index)
        while highest < end and total[highest] == 0:
            highest += 1
    sign = 0 if highest == end else 1 if total[highest] > 0 else -1
    for index in range(highest, end):
        total[index] = 0
    return _UNSURE if cut < len(total) and highest + 2 > cut else sign
