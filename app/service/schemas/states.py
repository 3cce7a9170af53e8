"""What the service says about an auction or a plan: its status, its errors and its statistics."""

from datetime import datetime
from typing import Literal, TypeAlias

from app.service.schemas import examples
from app.service.schemas.fields import Reply, absent_if_none
from app.service.schemas.results import AuctionResult

Status: TypeAlias = Literal["queued", "running", "done", "failed", "cancelled"]


class Stats(Reply):
    """All that varies from run to run."""

    topology_cached: bool | None
    """Whether the range came from your key's cache. Null unless the auction is done."""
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
    replaced_at: datetime | None = absent_if_none()
    """Only for a bidder's token that the buyer has replaced: when it did so."""


class AuctionSummary(Reply):
    """An auction without its result."""

    id: str
    status: Status
    progress: float
    """The finished share, from 0 to 1."""
    error: Problem | None
    """Why it failed."""
    title: str | None = None
    """The request's, or its round's."""
    objective: str | None = None
    """The `kind` of its objective."""
    currency: str | None = None
    total_payment: float | None = None
    """The result's. Null unless the auction is done."""
    total_payable: float | None = None
    """The result's. Null unless the auction is done and has a currency."""
    round_id: str | None = None
    """The sealed round whose close started it, if any."""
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
    """Whether it was in your key's cache before this request."""
