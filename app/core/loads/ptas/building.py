"""Builds the layered graph from s onward, keeping only the vertices of s-t paths.

The time is that of looking at each compatible pair twice per layer, plus a sort of those kept.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from app.core.compiling import kernel
from app.core.loads.ptas.graph import UNREACHED, Indices, LayeredGraph, WorkLimits, narrowed
from app.core.loads.ptas.states import StatusVectors, scheduled_works
from app.core.loads.ptas.windows import Move, Window
from app.core.numbers import Ints


def layered_graph(
    sizes: Sequence[int], moves: Sequence[Sequence[Move]]
) -> tuple[LayeredGraph, StatusVectors]:
    """The graph of the given moves, and the meaning of its states."""
    windows = list(dict.fromkeys(move.window for layer in moves for move in layer))
    statuses = StatusVectors.of(windows, len(sizes))
    first_code = dict(zip(windows, statuses.first_code.tolist(), strict=True))
    graph = _reachable_graph(moves, first_code, scheduled_works(windows, sizes), sum(sizes))
    return narrowed(graph, WorkLimits.none(graph)), statuses


def _reachable_graph(
    moves: Sequence[Sequence[Move]], first_code: Mapping[Window, int], scheduled: Ints, total: int
) -> LayeredGraph:
    openings = [first_code[move.window] for move in moves[0]]
    entering = np.full(len(scheduled), UNREACHED)
    entering[openings] = 0
    # The states with no job scheduled are all s, and those with every job are all t.
    state_of = np.zeros(len(scheduled), np.int32)
    codes = [np.array(openings[:1], np.int64)]
    sources, targets = [], []
    for layer, layer_moves in enumerate(moves):
        machines_left = len(moves) - layer
        source, target = _vertices(
            layer_moves, first_code, scheduled, entering, total, machines_left
        )
        works = scheduled[target] - scheduled[source]
        entering.fill(UNREACHED)
        np.minimum.at(entering, target, works)
        order = np.argsort(works, kind="stable")
        del works
        sources.append(state_of[source[order]])
        reached = np.flatnonzero(entering < UNREACHED)
        state_of[reached] = sum(map(len, codes))
        if machines_left > 1:
            state_of[reached] += np.arange(len(reached), dtype=np.int32)
        codes.append(reached if machines_left > 1 else reached[:1])
        targets.append(state_of[target[order]])
    starts = np.cumsum([0, *map(len, sources)], dtype=np.int64)
    code = np.concatenate(codes)
    return LayeredGraph(
        starts, np.concatenate(sources), np.concatenate(targets), scheduled[code], code
    )


def _vertices(
    moves: Sequence[Move],
    first_code: Mapping[Window, int],
    scheduled: Ints,
    entering: Ints,
    total: int,
    machines_left: int,
) -> tuple[Indices, Indices]:
    """One layer's vertices, as codes: counted in a first pass, and written in a second."""
    pairs = np.empty((2, 0), np.int32)
    for writing in (False, True):
        found = 0
        for window, following in moves:
            radices = [len(chain) + 1 for chain in window.chains]
            dropped = window.chains_dropped_by(following)
            found = compatible_pairs(
                np.array(radices, np.int64),
                len(radices) if machines_left == 1 else dropped,
                math.prod(radices[:dropped]),
                (first_code[window], window.status_vector_count, first_code[following]),
                (scheduled, entering, total, machines_left),
                np.empty((2, len(radices)), np.int64),
                pairs,
                found,
            )
        if not writing:
            pairs = np.empty((2, found), np.int32)
    return pairs[0], pairs[1]


@kernel
def compatible_pairs(
    radices: Ints,
    forced: int,
    dropped_statuses: int,
    codes: tuple[int, int, int],
    layer: tuple[Ints, Ints, int, int],
    digits: Ints,
    pairs: Indices,
    found: int,
) -> int:
    """Count, after `found`, the pairs of one move that fit a sorted schedule in this layer.

    No digit of the status falls, and the first `forced` chains are finished. A shift drops the
    lowest digits, and its new highest digits are 0. The codes go to `pairs` (2, count) unless it
    is empty. `digits` (2, chains) is scratch space.
    """
    first_code, statuses, following_code = codes
    scheduled, entering, total, machines_left = layer
    lowest, current = digits[0], digits[1]
    for source in range(first_code, first_code + statuses):
        least, most = entering[source], (total - scheduled[source]) // machines_left
        if least > most:
            continue
        status, stride = 0, 1
        for chain in range(len(radices)):
            taken = (source - first_code) // stride % radices[chain]
            lowest[chain] = current[chain] = radices[chain] - 1 if chain < forced else taken
            status += current[chain] * stride
            stride *= radices[chain]
        chain = 0
        while chain < len(radices):
            if least <= scheduled[first_code + status] - scheduled[source] <= most:
                if pairs.shape[1]:
                    pairs[0, found] = source
                    pairs[1, found] = following_code + status // dropped_statuses
                found += 1
            chain, stride = 0, 1
            while chain < len(radices) and current[chain] == radices[chain] - 1:
                status -= (current[chain] - lowest[chain]) * stride
                current[chain] = lowest[chain]
                stride *= radices[chain]
                chain += 1
            if chain < len(radices):
                current[chain] += 1
                status += stride
    return found
