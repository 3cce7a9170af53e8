"""One bidder's work at every rate, with the other bids fixed.

Each share that the bidder could take gives a line: the most that the others save beside it, plus
the rate times its work. The best saving is the upper envelope of those lines, and its slope is the
bidder's work. The envelope is found by Eisner and Severance's method: where the best lines at two
rates cross, either a better line turns up, or that is a breakpoint.

The best saving through one state is convex in the rate. So its values at two rates bound it
between them, and most states drop out after a few halvings. Doubles do only that dropping, with a
margin; the lines and their crossings are exact.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from app.core.least_cost.search.limbs import BITS, largest, limb_count, number_at, plus_product
from app.core.least_cost.search.poset import Poset
from app.core.least_cost.search.turns import best_sources, reach_of
from app.core.numbers import Floats, Ints
from app.core.parallel import Pause

# In units of the first limb: far more than its truncation and the rounding of a few doubles.
_MARGIN = 2.0 ** (BITS - 46)


class Line(NamedTuple):
    work: int
    others: int
    """What the other bidders save."""

    def at(self, rate: Fraction) -> Fraction:
        return self.others + rate * self.work


class Side(NamedTuple):
    """The bidder's turn, as one of the two passes sees it."""

    poset: Poset
    before: Ints
    after: Ints
    """That pass's labels, before the turn and after it."""


class _Probe(NamedTuple):
    """The best line at one rate."""

    rate: Fraction
    line: Line
    through: list[Floats]
    """Per side and live target, at least the first limb of the best saving through it."""


class Envelope:
    def __init__(self, sides: tuple[Side, Side], capacity: int, rate: int, won: Line) -> None:
        """`won` is the line of the schedule that wins at the bidder's own `rate`."""
        self._sides, self._capacity = sides, capacity
        self._reach: dict[int, Ints] = {}
        forward, backward = sides
        idle = plus_product(forward.before + backward.before[:, ::-1], 0, forward.poset.work)
        self._unit = 2 ** (BITS * (len(idle) - 1))
        # Two breakpoints differ by at least 1 / capacity^2, which these further limbs resolve.
        self._extra = limb_count(2 * capacity.bit_length() + 1)
        at_zero = idle[0].astype(np.float64)
        self._low = _Probe(
            Fraction(0), Line(0, number_at(idle, largest(idle))), [at_zero, at_zero[::-1]]
        )
        at_own = [
            side.after[0] + other.before[0, ::-1] + 0.0 for side, other in (sides, sides[::-1])
        ]
        self._high = _Probe(Fraction(rate), won, at_own)
        self._everything = [np.arange(idle.shape[1])] * 2

    def saving_at(self, rate: int) -> Fraction:
        """The best saving if the bidder had this rate, which is no higher than its own."""
        low, high, exact = self._low, self._high, Fraction(rate)
        known = max(low.line.at(exact), high.line.at(exact))
        if not low.rate < rate < high.rate:
            return known
        live = [np.flatnonzero(keep) for keep in self._may_beat(low, high, exact, known)]
        found = self._probe(exact, live)
        return max(known, found.line.at(exact)) if found else known

    def breakpoints(self, lowest: int, pause: Pause) -> list[tuple[Fraction, int]]:
        """Falling rates, at least down to `lowest`, each with the bidder's work just below it."""
        found: list[tuple[Fraction, int]] = []
        waiting = [(self._low, self._high, self._everything)]
        while waiting:
            pause()
            low, high, live = waiting.pop()
            if low.line.work == high.line.work or high.rate < lowest:
                continue
            rate = Fraction(low.line.others - high.line.others, high.line.work - low.line.work)
            known, middle = low.line.at(rate), None
            if low.rate < rate < high.rate:
                keep = self._may_beat(low, high, rate, known)
                live = [states[kept] for states, kept in zip(live, keep, strict=True)]
                middle = self._probe(rate, live)
            if middle and middle.line.at(rate) > known:
                waiting.append((_narrowed(low, keep), middle, live))
                waiting.append((middle, _narrowed(high, keep), live))
            else:
                found.append((rate, low.line.work))
        return found

    def _may_beat(
        self, low: _Probe, high: _Probe, rate: Fraction, known: Fraction
    ) -> list[np.ndarray]:
        """Per side, which live targets could give more than `known` at a rate between the two."""
        fraction, bar = float((rate - low.rate) / (high.rate - low.rate)), float(known / self._unit)
        return [
            (1 - fraction) * at_low + fraction * at_high >= bar - _MARGIN
            for at_low, at_high in zip(low.through, high.through, strict=True)
        ]

    def _probe(self, rate: Fraction, live: list[Ints]) -> _Probe | None:
        """The best line through live states, if any. One side's targets are the other's sources."""
        scale = 2 ** (BITS * self._extra)
        factor, last = int(rate * scale), len(self._everything[0]) - 1
        through = []
        for at, (side, other) in enumerate((self._sides, self._sides[::-1])):
            sources, targets, work = last - live[1 - at], live[at], side.poset.work
            if at not in self._reach:
                self._reach[at] = reach_of(side.poset, self._capacity)
            left = work[-1] - work[sources]
            promises = plus_product(side.before.take(sources, axis=1), factor, left, self._extra)
            starts = best_sources(side.poset, self._reach[at], promises, sources, targets)[targets]
            is_reached = starts >= 0
            if not is_reached.any():
                return None
            starts, ends = starts[is_reached], targets[is_reached]
            others = side.before.take(starts, axis=1) + other.before.take(last - ends, axis=1)
            works = work[ends] - work[starts]
            savings = plus_product(others, factor, works, self._extra)
            through.append(np.zeros(len(targets)))
            through[-1][is_reached] = savings[0]
        best = largest(savings)
        line = Line(int(works[best]), number_at(others, best))
        return _Probe(Fraction(factor, scale), line, through)


def _narrowed(probe: _Probe, keep: list[np.ndarray]) -> _Probe:
    return probe._replace(
        through=[values[kept] for values, kept in zip(probe.through, keep, strict=True)]
    )
