"""The exact sign of a difference between sums of a norm's terms, for kernels.

Terms. A *term* is a load to the power p. A sum of them can have billions of bits, so it is never
worked out. It is a *row* that lists its terms: their count, then a work and a bidder for each, the
largest load first. A row's *tails* are the sums, in doubles, of its terms from each one on. A *run*
is a stretch of terms with equal loads, and the *remains* are the terms that have not cancelled.

Problem. Given three pairs of rows, say whether the first rows together are less than the second.

Method. The rows are merged by load, and judged in three stages, each only if the last cannot tell.

1. The terms that both sides have cancel. That proves ties between equal bidders, and uncovers what
   a giant's term had drowned.
2. The tails are compared, from the largest term that remains.
3. The remains are added in limbs, from the largest, until the rest cannot change the sign. Long
   terms are first tried with their leading limbs alone.

Invariant. Bidders with equal bids go by one number. So equal terms have the same work and bidder,
and meet in one run.

Complexity. Linear in the terms, but quadratic within a run, plus the limbs that stage 3 reads.
"""

import math
from typing import NamedTuple

import numpy as np

from app.core.compiling import inlined, non_allocating
from app.core.in_range.market import Market
from app.core.loads.sums.term_cache import (
    LIMB_BITS,
    MADE,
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
# A row's count of terms. Its term k has a work and a bidder at 2 k plus the other two.
COUNT, TERM_WORK, TERM_BIDDER = range(3)
# The columns of `Powers.lists` and of `Powers.remains`.
ROW, _CURSOR, _SAVED = range(3)
_WORK, _BIDDER, _TIMES = range(3)
# The two caches of terms, and the columns of what `cache_of_powers` makes.
LEADING, _WHOLE = range(2)
_TOP_PLACE, _KEPT, _CUT, _LIMBS = range(MADE, MADE + 4)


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
    at = row[COUNT]
    tails[at + 1] = 0.0
    while at and row[2 * (at - 1) + TERM_WORK] * costs[row[2 * (at - 1) + TERM_BIDDER]] < load:
        row[2 * at + TERM_WORK], row[2 * at + TERM_BIDDER] = (
            row[2 * (at - 1) + TERM_WORK],
            row[2 * (at - 1) + TERM_BIDDER],
        )
        tails[at] = tails[at - 1]
        at -= 1
    row[2 * at + TERM_WORK], row[2 * at + TERM_BIDDER] = work, bidder
    row[COUNT] += 1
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
        lists[pair, _CURSOR] = lists[pair + 1, _CURSOR] = 0
        _skip_common(costs, rows, lists, heads, pair)

    count, run, last = 0, 0, np.inf
    while True:
        # Merge: the list with the largest load comes next.
        best = 0
        for some in range(1, LISTS):
            best = some if heads[some] > heads[best] else best
        load = heads[best]
        if load != last:
            if count == 0:
                for some in range(LISTS):
                    lists[some, _SAVED] = lists[some, _CURSOR]
            elif run == 0:  # Stage 2, after the first run that did not cancel.
                if count == 1 and load * powers.lead < last:
                    return bool(remains[0, _TIMES] < 0)
                added = taken = 0.0
                for pair in range(0, LISTS, 2):
                    added = add(terms, added, tails[lists[pair, ROW], lists[pair, _SAVED]])
                    taken = add(terms, taken, tails[lists[pair + 1, ROW], lists[pair + 1, _SAVED]])
                if max(added, taken) > min(added, taken) * terms.error_factor:
                    return added < taken
            run, last = count, load
        if load == 0:
            break

        # Stage 1: count the term in, or cancel it against one of the present run.
        row, at = lists[best, ROW], 2 * lists[best, _CURSOR]
        work, bidder = rows[row, at + TERM_WORK], rows[row, at + TERM_BIDDER]
        lists[best, _CURSOR] += 1
        _skip_common(costs, rows, lists, heads, best & ~1)
        found = run
        while found < count and (
            remains[found, _WORK] != work or remains[found, _BIDDER] != bidder
        ):
            found += 1
        if found == count:
            remains[found, _WORK], remains[found, _BIDDER], remains[found, _TIMES] = work, bidder, 0
            count += 1
        remains[found, _TIMES] += 1 - 2 * (best & 1)
        if remains[found, _TIMES] == 0:
            count -= 1
            for column in range(3):
                remains[found, column] = remains[count, column]

    if count == 0:
        return False
    # Stage 3.
    if terms.p > _LARGEST_P:
        refill(caches[LEADING], 0, -count, 0)
        return bool(caches[LEADING].rows[0, MADE])
    sign = _sign_at_one_bid(terms, remains, count) if terms.form == EXCESS else _UNSURE
    if sign == _UNSURE:
        sign = _sign_in_limbs(powers, caches[LEADING], count)
    if sign == _UNSURE:
        sign = _sign_in_limbs(powers, caches[_WHOLE], count)
    return sign < 0


@inlined
def _skip_common(costs: Floats, rows: Ints, lists: Ints, heads: Floats, pair: int) -> None:
    """Move a pair's cursors past the terms that both have next, and set their `heads`."""
    one, other = lists[pair, ROW], lists[pair + 1, ROW]
    at, beside = lists[pair, _CURSOR], lists[pair + 1, _CURSOR]
    while (
        at < rows[one, COUNT]
        and beside < rows[other, COUNT]
        and rows[one, 2 * at + TERM_WORK] == rows[other, 2 * beside + TERM_WORK]
        and rows[one, 2 * at + TERM_BIDDER] == rows[other, 2 * beside + TERM_BIDDER]
    ):
        at, beside = at + 1, beside + 1
    lists[pair, _CURSOR], lists[pair + 1, _CURSOR] = at, beside
    for some in range(pair, pair + 2):
        row, at, heads[some] = lists[some, ROW], lists[some, _CURSOR], 0.0
        if at < rows[row, COUNT]:
            heads[some] = rows[row, 2 * at + TERM_WORK] * costs[rows[row, 2 * at + TERM_BIDDER]]


@non_allocating
def _sign_at_one_bid(terms: FloatTerms, remains: Ints, count: int) -> int:
    """Near p = 1, the sign of the sum of the first `count` remains, or `_UNSURE`.

    The excess form leaves out the linear part of the least bid only. But terms that all have one
    bid compare as they would at any other, so they can be weighed at the least.
    """
    added = taken = 0.0
    for at in range(count):
        if remains[at, _BIDDER] != remains[0, _BIDDER]:
            return _UNSURE
        value = remains[at, _TIMES] * term(terms, remains[at, _WORK], terms.excess_p)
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
        slot = slot_of(cache, powers.remains[at, _WORK], powers.remains[at, _BIDDER])
        place, length = cache.rows[slot, _TOP_PLACE], cache.rows[slot, _KEPT]
        if highest == end and cut < len(total):
            break
        if highest == end:
            origin, highest, end = place + 3, 3, 3
        if origin - place > highest + 2 or cache.unanswered[0]:
            break
        limb, index, carry = 0, origin - place + length, 0
        end, cut = max(end, index), min(cut, index - 1) if cache.rows[slot, _CUT] else cut
        while limb < length or carry:
            index -= 1
            carry += total[index]
            if limb < length:
                carry += powers.remains[at, _TIMES] * cache.rows[slot, _LIMBS + limb]
            above = (carry + half) >> LIMB_BITS
            total[index], carry, limb = carry - (above << LIMB_BITS), above, limb + 1
        highest = min(highest, index)
        while highest < end and total[highest] == 0:
            highest += 1
    sign = 0 if highest == end else 1 if total[highest] > 0 else -1
    for index in range(highest, end):
        total[index] = 0
    return _UNSURE if cut < len(total) and highest + 2 > cut else sign
