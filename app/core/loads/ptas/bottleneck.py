"""Makespan and cover: the optimal bottleneck path, and one layer's work as its bid moves.

A pass in floats finds about the optimal value. Whole-number limits on each layer's work then
decide it exactly, and the least path within those limits is the winner.

Cover is makespan with every load negated, so a *strain* is a load times `sign`, and the best
path is the one whose largest strain is least.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from app.core.compiling import kernel
from app.core.in_range.market import Step
from app.core.loads.ptas.graph import LayeredGraph, WorkLimits, first_path, narrowed, work_of
from app.core.numbers import Floats, Ints

# A strain in floats has been rounded three times.
_ROUNDING = Fraction(1, 2**50)
# Below this many vertices, narrowing the graph costs more than it saves.
_SMALL_GRAPH = 4000


class _Winner(NamedTuple):
    """The optimum at one bid of the layer whose curve is sought."""

    bid: Fraction
    work: int
    strain: Fraction


class BottleneckSearch:
    """The searches of one auction. `costs` are the layers', from the slowest machine."""

    def __init__(
        self, graph: LayeredGraph, costs: Sequence[Fraction], sign: int, tick: Callable[[], None]
    ) -> None:
        self.graph, self.costs, self.sign, self.tick = graph, costs, sign, tick

    def best_path(self) -> Ints:
        rates = [self.sign * cost for cost in self.costs]
        return self._optimum(self.graph, rates, WorkLimits.none(self.graph))[0]

    def steps(self, home: int, layer: int, start: Fraction, end: Fraction) -> list[Step]:
        """The work at bids in (start, end) of layer `home`'s bidder, which then sits in `layer`.

        The walk goes the way in which the bidder's strain grows: up for makespan, down for cover.
        """
        rates: list[Fraction | None] = [self.sign * cost for cost in self.costs]
        del rates[home]
        rates.insert(layer, None)
        near, far = (start, end)[:: self.sign]
        last = self._winner(self.graph, rates, layer, far)
        graph = narrowed(self.graph, _limits(rates, last.strain, WorkLimits.none(self.graph)))
        first = self._winner(graph, rates, layer, near)
        winners = [first, *self._between(graph, rates, layer, first, last)]
        if self.sign > 0:
            return [Step(winner.bid, winner.work) for winner in winners]
        bids = [start, *(winner.bid for winner in winners[:0:-1])]
        return [Step(bid, winner.work) for bid, winner in zip(bids, winners[::-1], strict=True)]

    def _between(
        self,
        graph: LayeredGraph,
        rates: Sequence[Fraction | None],
        layer: int,
        first: _Winner,
        last: _Winner,
    ) -> Iterator[_Winner]:
        """Each winner after `first`, up to `last`'s work, with the bid at which it takes over.

        Those winners strain no rival more than `last` does, and their works lie between the
        two. Other paths can go, so the graph shrinks as the stretch of bids is halved.
        """
        while first.work != last.work:
            limits = _limits(rates, last.strain, WorkLimits.none(graph))
            limits.least[layer], limits.most[layer] = sorted((first.work - self.sign, last.work))
            if len(graph.source) > _SMALL_GRAPH:
                graph = narrowed(graph, limits)
            # The bidder keeps its work until its own strain is what the rivals' would be if it
            # took less (for cover, more).
            path, strain = self._optimum(graph, rates, limits)
            bid = self.sign * strain / first.work
            first = _Winner(bid, int(graph.works(path)[layer]), strain)
            yield first
            if first.work == last.work or len(graph.source) <= _SMALL_GRAPH:
                continue
            halfway = Fraction(math.sqrt(bid) * math.sqrt(last.bid))
            if min(bid, last.bid) < halfway < max(bid, last.bid):
                middle = self._winner(graph, rates, layer, halfway)
                yield from self._between(graph, rates, layer, first, middle)
                first = middle

    def _winner(
        self, graph: LayeredGraph, rates: Sequence[Fraction | None], layer: int, bid: Fraction
    ) -> _Winner:
        rates = [*rates[:layer], self.sign * bid, *rates[layer + 1 :]]
        path, strain = self._optimum(graph, rates, WorkLimits.none(graph))
        return _Winner(bid, int(graph.works(path)[layer]), strain)

    def _optimum(
        self, graph: LayeredGraph, rates: Sequence[Fraction | None], limits: WorkLimits
    ) -> tuple[Ints, Fraction]:
        """The winning path within the limits, and its strain. A layer with no rate is free."""
        estimate = Fraction(
            _least_strain(
                graph,
                np.array([math.nan if rate is None else float(rate) for rate in rates]),
                limits.least,
                limits.most,
                np.empty(len(graph.source)),
                np.full(len(graph.scheduled), math.inf),
            )
        )
        better = first_path(graph, _limits(rates, estimate + abs(estimate) * _ROUNDING, limits))
        while better is not None:
            self.tick()
            path, works = better, graph.works(better).tolist()
            loads = zip(rates, works, strict=True)
            strain = max(rate * work for rate, work in loads if rate is not None)
            better = first_path(graph, _limits(rates, strain, limits, strictly=True))
        return path, strain


def _limits(
    rates: Sequence[Fraction | None], strain: Fraction, within: WorkLimits, strictly: bool = False
) -> WorkLimits:
    """Tighten `within` to the works at which no layer passes `strain`, or strictly, meets it."""
    least, most = within.least.tolist(), within.most.tolist()
    for layer, rate in enumerate(rates):
        if rate is not None:
            room = strain.numerator * rate.denominator - strictly
            bound = room // (strain.denominator * abs(rate.numerator))
            if rate > 0:
                most[layer] = min(most[layer], bound)
            else:
                least[layer] = min(max(least[layer], -bound), most[layer] + 1)
    return WorkLimits(np.array(least, np.int64), np.array(most, np.int64))


@kernel
def _least_strain(
    graph: LayeredGraph, rates: Floats, least: Ints, most: Ints, labels: Floats, best: Floats
) -> float:
    """The optimal value, in floats. Fills the vertices' `labels` and the states' `best` ones.

    `rates`, `least` and `most` are per layer. Both layers rise in work, so `best` has seen just the
    vertices that this one may follow.
    """
    best[0] = -np.inf
    value = np.inf
    for layer in range(len(rates)):
        earlier = graph.starts[max(layer - 1, 0)]
        value = np.inf
        for vertex in range(graph.starts[layer], graph.starts[layer + 1]):
            work = work_of(graph, vertex)
            while earlier < graph.starts[layer] and work_of(graph, earlier) <= work:
                state = graph.target[earlier]
                best[state] = min(best[state], labels[earlier])
                earlier += 1
            label = best[graph.source[vertex]] if least[layer] <= work <= most[layer] else np.inf
            if rates[layer] * work > label:
                label = rates[layer] * work
            labels[vertex] = label
            value = min(value, label)
    return value
