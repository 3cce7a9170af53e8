"""What the service answers."""

from datetime import datetime
from typing import Literal, TypeAlias

from app.service.schemas import examples
from app.service.schemas.fields import Reply

Status: TypeAlias = Literal["queued", "running", "done", "failed", "cancelled"]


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


class Stats(Reply):
    """All that varies from run to run."""

    topology_cached: bool | None
    """Whether the range came from the cache. Null unless the auction is done."""
    seconds: float | None
    """The time spent planning and solving. Null unless the auction is done."""
    attempts: int
    """How often a worker has started on it. More than 1 after a crash."""


class Problem(Reply):
    """An error, as in RFC 9457."""

    model_config = examples.shown_as(examples.PROBLEM)

    type: str
    """`urn:truespan:problem:` and a name that stays the same in later releases."""
    title: str
    status: int
    detail: str
    """The cause and the remedy."""
    field: str | None = None
    """The part of the request at fault, such as `bids[2].cost`."""


class AuctionSummary(Reply):
    """An auction without its result."""

    id: str
    status: Status
    progress: float
    """The finished share, from 0 to 1."""
    error: Problem | None
    """Why it failed."""
    job_count: int
    bidder_count: int
    created_at: datetime
    ended_at: datetime | None
    stats: Stats


class AuctionState(AuctionSummary):
    """An auction, with its result once it is done."""

    model_config = examples.shown_as(examples.AUCTION_STATE)

    result: AuctionResult | None


class AuctionPage(Reply):
    """Auctions, newest first."""

    items: list[AuctionSummary]
    next_cursor: str | None
    """Pass it as `cursor` for the next page. Null on the last."""


class PlanSummary(Reply):
    """The range that auctions on these terms will search."""

    engine: str
    states: int
    """The size of the range's graph."""
    topology_bytes: int
    proven_ratio: float | None
    """A ratio to the optimum that holds for all bids, if one is proved."""
    topology_cached: bool
    """Whether it was in the cache before this request."""
