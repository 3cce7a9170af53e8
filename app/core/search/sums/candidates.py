"""The edges of one bidder's layer that may win at some higher bid.

An edge is a work for the bidder and a rest, the least sum of the others' terms around it. An edge
is dropped only when doubles prove it beaten at every such bid, so the exact envelope of those that
remain is the bidder's curve.
"""

from typing import NamedTuple

import numpy as np

from app.core.compiling import inlined, kernel, non_allocating
from app.core.numbers import Floats, Ints
from app.core.terms.doubles import FloatTerms, add, term

_BUCKETS = 1024


class Ranking(NamedTuple):
    """All states of a layout, by work."""

    state: Ints
    work: Ints
    group_key: Ints
    body_key: Ints
    group_guard: int
    body_guard: int


@kernel
def live_labels(
    ranking: Ranking, terms: FloatTerms, forward: Floats, backward: Floats
) -> tuple[Floats, Floats]:
    """The labels before and after a bidder, by rank, made infinite where no winner can pass.

    `forward` and `backward` each hold two layers: without the bidder, and with it. Whatever wins at
    a higher bid costs, at the present bids, no more than doing without the bidder.
    """
    last, ceiling = len(ranking.state) - 1, np.inf
    for state in range(last + 1):
        ceiling = min(ceiling, add(terms, forward[0, state], backward[0, last - state]))
    ceiling *= terms.error_factor
    before, after = np.full(last + 1, np.inf), np.full(last + 1, np.inf)
    for rank in range(last + 1):
        state = ranking.state[rank]
        if add(terms, forward[0, state], backward[1, last - state]) <= ceiling:
            before[rank] = forward[0, state]
        if add(terms, forward[1, state], backward[0, last - state]) <= ceiling:
            after[rank] = backward[0, last - state]
    return before, after


@kernel
def pareto_edges(
    ranking: Ranking, terms: FloatTerms, bidder: int, before: Floats, after: Floats, most_work: int
) -> tuple[Ints, Floats]:
    """Edges up to `most_work`, as (source, target, work), and their rests.

    An edge is left out if one with less work is as good at the present bid, since a higher bid only
    adds to that one's lead. `before` and `after` are the live labels. Some beaten edges may remain.
    """
    targets, cost = np.flatnonzero(after < np.inf), terms.costs[bidder]
    # Per bucket of work: the bidder's least term in it, and the sum to beat from lower buckets.
    shift = 0
    while most_work >> shift >= _BUCKETS:
        shift += 1
    least_own, bar = np.empty(_BUCKETS), np.full(_BUCKETS + 1, np.inf)
    for bucket in range(_BUCKETS):
        least_own[bucket] = term(terms, (bucket << shift) * cost)
    edges, rests, count = np.empty((1024, 3), np.int64), np.empty(1024), 0
    begin = 0
    for source in range(len(before)):
        if before[source] == np.inf:
            continue
        while begin < len(targets) and ranking.work[targets[begin]] < ranking.work[source]:
            begin += 1
        if count + len(targets) > len(rests):
            edges, rests = _grown(edges, rests, count, 2 * (count + len(targets)))
        for at in range(begin, len(targets)):
            target = targets[at]
            work = ranking.work[target] - ranking.work[source]
            if work > most_work:
                break
            rest, bucket = add(terms, before[source], after[target]), work >> shift
            if _loses(terms, add(terms, rest, least_own[bucket]), bar[bucket]):
                continue
            whole = add(terms, rest, term(terms, work * cost))
            if _loses(terms, whole, bar[bucket]) or not _is_below(ranking, source, target):
                continue
            edges[count, 0], edges[count, 1] = ranking.state[source], ranking.state[target]
            edges[count, 2], rests[count] = work, rest
            count += 1
            while bucket < _BUCKETS and whole < bar[bucket + 1]:
                bucket += 1
                bar[bucket] = whole

    kept = 0
    for at in range(count):
        whole = add(terms, rests[at], term(terms, edges[at, 2] * cost))
        if not _loses(terms, whole, bar[edges[at, 2] >> shift]):
            for column in range(3):
                edges[kept, column] = edges[at, column]
            rests[kept] = rests[at]
            kept += 1
    return edges[:kept], rests[:kept]


@inlined
def _loses(terms: FloatTerms, whole: float, bar: float) -> bool:
    """Whether the exact sum is certainly no less than the bar's."""
    return whole >= bar * terms.error_factor


@kernel
def _grown(edges: Ints, rests: Floats, count: int, capacity: int) -> tuple[Ints, Floats]:
    more_edges, more_rests = np.empty((capacity, 3), np.int64), np.empty(capacity)
    for at in range(count):
        for column in range(3):
            more_edges[at, column] = edges[at, column]
        more_rests[at] = rests[at]
    return more_edges, more_rests


@non_allocating
def _is_below(ranking: Ranking, source: int, target: int) -> bool:
    groups = (ranking.group_key[target] | ranking.group_guard) - ranking.group_key[source]
    body = (ranking.body_key[target] | ranking.body_guard) - ranking.body_key[source]
    return bool(
        groups & ranking.group_guard == ranking.group_guard
        and body & ranking.body_guard == ranking.body_guard
    )


@kernel
def near_envelope(terms: FloatTerms, bidder: int, works: Ints, rests: Floats) -> Ints:
    """Which of the edges, sorted by work and then rest, may touch the lower envelope."""
    kept, count, least = np.empty(len(works), np.int64), 0, np.inf
    for at in range(len(works)):
        whole = add(terms, rests[at], term(terms, works[at] * terms.costs[bidder]))
        if _loses(terms, whole, least):
            continue
        least = min(least, whole)
        while count >= 2 and _is_beaten(
            terms, bidder, works, rests, kept[count - 2], kept[count - 1], at
        ):
            count -= 1
        kept[count] = at
        count += 1
    return kept[:count]


@non_allocating
def _is_beaten(
    terms: FloatTerms, bidder: int, works: Ints, rests: Floats, less: int, middle: int, more: int
) -> bool:
    """Look for a bid at which both neighbours clearly beat `middle`.

    The one with more work then beats it at all lower bids, and the other at all higher ones.
    """
    low = cost = terms.costs[bidder]
    high = np.inf
    for _ in range(48):
        own = (
            add(terms, rests[middle], term(terms, works[middle] * cost)) / terms.unbid_error_factor
        )
        less_wins = add(terms, rests[less], term(terms, works[less] * cost)) < own
        more_wins = add(terms, rests[more], term(terms, works[more] * cost)) < own
        if less_wins == more_wins:
            return less_wins
        if less_wins:
            high = cost
        else:
            low = cost
        cost = min(4 * low, 0.5 * (low + high))
    return False
