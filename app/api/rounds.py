"""Routes of sealed rounds."""

from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response

from app.api import awards, downloads
from app.api.access import Token
from app.api.answers import STARTED_RESPONSES, Prefer, wait_and_answer
from app.api.auctions import Cursor
from app.api.bodies import json_body, read_body, read_model
from app.api.context import Service, compute, query
from app.api.problems import problem_response, problems
from app.api.round_access import Bidder, Party, RoundBuyer, RoundId, RoundService
from app.service.buyers import LOCAL_OWNER
from app.service.errors import ConflictError, NotFoundError
from app.service.rounds import invitations
from app.service.rounds.ports import Seat
from app.service.rounds.terms import TooFewBidsError, most_bid_bytes
from app.service.schemas import Price
from app.service.schemas.rounds import (
    ClaimRequest,
    IssuedToken,
    OpenedRound,
    PlacedBid,
    RoundChange,
    RoundPage,
    RoundRequest,
    RoundState,
    RoundStatus,
    TokenRequest,
)

_SMALL_BODY_BYTES = 4096
_BYTES_PER_JOB = 40

RoundKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        pattern=r"^[ -~]{1,255}$",
        description="A retry with the same key and body gets the same round and tokens.",
    ),
]
_CLAIM_BODY = json_body(ClaimRequest)
_CLAIM_BODY["requestBody"]["required"] = False

router = APIRouter()
_routes = APIRouter(prefix="/v1/rounds", tags=["rounds"])


@_routes.post(
    "", operation_id="create_round", status_code=201, openapi_extra=json_body(RoundRequest)
)
async def create_round(
    request: Request,
    response: Response,
    service: Service,
    rounds: RoundService,
    owner: RoundBuyer,
    token: Token,
    idempotency_key: RoundKey = None,
) -> OpenedRound:
    """Fix the terms and invite bidders. Only this answer and its retries hold their tokens."""
    body = await read_body(request)
    terms = await compute(len(body), service.intake.parse, RoundRequest, body)
    api_key = token if token and owner != LOCAL_OWNER else ""
    opening = await compute(
        len(body), invitations.Opening.of, owner, terms, idempotency_key, api_key
    )
    # Looked for first, since a retry may come when its own closing time has passed.
    opened = await query(opening.earlier, rounds)
    if opened is None:
        draft, tokens = await compute(len(body), opening.draft)
        opened = await query(opening.open, rounds, draft, tokens)
    response.headers["Location"] = f"/v1/rounds/{opened.id}"
    return opened


@_routes.get("", operation_id="list_rounds")
async def list_rounds(
    rounds: RoundService,
    owner: RoundBuyer,
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
    cursor: Cursor = None,
    status: Annotated[
        list[RoundStatus] | None,
        Query(description="Only rounds with this status. Repeat it to allow several."),
    ] = None,
) -> RoundPage:
    """Your rounds, newest first, without their terms."""
    return await query(rounds.page, owner, limit, cursor, status or ())


@_routes.get(
    "/{id}", operation_id="get_round", response_model=RoundState, responses=problems(NotFoundError)
)
async def get_round(
    round_id: RoundId,
    rounds: RoundService,
    party: Party,
    jobs: Annotated[bool, Query(description="False leaves the jobs out, for polling.")] = True,
) -> Response:
    """The terms and status. The buyer also sees who has bid, and a bidder sees its own bid."""
    if isinstance(party, Seat):
        state = await query(rounds.state_for_bidder, party)
    else:
        state = await query(rounds.state_for_buyer, party, round_id)
    listed = await query(rounds.jobs, round_id) if jobs else None
    rest = state.model_dump_json(exclude={"jobs"}).encode().removesuffix(b"}")
    return Response(b'%b,"jobs":%b}' % (rest, listed or b"null"), media_type="application/json")


@_routes.patch(
    "/{id}",
    operation_id="extend_round",
    responses=problems(NotFoundError, ConflictError),
    openapi_extra=json_body(RoundChange),
)
async def extend_round(
    round_id: RoundId, request: Request, rounds: RoundService, owner: RoundBuyer
) -> RoundState:
    """Move an open round's closing time later. The bids and the terms' digest stay."""
    change = await read_model(request, RoundChange, _SMALL_BODY_BYTES)
    return await query(rounds.extend, owner, round_id, change.closes_at)


@_routes.delete(
    "/{id}", operation_id="delete_round", status_code=204, responses=problems(NotFoundError)
)
async def delete_round(round_id: RoundId, rounds: RoundService, owner: RoundBuyer) -> None:
    """Erase a round, open or closed, with its tokens, its bids and its auction."""
    await query(rounds.delete, owner, round_id)


@_routes.post(
    "/{id}/tokens",
    operation_id="issue_token",
    responses=problems(NotFoundError, ConflictError),
    openapi_extra=json_body(TokenRequest),
)
async def issue_token(
    round_id: RoundId, request: Request, service: Service, rounds: RoundService, owner: RoundBuyer
) -> IssuedToken:
    """Invite another bidder, or replace a bidder's token. Replacing it withdraws its bid.

    After the close, a token can still be replaced. The bid then stays, and can only be read.
    """
    asked = await read_model(request, TokenRequest)
    stored = await query(rounds.owned, owner, round_id)
    token = await query(invitations.issue_token, rounds, service.intake, stored, asked.bidder)
    return IssuedToken(token=token)


@_routes.post("/{id}/claim", operation_id="claim_token", openapi_extra=_CLAIM_BODY)
async def claim_token(
    request: Request, service: Service, rounds: RoundService, seat: Bidder
) -> IssuedToken:
    """Swap your token for one that the buyer never sees. The old one stops working."""
    is_empty = "transfer-encoding" not in request.headers and not int(
        request.headers.get("content-length", 0)
    )
    body = b"" if is_empty else await read_body(request, _SMALL_BODY_BYTES)
    asked = service.intake.parse(ClaimRequest, body or b"{}")
    return IssuedToken(token=await query(invitations.claim, rounds, seat, asked.token))


@_routes.put(
    "/{id}/bid",
    operation_id="place_bid",
    responses=problems(ConflictError),
    openapi_extra=json_body(Price),
)
async def place_bid(request: Request, rounds: RoundService, seat: Bidder) -> PlacedBid:
    """Place or replace your bid. If this succeeds, the close counts it. Keep the `receipt`."""
    limit = most_bid_bytes(await query(rounds.get, seat.round_id))
    return await query(rounds.place_bid, seat, await read_model(request, Price, limit))


@_routes.delete(
    "/{id}/bid", operation_id="withdraw_bid", status_code=204, responses=problems(ConflictError)
)
async def withdraw_bid(rounds: RoundService, seat: Bidder) -> None:
    """Withdraw your bid, if you have one."""
    await query(rounds.withdraw_bid, seat)


@_routes.post(
    "/{id}/close",
    operation_id="close_round",
    status_code=201,
    responses=STARTED_RESPONSES | problems(NotFoundError, TooFewBidsError),
)
async def close_round(
    round_id: RoundId,
    service: Service,
    rounds: RoundService,
    owner: RoundBuyer,
    prefer: Prefer = None,
) -> Response:
    """End the bidding and run the auction, once. Closing again gives the same auction."""
    closed = await query(rounds.freeze, owner, round_id)
    if closed.awaits_auction:
        await compute(closed.job_count * _BYTES_PER_JOB, rounds.settle, round_id)
        closed = await query(rounds.get, round_id)
    if closed.auction_id:
        return await wait_and_answer(service, owner, closed.auction_id, prefer)
    assert closed.problem is not None
    return problem_response(closed.problem)


router.include_router(_routes)
router.include_router(awards.router)
router.include_router(downloads.router)
