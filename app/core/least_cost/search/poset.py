"""A lattice's states, numbered by work, with tables that say which lie above which.

A state lies above another if it has gone at least as far in every chain. It then has more work,
and so a higher number. The chains are split into two halves, and a state's *cell* in a half is its
positions in those chains. For each cell, a bitset marks the states that have reached it, so the AND
of two bitsets tests 64 states at once. In long chains a cell spans several positions; the bitsets
then mark a few states too many, and the states' keys settle those.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from app.core.chains.lattices import Chain, States, key_layout
from app.core.compiling import non_allocating
from app.core.least_cost.search.limbs import BITS, ascending
from app.core.numbers import Ints

Numbers: TypeAlias = NDArray[np.int32]
"""States' numbers, in half the usual memory."""

_MOST_CELLS = 1024


class Poset(NamedTuple):
    work: Ints
    keys: Ints
    guard: int
    below: Numbers
    """(states, chains): the state one step back in each chain, or itself if there is none."""
    cells: Ints
    """(2, states): each state's row of `reached`, for each half."""
    reached: Ints
    """(cells, words): bitsets over the states."""
    is_complete: bool
    """Whether every schedule is a path of states."""


def is_complete(chains: Sequence[Chain]) -> bool:
    """Whether the chains keep no pace, and each holds single jobs of one size."""
    return all(
        chain.slack is None and chain.length == len(chain.jobs) and not np.diff(chain.work, 2).any()
        for chain in chains
    )


def by_number(states: States) -> Ints:
    """The states' rows, by rising work, and equal works in the order given."""
    spare = max(0, BITS - int(states.work[-1]).bit_length())
    return ascending((states.work << spare)[None])


def make_poset(
    chains: Sequence[Chain], states: States, order: Ints, *, mirrored: bool = False
) -> Poset:
    """`order` is `by_number(states)`.

    If `mirrored`, each state stands for the jobs that it leaves, so the numbers reverse. A complete
    lattice is its own mirror image.
    """
    lengths = [chain.length for chain in chains]
    places, guard = key_layout(lengths)
    work, keys = states.work, states.positions @ places
    if mirrored:
        work, keys, order = (
            work[-1] - work[::-1],
            keys[-1] - keys[::-1],
            len(work) - 1 - order[::-1],
        )
    numbers = np.empty(len(order), np.int32)
    numbers[order] = np.arange(len(order))
    below = np.empty((len(order), len(chains)), np.int32)
    _step_back(keys, places, numbers, below)

    fields = [(int(place).bit_length() - 1, n) for place, n in zip(places, lengths, strict=True)]
    sizes = np.cumsum([math.log(length + 1) for length in lengths])
    middle = int(np.abs(sizes - sizes[-1] / 2).argmin()) + 1
    (first, first_sets), (second, second_sets) = (
        _cells(keys, order, half) for half in (fields[:middle], fields[middle:])
    )
    cells = np.stack((first, second + len(first_sets)))
    reached = np.concatenate((first_sets, second_sets))
    return Poset(work[order], keys[order], guard, below, cells, reached, is_complete(chains))


@non_allocating
def _step_back(keys: Ints, places: Ints, numbers: Numbers, below: Numbers) -> None:
    """Fills `below`. The keys ascend, and `numbers` gives each one's state."""
    for chain in range(len(places)):
        earlier = 0
        for at in range(len(keys)):
            wanted = keys[at] - places[chain]
            while keys[earlier] < wanted:
                earlier += 1
            below[numbers[at], chain] = numbers[earlier if keys[earlier] == wanted else at]


def _cells(keys: Ints, order: Ints, fields: list[tuple[int, int]]) -> tuple[Ints, Ints]:
    """Each state's cell and each cell's bitset, for chains given as (place in a key, length).

    The keys ascend, and `order` lists them by their states' numbers.
    """
    # A single chain's order is that of the numbers, so it needs no test.
    is_total = len(fields) == 1 and fields[0][1] == len(keys) - 1
    blur = 63 if is_total else 0
    while True:
        masks = [(2 ** length.bit_length() - 1) >> blur << blur + at for at, length in fields]
        blurred = keys & sum(masks)
        rising = np.sort(blurred)
        corners = rising[np.append(True, rising[1:] != rising[:-1])]
        if len(corners) <= _MOST_CELLS:
            break
        blur += 1

    cells = np.searchsorted(corners, blurred)[order]
    reached = np.full((len(corners), -(-len(keys) // 64)), -1, np.int64)
    for mask in masks:
        levels, level_of = np.unique(corners & mask, return_inverse=True)
        _keep_reached(cells, level_of, np.zeros((len(levels), reached.shape[1]), np.int64), reached)
    return cells, reached


@non_allocating
def _keep_reached(cells: Ints, level_of: Ints, by_level: Ints, reached: Ints) -> None:
    """Clears from each cell's bitset the states that are behind it in one chain.

    `level_of` ranks the cells' positions in that chain. `by_level` is zeroed room, a row per rank.
    """
    for state in range(len(cells)):
        by_level[level_of[cells[state]], state >> 6] |= 1 << (state & 63)
    for level in range(len(by_level) - 1, 0, -1):
        for word in range(reached.shape[1]):
            by_level[level - 1, word] |= by_level[level, word]
    for cell in range(len(reached)):
        level = level_of[cell]
        if level:
            for word in range(reached.shape[1]):
                reached[cell, word] &= by_level[level, word]
