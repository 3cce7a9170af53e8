"""The size of the graph, worked out before it is built and without a compiled kernel.

Compatible pairs are counted by formula. Most of them fit a given layer of no sorted schedule,
and that fraction is measured on a fixed sample: the same pairs on every run and every machine.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from app.core.loads.ptas.classes import Chain
from app.core.loads.ptas.limits import (
    MAX_CURVE_STEPS,
    MAX_PAIRS,
    MAX_PAYMENT_OPERATIONS,
    MAX_VERTICES,
    Budget,
    OverLimitError,
)
from app.core.loads.ptas.windows import Move, Window, moves_by_layer
from app.core.numbers import Ints

_SAMPLE = 2**15
_LEAST_SAMPLE = 2**7
# What a layer costs a search even when it is nearly empty, in vertices.
_LAYER_OVERHEAD = 2000


def moves_within_limits(
    sizes: Sequence[int], bidder_count: int, r: int, budget: Budget
) -> list[list[Move]]:
    """The moves of each layer, or `OverLimitError` if their graph would be too large."""
    # Works never fall from layer to layer, so all but the fastest n machines are idle.
    layers = min(bidder_count, len(sizes))
    room = min(MAX_VERTICES, MAX_PAYMENT_OPERATIONS // layers**2 - _LAYER_OVERHEAD * layers)
    if room <= 0:
        raise OverLimitError(f"has {layers:,} layers, too many to work out the payments")
    moves = moves_by_layer(sizes, layers, r, budget)
    pairs = sum(move.window.compatible_pair_count for layer in moves[1:-1] for move in layer)
    if pairs > MAX_PAIRS:
        raise OverLimitError(f"has {pairs:.1e} compatible pairs, where {MAX_PAIRS:.0e} fit")
    vertices = estimate_vertices(sizes, moves)
    if vertices > room:
        raise OverLimitError(f"has about {vertices:,} vertices, where {room:,} fit")
    statuses = sum(window.status_vector_count for window in {w for row in moves for w, _ in row})
    splits = min(statuses, sum(sizes), 2 ** min(len(sizes), 62))
    if layers > 1 and splits > MAX_CURVE_STEPS:
        raise OverLimitError(f"allows curves of {splits:,} steps, where {MAX_CURVE_STEPS:,} fit")
    return moves


def estimate_vertices(sizes: Sequence[int], moves: Sequence[Sequence[Move]]) -> int:
    """About how many vertices the build keeps. It errs high, but for the sampling error."""
    # The first layer starts from no job and the last ends on all, so a status is a vertex.
    vertices = sum(move.window.status_vector_count for move in moves[0])
    vertices += sum(move.window.status_vector_count for move in moves[-1])
    uses: dict[Window, Counter[int]] = {}
    for layer in range(1, len(moves) - 1):
        for move in moves[layer]:
            uses.setdefault(move.window, Counter())[layer] += 1
    pairs = sum(window.compatible_pair_count * uses[window].total() for window in uses)
    before_job = [0, *accumulate(sizes)]
    for window, layers in uses.items():
        draws = _SAMPLE * window.compatible_pair_count * layers.total() // pairs
        if draws < _LEAST_SAMPLE:
            vertices += window.compatible_pair_count * layers.total()
            continue
        earlier, work = _sample_pairs(window, before_job, draws)
        for layer, repeats in layers.items():
            is_kept = (-(-earlier // layer) <= work) & (
                work <= (before_job[-1] - earlier) // (len(moves) - layer)
            )
            vertices += repeats * window.compatible_pair_count * int(is_kept.sum()) // draws
    return vertices


def chain_works(chain: Chain, before_job: Sequence[int]) -> Ints:
    """The total size of each prefix of a chain, given that of each prefix of the jobs."""
    entries = (before_job[jobs.stop] - before_job[jobs.start] for jobs in chain)
    return np.array([0, *accumulate(entries)], dtype=np.int64)


def _sample_pairs(window: Window, before_job: Sequence[int], draws: int) -> tuple[Ints, Ints]:
    """The work before, and the work of, compatible pairs drawn evenly from a window."""
    stream = np.random.PCG64(0)
    earlier = np.full(draws, before_job[window.jobs.start], dtype=np.int64)
    work = np.zeros(draws, dtype=np.int64)
    for chain in window.chains:
        works = chain_works(chain, before_job)
        one, other = (stream.random_raw((2, draws)) >> np.uint64(1)).astype(np.int64)
        one, other = one % len(works), other % (len(works) + 1)
        # This reaches each pair start <= stop in exactly two ways.
        start, stop = np.minimum(one, other), np.maximum(one, other - 1)
        earlier += works[start]
        work += works[stop] - works[start]
    return earlier, work
