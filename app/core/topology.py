"""What the planner is given and what it returns. Neither has room for a bid."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from app.core.errors import InputError
from app.core.numbers import Ints, Number, positive
from app.core.objectives import Makespan, Objective

# Raise this when the same plan and bids would give another result. Old records name theirs.
MECHANISM_VERSION = 1
# Raise this when the same request would get another plan, or the same schedule another
# certificate. Records name theirs.
PLANNER_VERSION = 3
# Raise this when a plan's arrays get other names or contents. It only empties the caches.
_ARRAYS_VERSION = 3

Engine: TypeAlias = Literal["auto", "exact", "lattice", "ptas", "certified"]
Effort: TypeAlias = Literal["fast", "balanced", "best"]


@dataclass(frozen=True, init=False)
class Options:
    """The buyer's choices that shape the range."""

    objective: Objective
    engine: Engine
    epsilon: Fraction | None
    effort: Effort

    def __init__(
        self,
        objective: Objective | None = None,
        *,
        engine: Engine = "auto",
        epsilon: Number | None = None,
        effort: Effort = "balanced",
    ) -> None:
        if not isinstance(objective, Objective | None):
            raise InputError(
                "objective", "must be a Makespan, Cover, LpNorm, Convex, LeastCost or BestValue"
            )
        for name, value, kind in (("engine", engine, Engine), ("effort", effort, Effort)):
            if value not in get_args(kind):
                raise InputError(name, f"is unknown; use one of {', '.join(get_args(kind))}")
        object.__setattr__(self, "objective", objective or Makespan())
        object.__setattr__(self, "engine", engine)
        object.__setattr__(
            self, "epsilon", None if epsilon is None else positive(epsilon, "epsilon")
        )
        object.__setattr__(self, "effort", effort)


@dataclass(frozen=True, eq=False)
class PlanRequest:
    """All that the planner may see."""

    sizes: Ints
    """The positive sizes in grid units, ascending. An index here is a job's rank."""
    bidder_count: int
    options: Options
    rounding: Fraction = Fraction(1)
    """The factor that rounding the sizes adds to any ratio that is proved for them."""

    @cached_property
    def key(self) -> str:
        """A digest that is equal for requests with the same topology, for caches."""
        versions = (MECHANISM_VERSION, PLANNER_VERSION, _ARRAYS_VERSION)
        digest = hashlib.sha256(repr((versions, self.bidder_count, self.options)).encode())
        digest.update(str(self.rounding).encode())
        digest.update(self.sizes.astype("<i8").tobytes())
        return digest.hexdigest()


@dataclass(frozen=True)
class Plan:
    """A small, JSON-ready description of a range, from which its topology can be built again."""

    engine: str
    states: int
    proven_ratio: float | None
    recipe: dict[str, Any]
    """The engine's own parameters. Records store them, so their meaning never changes."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, eq=False)
class Topology:
    """A range of schedules, ready to search: its plan, and named numeric arrays."""

    key: str
    """The `PlanRequest.key` that it answers."""
    plan: Plan
    arrays: Mapping[str, NDArray[Any]] = field(repr=False)

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.arrays.values())


def ratio_as_float(ratio: Fraction) -> float:
    """The least double whose shortest decimal spelling is at least `ratio`."""
    nearest = float(ratio)
    return nearest if Fraction(repr(nearest)) >= ratio else float(np.nextafter(nearest, np.inf))
