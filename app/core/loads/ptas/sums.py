"""Norms and convex sums: the shortest path, and one layer's work as its bid moves.

While a bidder stays in one layer, the lightest path through a vertex of that layer does not
depend on its bid (Claim 24). So labels from s and from t price every work that it could get.
Those from s are the auction's own, since a bidder that raises its bid only moves toward s.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from app.core.compiling import kernel
from app.core.in_range.market import Market, Step
from app.core.loads.ptas.graph import Indices, LayeredGraph
from app.core.loads.ptas.labels import BACKWARD, BOTH_WAYS, FORWARD, Lineup, Pointers
from app.core.loads.ptas.weights import ROUNDING, WeightTables
from app.core.loads.terms.doubles import norm_of_two
from app.core.loads.terms.integers import Exact
from app.core.numbers import Floats, Ints
from app.core.objectives import Convex, LpNorm

_ROOT_ERROR = Fraction(1, 2**49)
# Pricing this many vertices exactly is quicker than searching among them.
_FEW_CONTENDERS = 32


class SumSearch:
    """The searches of one auction. `costs` are the layers', from the slowest machine.

    Labels are reused, so ask for `steps` with `home` falling, and for each with `layer` falling.
    """

    def __init__(
        self,
        graph: LayeredGraph,
        costs: Sequence[Fraction],
        market: Market,
        objective: LpNorm | Convex,
        tick: Callable[[], None],
    ) -> None:
        self.graph, self.costs, self.market = graph, costs, market
        self.tables = WeightTables(objective, graph.total_work)
        self.pointers = Pointers(graph, tick)
        self.lineup = Lineup(market, self.tables, costs)
        self.from_s = [np.zeros(graph.starts[1])]
        for layer in range(graph.layers - 1):
            self.from_s.append(self.pointers.advance(self.lineup, layer, self.from_s[-1], FORWARD))
        # The labels from t of one layer: under the auction's own costs, and with a bidder moved.
        self._home = self._moved = graph.layers - 1, np.zeros(len(self.from_s[-1]))

    def best_path(self) -> Ints:
        last = self.graph.layers - 1
        vertices = self.pointers.vertices(last)
        index = self.pointers.lightest(self.lineup, last, vertices, self.from_s[last], FORWARD)
        path = [vertices[index]]
        for _layer in range(last):
            path.append(self.pointers.links[0, path[-1]])
        return np.array(path[::-1], np.int64)

    def steps(self, home: int, layer: int, start: Fraction, end: Fraction) -> list[Step]:
        """The work at bids in (start, end) of layer `home`'s bidder, which then sits in `layer`.

        Two winners are compared where their weights cross. Whatever wins there is either one of
        them, or a new winner to compare with both.
        """
        rivals = [*self.costs[:home], *self.costs[home + 1 :]]

        def lineup_at(bid: Fraction) -> Lineup:
            return Lineup(self.market, self.tables, [*rivals[:layer], bid, *rivals[layer:]])

        lineup = lineup_at(start)
        vertices, labels = self._contenders(home, layer, lineup)
        work_at: dict[int, int] = {}
        rests: dict[int, Exact] = {}

        def price(index: int) -> None:
            works = self.pointers.works_through(int(vertices[index]), layer)
            work, rest = works[layer], lineup.weight(works, without=layer)
            work_at[index] = work
            if work not in rests or rest < rests[work]:
                rests[work] = rest

        def winner(bid: Fraction, low: int, high: int) -> int:
            among = slice(low, high + 1)
            index = low + self.pointers.lightest(
                lineup_at(bid), layer, vertices[among], labels[among], BOTH_WAYS
            )
            if index not in work_at:
                price(index)
            return index

        most = winner(start, 0, len(vertices) - 1)
        stretches = [(start, most, end, winner(end, 0, most))]
        while stretches:
            low_bid, more, high_bid, less = stretches.pop()
            if more - less <= _FEW_CONTENDERS:
                for index in range(less + 1, more):
                    price(index)
                continue
            pair = {work_at[index]: rests[work_at[index]] for index in (more, less)}
            for bid in self._around_crossing(lineup, pair, low_bid, high_bid):
                middle = winner(bid, less, more)
                if work_at[middle] not in pair:
                    stretches += [(low_bid, more, bid, middle), (bid, middle, high_bid, less)]
                    break
        return lineup.exact_terms.envelope(rests, start, end)

    def _contenders(self, home: int, layer: int, lineup: Lineup) -> tuple[Indices, Floats]:
        """The layer's vertices that may win at some bid, with the score of the other layers."""
        from_t = self._from_t(home, layer, lineup)
        found, labels = np.empty(len(from_t), np.int32), np.empty(len(from_t))
        count = _join(self.from_s[layer], from_t, lineup.weights.p, found, labels)
        found[:count] += self.graph.starts[layer]
        return found[:count], labels[:count]

    def _around_crossing(
        self, lineup: Lineup, pair: dict[int, Exact], low: Fraction, high: Fraction
    ) -> list[Fraction]:
        """The bid at which two works tie, or one on each side where that is a rounded root.

        One side is not enough: a huge work can win there, yet hide a wide step just beyond.
        """
        factors = [Fraction(1)] if self.tables.p == 1 else [1 - _ROOT_ERROR, 1 + _ROOT_ERROR]
        return [
            min(max(crossing * factor, low), high)
            for crossing, _ in lineup.exact_terms.envelope(pair, low / 2, None)[1:]
            for factor in factors
        ]

    def _from_t(self, home: int, layer: int, lineup: Lineup) -> Floats:
        """The labels of `layer` from t, where `lineup` has the costs of the layers above it."""
        if self._home[0] != home:
            self._home = self._moved = home, self._retreat(self.lineup, *self._home, home)
        self._moved = layer, self._retreat(lineup, *self._moved, layer)
        return self._moved[1]

    def _retreat(self, lineup: Lineup, layer: int, labels: Floats, goal: int) -> Floats:
        for at in range(layer, goal, -1):
            labels = self.pointers.advance(lineup, at, labels, BACKWARD)
        return labels


@kernel
def _join(from_s: Floats, from_t: Floats, p: float, found: Indices, labels: Floats) -> int:
    """List the vertices that none with less work surely beats, and return their number."""
    least, count = np.inf, 0
    for index in range(len(from_s)):
        label = norm_of_two(from_s[index], from_t[index], p)
        least = min(least, label)
        if label <= least * (1 + ROUNDING):
            found[count], labels[count] = index, label
            count += 1
    return count
