"""What an `lp_norm` or `convex` auction may cost on a lattice, under the worst bids.

An operation is about a nanosecond of one core. Nothing here sees a bid or runs a kernel. The
number of edges tried depends on the lattice alone. The bids decide only how many of them are
near-ties, and how many steps the curves have. The constants were fitted to the slowest auctions
that `benchmarks/worst_cases.py` found, so most auctions take a small part of the estimate.

One case is left out, since counting it would refuse every fine lattice for `convex`. Where many
bids are equal, a convex curve can have a step for each edge. On a long chain,
only the steps that unequal bids give are counted.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.core.loads.parameters import SUMS
from app.core.loads.sums.layout import Layout
from app.core.loads.terms.integers import DENSE_P
from app.core.objectives import LpNorm
from app.core.topology import PlanRequest


class _Size(NamedTuple):
    groups: float
    pairs: float
    """Pairs of groups of which one lies below the other."""
    body: float
    beyond: float
    """Pairs of body states that are tried singly."""
    longest: int
    """The bundles of the longest chain."""
    indistinct: float
    """The fraction of the states whose work doubles cannot tell from the one before."""


def operations_for_chains(request: PlanRequest, lengths: Sequence[int]) -> float:
    """The cost on chains of this many bundles, without slacks. The last is the layout's body."""
    *free, body = (float(length + 1) for length in lengths)
    pairs = math.prod(count * (count + 1) / 2 for count in free)
    return _operations(request, _Size(math.prod(free), pairs, body, 0, max(lengths), bool(free)))


def operations_for_layout(
    request: PlanRequest, layout: Layout, *, may_be_equal: bool = True
) -> float:
    """The cost on a lattice that is built. Unless bids `may_be_equal`, convex curves are short."""
    groups, body = layout.groups, layout.body
    works = np.sort(np.add.outer(groups.work, body.work), axis=None)
    size = _Size(
        groups=len(groups.work),
        pairs=float(np.prod(groups.positions + 1, axis=1).sum()),
        body=len(body.work),
        beyond=float(np.maximum(0, np.arange(len(body.work)) + 1 - layout.prefix_below).sum()),
        longest=int(max(part.positions.max(initial=0) for part in (groups, body))),
        indistinct=float(np.mean(np.diff(works) <= works[-1] >> SUMS.drowning_bits)),
    )
    return _operations(request, size, may_be_equal)


def _operations(request: PlanRequest, size: _Size, may_be_equal: bool = True) -> float:
    states, body, per_edge = size.groups * size.body, size.body, _per_edge(request, size.indistinct)
    tried = size.pairs * (body * min(body / 2 + 1, math.log2(body) + 2) + size.beyond)
    labels = 2 * request.bidder_count * (tried * per_edge + states * SUMS.per_label)
    # A bidder tries only edges up to its own work, so all bidders together try each about once.
    fronts = states * states + size.pairs * body * (body + 1) / 2 * per_edge
    steps, objective = 2 * states, request.options.objective
    if may_be_equal and not isinstance(objective, LpNorm) and size.longest <= SUMS.long_chain:
        steps = max(steps, math.sqrt(size.pairs * size.groups) * body * body / 8)
    if isinstance(objective, LpNorm) and objective.p > DENSE_P:
        fronts += 2 * size.longest * request.bidder_count * SUMS.per_sparse_term
    return labels + fronts + min(steps, int(request.sizes.sum())) * SUMS.per_step


def _per_edge(request: PlanRequest, indistinct: float) -> float:
    """Any edge may tie on a linear piece, or beside a term that drowns it. Else few do."""
    objective, sizes, bidders = request.options.objective, request.sizes, request.bidder_count
    if not isinstance(objective, LpNorm) or objective.p == 1:
        return SUMS.per_tied_edge
    small_mean_work = int(sizes[: len(sizes) // 2 + 1].sum()) / bidders
    bits = float(objective.p) * math.log2(1 + int(sizes[-1]) / small_mean_work)
    drowned = min(1.0, max(0.0, 2 * bits / SUMS.drowning_bits - 1))
    if (
        float(objective.p - 1) < 2**-SUMS.drowning_bits * bidders
    ):  # A dear bid's linear part drowns.
        drowned = 2.0
    per_clear = SUMS.per_square_edge if objective.p == 2 else SUMS.per_power_edge
    per_tie = SUMS.per_tied_edge + SUMS.per_tied_term * min(bidders, len(sizes))
    return (
        per_clear
        + (indistinct + drowned) * (per_tie - per_clear)
        + indistinct * drowned * per_tie / 2
    )
