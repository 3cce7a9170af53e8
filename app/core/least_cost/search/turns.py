"""One turn of the dynamic program: a bidder takes jobs, and then any jobs may be left unassigned.

A state's *label* is the most that the bidders so far can save on its jobs, against leaving all of
them unassigned. A bidder who saves `rate` per unit of work may go from a *source* to any *target*
above it that is within its capacity. The best source of a target is the one with the largest

    label + rate x (the work that the source leaves),

which does not depend on the target. So the sources are sorted by that *promise*, and each in turn
claims the targets that it can reach and that are still open. Equal promises go to the higher state.

Each source scans at most one bitset, so a turn on N states takes at most N^2 / 128 word operations
beside one sort, whatever the rate and the capacity. On a single chain it takes O(N).
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from app.core.compiling import inlined, kernel, non_allocating
from app.core.least_cost.search.limbs import ascending, plus_product
from app.core.least_cost.search.poset import Numbers, Poset
from app.core.numbers import Ints

_GLANCE = 8
"""Words tested at once. Most hold no target, and more would slow the short scans."""


def reach_of(poset: Poset, capacity: int) -> Ints:
    """Per source, the first state whose work is beyond the capacity."""
    reach = np.empty_like(poset.work)
    _fill_reach(poset.work, capacity, reach)
    return reach


def best_sources(
    poset: Poset, reach: Ints, promises: Ints, sources: Ints, targets: Ints
) -> Numbers:
    """Per state, its best among `sources`; or -1 if it has none, or is not among `targets`."""
    return _claim(poset, reach, sources[ascending(promises)], targets)


def take_turn(
    poset: Poset, labels: Ints, sources: Ints, rate: int, capacity: int
) -> tuple[Numbers, Numbers, Ints]:
    """Per state: where the bidder's share starts, where it ends, and the new label.

    Of equally good ends, the lowest is taken. A state that no source reaches gets the label 0.
    """
    states = np.arange(len(poset.work))
    before = labels if len(sources) == len(states) else labels.take(sources, axis=1)
    promises = plus_product(before, rate, poset.work[-1] - poset.work[sources])
    starts = best_sources(poset, reach_of(poset, capacity), promises, sources, states)
    ends = np.empty_like(starts)
    _idle_if_unreached(starts, ends)
    taken = advance(poset, labels, rate, starts, ends)
    _best_below(poset.below, taken, ends)
    return starts.take(ends), ends, taken


def advance(poset: Poset, labels: Ints, rate: int, starts: Numbers, ends: Numbers) -> Ints:
    """The labels after the bidder has taken these shares."""
    before, works = np.empty(labels.shape, np.int64), np.empty_like(poset.work)
    _gather(poset.work, labels, starts, ends, before, works)
    return plus_product(before, rate, works)


@non_allocating
def _idle_if_unreached(starts: Numbers, ends: Numbers) -> None:
    """Fills `ends` with the states themselves, but gives those without a start an empty share."""
    for state in range(len(starts)):
        ends[state] = state if starts[state] >= 0 else 0
        starts[state] = max(starts[state], 0)


@non_allocating
def _gather(
    work: Ints, labels: Ints, starts: Numbers, ends: Numbers, before: Ints, works: Ints
) -> None:
    """Fills `before` with the label at each share's start, and `works` with its work."""
    for state in range(len(work)):
        works[state] = work[np.uint32(ends[state])] - work[np.uint32(starts[state])]
    for limb in range(len(labels)):
        for state in range(len(work)):
            before[limb, state] = labels[limb, np.uint32(starts[state])]


@non_allocating
def _fill_reach(work: Ints, capacity: int, reach: Ints) -> None:
    beyond = 0
    for source in range(len(work)):
        while beyond < len(work) and work[beyond] - work[source] <= capacity:
            beyond += 1
        reach[source] = beyond


@kernel
def _claim(poset: Poset, reach: Ints, sources: Ints, targets: Ints) -> Numbers:
    """Lets the sources claim targets, the last first."""
    keys, guard, below, reached = poset.keys, poset.guard, poset.below, poset.reached
    owners = np.empty(len(keys), np.int32)
    # Per state that has had its go, its reach: up to there, no state above it is open.
    swept = np.empty(len(keys), np.int32)
    is_open = np.empty(reached.shape[1] + 1, np.int64)
    # Leads from a word, over closed words only, toward the next open one.
    onward = np.empty(len(is_open), np.int64)
    for state in range(len(keys)):
        owners[state], swept[state] = -1, 0
    for word in range(len(is_open)):
        is_open[word], onward[word] = 0, word + 1
    for target in targets:
        is_open[target >> 6] |= 1 << (target & 63)
    is_open[-1] = 1

    for at in range(len(sources) - 1, -1, -1):
        source = sources[at]
        begin, end = source, reach[source]
        if not is_open[source >> 6] >> (source & 63) & 1:  # Or else no sweep has come this far.
            for chain in range(below.shape[1]):
                begin = max(begin, swept[below[source, chain]])
        swept[source] = end
        one, other = poset.cells[0, source], poset.cells[1, source]
        word = glanced = begin >> 6
        while word << 6 < end and begin < end:
            if not is_open[word]:
                if not is_open[onward[word]]:
                    onward[word] = onward[onward[word]]
                word = onward[word]
                continue
            if glanced <= word <= reached.shape[1] - _GLANCE:
                glanced = word + _GLANCE
                if not _any_common(is_open, reached, one, other, word):
                    word = glanced
                    continue
            bits = is_open[word] & reached[one, word] & reached[other, word]
            if word == begin >> 6:
                bits &= -1 << (begin & 63)
            while bits:
                bit = trailing_zeros(bits)
                target = (word << 6) + bit
                if target >= end:
                    break
                bits ^= 1 << bit
                if ((keys[target] | guard) - keys[source]) & guard == guard:
                    owners[target] = source
                    is_open[word] ^= 1 << bit
            word += 1
    return owners


@inlined
def _any_common(is_open: Ints, reached: Ints, one: int, other: int, first: int) -> bool:
    """Whether the next few words hold an open state in both rows. Unsigned indices vectorise."""
    common = 0
    for ahead in range(_GLANCE):
        word = np.uint64(first + ahead)
        common |= is_open[word] & reached[np.uint64(one), word] & reached[np.uint64(other), word]
    return common != 0


@non_allocating
def _best_below(below: Numbers, labels: Ints, ends: Numbers) -> None:
    """Raises each label to the best at or below its state, and fills `ends` with where that is.

    The first limb nearly always decides, in loops that have no branch to mispredict.
    """
    leading = labels[0]
    for state in range(len(ends)):
        ends[state] = state
        best, most, rivals = np.uint32(state), leading[state], 0
        for chain in range(below.shape[1]):
            other = np.uint32(below[state, chain])
            best = other if leading[other] > most else best
            most = max(most, leading[other])
        for chain in range(below.shape[1]):
            other = np.uint32(below[state, chain])
            rivals += (leading[other] == most) & (ends[other] != ends[best])
        for chain in range(below.shape[1] if rivals else 0):
            other = np.uint32(below[state, chain])
            if _is_better(labels, ends, other, best):
                best = other
        ends[state] = ends[best]
        for limb in range(len(labels)):
            labels[limb, state] = labels[limb, best]


@inlined
def _is_better(labels: Ints, ends: Numbers, one: np.uint32, other: np.uint32) -> bool:
    """Whether one state's label is above the other's, or equal with a lower end."""
    for limb in range(len(labels)):
        if labels[limb, one] != labels[limb, other]:
            return bool(labels[limb, one] > labels[limb, other])
    return bool(ends[one] < ends[other])
