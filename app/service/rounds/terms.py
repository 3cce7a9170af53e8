"""From a buyer's terms to a round, and from a closed round to its auction. Both take CPU time."""

import json
import math
import secrets
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import uuid4

from pydantic import TypeAdapter

from app import core
from app.core.best_value.posing import require_bidders, require_categories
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
_BID_BYTES = 4096
_TABLE_BYTES = 2**28
"""For all of a round's price tables together."""
_BYTES_PER_PRICE = 32
_OPTIONS = set(AuctionTerms.model_fields) - {"jobs", "title", "curves"}
_OBJECTIVE: TypeAdapter[AnyObjective] = TypeAdapter(AnyObjective)


class TooFewBidsError(InvalidError):
    """The round closed with too few bids to run its auction."""

    name = "too-few-bids"


def draft_round(request: RoundRequest, tokens: dict[str, str], retry: Retry | None) -> Draft:
    """The round, if its auction could run with every bidder admitted."""
    require_unique(request.bidders, "bidders[{}]")
    check_closing_time(request.closes_at)
    require_bidders(request.bidder_terms or (), set(request.bidders), "is not invited")
    options = request.model_dump(include=_OPTIONS, exclude_none=True)
    jobs = request.model_dump(include={"jobs"})["jobs"]
    _rehearse(request, request.bidders)
    if (given := options.get("bidder_terms")) is not None:
        # Every bidder gets an entry, so that one without terms can check that too.
        options["bidder_terms"] = {
            bidder: given.get(bidder, {}) | {"salt": secrets.token_hex(16)}
            for bidder in request.bidders
        }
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
        _rehearse(terms, list(map(str, range(stored.bidder_count + 1))))
    except core.InputError as error:
        raise type(error)(
            "bidder",
            f"would be one too many for this round's terms ({error}); "
            "copy the round and change the terms",
        ) from None


def check_bid(stored: StoredRound, price: Price, jobs: Callable[[], bytes | None]) -> None:
    """Refuse now what would otherwise fail the whole round at its close."""
    objective = _OBJECTIVE.validate_python(stored.options["objective"]).to_objective()
    read_bid(objective, price.to_bid())
    if price.prices and (listed := jobs()):
        categories = {job.get("category", job["id"]) for job in json.loads(listed)}
        require_categories(price.prices, categories, "prices")


def most_bid_bytes(stored: StoredRound) -> int:
    """The longest body that a bid may have."""
    takes_prices = "prices" in family_of(stored.options["objective"]["kind"]).bid_fields
    return _BID_BYTES + takes_prices * _TABLE_BYTES // stored.bidder_count


def _rehearse(terms: AuctionTerms, bidders: list[str]) -> None:
    """Pose the auction with a bid from each of these, all within the reserve."""
    cost, family = terms.reserve_cost or 1, family_of(terms.objective.kind)
    positive(cost, "reserve_cost")
    capacity = 1 if family.limits_work else None
    bids = [Bid(bidder=bidder, cost=cost, capacity=capacity) for bidder in bidders]
    if "prices" in family.bid_fields:
        _check_tables(terms, len(bidders))
    shared = {name: getattr(terms, name) for name in AuctionTerms.model_fields}
    rehearsal = AuctionRequest.model_construct(**shared, bids=bids)
    core.check_plan(rehearsal.to_auction().plan_request)


def _check_tables(terms: AuctionTerms, bidder_count: int) -> None:
    """Refuse a round in which a bidder could not send a price for every category."""
    names = {job.category or job.id for job in terms.jobs}
    table_bytes = len(json.dumps(list(names))) + _BYTES_PER_PRICE * len(names)
    if table_bytes * bidder_count > _TABLE_BYTES:
        raise core.TooLargeError(
            "bidders",
            f"would send price tables of over {_TABLE_BYTES:,} bytes in all; invite fewer, or give "
            "the jobs fewer categories with shorter names",
        )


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
