"""The edges of one bidder's layer that may win at some higher bid.

An edge is a work for the bidder and a rest, the least sum of the others' terms around it. An edge
is dropped only when doubles prove it beaten at every such bid, so the exact envelope of those that
remain is the bidder's curve.
"""

from typing import NamedTuple

import numpy as np

from app.core.compiling import kernel, lean
from app.core.lattice.terms import HUGE, Terms, near, term
from app.core.numbers import Floats, Ints

_BUCKETS = 1024


class Ranking(NamedTuple):
    """All states of a ladder, by work."""

    state: Ints
    work: Ints
    group_key: Ints
    body_key: Ints
    group_guard: int
    body_guard: int


@kernel
def pareto_edges(
    ranking: Ranking, terms: Terms, before: Floats, after: Floats, most_work: int
) -> tuple[Ints, Floats]:
    """Edges up to `most_work` that no smaller one clearly beats: (source, target, work), rests.

    `before` and `after` are the labels around the bidder, by rank, and infinite where a state can
    be on no winning path. A few edges that are beaten may remain.
    """
    targets = np.flatnonzero(after < np.inf)
    bar = np.full(_BUCKETS + 1, np.inf)  # The least rest in any lower bucket of work.
    bucket_of = (_BUCKETS - 1) / most_work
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
            rest, bucket = min(before[source] + after[target], HUGE), int(work * bucket_of)
            if rest > near(terms, bar[bucket]) or not _is_below(ranking, source, target):
                continue
            edges[count, 0], edges[count, 1] = ranking.state[source], ranking.state[target]
            edges[count, 2], rests[count] = work, rest
            count += 1
            while bucket < _BUCKETS and rest < bar[bucket + 1]:
                bucket += 1
                bar[bucket] = rest

    kept = 0
    for at in range(count):
        if rests[at] <= near(terms, bar[int(edges[at, 2] * bucket_of)]):
            for column in range(3):
                edges[kept, column] = edges[at, column]
            rests[kept] = rests[at]
            kept += 1
    return edges[:kept], rests[:kept]


@kernel
def _grown(edges: Ints, rests: Floats, count: int, capacity: int) -> tuple[Ints, Floats]:
    more_edges, more_rests = np.empty((capacity, 3), np.int64), np.empty(capacity)
    for at in range(count):
        for column in range(3):
            more_edges[at, column] = edges[at, column]
        more_rests[at] = rests[at]
    return more_edges, more_rests


@lean
def _is_below(ranking: Ranking, source: int, target: int) -> bool:
    groups = (ranking.group_key[target] | ranking.group_guard) - ranking.group_key[source]
    body = (ranking.body_key[target] | ranking.body_guard) - ranking.body_key[source]
    return bool(
        groups & ranking.group_guard == ranking.group_guard
        and body & ranking.body_guard == ranking.body_guard
    )


@kernel
def near_envelope(terms: Terms, bidder: int, works: Ints, rests: Floats) -> Ints:
    """Which of the edges, sorted by work and then rest, may touch the lower envelope."""
    kept, count, least = np.empty(len(works), np.int64), 0, np.inf
    for at in range(len(works)):
        if rests[at] > near(terms, least) or (terms.doubt == 1 and rests[at] == least):
            continue
        least = min(least, rests[at])
        while count >= 2 and _is_beaten(
            terms, bidder, works, rests, kept[count - 2], kept[count - 1], at
        ):
            count -= 1
        kept[count] = at
        count += 1
    return kept[:count]


@lean
def _is_beaten(
    terms: Terms, bidder: int, works: Ints, rests: Floats, less: int, middle: int, more: int
) -> bool:
    """Look for a bid at which both neighbours clearly beat `middle`.

    The one with more work then beats it at all lower bids, and the other at all higher ones.
    """
    low = cost = terms.costs[bidder]
    high = np.inf
    for _ in range(48):
        own = min(rests[middle] + term(terms, works[middle] * cost), HUGE) / terms.trial_doubt
        less_wins = near(terms, rests[less] + term(terms, works[less] * cost)) < own
        more_wins = near(terms, rests[more] + term(terms, works[more] * cost)) < own
        if less_wins == more_wins:
            return less_wins
        if less_wins:
            if cost == terms.costs[bidder]:
                return True
            high = cost
        else:
            low = cost
        cost = min(4 * low, 0.5 * (low + high))
    return False
