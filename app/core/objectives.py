"""What the buyer optimises, as a function of the machines' loads."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import ClassVar, TypeAlias

from app.core.errors import InputError
from app.core.numbers import Number, exact, non_negative, positive

MAX_POINTS = 100


@dataclass(frozen=True)
class Makespan:
    """Minimise the largest load."""

    kind: ClassVar[str] = "makespan"

    def value(self, loads: Sequence[Fraction]) -> float:
        return float(max(loads))


@dataclass(frozen=True)
class Cover:
    """Maximise the smallest load."""

    kind: ClassVar[str] = "cover"

    def value(self, loads: Sequence[Fraction]) -> float:
        return float(min(loads))


@dataclass(frozen=True, init=False)
class LpNorm:
    """Minimise the p-norm of the loads, for a real p >= 1."""

    kind: ClassVar[str] = "lp_norm"
    p: Fraction

    def __init__(self, p: Number) -> None:
        object.__setattr__(self, "p", exact(p, "objective.p"))
        if not 1 <= self.p <= exact(1.7976931348623157e308, "objective.p"):
            raise InputError("objective.p", "must be a finite number of at least 1; try 2")

    def value(self, loads: Sequence[Fraction]) -> float:
        largest, p = max(loads), float(self.p)
        powers: float = math.fsum(float(load / largest) ** p for load in loads)
        return float(largest) * math.pow(powers, 1 / p)


@dataclass(frozen=True, init=False)
class Convex:
    """Minimise the sum of f(load), for a convex, strictly increasing, piecewise-linear f.

    `points` are f's (load, cost) pairs. They start at load 0, and f continues on its last slope.
    """

    kind: ClassVar[str] = "convex"
    points: tuple[tuple[Fraction, Fraction], ...]

    def __init__(self, points: Sequence[tuple[Number, Number]]) -> None:
        field = "objective.points"
        if not 2 <= len(points) <= MAX_POINTS:
            raise InputError(field, f"has {len(points)} points; give 2 to {MAX_POINTS}")
        read = tuple(
            (non_negative(load, f"{field}[{at}].load"), non_negative(cost, f"{field}[{at}].cost"))
            for at, (load, cost) in enumerate(points)
        )
        object.__setattr__(self, "points", read)
        if read[0][0] != 0:
            raise InputError(f"{field}[0].load", "must be 0; start f at load 0")
        for at, (before, after) in enumerate(pairwise(read), start=1):
            if after[0] <= before[0]:
                raise InputError(f"{field}[{at}].load", "must exceed the load before it; sort them")
            if after[1] <= before[1]:
                raise InputError(
                    f"{field}[{at}].cost", "must exceed the cost before it; make f strictly rise"
                )
        for at, (gentler, steeper) in enumerate(pairwise(self.slopes), start=1):
            if steeper < gentler:
                raise InputError(
                    f"{field}[{at}]", "makes f non-convex; lower its cost so that no slope falls"
                )

    @cached_property
    def slopes(self) -> tuple[Fraction, ...]:
        """The slope of each piece, from the left."""
        return tuple((b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(self.points))

    @cached_property
    def starts(self) -> tuple[Fraction, ...]:
        """The load at which each piece starts."""
        return tuple(load for load, _ in self.points[:-1])

    def f(self, load: Fraction) -> Fraction:
        piece = bisect_right(self.starts, load) - 1
        start, cost = self.points[piece]
        return cost + self.slopes[piece] * (load - start)

    def value(self, loads: Sequence[Fraction]) -> float:
        return math.fsum(float(self.f(load)) for load in loads)

    def stretch(self, factor: Fraction) -> Fraction:
        """The most that f grows, as a ratio, when its load grows by `factor` >= 1.

        Between kinks of f(x) and of f(factor x) the ratio is monotone, so its supremum is at a
        kink or at infinity, where it is `factor`.
        """
        kinks = [load for start in self.starts[1:] for load in (start, start / factor)]
        return max([factor, *(self.f(factor * load) / self.f(load) for load in kinks)])


@dataclass(frozen=True, init=False)
class LeastCost:
    """Minimise the sum of the loads, within the bidders' capacities.

    Work may be left unassigned, and then costs the reserve. A `deadline` limits each bidder that
    gives a speed to speed x deadline.
    """

    kind: ClassVar[str] = "least_cost"
    deadline: Fraction | None

    def __init__(self, deadline: Number | None = None) -> None:
        read = None if deadline is None else positive(deadline, "objective.deadline")
        object.__setattr__(self, "deadline", read)

    def value(self, loads: Sequence[Fraction]) -> float:
        return float(sum(loads))


@dataclass(frozen=True, init=False)
class BestValue:
    """Minimise the bidders' costs, each times its handicap, plus the unassigned jobs' reserves.

    Bidders price each category of work apart. A `deadline` is as under `LeastCost`.
    """

    kind: ClassVar[str] = "best_value"
    deadline: Fraction | None

    def __init__(self, deadline: Number | None = None) -> None:
        object.__setattr__(self, "deadline", LeastCost(deadline).deadline)

    def value(self, loads: Sequence[Fraction]) -> float:
        return float(sum(loads))


Objective: TypeAlias = Makespan | Cover | LpNorm | Convex | LeastCost | BestValue


def is_bottleneck(objective: Objective) -> bool:
    """Whether one load decides the objective, rather than a sum over all."""
    return isinstance(objective, Makespan | Cover)
