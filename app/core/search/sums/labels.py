"""Least sums of f over a lattice, in doubles, and the edges that exact arithmetic must look at.

Problem. A state's label in a layer is the least sum of terms with which the bidders so far can
take that state.

Method. f is convex, so between two groups the sums form a Monge matrix over body states by work,
as long as the source lies below the target. `prefix_below` marks where that is certain. There,
divide and conquer finds the minima. The few sources beyond are tried one by one.

Invariant. A split keeps every source that might be the exact first minimum, so each label is within
the error factor of the exact one, and the tight spans include each state's exact first best source.

Complexity. Per layer: comparable pairs of groups x body x (log body + sources beyond the prefix).
"""

from typing import NamedTuple

import numpy as np

from app.core.compiling import kernel, non_allocating
from app.core.numbers import Floats, Ints
from app.core.search.sums.layout import Layout
from app.core.terms.doubles import FloatTerms, add, term


class _Pass(NamedTuple):
    """Some targets of a layer, with what is learnt of them."""

    targets: Ints
    """States, ascending."""
    best: Floats
    wanted: Floats
    """Sources that give a sum up to this are listed."""
    spans: Ints
    """(capacity + 1, 3), as `tight_spans` returns them. Entry [0, 0] counts them, even past it."""
    sums: Floats
    pending: Ints


@kernel
def first_labels(terms: FloatTerms, bidder: int, works: Ints) -> Floats:
    """The labels once the first bidder has had its turn: it took the whole state."""
    labels = np.empty(len(works))
    for state in range(len(works)):
        labels[state] = term(terms, works[state] * terms.costs[bidder])
    return labels


@kernel
def next_labels(
    layout: Layout, terms: FloatTerms, bidder: int, before: Floats, targets: Ints
) -> Floats:
    """The labels of `targets` once `bidder` has had its turn."""
    return _run(layout, terms, bidder, before, targets, np.full(len(targets), -1.0), 0).best


@kernel
def tight_spans(
    layout: Layout, terms: FloatTerms, bidder: int, before: Floats, targets: Ints
) -> Ints:
    """(spans, 3): a target, and the first and last of a run of sources that may be its best.

    A run of several sources lies in `prefix_below`, and holds its group's exact first best there.
    """
    best = next_labels(layout, terms, bidder, before, targets)
    capacity = 4 * len(targets)
    while True:
        wanted = np.empty(len(best))
        for at in range(len(best)):
            wanted[at] = best[at] * terms.error_factor
        spans = _run(layout, terms, bidder, before, targets, wanted, capacity).spans
        if spans[0, 0] <= capacity:
            return spans[1 : spans[0, 0] + 1]
        capacity = spans[0, 0]


@kernel
def _run(
    layout: Layout,
    terms: FloatTerms,
    bidder: int,
    before: Floats,
    targets: Ints,
    wanted: Floats,
    capacity: int,
) -> _Pass:
    """Try every edge into the targets, group by group."""
    groups, size = layout.groups, len(layout.prefix_below)
    best, spans = np.full(len(targets), np.inf), np.zeros((capacity + 1, 3), np.int64)
    scan = _Pass(targets, best, wanted, spans, np.empty(size), np.zeros((64, 4), np.int64))
    begin = 0
    while begin < len(targets):
        group, end = targets[begin] // size, begin
        while end < len(targets) and targets[end] < (group + 1) * size:
            end += 1
        key = groups.key[group] | groups.guard
        for lower in range(group + 1):
            if (key - groups.key[lower]) & groups.guard == groups.guard:
                _relax(layout, terms, bidder, before, scan, lower, group, begin, end)
        begin = end
    return scan


@non_allocating
def _relax(
    layout: Layout,
    terms: FloatTerms,
    bidder: int,
    before: Floats,
    scan: _Pass,
    lower: int,
    group: int,
    begin: int,
    end: int,
) -> None:
    """Try the edges from group `lower` into targets `begin` to `end` of `group`. Mutates `scan`."""
    body, sums, pending = layout.body, scan.sums, scan.pending
    size, cost = len(layout.prefix_below), terms.costs[bidder]
    extra, base = layout.groups.work[group] - layout.groups.work[lower], lower * size
    is_exact = terms.error_factor == 1
    depth, left, right = 0, 0, size - 1
    while True:
        at = (begin + end) // 2
        state = scan.targets[at] - group * size
        work, prefix_below = extra + body.work[state], layout.prefix_below[state]

        least, first, last = np.inf, left, min(right, prefix_below - 1)
        for source in range(first, last + 1):
            own = term(terms, (work - body.work[source]) * cost)
            sums[source] = add(terms, before[base + source], own)
            least = min(least, sums[source])
        while sums[first] > least * terms.error_factor:
            first += 1
        while sums[last] > least * terms.error_factor:
            last -= 1
        last = first if is_exact else last
        if least <= scan.wanted[at]:
            _list_span(scan, at, base + first, base + last, is_exact)

        key = body.key[state] | body.guard
        for source in range(prefix_below, state + 1):
            if (key - body.key[source]) & body.guard == body.guard:
                own = term(terms, (work - body.work[source]) * cost)
                value = add(terms, before[base + source], own)
                least = min(least, value)
                if value <= scan.wanted[at]:
                    _list_span(scan, at, base + source, base + source, is_exact)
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


@non_allocating
def _list_span(scan: _Pass, at: int, first: int, last: int, is_exact: bool) -> None:
    scan.spans[0, 0] += 1
    count = scan.spans[0, 0]
    if count < len(scan.spans):
        scan.spans[count, 0], scan.spans[count, 1] = scan.targets[at], first
        scan.spans[count, 2] = last
    if is_exact:  # Sources come in order, so this one is the first best.
        scan.wanted[at] = -1.0
