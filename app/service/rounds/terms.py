"""From a buyer's terms to a round, and from a closed round to its auction. Both take CPU time."""

import json
import math
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import uuid4

from pydantic import TypeAdapter

from app import core
from app.core.families import family_of, read_bid
from app.core.numbers import positive
from app.service.digests import terms_digest
from app.service.errors import InvalidError
from app.service.intake import restore
from app.service.json_text import to_json
from app.service.ports import Submission
from app.service.rounds.ports import Draft, Retry, Seat, StoredRound
from app.service.rounds.tokens import hash_token
from app.service.schemas import AuctionRequest, AuctionTerms, Bid, Price, require_unique, validate
from app.service.schemas.requests import AnyObjective
from app.service.schemas.rounds import RoundRequest

_LONGEST_ROUND = timedelta(days=3653)
_OPTIONS = set(AuctionTerms.model_fields) - {"jobs", "title", "curves"}
_OBJECTIVE: TypeAdapter[AnyObjective] = TypeAdapter(AnyObjective)


class TooFewBidsError(InvalidError):
    """The round closed with too few bids to run its auction."""

    name = "too-few-bids"


def draft_round(request: RoundRequest, tokens: dict[str, str], retry: Retry | None) -> Draft:
    """The round, if its auction could run with every bidder admitted."""
    require_unique(request.bidders, "bidders[{}]")
    check_closing_time(request.closes_at)
    options = request.model_dump(include=_OPTIONS, exclude_none=True)
    jobs = [{"id": job.id, "size": job.size} for job in request.jobs]
    _rehearse(request, len(request.bidders))
    return Draft(
        id=uuid4().hex,
        title=request.title,
        closes_at=request.closes_at,
        options=options,
        terms_digest=terms_digest(options | {"title": request.title, "jobs": jobs}),
        jobs=to_json(jobs),
        job_count=len(jobs),
        total_size=math.fsum(job.size for job in request.jobs),
        token_hashes={bidder: hash_token(token) for bidder, token in tokens.items()},
        retry=retry,
    )


def check_room(stored: StoredRound, jobs: bytes) -> None:
    """Refuse one more bidder unless the auction could still run with every bidder admitted."""
    terms = validate(AuctionTerms, stored.options | {"jobs": json.loads(jobs)})
    try:
        _rehearse(terms, stored.bidder_count + 1)
    except core.InputError as error:
        raise type(error)(
            "bidder",
            f"would be one too many for this round's terms ({error}); "
            "copy the round and change the terms",
        ) from None


def check_bid(stored: StoredRound, price: Price) -> None:
    """Refuse now what would otherwise fail the whole round at its close."""
    objective = _OBJECTIVE.validate_python(stored.options["objective"]).to_objective()
    read_bid(objective, price.to_bid())


def _rehearse(terms: AuctionTerms, bidder_count: int) -> None:
    """Pose the auction with this many bids, all within the reserve."""
    cost = terms.reserve_cost or 1
    positive(cost, "reserve_cost")
    capacity = 1 if family_of(terms.objective.kind).limits_work else None
    bids = [
        Bid(bidder=str(position), cost=cost, capacity=capacity) for position in range(bidder_count)
    ]
    shared = {name: getattr(terms, name) for name in AuctionTerms.model_fields}
    rehearsal = AuctionRequest.model_construct(**shared, bids=bids)
    core.check_plan(rehearsal.to_auction().plan_request)


def _terms_of(stored: StoredRound) -> dict[str, Any]:
    """The fields of its auction's request, but for the jobs and the bids."""
    return stored.options | ({"title": stored.title} if stored.title else {})


def pose_auction(closed: StoredRound, jobs: bytes, seats: list[Seat]) -> Submission:
    """The auction of a frozen round. The service's limits applied when it was opened."""
    bids = [{"bidder": seat.bidder, **seat.bid} for seat in seats if seat.bid]
    if not bids:
        raise TooFewBidsError("The round closed without any bids; open a new one.")
    rest = to_json(_terms_of(closed) | {"curves": True, "bids": bids})
    body = b'{"jobs":%b,%b' % (jobs, rest.removeprefix(b"{"))
    try:
        auction = checked_auction(body)
    except core.InputError as error:
        if error.field != "reserve_cost":
            raise
        few = "only one bid" if len(bids) == 1 else "no bid for max_winners to leave out,"
        raise TooFewBidsError(
            f"The round closed with {few} and no reserve, so the payment would be infinite; "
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


def check_closing_time(closes_at: datetime | None) -> None:
    if closes_at is None:
        return
    remaining = closes_at - datetime.now(UTC)
    if remaining <= timedelta(0):
        raise core.InputError("closes_at", "has passed; give a time in the future")
    if remaining > _LONGEST_ROUND:
        raise core.InputError("closes_at", "is over ten years away; give a nearer time, or none")
