"""Routes of sealed rounds."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.api import awards
from app.api.answers import STARTED_RESPONSES, Prefer, wait_and_answer
from app.api.auctions import Cursor
from app.api.bodies import json_body, read_body, read_model
from app.api.context import Service, compute, query
from app.api.problems import problem_response, problems
from app.api.round_access import Bidder, Party, RoundBuyer, RoundId, RoundService
from app.service.errors import ConflictError, NotFoundError
from app.service.rounds.ports import Seat
from app.service.rounds.terms import TooFewBidsError, draft_round
from app.service.schemas import Price
from app.service.schemas.rounds import OpenedRound, PlacedBid, RoundPage, RoundRequest, RoundState

_MAX_BID_BYTES = 4096
_BYTES_PER_JOB = 40


router = APIRouter()
_routes = APIRouter(prefix="/v1/rounds", tags=["rounds"])


@_routes.post(
    "", operation_id="create_round", status_code=201, openapi_extra=json_body(RoundRequest)
)
async def create_round(
    request: Request, response: Response, service: Service, rounds: RoundService, owner: RoundBuyer
) -> OpenedRound:
    """Fix the terms and invite bidders. Their tokens are in this answer and in no other."""
    body = await read_body(request)
    terms = await compute(len(body), service.intake.parse, RoundRequest, body)
    draft, tokens = await compute(len(body), draft_round, terms)
    response.headers["Location"] = f"/v1/rounds/{draft.id}"
    return await query(rounds.open, owner, draft, tokens)


@_routes.get("", operation_id="list_rounds")
async def list_rounds(
    rounds: RoundService,
    owner: RoundBuyer,
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
    cursor: Cursor = None,
) -> RoundPage:
    """Your rounds, newest first, without their terms."""
    return await query(rounds.page, owner, limit, cursor)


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


@_routes.delete(
    "/{id}", operation_id="delete_round", status_code=204, responses=problems(NotFoundError)
)
async def delete_round(round_id: RoundId, rounds: RoundService, owner: RoundBuyer) -> None:
    """Erase a round, open or closed, with its tokens, its bids and its auction."""
    await query(rounds.delete, owner, round_id)


@_routes.put(
    "/{id}/bid",
    operation_id="place_bid",
    responses=problems(ConflictError),
    openapi_extra=json_body(Price),
)
async def place_bid(request: Request, rounds: RoundService, seat: Bidder) -> PlacedBid:
    """Place or replace your bid. If this succeeds, the close counts it."""
    return await query(rounds.place_bid, seat, await read_model(request, Price, _MAX_BID_BYTES))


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
