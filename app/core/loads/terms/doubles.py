"""Doubles that stand in for exact sums of f(load), and how far they can be trusted.

A sum is held in one of four forms. Each orders sums of the same total work as the exact ones do.

- Pieces: the sum itself, for a piecewise-linear f.
- Powers: the sum itself, for a norm whose terms fit a double's range.
- Norm: the p-th root of the sum, where they do not.
- Excess: for p near 1, the sum less a constant times the work. That part is the same for all the
  sums compared, and would hide their differences.

`ptas` holds its norms with `norm_of_two` as well. Its terms for pieces are its own, since it
prices whole works at ever new bids, while these must also price a bid that no one made.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from app.core.compiling import non_allocating
from app.core.in_range.market import Market
from app.core.loads.terms.integers import ConvexTerms, ExactTerms
from app.core.numbers import Floats
from app.core.objectives import LpNorm

PIECES, POWERS, NORM, EXCESS = range(4)
# The columns of `FloatTerms.pieces`.
_START, _VALUE, _SLOPE = range(3)
# Below this p, a plain sum loses more than ten bits to its linear part.
_NEAR_ONE = Fraction(1001, 1000)
# Powers lie between 2 to the minus this and 2 to the this.
_POWER_BITS = 900


class FloatTerms(NamedTuple):
    form: int
    costs: Floats
    """Per bidder, what `term` takes for its cost. It is positive, and rises with the bid."""
    p: float
    excess_p: float
    """p - 1, which p itself may be too coarse to give."""
    pieces: Floats
    """(pieces, 3): each one's first load, f there, and its slope."""
    error_factor: float
    """Two sums within this factor may compare either way. It is 1 if no double rounds."""
    unbid_error_factor: float
    """The same for sums at a cost that no one bid."""


def float_terms_for(market: Market, exact_terms: ExactTerms) -> FloatTerms:
    if isinstance(exact_terms, ConvexTerms):
        return _piece_terms(market, exact_terms)
    assert isinstance(market.objective, LpNorm)
    p, excess_p = float(market.objective.p), float(market.objective.p - 1)
    least = min(market.costs)
    costs = _floats([cost / least for cost in market.costs])
    if market.objective.p < _NEAR_ONE and excess_p > 1e-20:  # Exact terms round at 1e-40.
        costs = p * np.log1p(_floats([cost / least - 1 for cost in market.costs])) + excess_p
        form, elasticity = EXCESS, 710.0  # The largest argument of a finite exponential.
    elif p * math.log2(2 * int(market.sizes.sum()) * costs.max()) < 2 * _POWER_BITS:
        costs *= math.exp2(-_POWER_BITS / p)
        # Rounding p itself changes a power by its logarithm.
        form, elasticity = POWERS, p if market.objective.p == p else p + _POWER_BITS
    else:
        form, elasticity = NORM, 3.0
    error_factor = _error_factor(len(costs), elasticity)
    return FloatTerms(form, costs, p, excess_p, np.zeros((0, 3)), error_factor, error_factor)


def _piece_terms(market: Market, exact: ConvexTerms) -> FloatTerms:
    f = exact.f
    costs, rises = _floats(market.costs), [cost - f.points[0][1] for _, cost in f.points[:-1]]
    starts, values, slopes = map(_floats, (f.starts, rises, f.slopes))
    elasticity = np.max(slopes[1:] * starts[1:] / values[1:], initial=1.0)
    error_factor = unbid_error_factor = _error_factor(len(costs), elasticity)
    most_load = int(market.sizes.sum()) * max(exact.costs)
    if max(exact.slopes) * max(most_load, *exact.starts) < 2**53:
        # Whole numbers that doubles hold exactly. Linear pieces tie often, and so at no cost.
        costs, starts, slopes = map(_floats, (exact.costs, exact.starts, exact.slopes))
        values, error_factor = starts * slopes + _floats(exact.intercepts), 1.0
    pieces = np.column_stack((starts, values, slopes))
    return FloatTerms(PIECES, costs, 1.0, 0.0, pieces, error_factor, unbid_error_factor)


def _floats(numbers: Sequence[Fraction | int]) -> Floats:
    return np.array(numbers, dtype=np.float64)


def _error_factor(bidder_count: int, elasticity: float) -> float:
    """A load is off by 4 roundings, which f magnifies by its elasticity. Each addition adds 4."""
    error = (2 * bidder_count + 4 * elasticity + 16) * 2.0**-50
    return float(1 + error) if error < 0.01 else 1e200


@non_allocating
def term(terms: FloatTerms, work: int, cost: float) -> float:
    """The term of this work, at a cost in the units of `terms.costs`."""
    load = work * cost
    if terms.form == POWERS:
        return load * load if terms.p == 2 else math.pow(load, terms.p)
    if terms.form == NORM:
        return load
    if terms.form == EXCESS:
        return work * math.expm1(terms.excess_p * math.log(max(work, 1)) + cost)
    piece, count = 0, len(terms.pieces)
    while count > 1:
        half = count >> 1
        piece += half * (load >= terms.pieces[piece + half, _START])
        count -= half
    beyond = load - terms.pieces[piece, _START]
    value: float = terms.pieces[piece, _VALUE] + terms.pieces[piece, _SLOPE] * beyond
    return value


@non_allocating
def add(terms: FloatTerms, left: float, right: float) -> float:
    return norm_of_two(left, right, terms.p) if terms.form == NORM else left + right


@non_allocating
def norm_of_two(one: float, other: float, p: float) -> float:
    """(one^p + other^p)^(1/p), without leaving a double's range."""
    larger, smaller = max(one, other), min(one, other)
    if p == 1 or smaller == 0:
        return larger + smaller
    if p * (larger - smaller) > 40 * larger:  # The smaller adds less than e^-40 of the larger.
        return larger
    if p == 2:
        return larger * math.sqrt(1 + (smaller / larger) ** 2)
    return larger * math.pow(1 + math.pow(smaller / larger, p), 1 / p)
