"""The paper's labels and pointers for a sum objective, from s or from t.

A vertex's label is the score of the lightest way to it, and its pointer is the neighbour on that
way. Pointers are exact: scores decide when they are far apart, then `compare_works`, and what is
still open goes to exact arithmetic. Of equal ways the lower-numbered vertex is kept, which for a
sum gives the lexicographically least optimal path.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from app.core.compiling import kernel
from app.core.market import Market
from app.core.numbers import Floats, Ints
from app.core.pricing import Exact, Pricing, pricing_for
from app.core.ptas.graph import Flags, Indices, LayeredGraph, work_of
from app.core.ptas.weights import (
    LIGHTER,
    NOT_LIGHTER,
    ROUNDING,
    UNSURE,
    Weights,
    WeightTables,
    combined,
    compare_works,
    score_of,
)

FORWARD, BACKWARD, BOTH_WAYS = 1, -1, 0


class Lineup:
    """A cost for each layer, with its weights in floats and exactly."""

    def __init__(self, market: Market, tables: WeightTables, costs: Sequence[Fraction]) -> None:
        self.market = Market(market.sizes, tuple(costs), market.reserve, market.objective)
        self.weights = tables.at(costs)

    @cached_property
    def pricing(self) -> Pricing:
        return pricing_for(self.market)

    def weight(self, works: Sequence[int], without: int | None = None) -> Exact:
        """The exact total weight of the layers' works, perhaps but for one layer."""
        terms = (self.pricing.term(w, layer) for layer, w in enumerate(works) if layer != without)
        return sum(terms, self.pricing.zero)


class Pointers:
    """For each vertex, its neighbours on the lightest ways to s (row 0) and to t (row 1)."""

    def __init__(self, graph: LayeredGraph, tick: Callable[[], None]) -> None:
        self.graph, self.tick = graph, tick
        self.links = np.empty((2, len(graph.source)), np.int32)

    def vertices(self, layer: int) -> Indices:
        return np.arange(self.graph.starts[layer], self.graph.starts[layer + 1], dtype=np.int32)

    def works_through(self, vertex: int, layer: int) -> list[int]:
        """The works of the lightest path through a vertex."""
        works = np.zeros(self.graph.layers, np.int64)
        _trace(self.graph, self.links, vertex, layer, BOTH_WAYS, works)
        return [int(work) for work in works]

    def advance(self, lineup: Lineup, layer: int, labels: Floats, direction: int) -> Floats:
        """Point the next layer at this one, and return its labels. Neither counts its own layer."""
        graph, vertices = self.graph, self.vertices(layer)
        ends = graph.target if direction == FORWARD else graph.source
        states = ends[graph.starts[layer] : graph.starts[layer + 1]]
        scores, leads = self._contest(lineup, layer, vertices, labels, direction, states)
        following = np.empty(len(self.vertices(layer + direction)))
        leader = np.empty(len(graph.scheduled), np.int32)
        _point(graph, layer, direction, scores, leads, leader, self.links, following)
        return following

    def lightest(
        self, lineup: Lineup, layer: int, vertices: Indices, labels: Floats, direction: int
    ) -> int:
        """The index of the first of the vertices whose way, in that direction, is lightest."""
        states = np.zeros(len(vertices), np.int32)
        _, leads = self._contest(lineup, layer, vertices, labels, direction, states)
        return int(np.flatnonzero(leads)[-1])

    def _contest(
        self,
        lineup: Lineup,
        layer: int,
        vertices: Indices,
        labels: Floats,
        direction: int,
        states: Indices,
    ) -> tuple[Floats, Flags]:
        """Each vertex's score, and whether it beats all before it that end at the same state."""
        weights, count = lineup.weights, len(vertices)
        scores, leads = np.empty(count), np.zeros(count, np.bool_)
        leader = np.full(int(states.max()) + 1, -1, np.int32)
        works = np.zeros((2, self.graph.layers), np.int64)
        net = np.zeros((2, weights.rate.size), np.int64)
        entrants = vertices, states, labels, scores, leads
        judged, verdict = 0, UNSURE
        while True:
            self.tick()
            judged = _judge(
                self.graph, self.links, weights, layer, direction, entrants,
                (leader, works, net), judged, verdict,
            )  # fmt: skip
            if judged == count:
                return scores, leads
            challenger, holder = (lineup.weight(row) for row in works.tolist())
            verdict = LIGHTER if challenger < holder else NOT_LIGHTER


@kernel
def _trace(
    graph: LayeredGraph, links: Indices, vertex: int, layer: int, direction: int, works: Ints
) -> None:
    """Write the works of the way that a search in `direction` took to this vertex."""
    works[layer] = work_of(graph, vertex)
    if direction != BACKWARD:
        at = vertex
        for earlier in range(layer - 1, -1, -1):
            at = links[0, at]
            works[earlier] = work_of(graph, at)
    if direction != FORWARD:
        at = vertex
        for later in range(layer + 1, len(works)):
            at = links[1, at]
            works[later] = work_of(graph, at)


@kernel
def _judge(
    graph: LayeredGraph,
    links: Indices,
    weights: Weights,
    layer: int,
    direction: int,
    entrants: tuple[Indices, Indices, Floats, Floats, Flags],
    scratch: tuple[Indices, Ints, Ints],
    judged: int,
    verdict: int,
) -> int:
    """Fill the entrants' scores and leads, from number `judged`. Returns how many are done.

    It stops early at a comparison that it cannot settle, and leaves the two ways in `works`. The
    caller then resumes it with the `verdict`.
    """
    vertices, states, labels, scores, leads = entrants
    leader, works, net = scratch
    for turn in range(judged, len(vertices)):
        entrant = len(vertices) - 1 - turn if direction == BACKWARD else turn
        own = score_of(weights, layer, work_of(graph, vertices[entrant]))
        scores[entrant] = score = combined(labels[entrant], own, weights.p)
        holder = leader[states[entrant]]
        if verdict == UNSURE:
            if holder < 0 or score * (1 + ROUNDING) < scores[holder]:
                verdict = LIGHTER
            elif score > scores[holder] * (1 + ROUNDING):
                verdict = NOT_LIGHTER
            else:
                _trace(graph, links, np.int64(vertices[entrant]), layer, direction, works[0])
                _trace(graph, links, np.int64(vertices[holder]), layer, direction, works[1])
                verdict = compare_works(weights, works, net)
                if verdict == UNSURE:
                    return turn
        if verdict == LIGHTER:
            leads[entrant], leader[states[entrant]] = True, entrant
        verdict = UNSURE
    return len(vertices)


@kernel
def _point(
    graph: LayeredGraph,
    layer: int,
    direction: int,
    scores: Floats,
    leads: Flags,
    leader: Indices,
    links: Indices,
    labels: Floats,
) -> None:
    """Fill the next layer's `links` and `labels`, from the leaders that each vertex may follow."""
    start, next_start = graph.starts[layer], graph.starts[layer + direction]
    forward = direction == FORWARD
    ends, beginnings = (graph.target, graph.source) if forward else (graph.source, graph.target)
    seen = 0 if forward else len(scores) - 1
    for turn in range(len(labels)):
        index = turn if forward else len(labels) - 1 - turn
        work = work_of(graph, next_start + index)
        while 0 <= seen < len(scores) and direction * (work - work_of(graph, start + seen)) >= 0:
            if leads[seen]:
                leader[ends[start + seen]] = seen
            seen += direction
        best = leader[beginnings[next_start + index]]
        links[0 if forward else 1, next_start + index] = start + best
        labels[index] = scores[best]
