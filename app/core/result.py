"""The result of an auction."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from app.core.topology import Plan

_ROWS_SHOWN = 20


class CurveStep(NamedTuple):
    """The bidder would get `work` at bids above `from_cost`, up to the next step's."""

    from_cost: float
    work: float


@dataclass(frozen=True)
class Allocation:
    """What one bidder does and is paid."""

    bidder: str
    jobs: tuple[str, ...]
    """The ids of its jobs, sorted."""
    work: float
    """The sum of its jobs' sizes."""
    load: float
    """Its work times its bid: what the jobs cost it."""
    payment: float
    """Its load plus the area under its curve."""
    curve: tuple[CurveStep, ...] | None
    """Its work at every bid from its own upward, or None unless `curves` was asked for."""

    def to_dict(self) -> dict[str, Any]:
        steps = self.curve and [{"from_cost": cost, "work": work} for cost, work in self.curve]
        return {**vars(self), "jobs": list(self.jobs), "curve": steps}

    def __str__(self) -> str:
        jobs = f"{len(self.jobs):,} job{'s' * (len(self.jobs) != 1)}"
        figures = f"work {self.work:g}, load {self.load:g}, payment {self.payment:g}"
        return f"{self.bidder!r}: {jobs}, {figures}"


@dataclass(frozen=True)
class Result:
    """The schedule, the payments, and how near to the true optimum the schedule is."""

    engine: str
    """The engine that ran: `exact`, `lattice` or `ptas`."""
    objective_value: float
    """The objective, on this schedule's loads."""
    bound: float
    """No schedule at all is better than this, for these bids."""
    certified_ratio: float
    """The ratio between `objective_value` and `bound`, at least 1."""
    proven_ratio: float | None
    """A ratio to the optimum that holds for all bids, or None if none is proved."""
    total_cost: float
    """The sum of the loads."""
    total_payment: float
    """The sum of the payments: the buyer's bill."""
    allocations: tuple[Allocation, ...]
    """One per bidder, in order of id."""
    plan: Plan
    """The range that was searched. `replay` builds it again."""

    def to_dict(self) -> dict[str, Any]:
        """The `result` object of the HTTP contract."""
        figures = {name: value for name, value in vars(self).items() if name != "plan"}
        return {**figures, "allocations": [share.to_dict() for share in self.allocations]}

    def __str__(self) -> str:
        hidden = len(self.allocations) - _ROWS_SHOWN
        lines = [
            f"Objective {self.objective_value:g}, within {self.certified_ratio - 1:.2%} of the "
            f"optimum (engine {self.engine})",
            f"Total payment {self.total_payment:g}, for a total cost of {self.total_cost:g}",
            *(f"  {share}" for share in self.allocations[:_ROWS_SHOWN]),
            *([f"  and {hidden:,} more"] if hidden > 0 else []),
        ]
        return "\n".join(lines)
