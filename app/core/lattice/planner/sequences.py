"""Chooses the price-ordered ranges of a plan: a few sequences, and their windows.

One sequence suits one spread of costs, so the union holds several, each laid out along a schedule
for made-up costs of that spread. Their size is set by a formula for the dearest auction that was
found on them, and only cover tries them. Recipes store the sequences in full, so this file may
change.
"""

import math
from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from app.core.lattice.planner.cover_trials import within_budget
from app.core.lattice.planner.shapes import usual_share
from app.core.lattice.recipe import state_limit
from app.core.numbers import Ints
from app.core.search.bottleneck.windows import SequenceSpec, bundles_of
from app.core.topology import PlanRequest

# Small jobs are bundled up to this part of a share. Finer bundles need a wider window to reach as
# far, which costs more than their precision gains.
_BUNDLES_PER_SHARE = 8
# Below this many seats times bundles. Above, the steps at which bidders pass rivals cost too much.
_MAX_SEATS_TIMES_BUNDLES = 5_000_000
# A wider window doubles the states, and few jobs on few bidders are then better served by `exact`.
_MAX_WINDOW = 12
# An auction's operations per seats^1.5 x states^1.25, fitted to the dearest that were found.
_OPERATIONS_FACTOR = 25
# The most states per square root of the operations, fitted to costs that spread by 10^6.
_STATES_PER_ROOT = 0.8
# Below 1, a mixed sequence prefers the smaller of the jobs that fit, which keeps the large
# ones for the cheap seats. On 100 x 40, 0.5 and 1 were each 1% to 3% worse.
_DRAW_EXPONENT = 0.7
_GOLDEN = 0.6180339887498949


class _Layout(NamedTuple):
    spread: float
    """The ratio between the dearest and the cheapest made-up cost."""
    is_mixed: bool
    """Whether sizes are mixed along the sequence, or each seat's own jobs stand together."""
    part: float
    """Its part of the budget. Only sequences that suit the bids cost much, so parts may overlap."""
    is_linear: bool = False
    """Whether the costs rise by equal amounts, and not by equal factors."""
    fineness: int = 1
    """Divides the grain. Under a wide spread, dear seats have far less than the usual share."""


# The layouts are those that gained the most on several hundred random auctions. A sequence for a
# narrow spread fails early under a wide one, so it can afford a wider window.
_MIXED = (_Layout(4, True, 2.4), _Layout(80, True, 0.9, fineness=2))
# Where dear seats hold a job or two each, little mixing is left, and sequences must differ in
# another way.
_BY_SEAT = (
    *(_Layout(spread, False, 0.25) for spread in (100, 15, 4, 1.5, 7, 40)),
    *(_Layout(spread, False, 0.05) for spread in (1.2, 2, 3, 10)),
    _Layout(400, False, 0.15),
    *(_Layout(spread, False, 0.15, is_linear=True) for spread in (4, 12, 40, 200)),
)
_MORE_MIXED = (_Layout(15, True, 0.05), _Layout(60, True, 0.15, is_linear=True))


def sequences_for(request: PlanRequest, budget: float) -> list[SequenceSpec]:
    """Sequences on which any auction takes about `budget` operations at most."""
    sizes, seats = request.sizes, request.bidder_count
    is_cover = request.options.objective.kind == "cover"
    # With few jobs, the smallest may be all that a dear bidder needs for cover.
    is_unbundled = is_cover and len(sizes) <= _BUNDLES_PER_SHARE * seats
    grain = 0 if is_unbundled else int(usual_share(request) / _BUNDLES_PER_SHARE)
    count = bundles_of(sizes, grain).length
    if seats * count > _MAX_SEATS_TIMES_BUNDLES:
        return []
    layouts = list(_MIXED)
    if count <= (_BUNDLES_PER_SHARE if is_cover else 3) * seats:
        layouts += [*_BY_SEAT, *_MORE_MIXED]

    distinct: dict[tuple[int, ...], SequenceSpec] = {}
    for layout in layouts:
        own_grain = grain // layout.fineness
        bundles = np.diff(bundles_of(sizes, own_grain).work)
        order = _order(bundles, seats, layout, is_cover)
        window = _window(len(bundles), seats, budget, layout.part)
        distinct.setdefault(order, SequenceSpec(own_grain, order, window))
    sequences = list(distinct.values())
    return within_budget(request, sequences, budget) if is_cover else sequences


def _window(bundle_count: int, seats: int, budget: float, part: float) -> int:
    states = (budget * part / (_OPERATIONS_FACTOR * seats**1.5)) ** 0.8
    # Two cheap bidders among far dearer ones have a step for nearly every state.
    states = min(states, _STATES_PER_ROOT * math.sqrt(budget), state_limit(seats))
    return max(1, min((int(states) // (bundle_count + 1)).bit_length(), _MAX_WINDOW, bundle_count))


def _order(bundles: Ints, seats: int, layout: _Layout, is_cover: bool) -> tuple[int, ...]:
    """The bundles' numbers, laid along the greedy schedule for the layout's made-up costs."""
    places = (np.arange(seats) + 0.5) / seats
    rises = 1 + (layout.spread - 1) * places if layout.is_linear else layout.spread**places
    costs = np.round(1024 * rises)
    shares, owners = np.zeros(seats, np.int64), np.zeros(len(bundles), np.int64)
    # Cover's greedy rule serves the least load, and makespan's the least load with the bundle.
    looks_ahead = layout.is_mixed or not is_cover
    for bundle in np.argsort(-bundles, kind="stable").tolist():
        owners[bundle] = np.argmin((shares + looks_ahead * bundles[bundle]) * costs)
        shares[owners[bundle]] += bundles[bundle]
    if layout.is_mixed:
        return _mixed(bundles, sorted(shares.tolist()))
    return tuple(np.lexsort((owners, -shares[owners])).tolist())


def _mixed(bundles: Ints, shares: list[int]) -> tuple[int, ...]:
    """From the dear end, draw evenly from the bundles that fit the seat there. `shares` ascend."""
    left = np.argsort(-bundles, kind="stable")[::-1].tolist()
    sizes, ends = bundles[left].tolist(), list(accumulate(shares))
    order, work, draw = [], 0, 0.3
    while left:
        fitting = max(1, bisect_right(sizes, shares[bisect_right(ends, work)]))
        draw = (draw + _GOLDEN) % 1
        at = fitting - 1 - int(fitting * draw**_DRAW_EXPONENT)
        order.append(left.pop(at))
        work += sizes.pop(at)
    return tuple(reversed(order))
