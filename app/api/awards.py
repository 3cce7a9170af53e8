"""Routes that show one bidder's award, and explain it."""

import asyncio
from typing import Any

from fastapi import APIRouter, Request, Response

from app.api.answers import DEFAULT_WAIT_SECONDS, Prefer, wait_for_end, wait_seconds
from app.api.auctions import AuctionId
from app.api.bodies import json_body, read_model
from app.api.context import Service, compute, query
from app.api.problems import problems
from app.api.round_access import Bidder, RoundBuyer, RoundService
from app.api.streaming import streamed
from app.core import InputError
from app.infra.runtime import Runtime
from app.service.digests import stored_terms_digest
from app.service.errors import ConflictError, NotFoundError, QueueFullError
from app.service.explanations import Case, award_in, probe_owner
from app.service.ports import Evidence, Origin
from app.service.rounds.lifecycle import Rounds, awarding_auction
from app.service.rounds.ports import StoredRound
from app.service.rounds.proofs import sign_award
from app.service.scaled_bids import TenderCase
from app.service.schemas import Allocation, Status
from app.service.schemas.explanations import Explanation, ExplanationRequest
from app.service.signatures import SigningKey

router = APIRouter(prefix="/v1")

_CLOSING_POLL_SECONDS = 0.1
_EXPLAINED: dict[int | str, dict[str, Any]] = {
    200: {"model": Explanation, "description": "The further solve has ended."},
    202: {"model": Explanation, "description": "It has not ended yet; ask again."},
} | problems(NotFoundError, ConflictError, QueueFullError)


@router.get(
    "/rounds/{id}/award",
    operation_id="get_award",
    tags=["rounds"],
    response_model=Allocation,
    responses=problems(NotFoundError, ConflictError),
)
async def get_award(
    service: Service, rounds: RoundService, seat: Bidder, prefer: Prefer = None
) -> Response:
    """Your own allocation, signed. After the close, it waits for the auction to end."""
    ended = await _wait_for_round(service, rounds, seat.round_id, prefer)
    auction_id = awarding_auction(ended)
    origin = await query(rounds.origin, auction_id)
    evidence = await query(service.auctions.evidence, ended.owner, auction_id)
    key = (await query(service.signing_keys.keyring)).current
    award = await compute(evidence.size, _write_award, evidence, origin, key, seat.bidder)
    return Response(award, media_type="application/json")


@router.post(
    "/rounds/{id}/award/explanation",
    operation_id="explain_award",
    tags=["rounds"],
    responses=_EXPLAINED,
)
async def explain_award(
    service: Service, rounds: RoundService, seat: Bidder, prefer: Prefer = None
) -> Response:
    """Your work, payment and profit at every bid. The first call starts one further solve."""
    ended = await query(rounds.get, seat.round_id)
    return await _explain(service, ended.owner, awarding_auction(ended), seat.bidder, prefer)


@router.post(
    "/auctions/{id}/explanation",
    operation_id="explain_allocation",
    tags=["auctions"],
    responses=_EXPLAINED,
    openapi_extra=json_body(ExplanationRequest),
)
async def explain_allocation(
    auction_id: AuctionId,
    request: Request,
    service: Service,
    owner: RoundBuyer,
    prefer: Prefer = None,
) -> Response:
    """One bidder's work, payment and profit at every bid. It takes one further solve."""
    asked = await read_model(request, ExplanationRequest)
    return await _explain(service, owner, auction_id, asked.bidder, prefer)


def _write_award(evidence: Evidence, origin: Origin, key: SigningKey, bidder: str) -> str:
    award = award_in(evidence.result, bidder)
    award.value_without = None  # With the payment, it would tell the value of the rivals' bids.
    # From the request that ran, and not from the round, or the two could never differ.
    award.terms_digest = stored_terms_digest(evidence.request)
    if evidence.is_signed:
        award.signature = sign_award(key, award, evidence, origin)
    return award.model_dump_json()


async def _wait_for_round(
    service: Runtime, rounds: Rounds, round_id: str, prefer: str | None
) -> StoredRound:
    """The round when its auction has ended or the time is up. An open one is not waited for."""
    clock = asyncio.get_running_loop().time
    seconds = min(wait_seconds(prefer, DEFAULT_WAIT_SECONDS), service.settings.max_wait_seconds)
    deadline = clock() + seconds
    stored = await query(rounds.get, round_id)
    while stored.awaits_auction and clock() < deadline and not service.waiters.dismissed:
        await asyncio.sleep(_CLOSING_POLL_SECONDS)
        stored = await query(rounds.get, round_id)
    if stored.auction_id and stored.auction_status in ("queued", "running"):
        auction = await query(service.auctions.get, stored.owner, stored.auction_id)
        await wait_for_end(service, stored.owner, auction, deadline - clock())
        stored = await query(rounds.get, round_id)
    return stored


async def _explain(
    service: Runtime, owner: str, auction_id: str, bidder: str, prefer: str | None
) -> Response:
    evidence = await query(service.auctions.evidence, owner, auction_id)
    case = await compute(evidence.size, Case.read, evidence, bidder)
    status, probed = await _probe(service, auction_id, case, prefer)
    code = 202 if status in ("queued", "running") else 200
    if isinstance(case, TenderCase):
        scaled = await compute(evidence.size, case.explain, status, probed)
        return Response(scaled.model_dump_json(), code, media_type="application/json")
    explained = await compute((probed or evidence).size, case.explain, status, probed)
    return await streamed(explained.json_chunks(), "application/json", status=code)


async def _probe(
    service: Runtime, auction_id: str, case: Case | TenderCase, prefer: str | None
) -> tuple[Status, Evidence | None]:
    """Start the case's probe if it has none, and wait for it."""
    probe_id = await query(service.probes.find, auction_id, case.key)
    if probe_id is None:
        try:
            submission = await compute(len(case.evidence.request), case.probe)
        except InputError:
            return "failed", None
        probe_id = await query(service.probes.start, auction_id, submission)
    owner = probe_owner(auction_id)
    probe = await query(service.auctions.get, owner, probe_id)
    probe = await wait_for_end(service, owner, probe, wait_seconds(prefer, DEFAULT_WAIT_SECONDS))
    if probe.summary.status != "done":
        return probe.summary.status, None
    return "done", await query(service.auctions.evidence, owner, probe_id)
