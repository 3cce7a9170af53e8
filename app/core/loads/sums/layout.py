"""A lattice laid out for the sum objectives.

Chains without a slack, the last one aside, are free of all others: their states are the groups.
The other chains make the body. A state is a group and a body state, and is numbered
group x body size + body state. Turning every state into its complement reverses that numbering.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.core.chains.lattices import Chain, LatticeTooLargeError, key_layout, states_of
from app.core.numbers import Ints


class Part(NamedTuple):
    """The groups in lexicographic order, or the body by work."""

    work: Ints
    key: Ints
    guard: int
    positions: Ints
    chains: Ints
    """Which of the lattice's chains the columns of `positions` are."""


class Layout(NamedTuple):
    groups: Part
    body: Part
    prefix_below: Ints
    """Per body state, and never falling: this many first states all lie below it."""


def make_layout(chains: Sequence[Chain], limit: int) -> Layout:
    free = [at for at, chain in enumerate(chains[:-1]) if chain.slack is None]
    paced = [at for at in range(len(chains)) if at not in free]
    groups, body = _part(chains, free, limit), _part(chains, paced, limit)
    if len(groups.work) * len(body.work) > limit:
        raise LatticeTooLargeError
    order = np.argsort(body.work, kind="stable")
    body = body._replace(
        work=body.work[order], key=body.key[order], positions=body.positions[order]
    )
    return Layout(groups, body, _prefix_below(body))


def mirrored(layout: Layout) -> Layout:
    """The layout of complements, on which the bidders go in reverse."""
    groups, body = (
        part._replace(
            work=part.work[-1] - part.work[::-1],
            key=part.key[-1] - part.key[::-1],
            positions=part.positions[-1] - part.positions[::-1],
        )
        for part in (layout.groups, layout.body)
    )
    return Layout(groups, body, _prefix_below(body))


def positions_of(layout: Layout, states: Ints) -> Ints:
    """(states, chains)"""
    groups, body = layout.groups, layout.body
    positions = np.empty((len(states), len(groups.chains) + len(body.chains)), np.int64)
    positions[:, groups.chains] = groups.positions[states // len(body.work)]
    positions[:, body.chains] = body.positions[states % len(body.work)]
    return positions


def _part(chains: Sequence[Chain], members: list[int], limit: int) -> Part:
    places, guard = key_layout([chains[at].length for at in members])
    states = states_of([chains[at] for at in members], limit)
    keys = states.positions @ places
    return Part(states.work, keys, guard, states.positions, np.array(members, dtype=np.int64))


def _prefix_below(body: Part) -> Ints:
    """The first state that is not below a given one is the first to pass it in some chain."""
    prefix_below = np.full(len(body.work), len(body.work))
    for positions in body.positions.T:
        furthest = np.maximum.accumulate(positions)
        prefix_below = np.minimum(prefix_below, np.searchsorted(furthest, positions, side="right"))
    return np.ascontiguousarray(np.minimum.accumulate(prefix_below[::-1])[::-1])
