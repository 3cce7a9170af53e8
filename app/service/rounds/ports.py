"""What sealed rounds need from the database. `app.infra` provides it.

    open -> frozen -> settled: with an auction, or with the reason why there is none

Each step is one transaction that any server may attempt and only one can commit. No bid changes
once a round is frozen, so the slow work of posing its auction holds no lock.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Protocol

from app.service.ports import Origin, Submission
from app.service.schemas import Problem, Status
from app.service.schemas.rounds import RoundStatus


@dataclass(frozen=True)
class Retry:
    """What lets a repeated request find the round that it opened, and be given its tokens."""

    idempotency_key: str
    fingerprint: str
    token_salt: str = field(repr=False)


@dataclass(frozen=True)
class Draft:
    """A round that has passed every check and is ready to be stored."""

    id: str
    title: str | None
    closes_at: datetime | None
    options: dict[str, Any]
    """The fields of its auction's request, but for the title, the jobs and the bids."""
    terms_digest: str
    jobs: bytes = field(repr=False)
    """Their JSON."""
    job_count: int
    total_size: float
    token_hashes: dict[str, str] = field(repr=False)
    """By bidder, in the order of invitation."""
    retry: Retry | None


@dataclass(frozen=True)
class StoredRound:
    id: str
    owner: str
    title: str | None
    options: dict[str, Any]
    terms_digest: str
    job_count: int
    total_size: float
    bidder_count: int
    bid_count: int
    created_at: datetime
    closes_at: datetime | None
    closed_at: datetime | None
    """Set from the moment at which bids are refused, even before a server has frozen the round."""
    auction_id: str | None
    auction_status: Status | None
    problem: Problem | None
    """Why it has no auction, or why its auction failed. For the buyer alone."""
    retry: Retry | None

    @property
    def awaits_auction(self) -> bool:
        """Whether it has closed, but is not yet settled."""
        return self.closed_at is not None and self.auction_id is None and self.problem is None


@dataclass(frozen=True)
class Seat:
    """One invited bidder's place in a round."""

    round_id: str
    position: int
    bidder: str
    bid: dict[str, Any] | None = field(repr=False)
    """As it was given."""
    token_hash: str = field(repr=False)
    claimed: bool
    reissued: bool
    """Whether the buyer has replaced its token since the close."""


@dataclass(frozen=True)
class Placement:
    """How many bids a bidder has placed with its latest, and when it placed that."""

    sequence: int
    at: datetime


class RoundStore(Protocol):
    """Every method may raise `UnavailableError`."""

    def add(self, owner: str, draft: Draft) -> bool:
        """False if the owner has a round with the draft's idempotency key."""

    def get(self, round_id: str) -> StoredRound | None: ...

    def find(self, owner: str, idempotency_key: str) -> StoredRound | None: ...

    def origin(self, auction_id: str) -> Origin | None:
        """The round which started this auction, if one did."""

    def page(
        self, owner: str, limit: int, cursor: str | None, statuses: Collection[RoundStatus] = ()
    ) -> tuple[list[StoredRound], str | None]:
        """The owner's rounds, newest first, and the next page's cursor. No statuses means all."""

    def jobs(self, round_id: str) -> bytes | None: ...

    def seats(self, round_id: str) -> list[Seat]: ...

    def seat(self, token_hash: str) -> Seat | None: ...

    def replaced_at(self, round_id: str, token_hash: str) -> datetime | None:
        """When the buyer replaced this token, if it did."""

    def place_bid(self, seat: Seat, bid: dict[str, Any]) -> Placement | None:
        """None if the round has closed or the seat has another token. Else the close sees it."""

    def withdraw_bid(self, seat: Seat) -> bool:
        """False if the round has closed or the seat has another token."""

    def claim(self, seat: Seat, token_hash: str) -> bool:
        """Swap the seat's token. False if it has another by now, or if a seat has the new one."""

    def replace_token(self, round_id: str, bidder: str, token_hash: str) -> bool:
        """In an open round it also withdraws the bid.

        False if there is no such bidder, or if the round is past its time and not yet frozen.
        """

    def invite(self, round_id: str, position: int, bidder: str, token_hash: str) -> bool:
        """Add a seat. False if the round has closed, or `position` is not the next one."""

    def extend(self, round_id: str, closes_at: datetime) -> bool:
        """False if the round has closed, or already closes later."""

    def freeze(self, round_id: str, *, if_due: bool = False) -> bool:
        """Refuse all later bids. False if that was done before, or `if_due` and it is not."""

    def settle(self, round_id: str, outcome: Submission | Problem) -> bool:
        """Queue a frozen round's auction, or store why it has none. False if it was settled."""

    def due(self) -> list[str]:
        """The rounds that are past `closes_at` and not frozen."""

    def stranded(self, seconds: float) -> list[str]:
        """The rounds that were frozen at least this long ago and are not settled."""

    def delete_without_auction(self, round_id: str) -> bool:
        """Erase a round, unless it has an auction. Then it goes when that is deleted."""

    def delete_failed(self, older_than_seconds: float) -> int:
        """Erase the rounds that were settled without an auction long enough ago."""
