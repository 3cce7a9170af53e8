"""The paper's layered graph G, as arrays, and the searches that need no objective.

A *state* is a pair (psi, u) between two layers. A vertex is a compatible pair of states, and
gives its layer's machine the jobs by which they differ. Edges are not stored: one vertex follows
another if it starts at the state where that one ends, and its work is no smaller.

Vertices are numbered layer by layer, and within a layer by rising work. Of several optimal paths
the one whose numbers, read from the last layer, are lexicographically least wins. Nothing here
depends on a bid. Each search takes one or two passes over the vertices.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from app.core.compiling import inlined, kernel
from app.core.numbers import Ints

Indices: TypeAlias = NDArray[np.int32]
Flags: TypeAlias = NDArray[np.bool_]

UNREACHED = 2**62


class LayeredGraph(NamedTuple):
    """The first state is s, with no job scheduled. The last is t, with all of them."""

    starts: Ints
    """The first vertex of each layer, and then the number of vertices."""
    source: Indices
    """Per vertex, its (psi, u)."""
    target: Indices
    """Per vertex, its (psi', u')."""
    scheduled: Ints
    """Per state, the total size of the jobs scheduled so far."""
    code: Ints
    """Per state, its number among the status vectors of all windows."""

    @property
    def layers(self) -> int:
        return len(self.starts) - 1

    @property
    def total_work(self) -> int:
        return int(self.scheduled[-1])

    def works(self, vertices: Indices | Ints | slice) -> Ints:
        return self.scheduled[self.target[vertices]] - self.scheduled[self.source[vertices]]


class WorkLimits(NamedTuple):
    """The least and the most work that each layer may have."""

    least: Ints
    most: Ints

    @classmethod
    def none(cls, graph: LayeredGraph) -> "WorkLimits":
        return cls(np.zeros(graph.layers, np.int64), np.full(graph.layers, graph.total_work))


@inlined
def work_of(graph: LayeredGraph, vertex: int) -> int:
    """The paper's W((psi, u), (psi', u'))."""
    work: int = graph.scheduled[graph.target[vertex]] - graph.scheduled[graph.source[vertex]]
    return work


def first_path(graph: LayeredGraph, limits: WorkLimits) -> Ints | None:
    """The vertices of the least s-t path within the limits, if there is one."""
    _, first = _reach(graph, limits)
    if first[-1] < 0:
        return None
    # The first vertex into a state also has the least work, so every successor can follow it.
    path = [first[-1]]
    for _layer in range(graph.layers - 1):
        path.append(first[graph.source[path[-1]]])
    return np.array(path[::-1], dtype=np.int64)


def narrowed(graph: LayeredGraph, limits: WorkLimits) -> LayeredGraph:
    """The vertices on s-t paths within the limits, in the same order. One such path must exist."""
    usable, first = _reach(graph, limits)
    used = np.zeros(len(first), dtype=np.bool_)
    counts = np.zeros(len(graph.starts), dtype=np.int64)
    _unmark_dead_ends(graph, usable, used, np.full(len(used), -1), counts)
    if usable.all() and used.all():
        return graph
    renumbered = np.cumsum(used, dtype=np.int32) - np.int32(1)
    return LayeredGraph(
        np.cumsum(counts),
        renumbered[graph.source[usable]],
        renumbered[graph.target[usable]],
        graph.scheduled[used],
        graph.code[used],
    )


def _reach(graph: LayeredGraph, limits: WorkLimits) -> tuple[Flags, Indices]:
    """Per vertex, whether s reaches it; and per state, the first such vertex into it, or -1."""
    usable = np.zeros(len(graph.source), dtype=np.bool_)
    first = np.full(len(graph.scheduled), -1, dtype=np.int32)
    entering = np.full(len(graph.scheduled), UNREACHED)
    _mark_reached(graph, limits.least, limits.most, usable, first, entering)
    return usable, first


@kernel
def _mark_reached(
    graph: LayeredGraph, least: Ints, most: Ints, usable: Flags, first: Indices, entering: Ints
) -> None:
    """Fills `usable` and `first`, and `entering` with the least work that ends at each state.

    `least` and `most` are per layer, `usable` is per vertex, and the last two are per state.
    """
    entering[0] = 0
    for layer in range(len(least)):
        for vertex in range(graph.starts[layer], graph.starts[layer + 1]):
            work = work_of(graph, vertex)
            if work > most[layer]:
                break
            if work >= least[layer] and work >= entering[graph.source[vertex]]:
                usable[vertex] = True
                state = graph.target[vertex]
                if first[state] < 0:
                    first[state], entering[state] = vertex, work


@kernel
def _unmark_dead_ends(
    graph: LayeredGraph, usable: Flags, used: Flags, leaving: Ints, counts: Ints
) -> None:
    """Clears `usable` where t is out of reach, and marks the `used` states.

    `leaving` gets the most work that starts at each state, and `counts[i + 1]` layer i's size.
    """
    leaving[-1], used[-1] = UNREACHED, True
    for layer in range(len(counts) - 2, -1, -1):
        for vertex in range(graph.starts[layer + 1] - 1, graph.starts[layer] - 1, -1):
            if usable[vertex]:
                work, state = work_of(graph, vertex), graph.source[vertex]
                if work > leaving[graph.target[vertex]]:
                    usable[vertex] = False
                else:
                    leaving[state], used[state] = max(leaving[state], work), True
                    counts[layer + 1] += 1
