"""What the buyer and the bidders of a sealed round send and see."""

from contextlib import suppress
from datetime import datetime
from typing import Annotated, Literal, TypeAlias

from pydantic import BeforeValidator, ConfigDict, Field
from pydantic_core import PydanticCustomError

from app.service.schemas.fields import Id, Number, Reply
from app.service.schemas.requests import (
    AUCTION_EXAMPLE,
    AuctionTerms,
    ConvexObjective,
    CoverObjective,
    Job,
    LpNormObjective,
    MakespanObjective,
)

RoundStatus: TypeAlias = Literal["open", "running", "done", "failed", "cancelled"]

_EXAMPLE = {"jobs": AUCTION_EXAMPLE["jobs"], "bidders": ["north", "south"], "reserve_cost": 10}


def _read_moment(text: object) -> datetime:
    if isinstance(text, str):
        with suppress(ValueError):
            if (moment := datetime.fromisoformat(text.upper())).tzinfo:
                return moment
    raise PydanticCustomError("moment", "give a time with its zone, such as 2030-01-31T17:00:00Z")


class RoundRequest(AuctionTerms):
    """An auction's terms, with the invited bidders in place of the bids."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    bidders: Annotated[list[Id], Field(min_length=1, fail_fast=True)]
    """Unique names. Each gets a token."""
    closes_at: Annotated[datetime, BeforeValidator(_read_moment)] | None = None
    """When the round closes by itself, if the buyer has not closed it by then."""
    curves: bool = True
    """Has no effect: a round always works out the curves, since they are part of the awards."""


class PlacedBid(Reply):
    """A bid as its bidder gave it: one of `cost` and `speed`, with the other null."""

    cost: Number | None = None
    speed: Number | None = None


class Invitee(Reply):
    """An invited bidder, as the buyer sees it."""

    bidder: str
    has_bid: bool


class RoundSummary(Reply):
    """A round without its terms."""

    id: str
    title: str | None
    status: RoundStatus
    """`running` from the close until the auction has ended."""
    reason: str | None
    """Why it failed or was cancelled. Bidders get a fixed sentence, which no bid can shape."""
    job_count: int
    bidder_count: int
    """How many were invited."""
    bid_count: int | None
    """How many have bid. Null for a bidder."""
    auction_id: str | None
    """The auction that the close started. Null for a bidder."""
    created_at: datetime
    closes_at: datetime | None
    closed_at: datetime | None


class RoundState(RoundSummary):
    """A round's terms and status, as the caller may see them."""

    objective: MakespanObjective | CoverObjective | LpNormObjective | ConvexObjective = Field(
        discriminator="kind"
    )
    reserve_cost: Number | None
    engine: str
    epsilon: Number | None
    effort: str
    total_size: float
    """The sum of the jobs' sizes."""
    bidders: list[Invitee] | None = None
    """Who has bid, and never what. Null for a bidder."""
    bidder: str | None = None
    """The caller's own name. Null for the buyer."""
    bid: PlacedBid | None = None
    """The caller's own bid, if it has one. Null for the buyer."""
    jobs: list[Job] | None = None
    """Null under `jobs=false`, and in the answer that opens the round."""
    description: str | None = None
    work_unit: str | None = None
    currency: str | None = None


class OpenedRound(RoundState):
    """A new round, with the only copy of its tokens."""

    tokens: dict[str, str]
    """Each bidder's token. The service keeps only their hashes."""


class RoundPage(Reply):
    """Rounds, newest first."""

    items: list[RoundSummary]
    next_cursor: str | None
    """Pass it as `cursor` for the next page. Null on the last."""
