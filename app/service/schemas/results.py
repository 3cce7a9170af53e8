"""An auction's result."""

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
    """work x cost."""
    payment: float
    """cost x work + the area under its curve."""
    curve: list[CurveStep] | None = None
    """Its work at every bid from its own upward. Null unless `curves` was asked for."""
    payable: float | None = absent_if_none()
    """The payment, rounded up to the currency's minor unit. Absent without a currency."""
    terms_digest: str | None = absent_if_none()
    """Only in a bidder's award: the digest of the terms on which the auction ran."""


class AuctionResult(Reply):
    """A pure function of the request, whatever the order of its jobs and bids."""

    engine: str
    objective_value: float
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
    total_payable: float | None = absent_if_none()
    """The sum of the payable amounts. Absent without a currency."""
