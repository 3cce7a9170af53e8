"""Chooses the price-ordered ranges of a plan: the sequences, and their windows.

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

from app.core.loads.bottleneck.windows import SequenceSpec, bundles_of
from app.core.loads.lattice.planner.cover_trials import within_budget
from app.core.loads.lattice.planner.shapes import mean_work
from app.core.loads.lattice.planner.widths import windows_for
from app.core.loads.lattice.recipe import state_limit
from app.core.loads.parameters import SEQUENCES
from app.core.numbers import Ints
from app.core.topology import PlanRequest

_GOLDEN = 0.6180339887498949


class _Layout(NamedTuple):
    spread: float
    """The ratio between the dearest and the cheapest made-up cost."""
    is_mixed: bool
    """Whether sizes are mixed along the sequence, or each seat's own jobs stand together."""
    scale: float
    """Multiplies its states. Only sequences that suit the bids cost much, so it may exceed 1."""
    is_linear: bool = False
    """Whether the costs rise by equal amounts, and not by equal factors."""


# The layouts are those that gained the most on several hundred random auctions.
_MIXED = (_Layout(4, True, 2), _Layout(100, True, 2), _Layout(15, True, 1), _Layout(1.3, True, 0.5))
# Where seats hold a few bundles each, little mixing is left, and any one sequence suits the bids
# by chance. Many narrow ones then miss less often than a few wide ones.
_FOR_FEW_BUNDLES = (
    *(_Layout(spread, False, 0.4) for spread in (100, 4, 2.5)),
    *(_Layout(spread, False, 0.25) for spread in (15, 1.5, 7, 40)),
    *(_Layout(spread, False, 0.15) for spread in (1.2, 2, 3, 10, 400)),
    *(_Layout(spread, False, 0.25, is_linear=True) for spread in (2.5, 4, 12, 40, 200)),
    _Layout(2.3, True, 0.5),
    *(_Layout(spread, True, 0.25, is_linear=True) for spread in (12, 60)),
)


def sequences_for(request: PlanRequest, budget: float) -> list[SequenceSpec]:
    """Sequences on which any auction takes about `budget` operations at most."""
    seats, is_cover = request.bidder_count, request.options.objective.kind == "cover"
    states = (budget / (SEQUENCES.operations_factor * seats**1.5)) ** 0.8
    # Two cheap bidders among far dearer ones have a step for nearly every state.
    states = min(states, SEQUENCES.states_per_root * math.sqrt(budget))
    grain = _grain(request, states)
    bundles = np.diff(bundles_of(request.sizes, grain).work)
    if seats * len(bundles) > SEQUENCES.most_seats_times_bundles:
        return []
    layouts = list(_MIXED)
    if len(bundles) <= (SEQUENCES.few_for_cover if is_cover else SEQUENCES.few) * seats:
        layouts += _FOR_FEW_BUNDLES

    distinct: dict[tuple[int, ...], SequenceSpec] = {}
    for layout in layouts:
        order = _order(bundles, seats, layout, is_cover)
        if order not in distinct:
            own_states = min(int(states * layout.scale), state_limit(seats))
            windows = windows_for(bundles[list(order)], own_states)
            distinct[order] = SequenceSpec(grain, order, windows)
    sequences = list(distinct.values())
    return within_budget(request, sequences, budget) if is_cover else sequences


def _grain(request: PlanRequest, states: float) -> int:
    sizes, is_cover = request.sizes, request.options.objective.kind == "cover"
    if is_cover and len(sizes) <= SEQUENCES.few_for_cover * request.bidder_count:
        return 0  # The smallest job may be all that a dear bidder needs.
    for parts in SEQUENCES.bundles_per_bidder:
        grain = int(mean_work(request) / parts)
        if bundles_of(sizes, grain).length * SEQUENCES.states_per_bundle <= states:
            break
    return grain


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
        at = fitting - 1 - int(fitting * draw**SEQUENCES.draw_exponent)
        order.append(left.pop(at))
        work += sizes.pop(at)
    return tuple(reversed(order))
