"""Runs an `lp_norm` or `convex` auction on a lattice: the winner, then every bidder's curve.

Doubles label every state, forward and backward, once for all bidders. They only narrow the field:
the winner and the curves are then worked out in exact arithmetic over the edges that remain. Ties
go to the path that, read from the last bidder back, has the lowest state numbers.
"""

import numpy as np

from app.core.market import Market, Progress, Step, tidy_curve
from app.core.numbers import Ints
from app.core.parallel import Pause, for_each
from app.core.search.sums.candidates import Ranking, live_labels, near_envelope, pareto_edges
from app.core.search.sums.label_pass import LabelPass
from app.core.search.sums.layout import Layout, mirrored, positions_of
from app.core.terms.doubles import float_terms_for
from app.core.terms.integers import Exact, ExactTerms, exact_terms_for


def solve_sums(
    layout: Layout, market: Market, progress: Progress, threads: int
) -> tuple[Ints, list[list[Step]]]:
    """The winning path's positions, of shape (bidders + 1, chains), and the curves."""
    exact_terms = exact_terms_for(market)
    terms, bidders = float_terms_for(market, exact_terms), range(len(market.costs))

    def label(_: None, side: int, pause: Pause) -> LabelPass:
        if side:
            return LabelPass(mirrored(layout), terms, bidders[::-1], pause)
        return LabelPass(layout, terms, bidders, pause)

    forward, backward = for_each([1, 1], lambda: None, label, lambda _: progress(0.1), threads)
    path = _winning_path(forward, exact_terms, lambda: progress(0.4))
    works = np.diff(forward.work[path]).tolist()
    ranking, last = _ranking(layout, forward.work), len(forward.work) - 1

    def shortlist(_: None, bidder: int, pause: Pause) -> Ints:
        pause()
        return _candidates(ranking, forward, backward, bidder, works[bidder])

    edges = for_each(works, lambda: None, shortlist, lambda done: progress(0.4 + done / 5), threads)
    before = forward.exact_labels(
        [some[:, 0] for some in edges], exact_terms, lambda: progress(0.6)
    )
    wanted = [last - some[:, 1] for some in reversed(edges)]
    after = backward.exact_labels(wanted, exact_terms, lambda: progress(0.7))[::-1]

    curves = []
    for bidder, cost in enumerate(market.costs):
        progress(0.8 + bidder / len(bidders) / 5)
        rests: dict[int, Exact] = {}
        for source, target, work in edges[bidder].tolist():
            rest = before[bidder][source][0] + after[bidder][last - target][0]
            rests[work] = min(rest, rests.get(work, rest))
        later = exact_terms.envelope(rests, cost, market.reserve) if rests else []
        curves.append(tidy_curve([Step(cost, works[bidder]), *later], market.reserve))
    return positions_of(layout, path), curves


def _winning_path(forward: LabelPass, exact_terms: ExactTerms, pause: Pause) -> Ints:
    path = [len(forward.work) - 1]
    wanted = [np.zeros(0, np.int64)] * len(forward.bidders) + [np.array(path)]
    for labels in reversed(forward.exact_labels(wanted, exact_terms, pause)[1:]):
        path.append(labels[path[-1]][1])
    return np.array(path[::-1])


def _ranking(layout: Layout, work: Ints) -> Ranking:
    state = np.argsort(work, kind="stable")
    group, body = np.divmod(state, len(layout.prefix_below))
    keys = layout.groups.key[group], layout.body.key[body]
    return Ranking(state, work[state], *keys, layout.groups.guard, layout.body.guard)


def _candidates(
    ranking: Ranking, forward: LabelPass, backward: LabelPass, bidder: int, work: int
) -> Ints:
    """(edges, 3): the source, target and work of each edge that the bidder's curve may use."""
    if not work:
        return np.zeros((0, 3), np.int64)
    terms, later = forward.terms, len(forward.bidders) - 1 - bidder
    around = forward.labels[bidder : bidder + 2], backward.labels[later : later + 2]
    before, after = live_labels(ranking, terms, *around)
    edges, rests = pareto_edges(ranking, terms, bidder, before, after, work)
    order = np.lexsort((rests, edges[:, 2]))
    return edges[order[near_envelope(terms, bidder, edges[order, 2], rests[order])]]
