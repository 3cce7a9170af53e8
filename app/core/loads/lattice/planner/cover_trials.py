"""Narrows the sequences of a cover plan until an auction on all of them keeps to a budget.

Cover has no capacities to prune its search with. What a sequence costs then differs a hundredfold
with the sizes, which no formula that was tried could follow, so it is counted on made-up bids.
"""

import math
from collections.abc import Sequence

import numpy as np

from app.core.loads.bottleneck.curves import optimum
from app.core.loads.bottleneck.price_order import PriceOrder
from app.core.loads.bottleneck.thresholds import AllowanceSpentError
from app.core.loads.bottleneck.union import SPENT, Union, price_order
from app.core.loads.bottleneck.windows import SequenceSpec, bundles_of, make_windows
from app.core.loads.lattice.planner.made_up_bids import Sample, extreme_bids
from app.core.loads.lattice.planner.widths import state_count, windows_for
from app.core.loads.lattice.recipe import state_limit
from app.core.topology import PlanRequest

# A bidder's curve starts from an optimum of its own. On the slowest auctions found, the whole curve
# cost up to this many optima.
_OPTIMA_PER_CURVE = 4
# Each sequence may take this part of what the earlier ones have left. With more, the later layouts
# get nothing; with less, every window is too narrow.
_PART = 0.25
# With fewer states per bundle, a range holds hardly more than one schedule. With more, the curves
# of a dozen bidders have so many steps that an optimum's cost no longer foretells theirs.
_STATES_PER_BUNDLE = (64, 32, 16, 8, 4, 2)


def within_budget(
    request: PlanRequest, sequences: Sequence[SequenceSpec], budget: float
) -> list[SequenceSpec]:
    """The sequences, in order, each with the most states that it can afford, if any."""
    samples, kept, most = extreme_bids(request.bidder_count), [], _STATES_PER_BUNDLE[0]
    for sequence in sequences:
        bundles = np.diff(bundles_of(request.sizes, sequence.grain).work)[list(sequence.order)]
        planned = state_count(np.array(sequence.windows))
        for each in _STATES_PER_BUNDLE:
            if each > most or each * len(bundles) > 2 * planned:
                continue
            states = min(planned, each * len(bundles))
            narrowed = sequence._replace(windows=windows_for(bundles, states))
            operations = _operations(request, narrowed, samples, _PART * budget)
            if operations <= _PART * budget:
                kept.append(narrowed)
                budget, most = budget - operations, 2 * each
                break
    return kept


def _operations(
    request: PlanRequest, sequence: SequenceSpec, samples: Sequence[Sample], most: float
) -> float:
    """What an auction on the sequence costs under the dearest sample, or infinity past `most`."""
    seats = request.bidder_count
    windows = make_windows(request.sizes, sequence, state_limit(seats))
    union, dearest = Union([PriceOrder(windows, True)], True, seats), 0
    counted = union.search.query.operations
    for sample in samples:
        counted[:] = 0, most / (_OPTIMA_PER_CURVE * seats)
        union.search.order[:] = price_order(sample.costs, True)
        try:
            optimum(union, sample.table)
        except AllowanceSpentError:
            return math.inf
        dearest = max(dearest, int(counted[SPENT]))
    return dearest * _OPTIMA_PER_CURVE * seats
