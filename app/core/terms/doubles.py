"""Doubles that stand in for exact sums of f(load), and how far they can be trusted.

Above p = 3 a power could leave a double's range, so a sum is held as its p-th root: the norm.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from app.core.compiling import inlined
from app.core.market import Market
from app.core.numbers import Floats
from app.core.objectives import Convex, LpNorm
from app.core.terms.integers import ConvexPricing, Pricing

_LARGEST_PLAIN_P = 3


class Terms(NamedTuple):
    costs: Floats
    p: float
    """The norm's exponent, or 0 for a piecewise-linear f."""
    negligible: float
    """A norm this much smaller than another adds less to it than a rounding does."""
    starts: Floats
    """Each piece's first load, f there, and its slope."""
    values: Floats
    slopes: Floats
    doubt: float
    """Two sums within this factor may compare either way. It is 1 if no double rounds."""
    trial_doubt: float
    """The same for sums at a cost that no one bid."""


def terms_for(market: Market, pricing: Pricing) -> Terms:
    costs, objective = _floats(market.costs), market.objective
    if isinstance(objective, LpNorm):
        p, nothing, doubt = float(objective.p), np.zeros(1), _doubt(len(costs), _LARGEST_PLAIN_P)
        negligible = math.exp2(-54 / p) * (1 - 2.0**-50)
        return Terms(costs / costs.min(), p, negligible, nothing, nothing, nothing, doubt, doubt)

    assert isinstance(objective, Convex)
    assert isinstance(pricing, ConvexPricing)
    rises = [cost - objective.points[0][1] for _, cost in objective.points[:-1]]
    starts, values, slopes = map(_floats, (objective.starts, rises, objective.slopes))
    doubt = _doubt(len(costs), np.max(slopes[1:] * starts[1:] / values[1:], initial=1.0))
    most_load = int(market.sizes.sum()) * max(pricing.costs)
    if max(pricing.slopes) * max(most_load, *pricing.starts) >= 2**53:
        return Terms(costs, 0.0, 0.0, starts, values, slopes, doubt, doubt)
    # Whole numbers that doubles hold exactly. Linear pieces tie often, and now at no cost.
    costs, starts, slopes = map(_floats, (pricing.costs, pricing.starts, pricing.slopes))
    values = starts * slopes + _floats(pricing.intercepts)
    return Terms(costs, 0.0, 0.0, starts, values, slopes, 1.0, doubt)


def _floats(numbers: Sequence[Fraction | int]) -> Floats:
    return np.array(numbers, dtype=np.float64)


def _doubt(bidder_count: int, elasticity: float) -> float:
    """A load is off by 4 roundings, which f magnifies by its elasticity. Each addition adds 4."""
    error = (2 * bidder_count + 4 * elasticity + 16) * 2.0**-50
    return 1 + error if error < 0.01 else 1e200


@inlined
def term(terms: Terms, load: float) -> float:
    if terms.p == 2:
        return load * load
    if terms.p:
        return load if terms.p > _LARGEST_PLAIN_P else math.pow(load, terms.p)
    piece = 0
    for later in range(1, len(terms.starts)):
        piece += load >= terms.starts[later]
    value: float = terms.values[piece] + terms.slopes[piece] * (load - terms.starts[piece])
    return value


@inlined
def add(terms: Terms, left: float, right: float) -> float:
    if terms.p <= _LARGEST_PLAIN_P:
        return left + right
    large, small = max(left, right), min(left, right)
    if small <= large * terms.negligible or large == math.inf:
        return large
    return large * math.pow(1 + math.pow(small / large, terms.p), 1 / terms.p)
