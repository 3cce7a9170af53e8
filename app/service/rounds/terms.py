"""From a buyer's terms to a round, and from a closed round to its auction. Both take CPU time."""

import hashlib
import math
import secrets
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import uuid4

from app import core
from app.service.errors import InvalidError
from app.service.intake import restore
from app.service.json_text import to_json
from app.service.ports import Submission
from app.service.rounds.ports import Draft, Seat, StoredRound
from app.service.schemas import AuctionTerms, require_unique
from app.service.schemas.rounds import RoundRequest

TOKEN_PREFIX = "truespan_bid_"

_LONGEST_ROUND = timedelta(days=3653)
_OPTIONS = set(AuctionTerms.model_fields) - {"jobs", "title", "curves"}


class TooFewBidsError(InvalidError):
    """The round closed with too few bids to run its auction."""

    name = "too-few-bids"


def hash_token(token: str) -> str:
    """A token is 256 random bits, so a fast hash without salt is safe, and can be looked up."""
    return hashlib.sha256(token.encode()).hexdigest()


def draft_round(request: RoundRequest) -> tuple[Draft, dict[str, str]]:
    """The round and its bidders' tokens, if its auction could run with every bidder admitted."""
    require_unique(request.bidders, "bidders[{}]")
    _check_closing_time(request.closes_at)
    rehearsal = core.Auction(
        request.sizes_by_id(),
        dict.fromkeys(request.bidders, request.reserve_cost or 1),
        request.to_options(),
        reserve_cost=request.reserve_cost,
    )
    core.check_plan(rehearsal.plan_request)
    tokens = {bidder: TOKEN_PREFIX + secrets.token_urlsafe(32) for bidder in request.bidders}
    draft = Draft(
        id=uuid4().hex,
        title=request.title,
        closes_at=request.closes_at,
        options=request.model_dump(include=_OPTIONS, exclude_none=True),
        jobs=to_json([{"id": job.id, "size": job.size} for job in request.jobs]),
        job_count=len(request.jobs),
        total_size=math.fsum(job.size for job in request.jobs),
        token_hashes={bidder: hash_token(token) for bidder, token in tokens.items()},
    )
    return draft, tokens


def terms_of(stored: StoredRound) -> dict[str, Any]:
    """The fields of its auction's request, but for the jobs and the bids."""
    return stored.options | ({"title": stored.title} if stored.title else {})


def pose_auction(closed: StoredRound, jobs: bytes, seats: list[Seat]) -> Submission:
    """The auction of a frozen round. The service's limits applied when it was opened."""
    bids = [{"bidder": seat.bidder, **seat.bid} for seat in seats if seat.bid]
    if not bids:
        raise TooFewBidsError("The round closed without any bids; open a new one.")
    rest = to_json(terms_of(closed) | {"curves": True, "bids": bids})
    body = b'{"jobs":%b,%b' % (jobs, rest.removeprefix(b"{"))
    try:
        auction = checked_auction(body)
    except core.InputError as error:
        if error.field != "reserve_cost":
            raise
        raise TooFewBidsError(
            "The round closed with only one bid and no reserve, so the payment would be infinite; "
            "open a new one with a reserve or more bidders."
            if closed.options.get("reserve_cost") is None
            else "The round closed with no bid within the reserve; "
            "open a new one with a higher reserve or more bidders."
        ) from None
    return Submission(body, auction, closed.job_count, len(bids))


def checked_auction(body: bytes) -> core.Auction:
    """The auction in a request that the service wrote itself, if it can be planned."""
    auction = restore("auction", body)
    assert isinstance(auction, core.Auction)
    core.check_plan(auction.plan_request)
    return auction


def _check_closing_time(closes_at: datetime | None) -> None:
    if closes_at is None:
        return
    remaining = closes_at - datetime.now(UTC)
    if remaining <= timedelta(0):
        raise core.InputError("closes_at", "has passed; give a time in the future")
    if remaining > _LONGEST_ROUND:
        raise core.InputError("closes_at", "is over ten years away; give a nearer time, or none")
