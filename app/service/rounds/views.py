"""What the buyer and each bidder may see of a round. Nothing else decides that."""

from typing import Any

from app.service.digests import bidder_terms_digests
from app.service.rounds.ports import Seat, StoredRound
from app.service.rounds.terms import TooFewBidsError
from app.service.schemas import AuctionTerms, Price
from app.service.schemas.rounds import Invitee, RoundState, RoundStatus, RoundSummary

_CANCELLED = "The buyer cancelled the auction, so nobody gets work or pay."
_TOO_FEW = "The round closed with too few usable bids, so nobody gets work or pay."
_FAILED = "The auction could not be completed, so nobody gets work or pay. The buyer can see why."


def status_of(stored: StoredRound) -> RoundStatus:
    if stored.closed_at is None:
        return "open"
    if stored.problem:
        return "failed"
    if stored.auction_status is None or stored.auction_status == "queued":
        return "running"
    return stored.auction_status


def reason_for_bidders(stored: StoredRound) -> str | None:
    """One of a few fixed sentences: the problem's own words may speak of rivals and their bids."""
    if stored.problem is None:
        return _CANCELLED if stored.auction_status == "cancelled" else None
    return _TOO_FEW if stored.problem.type.endswith(f":{TooFewBidsError.name}") else _FAILED


def summary_for_buyer(stored: StoredRound) -> RoundSummary:
    return RoundSummary(**_seen_by_all(stored), **_seen_by_buyer(stored))


def state_for_buyer(stored: StoredRound, seats: list[Seat]) -> RoundState:
    invitees = [
        Invitee(bidder=seat.bidder, has_bid=seat.bid is not None, claimed=seat.claimed)
        for seat in seats
    ]
    return _state(stored, bidders=invitees, **_seen_by_buyer(stored))


def state_for_bidder(stored: StoredRound, seat: Seat) -> RoundState:
    # The buyer may hold a reissued token, and learns the bids only from an auction that is done.
    bid = None if seat.reissued and status_of(stored) != "done" else seat.bid
    own: dict[str, Any] = {"bidder": seat.bidder, "bid": bid, "claimed": seat.claimed}
    if (terms := stored.options.get("bidder_terms")) is not None:
        own["bidder_terms"] = {seat.bidder: terms[seat.bidder]} if seat.bidder in terms else {}
    reason = reason_for_bidders(stored)
    return _state(stored, **own, reason=reason, bid_count=None, auction_id=None)


def warning_about(stored: StoredRound, price: Price) -> str | None:
    """A lone speed is a price. That is the contract, but rarely meant where prices are money."""
    currency = stored.options.get("currency")
    if not currency or price.model_dump(exclude_none=True).keys() != {"speed"}:
        return None
    return (
        f"A speed alone is a price of 1 / speed, so you have bid {float(price.exact_cost()):.3g} "
        f"{currency} per unit of work. If that is not your price, bid again with `cost`."
    )


def _state(stored: StoredRound, **own: Any) -> RoundState:
    terms = dict.fromkeys(AuctionTerms.model_fields) | stored.options
    if terms["bidder_terms"] is not None:
        terms["bidder_terms_digests"] = bidder_terms_digests(terms["bidder_terms"])
    return RoundState(
        **terms | _seen_by_all(stored) | own,
        total_size=stored.total_size,
        terms_digest=stored.terms_digest,
    )


def _seen_by_all(stored: StoredRound) -> dict[str, Any]:
    return {
        "id": stored.id,
        "title": stored.title,
        "status": status_of(stored),
        "job_count": stored.job_count,
        "bidder_count": stored.bidder_count,
        "created_at": stored.created_at,
        "closes_at": stored.closes_at,
        "closed_at": stored.closed_at,
    }


def _seen_by_buyer(stored: StoredRound) -> dict[str, Any]:
    return {
        "reason": stored.problem.detail if stored.problem else reason_for_bidders(stored),
        "bid_count": stored.bid_count,
        "auction_id": stored.auction_id,
    }
