"""An auction's result."""

from typing import Literal

from pydantic import Field

from app.core.result import UnassignedReason
from app.service.schemas.fields import Reply, absent_if_none


class CurveStep(Reply):
    """The bidder would get `work` at bids above `from_cost`, up to the next step's."""

    from_cost: float
    work: float


class Allocation(Reply):
    """What one bidder does and is paid."""

    bidder: str
    jobs: list[str]
    work: float
    """The sum of its jobs' sizes."""
    load: float
    """work x cost. Under `best_value`, its cost by its own bid, without its handicap."""
    payment: float
    """cost x work + the area under its curve. Under `best_value`, load + (`value_without` -
    `objective_value`) / handicap, and at most the reserve value of its jobs / handicap."""
    curve: list[CurveStep] | None = None
    """Its work at every bid from its own upward. Null unless `curves` was asked for."""
    left_out: Literal["above_reserve", "max_winners"] | None = absent_if_none()
    """Why its bid was not admitted. Absent if it was."""
    capacity: float | None = absent_if_none()
    """The most work that it could take: its capacity or its speed x deadline, whichever is lower.
    Absent without a limit."""
    time: float | None = absent_if_none()
    """work / speed, where the speed is a limit. Absent otherwise."""
    value_without: float | None = absent_if_none()
    """Under `best_value`, the value of the best schedule found without this bidder, blind to its
    bid. Never in a bidder's award."""
    max_gain: float | None = absent_if_none()
    """Under `best_value`: if its bid was true, no lie could have gained it more than this."""
    payable: float | None = absent_if_none()
    """The payment, rounded up to the currency's minor unit. Absent without a currency."""
    terms_digest: str | None = absent_if_none()
    """Only in a bidder's award: the digest of the terms on which the auction ran."""
    signature: str | None = absent_if_none()
    """Only in a bidder's award: a compact JWS of the bid that ran, its jobs and its payment, and
    the digest of the auction's record."""


class AuctionResult(Reply):
    """A pure function of the request, whatever the order of its jobs and bids."""

    engine: str
    objective_value: float
    """It counts unassigned work at the reserve, and any handicaps. So does `bound`."""
    bound: float
    """No schedule is better than this: a lower bound, or an upper one for `cover`."""
    certified_ratio: float
    """The ratio between `objective_value` and `bound`, at least 1."""
    proven_ratio: float | None
    """A ratio to the optimum that holds for all bids, if one is proved."""
    total_cost: float
    total_payment: float
    allocations: list[Allocation]
    """One per bidder, in order of id."""
    unassigned: list[str] = Field(default_factory=list)
    """The ids of the jobs that nobody takes. The objectives on loads leave none."""
    unassigned_reasons: dict[str, UnassignedReason] | None = absent_if_none()
    """Under `best_value`, by job, the first of these that rules out every bidder. `not_priced`:
    nobody prices its category. `not_allowed`: `bidder_terms` bar those who do. `above_reserve`:
    their prices, times their handicaps, are above its reserve. `too_large`: it is over their
    limits. `no_room`: they are full. `max_winners`: none with room is a winner, and no more may
    be. `fee`: it is not worth the fee or minimum charge of one with room."""
    max_gain: float | None = absent_if_none()
    """Under `best_value`, the largest of the allocations'. It is 0 if all optima are proved."""
    price_cap: float | None = absent_if_none()
    """The most that a unit of work could be paid. Absent if nothing capped it."""
    price_cap_source: Literal["reserve_cost", "max_winners"] | None = absent_if_none()
    """What set that cap: the reserve, or the cheapest bid that `max_winners` left out."""
    total_payable: float | None = absent_if_none()
    """The sum of the payable amounts. Absent without a currency."""
