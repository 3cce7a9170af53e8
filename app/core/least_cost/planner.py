"""Chooses a `least_cost` range from the sizes, the bidder count and the effort.

The search's worst case depends only on the numbers of states and bidders, so a budget of states
bounds it for all prices and capacities. Within that budget, the planner aims to give each bidder
many shares near any capacity:

- *Giants*, which few bidders can take, lie in chains that keep no pace, so that each can wait.
- The other jobs lie in as many chains as fit, by size. Small ones top up what large ones leave.
- Those chains keep pace with each other, with as much slack as the budget has left.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.core.chains.lattices import (
    Chain,
    ChainSpec,
    LatticeTooLargeError,
    make_chains,
    states_of,
)
from app.core.chains.stored import MAX_CHAINS, MAX_ENTRIES
from app.core.numbers import Ints
from app.core.topology import PlanRequest

# The constants by which this planner is tuned.
_MOST_STATES = 2**18
"""Stored plans must still fit, so this may only rise."""
_MOST_EXACT_PAIRS = 2**40
"""Pairs of states, times bidders, that `exact` may search. It too may only rise."""
_EFFORT_SCALES = {"fast": 1 / 4, "balanced": 1.0, "best": 3.0}
"""Each multiplies the budget of states, and with it the time."""
_EXACT_STATES = 2**16
"""Up to this many, `auto` searches every schedule. That takes in 16 distinct sizes."""
_LATTICE_STATES = 40_000
"""The usual budget. On 50 x 20, more states cost time and hardly lowered the gap."""
_GIANT_ABOVE, _GIANT_OVER_MEAN_SIZE = 0.7, 3
"""A giant is above both these multiples: of a bidder's mean work, and of the mean size."""
_STATES_PER_GIANT = 250
"""Per bidder, and for each state of the giants' chains. Fewer favours the giants over the rest."""
_BUNDLES_PER_BIDDER = 30
"""Bundles stay below a bidder's mean work over this. Fewer save states, and fill less well."""
_MOST_PACED = 8
"""The most chains that keep pace. Each multiplies the states, and leaves less for the slack."""
_LEAST_FOR_SLACK = 0.25
"""The fraction of the budget that those chains must leave for their slack."""
_MOST_GIANT_STATES = 64
"""The most states of the giants' chains together."""
_FEW_JOBS_PER_BIDDER = 8
_POWER_FOR_FEW, _POWER_FOR_MANY = 0.4, 0.9
"""Chains get like sums of size^power: with few jobs all sizes need choices, else only the large."""
_STATES_PER_JOB = 0.64
"""Many jobs raise the usual budget to this."""
_LEAST_ENTRIES, _ENTRIES_PER_JOB, _ENTRIES_PER_BIDDER = 2_000_000, 320, 12_000
"""States times bidders, which set the time, keep to the largest of these three."""


def most_states(bidder_count: int) -> int:
    return max(4, min(_MOST_STATES, MAX_ENTRIES // bidder_count))


def exact_can_finish(request: PlanRequest) -> bool:
    states = _exact_states(request.sizes)
    return (
        states <= most_states(request.bidder_count)
        and states**2 * request.bidder_count <= _MOST_EXACT_PAIRS
    )


def exact_is_quick(request: PlanRequest) -> bool:
    is_small = _exact_states(request.sizes) <= _budget(request, _EXACT_STATES)
    return is_small and exact_can_finish(request)


def count_states(chains: Sequence[Chain], limit: int) -> int:
    """The number of states, or some number above `limit`."""
    try:
        first, last = states_of(chains[:-1], limit).span(chains[-1])
    except LatticeTooLargeError:
        return limit + 1
    return int((last - first + 1).sum())


def choose_chains(request: PlanRequest) -> list[ChainSpec]:
    sizes, budget, bidders = request.sizes, _budget(request, _LATTICE_STATES), request.bidder_count
    if _exact_states(sizes) <= budget:
        counts: list[int] = np.unique(sizes, return_counts=True)[1].tolist()
        return [ChainSpec(count, "sorted") for count in reversed(counts)]

    single = _single_chain(sizes, budget)
    fractions = np.diff(make_chains(sizes, bidders, single)[0].work) / sizes.sum()
    if fractions @ fractions < 2 / budget:  # Its bundles are nearly as fine as the budget allows.
        return single

    giants = _giant_chains(sizes, bidders, budget)
    rest = sizes[: len(sizes) - sum(chain.jobs for chain in giants)]
    grain = int(rest.sum()) // (_BUNDLES_PER_BIDDER * bidders)
    power = _POWER_FOR_FEW if len(rest) <= _FEW_JOBS_PER_BIDDER * bidders else _POWER_FOR_MANY
    for count in range(min(_MOST_PACED, len(rest)), 0, -1):
        paced = [ChainSpec(jobs, grain=grain) for jobs in _split(rest, count, power)]
        chains = make_chains(sizes, bidders, giants + paced)
        if (slack := _most_slack(chains, len(giants), budget)) is not None:
            return giants + [chain._replace(slack=slack) for chain in paced]
    return single


def _budget(request: PlanRequest, usual: int) -> int:
    """States. Their product with the bidders, which sets the time, grows with the auction."""
    bidders, scale = request.bidder_count, _EFFORT_SCALES[request.options.effort]
    jobs = len(request.sizes)
    entries = max(_LEAST_ENTRIES, _ENTRIES_PER_JOB * jobs, _ENTRIES_PER_BIDDER * bidders)
    states = scale * min(max(usual, _STATES_PER_JOB * jobs), entries / bidders)
    return min(int(states), most_states(bidders))


def _exact_states(sizes: Ints) -> float:
    counts: list[int] = np.unique(sizes, return_counts=True)[1].tolist()
    return math.prod(count + 1 for count in counts) if len(counts) <= MAX_CHAINS else math.inf


def _single_chain(sizes: Ints, budget: int) -> list[ChainSpec]:
    """All jobs in one chain, bundled about as finely as the budget allows."""
    if len(sizes) < budget:
        return [ChainSpec(len(sizes))]
    # Two neighbouring bundles together pass the grain, so the last of these always fits.
    grains = [tenths * int(sizes.sum()) // (10 * (budget - 2)) + 1 for tenths in range(21)]
    choices = [[ChainSpec(len(sizes), grain=grain)] for grain in grains]
    first_fit = bisect_left(
        choices, True, key=lambda specs: make_chains(sizes, 1, specs)[0].length < budget
    )
    return choices[first_fit]


def _giant_chains(sizes: Ints, bidders: int, budget: int) -> list[ChainSpec]:
    room = min(budget // (bidders * _STATES_PER_GIANT), _MOST_GIANT_STATES)
    least = max(_GIANT_ABOVE / bidders, _GIANT_OVER_MEAN_SIZE / len(sizes)) * int(sizes.sum())
    count = min(int((sizes > least).sum()), room - 1)
    best: list[int] = []
    for chains in range(1, count + 1):
        lengths = _split(sizes[-count:], chains, 1)
        if math.prod(length + 1 for length in lengths) > room:
            break
        best = lengths
    return [ChainSpec(length) for length in best]


def _split(sizes: Ints, count: int, power: float) -> list[int]:
    """The lengths of `count` runs, from the largest size down, with like sums of size^power."""
    mass = np.append(0, np.cumsum(sizes[::-1].astype(np.float64) ** power))
    ends = [0]
    for left in range(count, 1, -1):
        fair = mass[ends[-1]] + (mass[-1] - mass[ends[-1]]) / left
        end = int(np.searchsorted(mass, fair, side="right")) - 1
        ends.append(min(max(end, ends[-1] + 1), len(sizes) - left + 1))
    lengths: list[int] = np.diff([*ends, len(sizes)]).tolist()
    return lengths


def _most_slack(chains: list[Chain], free: int, budget: int) -> float | None:
    """About the most slack that fits, for all but the first `free` chains. None if too little."""

    def states_at(slack: float) -> int:
        paced = [replace(chain, slack=slack) for chain in chains[free:]]
        return count_states(chains[:free] + paced, budget)

    if states_at(0.0) > (1 - _LEAST_FOR_SLACK) * budget:
        return None
    fitting, low, high = 0.0, -20.0, 1.0
    for _ in range(8):
        middle = (low + high) / 2
        slack = min(1.0, float(f"{2**middle:.2g}"))
        if states_at(slack) <= budget:
            fitting, low = slack, middle
        else:
            high = middle
    return fitting
