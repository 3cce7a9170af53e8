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

from app.core.compiling import inlined, kernel
from app.core.in_range.market import Market
from app.core.loads.ptas.graph import Flags, Indices, LayeredGraph, work_of
from app.core.loads.ptas.weights import (
    CHALLENGER,
    HOLDER,
    LIGHTER,
    NOT_LIGHTER,
    ROUNDING,
    UNSURE,
    Weights,
    WeightTables,
    compare_works,
    score_of,
)
from app.core.loads.terms.doubles import norm_of_two
from app.core.loads.terms.integers import Exact, ExactTerms, exact_terms_for
from app.core.numbers import Floats, Ints

FORWARD, BACKWARD, BOTH_WAYS = 1, -1, 0


class Lineup:
    """A cost for each layer, with its weights in floats and exactly."""

    def __init__(self, market: Market, tables: WeightTables, costs: Sequence[Fraction]) -> None:
        self.market = Market(market.sizes, tuple(costs), market.reserve, market.objective)
        self.weights = tables.at(costs)

    @cached_property
    def exact_terms(self) -> ExactTerms:
        return exact_terms_for(self.market)

    def weight(self, works: Sequence[int], without: int | None = None) -> Exact:
        """The exact total weight of the layers' works, perhaps but for one layer."""
        terms = (
            self.exact_terms.term(w, layer) for layer, w in enumerate(works) if layer != without
        )
        return sum(terms, self.exact_terms.zero)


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
        graph = self.graph
        ends = graph.target if direction == FORWARD else graph.source
        states = ends[graph.starts[layer] : graph.starts[layer + 1]]
        leads = self._contest(lineup, layer, self.vertices(layer), labels, direction, states)
        following = np.empty(np.diff(graph.starts)[layer + direction])
        holders = np.empty(len(graph.scheduled), np.int32), np.empty(len(graph.scheduled))
        entrants = labels, leads
        _point(graph, self.links, lineup.weights, layer, direction, entrants, holders, following)
        return following

    def lightest(
        self, lineup: Lineup, layer: int, vertices: Indices, labels: Floats, direction: int
    ) -> int:
        """The index of the first of the vertices whose way, in that direction, is lightest."""
        states = np.zeros(len(vertices), np.int32)
        leads = self._contest(lineup, layer, vertices, labels, direction, states)
        return int(np.flatnonzero(leads)[-1])

    def _contest(
        self,
        lineup: Lineup,
        layer: int,
        vertices: Indices,
        labels: Floats,
        direction: int,
        states: Indices,
    ) -> Flags:
        """Whether each vertex takes the lead: it beats all before it that end at its state."""
        graph, weights = self.graph, lineup.weights
        leads = np.zeros(len(vertices), np.bool_)
        entrants = vertices, states, labels, leads
        state_count = int(states.max()) + 1
        holders = np.empty(state_count, np.int32), np.full(state_count, np.inf)
        works = np.zeros((2, graph.layers), np.int64)
        scratch = works, np.zeros((2, weights.rate.size), np.int64)
        resume = 0, UNSURE
        while True:
            self.tick()
            judged = _judge(
                graph, self.links, weights, layer, direction, entrants, holders, scratch, resume
            )
            if judged == len(vertices):
                return leads
            challenger, holder = (lineup.weight(row) for row in works.tolist())
            resume = judged, LIGHTER if challenger < holder else NOT_LIGHTER


@inlined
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
    entrants: tuple[Indices, Indices, Floats, Flags],
    holders: tuple[Indices, Floats],
    scratch: tuple[Ints, Ints],
    resume: tuple[int, int],
) -> int:
    """Fill the entrants' `leads`, and each state's holder and score. Returns how many are judged.

    It stops early at a comparison that it cannot decide, and leaves the two ways in `works`. The
    caller then resumes it from that count, with the verdict. `links` is (2, vertices), `entrants`
    are per vertex judged, and `holders` per state. `scratch` is `works`, (2, layers), and the `net`
    of `compare_works`.
    """
    vertices, states, labels, leads = entrants
    holder, held_score = holders
    works, net = scratch
    challenging, holding = works[CHALLENGER], works[HOLDER]
    judged, verdict = resume
    for turn in range(judged, len(vertices)):
        entrant = len(vertices) - 1 - turn if direction == BACKWARD else turn
        vertex, state = vertices[entrant], states[entrant]
        own = score_of(weights, layer, work_of(graph, vertex))
        score = norm_of_two(labels[entrant], own, weights.p)
        if verdict == UNSURE:
            if score * (1 + ROUNDING) < held_score[state]:
                verdict = LIGHTER
            elif score > held_score[state] * (1 + ROUNDING):
                verdict = NOT_LIGHTER
            else:
                _trace(graph, links, vertex, layer, direction, challenging)
                _trace(graph, links, holder[state], layer, direction, holding)
                verdict = compare_works(weights, works, net)
                if verdict == UNSURE:
                    return turn
        if verdict == LIGHTER:
            leads[entrant], holder[state], held_score[state] = True, vertex, score
        verdict = UNSURE
    return len(vertices)


@kernel
def _point(
    graph: LayeredGraph,
    links: Indices,
    weights: Weights,
    layer: int,
    direction: int,
    entrants: tuple[Floats, Flags],
    holders: tuple[Indices, Floats],
    following: Floats,
) -> None:
    """Fill the next layer's `links` and labels, `following`, by replaying the changes of lead.

    Both layers are met in order of work, so each vertex sees the best of those it may adjoin.
    `entrants` are per vertex of this layer, `holders` per state, and `following` per next vertex.
    """
    labels, leads = entrants
    holder, held_score = holders
    start, next_start = graph.starts[layer], graph.starts[layer + direction]
    forward = direction == FORWARD
    ends, beginnings = (graph.target, graph.source) if forward else (graph.source, graph.target)
    seen = 0 if forward else len(leads) - 1
    for turn in range(len(following)):
        index = turn if forward else len(following) - 1 - turn
        limit = direction * work_of(graph, next_start + index)
        while 0 <= seen < len(leads):
            if leads[seen]:
                work, state = work_of(graph, start + seen), ends[start + seen]
                if direction * work > limit:
                    break
                holder[state] = start + seen
                held_score[state] = norm_of_two(
                    labels[seen], score_of(weights, layer, work), weights.p
                )
            seen += direction
        state = beginnings[next_start + index]
        links[0 if forward else 1, next_start + index] = holder[state]
        following[index] = held_score[state]
