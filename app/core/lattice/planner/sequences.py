"""Chooses the price-ordered ranges of a makespan plan: a few sequences, and their windows.

One sequence suits one spread of costs, so the union holds several, each laid out along a schedule
for made-up costs of that spread. Their size is set by a formula for the dearest auction that was
found on them, so nothing is tried. Recipes store the sequences in full, so this file may change.
"""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from app.core.lattice.recipe import state_limit
from app.core.numbers import Ints
from app.core.search.bottleneck.windows import SequenceSpec, bundles_of
from app.core.topology import PlanRequest

# Small jobs are bundled up to this part of a share. Finer bundles need a wider window to reach as
# far, which costs more than their precision gains.
_BUNDLES_PER_SHARE = 8
# Below this many seats times bundles. Above, the steps at which bidders pass rivals cost too much.
_MAX_SEATS_TIMES_BUNDLES = 5_000_000
_MAX_WINDOW = 12
# An auction's operations per seats^1.5 x states^1.25, fitted to the dearest that were found.
_OPERATIONS_FACTOR = 25
# Leans a mixed sequence's choice toward the smaller of the jobs that fit, which keeps the large
# ones for the cheap seats. On 100 x 40, 0.5 and 1 were each 1% to 3% worse.
_LEAN = 0.7
_GOLDEN = 0.6180339887498949


class _Layout(NamedTuple):
    spread: int
    """The ratio between the dearest and the cheapest made-up cost."""
    is_mixed: bool
    """Whether sizes are mixed along the sequence, or each seat's own jobs stand together."""
    cost: float
    """Its operations against those of the dearest layout with as many states."""


# A sequence for a narrow spread fails early under a wide one, so it can afford a wider window.
_MANY_JOBS = (_Layout(4, True, 0.15), _Layout(60, True, 1.0))
# Where dear seats hold one job each, no mixing is left, and sequences must differ in another way.
_FEW_JOBS = (*_MANY_JOBS, _Layout(100, False, 1.0), _Layout(15, False, 1.0))


def sequences_for(request: PlanRequest, budget: float) -> list[SequenceSpec]:
    """Sequences on which any auction takes about `budget` operations at most."""
    sizes, seats = request.sizes, request.bidder_count
    grain = int(sizes.sum()) // (seats * _BUNDLES_PER_SHARE)
    bundles = np.diff(bundles_of(sizes, grain).work)
    if seats * len(bundles) > _MAX_SEATS_TIMES_BUNDLES:
        return []
    costs: dict[tuple[int, ...], float] = {}
    for layout in _FEW_JOBS if len(bundles) <= 2 * seats else _MANY_JOBS:
        order = _order(bundles, seats, layout)
        costs[order] = max(layout.cost, costs.get(order, 0))

    def window(cost: float) -> int:
        states = (budget / len(costs) / (_OPERATIONS_FACTOR * cost * seats**1.5)) ** 0.8
        per_bundle = int(min(states, state_limit(seats))) // (len(bundles) + 1)
        return max(1, min(per_bundle.bit_length(), _MAX_WINDOW, len(bundles)))

    return [SequenceSpec(grain, order, window(cost)) for order, cost in costs.items()]


def _order(bundles: Ints, seats: int, layout: _Layout) -> tuple[int, ...]:
    """The bundles' numbers, laid along the greedy schedule for costs in geometric progression."""
    costs = np.round(1024 * float(layout.spread) ** ((np.arange(seats) + 0.5) / seats))
    works, owners = np.zeros(seats), np.zeros(len(bundles), np.int64)
    for bundle in np.argsort(-bundles, kind="stable").tolist():
        owners[bundle] = np.argmin((works + bundles[bundle]) * costs)
        works[owners[bundle]] += bundles[bundle]
    if not layout.is_mixed:
        return tuple(np.argsort(owners, kind="stable").tolist())
    shares = np.zeros(seats, np.int64)
    np.add.at(shares, owners, bundles)
    return _mixed(bundles, sorted(shares.tolist()))


def _mixed(bundles: Ints, shares: list[int]) -> tuple[int, ...]:
    """From the dear end, draw evenly from the bundles that fit the seat there. `shares` ascend."""
    left = np.argsort(-bundles, kind="stable")[::-1].tolist()
    sizes, ends = bundles[left].tolist(), list(accumulate(shares))
    order, work, draw = [], 0, 0.3
    while left:
        fitting = max(1, bisect_right(sizes, shares[bisect_right(ends, work)]))
        draw = (draw + _GOLDEN) % 1
        at = fitting - 1 - int(fitting * draw**_LEAN)
        order.append(left.pop(at))
        work += sizes.pop(at)
    return tuple(reversed(order))
