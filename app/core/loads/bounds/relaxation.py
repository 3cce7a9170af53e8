"""Lower bounds for norms and convex sums: the optimum when jobs may be split."""

import math
from fractions import Fraction

import numpy as np

from app.core.in_range.market import Market
from app.core.numbers import Floats, Ints
from app.core.objectives import Convex, LpNorm

# Covers the rounding of the doubles in a relaxation.
_SAFETY = 1 + 1e-12


def sum_ratio(market: Market, objective: LpNorm | Convex, works: list[int]) -> float:
    """The schedule's value over a lower bound on the optimum."""
    value = objective.value([work * cost for work, cost in zip(works, market.costs, strict=True)])
    costs = np.sort([float(cost) for cost in market.costs])
    if isinstance(objective, LpNorm):
        bound = _least_norm(objective.p, costs, _least_shares(market))
    else:
        bound = _least_convex_sum(objective, costs, _least_shares(market))
    return value / bound * _SAFETY


def _least_shares(market: Market) -> Ints:
    """Works by speed whose running sums bound from below those of some optimal schedule."""
    shares = np.zeros(len(market.costs), np.int64)
    largest = market.sizes[::-1][: len(shares) - 1]
    shares[: len(largest)] = largest
    shares[-1] = market.sizes.sum() - largest.sum()
    return shares


def _least_norm(p: Fraction, costs: Floats, shares: Ints) -> float:
    """The optimum when work may be split, and moved to faster machines, but never to slower ones.

    Within a pool of machines, work goes by cost^-q, for the dual exponent q. A pool that is busier
    by that measure than the faster one before it joins that one. Logarithms keep all in range.
    """
    q = float(p / (p - 1)) if p > 1 + Fraction(1, 10**15) else math.inf
    if q == math.inf:
        return float(shares.sum() * costs[0] / len(costs) ** float(1 - 1 / p))
    pools: list[tuple[int, float]] = []
    for share, cost in zip(shares.tolist(), costs.tolist(), strict=True):
        work, weight = share, -q * math.log(cost / costs[0])
        while (
            pools
            and work
            and (not pools[-1][0] or math.log(work / pools[-1][0]) > weight - pools[-1][1])
        ):
            faster_work, faster_weight = pools.pop()
            work, weight = work + faster_work, float(np.logaddexp(weight, faster_weight))
        pools.append((work, weight))
    norms = [Fraction(work * costs[0] * math.exp(-weight / q)) for work, weight in pools]
    return LpNorm(p).value(norms)


def _least_convex_sum(f: Convex, costs: Floats, shares: Ints) -> float:
    """The same relaxation for a piecewise-linear f, which buying the cheapest work first solves."""
    room = np.cumsum(shares[::-1])[::-1].astype(np.float64)  # For each machine and all slower.
    widths = [float(end - start) for start, end in zip(f.starts, f.starts[1:], strict=False)]
    prices = np.outer(costs, [float(slope) for slope in f.slopes])
    total = len(costs) * float(f.points[0][1])
    # Giving up a sliver of the work absorbs the rounding of the running subtractions.
    left = room[0] * (1 - 2.0**-52 * prices.size)
    room *= 1 + 2.0**-52 * prices.size
    for offer in np.argsort(prices, axis=None, kind="stable").tolist():
        machine, piece = divmod(offer, len(f.slopes))
        work = min(left, room[: machine + 1].min())
        if piece < len(widths):
            work = min(work, widths[piece] / costs[machine])
        room[: machine + 1] -= work
        left -= work
        total += work * prices[machine, piece]
        if left <= 0:
            break
    return float(total)
