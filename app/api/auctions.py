"""Routes of auctions."""

from typing import Annotated

from fastapi import APIRouter, Header, Path, Query, Request, Response

from app.api.access import Buyer
from app.api.answers import (
    STARTED_RESPONSES,
    Prefer,
    state_response,
    wait_and_answer,
    wait_for_end,
    wait_seconds,
)
from app.api.bodies import json_body, read_body
from app.api.context import Service, compute, query
from app.api.problems import problems
from app.infra.runtime import Runtime
from app.service.auctions import write_record
from app.service.errors import ConflictError, NotFoundError, QueueFullError
from app.service.ports import StoredAuction
from app.service.records.format import Record
from app.service.schemas import AuctionPage, AuctionRequest, AuctionState, Status

router = APIRouter(prefix="/v1/auctions", tags=["auctions"])

AuctionId = Annotated[str, Path(alias="id")]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        pattern=r"^[ -~]{1,255}$",
        description="A retry with the same key and body gets the same auction.",
    ),
]
Cursor = Annotated[
    str | None, Query(pattern=r"^[0-9]{1,18}$", description="The last page's `next_cursor`.")
]
Statuses = Annotated[
    list[Status] | None,
    Query(description="Only auctions with this status. Repeat it to allow several."),
]


@router.post(
    "",
    operation_id="create_auction",
    status_code=201,
    responses=STARTED_RESPONSES | problems(NotFoundError, QueueFullError),
    openapi_extra=json_body(AuctionRequest),
)
async def create_auction(
    request: Request,
    service: Service,
    owner: Buyer,
    prefer: Prefer = None,
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """Run an auction, and wait for its result: 30 seconds, or as `Prefer` says."""
    stored = await _submit(service, owner, await read_body(request), idempotency_key)
    return await wait_and_answer(service, owner, stored.summary.id, prefer, stored)


async def _submit(service: Runtime, owner: str, body: bytes, key: str | None) -> StoredAuction:
    """Queue the auction, or find the one that it repeats. The body is not held during the wait."""
    posted = await compute(len(body), service.intake.posted, body, key)
    if key and posted.fingerprint:
        earlier = await query(service.store.find, owner, key, posted.fingerprint)
        if earlier:
            return earlier
    submission = await compute(len(body), posted.submission)
    return await query(service.auctions.submit, owner, submission)


@router.get("", operation_id="list_auctions")
async def list_auctions(
    service: Service,
    owner: Buyer,
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
    cursor: Cursor = None,
    status: Statuses = None,
) -> AuctionPage:
    """Your auctions, newest first, without their results."""
    return await query(service.store.page, owner, limit, cursor, status or ())


@router.get(
    "/{id}",
    operation_id="get_auction",
    response_model=AuctionState,
    responses=problems(NotFoundError),
)
async def get_auction(
    auction_id: AuctionId, service: Service, owner: Buyer, prefer: Prefer = None
) -> Response:
    """An auction's status, progress and result. It waits only under `Prefer: wait=N`."""
    stored = await query(service.auctions.get, owner, auction_id)
    return state_response(await wait_for_end(service, owner, stored, wait_seconds(prefer, 0)))


@router.post(
    "/{id}/cancel",
    operation_id="cancel_auction",
    response_model=AuctionState,
    responses=problems(NotFoundError, ConflictError),
)
async def cancel_auction(auction_id: AuctionId, service: Service, owner: Buyer) -> Response:
    """Stop a queued or running auction. Cancelling twice is harmless."""
    return state_response(await query(service.auctions.cancel, owner, auction_id))


@router.delete(
    "/{id}", operation_id="delete_auction", status_code=204, responses=problems(NotFoundError)
)
async def delete_auction(auction_id: AuctionId, service: Service, owner: Buyer) -> None:
    """Erase an auction with its bids and result, stopping it if need be."""
    await query(service.auctions.delete, owner, auction_id)


@router.get(
    "/{id}/record",
    operation_id="get_record",
    response_model=Record,
    responses=problems(NotFoundError, ConflictError),
)
async def get_record(auction_id: AuctionId, service: Service, owner: Buyer) -> Response:
    """All that `truespan verify` needs to recompute a finished auction, bids included, signed."""
    evidence = await query(service.auctions.evidence, owner, auction_id)
    origin = await query(service.rounds.store.origin, auction_id)
    keyring = await query(service.signing_keys.keyring)
    record = await compute(evidence.size, write_record, auction_id, evidence, origin, keyring)
    return Response(record, media_type="application/json")
