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
from app.core.loads.parameters import SEQUENCES
from app.core.topology import PlanRequest


def within_budget(
    request: PlanRequest, sequences: Sequence[SequenceSpec], budget: float
) -> list[SequenceSpec]:
    """The sequences, in order, each with the most states that it can afford, if any."""
    samples, kept, most = extreme_bids(request.bidder_count), [], SEQUENCES.cover_states[0]
    for sequence in sequences:
        bundles = np.diff(bundles_of(request.sizes, sequence.grain).work)[list(sequence.order)]
        planned = state_count(np.array(sequence.windows))
        for each in SEQUENCES.cover_states:
            if each > most or each * len(bundles) > 2 * planned:
                continue
            states = min(planned, each * len(bundles))
            narrowed = sequence._replace(windows=windows_for(bundles, states))
            operations = _operations(request, narrowed, samples, SEQUENCES.cover_part * budget)
            if operations <= SEQUENCES.cover_part * budget:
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
        counted[:] = 0, most / (SEQUENCES.optima_per_curve * seats)
        union.search.order[:] = price_order(sample.costs, True)
        try:
            optimum(union, sample.table)
        except AllowanceSpentError:
            return math.inf
        dearest = max(dearest, int(counted[SPENT]))
    return dearest * SEQUENCES.optima_per_curve * seats
