"""The search's tuning constants. None of them bears on whether a result's certificate holds.

Budgets count *steps*, and never seconds, so that a request has one result. Each part of the search
weighs its own work so that a step takes about a nanosecond on a fast core.
"""

from dataclasses import dataclass
from typing import NamedTuple

from app.core.best_value.tender import Tender

# Raise this when the same tender would get another result. Plans name theirs.
SEARCH_VERSION = 1

TOLERANCE = 1e-12
"""An optimum is proved when its bound is within this fraction of the search's value."""
ROUNDING_ERROR = 2.0**-48
"""Every bound is lowered by this fraction of the magnitudes that were added up to get it."""


class AnnealingParams(NamedTuple):
    first_heat: float = 0.5
    """The first temperature, as a fraction of the gap per winner."""
    last_heat: float = 0.02
    stages: int = 24
    """How many temperatures lie between the two."""
    reach: float = 8.0
    """A job is offered to an owner if its reduced cost there is within so many temperatures."""
    companions: int = 6
    """The most jobs that an exchange may move beside the one that it must."""
    scanned: int = 12
    """How many of each owner's jobs are looked at for companions."""
    overload_odds: float = 0.1
    """Penalties settle where a full bidder is overloaded this often for each time it is not."""


class AscentParams(NamedTuple):
    iterations: int = 40
    first_step: float = 0.3
    """As a fraction of the step that would reach the target if the dual function were linear."""
    patience: int = 5
    """After so many iterations without a better bound, the step shrinks."""
    memory: float = 0.8
    """The weight of the earlier subgradients in the direction."""


ANNEALING = AnnealingParams()
ROOT_ASCENT = AscentParams(iterations=400, patience=15, memory=0.9)
NODE_ASCENT = AscentParams()


@dataclass(frozen=True)
class Budget:
    steps: int


def budget_for(tender: Tender, engine: str, *, is_main: bool) -> Budget:
    return Budget(80_000_000 * (4 if is_main else 1))
