"""Exact terms f(work x cost) of the sum objectives, and the lower envelope that gives a curve.

Terms are integers on one common scale, so sums and comparisons never round.

For `convex`, and for norms with a whole p up to 64, a term is the true value. For other p it is
work^p times cost^p, each factor rounded to 40 digits. The mechanism stays exactly monotone under
that rounding: it minimises a sum of such products exactly, one factor rises strictly with the work,
and the other depends on the bid alone and never falls with it.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

from app.core.in_range.market import Market, Step
from app.core.loads.terms.powers import MANTISSA_BITS, Binary, Power
from app.core.loads.terms.sparse import Sparse
from app.core.numbers import Ratio
from app.core.objectives import Convex, LpNorm

Exact: TypeAlias = Any
"""An int, or for very large p a `Sparse`. Values of one market add and compare."""

DENSE_P = 64
"""Above this p, a sum is a `Sparse`."""
IDENTITY = Convex([(0, 0), (1, 1)])
"""The f of the norm with p = 1."""


class ExactTerms(ABC):
    """One market's terms. Equal costs give equal terms."""

    zero: Exact = 0

    def __init__(self, market: Market) -> None:
        self._bidder_with = {cost: bidder for bidder, cost in enumerate(market.costs)}

    @abstractmethod
    def term(self, work: int, bidder: int) -> Exact:
        """f of the bidder's load."""

    @abstractmethod
    def _crossing(self, more: int, more_rest: Exact, less: int, less_rest: Exact) -> Ratio:
        """The bid above which the smaller work wins, given that its rest is the larger."""

    def envelope(
        self, rests: Mapping[int, Exact], start: Fraction, end: Fraction | None
    ) -> list[Step]:
        """One bidder's work at bids between `start` and `end`, or infinity.

        `rests` maps each work that it could get to the least sum of the others' terms. Any two
        candidates cross once, since f(more x bid) - f(less x bid) rises strictly with the bid.
        """
        # More work must be cheaper than all less at `start`, or it never is.
        bidder, useful, bar = self._bidder_with.get(start), list[int](), None
        for work in sorted(rests):
            whole = rests[work] if bidder is None else rests[work] + self.term(work, bidder)
            if bar is None or whole < bar:
                useful.append(work)
                bar = whole

        hull: list[tuple[int, int, int]] = []  # A work, and the bid above which it wins.
        for work in reversed(useful):
            while hull:
                rival, since, since_scale = hull[-1]
                bid, scale = self._crossing(rival, rests[rival], work, rests[work])
                if bid * since_scale > since * scale:
                    break
                hull.pop()
            hull.append((work, bid, scale) if hull else (work, *start.as_integer_ratio()))
        first, *later = (Step(Fraction(bid, scale), work) for work, bid, scale in hull)
        return [first, *(step for step in later if end is None or step.from_cost < end)]


def exact_terms_for(market: Market) -> ExactTerms:
    """The terms of a market whose objective is `lp_norm` or `convex`."""
    if isinstance(market.objective, Convex):
        return ConvexTerms(market, market.objective)
    assert isinstance(market.objective, LpNorm)
    p = market.objective.p
    if p == 1:
        return ConvexTerms(market, IDENTITY)
    if p.denominator == 1 and p <= DENSE_P:
        return _WholePowerTerms(market, p)
    return _RoundedPowerTerms(market, p)


class ConvexTerms(ExactTerms):
    """f(load) = slope x load + intercept on each piece, with all four scaled to integers."""

    def __init__(self, market: Market, f: Convex) -> None:
        super().__init__(market)
        self.f = f
        self._load_scale = math.lcm(*(x.denominator for x in (*market.costs, *f.starts)))
        slope_scale = math.lcm(*(slope.denominator for slope in f.slopes))
        self.costs = [int(cost * self._load_scale) for cost in market.costs]
        self.starts = [int(start * self._load_scale) for start in f.starts]
        self.slopes = [int(slope * slope_scale) for slope in f.slopes]
        self.intercepts = [0]  # f(0) is the same for every schedule, so it is left out.
        for start, before, after in zip(
            self.starts[1:], self.slopes, self.slopes[1:], strict=False
        ):
            self.intercepts.append(self.intercepts[-1] - (after - before) * start)

    def term(self, work: int, bidder: int) -> int:
        load = work * self.costs[bidder]
        piece = bisect_right(self.starts, load) - 1
        return self.slopes[piece] * load + self.intercepts[piece]

    def _crossing(self, more: int, more_rest: int, less: int, less_rest: int) -> Ratio:
        starts, last = self.starts, len(self.starts) - 1
        high = low = 0  # The pieces on which the two loads lie, as the bid rises from 0.
        while True:
            rise = less_rest - more_rest - self.intercepts[high] + self.intercepts[low]
            run = self.slopes[high] * more - self.slopes[low] * less
            high_passes = high < last and more * rise > starts[high + 1] * run
            low_passes = low < last and less * rise > starts[low + 1] * run
            if high_passes and not (
                low_passes and starts[low + 1] * more < starts[high + 1] * less
            ):
                high += 1
            elif low_passes:
                low += 1
            else:
                return rise, run * self._load_scale


class PowerTerms(ExactTerms):
    """The terms of a norm with p above 1."""

    mantissa_bits: int
    """No mantissa of `binary` is longer."""

    @abstractmethod
    def binary(self, work: int, bidder: int) -> Binary:
        """The term, times a factor that is the same for all."""


class _WholePowerTerms(PowerTerms):
    def __init__(self, market: Market, p: Fraction) -> None:
        super().__init__(market)
        self._p, self._power = p, int(p)
        self._scale = math.lcm(*(cost.denominator for cost in market.costs))
        self._costs = [int(cost * self._scale) ** self._power for cost in market.costs]
        self.mantissa_bits = (
            int(market.sizes.sum()) ** self._power * max(self._costs)
        ).bit_length()

    def term(self, work: int, bidder: int) -> Exact:
        return work**self._power * self._costs[bidder]

    def binary(self, work: int, bidder: int) -> Binary:
        return self.term(work, bidder), 0

    def _crossing(self, more: int, more_rest: int, less: int, less_rest: int) -> Ratio:
        rise, run = less_rest - more_rest, more**self._power - less**self._power
        rise, run = _root((rise, 0), (run, 0), self._p)
        return rise, run * self._scale


class _RoundedPowerTerms(PowerTerms):
    mantissa_bits = 2 * (MANTISSA_BITS + 2)

    def __init__(self, market: Market, p: Fraction) -> None:
        super().__init__(market)
        self._p, self._is_sparse = p, p > DENSE_P
        self._power = cache(Power(p))
        self._costs = [self._power(cost) for cost in market.costs]
        # Ints are scaled so that the least possible term has exponent 0.
        least = min(exponent for _, exponent in self._costs)
        self._shift = 0 if self._is_sparse else MANTISSA_BITS - least
        self.zero = Sparse() if self._is_sparse else 0

    def _exact(self, mantissa: int, exponent: int) -> Exact:
        if self._is_sparse:
            return Sparse.of(mantissa, exponent)
        return mantissa << (exponent + self._shift) if mantissa else 0

    def term(self, work: int, bidder: int) -> Exact:
        return self._exact(*self.binary(work, bidder))

    def binary(self, work: int, bidder: int) -> Binary:
        work_mantissa, work_exponent = self._power(work)
        mantissa, exponent = self._costs[bidder]
        return work_mantissa * mantissa, work_exponent + exponent

    def _crossing(self, more: int, more_rest: Exact, less: int, less_rest: Exact) -> Ratio:
        (high, exponent), (low, low_exponent) = self._power(more), self._power(less)
        run = high - (low >> exponent - low_exponent) if low else high
        rise = (
            less_rest.minus(more_rest) if self._is_sparse else (less_rest - more_rest, -self._shift)
        )
        return _root(rise, (run, exponent), self._p)


def _root(above: Binary, below: Binary, p: Fraction) -> Ratio:
    """(above / below)^(1/p), to within 2^-49 of itself, which `ptas` relies on."""
    shift = above[0].bit_length() - below[0].bit_length()
    near_one = (above[0] << max(0, -shift)) / (below[0] << max(0, shift))
    whole, part = divmod((shift + above[1] - below[1]) * p.denominator, p.numerator)
    mantissa = math.pow(near_one, p.denominator / p.numerator) * math.exp2(part / p.numerator)
    rise, run = mantissa.as_integer_ratio()
    # On the common scale of many unlike fractions, a root can lie beyond a double's range.
    return rise << max(0, whole), run << max(0, -whole)
