"""Bounds for makespan and cover: thresholds that no schedule at all can keep.

Each test takes every machine's limit on work under a threshold, and refutes it in whole numbers.
A bisection then finds the loosest threshold that some test refutes.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from app.core.chains.lattices import chain_per_size
from app.core.compiling import kernel
from app.core.in_range.market import Market
from app.core.loads.bottleneck.all_subsets import AllSubsets, make_subsets
from app.core.loads.bottleneck.curves import optimum
from app.core.loads.bottleneck.loads import Costs, Load
from app.core.loads.bottleneck.thresholds import set_limits
from app.core.loads.bottleneck.union import Union
from app.core.loads.bounds.coverings import coverings_for
from app.core.loads.bounds.knapsacks import knapsacks_for
from app.core.numbers import Ints

# The largest jobs are packed exactly, as long as they have no more subsets than this.
_EXACT_SUBSETS = 2**14
# The counting tests look at this many of the largest jobs per machine, and at all jobs.
_COUNTED_PER_MACHINE = 6
# Weights are sought for no more jobs than this, and only while the ratio is above that.
_MOST_WEIGHED = 1000
_TIGHT_ENOUGH = 1.002


def makespan_ratio(market: Market, works: list[int]) -> float:
    """The schedule's makespan over a lower bound on the optimum."""
    costs = sorted(market.costs)
    value = max(work * cost for work, cost in zip(works, market.costs, strict=True))
    largest_first = np.append(0, np.cumsum(market.sizes[::-1]))
    ratio = _bisect(market, value, lambda limits: _cannot_pack(largest_first, limits))

    # Jobs that are small beside the mean work change no bound, however they are packed.
    if ratio > 1 and 4 * market.sizes[-1] * costs[-1] * ratio > value:
        count = _exactly_packable(market.sizes)
        fastest = costs[: max(2, count)]
        largest = AllSubsets(make_subsets(chain_per_size(market.sizes[-count:])))
        bound = optimum(Union([largest], False, len(fastest)), Costs.of(fastest)).threshold
        ratio = min(ratio, float(value / (bound.work * fastest[bound.bidder])))

    jobs, total = len(market.sizes), int(largest_first[-1])
    if _is_worth_weighing(market, ratio):
        capacities = np.array([min(float(total), float(value / cost)) for cost in costs[:jobs]])
        refute = knapsacks_for(market.sizes, capacities, 1 / ratio).refute
        ratio = min(ratio, _bisect(market, value, lambda limits: refute(limits[:jobs])))
    return ratio


def cover_ratio(market: Market, works: list[int]) -> float:
    """An upper bound on the optimum over the schedule's cover."""
    value = min(work * cost for work, cost in zip(works, market.costs, strict=True))
    largest_first = np.append(0, np.cumsum(market.sizes[::-1]))
    ratio = _bisect(market, value, lambda limits: _cannot_cover(largest_first, limits))
    if _is_worth_weighing(market, ratio):
        total, bound = float(largest_first[-1]), value * Fraction(ratio)
        demands = np.array([min(total, float(bound / cost)) for cost in sorted(market.costs)])
        refute = coverings_for(market.sizes, demands, 1 / ratio).refute
        ratio = min(ratio, _bisect(market, value, lambda limits: bool(refute(limits))))
    return ratio


def _is_worth_weighing(market: Market, ratio: float) -> bool:
    most_jobs = min(_MOST_WEIGHED, _COUNTED_PER_MACHINE * len(market.costs))
    return ratio > _TIGHT_ENOUGH and len(market.sizes) <= most_jobs


def _bisect(market: Market, value: Fraction, refutes: Callable[[Ints], bool]) -> float:
    """The least ratio found such that no schedule beats `value` by more."""
    is_cover, total = market.objective.kind == "cover", int(market.sizes.sum())
    costs = sorted(market.costs)
    table, limits = Costs.of([*costs, value]), np.zeros(len(costs), np.int64)

    def none_beats(threshold: Load) -> bool:
        return not set_limits(table, is_cover, total, threshold, True, limits) or refutes(limits)

    if none_beats(Load(1, len(costs))):
        return 1.0
    # Trial thresholds are whole multiples of a fraction of the least cost.
    fineness = max(1, min(2**20, 2**61 // total))
    table = Costs.of([*costs, costs[0] / fineness])
    open_, refuted = round(value / costs[0] * fineness), total * fineness if is_cover else 0
    while abs(open_ - refuted) > 1 + (open_ >> 30):
        middle = (open_ + refuted) // 2
        if none_beats(Load(middle, len(costs))):
            refuted = middle
        else:
            open_ = middle
    if not refuted:  # No makespan at all was refuted.
        return math.inf
    ratio = refuted * costs[0] / fineness / value
    return float(ratio if is_cover else 1 / ratio)


def _exactly_packable(sizes: Ints) -> int:
    """How many of the largest jobs have few enough subsets."""
    subsets, jobs = 1, 0
    for count in np.unique(sizes[-256:], return_counts=True)[1][::-1].tolist():
        taken = min(count, _EXACT_SUBSETS // subsets - 1)
        subsets, jobs = subsets * (taken + 1), jobs + taken
        if taken < count:
            break
    return jobs


@kernel
def _cannot_pack(largest_first: Ints, capacities: Ints) -> bool:
    """Whether, for some k, the k largest jobs fit in neither number nor work.

    A machine holds no more of them than the smallest that fit, and no more work than that many of
    the largest that could go on it. `largest_first` sums the sizes; capacities never rise.
    """
    jobs, machines = len(largest_first) - 1, len(capacities)
    too_large = np.zeros(machines, np.int64)  # How many jobs exceed each capacity.
    count = 0
    for machine in range(machines):
        while (
            count < jobs and largest_first[count + 1] - largest_first[count] > capacities[machine]
        ):
            count += 1
        too_large[machine] = count
    held = np.zeros(machines, np.int64)
    counted = min(jobs, _COUNTED_PER_MACHINE * machines)
    for k in range(1, counted + 2):
        k = jobs if k > counted else k
        number = work = 0
        for machine in range(machines):
            # As k grows the jobs get smaller, so the count held never falls.
            while (
                held[machine] < k
                and largest_first[k] - largest_first[k - held[machine] - 1] <= capacities[machine]
            ):
                held[machine] += 1
            first = min(k, too_large[machine])
            most = largest_first[min(k, first + held[machine])] - largest_first[first]
            number += held[machine]
            work = min(largest_first[k], work + min(capacities[machine], most))
        if number < k or work < largest_first[k]:
            return True
    return False


@kernel
def _cannot_cover(largest_first: Ints, demands: Ints) -> bool:
    """Whether, for some k, the machines without one of the k largest jobs lack work or jobs.

    At best those are all but the k fastest. Demands never rise.
    """
    jobs, machines = len(largest_first) - 1, len(demands)
    for k in range(machines):
        number = work = needed = 0
        for machine in range(machines - 1, k - 1, -1):
            while (
                k + needed < jobs
                and largest_first[k + needed] - largest_first[k] < demands[machine]
            ):
                needed += 1
            number += needed
            work += demands[machine]
            if number > jobs - k or work > largest_first[jobs] - largest_first[k]:
                return True
    return False
