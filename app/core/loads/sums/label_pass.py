"""A layout's labels with the bidders in both orders: all in doubles, and on demand exactly."""

from collections.abc import Sequence

import numpy as np

from app.core.in_range.market import Market
from app.core.loads.sums.comparison import BACKWARD, FORWARD, Comparison, Ways
from app.core.loads.sums.exact_pieces import NO_PIECES, pieces_for
from app.core.loads.sums.labels import Layer, fill_first_layer, fill_layer
from app.core.loads.sums.layout import Layout, mirrored
from app.core.loads.terms.doubles import float_terms_for
from app.core.loads.terms.integers import ConvexTerms, Exact, exact_terms_for
from app.core.numbers import Floats, Ints
from app.core.parallel import Pause


class LabelPasses:
    """The forward and the backward pass of one auction. Each side is empty until it is `run`."""

    def __init__(self, layout: Layout, market: Market) -> None:
        self.market, self.layouts = market, (layout, mirrored(layout))
        self.exact_terms = exact = exact_terms_for(market)
        self.terms = float_terms_for(market, exact)
        work = np.add.outer(layout.groups.work, layout.body.work).ravel()
        total = int(work[-1])
        self._pieces = pieces_for(exact, total) if isinstance(exact, ConvexTerms) else NO_PIECES

        first_with: dict[object, int] = {}
        bidders = [first_with.setdefault(cost, at) for at, cost in enumerate(market.costs)]
        shape = 2, len(bidders) + 1, len(work)
        self.ways = Ways(
            np.array([work, work[-1] - work[::-1]]),
            np.zeros(shape, np.int32),
            np.array([[0, *bidders], [0, *reversed(bidders)]], np.int64),
        )
        self.labels: Floats = np.zeros(shape)
        """By side, layer and state. No curve needs the last layer, which is only a lower bound."""
        self.labels[:, 0, 1:] = np.inf

    def new_comparison(self) -> Comparison:
        return Comparison(self.market, self.ways, self.terms, self.exact_terms, self._pieces)

    def run(self, comparison: Comparison, side: int, pause: Pause) -> None:
        layout, labels, last = self.layouts[side], self.labels[side], len(self.market.costs)
        best = np.empty(len(layout.prefix_below), np.int64)
        for at in range(1, last + (side == FORWARD)):
            pause()
            bidder = int(self.ways.bidders[side, at])
            work, sources = self.ways.work[side], self.ways.sources[side, at]
            layer = Layer(side, self.terms.costs[bidder], work, labels[at - 1], labels[at], sources)
            if at == 1:
                fill_first_layer(self.terms, layer)
                continue
            first_group = len(layout.groups.work) - 1 if at == last else 0
            layers = (0, at - 1) if side == BACKWARD else (at - 1, 0)
            comparison.run(fill_layer, layers, bidder, layout, self.terms, layer, first_group, best)

    def winning_path(self) -> Ints:
        """The state after each number of bidders."""
        path = [self.ways.work.shape[1] - 1]
        for sources in self.ways.sources[FORWARD, :0:-1]:
            path.append(int(sources[path[-1]]))
        return np.array(path[::-1])

    def exact_labels(
        self, side: int, wanted: Sequence[Ints], pause: Pause
    ) -> list[dict[int, Exact]]:
        """Per layer, the exact labels of the `wanted` states and of those that they rest on."""
        work, sources, needed = self.ways.work[side], self.ways.sources[side], list(wanted)
        for layer in range(len(needed) - 1, 0, -1):
            needed[layer] = np.unique(needed[layer])
            needed[layer - 1] = np.append(needed[layer - 1], sources[layer, needed[layer]])

        term, exact = self.exact_terms.term, [{0: self.exact_terms.zero}]
        for layer, states in enumerate(needed[1:], start=1):
            pause()
            before, bidder = exact[-1], int(self.ways.bidders[side, layer])
            origins = sources[layer, states]
            edges = np.column_stack((states, origins, work[states] - work[origins])).tolist()
            exact.append(
                {
                    state: before[source] + term(added, bidder) if added else before[source]
                    for state, source, added in edges
                }
            )
        return exact
