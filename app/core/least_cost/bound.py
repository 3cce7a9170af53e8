"""A cost that no schedule beats: the optimum when jobs may be split, with two limits kept.

A bidder may take part only of jobs that would fit it whole. And if at most k jobs fit it at once,
it may take no more work than the k largest of those. The jobs that fit one bidder all fit any
larger one. So let the cheapest bidder fill up first, from the largest jobs that fit it, and so on
down. That gives the j cheapest bidders together the most work that they can have, for every j at
once. The saving against the reserve is a sum of those amounts, each times a difference of
neighbouring prices, so it is the largest possible.
"""

from bisect import bisect_right
from fractions import Fraction
from itertools import pairwise
from operator import mul

import numpy as np

from app.core.chains.lattices import chain_per_size, states_of
from app.core.in_range.market import Market
from app.core.numbers import Ints
from app.core.topology import Plan, ratio_as_float


def certified_ratio(market: Market, works: list[int], plan: Plan, is_rounded: bool) -> float:
    """How far, at most, the cost of these works lies above the optimum for the true sizes.

    Rounded sizes are each less than one unit too large. A schedule that keeps the capacities on
    the true sizes therefore keeps them on sizes of one unit less, and costs no more there.
    """
    if plan.proven_ratio == 1:
        return 1.0
    unassigned = int(market.sizes.sum()) - sum(works)
    cost = market.unassigned_cost * unassigned + sum(map(mul, market.costs, works))
    bound = _split_optimum(market, market.sizes - is_rounded)
    if plan.engine == "exact" and not _has_near_fit(market, plan.states):
        bound = max(bound, cost - market.unassigned_cost * len(market.sizes))
    return ratio_as_float(cost / bound)


def _has_near_fit(market: Market, states: int) -> bool:
    """Whether some jobs may fit a bidder on their true sizes, but not on their rounded ones."""
    sums = np.sort(states_of(chain_per_size(market.sizes), states).work)
    capacities = np.array(market.capacities, np.int64)
    fitting, nearly = (
        np.searchsorted(sums, capacities + error, side="right") for error in (0, len(market.sizes))
    )
    return bool((nearly > fitting).any())


def _split_optimum(market: Market, sizes: Ints) -> Fraction:
    totals = np.append(0, np.cumsum(sizes))
    fitting: list[int] = np.searchsorted(sizes, market.capacities, side="right").tolist()
    at_once: list[int] = (np.searchsorted(totals, market.capacities, side="right") - 1).tolist()
    # A band holds the jobs that fit the same bidders. Bands are dropped as they run out.
    tops = sorted(set(fitting))
    left = [int(totals[top] - totals[bottom]) for bottom, top in pairwise([0, *tops])]

    cost = market.unassigned_cost * int(totals[-1])
    for price, capacity, fit, most in sorted(
        zip(market.costs, market.capacities, fitting, at_once, strict=True)
    ):
        limit = room = min(capacity, int(totals[fit] - totals[fit - most]))
        band = bisect_right(tops, fit) - 1
        while band >= 0 and left[band] <= room:
            room -= left.pop(band)
            del tops[band]
            band -= 1
        if band >= 0:
            left[band] -= room
            room = 0
        cost -= (market.unassigned_cost - price) * (limit - room)
    return cost
