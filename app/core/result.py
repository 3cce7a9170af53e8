"""The result of an auction."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from app.core.topology import Plan

_ROWS_SHOWN = 20
# The HTTP contract leaves these out where they do not apply.
_OPTIONAL = {"left_out", "capacity", "time", "price_cap", "price_cap_source"}
_OPTIONAL |= {"value_without", "max_gain", "unassigned_reasons"}

LeftOut: TypeAlias = Literal["above_reserve", "max_winners"]
CapSource: TypeAlias = Literal["reserve_cost", "max_winners"]
UnassignedReason: TypeAlias = Literal[
    "not_priced", "not_allowed", "above_reserve", "too_large", "no_room", "max_winners", "fee"
]


def _fields(of: object) -> dict[str, Any]:
    given = vars(of).items()
    return {name: value for name, value in given if value is not None or name not in _OPTIONAL}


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
    """What the jobs cost it, by its own bid."""
    payment: float
    """Its load plus the area under its curve, or under `best_value` the saving that it brings."""
    curve: tuple[CurveStep, ...] | None
    """Its work at every bid from its own upward, or None unless `curves` was asked for."""
    left_out: LeftOut | None = None
    """Why its bid was not admitted, or None if it was."""
    capacity: float | None = None
    """The most work that it could take, by its capacity or by its speed, if it has a limit."""
    time: float | None = None
    """Where bids have limits, its work over its speed, if it gave one."""
    value_without: float | None = None
    """Under `best_value`, the value of the best schedule that was found without this bidder."""
    max_gain: float | None = None
    """Under `best_value`, the most that any lie could have gained it, if its bid was true."""

    def to_dict(self) -> dict[str, Any]:
        steps = self.curve and [{"from_cost": cost, "work": work} for cost, work in self.curve]
        return {**_fields(self), "jobs": list(self.jobs), "curve": steps}

    def __str__(self) -> str:
        if self.left_out:
            return f"{self.bidder!r}: left out ({self.left_out})"
        jobs = f"{len(self.jobs):,} job{'s' * (len(self.jobs) != 1)}"
        figures = f"work {self.work:g}, load {self.load:g}, payment {self.payment:g}"
        return f"{self.bidder!r}: {jobs}, {figures}"


@dataclass(frozen=True)
class Result:
    """The schedule, the payments, and how near to the true optimum the schedule is."""

    engine: str
    """The engine that ran: `exact`, `lattice`, `ptas` or `certified`."""
    objective_value: float
    """The objective, on this schedule's loads. It counts unassigned work at the reserve."""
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
    unassigned: tuple[str, ...] = ()
    """The ids of the jobs that nobody takes, sorted. The objectives on loads leave none."""
    price_cap: float | None = None
    """The most that a unit of work could be paid, or None if nothing capped it."""
    price_cap_source: CapSource | None = None
    """What set that cap: the reserve, or the cheapest bid that `max_winners` left out."""
    max_gain: float | None = None
    """Under `best_value`, the largest of the allocations' `max_gain`."""
    unassigned_reasons: dict[str, UnassignedReason] | None = field(default=None, hash=False)
    """Under `best_value`, why nobody takes each unassigned job."""

    def to_dict(self) -> dict[str, Any]:
        """The `result` object of the HTTP contract."""
        figures = {name: value for name, value in _fields(self).items() if name != "plan"}
        allocations = [award.to_dict() for award in self.allocations]
        return {**figures, "allocations": allocations, "unassigned": list(self.unassigned)}

    def __str__(self) -> str:
        hidden = len(self.allocations) - _ROWS_SHOWN
        lines = [
            f"Objective {self.objective_value:g}, within {self.certified_ratio - 1:.2%} of the "
            f"optimum (engine {self.engine})",
            f"Total payment {self.total_payment:g}, for a total cost of {self.total_cost:g}",
            *(f"  {award}" for award in self.allocations[:_ROWS_SHOWN]),
            *([f"  and {hidden:,} more"] if hidden > 0 else []),
            *([f"Jobs left unassigned: {len(self.unassigned):,}"] if self.unassigned else []),
            *([] if self.max_gain is None else [f"No lie could gain over {self.max_gain:g}"]),
        ]
        return "\n".join(lines)
