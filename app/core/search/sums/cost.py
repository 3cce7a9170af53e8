"""What an `lp_norm` or `convex` auction may cost on a lattice, under the worst bids.

An operation is about a nanosecond of one core. Nothing here sees a bid or runs a kernel.
"""

import math
from collections.abc import Sequence

import numpy as np

from app.core.objectives import LpNorm
from app.core.search.sums.layout import Layout
from app.core.topology import PlanRequest

_PER_LABEL = 100
_PER_STEP = 10_000
_LONG_CHAIN = 1000


def operations_for_chains(request: PlanRequest, lengths: Sequence[int]) -> float:
    """The cost on chains of these many bundles, without slacks. The last is the layout's body."""
    *free, body = (float(length + 1) for length in lengths)
    pairs = math.prod(count * (count + 1) / 2 for count in free)
    return _operations(request, math.prod(free), pairs, body, 0, max(lengths))


def operations_for_layout(request: PlanRequest, layout: Layout) -> float:
    """The cost on a lattice that is built."""
    groups, body = layout.groups, len(layout.prefix_below)
    pairs = float(np.prod(groups.positions + 1, axis=1).sum())
    beyond = float(np.maximum(0, np.arange(body) + 1 - layout.prefix_below).sum())
    longest = int(layout.body.positions.max())
    return _operations(request, len(groups.work), pairs, body, beyond, longest)


def _operations(
    request: PlanRequest, groups: float, pairs: float, body: float, beyond: float, longest: int
) -> float:
    """`pairs` of groups are comparable, and `beyond` pairs of body states are tried singly."""
    bidders, states = request.bidder_count, groups * body
    per_edge = _per_edge(request)
    tried = pairs * (body * min(body / 2 + 1, math.log2(body) + 2) + beyond)
    labels = 2 * bidders * (tried * per_edge + states * _PER_LABEL)
    edges = pairs * body * body / 2
    curves = states * states + edges * per_edge
    is_linear = not isinstance(request.options.objective, LpNorm)
    steps = edges / 4 if is_linear and longest <= _LONG_CHAIN else 2 * states
    return labels + curves + min(steps, int(request.sizes.sum())) * _PER_STEP


def _per_edge(request: PlanRequest) -> float:
    """Doubles dismiss an edge at once. Where they may not tell edges apart, it costs more."""
    objective, sizes, bidders = request.options.objective, request.sizes, request.bidder_count
    if not isinstance(objective, LpNorm):
        return 25
    small_share = int(sizes[: len(sizes) // 2 + 1].sum()) / bidders
    if float(objective.p) * math.log2(1 + int(sizes[-1]) / small_share) > 30:
        return 100 + min(bidders, len(sizes))
    return 8 if objective.p == 2 else 40
