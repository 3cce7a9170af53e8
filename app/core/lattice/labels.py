"""Least sums of f over a lattice, in doubles, and the edges that exact arithmetic must look at.

Problem. A state's label in a layer is the least sum of terms with which the bidders so far can
take that state.

Method. f is convex, so between two groups the sums form a Monge matrix over body states by work,
as long as the source lies below the target. `solid` marks where that is certain. There, divide and
conquer finds the minima. The few sources beyond are tried one by one.

Invariant. A split keeps every source that might be the exact first minimum, so each label is within
the terms' doubt of the exact one, and the tight edges include each state's exact first best edge.

Complexity. Per layer: comparable pairs of groups x body x (log body + sources beyond `solid`).
"""

from typing import NamedTuple

import numpy as np

from app.core.compiling import kernel, lean
from app.core.lattice.ladder import Ladder
from app.core.lattice.terms import HUGE, Terms, near, term
from app.core.numbers import Floats, Ints


class _Pass(NamedTuple):
    """Some targets of a layer, with what is learnt of them."""

    targets: Ints
    """States, ascending."""
    best: Floats
    wanted: Floats
    """Edges with a sum up to this are listed."""
    edges: Ints
    """(capacity, 2): target and source. Entry [0, 0] counts them, even past the capacity."""
    sums: Floats
    pending: Ints


@kernel
def first_labels(terms: Terms, bidder: int, works: Ints) -> Floats:
    """The labels once the first bidder has had its turn: it took the whole state."""
    labels = np.empty(len(works))
    for state in range(len(works)):
        labels[state] = term(terms, works[state] * terms.costs[bidder])
    return labels


@kernel
def next_labels(ladder: Ladder, terms: Terms, bidder: int, before: Floats, targets: Ints) -> Floats:
    """The labels of `targets` once `bidder` has had its turn."""
    scan = _new_pass(ladder, targets, np.full(len(targets), -1.0), 0)
    _relax(ladder, terms, bidder, before, scan)
    return scan.best


@kernel
def tight_edges(ladder: Ladder, terms: Terms, bidder: int, before: Floats, targets: Ints) -> Ints:
    """(edges, 2): each target with the sources that may be its exact first best."""
    best = next_labels(ladder, terms, bidder, before, targets)
    capacity = 4 * len(targets)
    while True:
        wanted = np.empty_like(best)
        for at in range(len(best)):
            wanted[at] = near(terms, best[at])
        scan = _new_pass(ladder, targets, wanted, capacity)
        _relax(ladder, terms, bidder, before, scan)
        if scan.edges[0, 0] <= capacity:
            return scan.edges[1 : scan.edges[0, 0] + 1]
        capacity = scan.edges[0, 0]


@kernel
def _new_pass(ladder: Ladder, targets: Ints, wanted: Floats, capacity: int) -> _Pass:
    return _Pass(
        targets,
        np.full(len(targets), HUGE),
        wanted,
        np.zeros((capacity + 1, 2), np.int64),
        np.empty(len(ladder.solid)),
        np.zeros((64, 4), np.int64),
    )


@lean
def _relax(ladder: Ladder, terms: Terms, bidder: int, before: Floats, scan: _Pass) -> None:
    """Try every edge into the pass's targets, group by group. Mutates `scan`."""
    groups, size = ladder.groups, len(ladder.solid)
    begin = 0
    while begin < len(scan.targets):
        group, end = scan.targets[begin] // size, begin
        while end < len(scan.targets) and scan.targets[end] < (group + 1) * size:
            end += 1
        for lower in range(group + 1):
            if (
                (groups.key[group] | groups.guard) - groups.key[lower]
            ) & groups.guard == groups.guard:
                _relax_groups(ladder, terms, bidder, before, scan, lower, group, begin, end)
        begin = end


@lean
def _relax_groups(
    ladder: Ladder,
    terms: Terms,
    bidder: int,
    before: Floats,
    scan: _Pass,
    lower: int,
    group: int,
    begin: int,
    end: int,
) -> None:
    """Try the edges from group `lower` into targets `begin` to `end`, which lie in `group`."""
    body, sums, pending = ladder.body, scan.sums, scan.pending
    size, cost = len(ladder.solid), terms.costs[bidder]
    extra, base = ladder.groups.work[group] - ladder.groups.work[lower], lower * size
    is_exact = terms.doubt == 1
    depth, left, right = 0, 0, size - 1
    while True:
        at = (begin + end) // 2
        state = scan.targets[at] - group * size
        work, solid = extra + body.work[state], ladder.solid[state]

        least, stop = HUGE, min(right + 1, solid)
        for source in range(left, stop):
            value = before[base + source] + term(terms, (work - body.work[source]) * cost)
            sums[source] = min(value, HUGE)
            least = min(least, value)
        first, last, bar = -1, left, near(terms, least)
        for source in range(left, stop):
            if sums[source] <= bar:
                first, last = source if first < 0 else first, source
                if sums[source] <= scan.wanted[at]:
                    _list_edge(scan, at, base + source, is_exact)
                if is_exact:
                    break

        key = body.key[state] | body.guard
        for source in range(solid, state + 1):
            if (key - body.key[source]) & body.guard == body.guard:
                value = before[base + source] + term(terms, (work - body.work[source]) * cost)
                least = min(least, value)
                if min(value, HUGE) <= scan.wanted[at]:
                    _list_edge(scan, at, base + source, is_exact)
        scan.best[at] = min(scan.best[at], least)

        if at + 1 < end:
            pending[depth, 0], pending[depth, 1] = at + 1, end
            pending[depth, 2], pending[depth, 3] = first, right
            depth += 1
        if begin < at:
            end, right = at, last
        elif depth:
            depth -= 1
            begin, end = pending[depth, 0], pending[depth, 1]
            left, right = pending[depth, 2], pending[depth, 3]
        else:
            return


@lean
def _list_edge(scan: _Pass, at: int, source: int, is_exact: bool) -> None:
    scan.edges[0, 0] += 1
    count = scan.edges[0, 0]
    if count < len(scan.edges):
        scan.edges[count, 0], scan.edges[count, 1] = scan.targets[at], source
    if is_exact:  # Sources come in order, so this one is the first best.
        scan.wanted[at] = -1.0
