"""An auction's result."""

from app.service.schemas.fields import Reply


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
