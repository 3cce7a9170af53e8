"""What the service signs, and the keys that check it. docs/records.md describes their use."""

from datetime import datetime
from typing import Any, ClassVar

from app.service.schemas.fields import Reply, absent_if_none


class PublicKey(Reply):
    """An Ed25519 key as a JWK (RFC 8037)."""

    kty: str
    crv: str
    x: str
    kid: str
    """Its thumbprint (RFC 7638)."""
    alg: str
    use: str
    endorsement: str | None = absent_if_none()
    """A compact JWS in which the key before it names it as its successor. The first has none."""


class KeySet(Reply):
    """The service's public keys, newest first. The first signs now."""

    keys: list[PublicKey]


class BidPlacement(Reply):
    """Which of a bidder's bids ran."""

    bidder: str
    sequence: int
    """How many bids it had placed. 0 for one from a release without signed receipts."""
    placed_at: datetime | None


class LateInvitation(Reply):
    """A bidder who was invited after the round opened."""

    bidder: str
    at: datetime


class ReplacedToken(Reply):
    """A token that the buyer replaced while the round was open."""

    bidder: str
    at: datetime
    was_claimed: bool
    """Whether the old token was the bidder's private one."""
    had_bid: bool
    """Whether a bid was withdrawn with it."""


class RoundHistory(Reply):
    """What happened in a round until its close."""

    id: str
    salt: str
    """Random, and never shown to a bidder, who could else test guesses against the digest."""
    bids: list[BidPlacement]
    late_invitations: list[LateInvitation]
    replaced_tokens: list[ReplacedToken]
    listed_since: datetime | None = absent_if_none()
    """If the round opened under a release without those two lists: when they begin."""


class Claims(Reply):
    """The payload of a compact JWS. Its header has the `typ`, so no kind can pass for another."""

    typ: ClassVar[str]


class ReceiptClaims(Claims):
    typ = "truespan-receipt"

    round_id: str
    bidder: str
    bid: dict[str, Any]
    sequence: int
    placed_at: datetime
    terms_digest: str


class AwardClaims(Claims):
    """Only what its own bidder may see."""

    typ = "truespan-award"

    round_id: str
    bidder: str
    bid: dict[str, Any]
    sequence: int
    terms_digest: str
    record_digest: str
    jobs: list[str]
    work: float
    payment: float
    payable: float | None = absent_if_none()


class RecordClaims(Claims):
    typ = "truespan-record"

    auction_id: str
    record_digest: str
    key_ids: list[str]
    """The service's keys so far. Else anyone could make a key that endorses the first."""


class EndorsementClaims(Claims):
    typ = "truespan-key"

    successor: str
    """The next key's `kid`."""
