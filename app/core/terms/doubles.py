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
from app.core.terms.integers import ConvexTerms, ExactTerms

_LARGEST_PLAIN_P = 3


class FloatTerms(NamedTuple):
    costs: Floats
    p: float
    """The norm's exponent, or 0 for a piecewise-linear f."""
    negligible: float
    """A norm this much smaller than another adds less to it than a rounding does."""
    starts: Floats
    """Each piece's first load, f there, and its slope."""
    values: Floats
    slopes: Floats
    error_factor: float
    """Two sums within this factor may compare either way. It is 1 if no double rounds."""
    unbid_error_factor: float
    """The same for sums at a cost that no one bid."""


def float_terms_for(market: Market, exact_terms: ExactTerms) -> FloatTerms:
    costs, objective = _floats(market.costs), market.objective
    if isinstance(objective, LpNorm):
        p, nothing, error_factor = (
            float(objective.p),
            np.zeros(1),
            _error_factor(len(costs), _LARGEST_PLAIN_P),
        )
        negligible = math.exp2(-54 / p) * (1 - 2.0**-50)
        return FloatTerms(
            costs / costs.min(),
            p,
            negligible,
            nothing,
            nothing,
            nothing,
            error_factor,
            error_factor,
        )

    assert isinstance(objective, Convex)
    assert isinstance(exact_terms, ConvexTerms)
    rises = [cost - objective.points[0][1] for _, cost in objective.points[:-1]]
    starts, values, slopes = map(_floats, (objective.starts, rises, objective.slopes))
    error_factor = _error_factor(
        len(costs), np.max(slopes[1:] * starts[1:] / values[1:], initial=1.0)
    )
    most_load = int(market.sizes.sum()) * max(exact_terms.costs)
    if max(exact_terms.slopes) * max(most_load, *exact_terms.starts) >= 2**53:
        return FloatTerms(costs, 0.0, 0.0, starts, values, slopes, error_factor, error_factor)
    # Whole numbers that doubles hold exactly. Linear pieces tie often, and now at no cost.
    costs, starts, slopes = map(
        _floats, (exact_terms.costs, exact_terms.starts, exact_terms.slopes)
    )
    values = starts * slopes + _floats(exact_terms.intercepts)
    return FloatTerms(costs, 0.0, 0.0, starts, values, slopes, 1.0, error_factor)


def _floats(numbers: Sequence[Fraction | int]) -> Floats:
    return np.array(numbers, dtype=np.float64)


def _error_factor(bidder_count: int, elasticity: float) -> float:
    """A load is off by 4 roundings, which f magnifies by its elasticity. Each addition adds 4."""
    error = (2 * bidder_count + 4 * elasticity + 16) * 2.0**-50
    return 1 + error if error < 0.01 else 1e200


@inlined
def term(terms: FloatTerms, load: float) -> float:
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
def add(terms: FloatTerms, left: float, right: float) -> float:
    if terms.p <= _LARGEST_PLAIN_P:
        return left + right
    large, small = max(left, right), min(left, right)
    if small <= large * terms.negligible or large == math.inf:
        return large
    return large * math.pow(1 + math.pow(small / large, terms.p), 1 / terms.p)
