"""Doubles that stand in for the exact terms f(load), and how far they can be trusted."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from app.core.compiling import inlined
from app.core.market import Market
from app.core.numbers import Floats
from app.core.objectives import Convex, LpNorm
from app.core.pricing import ConvexPricing, Pricing

# Terms and sums stop at _HUGE, where they tie. Underflow stays far below _TINY.
HUGE = 1e280
_TINY = 1e-280


class Terms(NamedTuple):
    costs: Floats
    p: float
    """The norm's exponent, or 0 for a piecewise-linear f."""
    starts: Floats
    """Each piece's first load, f there, and its slope."""
    values: Floats
    slopes: Floats
    doubt: float
    """Two sums within this factor may compare either way. It is 1 if no double rounds."""
    trial_doubt: float
    """The same for sums at a cost that no one bid."""


def terms_for(market: Market, pricing: Pricing) -> Terms:
    costs = _floats(market.costs)
    total, objective = int(market.sizes.sum()), market.objective
    if isinstance(objective, LpNorm):
        typical_load = max(total / np.sum(1 / costs), market.sizes[-1] * costs.min())
        p, nothing = float(objective.p), np.zeros(1)
        doubt = _doubt(len(costs), p)
        return Terms(costs / typical_load, p, nothing, nothing, nothing, doubt, doubt)

    assert isinstance(objective, Convex)
    assert isinstance(pricing, ConvexPricing)
    rises = [cost - objective.points[0][1] for _, cost in objective.points[:-1]]
    starts, values, slopes = map(_floats, (objective.starts, rises, objective.slopes))
    doubt = _doubt(len(costs), np.max(slopes[1:] * starts[1:] / values[1:], initial=1.0))
    if max(pricing.slopes) * max(total * max(pricing.costs), *pricing.starts) >= 2**53:
        return Terms(costs, 0.0, starts, values, slopes, doubt, doubt)
    # Whole numbers that doubles hold exactly. Linear pieces tie often, and now at no cost.
    costs, starts, slopes = map(_floats, (pricing.costs, pricing.starts, pricing.slopes))
    values = starts * slopes + _floats(pricing.intercepts)
    return Terms(costs, 0.0, starts, values, slopes, 1.0, doubt)


def _floats(numbers: Sequence[Fraction | int]) -> Floats:
    return np.array(numbers, dtype=np.float64)


def _doubt(bidder_count: int, elasticity: float) -> float:
    """A load is off by 4 roundings, which f magnifies by its elasticity. Each addition is one."""
    error = (bidder_count + 4 * elasticity + 16) * 2.0**-50
    return 1 + error if error < 0.01 else np.inf


@inlined
def term(terms: Terms, load: float) -> float:
    if terms.p == 2:
        return load * load
    if terms.p:
        power: float = load**terms.p
        return min(power, HUGE)
    piece = 0
    for later in range(1, len(terms.starts)):
        piece += load >= terms.starts[later]
    value: float = terms.values[piece] + terms.slopes[piece] * (load - terms.starts[piece])
    return value


@inlined
def near(terms: Terms, value: float) -> float:
    """The largest double that may stand for an exact sum no larger than `value`'s."""
    return (value + _TINY) * terms.doubt
