"""A lattice laid out for makespan and cover.

The last chain is the fine one. A row is a state of all the others, and holds an interval of fine
positions, so a search need keep only one position per row.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.core.chains.lattices import Chain, key_layout, states_of
from app.core.loads.bottleneck.lookup import Lookup
from app.core.numbers import Ints


class Rows(NamedTuple):
    """Rows in order of their least work, so that row 0 holds the empty state."""

    work: Ints
    """The work taken from the coarse chains."""
    key: Ints
    first: Ints
    """The row's first and last fine position."""
    last: Ints
    largest_left: Ints
    """The largest coarse bundle not yet taken."""
    neighbours: Ints
    """(rows, coarse chains): the row one bundle on (for cover, one bundle back), or -1."""
    positions: Ints
    """(rows, coarse chains)"""
    least: Lookup
    """The work of each row's first state."""
    most: Lookup
    """The most work in each row or in any before it."""
    fine: Lookup
    """The work at each fine position."""
    chain_work: Ints
    """The work at each position of the coarse chains, end to end from `chain_start`."""
    chain_start: Ints
    chain_length: Ints
    places: Ints
    guard: int
    smallest_bundle: int
    largest_bundle: int


def make_rows(chains: Sequence[Chain], is_cover: bool, limit: int) -> Rows:
    *coarse, fine = chains
    lengths = [chain.length for chain in coarse]
    places, guard = key_layout(lengths)
    states = states_of(coarse, limit)
    first, last = states.span(fine)
    least = states.work + fine.work[first]
    order = np.argsort(least, kind="stable")
    row_of = np.argsort(order)

    keys = states.positions @ places  # Ascending, as the states are in lexicographic order.
    wanted = keys[:, None] + (-places if is_cover else places)
    found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    neighbours = np.where(keys[found] == wanted, row_of[found], -1)
    largest_left = np.zeros_like(keys)
    for at, chain in enumerate(coarse):
        largest_left = np.maximum(largest_left, chain.largest_left[states.positions[:, at]])

    return Rows(
        work=states.work[order],
        key=keys[order],
        first=first[order],
        last=last[order],
        largest_left=largest_left[order],
        neighbours=np.ascontiguousarray(neighbours[order]),
        positions=np.ascontiguousarray(states.positions[order]),
        least=Lookup.of(least[order]),
        most=Lookup.of(np.maximum.accumulate((states.work + fine.work[last])[order])),
        fine=Lookup.of(fine.work),
        chain_work=np.concatenate([chain.work for chain in chains]),
        chain_start=np.cumsum([0, *(length + 1 for length in lengths)]),
        chain_length=np.array([*lengths, fine.length]),
        places=places,
        guard=guard,
        smallest_bundle=min(int(np.diff(chain.work).min()) for chain in chains),
        largest_bundle=max(int(chain.largest_left[0]) for chain in chains),
    )
