"""What the buyer and the bidders of a sealed round send and see."""

import re
from contextlib import suppress
from datetime import datetime
from typing import Annotated, Literal, TypeAlias

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, WithJsonSchema
from pydantic_core import PydanticCustomError

from app.service.schemas import examples
from app.service.schemas.fields import Id, Number, Reply, Strict, absent_if_none
from app.service.schemas.requests import (
    AUCTION_EXAMPLE,
    AnyObjective,
    AuctionTerms,
    BidderTerms,
    Job,
)

RoundStatus: TypeAlias = Literal["open", "running", "done", "failed", "cancelled"]

TOKEN_PREFIX = "truespan_bid_"

_TOKEN_PATTERN = f"^{TOKEN_PREFIX}[A-Za-z0-9_-]{{43}}$"
_EXAMPLE = {"jobs": AUCTION_EXAMPLE["jobs"], "bidders": ["north", "south"], "reserve_cost": 10}


def _read_moment(text: object) -> datetime:
    if isinstance(text, str):
        with suppress(ValueError):
            if (moment := datetime.fromisoformat(text.upper())).tzinfo:
                return moment
    raise PydanticCustomError("moment", "give a time with its zone, such as 2030-01-31T17:00:00Z")


def _require_token_form(token: str) -> str:
    if not re.fullmatch(_TOKEN_PATTERN, token):
        raise PydanticCustomError(
            "token", f"give {TOKEN_PREFIX} and 32 random bytes in base64url, without padding"
        )
    return token


_Moment = Annotated[datetime, BeforeValidator(_read_moment)]
_Token = Annotated[
    str,
    AfterValidator(_require_token_form),
    WithJsonSchema({"type": "string", "pattern": _TOKEN_PATTERN}),
]


class RoundRequest(AuctionTerms):
    """An auction's terms, with the invited bidders in place of the bids."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    bidders: Annotated[list[Id], Field(min_length=1, fail_fast=True)]
    """Unique names of at most 10,000 characters. Each gets a token."""
    closes_at: _Moment | None = None
    """When the round closes by itself, if the buyer has not closed it by then."""
    curves: bool = True
    """Has no effect: a round always works out the curves, since they are part of the awards."""


class RoundChange(Strict):
    """All that can change in an open round. Its terms cannot."""

    model_config = examples.shown_as({"closes_at": "2030-01-31T17:00:00Z"})

    closes_at: _Moment
    """No earlier than the round's present closing time, if it has one."""


class TokenRequest(Strict):
    """The bidder who is to get a new token."""

    model_config = examples.shown_as({"bidder": "north"})

    bidder: Id
    """An invited bidder's name replaces its token. Any other name is invited."""


class ClaimRequest(Strict):
    """A claim's optional body."""

    token: _Token | None = None
    """The new token, made by the bidder, who then still has it if the answer is lost."""


class IssuedToken(Reply):
    """A bidder's new token. The service keeps only its hash."""

    token: str


class PlacedBid(Reply):
    """A bid as its bidder gave it. Of `cost` and `speed`, one that it did not give is null."""

    cost: Number | None = None
    speed: Number | None = None
    capacity: Number | None = absent_if_none()
    prices: dict[str, Number] | None = absent_if_none()
    fixed_fee: Number | None = absent_if_none()
    minimum_charge: Number | None = absent_if_none()
    terms_digest: str | None = absent_if_none()
    """Only in the receipt of a bid just placed: the digest of the terms that it is for."""
    receipt: str | None = absent_if_none()
    """Only for a bid just placed: a compact JWS of the round, the bidder, the bid, its sequence
    number, the time and `terms_digest`. Keep the last one."""
    warning: str | None = absent_if_none()
    """Only for a bid just placed, which counts but may not say what its bidder meant."""


class Invitee(Reply):
    """An invited bidder, as the buyer sees it."""

    bidder: str
    has_bid: bool
    claimed: bool
    """Whether the token that the buyer was given has been swapped for a private one."""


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

    objective: AnyObjective = Field(discriminator="kind")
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
    max_winners: int | None = None
    time_unit: str | None = absent_if_none()
    reserve_costs: dict[str, Number] | None = absent_if_none()
    max_share: Number | None = absent_if_none()
    bidder_terms: dict[str, BidderTerms] | None = absent_if_none()
    """An entry for each bidder who was invited at the opening. A bidder sees only its own."""
    bidder_terms_digests: list[str] | None = absent_if_none()
    """The digest of each entry, sorted. They stand for `bidder_terms` in `terms_digest`."""
    terms_digest: str
    """Covers the jobs, the labels and the options, and not the invited or the closing time."""
    claimed: bool | None = None
    """Whether the caller's token came from a claim. Null for the buyer."""


class OpenedRound(RoundState):
    """A new round, with its tokens."""

    tokens: dict[str, str]
    """Each bidder's token. The service keeps only their hashes.

    The answer to a retry leaves out those that have since been claimed or replaced.
    """


class RoundPage(Reply):
    """Rounds, newest first."""

    items: list[RoundSummary]
    next_cursor: str | None
    """Pass it as `cursor` for the next page. Null on the last."""
