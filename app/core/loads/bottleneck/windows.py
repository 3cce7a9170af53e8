"""The states of a sequence of bundles that may be taken a little out of order.

A *sequence* lists all bundles, each in a *place*. A state is the set of bundles taken. It holds all
bundles before its first untaken one, and any of those in the *window*, the few places that start
there. Of two equal bundles the earlier is taken first. States are numbered by work, then by first
untaken bundle, then by the bundles ahead read as a binary number.

Records store each `SequenceSpec`, so what this file builds from one must never change.
"""

from typing import NamedTuple

import numpy as np

from app.core.chains.lattices import Chain, ChainSpec, LatticeTooLargeError, make_chains
from app.core.compiling import inlined, non_allocating
from app.core.loads.bottleneck.lookup import Lookup
from app.core.numbers import Ints

WORD = 64
"""Sets of states are bitsets, in words of this many."""
_MAX_TABLE_WORDS = 20_000_000


class SequenceSpec(NamedTuple):
    """How to make the sequence of a price-ordered range."""

    grain: int
    """From the largest job down, neighbours join one bundle as long as it holds no more work."""
    order: tuple[int, ...]
    """The bundles, by their numbers in that direction, in the order of the sequence."""
    windows: tuple[int, ...]
    """Per place: how many bundles from it on may be taken, while its own is the first untaken one.

    1 keeps the order. No window ends before the one of the place before it.
    """


class Windows(NamedTuple):
    """All states, from the empty one to the full one."""

    work: Lookup
    first: Ints
    """The first bundle not taken."""
    ahead: Ints
    """Bit i says whether bundle `first` + i is taken."""
    largest_left: Ints
    """The largest bundle not taken."""
    largest_first: Ints
    """(bundles + 1): the work of the k largest bundles, for each k."""
    holding: Ints
    """(words, bundles + the widest window): the states that hold each bundle."""
    holding_prefix: Ints
    """(words, bundles + 1): the states that hold all bundles before each."""
    width: Ints
    """(bundles + 1): the window of each place."""
    place_of_job: Ints
    """By rank: the place of each job's bundle in the sequence."""


def bundles_of(sizes: Ints, grain: int) -> Chain:
    """The jobs from the largest down, bundled."""
    return make_chains(sizes, 1, [ChainSpec(len(sizes), "sorted", grain)])[0]


def make_windows(sizes: Ints, spec: SequenceSpec, limit: int) -> Windows:
    """Raises `LatticeTooLargeError` past `limit` states."""
    chain, order = bundles_of(sizes, spec.grain), np.array(spec.order)
    width, window = np.array([*spec.windows, 1]), max(spec.windows)
    bundles = np.append(np.diff(chain.work)[order], np.zeros(window, np.int64))
    places = np.arange(len(order) + 1)

    # The window grows one bundle at a time, and each state may or may not take the new one.
    first, ahead = places, np.zeros_like(places)
    work = np.append(0, np.cumsum(bundles[: len(order)]))
    beyond = np.append(np.maximum.accumulate(bundles[::-1])[::-1], 0)[places + window]
    largest = np.maximum(bundles[places], beyond)
    for offset in range(1, window):
        size = bundles[first + offset]
        equal = np.zeros_like(places)  # The earlier bundles in the window that equal the new one.
        for earlier in range(offset):
            equal |= (bundles[places + earlier] == bundles[places + offset]) << earlier
        takes = np.flatnonzero((size > 0) & (offset < width[first]) & (equal[first] & ~ahead == 0))
        if len(first) + len(takes) > limit:
            raise LatticeTooLargeError
        first = np.append(first, first[takes])
        ahead = np.append(ahead, ahead[takes] | 1 << offset)
        work = np.append(work, work[takes] + size[takes])
        largest = np.append(np.maximum(largest, size), largest[takes])

    if len(first) > limit or len(first) * len(bundles) > WORD * _MAX_TABLE_WORDS:
        raise LatticeTooLargeError
    by_work = np.lexsort((first << window | ahead, work))
    first, ahead = first[by_work], ahead[by_work]
    holding = np.zeros((-(-len(first) // WORD), len(bundles)), np.int64)
    holding_prefix = np.zeros((len(holding), len(places)), np.int64)
    _mark(first, ahead, holding, holding_prefix)
    place_of_job = np.repeat(np.argsort(order), np.diff(chain.cuts))[::-1].copy()
    return Windows(
        Lookup.of(work[by_work]),
        first,
        ahead,
        largest[by_work],
        np.append(0, np.cumsum(np.sort(np.diff(chain.work))[::-1])),
        holding,
        holding_prefix,
        width,
        place_of_job,
    )


@non_allocating
def _mark(first: Ints, ahead: Ints, holding: Ints, holding_prefix: Ints) -> None:
    """Fill in the two tables of bitsets, which start as zeros."""
    for state in range(len(first)):
        word, bit = state // WORD, 1 << state % WORD
        holding_prefix[word, first[state]] |= bit
        offset = 1
        while ahead[state] >> offset:
            holding[word, first[state] + offset] |= bit * (ahead[state] >> offset & 1)
            offset += 1
    for word in range(len(holding)):
        for bundle in range(holding_prefix.shape[1] - 2, -1, -1):
            holding_prefix[word, bundle] |= holding_prefix[word, bundle + 1]
            holding[word, bundle] |= holding_prefix[word, bundle + 1]


@inlined
def states_between(word: int, low: int, high: int) -> int:
    """The bits of a word that stand for the states from `low` to `high`."""
    return (-1 << max(0, low - word * WORD)) & ~(-2 << min(WORD - 1, high - word * WORD))
