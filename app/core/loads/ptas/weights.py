"""The weight f(load) of a vertex under a sum objective, in floats, and comparisons of sums.

A *score* orders paths as their total weight does. For a piecewise-linear f it is the sum less
f(0), and for a norm it is the norm itself, which cannot overflow. Scores are built from
non-negative numbers only, so each is within `ROUNDING` of its exact value, relatively.

The lattice's filter in `terms/doubles.py` cannot serve here. A curve's search moves a bidder to
ever new bids, with works far above the optimum's, so these tables are by whole works and are made
again for each bid, while the lattice's exact tables are made once for one set of bids.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from app.core.compiling import inlined, kernel
from app.core.loads.terms.doubles import norm_of_two
from app.core.loads.terms.integers import IDENTITY
from app.core.numbers import Floats, Ints
from app.core.objectives import Convex, LpNorm

ROUNDING = 1e-12
LIGHTER, NOT_LIGHTER, UNSURE = 1, 0, -1
# The rows of the `works` and of the `net` of `compare_works`.
CHALLENGER, HOLDER = range(2)
_NET_WORK, _NET_PIECES = range(2)


class Weights(NamedTuple):
    """Each layer's score as a function of its work. The tables are (layers, pieces)."""

    piecewise_linear: bool
    p: float
    first_work: Ints
    """The least work on each piece."""
    base: Floats
    """The score of that work."""
    rate: Floats
    """The score of each further unit."""
    rate_class: Ints
    """Equal just where the exact rates are."""
    intercept: Floats
    """Per piece, where its line meets load 0."""


class WeightTables:
    """Makes the `Weights` of one objective for any costs."""

    def __init__(self, objective: LpNorm | Convex, total_work: int) -> None:
        self.total_work = total_work
        self.p = objective.p if isinstance(objective, LpNorm) else Fraction(1)
        f = objective if isinstance(objective, Convex) else IDENTITY
        # Pieces on one line count as one, so that ties along it are seen.
        lines: dict[Fraction, tuple[Fraction, Fraction]] = {}
        for (load, value), slope in zip(f.points, f.slopes, strict=False):
            lines.setdefault(slope, (load, value - f.points[0][1] - slope * load))
        self.pieces = [(load, slope, intercept) for slope, (load, intercept) in lines.items()]
        self._rows: dict[Fraction, list[tuple[int, float, float, tuple[int, int]]]] = {}

    def at(self, costs: Sequence[Fraction]) -> Weights:
        self._rows = {cost: self._rows.get(cost) or self._row(cost) for cost in costs}
        rows = [self._rows[cost] for cost in costs]
        classes: dict[tuple[int, int], int] = {}
        return Weights(
            self.p == 1,
            float(self.p),
            np.array([[work for work, _, _, _ in row] for row in rows], np.int64),
            np.array([[base for _, base, _, _ in row] for row in rows]),
            np.array([[rate for _, _, rate, _ in row] for row in rows]),
            np.array(
                [[classes.setdefault(rate, len(classes)) for *_, rate in row] for row in rows]
            ),
            np.array([float(intercept) for _, _, intercept in self.pieces]),
        )

    def _row(self, cost: Fraction) -> list[tuple[int, float, float, tuple[int, int]]]:
        row = []
        for load, slope, intercept in self.pieces:
            work, rate = min(math.ceil(load / cost), self.total_work + 1), slope * cost
            row.append((work, float(intercept + rate * work), float(rate), rate.as_integer_ratio()))
        return row


@inlined
def _piece_of(weights: Weights, layer: int, work: int) -> int:
    low, high = 0, weights.first_work.shape[1]
    while high - low > 1:
        middle = (low + high) // 2
        if weights.first_work[layer, middle] <= work:
            low = middle
        else:
            high = middle
    return low


@inlined
def score_of(weights: Weights, layer: int, work: int) -> float:
    piece = _piece_of(weights, layer, work)
    beyond = work - weights.first_work[layer, piece]
    score: float = weights.base[layer, piece] + weights.rate[layer, piece] * beyond
    return score


@kernel
def compare_works(weights: Weights, works: Ints, net: Ints) -> int:
    """Whether the works of the challenger weigh less than the holder's, for close scores.

    What the two have in common cancels exactly, which proves most ties, and uncovers
    differences that large common terms had hidden. `net` (2, table size) is all 0, and stays so.
    """
    excess, saving = 0.0, 0.0
    if weights.piecewise_linear:
        for side in range(2):
            for layer in range(works.shape[1]):
                piece = _piece_of(weights, layer, works[side, layer])
                net[_NET_WORK, weights.rate_class[layer, piece]] += (1 - 2 * side) * works[
                    side, layer
                ]
                net[_NET_PIECES, piece] += 1 - 2 * side
        for side in range(2):
            for layer in range(works.shape[1]):
                piece = _piece_of(weights, layer, works[side, layer])
                rate_class = weights.rate_class[layer, piece]
                sloped = net[_NET_WORK, rate_class] * weights.rate[layer, piece]
                fixed = net[_NET_PIECES, piece] * weights.intercept[piece]
                excess += max(sloped, 0.0) + max(fixed, 0.0)
                saving += max(-sloped, 0.0) + max(-fixed, 0.0)
                net[_NET_WORK, rate_class] = net[_NET_PIECES, piece] = 0
    else:
        for layer in range(works.shape[1]):
            more, less = (
                max(works[CHALLENGER, layer], works[HOLDER, layer]),
                min(works[CHALLENGER, layer], works[HOLDER, layer]),
            )
            if more > less:
                # The p-th root of more^p - less^p, without cancellation.
                fraction = -math.expm1(-weights.p * math.log1p((more - less) / less))
                change = weights.rate[layer, 0] * more * math.pow(fraction, 1 / weights.p)
                if more == works[CHALLENGER, layer]:
                    excess = norm_of_two(excess, change, weights.p)
                else:
                    saving = norm_of_two(saving, change, weights.p)
    if excess >= saving * (1 + ROUNDING):
        return NOT_LIGHTER
    return LIGHTER if saving > excess * (1 + ROUNDING) else UNSURE
