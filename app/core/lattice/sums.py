"""Runs an `lp_norm` or `convex` auction on a lattice: the winner, then every bidder's curve.

Doubles label every state, forward and backward, once for all bidders. They only narrow the field:
the winner and the curves are then worked out in exact arithmetic over the edges that remain. Ties
go to the path that, read from the last bidder back, has the lowest state numbers.
"""

from collections.abc import Callable, Sequence

import numpy as np

from app.core.lattice.candidates import Ranking, near_envelope, pareto_edges
from app.core.lattice.labels import first_labels, next_labels, tight_edges
from app.core.lattice.ladder import Ladder, mirrored, positions_of
from app.core.lattice.terms import HUGE, Terms, terms_for
from app.core.market import Market, Progress, Step, tidy_curve
from app.core.numbers import Floats, Ints
from app.core.parallel import for_each
from app.core.pricing import Exact, Pricing, pricing_for

_Pause = Callable[[], None]


class Direction:
    """The labels of a ladder with the bidders taken in one order."""

    def __init__(self, ladder: Ladder, terms: Terms, bidders: Sequence[int], pause: _Pause) -> None:
        self.ladder, self.terms, self.bidders = ladder, terms, bidders
        self.work: Ints = np.add.outer(ladder.groups.work, ladder.body.work).ravel()
        # No bidder's curve needs the last layer, so it stays at 0, which bounds it from below.
        self.labels: Floats = np.zeros((len(bidders) + 1, len(self.work)))
        self.labels[0, 1:] = np.inf
        self.labels[1] = first_labels(terms, bidders[0], self.work)
        states = np.arange(len(self.work))
        for layer in range(1, len(bidders) - 1):
            pause()
            before = self.labels[layer]
            self.labels[layer + 1] = next_labels(ladder, terms, bidders[layer], before, states)

    def _edges_into(self, layer: int, states: Ints) -> Ints:
        if layer == 1:
            return np.column_stack((states, np.zeros_like(states)))
        bidder, before = self.bidders[layer - 1], self.labels[layer - 1]
        return tight_edges(self.ladder, self.terms, bidder, before, states)

    def settle(
        self, wanted: Sequence[Ints], pricing: Pricing, pause: _Pause
    ) -> list[dict[int, tuple[Exact, int]]]:
        """Per layer, the exact label and the first best source of each `wanted` state."""
        needed = [np.unique(states) for states in wanted]
        for layer in range(len(needed) - 1, 1, -1):
            pause()
            sources = self._edges_into(layer, needed[layer])[:, 1]
            needed[layer - 1] = np.union1d(needed[layer - 1], sources)

        settled = [{0: (pricing.zero, 0)}]
        for layer, bidder in enumerate(self.bidders[: len(needed) - 1], start=1):
            pause()
            targets, sources = self._edges_into(layer, needed[layer]).T
            works = self.work[targets] - self.work[sources]
            terms = {work: pricing.term(work, bidder) for work in set(works.tolist())}
            before, labels = settled[-1], dict[int, tuple[Exact, int]]()
            for target, source, work in zip(
                targets.tolist(), sources.tolist(), works.tolist(), strict=True
            ):
                label = (before[source][0] + terms[work], source)
                if target not in labels or label < labels[target]:
                    labels[target] = label
            settled.append(labels)
        return settled


def solve_sums(
    ladder: Ladder, market: Market, progress: Progress, threads: int
) -> tuple[Ints, list[list[Step]]]:
    """The winning path's positions, of shape (bidders + 1, chains), and the curves."""
    pricing = pricing_for(market)
    terms, bidders = terms_for(market, pricing), range(len(market.costs))

    def label(_: None, side: int, pause: _Pause) -> Direction:
        if side:
            return Direction(mirrored(ladder), terms, bidders[::-1], pause)
        return Direction(ladder, terms, bidders, pause)

    forward, backward = for_each([1, 1], lambda: None, label, lambda _: progress(0.1), threads)
    path = _winning_path(forward, pricing, lambda: progress(0.4))
    works = np.diff(forward.work[path]).tolist()
    ranking, last = _ranking(ladder, forward.work), len(forward.work) - 1

    def shortlist(_: None, bidder: int, pause: _Pause) -> Ints:
        pause()
        return _candidates(ranking, forward, backward, bidder, works[bidder])

    edges = for_each(works, lambda: None, shortlist, lambda done: progress(0.4 + done / 5), threads)
    before = forward.settle([some[:, 0] for some in edges], pricing, lambda: progress(0.6))
    wanted = [last - some[:, 1] for some in reversed(edges)]
    after = backward.settle(wanted, pricing, lambda: progress(0.7))[::-1]

    curves = []
    for bidder, cost in enumerate(market.costs):
        progress(0.8 + bidder / len(bidders) / 5)
        rests: dict[int, Exact] = {}
        for source, target, work in edges[bidder].tolist():
            rest = before[bidder][source][0] + after[bidder][last - target][0]
            rests[work] = min(rest, rests.get(work, rest))
        later = pricing.envelope(rests, cost, market.reserve) if rests else []
        curves.append(tidy_curve([Step(cost, works[bidder]), *later], market.reserve))
    return positions_of(ladder, path), curves


def _winning_path(forward: Direction, pricing: Pricing, pause: _Pause) -> Ints:
    path = [len(forward.work) - 1]
    wanted = [np.zeros(0, np.int64)] * len(forward.bidders) + [np.array(path)]
    for labels in reversed(forward.settle(wanted, pricing, pause)[1:]):
        path.append(labels[path[-1]][1])
    return np.array(path[::-1])


def _ranking(ladder: Ladder, work: Ints) -> Ranking:
    state = np.argsort(work, kind="stable")
    group, body = np.divmod(state, len(ladder.solid))
    keys = ladder.groups.key[group], ladder.body.key[body]
    return Ranking(state, work[state], *keys, ladder.groups.guard, ladder.body.guard)


def _candidates(
    ranking: Ranking, forward: Direction, backward: Direction, bidder: int, work: int
) -> Ints:
    """(edges, 3): the source, target and work of each edge that the bidder's curve may use."""
    if not work:
        return np.zeros((0, 3), np.int64)
    terms, later = forward.terms, len(forward.bidders) - 1 - bidder
    before, after = forward.labels[bidder], backward.labels[later, ::-1]
    # Whatever wins at a higher bid costs, at the present bids, no more than doing without the bidder.
    ceiling = (float(np.min(before + after)) + 1 / HUGE) * terms.doubt
    if ceiling < HUGE:
        before = np.where(before + backward.labels[later + 1, ::-1] <= ceiling, before, np.inf)
        after = np.where(after + forward.labels[bidder + 1] <= ceiling, after, np.inf)
    edges, rests = pareto_edges(ranking, terms, before[ranking.state], after[ranking.state], work)
    order = np.lexsort((rests, edges[:, 2]))
    return edges[order[near_envelope(terms, bidder, edges[order, 2], rests[order])]]
