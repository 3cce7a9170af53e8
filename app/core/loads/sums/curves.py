"""Runs an `lp_norm` or `convex` auction on a lattice: the winner, then every bidder's curve.

Two passes label every state, forward and backward, once for all bidders. Between them lie the
edges of each bidder's layer, and the lower envelope of those is its curve. Ties go to the path
that, read from the last bidder back, has the lowest state numbers.
"""

import numpy as np

from app.core.in_range.market import Market, Step, tidy_curve
from app.core.loads.sums.candidates import SOURCE, TARGET, candidates, state_facts
from app.core.loads.sums.comparison import BACKWARD, FORWARD, Comparison
from app.core.loads.sums.label_pass import LabelPasses
from app.core.loads.sums.layout import Layout, positions_of
from app.core.numbers import Ints
from app.core.parallel import Pause, Progress, for_each


def solve_sums(
    layout: Layout, market: Market, progress: Progress, threads: int
) -> tuple[Ints, list[list[Step]]]:
    """The winning path's positions, of shape (bidders + 1, chains), and the curves."""
    passes = LabelPasses(layout, market)
    for_each([1, 1], passes.new_comparison, passes.run, lambda _: progress(0.1), threads)
    path, state_works = passes.winning_path(), passes.ways.work[FORWARD]
    works, facts = np.diff(state_works[path]).tolist(), state_facts(layout, state_works)

    def shortlist(comparison: Comparison, bidder: int, pause: Pause) -> Ints:
        if not works[bidder]:
            return np.zeros((0, 3), np.int64)
        return candidates(passes, comparison, facts, bidder, works[bidder], pause)

    edges = for_each(
        works, passes.new_comparison, shortlist, lambda done: progress(0.4 + done / 5), threads
    )
    before = passes.exact_labels(
        FORWARD, [some[:, SOURCE] for some in edges], lambda: progress(0.6)
    )
    wanted = [some[:, TARGET] for some in reversed(edges)]
    after = passes.exact_labels(BACKWARD, wanted, lambda: progress(0.7))[::-1]

    curves = []
    for bidder, cost in enumerate(market.costs):
        progress(0.8 + bidder / len(works) / 5)
        rests = {
            work: before[bidder][source] + after[bidder][target]
            for source, target, work in edges[bidder].tolist()
        }
        later = passes.exact_terms.envelope(rests, cost, market.reserve) if rests else []
        curves.append(tidy_curve([Step(cost, works[bidder]), *later], market.reserve))
    return positions_of(layout, path), curves
