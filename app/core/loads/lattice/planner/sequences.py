"""Chooses the price-ordered ranges of a plan: the sequences, and their windows.

One sequence suits one spread of costs, so the union holds many, each in a layout of its own. Those
that do not suit the bids are refuted quickly, so an auction costs about what its best one does.
Their states are set by a formula for the dearest auctions that were found. Recipes store the
sequences in full, so this file may change.
"""

import math

import numpy as np

from app.core.chains.even_order import even_order
from app.core.loads.bottleneck.windows import SequenceSpec, bundles_of
from app.core.loads.lattice.planner.layouts import order_for
from app.core.loads.lattice.planner.local_search import good_owners, ideal_value, works_of
from app.core.loads.lattice.planner.shapes import mean_work
from app.core.loads.lattice.planner.widths import even_windows, state_count, windows_for
from app.core.loads.lattice.recipe import sequence_state_limit, state_limit
from app.core.loads.parameters import (
    BUDGETS,
    COVER_LAYOUTS,
    EFFORTS,
    LOCAL_SEARCH,
    MAKESPAN_LAYOUTS,
    RIGID_LAYOUTS,
    SEQUENCES,
    Layout,
)
from app.core.topology import PlanRequest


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
    search = LOCAL_SEARCH.layout_part * _search_operations(request)
    states *= SEQUENCES.cover_scale if is_cover else 1
    # What a stored plan may hold, less the sequence for equal bids.
    singles = len(request.sizes) * _is_searchable(request)
    room = sequence_state_limit(seats, max(len(bundles), singles)) - singles - 1
    if is_cover:
        room = min(room, SEQUENCES.most_cover_entries // seats)

    distinct: dict[tuple[int, ...], SequenceSpec] = {}
    for layout in _layouts(len(bundles), seats, states, is_cover):
        order = order_for(bundles, seats, layout, is_cover, search)
        own_states = min(int(states * layout.scale), state_limit(seats))
        if is_cover:
            windows = even_windows(len(order), own_states)
        else:
            windows = windows_for(bundles[list(order)], own_states)
        count = state_count(np.array(windows))
        if order not in distinct and count <= min(room, state_limit(seats)):
            distinct[order], room = SequenceSpec(grain, order, windows), room - count
    return list(distinct.values())


def _layouts(bundles: int, seats: int, states: float, is_cover: bool) -> tuple[Layout, ...]:
    layouts = COVER_LAYOUTS if is_cover else MAKESPAN_LAYOUTS
    if bundles > layouts.few * seats:
        return layouts.always
    if not is_cover and states < SEQUENCES.rigid_below * bundles:
        return RIGID_LAYOUTS
    return layouts.always + layouts.for_few


def for_equal_bids(request: PlanRequest) -> list[SequenceSpec]:
    """A sequence along the best schedule found for equal bids, if that beats even shares."""
    sizes, seats = request.sizes[::-1].copy(), request.bidder_count
    if not _is_searchable(request):
        return []
    is_cover, costs = request.options.objective.kind == "cover", np.ones(seats)
    worst, way = (np.min, -1) if is_cover else (np.max, 1)
    order, ends = even_order(sizes, seats)
    even = int(worst(np.diff(np.append(0, np.cumsum(sizes[order]))[np.append(0, ends)])))
    if (even - ideal_value(sizes, costs, is_cover)) * way <= LOCAL_SEARCH.even_enough * even:
        return []
    owners = good_owners(sizes, costs, is_cover, _search_operations(request))
    shares = works_of(sizes, owners, seats)
    if (even - int(worst(shares))) * way <= 0:
        return []
    places = np.lexsort((owners, -shares[owners]))
    return [SequenceSpec(0, tuple(places.tolist()), (1,) * len(sizes))]


def _is_searchable(request: PlanRequest) -> bool:
    """Whether a sequence of single jobs is short enough, to search and to store."""
    jobs = len(request.sizes)
    fits = jobs * request.bidder_count <= SEQUENCES.most_seats_times_bundles
    return fits and jobs <= LOCAL_SEARCH.most_jobs


def _search_operations(request: PlanRequest) -> float:
    growth = max(request.bidder_count, BUDGETS.fewest_bidders) / BUDGETS.small_bidders
    return EFFORTS[request.options.effort].search * growth


def _grain(request: PlanRequest, states: float) -> int:
    sizes, is_cover = request.sizes, request.options.objective.kind == "cover"
    if is_cover and len(sizes) <= COVER_LAYOUTS.few * request.bidder_count:
        return 0  # The smallest job may be all that a dear bidder needs.
    for parts in SEQUENCES.bundles_per_bidder:
        grain = int(mean_work(request) / parts)
        if bundles_of(sizes, grain).length * SEQUENCES.states_per_bundle <= states:
            break
    return grain
