"""What a bidder gets to keep: a signed receipt for each bid, and a signed award."""

import hashlib
import json
from threading import Condition
from typing import Any

from cachetools import LRUCache, cached

from app.service.auctions import record_of
from app.service.digests import record_digest, stored_terms_digest
from app.service.ports import Evidence, Origin
from app.service.rounds.ports import Placement, Seat
from app.service.schemas import Allocation
from app.service.schemas.proofs import AwardClaims, ReceiptClaims
from app.service.signatures import SigningKey


def sign_receipt(
    key: SigningKey, seat: Seat, bid: dict[str, Any], placement: Placement, terms_digest: str
) -> str:
    claims = ReceiptClaims(
        round_id=seat.round_id,
        bidder=seat.bidder,
        bid=bid,
        sequence=placement.sequence,
        placed_at=placement.at,
        terms_digest=terms_digest,
    )
    return key.sign(claims)


def sign_award(key: SigningKey, award: Allocation, evidence: Evidence, origin: Origin) -> str:
    """The bid and the terms come from the request that ran, and not from the round."""
    bids = json.loads(evidence.request)["bids"]
    bid = next(bid for bid in bids if bid["bidder"] == award.bidder)
    sequences = {placed.bidder: placed.sequence for placed in origin.history.bids}
    claims = AwardClaims(
        round_id=origin.history.id,
        bidder=bid.pop("bidder"),
        bid=bid,
        sequence=sequences.get(award.bidder, 0),
        terms_digest=stored_terms_digest(evidence.request),
        record_digest=_digest_of_record(evidence, origin),
        jobs=award.jobs,
        work=award.work,
        payment=award.payment,
        payable=award.payable,
    )
    return key.sign(claims)


def _contents(evidence: Evidence, origin: Origin) -> tuple[bytes, ...]:
    parts = (evidence.request, evidence.plan, evidence.result, repr(origin).encode())
    return tuple(hashlib.sha256(part).digest() for part in parts)


@cached(LRUCache(256), key=_contents, condition=Condition())
def _digest_of_record(evidence: Evidence, origin: Origin) -> str:
    """It is worked out once, since all bidders ask for their awards at the close."""
    return record_digest(record_of(evidence, origin))
